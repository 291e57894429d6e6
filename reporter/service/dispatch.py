"""What the scheduler may send by itself."""

from reporter.archive.editions import Edition, list_editions
from reporter.archive.ledger import record
from reporter.delivery.deliveries import Delivery, list_deliveries, revisions_held
from reporter.service.context import Context
from reporter.service.holds import doubts_about_copy, needs_approval
from reporter.service.periods import Period
from reporter.service.staleness import unaccepted

_UNSENT = "left unsent"


def ready_editions(context: Context, due: list[str], periods: dict[str, Period]) -> list[Edition]:
    """Those that may go and have not been queued: of due months, and corrections of any."""
    ledger, first = context.ledger, context.settings.schedule.first_period or ""
    queued = {(delivery.period, delivery.revision) for delivery in list_deliveries(ledger)}
    months = {*due, *(name for name, _ in queued if name >= first)}
    unsent = ledger.rows("SELECT period, revision FROM actions WHERE action = ?", _UNSENT)
    settled, issued = queued | set(map(tuple, unsent)), revisions_held(ledger)
    ready = []
    for name, edition in {e.period: e for e in list_editions(ledger)}.items():
        if (
            name not in months
            or (name, edition.revision) in settled
            or edition.state == "superseded"
        ):
            continue
        if edition.state == "draft":
            # Unapproved, it goes only as a month's first issue and only in its own time:
            # switching approval off must not mail the drafts of years.
            state = periods[name].state if name in periods else ""
            timely = state == "made" or (state == "done" and name in due[-1:])
            if not timely or name in issued or needs_approval(context, edition):
                continue
        ready.append(edition)
    return ready


def queued_editions(context: Context) -> list[Edition]:
    """Those that wait in the outbox and have reached nobody yet."""
    pending = {(d.period, d.revision) for d in list_deliveries(context.ledger, state="pending")}
    editions = list_editions(context.ledger)
    return [e for e in editions if e.state == "approved" and (e.period, e.revision) in pending]


def skip_sending(context: Context, edition: Edition, due: list[str]) -> None:
    """Note that nobody was there to get it, so a new recipient is not sent every old month."""
    if edition.state == "approved" and edition.period not in due[-1:]:
        with context.ledger.writing() as db:
            why = "There was nobody to send to."
            record(db, context.actor, _UNSENT, edition.period, edition.revision, why)


def pending_deliveries(context: Context) -> list[Delivery]:
    """Those whose wait is over. One last tried in the future was tried by a wrong clock."""
    now, first = context.actor.stamp(), context.settings.schedule.first_period or ""
    # Approval may have been switched on since these were queued.
    held = {
        (e.period, e.revision)
        for e in list_editions(context.ledger)
        if needs_approval(context, e) or unaccepted(context, e)
    }
    queued = list_deliveries(context.ledger, state="pending")
    pending = [
        d
        for d in queued
        if (d.period, d.revision) not in held and not doubts_about_copy(context, d)
    ]
    return [d for d in pending if d.period >= first and not d.updated_at <= now < d.next_attempt]
