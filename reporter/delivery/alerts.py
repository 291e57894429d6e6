"""What needs a person: raised once, and shown until it is over."""

import json
import logging
import sqlite3
from dataclasses import asdict, dataclass

from reporter.archive.ledger import Actor, Ledger
from reporter.messages import Message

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
    message: Message | None = None
    """The summary, if it can be translated."""


def open_alerts(ledger: Ledger) -> list[Alert]:
    alerts = []
    for row in map(dict, ledger.rows("SELECT * FROM alerts WHERE cleared_at IS NULL")):
        del row["cleared_at"]
        row["message"] = Message(**json.loads(row["message"])) if row["message"] else None
        row["told"] = json.loads(row["told"])
        alerts.append(Alert(**row))
    return alerts


def raise_alert(
    db: sqlite3.Connection,
    actor: Actor,
    kind: str,
    about: str,
    summary: str | Message,
    detail: str = "",
) -> None:
    """It replaces the open alert of that kind about that thing, unless it says the same."""
    same = db.execute(
        "UPDATE alerts SET detail = ? "
        "WHERE kind = ? AND about = ? AND summary = ? AND cleared_at IS NULL",
        (detail, kind, about, str(summary)),
    )
    if not same.rowcount:
        clear_alert(db, actor, kind, about)
        message = json.dumps(asdict(summary)) if isinstance(summary, Message) else ""
        db.execute(
            "INSERT INTO alerts VALUES (NULL, ?, ?, ?, ?, ?, '[]', NULL, ?)",
            (kind, about, actor.stamp(), str(summary), detail, message),
        )
        log.warning("Alert: %s %s", summary, detail)


def clear_alert(db: sqlite3.Connection, actor: Actor, kind: str, about: str = "") -> None:
    db.execute(
        "UPDATE alerts SET cleared_at = ? WHERE kind = ? AND about = ? AND cleared_at IS NULL",
        (actor.stamp(), kind, about),
    )
