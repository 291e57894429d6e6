"""The simulated financial cycle, which every simulated series follows."""

import math

import numpy as np
import pandas as pd
from numpy.typing import NDArray

Array = NDArray[np.float64]

BOOM_MONTHS = 16
FADE_MONTHS = 5


class Cycle:
    """``boom`` rises to 1 before each crisis; ``stress`` jumps as it breaks, and fades."""

    def __init__(self, months: pd.PeriodIndex) -> None:
        self.months = months
        self.ends = months.to_timestamp(how="end").normalize().as_unit("us")
        self.days = pd.bdate_range(months[0].start_time, self.ends[-1]).as_unit("us")
        self.breaks = (int(0.55 * len(months)), len(months) - 2)
        self.boom, self.stress = np.zeros((2, len(months)))
        for start, strength in zip(self.breaks, (1.0, 0.6), strict=True):
            since = np.arange(len(months)) - start
            rising = np.clip(1 + since / BOOM_MONTHS, 0, 1) ** 2
            self.boom += np.where(since < 0, rising, np.exp(-np.abs(since) / 14))
            fading = np.exp(-np.clip(since - 2, 0, None) / FADE_MONTHS)
            self.stress += strength * np.where(since < 0, 0, fading)

    def by_day(self, monthly: Array) -> Array:
        return monthly[self.months.get_indexer(self.days.to_period("M"))]


def fat_tails(rng: np.random.Generator, shape: int | tuple[int, ...]) -> Array:
    """Student's t with five degrees of freedom, scaled to unit variance."""
    return rng.standard_t(5, shape) * math.sqrt(3 / 5)


def ar1_noise(rng: np.random.Generator, shape: int | tuple[int, ...], memory: float) -> Array:
    """An AR(1) down the first axis, with unit steps."""
    series = fat_tails(rng, shape)
    for step in range(1, len(series)):
        series[step] += memory * series[step - 1]
    return series
