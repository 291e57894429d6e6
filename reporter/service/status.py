"""Where everything stands. It reads only the ledger, so it answers at once."""

from dataclasses import dataclass, replace

from reporter.archive.disk import locked
from reporter.archive.editions import Edition, list_editions
from reporter.archive.ledger import utc_text
from reporter.delivery.alerts import Alert, open_alerts
from reporter.delivery.deliveries import INTERRUPTED, Delivery, list_deliveries
from reporter.errors import FailedError
from reporter.service.calendar import due_at, last_due, shifted
from reporter.service.context import SENDING, Context
from reporter.service.fetching import Fetch, last_fetches
from reporter.service.holds import hold_on
from reporter.service.jobs import Job, list_jobs
from reporter.service.periods import Period, due_periods, first_period, known_periods, started


@dataclass(frozen=True)
class Status:
    """Times are UTC, as ISO 8601."""

    editions: list[Edition]
    holds: dict[str, list[str]]
    """By edition: why it, or a copy of it, waits for a person; then the details."""
    deliveries: list[Delivery]
    overdue: list[Period]
    """Due months that the scheduler has not made."""
    alerts: list[Alert]
    jobs: list[Job]
    """Those that wait or run."""
    fetches: list[Fetch]
    next_period: str
    next_run: str
    last_pass: str
    """When the scheduler last finished a pass; "" if it never has."""


def status(context: Context) -> Status:
    ledger, schedule, periods = context.ledger, context.settings.schedule, known_periods(context)
    editions = list_editions(ledger)
    made = {edition.period: edition for edition in editions}
    latest = [e for e in editions if e == made[e.period] or e.state == "sent"]
    unseen = "Due. The scheduler has not come to it: run `reporter tick` or `reporter serve`."
    overdue = [
        periods.get(name) or Period(name, "waiting", unseen)
        for name in (due_periods(context) if schedule.first_period or started(context) else periods)
        if (not periods[name].has_edition if name in periods else name not in made)
    ]
    upcoming = max(shifted(last_due(schedule, context.now()), 1), first_period(context))
    return Status(
        editions=editions,
        holds={str(e): hold.lines() for e in latest if (hold := hold_on(context, e))},
        deliveries=_deliveries(context),
        overdue=overdue,
        alerts=open_alerts(ledger),
        jobs=list_jobs(context, unfinished=True),
        fetches=last_fetches(context),
        next_period=upcoming,
        next_run=utc_text(due_at(schedule, upcoming)),
        last_pass=ledger.fact("last_pass"),
    )


def _deliveries(context: Context) -> list[Delivery]:
    """A mail that is "sending" while nobody sends was cut short, and is shown as unknown."""
    deliveries = list_deliveries(context.ledger)
    if all(delivery.state != "sending" for delivery in deliveries):
        return deliveries
    try:
        with locked(context.workspace, SENDING, 0):
            deliveries = list_deliveries(context.ledger)
    except FailedError:
        return deliveries
    return [
        replace(d, state="unknown", detail=INTERRUPTED) if d.state == "sending" else d
        for d in deliveries
    ]
