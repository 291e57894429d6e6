import difflib
import re
from typing import Annotated, ClassVar, Literal

from annotated_types import Ge, MinLen
from pydantic import Field, field_validator

from bankrisk.methods.early_warning.options import EarlyWarningParameters, Trend
from bankrisk.options import PositiveShare
from reporter.settings.section import Limits, ModelSection, Section

WeightSet = Literal[
    "liquidity_creation",
    "required_funding",
    "available_funding",
    "non_core_deposits",
    "short_term_liabilities",
]
Item = Literal[
    "cash",
    "central_bank",
    "interbank_assets",
    "short_securities",
    "long_securities",
    "commercial_loans",
    "consumer_loans",
    "other_loans",
    "fixed_assets",
    "other_assets",
    "demand_deposits",
    "savings_deposits",
    "time_deposits",
    "short_borrowing",
    "other_short_liabilities",
    "long_borrowing",
    "other_long_liabilities",
    "equity",
    "loans",
    "deposits",
    "liquid_assets",
]
# Levels are judged on two decimals, so a threshold has no more.
Sigmas = Annotated[float, Field(gt=0, le=10, multiple_of=0.01)]

# Named here because importing the library's list would load pandas.
CANDIDATES = (
    "ldr_change",
    "funding_gap_change",
    "liquidity_creation_change",
    "inverse_nsfr_change",
    "short_term_liquidity",
    "ldr",
    "funding_gap",
    "liquidity_creation",
    "inverse_nsfr",
    "liquid_to_deposits",
    "liquid_to_non_core",
    "deposit_spread",
    "overnight_spread",
    "overnight_range",
    "three_month_spread",
    "interbank_volume",
    "rtgs_balance",
    "rtgs_turnover",
    "queue",
)


class IndicatorSettings(Section):
    """One of the paper's indicators, or an input column that you add as one."""

    k: Sigmas | None = None
    """The signal threshold in σ. By default the paper's, and 1.5 for your own."""
    trend: Trend | None = None
    """Its trend, if not the model's."""
    vote: bool | None = None
    """Whether it counts towards the level. The paper's five and your own do by default."""
    stress: Literal["high", "low"] | None = None
    """For your own indicator, and required: the side on which stress lies."""
    column: str | None = None
    """For your own indicator: its input column, if that is not its name."""
    table: Literal["system", "balance_sheets", "macro", "payments"] | None = None
    """For your own indicator: the column's table, if several have it."""
    change: bool | None = None
    """For your own indicator: judge the column's twelve-month change, not its level."""


class EarlyWarningSettings(ModelSection, EarlyWarningParameters):
    """The early-warning indicators."""

    banks: bool = True
    """Whether to judge each bank as well as the system."""
    min_reporting: PositiveShare = 0.5
    """No system ratio is formed in a month when the banks that reported hold a smaller share."""
    annex_charts: int = Field(3, ge=0, le=18)
    """How many of the candidates without a vote the bulletin charts, the most stressed first."""
    indicators: dict[str, IndicatorSettings] = Field(default_factory=dict)

    limits: ClassVar[Limits] = {
        "firm_months": Annotated[int, Ge(0)],
        "steps": tuple[Sigmas, Sigmas],
        "k_grid": Annotated[tuple[Sigmas, ...], MinLen(1)],
        "weights": dict[WeightSet, dict[Item, float]],
    }

    @field_validator("indicators")
    @classmethod
    def _known_or_defined(cls, named: dict[str, IndicatorSettings]) -> dict[str, IndicatorSettings]:
        for name, own in named.items():
            defines = (own.stress, own.column, own.table, own.change) != (None,) * 4
            if name in CANDIDATES and defines:
                raise ValueError(
                    f'"{name}" is one of the paper\'s indicators and takes only k, trend and '
                    "vote. Give your own another name"
                )
            if not re.fullmatch(r"[\w-]+", name):
                raise ValueError(f'name "{name}" with letters, digits and _ only, and set column')
            if name not in CANDIDATES and own.stress is None:
                close = difflib.get_close_matches(name, CANDIDATES, n=1)
                raise ValueError(
                    f'"{name}" is not one of the paper\'s indicators'
                    + (f' (did you mean "{close[0]}"?)' if close else "")
                    + '. To add a column as one, set stress = "high" or "low"'
                )
        return named

    def _rules(self) -> dict[str, bool]:
        votes = dict.fromkeys(CANDIDATES[:5], True)
        for name, own in self.indicators.items():
            votes[name] = votes.get(name, name not in CANDIDATES) if own.vote is None else own.vote
        return super()._rules() | {"at least one indicator must vote": any(votes.values())}
