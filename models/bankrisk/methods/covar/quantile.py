"""Quantile regression: one checked fit, or many on the same data."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from bankrisk.arrays import Array
from bankrisk.errors import NotEstimableError
from bankrisk.methods.covar.simplex import solve


@dataclass(frozen=True, kw_only=True, eq=False)
class QuantileFit:
    """The result of ``quantile_regression``."""

    params: Array
    """One coefficient for each column of ``X``."""
    residuals: Array
    """``y`` less the fitted quantile."""
    loss: float
    """The minimised sum of residuals, weighted ``quantile`` above and ``1 - quantile`` below."""


def quantile_regression(y: ArrayLike, X: ArrayLike, quantile: float) -> QuantileFit:
    """The exact linear quantile regression of ``y`` on ``X``, which holds its own constant.

    Where ties leave several fits equally good, this is one of them. Raises ``NotEstimableError``
    for values that are not finite, too few rows, or a column that repeats what others say.
    """
    response, design = np.asarray(y, dtype=float), np.asarray(X, dtype=float)
    if design.ndim == 1:
        design = design[:, None]
    if not 0 < quantile < 1:
        raise ValueError(f"the quantile must lie between 0 and 1, not {quantile}")
    if response.ndim != 1 or design.ndim != 2 or len(design) != len(response):
        raise ValueError(f"X needs a row for each value of y: {design.shape} and {response.shape}")
    rows, columns = design.shape
    if not 0 < columns <= rows:
        raise NotEstimableError(f"{rows} observations cannot fit {columns} coefficients")
    for name, values in (("y", response), ("X", design)):
        if not np.isfinite(values).all():
            row = np.argwhere(~np.isfinite(values))[0, 0]
            raise NotEstimableError(f"{name} is missing or infinite in row {row}")
    # Powers of two rescale without rounding, and keep any unit clear of overflow.
    unit = _power_of_two(np.abs(response).max())
    units = _power_of_two(np.abs(design).max(axis=0))
    params = fit_each(response / unit, design / units, np.ones((1, rows)), quantile)[0]
    if np.isnan(params).any():
        raise NotEstimableError(
            f"column {np.isnan(params).argmax()} of X is zero or collinear with those before it"
            if np.isfinite(params).any() or not design.any()
            else "X is too nearly collinear for the search to end"
        )
    params = params * unit / units + 0.0
    residuals = response - design @ params
    loss = float(residuals @ (quantile - (residuals < 0)))
    return QuantileFit(params=params, residuals=residuals, loss=loss)


def fit_each(y: Array, design: Array, weights: Array, quantile: float) -> Array:
    """Coefficients for each row of ``weights``, which must be 0 wherever a value is missing.

    A column that adds nothing to those before it gets NaN.
    """
    params = np.empty((len(weights), design.shape[1]))
    # One memory layout, so that the kernel is compiled once.
    y, design, weights = (np.require(a, float, ["C", "W", "A"]) for a in (y, design, weights))
    solve(y, design, weights, float(quantile), params)
    return params


def _power_of_two(size: Array) -> Array:
    return np.ldexp(0.5, np.frexp(size)[1])
