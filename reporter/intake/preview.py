"""What a file would do to the workspace, before it is accepted."""

from dataclasses import dataclass
from pathlib import Path

import pandas as pd

from reporter.intake.dataset import Fault
from reporter.intake.drafts import draft_sources
from reporter.intake.files import InputFile, input_files, upload_path
from reporter.intake.listing import listing
from reporter.intake.load import combine, is_log, is_skipped, read_input
from reporter.intake.merge import in_long_form
from reporter.intake.reading import Reading
from reporter.intake.schema import TABLES
from reporter.settings import Settings
from reporter.workspace import Workspace


@dataclass(frozen=True)
class Preview:
    tables: tuple[str, ...]
    """Those that it would feed. A payment log is only recognised, and is read once accepted."""
    understood: pd.DataFrame
    """``date, bank, series, value`` as text, as ``reporter read`` prints them."""
    changed: pd.DataFrame
    """``table, date, bank, series, old, new, old_file`` for each value that it would replace."""
    added: int
    """The number of values that are new."""
    faults: tuple[Fault, ...]
    """Those that the workspace does not have without it, the worst first."""
    draft: str
    """A ``[[sources]]`` entry, where the file needs one."""

    @property
    def acceptable(self) -> bool:
        return bool(self.tables) and not any(fault.severity == "error" for fault in self.faults)


def preview_upload(workspace: Workspace, settings: Settings, path: Path, name: str) -> Preview:
    """As if the file at ``path`` were stored at ``upload_path(workspace, name)``.

    Nothing is written. ``name`` is the user's name for the file, which may give its table,
    month or bank.
    """
    candidate = InputFile(path, upload_path(workspace, name).relative_to(workspace.data).as_posix())
    log = is_log(candidate, settings)
    unread = log or is_skipped(candidate, settings)
    reading = Reading(candidate) if unread else read_input(candidate, settings)
    tables = sorted({piece.table for piece in reading.pieces})
    present = [
        read_input(file, settings)
        for file in (input_files(workspace) if tables else ())
        if not is_log(file, settings)
        and not is_skipped(file, settings)
        and _may_affect(file, tables, settings)
    ]
    before, after = combine(present, settings), combine([*present, reading], settings)
    known = {str(fault) for fault in before.dataset.faults}
    changed = after.revisions[after.revisions["file"] == candidate.file]
    return Preview(
        tables=("transactions",) if log else tuple(tables),
        understood=listing(reading)[0],
        changed=changed.drop(columns="file").reset_index(drop=True),
        added=sum(
            _count(after.dataset.table(t), t) - _count(before.dataset.table(t), t) for t in tables
        ),
        faults=tuple(
            f for f in after.dataset.faults if str(f) not in known and f.kind != "revision"
        ),
        draft=draft_sources([reading], settings),
    )


def _may_affect(file: InputFile, tables: list[str], settings: Settings) -> bool:
    related = ("", "banks", "balance_sheets", *tables)
    return file.table in related or bool(file.sources(settings.sources))


def _count(frame: pd.DataFrame, table: str) -> int:
    spec = TABLES[table]
    if not spec.is_series:
        return len(in_long_form(table, frame.replace("", None))) if len(frame) else 0
    return int(frame.drop(columns=list(spec.keys)).count().sum())
