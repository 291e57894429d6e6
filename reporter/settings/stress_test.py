from typing import Annotated, Literal

from pydantic import AfterValidator, Field, field_validator

from reporter.settings.section import Method, Section, Thresholds


def _path(path: float | tuple[float, ...]) -> float | tuple[float, ...]:
    if isinstance(path, tuple) and not 1 <= len(path) <= 12:
        raise ValueError("a path is one number, or a list of one to twelve")
    return path


Percent = Annotated[float, Field(ge=0, le=100)]
Path = Annotated[float | tuple[float, ...], AfterValidator(_path)]


class ScenarioSettings(Section):
    """A scenario of your own, or changes to `idiosyncratic`, `market_wide`, `macro`, `basel_lcr`,
    `mild` or `severe`. A path is a change from the latest figure, in points: one number, reached
    in equal steps, or a list with one for each month ahead."""

    base: Literal["idiosyncratic", "market_wide", "macro", "basel_lcr"] | None = None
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
    """The rise in bond yields, in basis points; 300 in `market_wide`."""
    rates: dict[str, Percent] = Field(default_factory=dict)
    """One month's run-off, or the haircut, in percent, by instrument or for a whole side, such as
    `{ outflow = 10, interbank_1m = 100 }`."""


class StressTestSettings(Section):
    """The liquidity stress test. Shares are fractions."""

    method: Method = "default"
    """`default` works in real time; `paper` follows the publication, look-ahead and all."""
    level_scenarios: tuple[str, ...] = Field(
        ("idiosyncratic", "market_wide", "macro"), min_length=1
    )
    """The scenarios whose worst sets a bank's level. All others are only shown."""
    cover_thresholds: tuple[float, float, float] = (1.2, 1.0, 0.8)
    """The one-month cover at or under which a bank is guarded, elevate and severe."""
    share_thresholds: Thresholds = (0.05, 0.15, 0.30)
    """The asset share of short banks from which the system is guarded, elevate and severe."""
    material: float = Field(0.05, ge=0, le=1)
    """The share of a bank's funding from which a currency, or a gap in its return, counts."""
    tail: float = Field(0.05, gt=0, le=0.5)
    """The lower quantile of past changes, and of residuals, that is taken as the stress."""
    min_months: int = Field(24, ge=6)
    """Months of history needed for a tail, a bank's own or a pool's, and for a regression."""
    tiny_balance: float = Field(0.01, ge=0, lt=1)
    """A balance under this share of the mean in a pool of banks stays out of the pool's tail."""
    largest: int = Field(5, ge=1)
    """How many of the largest banks count as systemic when none is marked."""
    day_share: float = Field(0.2, ge=0, le=1)
    """The share of a month's run-off that is assumed to leave on the first day."""
    winsorise: float = Field(0.01, ge=0, lt=0.5)
    """The share of growth rates pulled in at each end before a regression; 0 for none."""
    significance: float = Field(0.05, gt=0, lt=1)
    """The p-value under which a lag counts as significant."""
    projection: Literal["short", "medium", "long"] = "short"
    """The horizon whose regressions are projected in a macro scenario."""
    tail_exponent: float = Field(0.5, ge=0, le=1)
    """Over m months the residual's tail adds up to m to this power; 1 repeats it every month."""
    coupons_per_year: Literal[1, 2, 4, 12] = 2
    """How often bonds that are repriced by present value pay their coupon."""
    fire_sale_yield: float = Field(10, ge=0, le=1000)
    """Second round: basis points added to yields for each 1% of the banks' bonds that is sold."""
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
    record_months: int = Field(3, ge=1)
    """An event counts as foreseen if the level was raised in this many months before it."""
    scenarios: dict[str, ScenarioSettings] = Field(default_factory=dict)

    @field_validator("cover_thresholds")
    @classmethod
    def _falling(cls, covers: tuple[float, float, float]) -> tuple[float, float, float]:
        if not 99 > covers[0] > covers[1] > covers[2] > 0:
            raise ValueError("the covers for guarded, elevate and severe must fall, from under 99")
        return covers

    @field_validator("share_thresholds")
    @classmethod
    def _fractions(cls, shares: tuple[float, float, float]) -> tuple[float, float, float]:
        if shares[0] <= 0 or shares[-1] > 1:
            raise ValueError("shares are fractions above 0: write 0.05 for 5%")
        return shares
