from dataclasses import dataclass
from typing import Annotated, Literal

from annotated_types import Ge

from bankrisk.options import Count, Fraction, Options, Share, ShareThresholds


@dataclass(frozen=True, kw_only=True)
class BankRunsParameters(Options):
    """The options that the service's settings share."""

    min_months: Annotated[int, Ge(12)] = 24
    """The monthly growth rates that a bank needs for parameters of its own."""
    window_months: int = 120
    """The most recent months on which the default form is estimated."""
    min_days: Annotated[int, Ge(20)] = 120
    """The daily growth rates that a bank needs for the daily filter."""
    window_days: int = 750
    """The most recent reporting days on which the daily filter is estimated."""
    min_peers: Count = 3
    """The established banks that a group needs to lend a young bank parameters; else all lend."""
    seasons: bool = True
    """Clear growth of its calendar pattern and of the moving holiday."""
    degrees_of_freedom: Annotated[float, Ge(2)] = 5.0
    """Of the Student-t errors; fewer make one spike count for less."""
    run_depth: Annotated[float, Ge(2)] = 3.0
    """The prior for how many scales the run state lies below the bank's usual growth."""
    run_width: Annotated[float, Ge(1)] = 1.2
    """The run state's scale over the calm state's."""
    entry: Fraction = 0.006
    """The prior chance that a run starts in a month. Higher catches more, and misleads more."""
    stay: Fraction = 0.65
    """The prior chance that a run goes on for another period."""
    inflow_sigmas: Annotated[float, Ge(1)] = 3.0
    """An inflow of this many scales may leave in the next period without counting as outflow."""
    max_lag: Count = 3
    """The paper form's longest autoregression."""
    lag_criterion: Literal["aic", "sbc", "fixed"] = "aic"
    """How the paper form chooses each bank's lag: `aic`, `sbc`, or `fixed` at `max_lag`."""
    paper_probability: Literal["filtered", "smoothed", "ahead"] = "filtered"
    """The probability on which the paper form signals: `filtered`, `smoothed` or `ahead`."""
    paper_signal: Literal["persistent_fall", "volatile"] = "persistent_fall"
    """`persistent_fall`: the state of lower growth, after falls of `signal_fall` in two months
    running. `volatile`: any month in the more volatile state, which is not the paper's rule."""
    signal_probability: Fraction = 0.5
    """The run probability that makes a signal."""
    signal_fall: Fraction = 0.02
    """The fall in deposits that a signal also needs."""
    guarded_fall: Fraction = 0.20
    """A fall that makes a bank guarded even without a signal."""
    elevate_fall: Fraction = 0.10
    """A fall that makes a signal elevate."""
    repeat_months: Annotated[int, Ge(2)] = 3
    """A second signal within this many months is elevate."""
    severe_fall: Fraction = 0.25
    """A fall that makes a signal severe."""
    severe_two_month_fall: Fraction = 0.15
    """The loss that makes signals in two months running severe."""
    replaced_share: Annotated[float, Ge(0)] = 0.9
    """A first signal is only guarded if new `long_borrowing` covers this share of the fall, as
    when deposits are reclassified. 0 switches this off."""
    grade_falls: bool = True
    """Where the filter cannot run, as on a short history or quarterly returns, grade a fall by its
    size. Default form only."""
    month_falls: ShareThresholds = (0.10, 0.20, 0.25)
    """Guarded, elevate and severe, for such a fall over one month."""
    quarter_falls: ShareThresholds = (0.15, 0.25, 0.30)
    """The same over a longer step. Over more than a quarter it is at most elevate."""
    full_reliance: Share = 0.75
    """A fall without a signal counts in proportion where deposits fund less than this share of
    assets. 0 counts every fall in full."""
    drains: bool = True
    """Also judge falls over 3, 6 and 12 months, in each bank and the system. Default form only."""
    drain_falls: tuple[Fraction, Fraction] = (0.20, 0.30)
    """A bank's drain is guarded from the first; and elevate from the second, within six months
    and beyond the median bank's."""
    system_drains: ShareThresholds = (0.04, 0.10, 0.25)
    """Guarded, elevate and severe, on the drain of all deposits."""
    losing_fall: Fraction = 0.15
    """A bank counts as losing deposits if they fall by this much in three months."""
    losing_shares: ShareThresholds = (0.25, 0.35, 0.50)
    """Guarded, elevate and severe, on the share of banks that are losing deposits."""
    system_thresholds: ShareThresholds = (0.02, 0.05, 0.15)
    """Guarded, elevate and severe, on the deposit share of banks at elevate or worse."""
    breadth_share: Fraction = 0.05
    """The system is at least guarded when this share of banks, and `breadth_banks`, signal."""
    breadth_banks: Count = 3
    """The fewest banks whose signals count as broad."""
    lead_months: Annotated[int, Ge(0)] = 3
    """In the track record, how long before an event a signal counts as a warning of it."""
    plain_fall: Fraction = 0.05
    """The plain rule beside which the track record is set."""

    def _rules(self) -> dict[str, bool]:
        return {
            "window_months must reach min_months": self.window_months >= self.min_months,
            "drain_falls must rise": self.drain_falls[0] < self.drain_falls[1],
            "window_days must reach min_days": self.window_days >= self.min_days,
        }


@dataclass(frozen=True, kw_only=True)
class BankRunsOptions(BankRunsParameters):
    """How runs are detected and graded. Falls, shares and probabilities are fractions."""

    absent_months: Count = 12
    """For how long a silent bank's last deposits still count in the system's total."""
