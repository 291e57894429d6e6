"""The ledger's row for each recipient of each edition."""

import sqlite3
from dataclasses import dataclass
from typing import Literal

from reporter.archive.editions import Edition, supersede
from reporter.archive.ledger import Actor, Ledger, record
from reporter.delivery.addressees import Addressee
from reporter.messages import N_

State = Literal["pending", "sending", "sent", "failed", "unknown", "cancelled"]
INTERRUPTED = N_("The process ended while the server was taking the mail.")
# The log's detail for an edition that went out between a backup and its restore.
BEFORE_RESTORE = N_("Before the restore.")


@dataclass(frozen=True)
class Delivery:
    id: int
    period: str
    revision: int
    channel: Literal["mail", "folder"]
    address: str
    audience: str
    language: str
    message_id: str
    state: State
    attempts: int
    next_attempt: str
    updated_at: str
    detail: str
    """Why it has not arrived."""

    @property
    def to(self) -> Addressee:
        return Addressee(self.channel, self.address, self.audience, self.language)

    @property
    def edition_name(self) -> str:
        return f"{self.period}/r{self.revision}"

    def __str__(self) -> str:
        return f"{self.edition_name} to {self.address}"


def list_deliveries(ledger: Ledger, period: str = "", state: str = "") -> list[Delivery]:
    """Oldest edition first."""
    rows = ledger.rows(
        "SELECT * FROM deliveries WHERE ? IN ('', period) AND ? IN ('', state) "
        "ORDER BY period, revision, id",
        period,
        state,
    )
    return [Delivery(**row) for row in rows]


def revisions_held(ledger: Ledger) -> dict[str, int]:
    """For each month, the latest revision that anyone has or may have.

    Read from the log, since a row that was unknown may have been retried or cancelled since.
    """
    rows = ledger.rows(
        "SELECT period, max(revision) FROM (SELECT period, revision FROM actions "
        "WHERE action IN ('sent', 'unknown') UNION SELECT period, revision FROM deliveries "
        "WHERE state = 'sending') GROUP BY period"
    )
    return dict(map(tuple, rows))


def was_lost(ledger: Ledger, edition: Edition) -> bool:
    """Whether readers hold another edition of this number, which a restore did not bring back."""
    went = ((action.revision, action.detail) for action in ledger.actions(edition.period))
    return edition.state == "superseded" and (edition.revision, BEFORE_RESTORE) in went


def save(db: sqlite3.Connection, actor: Actor, delivery: Delivery) -> None:
    db.execute(
        "UPDATE deliveries SET state = :state, attempts = :attempts, next_attempt = :next_attempt, "
        "updated_at = :now, detail = :detail WHERE id = :id",
        vars(delivery) | {"now": actor.stamp()},
    )


def log_delivery(
    db: sqlite3.Connection, actor: Actor, action: str, delivery: Delivery, why: str = ""
) -> None:
    detail = f"{delivery.to.label} {delivery.detail}"
    record(db, actor, action, delivery.period, delivery.revision, why, detail.strip())


def mark_edition_sent(db: sqlite3.Connection, actor: Actor, delivery: Delivery) -> None:
    """An edition is sent once any delivery of it arrives. It supersedes the one sent before."""
    key = (delivery.period, delivery.revision)
    db.execute("UPDATE editions SET state = 'sent' WHERE period = ? AND revision = ?", key)
    supersede(db, actor, *key, ("sent",), f"r{delivery.revision} was sent")
