"""Equation 1 of the paper, for one instrument in one currency.

    y(i,t) = α(i) + Σ β(n) X(t−n) + Σ θ(n) CAR(i,t−n) + Σ γ(n) y(i,t−n) + ε(i,t)

y is the month-on-month growth of the amount, and X is GDP growth and inflation. Slopes are common
to all banks, and the bank effects α are swept out by taking each bank's means off its rows.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from bankrisk.errors import NotEstimableError
from bankrisk.methods.stress_test.arrays import Array
from bankrisk.methods.stress_test.percentiles import lower_quantile

OWN, CAPITAL = "amount", "car"
Term = tuple[str, int]
# Banks whose rows are laid out at a time: the long regression of 5,000 would take gigabytes.
_BLOCK = 200
_NO_VARIANCE = 1e-18
_COLLINEAR = 1e-11


@dataclass(frozen=True)
class Fit:
    terms: tuple[Term, ...]
    """Each regressor's variable and lag."""
    params: Array
    means: Array
    """Each bank's mean of each regressor, then of y: (terms + 1) × banks."""
    residuals: Array
    """Months × banks, NaN outside the sample."""
    bounds: Mapping[str, tuple[float, float]]
    """Where growth and capital were winsorised."""
    unexplained: float
    """The residual's share of the variance of y within banks: the paper's unknown factor."""
    _bread: Array
    _rows: Callable[[int], tuple[Array, Array, np.ndarray]]

    def classical_errors(self) -> tuple[Array, int]:
        """The covariance of the slopes, and its degrees of freedom."""
        used = ~np.isnan(self.residuals)
        freedom = int(used.sum() - used.any(axis=0).sum()) - len(self.terms)
        return self._bread * np.nansum(self.residuals**2) / freedom, freedom

    def driscoll_kraay_errors(self) -> tuple[Array, int]:
        """As ``classical_errors``, but robust to shocks that banks share, and that last.

        Macro slopes are learnt from months, not rows, so each costs a month's degree of freedom.
        """
        from statsmodels.stats.sandwich_covariance import S_hac_simple

        residuals = np.nan_to_num(self.residuals)
        scores = np.zeros((len(residuals), len(self.terms)))
        for first in range(0, residuals.shape[1], _BLOCK):
            regressors = self._rows(first)[0][:-1]
            scores += np.einsum("ktb,tb->tk", regressors, residuals[:, first : first + _BLOCK])
        months = int((~np.isnan(self.residuals)).any(axis=1).sum())
        freedom = months - 1 - _macro_terms(self.terms)
        bandwidth = int(4 * (months / 100) ** (2 / 9))  # Newey and West's rule
        meat = S_hac_simple(scores, nlags=bandwidth)
        return self._bread @ meat @ self._bread * months / freedom, freedom


def p_values(t_ratios: Array, freedom: int) -> Array:
    from scipy import special

    return 2 * special.stdtr(freedom, -np.abs(t_ratios))


def fit_panel(
    rates: Array,
    drivers: Mapping[str, Array],
    lags: int,
    *,
    min_months: int,
    winsorise: float,
    current_capital: bool = False,
) -> Fit:
    """``rates`` and capital are months × banks; a macro series is months × 1.

    With no lags the paper keeps one of y and, in its tables, the same month's capital.
    """
    variables = _usable(rates, drivers, min_months) | {OWN: rates}
    bounds = {
        name: _bounds(variables[name], winsorise, name == OWN)
        for name in (CAPITAL, OWN)
        if name in variables
    }
    variables |= {name: variables[name].clip(*limits) for name, limits in bounds.items()}
    lagged = range(1, max(lags, 1) + 1)
    spans = {OWN: lagged, CAPITAL: range(1) if current_capital and not lags else lagged}
    terms = tuple((name, lag) for name in variables for lag in spans.get(name, range(lags + 1)))

    @lru_cache(maxsize=1)
    def rows(first: int) -> tuple[Array, Array, np.ndarray]:
        return _within(variables, (*terms, (OWN, 0)), slice(first, first + _BLOCK))

    blocks = range(0, rates.shape[1], _BLOCK)
    products, means, used = np.zeros((len(terms) + 1,) * 2), [], []
    for first in blocks:
        data, bank_means, complete = rows(first)
        flat = data.reshape(len(data), -1)
        products += flat @ flat.T
        means.append(bank_means)
        used.append(complete)
    sample = np.hstack(used)
    months, spare = sample.any(axis=1).sum(), sample.sum() - sample.any(axis=0).sum()
    if months < max(min_months, 2 * _macro_terms(terms) + 2) or spare < 2 * len(terms):
        raise NotEstimableError("too_short")
    if (np.diag(products) <= _NO_VARIANCE * sample.sum()).any():
        raise NotEstimableError("constant")
    params, bread, unexplained = _least_squares(products)
    weights = np.append(-params, 1)
    residuals = np.hstack([np.tensordot(weights, rows(first)[0], 1) for first in blocks])
    residuals[~sample] = np.nan
    return Fit(terms, params, np.hstack(means), residuals, bounds, unexplained, bread, rows)


def _macro_terms(terms: tuple[Term, ...]) -> int:
    return sum(name not in (OWN, CAPITAL) for name, _ in terms)


def _usable(rates: Array, drivers: Mapping[str, Array], min_months: int) -> dict[str, Array]:
    """A driver that never moves, or that would cost half the sample, is left out."""
    seen = ~np.isnan(rates)
    if seen.any(axis=1).sum() < min_months:
        raise NotEstimableError("too_short")
    usable = {}
    for name, values in drivers.items():
        known = seen & ~np.isnan(values)
        sample = np.where(known, values, np.nan)
        moves = (np.fmax.reduce(sample) - np.fmin.reduce(sample) > 1e-9).any()
        if moves and 2 * known.sum() >= seen.sum() and known.any(axis=1).sum() >= min_months:
            usable[name] = values
    return usable


def _bounds(values: Array, share: float, is_growth: bool) -> tuple[float, float]:
    if not share:
        return -np.inf, np.inf
    ordered = np.sort(values[~np.isnan(values)])
    low, high = (
        float(lower_quantile(ordered, np.array(ordered.size), tail)) for tail in (share, 1 - share)
    )
    # No balance can fall by more than all of it, so rises are capped at 100% too.
    return low, min(high, 1.0) if is_growth else high


def _within(
    variables: Mapping[str, Array], terms: tuple[Term, ...], banks: slice
) -> tuple[Array, Array, np.ndarray]:
    """Terms × months × banks, less each bank's means and nil outside the sample."""
    months, count = variables[OWN][:, banks].shape
    data = np.empty((len(terms), months, count))
    for column, (name, lag) in zip(data, terms, strict=True):
        values = variables[name][:, banks] if name in (OWN, CAPITAL) else variables[name]
        column[:lag] = np.nan
        column[lag:] = values[: max(months - lag, 0)]
    complete = ~np.isnan(data.sum(axis=0))
    data[:, ~complete] = 0
    means = data.sum(axis=1) / np.maximum(complete.sum(axis=0), 1)
    data -= means[:, None]
    data[:, ~complete] = 0
    return data, means, complete


def _least_squares(products: Array) -> tuple[Array, Array, float]:
    """The slopes, (X′X)⁻¹ and 1 − R², from the cross-products of X and y.

    A square root of the cross-products has the panel's own least-squares solution, so a few rows
    are solved in place of tens of thousands.
    """
    scale = np.sqrt(np.diag(products))
    correlations = products / np.outer(scale, scale)
    if np.linalg.eigvalsh(correlations[:-1, :-1])[0] < _COLLINEAR:
        raise NotEstimableError("collinear")
    spectrum, axes = np.linalg.eigh(correlations)
    root = (axes * np.sqrt(spectrum.clip(min=0))).T
    X, y = root[:, :-1], root[:, -1]
    inverse = np.linalg.pinv(X, rcond=1e-15)
    slopes = inverse @ y
    residuals = y - X @ slopes
    bread = inverse @ inverse.T / np.outer(scale[:-1], scale[:-1])
    return slopes * scale[-1] / scale[:-1], bread, float(residuals @ residuals)
