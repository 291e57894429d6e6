"""Trends that use no later data (Surjaningsih et al. 2014, section 3.3.1)."""

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from bankrisk.arrays import Array
from bankrisk.errors import NotEstimableError
from bankrisk.methods.early_warning.options import EarlyWarningOptions, Trend


def one_sided_hp(values: ArrayLike, smoothing: float = 14_400) -> Array | pd.Series | pd.DataFrame:
    """The last point of the Hodrick–Prescott trend, as it stood at each observation.

    ``values`` are evenly spaced and oldest first: one series, or one in each column. The trend
    has their shape, and their labels if they are pandas objects. A missing value is stepped
    over and has no trend.
    """
    from bankrisk.methods.early_warning.kalman import filter_rows

    if not 0 < smoothing < np.inf:
        raise ValueError(f"smoothing must be a positive number, not {smoothing}")
    series = np.asarray(values, dtype=float)
    if series.ndim not in (1, 2):
        raise ValueError("values must be one series, or a table with one in each column")
    if np.isinf(series).any():
        raise NotEstimableError("values must be finite or missing")
    rows = np.array(np.atleast_2d(series.T), order="C")
    trend = filter_rows(rows, 1 / float(smoothing)).T.reshape(series.shape)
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
