"""Equation 1 of the paper, for one instrument in one currency.

    y(i,t) = α(i) + Σ β(n) X(t−n) + Σ θ(n) CAR(i,t−n) + Σ γ(n) y(i,t−n) + ε(i,t)

y is the month-on-month growth of the amount, and X is GDP growth and inflation. Slopes are common
to all banks, and the bank effects α are swept out by taking each bank's means off its rows.
"""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from bankrisk.arrays import Array, Flags
from bankrisk.errors import NotEstimableError
from bankrisk.methods.stress_test.percentiles import quantiles

OWN, CAPITAL = "amount", "car"
Term = tuple[str, int]
# Banks whose rows are laid out at a time: the long regression of 5,000 would take gigabytes.
_BLOCK = 128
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
    _variables: Mapping[str, Array]
    """With nil for what is missing."""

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
        # A month's score is Σ ε(i,t) × (x(i,t−n) − the bank's mean of x), over the banks.
        scores = -residuals @ self.means[:-1].T
        for place, (name, lag) in enumerate(self.terms):
            earlier = self._variables[name][: len(residuals) - lag]
            scores[lag:, place] += np.einsum("tb,tb->t", residuals[lag:], earlier)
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

    columns = (*terms, (OWN, 0))
    sample = _complete(variables, columns)
    variables = {name: np.where(np.isnan(values), 0, values) for name, values in variables.items()}
    products, means = _cross_products(variables, columns, sample)
    months, spare = sample.any(axis=1).sum(), sample.sum() - sample.any(axis=0).sum()
    if months < max(min_months, 2 * _macro_terms(terms) + 2) or spare < 2 * len(terms):
        raise NotEstimableError("too_short")
    if (np.diag(products) <= _NO_VARIANCE * sample.sum()).any():
        raise NotEstimableError("constant")
    params, bread, unexplained = _least_squares(products)
    weights = np.append(-params, 1)
    residuals = np.where(sample, _weighted(variables, columns, weights) - weights @ means, np.nan)
    return Fit(terms, params, means, residuals, bounds, unexplained, bread, variables)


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
    low, high = quantiles(values[~np.isnan(values)], share, 1 - share)
    # No balance can fall by more than all of it, so rises are capped at 100% too.
    return low, min(high, 1.0) if is_growth else high


def _complete(variables: Mapping[str, Array], terms: tuple[Term, ...]) -> Flags:
    """Months × banks: where every term is known."""
    known = {name: ~np.isnan(values) for name, values in variables.items()}
    complete = np.ones(variables[OWN].shape, dtype=bool)
    for name, lag in terms:
        complete[:lag] = False
        complete[lag:] &= known[name][: max(len(complete) - lag, 0)]
    return complete


def _cross_products(
    variables: Mapping[str, Array], terms: tuple[Term, ...], sample: Flags
) -> tuple[Array, Array]:
    """Of the terms less each bank's means, over the sample; and those means."""
    months, count = sample.shape
    products, means = np.zeros((len(terms),) * 2), np.empty((len(terms), count))
    room = np.empty((len(terms), months * min(count, _BLOCK)))
    for first in range(0, count, _BLOCK):
        banks = slice(first, first + _BLOCK)
        inside = sample[:, banks].astype(float)
        rows, data = inside.sum(axis=0).clip(min=1), room[:, : inside.size]
        for cells, mean, (name, lag) in zip(data, means[:, banks], terms, strict=True):
            values = variables[name][:, banks] if name in (OWN, CAPITAL) else variables[name]
            column = cells.reshape(inside.shape)
            column[:lag] = 0
            np.multiply(values[: max(months - lag, 0)], inside[lag:], out=column[lag:])
            mean[:] = column.sum(axis=0) / rows
            column -= mean
            column *= inside
        products += data @ data.T
    return products, means


def _weighted(variables: Mapping[str, Array], terms: tuple[Term, ...], weights: Array) -> Array:
    """The terms' weighted sum. All the lags of a variable are one band matrix times it."""
    months = len(variables[OWN])
    bands = {name: np.zeros((months, months)) for name in variables}
    for (name, lag), weight in zip(terms, weights, strict=True):
        np.fill_diagonal(bands[name][lag:], weight)
    return np.asarray(sum(bands[name] @ values for name, values in variables.items()))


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
