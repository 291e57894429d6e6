"""What the analyst chooses: the scenarios, and how rates are estimated and judged."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Annotated, Any, Literal, get_args

from annotated_types import Ge, Gt, Le, Lt
from pydantic import AfterValidator, InstanceOf

from bankrisk.errors import require
from bankrisk.options import Count, Options, Share, ShareThresholds, Triple

if TYPE_CHECKING:
    from bankrisk.arrays import Array

Base = Literal["idiosyncratic", "market_wide", "macro", "basel_lcr", "crisis"]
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
    """Where rates come from: the bank's own past, the systemic banks', the regressions, Basel, or
    the real runs behind ``crisis``."""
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
        steps = [_steps(path) for path in paths]
        faults = {
            f"base must be one of {', '.join(get_args(Base))}": self.base not in get_args(Base),
            "it has no name": not self.name,
            "months must be at least 1": self.months < 1,
            "a path needs a number for each of its months": not all(
                step and all(map(math.isfinite, step)) for step in steps
            ),
            'paths of growth, inflation and capital need base = "macro"': self.base != "macro"
            and any(map(any, steps)),
            "yield_shock is a rise in basis points: write 300 for three points": not (
                self.yield_shock == 0 or SMALLEST_YIELD_SHOCK <= self.yield_shock < math.inf
            ),
            "rates are in percent, from 0 to 100": not all(
                0 <= rate <= 100 for rate in self.rates.values()
            ),
        }
        for cause, found in faults.items():
            if found:
                raise AssumptionError(f'scenario "{self.name}": {cause}')


def _steps(path: Any) -> list[float]:
    many = isinstance(path, Sequence) or getattr(path, "ndim", 0) > 0
    return [math.nan if step is None else float(step) for step in (path if many else [path])]


def monthly_path(path: Path, months: int) -> "Array":
    """The change in each of the twelve months ahead."""
    import numpy as np

    ahead = np.arange(1, BUCKET_MONTHS[-1] + 1)
    steps = np.asarray(path, dtype=float)
    if steps.ndim == 0:
        return np.asarray(steps * np.minimum(ahead / months, 1))
    return np.asarray(steps[np.minimum(ahead, len(steps)) - 1])


STANDARD_SCENARIOS = (
    StressScenario(name="idiosyncratic", base="idiosyncratic", sets_level=True),
    StressScenario(name="market_wide", base="market_wide", yield_shock=300, sets_level=True),
    StressScenario(name="macro", gdp_growth=-10, inflation=10, car=-3, sets_level=True),
    StressScenario(name="basel_lcr", base="basel_lcr"),
)


def _falling(covers: Triple) -> Triple:
    require({"guarded, elevate and severe must fall": covers[0] > covers[1] > covers[2]})
    return covers


@dataclass(frozen=True, kw_only=True)
class StressTestParameters(Options):
    """The options that the service's settings share."""

    tail: Annotated[float, Gt(0), Le(0.5)] = 0.05
    """The lower quantile of past changes, and of residuals, that is taken as the stress."""
    min_months: Annotated[int, Ge(6)] = 24
    """Months of history needed for a tail, a bank's own or a pool's, and for a regression."""
    tiny_balance: Share = 0.01
    """A balance under this share of the mean in a pool of banks stays out of the pool's tail."""
    largest: Count = 5
    """How many of the largest banks count as systemic when none is marked."""
    day_share: Share = 0.2
    """The share of a month's run-off that is assumed to leave on the first day."""
    winsorise: Annotated[float, Ge(0), Lt(0.5)] = 0.01
    """The share of growth rates pulled in at each end before a regression; 0 for none."""
    significance: Share = 0.05
    """The p-value under which a lag counts as significant."""
    projection: Literal["short", "medium", "long"] = "short"
    """The horizon whose regressions are projected in a macro scenario."""
    tail_exponent: Share = 0.5
    """Over m months the residual's tail adds up to m to this power; 1 repeats it every month."""
    coupons_per_year: Count = 2
    """How often bonds that are repriced by present value pay their coupon."""
    fire_sale_yield: Annotated[float, Ge(0)] = 10
    """Second round: basis points added to yields for each 1% of the banks' bonds that is sold."""
    material: Share = 0.05
    """The share of a bank's funding from which a currency, or a gap in its return, counts."""
    cover_thresholds: Annotated[Triple, AfterValidator(_falling)] = (1.2, 1.0, 0.8)
    """The one-month cover at or under which a bank is guarded, elevate and severe."""
    short_on_any_day: bool = True
    """A bank that is short on the first day is short, whatever arrives later in the month."""
    event_rates: bool = True
    """Market-wide rates come from the months of system-wide events, once there has been one."""
    refuse_idle_shocks: bool = True
    """A scenario is not run if it shocks a series on which no run-off has been estimated."""
    share_thresholds: ShareThresholds = (0.05, 0.15, 0.30)
    """The asset share of short banks from which the system is guarded, elevate and severe."""


@dataclass(frozen=True, kw_only=True)
class StressTestOptions(StressTestParameters):
    """Options of ``stress_test``. Shares are fractions.

    The ``paper`` method estimates on the whole sample, with unwinsorised classical regressions.
    """

    scenarios: Sequence[InstanceOf[StressScenario]] = STANDARD_SCENARIOS
    """By default ``idiosyncratic``, ``market_wide`` and ``macro``, and Basel as a yardstick."""
    basel_caps: bool = False
    """The Basel yardstick keeps to Basel's classes and caps, and to banks whose data give them."""
    contagion: bool = False
    """With no ``exposures`` or ``interbank``, estimate the links from the interbank instruments."""

    def _rules(self) -> dict[str, bool]:
        names = [scenario.name for scenario in self.scenarios]
        return {
            "scenarios must have different names": len(set(names)) == len(names),
            "a scenario must set the levels": any(one.sets_level for one in self.scenarios),
        }
