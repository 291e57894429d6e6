"""The choices that the early-warning model leaves to its user."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Literal, get_args

from bankrisk.errors import require

Trend = Literal["hp", "hp_slow", "moving_average"]
TRENDS: tuple[Trend, ...] = get_args(Trend)


@dataclass(frozen=True, kw_only=True)
class EarlyWarningOptions:
    """Settings of :func:`early_warning`. Mappings are keyed by indicator."""

    method: Literal["default", "paper"] = "default"
    """``paper`` takes σ from the whole sample and changes as percent growth, and counts the
    months of an event and its aftermath as calm."""
    trend: Trend = "hp"
    """The trend of every indicator that ``trends`` does not name."""
    smoothing: float = 14_400
    """λ of the ``hp`` trend."""
    slow_smoothing: float = 129_600
    """λ of the ``hp_slow`` trend."""
    average_months: int = 36
    """The length of the ``moving_average`` trend."""
    k: Mapping[str, float] = field(default_factory=dict)
    """Signal thresholds in σ, where they differ from the paper's."""
    trends: Mapping[str, Trend] = field(default_factory=dict)
    """Trends that differ from ``trend``."""
    votes: Mapping[str, bool] = field(default_factory=dict)
    """Whether an indicator votes. The paper's five and those in ``extra`` do by default."""
    extra: Mapping[str, Literal["high", "low"]] = field(default_factory=dict)
    """Further columns to treat as indicators, each with the side on which stress lies."""
    extra_changes: tuple[str, ...] = ()
    """Those of ``extra`` that are judged by their twelve-month change."""
    weights: Mapping[str, Mapping[str, float]] = field(default_factory=dict)
    """Item weights that replace the paper's in ``liquidity_creation``, ``required_funding``,
    ``available_funding``, ``non_core_deposits`` or ``short_term_liabilities``."""
    min_months: int = 24
    """The gaps needed for a σ."""
    firm_months: int = 36
    """An indicator is at most guarded until its σ rests on this many gaps."""
    steps: tuple[float, float] = (0.5, 1.0)
    """How far beyond k, in σ, elevate and severe begin."""
    vote_share: float = 0.5
    """The model takes the highest level that this share of the available votes reach."""
    hold_months: int = 6
    """For how long the model stays guarded after the votes last reached that level."""
    window_months: int = 13
    """The months before an event in which a signal is right."""
    aftermath_months: int = 6
    """The months after an event that, with its own, are left out of the counts."""
    mu: float = 0.5
    """The weight of a miss in the loss; a false alarm has the rest."""
    min_power: float = 0.67
    """The least power that the search accepts."""
    k_grid: tuple[float, ...] = (1.0, 1.25, 1.5, 1.75, 2.0)
    """The thresholds that the search tries."""

    def __post_init__(self) -> None:
        rules = {
            'method must be "default" or "paper"': self.method in ("default", "paper"),
            f"a trend must be one of {TRENDS}": {self.trend, *self.trends.values()} <= {*TRENDS},
            "a stress side must be 'high' or 'low'": {*self.extra.values()} <= {"high", "low"},
            "extra_changes must be among extra": {*self.extra_changes} <= {*self.extra},
            "every k must be positive": all(k > 0 for k in (*self.k.values(), *self.k_grid)),
            "each smoothing must be positive": self.smoothing > 0 and self.slow_smoothing > 0,
            "min_months must be at least 3": self.min_months >= 3,
            "average_months must be at least 2": self.average_months >= 2,
            "window_months must be at least 1": self.window_months >= 1,
            "months cannot be negative": min(self.hold_months, self.aftermath_months) >= 0,
            "steps must be positive and rise": 0 < self.steps[0] < self.steps[1],
            "vote_share must be above 0 and at most 1": 0 < self.vote_share <= 1,
            "mu and min_power must lie in 0–1": 0 <= self.mu <= 1 and 0 <= self.min_power <= 1,
        }
        require(rules)
