import difflib
import re
from typing import Annotated, Literal, Self

from pydantic import Field, PositiveFloat, field_validator, model_validator

from reporter.settings.section import Method, Section

Trend = Literal["hp", "hp_slow", "moving_average"]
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


class EarlyWarningSettings(Section):
    """The early-warning indicators."""

    method: Method = "default"
    """`default` works in real time; `paper` follows the publication, look-ahead and all."""
    trend: Trend = "hp"
    """`hp`, `hp_slow` or `moving_average`, for each indicator that sets none."""
    smoothing: PositiveFloat = 14_400
    """λ of the one-sided `hp` trend."""
    slow_smoothing: PositiveFloat = 129_600
    """λ of the one-sided `hp_slow` trend."""
    average_months: int = Field(36, ge=2)
    """The length of the backward `moving_average` trend."""
    min_months: int = Field(24, ge=3)
    """The earlier gaps that an indicator needs for a σ, and so for a level."""
    firm_months: int = Field(36, ge=0)
    """An indicator is at most guarded until its σ rests on this many gaps."""
    steps: tuple[Sigmas, Sigmas] = (0.5, 1.0)
    """How far beyond k, in σ, elevate and severe begin."""
    vote_share: float = Field(0.5, gt=0, le=1)
    """The model takes the highest level that this share of the available votes reach."""
    hold_months: int = Field(6, ge=0)
    """For how long the model stays guarded after the votes last reached that level."""
    banks: bool = True
    """Whether to judge each bank as well as the system."""
    min_reporting: float = Field(0.5, gt=0, le=1)
    """No system ratio is formed in a month when the banks that reported hold a smaller share."""
    window_months: int = Field(13, ge=1)
    """The months before an event in which a signal is right."""
    aftermath_months: int = Field(6, ge=0)
    """The months after an event that, with its own, are left out of the default form's counts."""
    mu: float = Field(0.5, ge=0, le=1)
    """The weight of a missed month in the loss; a false alarm has the rest."""
    min_power: float = Field(0.67, ge=0, le=1)
    """The share of the months before events that a proposed rule must signal."""
    k_grid: tuple[Sigmas, ...] = Field((1.0, 1.25, 1.5, 1.75, 2.0), min_length=1)
    """The thresholds that the evaluation and `reporter calibrate` try."""
    annex_charts: int = Field(3, ge=0, le=18)
    """How many of the candidates without a vote the bulletin charts, the most stressed first."""
    weights: dict[WeightSet, dict[Item, float]] = Field(default_factory=dict)
    """Item weights in place of the paper's, as in `{ required_funding = { other_assets = 1 } }`.
    The sets are `liquidity_creation`, `required_funding`, `available_funding`,
    `non_core_deposits` and `short_term_liabilities`."""
    indicators: dict[str, IndicatorSettings] = Field(default_factory=dict)

    @field_validator("steps")
    @classmethod
    def _rising(cls, steps: tuple[float, float]) -> tuple[float, float]:
        if steps[0] >= steps[1]:
            raise ValueError("severe must begin further out than elevate")
        return steps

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

    @model_validator(mode="after")
    def _someone_votes(self) -> Self:
        votes = dict.fromkeys(CANDIDATES[:5], True)
        for name, own in self.indicators.items():
            votes[name] = votes.get(name, name not in CANDIDATES) if own.vote is None else own.vote
        if not any(votes.values()):
            raise ValueError("at least one indicator must vote")
        return self
