"""Everything that an edition says, before any of it is worded."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property

import pandas as pd

from bankrisk.levels import RANKS
from reporter.analysis.declaration import Model
from reporter.analysis.plausibility.doubt import Doubt
from reporter.analysis.result import ModelResult
from reporter.intake.dataset import Fault, SourceFile
from reporter.long_columns import equals


@dataclass(frozen=True)
class Override:
    """A person's level in place of a computed one. ``model`` may be "overall"."""

    period: str
    model: str
    level: str
    reason: str
    bank: str = ""
    author: str = ""
    computed: str = ""
    """The computed level that its author saw. Blank if an earlier release recorded it."""

    def lapses(self, computed: str) -> bool:
        """Whether it would hide what its author did not see: a worse level, or the loss of one."""
        if not self.computed:
            return False
        if computed == "no_data":
            return RANKS[self.level] < RANKS[self.computed]
        return RANKS[computed] > max(RANKS[self.computed], RANKS[self.level])


def standing_overrides(
    levels: pd.DataFrame, overrides: tuple[Override, ...]
) -> tuple[Override, ...]:
    """Those that have not lapsed against the ``computed`` levels."""
    rows = levels[
        levels["period"].isin([o.period for o in overrides]) & (levels["indicator"] == "")
    ]
    computed = {
        tuple(row[:3]): row[3] for row in rows[["period", "model", "bank", "computed"]].to_numpy()
    }
    return tuple(
        o for o in overrides if not o.lapses(computed.get((o.period, o.model, o.bank), o.computed))
    )


@dataclass(frozen=True)
class Overall:
    level: str
    previous: str
    """Last month's level; ``no_data`` in the first month."""
    drivers: tuple[str, ...]
    """The models at that level."""
    raised: int
    """Breadth: how many of the ``judged`` models are above normal."""
    judged: int
    missing: tuple[str, ...]
    """Models that usually have a level and have none: the level is then "at least"."""
    provisional: bool


@dataclass(frozen=True)
class Analysis:
    period: str
    models: Mapping[str, Model]
    """The declarations that the results are read by."""
    results: Mapping[str, ModelResult]
    """Every model, in the bulletin's order, whatever its status."""
    levels: pd.DataFrame
    """All models' rows and ``overall``'s, after overrides: ``LEVEL_COLUMNS``, then ``computed``
    (the level before an override) and ``driver`` (a model's name, on ``overall`` rows)."""
    overall: Overall
    banks: pd.DataFrame
    """``bank, name, group, systemic, share, closed``: every bank ever seen; ``closed`` is bool."""
    watchlist: pd.DataFrame
    """In order: ``bank, level, previous, last_level, driver, note, change, months_listed,
    share, impact, affected_bank, on_signals``. ``change`` is "entered", "stayed" or "left";
    ``last_level`` is the last that was not ``no_data``; ``on_signals`` marks a bank that is
    guarded only by a model that can take it no higher."""
    groups: pd.DataFrame
    """``group, banks, share, largest, normal, guarded, elevate, severe, no_data``: open banks,
    their share of the system, the largest one's share of the group, and counts by level."""
    events: pd.DataFrame
    """``period, end, event, bank``, with months as text; "" for a blank."""
    freshness: pd.DataFrame
    """``table, first, last, rows, frequency, current``: dates as text, ``current`` as bool."""
    faults: tuple[Fault, ...]
    files: tuple[SourceFile, ...]
    overrides: tuple[Override, ...] = ()
    peers: pd.DataFrame = field(default_factory=pd.DataFrame)
    """Filled for each audience by ``copy_for``: ``model, indicator, value, level`` of the reader's
    own bank this month (else NaN and ""), then of all other banks ``banks``, the quartiles
    ``lower, median, upper`` and the counts ``normal, guarded, elevate, severe, no_data``."""
    members: pd.DataFrame = field(default_factory=pd.DataFrame)
    """``period, bank, group, size`` of each month's open banks. Only redaction reads it."""
    doubts: tuple[Doubt, ...] = ()
    """About the edition's month: those that hold it first, then the gravest."""
    track_record: pd.DataFrame = field(default_factory=pd.DataFrame)
    track_record_summary: pd.DataFrame = field(default_factory=pd.DataFrame)
    """As ``edition_tables.py`` declares them. An edition of the first release has neither."""
    key_figures: pd.DataFrame = field(default_factory=pd.DataFrame)
    """See ``key_figures.py``. An edition of the first release has none."""

    @cached_property
    def system_levels(self) -> pd.DataFrame:
        return self.levels[equals(self.levels["bank"], "")]
