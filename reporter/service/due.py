"""What the scheduler does with the data: make a due edition, and notice revised figures."""

import datetime as dt
from dataclasses import replace

from bankrisk.levels import RANKS
from reporter.analysis.freshness import months_covered
from reporter.archive.editions import Edition, list_editions
from reporter.archive.ledger import utc_text
from reporter.archive.levels import changed_levels, issued_levels, summary_levels
from reporter.archive.results import analyse_snapshot
from reporter.archive.snapshot import Snapshot, data_digest, load_snapshot
from reporter.archive.store import Store
from reporter.archive.told import since_told, table_names
from reporter.errors import FailedError
from reporter.intake.dataset import Dataset
from reporter.messages import N_
from reporter.service.calendar import cut_off_at, local_text, shifted
from reporter.service.context import Context
from reporter.service.making import make, make_unless_identical, making, take_snapshot
from reporter.service.memory import told_by
from reporter.service.periods import NO_FIGURES, Period

_NEVER = utc_text(dt.datetime(9999, 1, 1, tzinfo=dt.UTC))


def make_due(context: Context, dataset: Dataset, period: str, dry_run: bool) -> Period:
    """Make the month's edition, or say what it waits for."""
    span = months_covered(dataset)
    # One empty month is news. After that the data have stopped, and there is nothing to report.
    if span is None or shifted(span[1], 1) < period:
        found = N_("The data end in %(month)s.") % {"month": span[1]} if span else NO_FIGURES
        detail = N_("Waits for any figures at all.") + f" {found}{_unread(dataset)}"
        return Period(period, "waiting", detail, until=_NEVER)
    if period < span[0]:
        return Period(period, "skipped", f"The data begin in {span[0]}.", until=_NEVER)
    schedule, snapshot = context.settings.schedule, take_snapshot(context, dataset, period)
    late, cut_off = ", ".join(snapshot.late_tables), cut_off_at(schedule, period)
    if late and context.now() < cut_off and not _warns_already(context, snapshot):
        detail = N_("Waits for %(names)s; goes ahead as provisional at %(time)s.") % {
            "names": late,
            "time": local_text(schedule, cut_off),
        }
        return Period(period, "waiting", detail + _unread(dataset), until=utc_text(cut_off))
    without = N_("Provisional, without all of %(names)s.") % {"names": late} if late else ""
    if dry_run:
        return Period(period, "made", without)
    with making(context):
        # Taken again: a comment may have been written while this waited for the lock.
        snapshot = take_snapshot(context, dataset, period)
        editions = list_editions(context.ledger, period)
        # What a person has approved, or someone has altered, is not quietly replaced.
        if not editions or (editions[-1].state == "draft" and not editions[-1].files.damage()):
            make_unless_identical(context, snapshot)
    return Period(period, "made", without)


def _warns_already(context: Context, snapshot: Snapshot) -> bool:
    """Whether the month is elevate or severe both with the late tables and without them.

    A month that waits is looked at only when a file changes, so most passes do not come here.
    """
    dataset, late = snapshot.dataset, set(snapshot.late_tables)
    whole = {n: rows for n, rows in dataset.tables.items() if late.isdisjoint(table_names([n]))}
    return all(
        analyse_snapshot(each, context.workspace.cache, context.progress).overall.level
        in ("elevate", "severe")
        for each in (snapshot, replace(snapshot, dataset=replace(dataset, tables=whole)))
    )


def _unread(dataset: Dataset) -> str:
    """Tells a late file from an unreadable one. It names no file: that could name a bank."""
    tables = ", ".join(sorted(filter(None, dataset.unreadable())))
    text = N_("A file of %(names)s cannot be read: `reporter check` says why.")
    return " " + text % {"names": tables} if tables else ""


def levels_revised(context: Context, dataset: Dataset, edition: Edition) -> int:
    """How many of the month's levels today's data would change, all else as it was issued."""
    store, manifest = Store(context.workspace), edition.files.manifest()
    today = dataset.until(edition.period)
    if data_digest(today) == manifest.identity["data"]:
        return 0
    issued = load_snapshot(store, manifest.snapshot)
    analysis = analyse_snapshot(
        replace(issued, dataset=today), context.workspace.cache, context.progress
    )
    for name, result in analysis.results.items():
        # A broken file is no reason to tell the board that it was misinformed.
        if result.status == "failed" and manifest.models.get(name, {}).get("status") != "failed":
            failure = N_("The model %(name)s fails on today's data. %(reason)s")
            raise FailedError(failure, name=name, reason=result.reason)
    changes = changed_levels(issued_levels(store, manifest), summary_levels(analysis))
    changes = changes[changes["period"] == edition.period]
    gone = since_told(analysis, told_by(context, edition), today.tables).gone
    if any(item.kind != "bank" for item in gone):
        # Nor is a file that was taken away: only what has worsened without it counts.
        changes = changes[changes["after"].map(RANKS) > changes["before"].map(RANKS)]
    return len(changes)


def remake_held(context: Context, dataset: Dataset, edition: Edition) -> Edition | None:
    """The next revision of a held draft, if anything that it was made from has changed."""
    with making(context):
        if list_editions(context.ledger, edition.period)[-1] != edition or edition.files.damage():
            return None
        made = make_unless_identical(context, take_snapshot(context, dataset, edition.period))
    return made.edition if made.new else None


def draft_revision(context: Context, dataset: Dataset, edition: Edition, reason: str) -> None:
    with making(context):
        # A person may have made one in the meantime.
        if list_editions(context.ledger, edition.period)[-1].revision == edition.revision:
            make(context, take_snapshot(context, dataset, edition.period), reason)
