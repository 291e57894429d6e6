"""What waits for a person although it would otherwise go, and why. Reads no input."""

from dataclasses import dataclass

from reporter.archive.editions import Edition, find_edition
from reporter.archive.manifest import TamperedError
from reporter.delivery.deliveries import Delivery, list_deliveries
from reporter.messages import N_, Message, Nn_, join_messages
from reporter.service import staleness
from reporter.service.context import Context

BANK_COPIES = Nn_(
    "%(count)s copy for a bank may show wrong figures",
    "%(count)s copies for banks may show wrong figures",
)


@dataclass(frozen=True)
class Hold:
    reasons: list[Message]
    """Clauses that name no bank, so that operators can be mailed them."""
    details: list[Message]
    """Sentences for those who can read the workspace."""
    stale: bool
    """Approval does not end it: a new revision does, or `send --anyway`."""

    def lines(self) -> list[str]:
        return ["; ".join(map(str, self.reasons)) + ".", *map(str, self.details)]


def hold_on(context: Context, edition: Edition) -> Hold | None:
    if edition.state == "superseded":
        return None
    reasons: list[Message] = []
    details: list[Message] = []
    if edition.hold and edition.unsigned:
        try:
            manifest = edition.files.manifest()
            reasons, details = manifest.holds(), manifest.hold_details()
        except TamperedError as error:
            details = [error.message]
        reasons = reasons or [Message(edition.hold)]
    pending = list_deliveries(context.ledger, edition.period, "pending")
    own = [d for d in pending if d.revision == edition.revision]
    if doubts := [found for d in own if (found := doubts_about_copy(context, d))]:
        reasons.append(Message(BANK_COPIES, {"count": len(doubts)}))
        details += [doubt for found in doubts for doubt in found if doubt not in details]
    stale = staleness.unaccepted(context, edition)
    return Hold(reasons + stale, details, bool(stale)) if reasons or stale else None


def needs_approval(context: Context, edition: Edition) -> Message | None:
    """Why it may not be sent yet, if it may not."""
    if not edition.unsigned:
        return None
    if edition.hold and (hold := hold_on(context, edition)):
        return held(edition, hold.reasons)
    unapproved = Message(N_("%(edition)s is not approved."), {"edition": str(edition)})
    return unapproved if context.settings.delivery.approval else None


def held(edition: Edition, reasons: list[Message]) -> Message:
    text = N_("%(edition)s is held for a person: %(cause)s.")
    return Message(text, {"edition": str(edition), "cause": join_messages(reasons, "; ")})


def doubts_about_copy(context: Context, delivery: Delivery) -> list[Message]:
    """Any of these keeps a bank's own copy back until a person approves the edition."""
    if not delivery.to.bank:
        return []
    edition = find_edition(context.ledger, delivery.period, delivery.revision)
    try:
        doubts = [] if edition.approved_by else edition.files.manifest().doubts
    except TamperedError:
        # Nothing of it can be delivered, and the attempt reports that.
        return []
    return [d.message for d in doubts if d.holds_bank_copy and d.bank in ("", delivery.to.bank)]
