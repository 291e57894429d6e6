"""What needs a person: raised once, and shown until it is over."""

import json
import logging
import sqlite3
from dataclasses import dataclass

from reporter.archive.ledger import Actor, Ledger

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
