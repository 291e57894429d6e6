"""A restored ledger does not know what was sent after its backup, so all sending is held."""

from reporter.archive.ledger import Actor, Ledger, record
from reporter.delivery.alerts import raise_alert
from reporter.messages import N_, Message

HELD = N_(
    "The workspace was restored, so sending is held. Say what went out after the backup, with "
    "`reporter resume`."
)


def hold_sending(ledger: Ledger, actor: Actor, detail: str) -> None:
    with ledger.writing() as db:
        record(db, actor, "restored", detail=detail)
        db.execute("REPLACE INTO facts VALUES ('restored', last_insert_rowid())")
        raise_alert(db, actor, "restored", "", Message(HELD), detail)


def held_since(ledger: Ledger) -> int:
    """The number of the log's entry that holds all sending, or 0."""
    return int(ledger.fact("restored") or 0)
