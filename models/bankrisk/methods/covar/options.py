"""The choices that a CoVaR run leaves open."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Annotated, Literal

from annotated_types import Ge, Gt, Lt
from pydantic import AfterValidator

from bankrisk.errors import require
from bankrisk.options import Count, Fraction, Options, Positive, PositiveShare, Share, Thresholds

Transform = Literal["level", "change", "growth"]
PAPER_VARIABLES = ("market_index", "inflation", "policy_rate", "m2")
Quantile = Annotated[float, Gt(0), Lt(0.5)]


def _enough_draws(draws: int) -> int:
    require({"give at least 20 draws, or 0 for none": draws == 0 or draws >= 20})
    return draws


@dataclass(frozen=True, kw_only=True)
class CovarOptions(Options):
    """Options of ``covar``. Quantiles, moves and shares are fractions."""

    quantile: Quantile = 0.05
    """Of the default form's VaR, CoVaR and ΔCoVaR."""
    tail_quantile: Quantile = 0.01
    """Shown beside `quantile`. The paper form uses this one alone."""
    state_variables: Mapping[str, Transform] = field(default_factory=dict)
    """Columns of `macro` (the library's `state`), such as `{ vix = "level" }`. Empty: none, or
    the paper form's four."""
    paper_lags: Count = 4
    """Weekly lags of each state variable in the paper form. The default form takes one."""
    min_weeks: Count = 104
    """The weeks needed for a fit."""
    refit_months: Count = 3
    """Coefficients are re-estimated every so many months, counted from January."""
    half_life_days: Positive = 15
    """Of the volatility of daily prices, in trading days."""
    half_life_weeks: Positive = 8
    """Of the volatility of a share that has only weekly prices."""
    move_cap: Positive = 0.5
    """The largest move that volatility counts in full."""
    median_weight: Share = 0.1
    """The share of its own past median that is blended into a variance."""
    trim: Annotated[float, Ge(0), Lt(0.5)] = 0.1
    """The share of banks cut from each end of an equally weighted system return."""
    disagreement: Positive = 0.05
    """Price and capitalisation moves further apart than this mark a split or a share issue."""
    jump: Positive = 0.25
    """A jump: a rise of this much from one price to the next, or the fall that would undo it."""
    lone_ratio: Positive = 10
    """A jump this many times the other banks' median move stays out of the system's return."""
    erratic_ratio: Positive = 3
    """A share that swings to and fro this many times as much as the rest stays out of it too."""
    snap_back_prices: Count = 5
    """A lone jump that is undone within this many prices is false."""
    false_jump_months: Count = 6
    """For how many months a false jump keeps a share out."""
    thin_share: PositiveShare = 0.6
    """A share is barely traded when this share of its recent prices did not move."""
    thin_months: Count = 3
    """The months over which that is judged."""
    stale_days: Count = 14
    """Trading has stopped when a month ends more than this many days after the last move."""
    thresholds: Thresholds = (1.25, 1.5, 2.0)
    """Guarded, elevate and severe: the system's ΔCoVaR over its past median."""
    bank_thresholds: Thresholds = (1.25, 1.5, 2.0)
    """The same for a bank's VaR."""
    min_months: Count = 12
    """The past months needed for that median."""
    draws: Annotated[int, AfterValidator(_enough_draws)] = 200
    """Bootstrap samples; 0 for no intervals or standard errors."""
    block_weeks: Count = 4
    """The bootstrap draws runs of this many weeks."""
    confidence: Fraction = 0.9
    """Of the bootstrap interval."""
    seed: int = 0
    """Of the bootstrap, so that an edition can be reproduced."""

    def _rules(self) -> dict[str, bool]:
        return {"tail_quantile must not be above quantile": self.tail_quantile <= self.quantile}
