"""The paper's equations 3.7 to 3.16, on returns divided by their volatility.

Coefficients come as a row for each fit, which may be a refit or a bootstrap draw.
"""

from dataclasses import dataclass

import numpy as np

from bankrisk.arrays import Array
from bankrisk.methods.covar.options import CovarOptions
from bankrisk.methods.covar.quantile import fit_each
from bankrisk.methods.covar.sample import Conditions, Sample

SYSTEM = -1


@dataclass(frozen=True)
class Risk:
    var: Array
    covar: Array
    delta_covar: Array


@dataclass(frozen=True)
class Equations:
    """Fits on one set of windows (fits × weeks). Banks go by position, the system as ``SYSTEM``."""

    sample: Sample
    windows: Array
    options: CovarOptions

    def var(self, bank: int, quantile: float) -> Array:
        """α and β of the bank's or the system's own return (eq. 3.7, 3.8)."""
        y = self._standardised(self.sample.returns, bank)
        return self._fit(y, self.sample.weeks.state, quantile)

    def covar(self, affected: int, bank: int, quantile: float) -> Array:
        """α, β and γ of the system's or another bank's return, given the bank's (eq. 3.9, 3.14)."""
        y, x = (self._standardised(self.sample.shared, each) for each in (affected, bank))
        params = self._fit(y, np.column_stack([self.sample.weeks.state, x]), quantile)
        return np.where(np.isnan(params[:, -1:]), np.nan, params)

    def median(self, bank: int) -> Array | None:
        """The bank in its usual state, which the paper form does without."""
        return self.var(bank, 0.5) if self.options.method == "default" else None

    def _standardised(self, returns: Array, bank: int) -> Array:
        values = self.sample.system if bank == SYSTEM else returns[:, bank]
        return values / scale(self.sample.weeks, bank)

    def _fit(self, y: Array, design: Array, quantile: float) -> Array:
        weights = self.windows * (np.isfinite(y) & np.isfinite(design).all(axis=1))
        enough = weights.sum(axis=1) >= max(self.options.min_weeks, 2 * design.shape[1])
        params = np.full((len(weights), design.shape[1]), np.nan)
        params[enough] = fit_each(y, design, weights[enough], quantile)
        return params


def scale(given: Conditions, bank: int) -> Array:
    return given.system_volatility if bank == SYSTEM else given.volatility[:, bank]


def value_at_risk(given: Conditions, bank: int, params: Array) -> Array:
    """Eq. 3.10 and 3.11."""
    return scale(given, bank) * _fitted(given.state, params)


def risk(
    given: Conditions,
    affected: int,
    bank: int,
    var: Array,
    covar: Array,
    median: Array | None,
    affected_var: Array,
) -> Risk:
    """The bank's VaR, and what it does to the one affected (eq. 3.12, 3.15).

    With a ``median``, ΔCoVaR is γ × (VaR − median), as Adrian and Brunnermeier define it.
    Without, it is the paper's: CoVaR less the affected one's own VaR (eq. 3.13, 3.16).
    """
    distress, gamma = _fitted(given.state, var), covar[:, -1]
    conditional = scale(given, affected) * (_fitted(given.state, covar[:, :-1]) + gamma * distress)
    own = scale(given, bank) * distress
    if median is None:
        return Risk(own, conditional, conditional - value_at_risk(given, affected, affected_var))
    delta = scale(given, affected) * gamma * (distress - _fitted(given.state, median))
    # Scaling by an extreme volatility could promise a loss of more than everything.
    return Risk(*(np.maximum(loss, -1.0) for loss in (own, conditional, delta)))


def _fitted(state: Array, params: Array) -> Array:
    """A redundant variable's NaN counts as 0. A failed fit has a NaN constant, and gives NaN."""
    return np.asarray(params[:, 0] + (state[:, 1:] * np.nan_to_num(params[:, 1:])).sum(axis=1))
