"""How a result table and its columns are declared, and the columns that many tables share."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from fnmatch import fnmatchcase

from reporter.analysis.disclosure import ALWAYS, NEVER, Rule
from reporter.messages import N_


@dataclass(frozen=True)
class Format:
    """How a value is printed, in every output."""

    kind: str
    """One of the kinds of column in ``docs/templates.md``."""
    decimals: int = 0
    suffix: str = ""
    """A symbol printed after the number, such as "σ"."""

    @property
    def percent(self) -> bool:
        return self.kind in ("percent", "chance", "change", "ratio")

    @property
    def numeric(self) -> bool:
        return self.kind in ("number", "signed", "count", "amount", "mixed") or self.percent


def number(decimals: int, suffix: str = "") -> Format:
    return Format("number", decimals, suffix)


def percent(decimals: int) -> Format:
    """For a fraction."""
    return Format("percent", decimals)


NUMBER, PERCENT, COUNT, AMOUNT = number(2), percent(1), Format("count"), Format("amount")
CHANCE = Format("chance", 1)
RATIO = Format("ratio", 1)
"""A fraction whose base may be next to nothing."""
MIXED = Format("mixed", 2)
"""Numbers of several units in one column: each takes the decimals that suit its size."""
TEXT, FLAG, MONTH, DAY = Format("text"), Format("flag"), Format("month"), Format("day")
BANK, LEVEL = Format("bank"), Format("level")
CODE = Format("label")
"""A coded value, printed in its column's ``words``. A user's own name is printed as it is."""
NOTE = Format("note")
"""An ``N_`` sentence."""


@dataclass(frozen=True)
class Column:
    label: str
    format: Format = NUMBER
    disclose: Rule = NEVER
    """Where a restricted copy shows it. Elsewhere it is blank."""
    words: Mapping[str, str] = field(default_factory=dict, hash=False)
    """For each coded value."""
    meaning: str = ""
    """What an indicator's number is, where its label names only what it is about."""


Columns = Mapping[str, Column]
"""By name. A key such as ``phi_*`` stands for columns that depend on the settings."""


def find(columns: Columns, name: str) -> Column | None:
    if name in columns:
        return columns[name]
    return next((column for key, column in columns.items() if fnmatchcase(name, key)), None)


SHARED_COLUMNS = {
    "period": Column(N_("Month"), MONTH, ALWAYS),
    "date": Column(N_("Date"), DAY, ALWAYS),
    "bank": Column(N_("Bank"), BANK, ALWAYS),
    "group": Column(N_("Group"), TEXT, ALWAYS),
    "event": Column(N_("Event"), TEXT, ALWAYS),
    "level": Column(N_("Level"), LEVEL, ALWAYS),
    "note": Column(N_("Note"), NOTE, ALWAYS),
}


def shared(*names: str) -> dict[str, Column]:
    return {name: SHARED_COLUMNS[name] for name in names}


@dataclass(frozen=True)
class Table:
    """A flat frame of str, float, int, bool and datetime64, with months as YYYY-MM text.

    Redaction finds a bank only by its code in a column ``bank`` or ``*_bank``, a group only in
    ``group`` and an event only in ``event``. A column that is not declared is in the CSV file, and
    in no restricted copy.
    """

    name: str
    title: str
    """Of its sheet in the workbook of tables and its section in the console; blank for neither."""
    columns: Columns
    for_supervisors: tuple[str, ...] = ()
    """The columns that explain a bank's colour. With any, it has a sheet in every workbook."""
    rows: Rule = ALWAYS
    """Which rows a restricted copy keeps, where being there at all says something."""
    fixed: tuple[str, ...] = ()
    """The first columns of a CSV file that is written even when the model did not run."""

    def column(self, name: str) -> Column | None:
        return find(self.columns, name)
