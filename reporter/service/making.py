"""Making editions: the first, the next revision, and past months."""

import re
import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from pathlib import Path

from reporter.analysis import freshness, runner
from reporter.analysis.indicators.sources import unknown_columns
from reporter.archive.build import build_edition
from reporter.archive.disk import partial_path
from reporter.archive.editions import (
    Edition,
    find_edition,
    list_editions,
    next_revision,
    place_edition,
    recover,
)
from reporter.archive.manifest import Manifest, TamperedError
from reporter.archive.snapshot import Snapshot, save_data, stored_told
from reporter.archive.store import Store
from reporter.delivery.deliveries import revisions_held, was_lost
from reporter.errors import FailedError, RefusedError
from reporter.intake.dataset import Dataset
from reporter.intake.load import load_dataset
from reporter.messages import N_
from reporter.parallel import Meanwhile
from reporter.service import last_reading, memory, review, staleness
from reporter.service.audiences import copies, unknown_banks
from reporter.service.calendar import months_between, shifted
from reporter.service.context import MAKING, Context, checked_reason
from reporter.service.last_reading import MonthsData
from reporter.settings import SETTINGS_PATH
from reporter.workspace import checked_period

# What editors and file managers leave in a folder is no reason for a revision.
_SYSTEM_FILE = re.compile(r"\..*|.*~|thumbs\.db|desktop\.ini", re.IGNORECASE)


@dataclass(frozen=True)
class Made:
    edition: Edition
    new: bool
    """False when an identical one was there already."""
    undeliverable: tuple[str, ...] = ()
    """Why an addressee has no copy in it."""


def run(context: Context, period: str | None = None) -> Made:
    """The month's edition, by default the latest complete month's, unless it exists."""
    if period is not None:
        checked_period(period)
    with making(context):
        stamp, key = staleness.current_stamp(context), last_reading.reading_key(context)
        month = _stored_month(context, key, period)
        made = make_unless_identical(context, snapshot := _snapshot_of(context, month))
        if made.new:
            last_reading.remember(context, key, month, made.edition.files.manifest().snapshot)
        staleness.note_checked(context, made.edition, staleness.Staleness(stamp))
        return replace(made, undeliverable=_undeliverable(context, snapshot))


def regenerate(context: Context, period: str, reason: str, request: str | None = None) -> Made:
    """The next revision, from today's data. The same ``request`` never makes a second."""
    period, reason = checked_period(period), checked_reason(reason)
    with making(context):
        for edition in list_editions(context.ledger, period):
            if request is not None and edition.request == request:
                return Made(edition, new=False)
        stamp, key = staleness.current_stamp(context), last_reading.reading_key(context)
        month = _stored_month(context, key, period)
        edition = make(context, snapshot := _snapshot_of(context, month), reason, request)
        last_reading.remember(context, key, month, edition.files.manifest().snapshot)
        staleness.note_checked(context, edition, staleness.Staleness(stamp))
        return Made(edition, True, _undeliverable(context, snapshot))


def backfill(context: Context, first: str, last: str) -> Iterator[Made]:
    """An edition for each month that has none. Those that exist are left as they are."""
    if checked_period(first) > checked_period(last):
        refusal = N_("%(first)s is after %(last)s. Give the earlier month first.")
        raise RefusedError(refusal, first=first, last=last)
    dataset = read_data(context)
    _check_covered(dataset, first)
    _check_covered(dataset, last)
    for period in months_between(first, last):
        with making(context):
            new = not list_editions(context.ledger, period)
            if new:
                context.progress(N_("Making %(month)s") % {"month": period})
                make(context, take_snapshot(context, dataset, period), "")
        yield Made(find_edition(context.ledger, period), new)


@contextmanager
def making(context: Context) -> Iterator[None]:
    """The lock under which snapshots are stored and editions made."""
    with context.lock(MAKING):
        recover(context.ledger)
        yield


def read_data(context: Context, meanwhile: Meanwhile = None) -> Dataset:
    return load_dataset(context.workspace, context.settings, context.progress, meanwhile)


def todays_snapshot(context: Context, period: str | None) -> Snapshot:
    return _snapshot_of(context, _read_month(context, period))


def take_snapshot(context: Context, dataset: Dataset, period: str) -> Snapshot:
    return _snapshot_of(context, _month_of(context, dataset, period))


def _stored_month(context: Context, key: str, period: str | None) -> MonthsData:
    """Only under ``making``."""
    if period and (month := last_reading.recall(context, key, period)):
        return month
    month = _read_month(context, period)
    with _writing():
        data = save_data(Store(context.workspace), month.dataset, context.progress)
    return replace(month, dataset=data)


def _read_month(context: Context, period: str | None) -> MonthsData:
    dataset = read_data(context, runner.load_libraries)
    period = period or _latest_month(dataset)
    _check_covered(dataset, period)
    return _month_of(context, dataset, period)


def _month_of(context: Context, dataset: Dataset, period: str) -> MonthsData:
    if unknown := unknown_columns(dataset, context.settings):
        raise RefusedError(
            N_("%(file)s cannot be used with these data:"), *unknown, file=SETTINGS_PATH
        )
    return last_reading.months_data(dataset, period)


def _snapshot_of(context: Context, month: MonthsData) -> Snapshot:
    period, cut, current = month.period, month.dataset, month.current
    # A file that was taken away leaves no trace in the data, but it does in last month's edition.
    before = _readable_manifest(list_editions(context.ledger, shifted(period, -1)))
    gone = set(before.current_tables if before else ()) - set(current) - month.unreadable
    gone -= set(memory.retirements(context, shifted(period, -1))["table"])
    return Snapshot(
        period=period,
        taken=context.now().replace(microsecond=0).astimezone(context.settings.schedule.zone),
        dataset=cut,
        settings=context.settings,
        templates=workspace_templates(context.workspace.templates),
        comments=review.comments(context, period),
        overrides=review.overrides(context, period),
        copies=copies(context, cut, period),
        late_tables=tuple(sorted(gone.union(month.late))),
        current_tables=current,
        told=memory.told_before(context, period),
    )


def make_unless_identical(context: Context, snapshot: Snapshot) -> Made:
    editions = list_editions(context.ledger, snapshot.period)
    if not editions:
        return Made(make(context, snapshot, ""), new=True)
    latest = editions[-1]
    if latest.files.damage():
        reason = N_("The files of revision %(number)s were missing or altered.") % {
            "number": latest.revision
        }
        return Made(make(context, snapshot, reason), new=True)
    issued = latest.files.manifest()
    identity = snapshot.identity(issued.rules)
    changed = [part for part, now in identity.items() if issued.identity[part] != now]
    if any(list(copy) not in issued.copies for copy in snapshot.copies):
        changed.append("audiences")
    # A draft must follow what was sent or retired after it was made.
    if latest.state == "draft" and issued.since:
        told = stored_told(Store(context.workspace), issued.snapshot)
        changed += ["what readers were last told"] * (told != snapshot.told and not changed)
    if not changed:
        return Made(latest, new=False)
    return Made(
        make(context, snapshot, N_("Changed: %(parts)s.") % {"parts": ", ".join(changed)}), new=True
    )


def make(context: Context, snapshot: Snapshot, reason: str, request: str | None = None) -> Edition:
    """Only under ``making``."""
    editions = list_editions(context.ledger, snapshot.period)
    # A correction tells readers how it differs from what they hold, not from a draft between.
    held = revisions_held(context.ledger).get(snapshot.period, 0)
    earlier = [edition for edition in editions if edition.revision == held]
    if not held:
        earlier = editions
    elif earlier and was_lost(context.ledger, earlier[0]):
        earlier = []
    with building(context) as folder:
        manifest = build_edition(
            context.workspace,
            snapshot,
            folder,
            context.progress,
            revision=next_revision(context.ledger, snapshot.period),
            reason=reason,
            earlier=_readable_manifest(earlier),
            corrects=held,
            new_rules=_follows_earlier_rules(context, snapshot),
            latest=editions[-1].files if editions else None,
        )
        authors = [comment.author for comment in snapshot.comments]
        authors += [o.author for o in snapshot.overrides if o.period == snapshot.period]
        return place_edition(context.ledger, context.actor, folder, manifest, authors, request)


def _follows_earlier_rules(context: Context, snapshot: Snapshot) -> bool:
    """Judged by what readers hold, so that a draft that was never sent does not use up the news."""
    held = revisions_held(context.ledger)
    editions = [e for e in list_editions(context.ledger) if e.period <= snapshot.period]
    sent = [e for e in editions if e.revision == held.get(e.period)]
    past = [e for e in editions if e.period < snapshot.period]
    before = _readable_manifest(sent or past or editions[:1])
    return before is not None and before.rules < snapshot.rules


@contextmanager
def building(context: Context) -> Iterator[Path]:
    """A folder beside the editions, so that one rename puts it in place. Only under ``making``."""
    folder = partial_path(context.workspace.outputs)
    try:
        with _writing():
            yield folder
    finally:
        shutil.rmtree(folder, ignore_errors=True)


@contextmanager
def _writing() -> Iterator[None]:
    try:
        yield
    except OSError as error:
        failure = N_("The edition could not be written: %(error)s.")
        raise FailedError(failure, error=error) from error


def _readable_manifest(editions: list[Edition]) -> Manifest | None:
    """The last one's. A lost edition must not stop its own replacement, or the next month's."""
    try:
        return editions[-1].files.manifest() if editions else None
    except TamperedError:
        return None


def _undeliverable(context: Context, snapshot: Snapshot) -> tuple[str, ...]:
    return tuple(map(str, unknown_banks(context, snapshot.dataset, snapshot.period)))


def workspace_templates(folder: Path) -> dict[str, bytes]:
    files = {path.relative_to(folder): path for path in folder.rglob("*") if path.is_file()}
    shown = (name for name in files if not any(map(_SYSTEM_FILE.fullmatch, name.parts)))
    return {name.as_posix(): files[name].read_bytes() for name in sorted(shown, key=Path.as_posix)}


def _latest_month(dataset: Dataset) -> str:
    period = freshness.latest_complete_period(dataset)
    if period is None:
        raise _refusal(dataset, N_("No month is complete in data/. `reporter check` says why."))
    return period


def _check_covered(dataset: Dataset, period: str) -> None:
    span = freshness.months_covered(dataset)
    if span is None:
        text = N_("data/ has no dated figures. `reporter check` says what is needed.")
        raise _refusal(dataset, text)
    if not span[0] <= period <= span[1]:
        text = N_("The data run from %(first)s to %(last)s, not to %(period)s.")
        raise _refusal(dataset, text, first=span[0], last=span[1], period=period)


def _refusal(dataset: Dataset, text: str, **values: str) -> RefusedError:
    return RefusedError(text, *(f for f in dataset.faults if f.severity == "error"), **values)
