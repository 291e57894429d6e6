"""House rules that turn signals into levels. The paper has signals only."""

import math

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
    grade,
    level_names,
)
from bankrisk.methods.bank_runs.growth import Growth
from bankrisk.methods.bank_runs.options import BankRunsOptions

# Fractions are printed as percentages with one decimal.
DECIMALS = 3
# The first that holds decides.
RULES = {
    "severe_fall": SEVERE,
    "two_months": SEVERE,
    "closed": ELEVATE,
    "large_bank": ELEVATE,
    "replaced": GUARDED,
    "elevate_fall": ELEVATE,
    "second_signal": ELEVATE,
    "first_signal": GUARDED,
    "large_fall": GUARDED,
    "gap_fall": GUARDED,
}


def reaches(values: ArrayLike, threshold: float) -> np.ndarray:
    return as_printed(values, DECIMALS) >= threshold - 1e-12


def replaced_by_debt(growth: Growth, debt: pd.DataFrame, share: float) -> np.ndarray:
    """Where deposits turned into long-term debt: a bank in a run can seldom borrow long."""
    lost = -growth.rate * growth.base
    return np.asarray((lost > 0) & reaches(debt.diff() / lost, share) & (share > 0))


def bank_ranks(
    growth: Growth,
    signal: pd.DataFrame,
    fall: pd.DataFrame,
    season: np.ndarray,
    replaced: np.ndarray,
    judged: np.ndarray,
    options: BankRunsOptions,
) -> tuple[np.ndarray, np.ndarray]:
    """Each bank-month's rank, and the name of the rule that raised it, or ""."""
    two_month_fall = 1 - (1 + growth.rate) * (1 + growth.rate.shift())
    running = signal & signal.shift(fill_value=False)
    recent = signal.rolling(options.repeat_months, min_periods=1).sum()
    # A fall that is mostly the bank's regular season is not news.
    news = ~(season < growth.change / 2)
    large = reaches(-growth.change, options.guarded_fall) & news
    reclassified = signal & replaced & (recent == 1)
    holds = {
        "severe_fall": signal & reaches(fall, options.severe_fall) & ~reclassified,
        "two_months": running & reaches(two_month_fall, options.severe_two_month_fall),
        "closed": growth.failed,
        # No gap, short history or emergency loan may leave the system green after such a loss.
        "large_bank": growth.large & reaches(-growth.change, options.severe_fall) & news,
        "replaced": reclassified,
        "elevate_fall": signal & reaches(fall, options.elevate_fall),
        "second_signal": signal & (recent >= 2),
        "first_signal": signal,
        "large_fall": large & growth.rate.notna(),
        "gap_fall": large,
    }
    rule = np.select([holds[name] for name in RULES], range(len(RULES)), len(RULES))
    ranks = np.array([*RULES.values(), NORMAL], dtype=np.int8)[rule]
    ranks[(ranks == NORMAL) & ~judged] = NO_DATA
    return ranks, np.array([*RULES, ""], dtype=object)[rule]


def broad_count(banks: int, share: float, fewest: int) -> int:
    """How many of the banks must signal for that alone to raise the system."""
    return max(math.ceil(banks * share - 1e-9), fewest)


def system_months(
    growth: Growth,
    ranks: np.ndarray,
    signal: pd.DataFrame,
    judged: np.ndarray,
    systemic: np.ndarray,
    options: BankRunsOptions,
) -> pd.DataFrame:
    """Shares are of deposits before the month, so that a run does not shrink its own weight.

    Silent banks stay in the total: the few that report must not stand for the whole system.
    """
    total = growth.base.sum(axis=1).replace(0, np.nan)
    raised = ranks >= ELEVATE
    share = (growth.base.where(raised).sum(axis=1) / total).where((judged | raised).any(axis=1))
    banks, signals = judged.sum(axis=1), signal.sum(axis=1)
    broad = [broad_count(count, options.breadth_share, options.breadth_banks) for count in banks]
    floors = {
        "share": grade(share, options.system_thresholds, DECIMALS),
        "systemic": np.where((systemic & raised).any(axis=1), ELEVATE, NO_DATA),
        "breadth": np.where(signals >= broad, GUARDED, NO_DATA),
    }
    candidates = np.array(list(floors.values()))
    rank = candidates.max(axis=0)
    compared = growth.base.where(growth.rate.notna())
    return pd.DataFrame(
        {
            "banks": banks,
            "signals": signals,
            "raised": raised.sum(axis=1),
            "share": share,
            "coverage": (growth.base.where(judged).sum(axis=1) / total).fillna(0),
            "growth": (compared * growth.rate).sum(axis=1) / compared.sum(axis=1, min_count=1),
            "level": level_names(rank),
            "rule": np.where(rank > NORMAL, np.take(list(floors), candidates.argmax(axis=0)), ""),
        },
        signal.index,
    ).reset_index(names="period")
