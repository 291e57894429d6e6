"""The candidate indicators (Surjaningsih et al. 2014, section 3.1 and Table 4)."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from bankrisk.arrays import Array, ratio
from bankrisk.methods.early_warning.options import EarlyWarningOptions, Trend

Weights = Mapping[str, float]

# Items weighted zero in the paper are left out, so they need not be reported. Its tables have no
# row for balances at the central bank, which count as cash here.
WEIGHTS: dict[str, Weights] = {
    # Table 1
    "liquidity_creation": {
        "cash": -0.5,
        "central_bank": -0.5,
        "short_securities": -0.5,
        "commercial_loans": 0.5,
        "fixed_assets": 0.5,
        "other_assets": 0.5,
        "demand_deposits": 0.5,
        "savings_deposits": 0.5,
        "short_borrowing": 0.5,
        "other_short_liabilities": 0.5,
        "equity": -0.5,
    },
    # Table 2
    "required_funding": {
        "commercial_loans": 1,
        "consumer_loans": 0.85,
        "other_loans": 1,
        "long_securities": 1,
        "fixed_assets": 1,
        "other_assets": 0.5,
    },
    "available_funding": {
        "demand_deposits": 0.7,
        "savings_deposits": 0.7,
        "time_deposits": 1,
        "long_borrowing": 1,
        "other_long_liabilities": 1,
        "equity": 1,
    },
    "non_core_deposits": {"demand_deposits": 0.1, "savings_deposits": 0.1, "time_deposits": 0.3},
    # Equation 3
    "short_term_liabilities": {
        "demand_deposits": 1,
        "savings_deposits": 1,
        "time_deposits": 1,
        "short_borrowing": 1,
        "other_short_liabilities": 1,
    },
}
SPREADS = {
    "deposit_spread": ("deposit_rate", "policy_rate"),
    "overnight_spread": ("overnight_rate", "policy_rate"),
    "overnight_range": ("overnight_high", "overnight_low"),
    "three_month_spread": ("interbank_3m", "foreign_3m"),
}
AMOUNTS = {"interbank_volume": "interbank_volume", "rtgs_balance": "balance", "queue": "queue"}


@dataclass(frozen=True)
class Indicator:
    name: str
    source: str
    """The series that it is, or whose twelve-month change it is."""
    stress: Literal["high", "low"]
    k: float
    change: bool = False
    votes: bool = False
    trend: Trend = "hp"

    @property
    def sign(self) -> int:
        return 1 if self.stress == "high" else -1

    @property
    def ballot(self) -> str:
        """The funding gap is 1 / LDR − 1: the two are one fact, and share a vote."""
        if self.source in ("ldr", "funding_gap"):
            return "ldr_change" if self.change else "ldr"
        return self.name


def _level(name: str, stress: Literal["high", "low"], k: float = 1.5) -> Indicator:
    return Indicator(name, name, stress, k)


def _selected_change(source: str, stress: Literal["high", "low"], k: float) -> Indicator:
    return Indicator(f"{source}_change", source, stress, k, change=True, votes=True)


# Each k is that of Table 5, or the middle of its grid for the five that it leaves out.
CANDIDATES = (
    _selected_change("ldr", "high", 1.25),
    _selected_change("funding_gap", "low", 1.25),
    _selected_change("liquidity_creation", "high", 1.5),
    _selected_change("inverse_nsfr", "high", 1.0),
    replace(_level("short_term_liquidity", "low", 1.25), votes=True),
    _level("ldr", "high", 1.5),
    _level("funding_gap", "low", 1.0),
    _level("liquidity_creation", "high", 1.5),
    _level("inverse_nsfr", "high", 1.0),
    _level("liquid_to_deposits", "low", 1.5),
    _level("liquid_to_non_core", "low", 1.0),
    _level("deposit_spread", "high"),
    _level("overnight_spread", "high"),
    _level("overnight_range", "high"),
    _level("three_month_spread", "high", 1.5),
    _level("interbank_volume", "low", 1.0),
    _level("rtgs_balance", "low"),
    _level("rtgs_turnover", "high"),
    _level("queue", "high", 1.0),
)


def configured(options: EarlyWarningOptions) -> list[Indicator]:
    """The paper's candidates and the user's, each with the k, trend and vote asked for."""
    names = {candidate.name for candidate in CANDIDATES}
    if taken := names & {*options.extra}:
        raise ValueError(f"already among the paper's indicators: {sorted(taken)}")
    if unknown := {*options.k, *options.trends, *options.votes} - names - {*options.extra}:
        raise ValueError(f"unknown indicators: {sorted(unknown)}")
    extra = [
        replace(_level(name, stress), change=name in options.extra_changes, votes=True)
        for name, stress in options.extra.items()
    ]
    return [
        replace(
            indicator,
            k=float(options.k.get(indicator.name, indicator.k)),
            trend=options.trends.get(indicator.name, options.trend),
            votes=options.votes.get(indicator.name, indicator.votes),
        )
        for indicator in (*CANDIDATES, *extra)
    ]


def balance_sheet_ratios(options: EarlyWarningOptions) -> dict[str, tuple[Weights, Weights]]:
    """Each ratio's numerator and denominator, as weights on items."""
    if unknown := {*options.weights} - {*WEIGHTS}:
        raise ValueError(f"unknown sets of weights: {sorted(unknown)}")
    sums = {name: {**paper, **options.weights.get(name, {})} for name, paper in WEIGHTS.items()}
    liquid = {"liquid_assets": 1}
    return {
        "ldr": ({"loans": 1}, {"deposits": 1}),
        "funding_gap": ({"deposits": 1, "loans": -1}, {"loans": 1}),
        "liquidity_creation": (sums["liquidity_creation"], {"total_assets": 1}),
        "inverse_nsfr": (sums["required_funding"], sums["available_funding"]),
        "short_term_liquidity": (liquid, sums["short_term_liabilities"]),
        "liquid_to_deposits": (liquid, {"deposits": 1}),
        "liquid_to_non_core": (liquid, sums["non_core_deposits"]),
    }


def weighted(figures: Mapping[str, Array], weights: Weights) -> Array:
    """An absent item is unknown, never zero, and so is any sum that needs it."""
    terms = (weight * figures.get(item, np.nan) for item, weight in weights.items() if weight)
    return np.asarray(sum(terms), dtype=float)


def percent(numerator: Array, denominator: Array) -> Array:
    return ratio(100 * numerator, denominator)


def source_series(figures: Mapping[str, Array], options: EarlyWarningOptions) -> dict[str, Array]:
    """Every series behind an indicator that the figures give in at least one month."""
    ratios = balance_sheet_ratios(options) | {"rtgs_turnover": ({"outgoing": 1}, {"balance": 1})}
    series = {
        name: percent(weighted(figures, above), weighted(figures, below))
        for name, (above, below) in ratios.items()
    }
    for name, (rate, base) in SPREADS.items():
        series[name] = weighted(figures, {rate: 1, base: -1})
    for name, column in (AMOUNTS | {name: name for name in options.extra}).items():
        series[name] = weighted(figures, {column: 1})
    return {name: values for name, values in series.items() if np.isfinite(values).any()}


def unit_of(indicator: Indicator, options: EarlyWarningOptions) -> str:
    if indicator.change and options.method == "paper":
        return "percent"
    if indicator.source in options.extra:
        return "own"
    if indicator.source in AMOUNTS:
        return "amount"
    return "points" if indicator.change or indicator.source in SPREADS else "percent"
