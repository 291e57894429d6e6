"""The choices that a CoVaR run leaves open."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Literal, get_args

from bankrisk.errors import require
from bankrisk.levels import rising

Transform = Literal["level", "change", "growth"]
PAPER_VARIABLES = ("market_index", "inflation", "policy_rate", "m2")


@dataclass(frozen=True, kw_only=True)
class CovarOptions:
    """Options of ``covar``. Quantiles, moves and shares are fractions."""

    method: Literal["default", "paper"] = "default"
    """``default`` forecasts in real time; ``paper`` fits the whole sample at ``tail_quantile``."""
    quantile: float = 0.05
    """Of the default form's VaR, CoVaR and ΔCoVaR."""
    tail_quantile: float = 0.01
    """Shown beside ``quantile``; the paper form uses this one alone."""
    state_variables: Mapping[str, Transform] = field(default_factory=dict)
    """Columns of ``state`` and how each enters. Empty: none, or in the paper form its four."""
    paper_lags: int = 4
    """Weekly lags of each state variable in the paper form. The default form takes one."""
    min_weeks: int = 104
    """The weeks needed for a fit."""
    refit_months: int = 3
    """Coefficients are re-estimated every so many months, counted from January."""
    half_life_days: float = 15
    """Of the volatility of daily prices, in trading days."""
    half_life_weeks: float = 8
    """Of the volatility of a share that has only weekly prices."""
    move_cap: float = 0.5
    """The largest move that volatility counts in full."""
    median_weight: float = 0.1
    """The share of its own past median that is blended into a variance."""
    trim: float = 0.1
    """The share of banks cut from each end of an equally weighted system return."""
    disagreement: float = 0.05
    """Price and capitalisation moves further apart than this mark a split or a share issue."""
    jump: float = 0.25
    """A jump: a rise of this much from one price to the next, or the fall that would undo it."""
    lone_ratio: float = 10
    """A jump is lone when it is this many times the other banks' median move."""
    erratic_ratio: float = 3
    """A share that swings to and fro this many times as much as the rest leaves the system."""
    snap_back_prices: int = 5
    """A lone jump that is undone within this many prices is false."""
    false_jump_months: int = 6
    """For how many months a false jump keeps a share out."""
    thin_share: float = 0.6
    """A share is barely traded when this share of its recent prices did not move."""
    thin_months: int = 3
    """The months over which that is judged."""
    stale_days: int = 14
    """Trading has stopped when a month ends more than this many days after the last move."""
    thresholds: tuple[float, float, float] = (1.25, 1.5, 2.0)
    """Guarded, elevate and severe: the system's ΔCoVaR over its past median."""
    bank_thresholds: tuple[float, float, float] = (1.25, 1.5, 2.0)
    """The same for a bank's VaR."""
    min_months: int = 12
    """The past months needed for that median."""
    draws: int = 200
    """Bootstrap samples; 0 for no intervals or standard errors."""
    block_weeks: int = 4
    """The bootstrap draws runs of this many weeks."""
    confidence: float = 0.9
    """Of the bootstrap interval."""
    seed: int = 0
    """Of the bootstrap."""

    def __post_init__(self) -> None:
        counts = (
            *("paper_lags", "min_weeks", "refit_months", "snap_back_prices", "false_jump_months"),
            *("thin_months", "stale_days", "min_months", "block_weeks"),
        )
        sizes = (
            "half_life_days",
            "half_life_weeks",
            "move_cap",
            "disagreement",
            "jump",
            "lone_ratio",
            "erratic_ratio",
        )
        rules = {
            'method must be "default" or "paper"': self.method in ("default", "paper"),
            "0 < tail_quantile <= quantile < 0.5 must hold": (
                0 < self.tail_quantile <= self.quantile < 0.5
            ),
            'a state variable enters as "level", "change" or "growth"': (
                set(self.state_variables.values()) <= set(get_args(Transform))
            ),
            "trim must be at least 0 and under 0.5": 0 <= self.trim < 0.5,
            "median_weight must lie between 0 and 1": 0 <= self.median_weight <= 1,
            "thin_share must be above 0 and at most 1": 0 < self.thin_share <= 1,
            "confidence must lie between 0 and 1": 0 < self.confidence < 1,
            "draws must be 0, or at least 20": self.draws == 0 or self.draws >= 20,
            "thresholds must rise": rising(self.thresholds) and rising(self.bank_thresholds),
            **{f"{name} must be at least 1": getattr(self, name) >= 1 for name in counts},
            **{f"{name} must be above 0": getattr(self, name) > 0 for name in sizes},
        }
        require(rules)
