"""Which copies an edition has, and who can be given none."""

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
    known = _known_audiences(dataset)
    own = [("full", language) for language in context.settings.report.languages]
    owed = [(a.audience, a.language) for a in addressees(context.ledger, context.settings, period)]
    return tuple(dict.fromkeys([*own, *sorted(copy for copy in owed if copy[0] in known)]))


def unknown_banks(context: Context, dataset: Dataset, period: str) -> list[Message]:
    """A sentence for each addressee whose bank the data do not have."""
    known = _known_audiences(dataset)
    owed = addressees(context.ledger, context.settings, period)
    return [_no_such_bank(to, known) for to in owed if to.audience not in known]


def bank_readers(context: Context, dataset: Dataset, period: str) -> list[tuple[str, str, str]]:
    """Address, code and bank's name, for a person to check: a slip may hit another bank's code."""
    banks = dataset.table("banks")
    names = dict(banks[["bank", "name"]].dropna().to_numpy()) if "name" in banks else {}
    owed = addressees(context.ledger, context.settings, period)
    codes = [(to.address, to.audience.partition(":")[2]) for to in owed]
    return [(address, code, names.get(code, "")) for address, code in codes if code]


def _known_audiences(dataset: Dataset) -> set[str]:
    """A bank that only an event names would get a copy with nothing of its own."""
    tables = (t for name, t in dataset.tables.items() if "bank" in t and name != "events")
    codes = {code for table in tables for code in table["bank"].unique() if code}
    return {"full", "anonymous", *(f"bank:{code}" for code in codes)}


def _no_such_bank(to: Addressee, known: set[str]) -> Message:
    code = to.audience.removeprefix("bank:")
    codes = sorted(name.removeprefix("bank:") for name in known if name.startswith("bank:"))
    # Only another spelling is offered: a code that is merely near is another bank.
    same = [other for other in codes if other.casefold().lstrip("0") == code.casefold().lstrip("0")]
    values = {"address": to.address, "code": code}
    return Message(MISSPELT, values | {"meant": same[0]}) if same else Message(NO_BANK, values)
