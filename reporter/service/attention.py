"""Which months and editions need a person. Worked out from the ledger, so a crash loses none."""

import datetime as dt

from reporter.archive.editions import Edition, list_editions
from reporter.archive.ledger import record
from reporter.delivery.addressees import addressees
from reporter.delivery.alerts import Alert, clear_alert, open_alerts, raise_alert
from reporter.delivery.deliveries import list_deliveries, revisions_held
from reporter.errors import RefusedError
from reporter.messages import N_, Message, Verbatim, join_messages
from reporter.service.calendar import calendar_warning, due_at, last_due, shifted
from reporter.service.context import Context, checked_reason
from reporter.service.holds import Hold, hold_on, needs_approval
from reporter.service.periods import NO_FIGURES, due_periods, known_periods, started

# These kinds stay open exactly as long as ``_alerts_due`` finds their cause.
_DERIVED = ("late", "failed", "draft", "calendar")
CLOCK_ADVICE = N_("Set the clock, or schedule.first_period.")
REMINDER_DAYS = 7
# An alert's summary and detail, by its kind and subject.
Alerts = dict[tuple[str, str], tuple[str | Message, str]]
# No later event need end these, so a person may.
DISMISSIBLE = ("draft", "revised", "unread", "overruled")
_DISMISSED = "dismissed alert"


def review_alerts(context: Context) -> None:
    keep_alerts(context, _DERIVED, _alerts_due(context))
    deliveries = list_deliveries(context.ledger)
    queued = {(delivery.period, delivery.revision) for delivery in deliveries}
    over = {("delivery", str(d.id)) for d in deliveries if d.state == "cancelled"}
    over |= {
        ("altered", str(edition))
        for edition in list_editions(context.ledger)
        if edition.state == "superseded" or (edition.period, edition.revision) in queued
    }
    for kind, about in over & {(a.kind, a.about) for a in open_alerts(context.ledger)}:
        clear(context, kind, about)


def keep_alerts(context: Context, kinds: tuple[str, ...], wanted: Alerts) -> None:
    """Of those kinds, exactly the wanted alerts stay open, unless a person has dismissed them."""
    current = {(a.kind, a.about): (a.summary, a.detail) for a in open_alerts(context.ledger)}
    rows = context.ledger.rows("SELECT detail FROM actions WHERE action = ?", _DISMISSED)
    dismissed = {row["detail"] for row in rows}
    for key in current.keys() - wanted.keys():
        if key[0] in kinds:
            clear(context, *key)
    for key, (summary, detail) in wanted.items():
        known = _cause_of(key[0], str(summary), detail) in dismissed
        if not known and current.get(key) != (str(summary), detail):
            warn_operator(context, *key, summary, detail)


def dismiss_alert(context: Context, number: int, reason: str) -> None:
    """It is raised again only if it would say something else. Nothing is sent or released."""
    reason = checked_reason(reason)
    alert = next((a for a in open_alerts(context.ledger) if a.id == number), None)
    if alert is None:
        raise RefusedError(N_("There is no alert %(id)s. `reporter status` lists them."), id=number)
    if alert.kind not in DISMISSIBLE:
        raise RefusedError(N_("That alert ends only when its cause is mended."))
    with context.ledger.writing() as db:
        clear_alert(db, context.actor, alert.kind, alert.about)
        cause = _cause_of(alert.kind, alert.summary, alert.detail)
        record(db, context.actor, _DISMISSED, alert.about, why=reason, detail=cause)


def _cause_of(kind: str, summary: str, detail: str) -> str:
    """The summary of unread files changes with each month, though the files are the same."""
    return detail if kind == "unread" else summary


def remind(context: Context, since: str) -> None:
    """Operators are mailed again each alert that has grown a week older since that time."""

    def weeks(alert: Alert, until: str) -> int:
        age = dt.datetime.fromisoformat(until) - dt.datetime.fromisoformat(alert.at)
        return max(age.days // REMINDER_DAYS, 0)

    now = context.actor.stamp()
    for alert in open_alerts(context.ledger):
        if alert.at > now:
            # It was raised by a wrong clock, so its weeks count from now.
            with context.ledger.writing() as db:
                db.execute("UPDATE alerts SET at = ? WHERE id = ?", (now, alert.id))
        elif alert.kind != "calendar" and weeks(alert, now) > weeks(alert, since or now):
            with context.ledger.writing() as db:
                db.execute("UPDATE alerts SET told = '[]' WHERE id = ?", (alert.id,))


def warn_operator(
    context: Context, kind: str, about: str, summary: str | Message, detail: str = ""
) -> None:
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
        month = {"month": name}
        if period.state == "waiting" and not latest and period.detail.endswith(NO_FIGURES):
            wanted["late", name] = (N_("There are no figures yet to make an edition from."), "")
        elif period.state == "waiting":
            late = N_("The edition for %(month)s is late.") % month
            wanted["late", name] = (f"{late} {period.detail}", "")
        elif period.state == "failed":
            failed = N_("The edition for %(month)s could not be made.") % month
            wanted["failed", name] = (failed, period.detail)
        elif name == due[-1] and name in latest and period.detail and latest[name].provisional:
            went = N_("The edition for %(month)s went ahead.") % month
            wanted["late", name] = (f"{went} {period.detail}", "")
    for name, edition in latest.items():
        scheduled, hold = name in periods and periods[name].has_edition, hold_on(context, edition)
        waits = edition.state == "draft" or needs_approval(context, edition)
        causes = _causes(edition, name in issued, hold) if waits or not hold else hold.reasons
        if name in due and _is_overdue(context, edition):
            causes.append(Message(N_("it is overdue, and has gone to nobody")))
        if causes and ((waits and (scheduled or name in issued)) or (hold and not waits)):
            text, joined = (
                N_("%(edition)s waits for a person: %(causes)s."),
                join_messages(causes, "; "),
            )
            summary = Message(text, {"edition": Verbatim(edition), "causes": joined})
            details = [edition.reason, *map(str, hold.details if hold else ())]
            wanted["draft", name] = (summary, " ".join(filter(None, details)))
    upcoming = shifted(last_due(schedule, context.now()), 1)
    if warning := calendar_warning(schedule, upcoming):
        wanted["calendar", ""] = (warning, "")
    # Which clock is right cannot be known, and starting earlier could mail years of editions.
    if not schedule.first_period and (start := started(context)) > upcoming:
        warning = N_("Nothing is due before %(month)s: the clock was ahead then, or is behind now.")
        wanted["calendar", "start"] = (warning % {"month": start}, CLOCK_ADVICE)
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


def _causes(edition: Edition, corrects: bool, hold: Hold | None) -> list[Message]:
    causes = [Message(N_("the overall level is severe"))] * (edition.level == "severe")
    causes += hold.reasons if hold else []
    if corrects:
        causes.append(Message(N_("it corrects an edition that was sent")))
    elif edition.revision > 1:
        causes.append(Message(N_("it revises an earlier draft")))
    return causes
