"""What accepting an upload, or withdrawing one, would do to the workspace's data."""

import datetime as dt
import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from pathlib import Path

import pandas as pd

from reporter.intake.dataset import Dataset, Fault
from reporter.intake.files import InputFile, input_files, upload_path
from reporter.intake.listing import COLUMNS, listing, shown
from reporter.intake.load import Survey, combine, is_blank_sheet, is_log, is_skipped, read_input
from reporter.intake.merge import in_long_form, revision_table
from reporter.intake.payment_log.reduce import reduce_logs
from reporter.intake.reading import Reading
from reporter.intake.schema import TABLES
from reporter.messages import N_, Message
from reporter.settings import Settings
from reporter.workspace import Workspace

FUTURE = N_("There are figures dated %(date)s, which is in the future.")
LOG, LOG_DAYS = "transactions", "log_payments"
_WAITING = re.compile(r"^state/uploads/[^/]+/")
_KEYS = ["table", "date", "bank", "series"]


@dataclass(frozen=True)
class Preview:
    tables: tuple[str, ...]
    """Those that the file feeds."""
    understood: pd.DataFrame
    """``date, bank, series, value`` as text; of a payment log, its daily totals."""
    changed: pd.DataFrame
    """``table, date, bank, series, old, new`` for each value replaced; and perhaps ``old_file``."""
    added: int
    """The number of values that are new."""
    faults: tuple[Fault, ...]
    """Those that the workspace does not have now, the worst first."""
    names: dict[str, str]
    """The series that each label of the file was taken for."""
    removed: int = 0
    emptied: tuple[str, ...] = ()
    """Tables that would be left with nothing."""

    @property
    def acceptable(self) -> bool:
        return len(self.understood) > 0 and all(f.severity != "error" for f in self.faults)


def candidate(workspace: Workspace, path: Path, name: str) -> InputFile:
    """The file at ``path``, as it would be once accepted under ``name``."""
    return InputFile(path, upload_path(workspace, name).relative_to(workspace.data).as_posix())


def preview_upload(
    workspace: Workspace,
    settings: Settings,
    path: Path,
    name: str,
    mapped: Settings | None = None,
    today: dt.date | None = None,
) -> Preview:
    """``mapped`` are the settings that would hold with it. Nothing is written but the cache."""
    file, mapped, files = candidate(workspace, path, name), mapped or settings, _Files(workspace)
    log = is_log(file, mapped) and not is_skipped(file, mapped)
    reading = Reading(file) if log or is_skipped(file, mapped) else files.read(file, mapped)
    tables = (LOG,) if log else tuple(sorted({piece.table for piece in reading.pieces}))
    before, after = files.survey(settings, tables), files.survey(mapped, tables, file)
    if log:
        alone = reduce_logs([path], workspace, mapped)
        days = _values(alone, LOG)
        understood = days.assign(date=days["date"].astype(str), value=days["value"].map(shown))
        both = _side_by_side(before.dataset, after.dataset, tables)
        changed, frames = _changed(both), [alone.table(LOG_DAYS)]
    else:
        understood, frames = listing(reading)[0], [piece.frame for piece in reading.pieces]
        changed = after.revisions[after.revisions["file"] == file.file].drop(columns="file")
    return Preview(
        tables=tables,
        understood=understood[COLUMNS],
        changed=changed.reset_index(drop=True),
        added=max(sum(_count(after.dataset, t) - _count(before.dataset, t) for t in tables), 0),
        faults=(*_future(frames, file, today or dt.date.today()), *_new_faults(before, after)),
        names={label: name for piece in reading.pieces for name, label in piece.labels.items()},
    )


def preview_withdrawal(
    workspace: Workspace, settings: Settings, file: InputFile, without: Settings
) -> Preview:
    """``without`` are the settings that skip it."""
    files = _Files(workspace)
    if is_log(file, settings):
        tables: tuple[str, ...] = (LOG,)
    else:
        tables = tuple(sorted({piece.table for piece in files.read(file, settings).pieces}))
    before, after = files.survey(settings, tables), files.survey(without, tables)
    both = _side_by_side(before.dataset, after.dataset, tables)
    return Preview(
        tables=tables,
        understood=pd.DataFrame(columns=COLUMNS),
        changed=_changed(both),
        added=int(both["old"].isna().sum()),
        faults=_new_faults(before, after),
        names={},
        removed=int(both["new"].isna().sum()),
        emptied=tuple(
            t for t in tables if _count(before.dataset, t) > 0 == _count(after.dataset, t)
        ),
    )


class _Files:
    """The workspace's files, each read once for each way of reading it."""

    def __init__(self, workspace: Workspace) -> None:
        self._workspace = workspace
        self._readings: dict[tuple[str, str], Reading] = {}

    def read(self, file: InputFile, settings: Settings) -> Reading:
        key = (file.name, repr(file.sources(settings.sources)))
        if key not in self._readings:
            self._readings[key] = read_input(file, settings)
        return self._readings[key]

    def survey(self, settings: Settings, tables: tuple[str, ...], *added: InputFile) -> Survey:
        """Of the files that may bear on those tables."""
        present = input_files(self._workspace) if tables else []
        files = [file for file in (*present, *added) if not is_skipped(file, settings)]
        if tables == (LOG,):
            logs = [f for f in files if is_log(f, settings) and not is_blank_sheet(f)]
            dataset = reduce_logs([file.path for file in logs], self._workspace, settings)
            return Survey(dataset, (), revision_table([]))
        related = ("", "banks", "balance_sheets", *tables)
        readings = [
            self.read(file, settings)
            for file in files
            if not is_log(file, settings)
            and (file in added or file.table in related or file.sources(settings.sources))
        ]
        return combine(readings, settings)


def _future(frames: list[pd.DataFrame], file: InputFile, today: dt.date) -> Iterator[Fault]:
    """A month's figures are dated at its end, so all of this month is allowed."""
    ends = [frame["date"].max() for frame in frames if "date" in frame and len(frame)]
    if ends and max(ends) > pd.Period(today, "M").end_time:
        message = Message(FUTURE, {"date": f"{max(ends):%Y-%m-%d}"})
        yield Fault("error", "date", message, file=file.file)


def _new_faults(before: Survey, after: Survey) -> tuple[Fault, ...]:
    known = {str(fault) for fault in before.dataset.faults}
    return tuple(
        _as_uploaded(f)
        for f in after.dataset.faults
        if str(f) not in known and f.kind != "revision"
    )


def _as_uploaded(fault: Fault) -> Fault:
    """The log's reader names a file by where it lies, which for a waiting upload says nothing."""
    values = {
        name: _WAITING.sub("", value) if name == "other" and isinstance(value, str) else value
        for name, value in fault.message.values.items()
    }
    message = replace(fault.message, values=values)
    return replace(fault, file=_WAITING.sub("", fault.file), message=message)


def _values(dataset: Dataset, table: str) -> pd.DataFrame:
    frame = dataset.table(LOG_DAYS if table == LOG else table)
    if table == LOG or frame.empty:
        return in_long_form("", frame).assign(table=table)
    return in_long_form(table, frame if TABLES[table].is_series else frame.replace("", None))


def _side_by_side(before: Dataset, after: Dataset, tables: tuple[str, ...]) -> pd.DataFrame:
    sides = [
        pd.concat([_values(dataset, t) for t in tables or ("macro",)])
        .astype({"bank": object, "series": object, "value": object})
        .rename(columns={"value": side})
        for side, dataset in (("old", before), ("new", after))
    ]
    return sides[0].merge(sides[1], "outer", _KEYS)


def _changed(both: pd.DataFrame) -> pd.DataFrame:
    return both[both["old"].notna() & both["new"].notna() & (both["old"] != both["new"])]


def _count(dataset: Dataset, table: str) -> int:
    if table == LOG or not TABLES[table].is_series:
        return len(_values(dataset, table))
    return int(dataset.table(table).drop(columns=list(TABLES[table].keys)).count().sum())
