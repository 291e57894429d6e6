"""The paper's model: y_t = α_s + φ_1s y_(t−1) + … + φ_ps y_(t−p) + ε_t, with ε_t ~ N(0, σ_s²)."""

import math
from dataclasses import dataclass
from itertools import product
from statistics import NormalDist

import numpy as np
from numpy.typing import ArrayLike

from bankrisk.arrays import Array
from bankrisk.errors import NotEstimableError
from bankrisk.methods.bank_runs.switching_em import COLLAPSED, CONVERGED, RUNNING, em

# A start pairs a second state with a chain. The state differs from the pooled regression by a
# shift in residual standard deviations, a change in the first lag, and a ratio of variances.
# None is narrow: those lead to spurious maxima, in which a state threads a handful of points.
_SECOND_STATES = (
    (0.0, 0.0, 3.0),
    (-1.5, 0.0, 2.0),
    (1.5, 0.0, 2.0),
    (0.0, 0.6, 1.0),
    (0.0, -0.6, 1.0),
    (0.0, 0.0, 1.0),
)
_CHAINS = ((0.95, 0.8), (0.9, 0.2), (0.5, 0.5))
_FIRST_VARIANCE = 0.5
# Every start gets a short trial; the likeliest then run to convergence.
_TRIAL, _FINALISTS, _ITERATIONS, _TOLERANCE = 20, 3, 1000, 1e-5


@dataclass(frozen=True, kw_only=True, eq=False)
class SwitchingFit:
    """State 1 is the more volatile. Either may be the one of lower growth."""

    coefficients: Array
    """One row a state: the intercept, then the coefficient of each lag."""
    variances: Array
    """Of each state's errors."""
    stay: Array
    """Periods × states: the chance of remaining in the state from the period before."""
    probit: Array
    """One row a state: ``stay`` is Φ of this constant plus these slopes times the covariates."""
    filtered: Array
    """The probability of state 1 given the past, for each period after the first ``order``."""
    smoothed: Array
    """The same, given the whole sample."""
    loglike: float
    """Conditional on the first ``order`` values."""
    aic: float
    """Akaike's criterion."""
    sbc: float
    """Schwarz's criterion."""
    converged: bool
    """False if EM ran out of steps, or stopped because a state shrank to a few points."""


@dataclass
class _Attempt:
    beta: Array
    variance: Array
    gamma: Array
    stay: Array
    filtered: Array
    smoothed: Array
    loglike: float = -math.inf
    status: int = RUNNING

    def improve(self, data: tuple[Array, Array, Array, Array], iterations: int) -> None:
        state = (self.beta, self.variance, self.gamma, self.stay, self.filtered, self.smoothed)
        self.loglike, self.status = em(*data, *state, iterations, _TOLERANCE)

    def merit(self) -> tuple[bool, float]:
        return self.status != COLLAPSED, self.loglike


def switching_autoregression(
    y: ArrayLike, order: int = 3, *, covariates: ArrayLike | None = None
) -> SwitchingFit:
    """Fit two states whose intercept, coefficients and variance differ, by EM from several starts.

    NaN in ``y`` is a gap: the periods that need it add nothing to the likelihood. ``covariates``
    has one row for each value of ``y``, and no constant; those of one period move the transition
    into the next, by probit. The fit does not depend on the units of either.

    Raises ``NotEstimableError`` for too few, constant, collinear or infinite values.
    """
    values = np.asarray(y, dtype=float)
    if values.ndim != 1 or order < 0:
        raise ValueError("y must be one series, and order at least 0")
    if np.isinf(values).any():
        raise NotEstimableError("the series holds an infinite value")
    periods = max(len(values) - order, 0)
    lags = np.array([values[order - lag :][:periods] for lag in range(order + 1)])
    known = np.isfinite(lags).all(axis=0)
    given = np.empty((len(values), 0)) if covariates is None else np.asarray(covariates, float)
    if len(given) != len(values):
        raise ValueError("covariates must have one row for each value of y")
    given = np.column_stack([given])
    count, parameters = int(known.sum()), 2 * (order + 3 + given.shape[1])
    if count < parameters + 4:
        raise NotEstimableError(f"{count} usable values are too few for {parameters} parameters")

    centre, unit = _location(lags[0, known], "the series is constant")
    x = np.where(known, (lags - centre) / unit, 0.0)
    target, x[0] = x[0].copy(), known
    z, z_centre, z_unit = _transition_variables(given, order)
    data = (target, x, known.astype(float), z)
    best = _best_attempt(data)

    states = np.argsort(best.variance, kind="stable")
    coefficients = best.beta[states]
    coefficients[:, 0] = unit * coefficients[:, 0] + centre * (1 - coefficients[:, 1:].sum(axis=1))
    probit = best.gamma[states] if len(z) > 1 else _probits(best.stay[0, states], 1)
    probit[:, 1:] /= z_unit
    probit[:, 0] -= probit[:, 1:] @ z_centre
    loglike = best.loglike - count * math.log(unit)
    filtered, smoothed = np.clip([best.filtered, best.smoothed], 0, 1)
    return SwitchingFit(
        coefficients=coefficients,
        variances=best.variance[states] * unit**2,
        stay=best.stay[:, states],
        probit=probit,
        filtered=filtered if states[1] else 1 - filtered,
        smoothed=smoothed if states[1] else 1 - smoothed,
        loglike=loglike,
        aic=2 * parameters - 2 * loglike,
        sbc=math.log(count) * parameters - 2 * loglike,
        converged=best.status == CONVERGED,
    )


def _location(values: Array, complaint: str) -> tuple[float, float]:
    size = np.abs(values).max() or 1.0
    centre, unit = size * (values / size).mean(), size * (values / size).std()
    if unit <= 1e-10 * size:
        raise NotEstimableError(complaint)
    return centre, unit


def _transition_variables(given: Array, order: int) -> tuple[Array, Array, Array]:
    """A constant and the standardised covariates of the period before, with their scaling."""
    before = np.vstack([given[:1], given[:-1]])[order:]
    if not np.isfinite(before).all():
        raise NotEstimableError("a covariate is missing or infinite")
    scaling = [_location(column, "a covariate is constant") for column in before.T]
    centre, unit = np.reshape(scaling, (-1, 2)).T
    z = np.ascontiguousarray(np.vstack([np.ones(len(before)), ((before - centre) / unit).T]))
    if len(z) > 2 and np.linalg.matrix_rank(z, tol=1e-6) < len(z):
        raise NotEstimableError("the covariates are collinear")
    return z, centre, unit


def _probits(stay: Array | tuple[float, float], variables: int) -> Array:
    gamma = np.zeros((2, variables))
    gamma[:, 0] = [NormalDist().inv_cdf(chance) for chance in stay]
    return gamma


def _best_attempt(data: tuple[Array, Array, Array, Array]) -> _Attempt:
    y, x, known, z = data
    pooled, _, rank, _ = np.linalg.lstsq(x.T, y, rcond=1e-8)
    variance = ((y - pooled @ x) ** 2).sum() / known.sum()
    if rank < len(x) or variance < 1e-12:
        raise NotEstimableError("the series is an exact function of its own lags")
    attempts = []
    for (shift, slope, ratio), stay in product(_SECOND_STATES, _CHAINS):
        beta = np.array([pooled, pooled])
        beta[1, 0] += shift * math.sqrt(variance)
        beta[1, 1:2] += slope
        variances = variance * np.array([_FIRST_VARIANCE, ratio])
        chain, blank = np.full((len(y), 2), stay), np.empty((2, len(y)))
        attempt = _Attempt(beta, variances, _probits(stay, len(z)), chain, *blank)
        attempt.improve(data, _TRIAL)
        attempts.append(attempt)
    finished = 0
    for attempt in sorted(attempts, key=_Attempt.merit, reverse=True):
        if attempt.status == RUNNING and finished < _FINALISTS:
            attempt.improve(data, _ITERATIONS)
        finished += attempt.status != COLLAPSED
    return max(attempts, key=_Attempt.merit)
