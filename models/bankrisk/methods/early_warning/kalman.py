"""The one-sided Hodrick–Prescott filter, compiled."""

import numpy as np

from bankrisk._kernels import kernel
from bankrisk.arrays import Array


@kernel
def filter_rows(rows: Array, noise: float) -> Array:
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
