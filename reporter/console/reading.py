"""Reading input files, and other slow work that a page waits for.

It is done in another process, one piece at a time: a large or hostile file can then neither slow
the pages nor take the service down.
"""

import threading
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor, wait
from dataclasses import dataclass, replace
from pathlib import Path

import pandas as pd

from reporter.analysis import freshness
from reporter.archive.cache import Cache
from reporter.intake.dataset import Fault, SourceFile
from reporter.intake.faults import digest
from reporter.intake.files import InputFile
from reporter.intake.guessing import Proposal, propose
from reporter.intake.load import load_dataset
from reporter.intake.preview import LOG, Preview, candidate, preview_upload, preview_withdrawal
from reporter.intake.schema import TABLES
from reporter.service.context import Context
from reporter.service.worker import Result, run_limited
from reporter.settings import written_settings
from reporter.settings.choices import load_choices
from reporter.settings.intake import Source

ROWS_SHOWN = 200
WAIT_SECONDS = 0.2
FAILURE_SECONDS = 30
"""How long a failure stands. Were it tried again at once, a waiting page would never show it."""


@dataclass(frozen=True)
class Inventory:
    span: tuple[str, str] | None
    complete: str | None
    """The latest complete month."""
    freshness: pd.DataFrame
    """All that each table has, with ``current`` as of the last month of ``span``."""
    files: tuple[SourceFile, ...]
    faults: tuple[Fault, ...]
    more_faults: int


@dataclass(frozen=True)
class UploadSummary:
    """A preview cut down to what a page can show."""

    preview: Preview
    values: int
    changes: int
    series: pd.DataFrame
    """``series, count, banks, bank, first, last``; ``bank`` is the first of the ``banks``."""
    unused: bool
    """Whether it holds only series that no model knows."""
    more_faults: int
    days: pd.DataFrame
    """``date, old, new``: the days of a payment log whose number of payments would change."""
    proposal: Proposal


class Reader:
    def __init__(self) -> None:
        self._results, self._stop = Cache(32), threading.Event()
        self._queue = ThreadPoolExecutor(1)

    def result(
        self, stamp: str, work: Callable[..., Result], context: Context, *arguments: object
    ) -> Result | None:
        """None until it is ready. ``stamp`` must change whenever the inputs do."""
        key = (stamp, work, arguments)

        def run() -> Result:
            try:
                return run_limited(work, context, *arguments, stop=self._stop)
            except Exception:
                retry = threading.Timer(FAILURE_SECONDS, self._results.forget, [key])
                retry.daemon = True
                retry.start()
                raise

        future = self._results.get(key, lambda: self._queue.submit(run))
        return future.result() if wait([future], WAIT_SECONDS).done else None

    def close(self) -> None:
        self._stop.set()
        self._queue.shutdown(cancel_futures=True)


def inventory(context: Context) -> Inventory:
    dataset = load_dataset(context.workspace, context.settings)
    span = freshness.months_covered(dataset)
    faults, left_out = digest(dataset.faults)
    dated = [table for table in dataset.tables.values() if "date" in table and len(table)]
    last = f"{max((table['date'].max() for table in dated), default=context.now()):%Y-%m}"
    reach, then = (
        freshness.freshness(dataset, month) for month in (last, span[1] if span else last)
    )
    return Inventory(
        span=span,
        complete=freshness.latest_complete_period(dataset),
        freshness=reach.assign(
            current=reach["table"].isin(then["table"][then["current"].astype(bool)])
        ),
        files=dataset.files,
        faults=faults,
        more_faults=sum(left_out.values()),
    )


def summarise_upload(context: Context, path: Path, choice: str) -> UploadSummary:
    workspace, settings = context.workspace, context.settings
    file, choices = candidate(workspace, path, path.name), load_choices(workspace)
    chosen = Source.model_validate_json(choice) if choice else None
    proposal, mapped = propose(file, settings, choices, chosen), None
    if proposal.mapping:
        choices = choices.with_mapping(file.file, proposal.mapping)
        mapped = choices.applied_to(written_settings(workspace))
    today = context.now().astimezone(settings.schedule.zone).date()
    return _summary(preview_upload(workspace, settings, path, path.name, mapped, today), proposal)


def summarise_withdrawal(context: Context, file: InputFile) -> UploadSummary:
    workspace = context.workspace
    without = load_choices(workspace).without(file.file).applied_to(written_settings(workspace))
    return _summary(preview_withdrawal(workspace, context.settings, file, without), Proposal(None))


def _summary(whole: Preview, proposal: Proposal) -> UploadSummary:
    rows, (faults, left_out) = whole.understood, digest(whole.faults, per_kind=5)
    series = rows.groupby("series", sort=False).agg(
        count=("value", "size"),
        banks=("bank", lambda codes: codes[codes != ""].nunique()),
        bank=("bank", "first"),
        first=("date", "min"),
        last=("date", "max"),
    )
    tables = [TABLES[name] for name in whole.tables]
    changed = whole.changed.sort_values("date", ascending=False, kind="stable")
    shown = replace(
        whole, understood=rows.head(ROWS_SHOWN), changed=changed.head(ROWS_SHOWN), faults=faults
    )
    return UploadSummary(
        shown,
        len(rows),
        len(changed),
        series.reset_index().head(ROWS_SHOWN),
        all(one.is_series and not series.index.isin(one.columns).any() for one in tables),
        sum(left_out.values()),
        changed[(changed["table"] == LOG) & (changed["series"] == "payments")].head(ROWS_SHOWN),
        proposal,
    )
