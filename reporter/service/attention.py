"""Which months and editions need a person. Worked out from the ledger, so a crash loses none."""

import datetime as dt

from reporter.archive.editions import Edition, list_editions
from reporter.delivery.addressees import addressees
from reporter.delivery.alerts import clear_alert, open_alerts, raise_alert
from reporter.delivery.deliveries import list_deliveries, revisions_held
from reporter.service.calendar import calendar_warning, due_at, last_due, shifted
from reporter.service.context import Context
from reporter.service.periods import due_periods, known_periods, started
from reporter.service.signoff import needs_approval

# These kinds stay open exactly as long as ``_alerts_due`` finds their cause.
_DERIVED = ("late", "failed", "draft", "calendar")
# An alert's summary and detail, by its kind and subject.
Alerts = dict[tuple[str, str], tuple[str, str]]


def review_alerts(context: Context) -> None:
    wanted = _alerts_due(context)
    current = {(a.kind, a.about): (a.summary, a.detail) for a in open_alerts(context.ledger)}
    deliveries = list_deliveries(context.ledger)
    queued = {(delivery.period, delivery.revision) for delivery in deliveries}
    over = {key for key in current if key[0] in _DERIVED and key not in wanted}
    over |= {("delivery", str(d.id)) for d in deliveries if d.state == "cancelled"}
    over |= {
        ("altered", str(edition))
        for edition in list_editions(context.ledger)
        if edition.state == "superseded" or (edition.period, edition.revision) in queued
    }
    for kind, about in over & current.keys():
        clear(context, kind, about)
    for key, words in wanted.items():
        if current.get(key) != words:
            warn_operator(context, *key, *words)


def warn_operator(context: Context, kind: str, about: str, summary: str, detail: str = "") -> None:
    with context.ledger.writing() as db:
        raise_alert(db, context.actor, kind, about, summary, detail)


def clear(context: Context, kind: str, about: str = "") -> None:
    if any((alert.kind, alert.about) == (kind, about) for alert in open_alerts(context.ledger)):
        with context.ledger.writing() as db:
            clear_alert(db, context.actor, kind, about)


def _alerts_due(context: Context) -> Alerts:
    wanted: Alerts = {}
    schedule, due, periods = context.settings.schedule, due_periods(context), known_periods(context)
    issued = revisions_held(context.ledger)
    latest = {edition.period: edition for edition in list_editions(context.ledger)}
    for name, period in periods.items():
        if name not in due:
            continue
        if period.state == "waiting":
            wanted["late", name] = (f"The edition for {name} is late. {period.detail}", "")
        elif period.state == "failed":
            wanted["failed", name] = (f"The edition for {name} could not be made.", period.detail)
        elif name == due[-1] and name in latest and period.detail and latest[name].provisional:
            wanted["late", name] = (f"The edition for {name} went ahead. {period.detail}", "")
    for name, edition in latest.items():
        scheduled = name in periods and periods[name].has_edition
        causes = _causes(edition, name in issued)
        if name in due[-1:] and _is_overdue(context, edition):
            causes.append("it is overdue, and has gone to nobody")
        waits = edition.state == "draft" or needs_approval(context, edition)
        if waits and (scheduled or name in issued) and causes:
            summary = f"{edition} waits for a person: {'; '.join(causes)}."
            wanted["draft", name] = (summary, edition.reason)
    upcoming = shifted(last_due(schedule, context.now()), 1)
    if warning := calendar_warning(schedule, upcoming):
        wanted["calendar", ""] = (warning, "")
    # Which clock is right cannot be known, and starting earlier could mail years of editions.
    if not schedule.first_period and (start := started(context)) > upcoming:
        summary = f"Nothing is due before {start}: the clock was ahead then, or is behind now."
        wanted["calendar", "start"] = (summary, "Set the clock, or schedule.first_period.")
    return wanted


def _is_overdue(context: Context, edition: Edition) -> bool:
    """A month whose readers have had nothing, days after it could have been signed off."""
    ledger, settings, period = context.ledger, context.settings, edition.period
    if not edition.unsigned or period in revisions_held(ledger):
        return False
    made, due = dt.datetime.fromisoformat(edition.made_at), due_at(settings.schedule, period)
    # One made more than a day from now was made by a wrong clock.
    ready = due if made > context.now() + dt.timedelta(days=1) else max(made, due)
    late = context.now() >= ready + dt.timedelta(days=settings.delivery.approval_days)
    return late and bool(addressees(ledger, settings, period))


def _causes(edition: Edition, corrects: bool) -> list[str]:
    causes = [
        "the overall level is severe" if edition.level == "severe" else "",
        edition.hold,
        "it revises an earlier draft" if edition.revision > 1 and not corrects else "",
        "it corrects an edition that was sent" if corrects else "",
    ]
    return [cause for cause in causes if cause]
