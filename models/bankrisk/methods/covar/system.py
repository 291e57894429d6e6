"""The system's return: a weighted mean over the listed banks."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd

from bankrisk.methods.covar.dates import WEEK, Calendar, as_of

EQUAL = "equal"
# A size may come from quarterly accounts, and a quarter late.
SIZE_DAYS = 190
# Errors in a price give its moves an autocorrelation of -0.5; news gives them none.
_REVERSING = -0.15


@dataclass(frozen=True)
class Sizes:
    """Measures of size as dates × banks, the best first."""

    measures: Mapping[str, pd.DataFrame]

    def weights(self, members: pd.DataFrame, on: pd.DatetimeIndex) -> tuple[np.ndarray, np.ndarray]:
        """For each row of ``members``, sizes as known on its date in ``on``, and their name.

        A row takes the best measure that half its members have. A member without it counts as
        the median member.
        """
        present = members.to_numpy(dtype=bool)
        weights, names = np.ones(present.shape), np.full(len(on), EQUAL, dtype=object)
        for name, measure in reversed(list(self.measures.items())):
            sizes = as_of(measure, on, SIZE_DAYS)
            known = sizes.where(present)
            enough = known.count(axis=1).to_numpy() >= np.maximum(present.sum(axis=1) / 2, 1)
            filled = np.where(sizes.isna(), known.median(axis=1).to_numpy()[:, None], sizes)
            weights[enough], names[enough] = filled[enough], name
        return weights, names


def steady_members(
    moves: pd.DataFrame, usable: pd.DataFrame, sizes: Sizes, calendar: Calendar, ratio: float
) -> pd.DataFrame:
    """The usable banks (months × banks), less any that swings to and fro far more than the rest.

    Noise that never quite snaps back would otherwise pass for a crisis. The share stays out for
    the next month too, in which its price returns to the truth.
    """
    squares = calendar.by_month(moves**2)
    reversing = calendar.by_month(moves * moves.ffill().shift()) < _REVERSING * squares
    variance = (squares / calendar.by_month(moves.notna())).where(usable, 0)
    weights = usable * sizes.weights(usable, calendar.month_ends - WEEK * 5)[0]

    def of_others(values: pd.DataFrame) -> pd.DataFrame:
        return values.rsub(values.sum(axis=1), axis=0)

    erratic = reversing & (variance > ratio**2 * of_others(weights * variance) / of_others(weights))
    steady = usable & ~(erratic | erratic.shift(fill_value=False))
    return steady.where(steady.any(axis=1), usable, axis=0)


def system_return(
    returns: pd.DataFrame, weights: np.ndarray, names: np.ndarray, trim: float
) -> pd.Series:
    """The weighted mean over the banks that have a return (eq. 3.3), or else a trimmed one."""
    values = returns.to_numpy()
    count = (~np.isnan(values)).sum(axis=1)[:, None]
    cut = np.floor(trim * count + 0.5).clip(max=(count - 1) // 2)
    place = values.argsort(axis=1).argsort(axis=1)
    trimmed = (names == EQUAL)[:, None] & ((place < cut) | (place >= count - cut))
    return weighted_mean(returns.mask(trimmed), weights)


def weighted_mean(values: pd.DataFrame, weights: np.ndarray) -> pd.Series:
    return (values * weights).sum(axis=1, min_count=1) / (values.notna() * weights).sum(axis=1)
