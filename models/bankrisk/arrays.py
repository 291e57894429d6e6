"""The kinds of array, and the arithmetic that several methods share."""

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]
Flags = NDArray[np.bool_]

# The median absolute deviation of a normal sample, times this, is its standard deviation.
MAD_TO_SIGMA = 1.4826


def ratio(top: Array, bottom: Array) -> Array:
    """NaN where ``bottom`` is not positive."""
    return top / np.where(bottom > 0, bottom, np.nan)


def column_medians(values: Array) -> Array:
    """As ``np.nanmedian``, which is ten times as slow on short columns."""
    ordered, count = np.sort(values, axis=0), np.isfinite(values).sum(axis=0)
    middle = np.stack([(count - 1) // 2, count // 2])
    return np.asarray(np.take_along_axis(ordered, middle, axis=0).mean(axis=0))
