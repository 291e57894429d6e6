"""Who gets a month's edition."""

from typing import Literal, NamedTuple

from reporter.archive.ledger import Ledger
from reporter.audience import Audience
from reporter.settings import Settings


class Addressee(NamedTuple):
    channel: Literal["mail", "folder"]
    address: str
    audience: str
    language: str

    @property
    def bank(self) -> str:
        return Audience(self.audience).bank

    @property
    def label(self) -> str:
        return f"{self.address} ({self.audience}, {self.language})"


def configured_addressees(settings: Settings) -> list[Addressee]:
    return [
        *(Addressee("mail", r.email.lower(), r.audience, r.language) for r in settings.recipients),
        *(Addressee("folder", f.path, f.audience, f.language) for f in settings.delivery.folders),
    ]


def addressees(ledger: Ledger, settings: Settings, period: str) -> list[Addressee]:
    """Those in the settings, and whoever else was sent a revision and must get its correction.

    For an address in both, the settings say what it may now see.
    """
    current = configured_addressees(settings)
    holders = ledger.rows(
        "SELECT channel, address, audience, language FROM deliveries AS d WHERE period = ? "
        "AND revision = (SELECT max(revision) FROM deliveries WHERE period = d.period "
        "AND address = d.address AND state IN ('sent', 'sending', 'unknown')) "
        "AND state IN ('sent', 'sending', 'unknown') ORDER BY id",
        period,
    )
    known = {addressee.address for addressee in current}
    former = [Addressee(*row) for row in holders if row["address"] not in known]
    withdrawn = {address.lower() for address in settings.delivery.withdrawn}
    return [a for a in dict.fromkeys(current + former) if a.address.lower() not in withdrawn]


def written_address(ledger: Ledger, settings: Settings, address: str) -> str:
    """The ledger keeps addresses in lower case, but a server may tell Board@ from board@.

    The spelling is remembered, for a correction to someone who has left the settings.
    """
    fact = f"spelling of {address}"
    known = ledger.fact(fact) or address
    written = next((r.email for r in settings.recipients if r.email.lower() == address), known)
    if written != known:
        ledger.set_fact(fact, written)
    return written
