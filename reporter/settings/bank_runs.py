import datetime as dt
from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from reporter.settings.section import Method, Section, Thresholds

Fraction = Annotated[float, Field(gt=0, lt=1)]


class BankRunsSettings(Section):
    """Bank-run detection. Falls, shares and probabilities are fractions: 0.02 is 2%."""

    method: Method = "default"
    """`default` works in real time; `paper` follows the publication, look-ahead and all."""
    min_months: int = Field(24, ge=12)
    """The monthly growth rates that a bank needs for parameters of its own."""
    window_months: int = 120
    """The most recent months on which the default form is estimated."""
    min_peers: int = Field(3, ge=1)
    """The established banks that a group needs to lend a young bank parameters; else all lend."""
    seasons: bool = True
    """Clear growth of its calendar pattern and of the moving holiday."""
    holiday: Literal["idul_fitri", "lunar_new_year", "easter", "none"] = "idul_fitri"
    """The moving holiday. It has no effect on a bank whose deposits do not follow it."""
    holiday_dates: tuple[dt.date, ...] = ()
    """The dates of another moving holiday, one a year, in place of `holiday`."""
    daily: bool = True
    """Also filter daily deposits, for banks that file them. Default form only."""
    min_days: int = Field(120, ge=20)
    """The daily growth rates that a bank needs for the daily filter."""
    window_days: int = 750
    """The most recent reporting days on which the daily filter is estimated."""
    degrees_of_freedom: float = Field(5.0, ge=2)
    """Of the Student-t errors; fewer make one spike count for less."""
    run_depth: float = Field(3.0, ge=2)
    """The prior for how many scales the run state lies below the bank's usual growth."""
    run_width: float = Field(1.2, ge=1)
    """The run state's scale over the calm state's."""
    entry: Fraction = 0.006
    """The prior chance that a run starts in a month. Higher catches more, and misleads more."""
    stay: Fraction = 0.65
    """The prior chance that a run goes on for another period."""
    inflow_sigmas: float = Field(3.0, ge=1)
    """An inflow of this many scales may leave in the next period without counting as outflow."""
    max_lag: int = Field(3, ge=1, le=12)
    """The paper form's longest autoregression."""
    lag_criterion: Literal["aic", "sbc", "fixed"] = "aic"
    """How the paper form chooses each bank's lag: `aic`, `sbc`, or `fixed` at `max_lag`."""
    paper_probability: Literal["filtered", "smoothed"] = "filtered"
    """The probability on which the paper form signals: `filtered` or `smoothed`."""
    covariates: tuple[str, ...] = ()
    """Columns of `balance_sheets` or `macro` that move the paper form's transitions, by probit."""
    signal_probability: Fraction = 0.5
    """The run probability that makes a signal."""
    signal_fall: Fraction = 0.02
    """The fall in deposits that a signal also needs, in the default form."""
    guarded_fall: Fraction = 0.20
    """A fall that makes a bank guarded even without a signal."""
    elevate_fall: Fraction = 0.10
    """A fall that makes a signal elevate."""
    repeat_months: int = Field(3, ge=2)
    """A second signal within this many months is elevate."""
    severe_fall: Fraction = 0.25
    """A fall that makes a signal severe."""
    severe_two_month_fall: Fraction = 0.15
    """The loss that makes signals in two months running severe."""
    replaced_share: float = Field(0.9, ge=0)
    """A first signal is only guarded if new `long_borrowing` covers this share of the fall, as
    when deposits are reclassified. 0 switches this off."""
    system_thresholds: Thresholds = (0.02, 0.05, 0.15)
    """Guarded, elevate and severe, on the deposit share of banks at elevate or worse."""
    breadth_share: Fraction = 0.05
    """The system is at least guarded when this share of banks, and `breadth_banks`, signal."""
    breadth_banks: int = Field(3, ge=1)
    """The fewest banks whose signals count as broad."""
    lead_months: int = Field(3, ge=0)
    """In the track record, how long before an event a signal counts as a warning of it."""
    plain_fall: Fraction = 0.05
    """The plain rule beside which the track record is set."""

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if self.window_months < self.min_months or self.window_days < self.min_days:
            raise ValueError("window_months and window_days must reach min_months and min_days")
        if self.system_thresholds[0] <= 0 or self.system_thresholds[2] > 1:
            raise ValueError("system_thresholds are shares: write 0.02 for 2%")
        if self.covariates and self.method != "paper":
            raise ValueError('covariates need method = "paper"')
        return self
