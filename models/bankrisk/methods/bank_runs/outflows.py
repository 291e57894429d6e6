"""Falls in deposits judged by their size alone, which needs no history and no monthly returns."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from bankrisk.methods.bank_runs.growth import Growth
from bankrisk.months import standing

DRAIN_MONTHS = (3, 6, 12)
_FEWEST_PEERS = 5


@dataclass(frozen=True)
class Span:
    """Months × banks: deposits now and some months earlier, where both are known."""

    now: pd.DataFrame
    then: pd.DataFrame
    """In today's money, with the deposits of any bank that has been absorbed since."""

    @property
    def fall(self) -> pd.DataFrame:
        return 1 - self.now / self.then

    def total(self) -> "Span":
        return Span(*(f.sum(axis=1, min_count=1).to_frame() for f in (self.now, self.then)))


def spans(growth: Growth, revaluation: pd.DataFrame, not_due: np.ndarray) -> dict[int, Span]:
    """For each of ``DRAIN_MONTHS``. Between two returns, the figures of the first stand."""
    index = (1 + revaluation.fillna(0)).cumprod()
    real, absorbed = growth.deposits / index, (growth.absorbed / index).cumsum()
    found = {}
    for months in DRAIN_MONTHS:
        # The return of that month may have been a month or two earlier.
        then = ((real - absorbed).ffill(limit=2).shift(months) + absorbed) * index
        known = (then > 0) & growth.change.notna()
        pair = (standing(frame.where(known), not_due) for frame in (growth.deposits, then))
        found[months] = Span(*pair)
    return found


def drains(over: dict[int, Span]) -> dict[int, pd.DataFrame]:
    """Each span's fall against the usual growth, while deposits are still falling; else zero.

    Growth that was usual and is missing counts too, but can at most double a fall. A fall that came
    in the same months of both earlier years is a season or a wind-down, and is taken off.
    """
    falling = over[DRAIN_MONTHS[0]].fall > 0
    found = {}
    for months, span in over.items():
        fall = span.fall
        last_year, year_before = fall.shift(12), fall.shift(24)
        usual_growth = -last_year.clip(lower=year_before).clip(upper=0).fillna(0)
        usual_fall = last_year.clip(upper=year_before.fillna(0)).clip(lower=0).fillna(0)
        drain = fall + usual_growth.clip(upper=fall) - usual_fall
        found[months] = drain.clip(0, 1).where(falling, 0).where(fall.notna())
    return found


def bank_drains(over: dict[int, Span]) -> dict[int, pd.DataFrame]:
    """``drains``, less what came in during the quarter before, which may just leave again."""
    inflow = (-over[DRAIN_MONTHS[0]].fall).clip(lower=0).fillna(0)
    own = {
        n: 1 - (1 - drain) * (1 + inflow.shift(n, fill_value=0))
        for n, drain in drains(over).items()
    }
    return {n: drain.clip(lower=0) for n, drain in own.items()}


def beyond_peers(falls: pd.DataFrame) -> pd.DataFrame:
    """Less the median bank's fall. What all banks lose shows in the system's level."""
    shared = falls.median(axis=1).where(falls.count(axis=1) >= _FEWEST_PEERS, 0)
    return falls.sub(shared.clip(lower=0), axis=0)


def step_fall(growth: Growth) -> pd.DataFrame:
    """The fall since the last return, less any inflow in the step before, which may just leave."""
    inflow = growth.change.ffill().shift().clip(lower=0).fillna(0)
    return 1 - (1 + growth.change) * (1 + inflow)


def months_since_return(growth: Growth) -> np.ndarray:
    month = np.arange(len(growth.deposits), dtype=float)[:, None]
    filed = pd.DataFrame(np.where(growth.deposits.notna(), month, np.nan))
    return np.asarray(month - filed.ffill().shift().to_numpy())


def reliance(deposits: pd.DataFrame, assets: pd.DataFrame, full: float) -> pd.DataFrame:
    """How much of a fall counts: all of it where deposits were ``full`` of assets, or more.

    A bank that hardly takes deposits can lose half of them and be in no danger.
    """
    needed = full * assets
    return (deposits / needed.where(needed > 0)).clip(upper=1).fillna(1)
