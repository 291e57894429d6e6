"""Telling the operator, once, and showing it until it is over."""

import datetime as dt
import json
import logging
import sqlite3
from dataclasses import dataclass

from reporter.archive.disk import locked
from reporter.archive.ledger import Actor, Ledger, utc_text
from reporter.delivery.message import compose, message_id
from reporter.delivery.outcomes import DeferredError, RejectedError, UnknownError
from reporter.delivery.smtp import send_mail
from reporter.settings import Settings

log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Alert:
    id: int
    kind: str
    about: str
    at: str
    summary: str
    """What is mailed. It names no bank: operators are not an audience."""
    detail: str
    """Shown only to those who can read the workspace."""
    told: list[str]


def open_alerts(ledger: Ledger) -> list[Alert]:
    rows = ledger.rows(
        "SELECT id, kind, about, at, summary, detail, told FROM alerts WHERE cleared_at IS NULL"
    )
    return [Alert(**dict(row) | {"told": json.loads(row["told"])}) for row in rows]


def raise_alert(
    db: sqlite3.Connection, actor: Actor, kind: str, about: str, summary: str, detail: str = ""
) -> None:
    """It replaces the open alert of that kind about that thing, unless it says the same."""
    same = db.execute(
        "UPDATE alerts SET detail = ? "
        "WHERE kind = ? AND about = ? AND summary = ? AND cleared_at IS NULL",
        (detail, kind, about, summary),
    )
    if not same.rowcount:
        clear_alert(db, actor, kind, about)
        db.execute(
            "INSERT INTO alerts VALUES (NULL, ?, ?, ?, ?, ?, '[]', NULL)",
            (kind, about, actor.stamp(), summary, detail),
        )
        log.warning("Alert: %s %s", summary, detail)


def clear_alert(db: sqlite3.Connection, actor: Actor, kind: str, about: str = "") -> None:
    db.execute(
        "UPDATE alerts SET cleared_at = ? WHERE kind = ? AND about = ? AND cleared_at IS NULL",
        (actor.stamp(), kind, about),
    )


def tell_operators(ledger: Ledger, settings: Settings, actor: Actor) -> None:
    """One mail to each operator, with the open alerts that they have not had."""
    delivery = settings.delivery
    if not delivery.operators or ledger.fact("alerts_wait_until") > actor.stamp():
        return
    with locked(ledger.workspace, "alerting", 10 * delivery.smtp.timeout_seconds):
        for operator in dict.fromkeys(delivery.operators):
            alerts = [alert for alert in open_alerts(ledger) if operator not in alert.told]
            if not alerts:
                continue
            try:
                mail_alerts(ledger, settings, actor, operator, alerts)
            except (DeferredError, RejectedError, UnknownError) as error:
                log.error("The operator %s could not be alerted: %s", operator, error)
                # A wrong password tried every minute would lock the account.
                wait = dt.timedelta(minutes=delivery.retry_minutes)
                ledger.set_fact("alerts_wait_until", utc_text(actor.now() + wait))
                continue
            with ledger.writing() as db:
                told = [(json.dumps([*alert.told, operator]), alert.id) for alert in alerts]
                db.executemany("UPDATE alerts SET told = ? WHERE id = ?", told)


def mail_alerts(
    ledger: Ledger, settings: Settings, actor: Actor, operator: str, alerts: list[Alert]
) -> None:
    smtp, root = settings.delivery.smtp, ledger.workspace.root
    lines = [alert.summary for alert in alerts]
    subject = lines[0] if len(lines) == 1 else f"{len(lines)} things need attention"
    mail = compose(
        smtp,
        to=operator,
        subject=f"Liquidity Reporter alert: {subject}",
        text="\n\n".join([*lines, f"`reporter status` in {root} has the details.\n"]),
        identifier=message_id(smtp, operator, [(a.id, a.at, a.summary) for a in alerts]),
        date=actor.now(),
    )
    send_mail(settings.delivery, root, operator, mail)
