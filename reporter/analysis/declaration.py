"""All that the service knows of a model."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from enum import Enum
from typing import TypedDict

from reporter.analysis.calibration.proposal import Proposal
from reporter.analysis.columns import SHARED_COLUMNS, Column, Columns, Table, find
from reporter.analysis.disclosure import Reader
from reporter.analysis.inputs import Inputs
from reporter.analysis.result import ModelResult
from reporter.analysis.view import ModelView
from reporter.messages import Message
from reporter.settings import Settings
from reporter.settings.section import Section


class Role(Enum):
    """What a model's level says, and so how far it can raise a bank and the overall level."""

    PRESSURE = "pressure"
    """Money is leaving."""
    VULNERABILITY = "vulnerability"
    """It would hurt if money left."""
    LIMIT = "limit"
    """A vulnerability that the unit has defined, with the levels that it has chosen."""
    FORECAST = "forecast"
    """Trouble has followed such signals before."""
    MARKET = "market"
    """Share prices show strain in the system; one bank's swings are too frequent to act on."""


# For a bank, and for the overall level. Severe needs pressure, unless a unit's own limit says so.
_CEILINGS = {
    Role.PRESSURE: ("severe", "severe"),
    Role.VULNERABILITY: ("guarded", "elevate"),
    Role.LIMIT: ("severe", "severe"),
    Role.FORECAST: ("normal", "guarded"),
    Role.MARKET: ("normal", "severe"),
}


class NoFacts(TypedDict):
    pass


@dataclass(frozen=True, kw_only=True)
class Model:
    """All its words are ``N_`` English. Its template is ``bulletin/models/NAME.html``."""

    name: str
    title: str
    needs: str
    """One line saying what input it needs."""
    role: Role
    bank_ceiling: str = ""
    """The highest level that it can give a bank by itself; blank for that of its role."""
    overall_ceiling: str = ""
    harsh: bool = False
    """Sound banks may fail it narrowly. While its ceiling is guarded, it colours a bank only where
    it finds it severe, or elevate and under pressure."""
    settings: type[Section] = Section
    """Its table in ``reporter.toml``."""
    configure: Callable[["Model", Settings], "Model | None"] = lambda model, settings: model
    """The model as an edition's settings make it; ``None`` if they switch it off."""
    reads: tuple[str, ...]
    """Its input tables; an unreadable file in one of them holds it up."""
    run: Callable[[Inputs], ModelResult]
    calibrate: Callable[[Inputs], Proposal | None] | None = None
    system_measure: Column
    """What the ``value`` of the system's level is."""
    bank_measure: Column | None = None
    indicators: Columns = field(default_factory=dict)
    bank_indicators: Columns = field(default_factory=dict)
    """For those whose ``value`` is another measure in a bank's row than in the system's."""
    tables: tuple[Table, ...] = ()
    impact_table: str = ""
    """A table of ``bank, impact, affected_bank`` that orders the watchlist, largest first."""
    facts: type = NoFacts
    """A ``TypedDict`` that is stored with the edition. Each field is ``Annotated`` with a rule of
    ``disclosure.py``, or is such a record itself; a restricted copy gets ``None`` for any other."""
    disclosed_caveat: Callable[[Message, Reader], Message] = lambda caveat, reader: caveat
    """For caveats that name something, such as an instrument, that only a few banks may have."""
    view: type[ModelView] = ModelView
    """What its template is given as ``m``."""
    words: Mapping[str, str] = field(default_factory=dict)
    """For the coded values of its facts."""

    def __post_init__(self) -> None:
        bank, overall = _CEILINGS[self.role]
        object.__setattr__(self, "bank_ceiling", self.bank_ceiling or bank)
        object.__setattr__(self, "overall_ceiling", self.overall_ceiling or overall)

    @property
    def decides(self) -> bool:
        """Whether it judges banks, and does more than signal."""
        return self.bank_measure is not None and self.role not in (Role.FORECAST, Role.MARKET)

    def table(self, name: str) -> Table | None:
        return next((table for table in self.tables if table.name == name), None)

    def measure(self, indicator: str = "", of_bank: bool = False) -> Column:
        """What the ``value`` of a row of levels is. A user's own indicator goes by its name."""
        if of_bank and indicator in self.bank_indicators:
            return self.bank_indicators[indicator]
        if indicator:
            column = find(self.indicators, indicator) or Column(indicator)
            return replace(column, label=column.label or indicator)
        return (self.bank_measure if of_bank else None) or self.system_measure

    def label(self, name: str) -> str:
        """The first word for an indicator, a column or a code, else the name itself.

        A column and a code may share a name, so ask the ``Column`` wherever it is known.
        """
        tables = [self.indicators, *(table.columns for table in self.tables)]
        labels = (columns[name].label for columns in tables if name in columns)
        other = SHARED_COLUMNS[name].label if name in SHARED_COLUMNS else name
        return next(labels, None) or self.codes().get(name, other)

    def codes(self) -> dict[str, str]:
        """The words for all its coded values."""
        columns = (column for table in self.tables for column in table.columns.values())
        return {code: word for c in columns for code, word in c.words.items()} | dict(self.words)
