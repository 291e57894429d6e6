from dataclasses import dataclass
from typing import Literal

from bankrisk.errors import require
from bankrisk.levels import rising

_FRACTIONS = (
    "entry",
    "stay",
    "signal_probability",
    "signal_fall",
    "guarded_fall",
    "elevate_fall",
    "severe_fall",
    "severe_two_month_fall",
    "breadth_share",
    "plain_fall",
)
_LEAST = {
    "min_months": 12,
    "min_days": 20,
    "min_peers": 1,
    "degrees_of_freedom": 2,
    "run_depth": 2,
    "run_width": 1,
    "inflow_sigmas": 1,
    "max_lag": 1,
    "repeat_months": 2,
    "breadth_banks": 1,
    "absent_months": 1,
    "lead_months": 0,
    "replaced_share": 0,
}
_CHOICES = {
    "method": ("default", "paper"),
    "lag_criterion": ("aic", "sbc", "fixed"),
    "paper_probability": ("filtered", "smoothed"),
}


@dataclass(frozen=True, kw_only=True)
class BankRunsOptions:
    """How runs are detected and graded. Falls, shares and probabilities are fractions."""

    method: Literal["default", "paper"] = "default"
    """``default`` works in real time; ``paper`` fits the Gaussian model to the whole sample."""
    min_months: int = 24
    """Growth rates that a bank needs for parameters of its own."""
    window_months: int = 120
    """The most recent months on which the default form is estimated."""
    min_days: int = 120
    """Daily growth rates that a bank needs for the daily filter."""
    window_days: int = 750
    """The most recent reporting days on which the daily filter is estimated."""
    min_peers: int = 3
    """Established banks that a group needs to lend parameters; else all banks lend theirs."""
    seasons: bool = True
    """Whether growth is cleared of its calendar pattern."""
    degrees_of_freedom: float = 5.0
    """Of the Student-t errors."""
    run_depth: float = 3.0
    """The prior for how many scales the run state lies below usual growth."""
    run_width: float = 1.2
    """The run state's scale over the calm state's."""
    entry: float = 0.006
    """The prior chance that a run starts in a month."""
    stay: float = 0.65
    """The prior chance that a run goes on for another period."""
    inflow_sigmas: float = 3.0
    """An inflow of this many scales may leave in the next period without counting as outflow."""
    max_lag: int = 3
    """The paper form's longest autoregression."""
    lag_criterion: Literal["aic", "sbc", "fixed"] = "aic"
    """How the paper form chooses its lag; ``fixed`` takes ``max_lag``."""
    paper_probability: Literal["filtered", "smoothed"] = "filtered"
    """The probability on which the paper form signals."""
    signal_probability: float = 0.5
    """The run probability that makes a signal."""
    signal_fall: float = 0.02
    """The fall in deposits that a signal also needs, in the default form."""
    guarded_fall: float = 0.20
    """A fall that is guarded even without a signal."""
    elevate_fall: float = 0.10
    """A fall that makes a signal elevate."""
    repeat_months: int = 3
    """A second signal within this many months is elevate."""
    severe_fall: float = 0.25
    """A fall that makes a signal severe."""
    severe_two_month_fall: float = 0.15
    """The loss that makes signals in two months running severe."""
    replaced_share: float = 0.9
    """A signal is only guarded if new long-term debt covers this share of the fall; 0 for never."""
    system_thresholds: tuple[float, float, float] = (0.02, 0.05, 0.15)
    """Guarded, elevate and severe, on the deposit share of banks at elevate or worse."""
    breadth_share: float = 0.05
    """The system is at least guarded when this share of banks, and ``breadth_banks``, signal."""
    breadth_banks: int = 3
    """The fewest banks whose signals count as broad."""
    absent_months: int = 12
    """For how long a silent bank's last deposits still count in the system's total."""
    lead_months: int = 3
    """In the track record, how long before an event a signal counts as a warning of it."""
    plain_fall: float = 0.05
    """The plain rule beside which the track record is set."""

    def __post_init__(self) -> None:
        given = vars(self)
        rules = {
            **{
                f"{name} must be a fraction between 0 and 1": 0 < given[name] < 1
                for name in _FRACTIONS
            },
            **{
                f"{name} must be at least {low}": given[name] >= low for name, low in _LEAST.items()
            },
            **{
                f"{name} must be one of {', '.join(choices)}": given[name] in choices
                for name, choices in _CHOICES.items()
            },
            "a window cannot be shorter than the history needed": (
                self.window_months >= self.min_months and self.window_days >= self.min_days
            ),
            "system_thresholds must be fractions that rise": (
                rising(self.system_thresholds)
                and all(0 < share <= 1 for share in self.system_thresholds)
            ),
        }
        require(rules)
