"""Trends that use no later data (Surjaningsih et al. 2014, section 3.3.1)."""

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

from bankrisk._early_warning.options import EarlyWarningOptions, Trend
from bankrisk._kernels import kernel

Array = NDArray[np.float64]


def one_sided_hp(values: ArrayLike, smoothing: float = 14_400) -> Array | pd.Series | pd.DataFrame:
    """The last point of the Hodrick–Prescott trend, as it stood at each observation.

    ``values`` are evenly spaced and oldest first: one series, or one in each column. The trend
    has their shape, and their labels if they are pandas objects. A missing value is stepped
    over and has no trend.
    """
    if not 0 < smoothing < np.inf:
        raise ValueError(f"smoothing must be a positive number, not {smoothing}")
    series = np.asarray(values, dtype=float)
    if series.ndim not in (1, 2):
        raise ValueError("values must be one series, or a table with one in each column")
    if np.isinf(series).any():
        raise ValueError("values must be finite or missing")
    rows = np.array(np.atleast_2d(series.T), order="C")
    trend = _filter(rows, 1 / float(smoothing)).T.reshape(series.shape)
    if isinstance(values, pd.Series):
        return pd.Series(trend, values.index, name=values.name)
    if isinstance(values, pd.DataFrame):
        return pd.DataFrame(trend, values.index, values.columns)
    return trend


def trend_of(values: Array, trend: Trend, options: EarlyWarningOptions) -> Array:
    if trend == "moving_average":
        # Shorter at the start, so that every trend is scored on the same months.
        mean = pd.DataFrame(values).rolling(options.average_months, min_periods=1).mean()
        return np.where(np.isnan(values), np.nan, mean)
    smoothing = options.smoothing if trend == "hp" else options.slow_smoothing
    return np.asarray(one_sided_hp(values, smoothing))


@kernel
def _filter(rows: Array, noise: float) -> Array:
    """The HP trend is the Kalman estimate of a level whose slope is a random walk.

    The slope's steps have variance ``noise`` = 1/λ and the gap has variance 1. The first two
    observations fix level and slope exactly, so no starting value is guessed.
    """
    trend = np.full(rows.shape, np.nan)
    for row in range(rows.shape[0]):
        seen = first = 0
        level = slope = level_var = covariance = slope_var = 0.0
        for month in range(rows.shape[1]):
            value = rows[row, month]
            if seen == 2:
                level += slope
                slope_var += noise
                level_var += 2 * covariance + slope_var
                covariance += slope_var
            if np.isnan(value):
                continue
            if seen == 0:
                seen, first, level = 1, month, value
            elif seen == 1:
                span = month - first
                seen, slope, level = 2, (value - level) / span, value
                level_var, covariance = 1.0, 1 / span
                slope_var = (2 + noise * (span - 1) * span * (2 * span - 1) / 6) / span**2
            else:
                surprise, total = value - level, level_var + 1
                level += level_var / total * surprise
                slope += covariance / total * surprise
                slope_var -= covariance**2 / total
                covariance /= total
                level_var /= total
            trend[row, month] = level
    return trend
