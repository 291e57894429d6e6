"""Which copies an edition has, and who can be given none."""

from collections.abc import Sequence

from reporter.archive.snapshot import Copy
from reporter.delivery.addressees import Addressee, addressees
from reporter.intake.dataset import Dataset
from reporter.messages import N_, Message
from reporter.service.context import Context

NO_BANK = N_('%(address)s can be sent nothing: no bank has the code "%(code)s".')
MISSPELT = N_(
    '%(address)s can be sent nothing: no bank has the code "%(code)s". Is "bank:%(meant)s" meant?'
)


def copies(context: Context, dataset: Dataset, period: str) -> tuple[Copy, ...]:
    """A mistyped bank gets no copy: its delivery fails, and the others' go."""
    own = [("full", language) for language in context.settings.report.languages]
    recipients = addressees(context.ledger, context.settings, period)
    codes = _bank_codes(dataset, recipients)
    wanted = [(to.audience, to.language) for to in recipients if to.bank in codes or not to.bank]
    return tuple(dict.fromkeys([*own, *sorted(wanted)]))


def unknown_banks(context: Context, dataset: Dataset, period: str) -> list[Message]:
    """A sentence for each addressee whose bank the data do not have."""
    recipients = [to for to in addressees(context.ledger, context.settings, period) if to.bank]
    codes = _bank_codes(dataset, recipients)
    return [_no_such_bank(to, codes) for to in recipients if to.bank not in codes]


def bank_readers(context: Context, dataset: Dataset, period: str) -> list[tuple[str, str, str]]:
    """Address, code and bank's name, for a person to check: a slip may hit another bank's code."""
    banks = dataset.table("banks")
    names = dict(banks[["bank", "name"]].dropna().to_numpy()) if "name" in banks else {}
    recipients = addressees(context.ledger, context.settings, period)
    return [(to.address, to.bank, names.get(to.bank, "")) for to in recipients if to.bank]


def _bank_codes(dataset: Dataset, recipients: Sequence[Addressee]) -> set[str]:
    """Tables are read until each recipient's bank is found, which the register mostly settles.

    A bank that only an event names would get a copy with nothing of its own.
    """
    wanted, codes = {to.bank for to in recipients if to.bank}, set[str]()
    for name in sorted(dataset.tables, key=lambda name: name != "banks"):
        if wanted <= codes:
            break
        if name != "events" and "bank" in dataset.tables[name]:
            codes.update(filter(None, dataset.tables[name]["bank"].unique()))
    return codes


def _no_such_bank(to: Addressee, codes: set[str]) -> Message:
    # Only another spelling is offered: a code that is merely near is another bank.
    same = sorted(c for c in codes if c.casefold().lstrip("0") == to.bank.casefold().lstrip("0"))
    values = {"address": to.address, "code": to.bank}
    return Message(MISSPELT, values | {"meant": same[0]}) if same else Message(NO_BANK, values)
