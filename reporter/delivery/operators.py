"""Mailing the alerts to the operators."""

import datetime as dt
import json
import logging

from reporter.archive.disk import locked
from reporter.archive.ledger import Actor, Ledger, utc_text
from reporter.delivery.alerts import Alert, open_alerts
from reporter.delivery.message import compose, message_id
from reporter.delivery.outcomes import DeliveryError
from reporter.delivery.smtp import send_mail
from reporter.settings import Settings

log = logging.getLogger(__name__)


def tell_operators(ledger: Ledger, settings: Settings, actor: Actor) -> None:
    """One mail to each operator, with the open alerts that they have not had."""
    delivery = settings.delivery
    until = ledger.fact("alerts_wait_until")
    if not delivery.operators or actor.must_wait(until, delivery.retry_minutes):
        return
    with locked(ledger.workspace, "alerting", 10 * delivery.smtp.timeout_seconds):
        for operator in dict.fromkeys(delivery.operators):
            alerts = [alert for alert in open_alerts(ledger) if operator not in alert.told]
            if not alerts:
                continue
            if not mail_alerts(ledger, settings, actor, operator, alerts):
                # A wrong password tried every minute would lock the account.
                wait = dt.timedelta(minutes=delivery.retry_minutes)
                ledger.set_fact("alerts_wait_until", utc_text(actor.now() + wait))
                continue
            with ledger.writing() as db:
                told = [(json.dumps([*alert.told, operator]), alert.id) for alert in alerts]
                db.executemany("UPDATE alerts SET told = ? WHERE id = ?", told)


def mail_alerts(
    ledger: Ledger, settings: Settings, actor: Actor, operator: str, alerts: list[Alert]
) -> bool:
    """Whether the server took the mail."""
    smtp, root = settings.delivery.smtp, ledger.workspace.root
    lines = [alert.summary for alert in alerts]
    # Subjects show on locked screens, so this one gives no level.
    kinds = ", ".join(dict.fromkeys(" ".join((a.kind, a.about)).strip() for a in alerts))
    mail = compose(
        smtp,
        to=operator,
        subject=f"Liquidity Reporter alert: {kinds}",
        text="\n\n".join([*lines, f"`reporter status` in {root} has the details.\n"]),
        # With the day, or a reminder would be dropped as a duplicate.
        identifier=message_id(
            smtp, operator, actor.stamp()[:10], [(a.id, a.at, a.summary) for a in alerts]
        ),
        date=actor.now(),
    )
    try:
        send_mail(settings.delivery, root, operator, mail)
    except DeliveryError as error:
        log.error("The operator %s could not be alerted: %s", operator, error)
        return False
    return True
