"""The choices that the early-warning model leaves to its user."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Annotated, Literal, get_args

from annotated_types import Ge
from pydantic import SkipValidation

from bankrisk.options import Count, Options, Positive, PositiveShare, Share

Trend = Literal["hp", "hp_slow", "moving_average"]
TRENDS: tuple[Trend, ...] = get_args(Trend)


@dataclass(frozen=True, kw_only=True)
class EarlyWarningParameters(Options):
    """The options that the service's settings share."""

    trend: Trend = "hp"
    """`hp`, `hp_slow` or `moving_average`, for each indicator that sets none."""
    smoothing: Positive = 14_400
    """λ of the one-sided `hp` trend."""
    slow_smoothing: Positive = 129_600
    """λ of the one-sided `hp_slow` trend."""
    average_months: Annotated[int, Ge(2)] = 36
    """The length of the backward `moving_average` trend."""
    weights: Mapping[str, Mapping[str, float]] = field(default_factory=dict)
    """Item weights in place of the paper's, as in `{ required_funding = { other_assets = 1 } }`.
    The sets are `liquidity_creation`, `required_funding`, `available_funding`,
    `non_core_deposits` and `short_term_liabilities`."""
    min_months: Annotated[int, Ge(3)] = 24
    """The earlier gaps that an indicator needs for a σ, and so for a level."""
    firm_months: int = 36
    """An indicator is at most guarded until its σ rests on this many gaps."""
    steps: tuple[Positive, Positive] = (0.5, 1.0)
    """How far beyond k, in σ, elevate and severe begin."""
    vote_share: PositiveShare = 0.5
    """The model takes the highest level that this share of the available votes reach."""
    hold_months: Annotated[int, Ge(0)] = 6
    """For how long the model stays guarded after the votes last reached that level."""
    window_months: Count = 13
    """The months before an event in which a signal is right."""
    aftermath_months: Annotated[int, Ge(0)] = 6
    """The months after an event that, with its own, are left out of the default form's counts."""
    mu: Share = 0.5
    """The weight of a missed month in the loss; a false alarm has the rest."""
    inverse_nsfr_mu: Share | None = 0.8
    """In place of `mu` for the level of the inverse NSFR, as in the paper's Table 5."""
    min_power: Share = 0.67
    """The share of the months before events that a proposed rule must signal."""
    k_grid: tuple[Positive, ...] = (1.0, 1.25, 1.5, 1.75, 2.0)
    """The thresholds that the evaluation and `reporter calibrate` try."""

    def _rules(self) -> dict[str, bool]:
        return {"steps must rise: severe lies beyond elevate": self.steps[0] < self.steps[1]}


@dataclass(frozen=True, kw_only=True)
class EarlyWarningOptions(EarlyWarningParameters):
    """Settings of :func:`early_warning`. Mappings are keyed by indicator.

    The ``paper`` method takes σ from the whole sample and changes as percent growth, and counts
    the months of an event and its aftermath as calm.
    """

    k: Mapping[str, Positive] = field(default_factory=dict)
    """Signal thresholds in σ, where they differ from the paper's."""
    trends: Mapping[str, Trend] = field(default_factory=dict)
    """Trends that differ from ``trend``."""
    votes: Mapping[str, Annotated[bool, SkipValidation]] = field(default_factory=dict)
    """Whether an indicator votes. The paper's five and those in ``extra`` do by default."""
    extra: Mapping[str, Literal["high", "low"]] = field(default_factory=dict)
    """Further columns to treat as indicators, each with the side on which stress lies."""
    extra_changes: tuple[str, ...] = ()
    """Those of ``extra`` that are judged by their twelve-month change."""

    def _rules(self) -> dict[str, bool]:
        known = {*self.extra_changes} <= {*self.extra}
        return super()._rules() | {"extra_changes must be among extra": known}
