"""House rules that turn signals into levels. The paper has signals only."""

import math
from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from bankrisk.levels import (
    ELEVATE,
    GUARDED,
    NO_DATA,
    NORMAL,
    SEVERE,
    as_printed,
    first_rule,
    grade,
    level_names,
)
from bankrisk.methods.bank_runs import outflows
from bankrisk.methods.bank_runs.growth import Growth
from bankrisk.methods.bank_runs.options import BankRunsOptions
from bankrisk.methods.bank_runs.outflows import DRAIN_MONTHS, Span
from bankrisk.months import standing

# Fractions are printed as percentages with one decimal.
DECIMALS = 3
# The first that holds decides.
RULES = {
    "severe_fall": SEVERE,
    "two_months": SEVERE,
    "severe_size": SEVERE,
    "closed": ELEVATE,
    "large_bank": ELEVATE,
    "elevate_size": ELEVATE,
    "deep_drain": ELEVATE,
    "replaced": GUARDED,
    "elevate_fall": ELEVATE,
    "second_signal": ELEVATE,
    "first_signal": GUARDED,
    "large_fall": GUARDED,
    "gap_fall": GUARDED,
    "guarded_size": GUARDED,
    "drain": GUARDED,
}


def reaches(values: ArrayLike, threshold: float) -> np.ndarray:
    return as_printed(values, DECIMALS) >= threshold - 1e-12


def replaced_by_debt(growth: Growth, debt: pd.DataFrame, share: float) -> np.ndarray:
    """Where deposits turned into long-term debt: a bank in a run can seldom borrow long."""
    lost = -growth.rate * growth.base
    return np.asarray((lost > 0) & reaches(debt.diff() / lost, share) & (share > 0))


@dataclass(frozen=True)
class FallsBySize:
    """Months × banks, as judged: scaled down where a bank hardly relies on deposits."""

    reliance: pd.DataFrame
    step_ranks: np.ndarray
    """The rank of the fall since the last return; ``NO_DATA`` where it is not graded."""
    drains: dict[int, pd.DataFrame]
    """By the months that they span; empty if they are not judged."""


def falls_by_size(
    growth: Growth,
    spans: dict[int, outflows.Span],
    assets: pd.DataFrame,
    filtered: np.ndarray,
    not_due: np.ndarray,
    options: BankRunsOptions,
) -> FallsBySize:
    """The fall since the last return is graded only where the filter gave no probability."""
    last_assets = assets.ffill(limit=options.absent_months)
    reliance = outflows.reliance(growth.base, last_assets.shift(), options.full_reliance)
    ranks = _step_ranks(growth, outflows.step_fall(growth) * reliance, not_due, options)
    graded = ~filtered & (options.grade_falls and options.method != "paper")
    drains = {
        months: drain
        * outflows.reliance(spans[months].then, last_assets.shift(months), options.full_reliance)
        for months, drain in (outflows.bank_drains(spans) if spans else {}).items()
    }
    return FallsBySize(reliance, np.where(graded, ranks, NO_DATA), drains)


def _step_ranks(
    growth: Growth, fall: pd.DataFrame, not_due: np.ndarray, options: BankRunsOptions
) -> np.ndarray:
    months = outflows.months_since_return(growth)
    # Deposits that have not moved at all are a stale figure, and no evidence of calm.
    fall = fall.mask(growth.change == 0)
    monthly, longer = (
        grade(fall, t, DECIMALS) for t in (options.month_falls, options.quarter_falls)
    )
    # Nor is one return after a long silence, unless none was due.
    silent = (longer == NORMAL) & ~np.roll(not_due, 1, axis=0)
    after_long = np.where(silent, NO_DATA, np.minimum(longer, ELEVATE))
    return np.select([months == 1, months <= 3], [monthly, longer], after_long)


def bank_ranks(
    growth: Growth,
    signal: pd.DataFrame,
    fall: pd.DataFrame,
    season: np.ndarray,
    replaced: np.ndarray,
    by_size: FallsBySize,
    judged: np.ndarray,
    options: BankRunsOptions,
) -> tuple[np.ndarray, np.ndarray]:
    """Each bank-month's rank, and the name of the rule that raised it, or ""."""
    two_month_fall = 1 - (1 + growth.rate) * (1 + growth.rate.shift())
    running = signal & signal.shift(fill_value=False)
    recent = signal.rolling(options.repeat_months, min_periods=1).sum()
    # A fall that is mostly the bank's regular season is not news.
    news = ~(season < growth.change / 2)
    large = reaches(-growth.change * by_size.reliance, options.guarded_fall) & news
    slow, deep = options.drain_falls
    draining, draining_fast = np.zeros((2, *signal.shape), dtype=bool)
    for months, drain in by_size.drains.items():
        draining |= reaches(drain, slow)
        if months <= 6:
            draining_fast |= reaches(outflows.beyond_peers(drain), deep)
    reclassified = signal & replaced & (recent == 1)
    holds = {
        "severe_fall": signal & reaches(fall, options.severe_fall) & ~reclassified,
        "two_months": running & reaches(two_month_fall, options.severe_two_month_fall),
        "closed": growth.failed,
        # No gap, short history or emergency loan may leave the system green after such a loss.
        "large_bank": growth.large & reaches(-growth.change, options.severe_fall) & news,
        "severe_size": by_size.step_ranks == SEVERE,
        "elevate_size": by_size.step_ranks == ELEVATE,
        "guarded_size": by_size.step_ranks == GUARDED,
        "deep_drain": draining_fast & ~reclassified,
        "drain": draining,
        "replaced": reclassified,
        "elevate_fall": signal & reaches(fall, options.elevate_fall),
        "second_signal": signal & (recent >= 2),
        "first_signal": signal,
        "large_fall": large & growth.rate.notna(),
        "gap_fall": large,
    }
    ranks, rules = first_rule(RULES, holds)
    ranks[(ranks == NORMAL) & ~judged] = NO_DATA
    return ranks, rules


def broad_count(banks: int, share: float, fewest: int) -> int:
    """How many of the banks must signal for that alone to raise the system."""
    return max(math.ceil(banks * share - 1e-9), fewest)


def system_months(
    growth: Growth,
    ranks: np.ndarray,
    signal: pd.DataFrame,
    judged: np.ndarray,
    systemic: np.ndarray,
    spans: dict[int, Span],
    not_due: np.ndarray,
    options: BankRunsOptions,
) -> pd.DataFrame:
    """Shares are of deposits before the month, so that a run does not shrink its own weight.

    Silent banks stay in the total: the few that report must not stand for the whole system.
    """
    base = standing(growth.base, not_due)
    total = base.sum(axis=1).replace(0, np.nan)
    raised = ranks >= ELEVATE
    share = (base.where(raised).sum(axis=1) / total).where((judged | raised).any(axis=1))
    banks, signals = judged.sum(axis=1), signal.sum(axis=1)
    broad = [broad_count(count, options.breadth_share, options.breadth_banks) for count in banks]
    floors = {
        "share": grade(share, options.system_thresholds, DECIMALS),
        "systemic": np.where((systemic & raised).any(axis=1), ELEVATE, NO_DATA),
        "breadth": np.where(signals >= broad, GUARDED, NO_DATA),
    }
    losses = pd.DataFrame(index=signal.index)
    if spans:
        losses = _system_outflows(spans, options)
        broadly = grade(losses["losing_share"], options.losing_shares, DECIMALS)
        floors["losing"] = np.where(losses["losing"] >= options.breadth_banks, broadly, NO_DATA)
        floors["drain"] = grade(losses["drain"], options.system_drains, DECIMALS)
    candidates = np.array(list(floors.values()))
    rank = candidates.max(axis=0)
    compared = growth.base.where(growth.rate.notna())
    columns = {
        "banks": banks,
        "signals": signals,
        "raised": raised.sum(axis=1),
        "share": share,
        "coverage": (base.where(judged).sum(axis=1) / total).fillna(0),
        "growth": (compared * growth.rate).sum(axis=1) / compared.sum(axis=1, min_count=1),
        "level": level_names(rank),
        "rule": np.where(rank > NORMAL, np.take(list(floors), candidates.argmax(axis=0)), ""),
    }
    return pd.DataFrame(columns, signal.index).join(losses).reset_index(names="period")


def _system_outflows(spans: dict[int, Span], options: BankRunsOptions) -> pd.DataFrame:
    """Breadth, which shows a flight to quality that leaves the total as it was; and the drain."""
    quarter = spans[DRAIN_MONTHS[0]]
    losing = reaches(quarter.fall, options.losing_fall).sum(axis=1)
    totals = {months: span.total() for months, span in spans.items()}
    by_months = pd.DataFrame(
        {months: drain[0] for months, drain in outflows.drains(totals).items()}
    )
    deepest = by_months.fillna(0).to_numpy().argmax(axis=1)
    falls = np.column_stack([total.fall for total in totals.values()])
    return pd.DataFrame(
        {
            "losing": losing,
            "losing_share": losing / quarter.fall.count(axis=1).where(lambda count: count > 0),
            "drain": by_months.max(axis=1),
            "drain_months": np.take(DRAIN_MONTHS, deepest),
            "real_fall": falls[np.arange(len(falls)), deepest],
        }
    )
