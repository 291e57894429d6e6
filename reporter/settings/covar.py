from typing import Literal, Self

from pydantic import Field, field_validator, model_validator

from reporter.settings.section import Method, Section, Thresholds


class CovarSettings(Section):
    """CoVaR. Quantiles, moves and shares are fractions."""

    method: Method = "default"
    """`default` works in real time; `paper` follows the publication, look-ahead and all."""
    quantile: float = Field(0.05, gt=0, lt=0.5)
    """Of the default form's VaR, CoVaR and ΔCoVaR."""
    tail_quantile: float = Field(0.01, gt=0, lt=0.5)
    """Shown beside `quantile`. The paper form uses this one alone."""
    state_variables: dict[str, Literal["level", "change", "growth"]] = Field(default_factory=dict)
    """Columns of `macro`, such as `{ vix = "level" }`. Empty: none, or the paper form's four."""
    paper_lags: int = Field(4, ge=1, le=13)
    """Weekly lags of each state variable in the paper form. The default form takes one."""
    min_weeks: int = Field(104, ge=26)
    """The weeks needed for a fit."""
    refit_months: Literal[1, 2, 3, 4, 6, 12] = 3
    """Coefficients are re-estimated every so many months, counted from January."""
    half_life_days: float = Field(15, ge=1)
    """Of the volatility of daily prices, in trading days."""
    half_life_weeks: float = Field(8, ge=1)
    """Of the volatility of a share that has only weekly prices."""
    move_cap: float = Field(0.5, gt=0)
    """The largest move that volatility counts in full."""
    median_weight: float = Field(0.1, ge=0, le=1)
    """The share of its own past median that is blended into a variance."""
    trim: float = Field(0.1, ge=0, lt=0.5)
    """The share of banks cut from each end of an equally weighted system return."""
    disagreement: float = Field(0.05, gt=0)
    """Price and capitalisation moves further apart than this mark a split or a share issue."""
    jump: float = Field(0.25, gt=0)
    """A jump: a rise of this much from one price to the next, or the fall that would undo it."""
    lone_ratio: float = Field(10, gt=0)
    """A jump this many times the other banks' median move stays out of the system's return."""
    erratic_ratio: float = Field(3, gt=1)
    """A share that swings to and fro this many times as much as the rest stays out of it too."""
    snap_back_prices: int = Field(5, ge=1)
    """A lone jump that is undone within this many prices is false."""
    false_jump_months: int = Field(6, ge=2)
    """For how many months a false jump keeps a share out."""
    thin_share: float = Field(0.6, gt=0, le=1)
    """A share is barely traded when this share of its recent prices did not move."""
    thin_months: int = Field(3, ge=1)
    """The months over which that is judged."""
    stale_days: int = Field(14, ge=1)
    """Trading has stopped when a month ends more than this many days after the last move."""
    missing_months: int = Field(3, ge=1)
    """For how long a share that stopped trading counts against the system's coverage."""
    thresholds: Thresholds = (1.25, 1.5, 2.0)
    """Guarded, elevate and severe: the system's ΔCoVaR over its past median."""
    bank_thresholds: Thresholds = (1.25, 1.5, 2.0)
    """The same for a bank's VaR."""
    min_months: int = Field(12, ge=1)
    """The past months needed for that median."""
    draws: int = Field(200, ge=0, le=10_000)
    """Bootstrap samples; 0 for no intervals or standard errors."""
    block_weeks: int = Field(4, ge=1, le=52)
    """The bootstrap draws runs of this many weeks."""
    confidence: float = Field(0.9, gt=0, lt=1)
    """Of the bootstrap interval."""
    seed: int = Field(0, ge=0)
    """Of the bootstrap, so that an edition can be reproduced."""
    significance: float = Field(0.05, gt=0, lt=1)
    """A backtest fails when its p-value is under this."""

    @field_validator("draws")
    @classmethod
    def _enough_draws(cls, draws: int) -> int:
        if 0 < draws < 20:
            raise ValueError("give at least 20 draws, or 0 for none")
        return draws

    @model_validator(mode="after")
    def _tail_is_further_out(self) -> Self:
        if self.tail_quantile > self.quantile:
            raise ValueError("tail_quantile must not be above quantile")
        return self
