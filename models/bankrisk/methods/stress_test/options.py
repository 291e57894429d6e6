"""What the analyst chooses: the scenarios, and how rates are estimated and judged."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Literal, get_args

import numpy as np
from numpy.typing import NDArray

from bankrisk.errors import require
from bankrisk.levels import rising

Array = NDArray[np.float64]
Flags = NDArray[np.bool_]
Base = Literal["idiosyncratic", "market_wide", "macro", "basel_lcr"]
Path = float | Sequence[float]

BUCKETS = ("1d", "1m", "3m", "6m", "12m")
BUCKET_MONTHS = (1, 3, 6, 12)
ONE_MONTH, THREE_MONTHS = BUCKETS.index("1m"), BUCKETS.index("3m")
# The longest lag at each of the paper's three horizons.
HORIZONS = {"short": 0, "medium": 6, "long": 12}
# The direction in which each driver moves in a downturn.
ADVERSE = {"gdp_growth": -1, "inflation": 1, "car": -1}
# A yield shock under this many basis points was almost surely written in percent.
SMALLEST_YIELD_SHOCK = 20


class AssumptionError(ValueError):
    """An instrument or a scenario that cannot be applied as it is written."""


@dataclass(frozen=True, kw_only=True)
class StressScenario:
    """One set of run-off rates and haircuts.

    A path is a change from the latest figure, in points: one number, reached in equal steps over
    ``months``, or one number for each month ahead. Its last value holds from then on.
    """

    name: str
    """What the result's tables call it."""
    base: Base = "macro"
    """Where rates come from: the bank's own past, the systemic banks', the regressions, Basel."""
    gdp_growth: Path = 0.0
    """The path of GDP growth."""
    inflation: Path = 0.0
    """The path of inflation."""
    car: Path = 0.0
    """The path of every bank's capital ratio."""
    bank_car: Mapping[str, Path] = field(default_factory=dict)
    """Paths of single banks' capital ratios, by bank, in place of ``car``."""
    months: int = 6
    """In which a path given as one number is reached."""
    yield_shock: float = 0.0
    """The rise in bond yields, in basis points."""
    rates: Mapping[str, float] = field(default_factory=dict)
    """One month's run-off, or the haircut, in percent, by instrument or for a whole side."""
    sets_level: bool = False
    """Whether it counts towards the levels, or is only shown."""

    def __post_init__(self) -> None:
        paths = [self.gdp_growth, self.inflation, self.car, *self.bank_car.values()]
        steps = [np.atleast_1d(np.asarray(path, dtype=float)) for path in paths]
        faults = {
            f"base must be one of {', '.join(get_args(Base))}": self.base not in get_args(Base),
            "it has no name": not self.name,
            "months must be at least 1": self.months < 1,
            "a path needs a number for each of its months": not all(
                step.size and np.isfinite(step).all() for step in steps
            ),
            'paths of growth, inflation and capital need base = "macro"': self.base != "macro"
            and any(step.any() for step in steps),
            "yield_shock is a rise in basis points: write 300 for three points": not (
                self.yield_shock == 0 or SMALLEST_YIELD_SHOCK <= self.yield_shock < np.inf
            ),
            "rates are in percent, from 0 to 100": not all(
                0 <= rate <= 100 for rate in self.rates.values()
            ),
        }
        for cause, found in faults.items():
            if found:
                raise AssumptionError(f'scenario "{self.name}": {cause}')


def monthly_path(path: Path, months: int) -> Array:
    """The change in each of the twelve months ahead."""
    ahead = np.arange(1, BUCKET_MONTHS[-1] + 1)
    steps = np.asarray(path, dtype=float)
    if steps.ndim == 0:
        return steps * np.minimum(ahead / months, 1)
    return steps[np.minimum(ahead, len(steps)) - 1]


STANDARD_SCENARIOS = (
    StressScenario(name="idiosyncratic", base="idiosyncratic", sets_level=True),
    StressScenario(name="market_wide", base="market_wide", yield_shock=300, sets_level=True),
    StressScenario(name="macro", gdp_growth=-10, inflation=10, car=-3, sets_level=True),
    StressScenario(name="basel_lcr", base="basel_lcr"),
)


@dataclass(frozen=True, kw_only=True)
class StressTestOptions:
    """Options of ``stress_test``. Shares are fractions."""

    method: Literal["default", "paper"] = "default"
    """``paper`` estimates on the whole sample, and reports unwinsorised classical regressions."""
    scenarios: Sequence[StressScenario] = STANDARD_SCENARIOS
    """By default ``idiosyncratic``, ``market_wide`` and ``macro``, and Basel as a yardstick."""
    tail: float = 0.05
    """The lower quantile of past changes, and of residuals, that is taken as the stress."""
    min_months: int = 24
    """Months of history needed for a tail, a bank's own or a pool's, and for a regression."""
    tiny_balance: float = 0.01
    """A balance under this share of a pool's mean stays out of the pool's tail."""
    largest: int = 5
    """How many of the largest banks count as systemic in a month when none is marked."""
    day_share: float = 0.2
    """The share of a month's run-off that leaves on the first day."""
    winsorise: float = 0.01
    """The share of growth rates pulled in at each end before a regression."""
    significance: float = 0.05
    """The p-value under which a lag counts as significant."""
    projection: Literal["short", "medium", "long"] = "short"
    """The horizon whose regressions are projected in a macro scenario."""
    tail_exponent: float = 0.5
    """Over m months the residual's tail adds up to m to this power: 1 repeats it every month."""
    coupons_per_year: int = 2
    """How often bonds that are repriced by present value pay their coupon."""
    fire_sale_yield: float = 10.0
    """Basis points added to yields for each 1% of the banks' bonds in a currency that is sold."""
    material: float = 0.05
    """The share of a bank's funding from which a currency, or a gap in its return, counts."""
    cover_thresholds: tuple[float, float, float] = (1.2, 1.0, 0.8)
    """The one-month cover at or under which a bank is guarded, elevate and severe."""
    share_thresholds: tuple[float, float, float] = (0.05, 0.15, 0.30)
    """The asset share of short banks from which the system is guarded, elevate and severe."""

    def __post_init__(self) -> None:
        names = [scenario.name for scenario in self.scenarios]
        given = vars(self)
        shares = ("tiny_balance", "day_share", "significance", "tail_exponent", "material")
        counts = ("largest", "coupons_per_year")
        rules = {
            'method must be "default" or "paper"': self.method in ("default", "paper"),
            "projection must be short, medium or long": self.projection in HORIZONS,
            "scenarios must have different names": len(set(names)) == len(names),
            "a scenario must set the levels": any(one.sets_level for one in self.scenarios),
            "tail must lie between 0 and 0.5": 0 < self.tail <= 0.5,
            "winsorise must lie between 0 and 0.5": 0 <= self.winsorise < 0.5,
            "min_months must be at least 6": self.min_months >= 6,
            "fire_sale_yield cannot be negative": self.fire_sale_yield >= 0,
            "cover_thresholds must fall": rising(self.cover_thresholds[::-1]),
            "share_thresholds must be fractions that rise": (
                rising(self.share_thresholds)
                and all(0 < share <= 1 for share in self.share_thresholds)
            ),
            **{f"{name} must lie between 0 and 1": 0 <= given[name] <= 1 for name in shares},
            **{f"{name} must be at least 1": given[name] >= 1 for name in counts},
        }
        require(rules)
