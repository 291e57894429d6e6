from typing import Annotated, ClassVar, Literal

from annotated_types import Gt, Le, Lt
from pydantic import AfterValidator, Field

from bankrisk.methods.stress_test.options import Base, StressTestParameters
from bankrisk.options import Count, Fraction
from reporter.settings.section import Limits, ModelSection, Section


def _path(path: float | tuple[float, ...]) -> float | tuple[float, ...]:
    if isinstance(path, tuple) and not 1 <= len(path) <= 12:
        raise ValueError("a path is one number, or a list of one to twelve")
    return path


Percent = Annotated[float, Field(ge=0, le=100)]
Path = Annotated[float | tuple[float, ...], AfterValidator(_path)]


class ScenarioSettings(Section):
    """A scenario of your own, or changes to `crisis`, `idiosyncratic`, `market_wide`, `macro`,
    `basel_lcr`, `mild` or `severe`. A path is a change from the latest figure, in points: one
    number, reached in equal steps, or a list with one for each month ahead."""

    base: Base | None = None
    """Whose rates it starts from. For a new scenario: `macro` with a path, else `market_wide`."""
    gdp_growth: Path | None = None
    """The path of GDP growth; -10 in `macro`."""
    inflation: Path | None = None
    """The path of inflation; 10 in `macro`."""
    car: Path | None = None
    """The path of every bank's capital ratio; -3 in `macro`."""
    bank_car: dict[str, Path] = Field(default_factory=dict)
    """Paths of single banks' capital ratios, by bank code."""
    months: int | None = Field(None, ge=1, le=12)
    """Months in which a path given as one number is reached; 6 unless set."""
    yield_shock: float | None = Field(None, ge=0, le=10_000)
    """The rise in bond yields, in basis points; 200 in `crisis`, 300 in `market_wide`."""
    rates: dict[str, Percent] = Field(default_factory=dict)
    """One month's run-off, or the haircut, in percent, by instrument or for a whole side, such as
    `{ outflow = 10, interbank_1m = 100 }`."""


class StressTestSettings(ModelSection, StressTestParameters):
    """The liquidity stress test. Shares are fractions."""

    crisis: bool = True
    """Whether the `crisis` scenario is run. If not, name others in `level_scenarios`."""
    level_scenarios: tuple[str, ...] = Field(("crisis",), min_length=1)
    """The scenarios whose worst sets a bank's level. All others are only shown."""
    lcr_words: dict[str, Percent] = Field(
        default_factory=lambda: {
            "household": 10.0,
            "individual": 10.0,
            "retail": 10.0,
            "corporate": 40.0,
            "government": 40.0,
            "non_financial": 40.0,
            "nonfinancial": 40.0,
            "financial": 100.0,
            "interbank": 100.0,
        }
    )
    """Basel run-off rates for funding with no `lcr`, by the longest of these words in its
    `counterparty` or name. Funding with none of them takes 100."""
    collateral_haircut: Percent = 50.0
    """The percent that the central bank would take off the loans that a bank pledges to it."""
    basel_caps: bool = True
    """The Basel yardstick keeps to Basel's classes and caps, and to banks whose data give them."""
    contagion: bool = True
    """Second round: loans between named banks are called in, and go unpaid. If not, all borrowers
    lose the same share of their interbank funding, and every loan is repaid."""
    record_months: Count = 3
    """An event counts as foreseen if the level was raised in this many months before it."""
    scenarios: dict[str, ScenarioSettings] = Field(default_factory=dict)

    limits: ClassVar[Limits] = {
        "cover_thresholds": tuple[Annotated[float, Gt(0), Lt(99)], ...],
        "tiny_balance": Annotated[float, Lt(1)],
        "significance": Fraction,
        "coupons_per_year": Literal[1, 2, 4, 12],
        "fire_sale_yield": Annotated[float, Le(1000)],
    }
