import re
from typing import Literal

from pydantic import Field, PositiveFloat, PositiveInt, field_validator

from reporter.settings.section import Section

Unit = Literal["one", "thousand", "million", "billion", "trillion"]
DateOrder = Literal["dmy", "mdy", "ymd"]
TableName = Literal[
    "banks",
    "balance_sheets",
    "system",
    "positions",
    "instruments",
    "scenarios",
    "exposures",
    "macro",
    "prices",
    "payments",
    "payment_components",
    "transactions",
    "events",
]
# A label may itself hold a pair of brackets.
_TERM = re.compile(r"\s*([-+−]?)\s*(?:\[((?:[^\[\]]|\[[^\[\]]*\])+)\]|([^\W\d]\w*))\s*")


def _terms(formula: str) -> list[tuple[int, str]]:
    terms: list[tuple[int, str]] = []
    at = 0
    while at < len(formula) or not terms:
        term = _TERM.match(formula, at)
        if not term or (terms and not term[1]) or not re.search(r"[^\W_]", term[0]):
            raise ValueError(f'"{formula}" is not a sum such as "[Bonds] + [Bills] - [Pledged]"')
        terms.append((1 if term[1] in ("", "+") else -1, term[2] or term[3]))
        at = term.end()
    return terms


class IntakeSettings(Section):
    """Reading and checking input files."""

    vocabulary: dict[str, tuple[str, ...]] = Field(default_factory=dict)
    """Further words for a column in all files, such as `{ loans = ["Pembiayaan"] }`."""
    max_file_mb: PositiveFloat = 2000
    """The largest tidy CSV or Parquet file. Payment logs have no limit."""
    max_unpacked_mb: PositiveFloat = 400
    """The largest file in any other form; a workbook is measured unpacked."""
    max_rows: PositiveInt = 50_000_000
    """The most rows in a file or sheet."""
    max_columns: PositiveInt = 20_000
    """The most columns in a file or sheet."""
    max_cells: PositiveInt = 20_000_000
    """The most cells in the rows and columns in use, unless the file is tidy CSV or Parquet."""
    max_sheets: PositiveInt = 1000
    """The most sheets in a workbook."""
    balance_tolerance: PositiveFloat = 0.01
    """The share by which the two sides of a return, or a total and its parts, may differ."""
    slip_factor: float = Field(300, gt=1)
    """A size that changes this many times in one step is queried as a slip of unit."""
    large_fall: float = Field(0.2, gt=0, lt=1)
    """A fall in deposits by this share in one step is queried, and kept."""
    price_jump: float = Field(1.5, gt=1)
    """A price that changes this many times in one step is examined as a false jump."""
    fraction_below: PositiveFloat = 0.25
    """A rate whose first three figures are all smaller than this is queried as a fraction."""
    faults_per_month: PositiveInt = 3
    """Faults of one kind that an edition names for one table and month; the rest are counted."""


class Source(Section):
    """How to read files whose form does not settle it. `reporter check` drafts these entries."""

    file: str = Field(min_length=1)
    """A path under `data/`, in any case; `*` matches any text. It also matches uploads."""
    sheet: str = ""
    """Read only the sheets of this name; `*` matches any text."""
    block: str = ""
    """Read only the table of this title, such as `Table 1.1.*`; `#2` is the second on its sheet."""
    skip: bool = False
    """Leave the file, the sheet or the block unread."""
    table: TableName | None = None
    """The table that it feeds, where its name does not say."""
    columns: dict[str, str] = Field(default_factory=dict)
    """Labels in the file and what they are, such as `{ Rate = "policy_rate" }`; `""` omits one."""
    derive: dict[str, str] = Field(default_factory=dict)
    """Series made by adding and subtracting labels, such as `{ loans = "[Firms] + [Homes]" }`."""
    other_columns: bool = True
    """Keep the series that neither `columns` nor the vocabulary knows."""
    where: dict[str, str] = Field(default_factory=dict)
    """Read only the rows that hold these texts, such as `{ Country = "Indonesia" }`."""
    bank: str = ""
    """The bank, for a file that has no bank column."""
    date: str = ""
    """The month or day, such as `"2024-06"`, for a file that has no dates."""
    as_of: Literal["opening", "closing"] | None = None
    """A figure dated the 1st is for the month before (`opening`) or for that month (`closing`)."""
    currency: str = ""
    """The currency, for positions that have no currency column."""
    series: str = ""
    """What the figures are, for a file of one series or with a column for each bank."""
    unit: Unit | None = None
    """The unit of its amounts, which are converted to `data.unit`."""
    scale: dict[str, float] = Field(default_factory=dict)
    """Multiply a series as it is read, such as `{ car = 100 }` for fractions."""
    locale: str = ""
    """Such as `id` or `en_US`: gives `decimal` and `date_order` where those are not set."""
    decimal: Literal[".", ","] | None = None
    """The decimal mark of figures that are stored as text."""
    date_order: DateOrder | None = None
    """How to read dates such as 01/02/2024: `dmy`, `mdy` or `ymd`."""
    encoding: str = ""
    """Of a text file that is neither Unicode nor Western European, such as `cp1251`."""

    @property
    def sums(self) -> dict[str, list[tuple[int, str]]]:
        """The sign and the label of each term of each series under `derive`."""
        return {name: _terms(formula) for name, formula in self.derive.items()}

    @field_validator("derive")
    @classmethod
    def _sums_of_labels(cls, derive: dict[str, str]) -> dict[str, str]:
        for name, formula in derive.items():
            keys = ("date", "bank", "instrument", "currency", "period", "since", "closed", "end")
            if name in keys or not re.fullmatch(r"[^\W_]\w*", name):
                raise ValueError(
                    f'"{name}" cannot name a series; write one such as long_securities'
                )
            _terms(formula)
        return derive

    @field_validator("locale")
    @classmethod
    def _known_locale(cls, name: str) -> str:
        from babel import Locale, UnknownLocaleError

        try:
            return name and str(Locale.parse(name.replace("-", "_")))
        except (ValueError, UnknownLocaleError):
            raise ValueError(f'"{name}" is not a locale such as "id" or "en_US"') from None

    @field_validator("encoding")
    @classmethod
    def _known_encoding(cls, name: str) -> str:
        try:
            "a".encode(name or "utf-8")
        except LookupError:
            raise ValueError(f'"{name}" is not an encoding such as "cp1251"') from None
        return name
