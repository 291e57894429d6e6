"""EM for the paper's Gaussian switching autoregression (its Appendix 1)."""

import math

import numpy as np

from bankrisk._kernels import kernel
from bankrisk.arrays import Array
from bankrisk.methods.bank_runs.hamilton import hamilton_filter, kim_smoother

RUNNING, CONVERGED, COLLAPSED = range(3)
# No state is ever certain to last or to end.
EDGE = 1e-9
# Of growth standardised to unit variance. Below it a state is fitting a few points exactly, where
# the likelihood has no maximum.
LEAST_VARIANCE = 1e-8
# Keeps a probit finite when its covariates separate the states perfectly.
_RIDGE = 1e-4
_LOG_2PI = math.log(2 * math.pi)


@kernel
def em(
    y: Array,
    x: Array,
    known: Array,
    z: Array,
    beta: Array,
    variance: Array,
    gamma: Array,
    stay: Array,
    filtered: Array,
    smoothed: Array,
    iterations: int,
    tolerance: float,
) -> tuple[float, int]:
    """Improve the parameters in place; the likelihood and probabilities returned are theirs.

    ``x`` (regressors) and ``z`` (a constant, then any covariates) have one row a variable.
    ``known`` is 0 in a gap, else 1. ``gamma`` holds the probits, unused without covariates.
    """
    k, n = x.shape
    density, stayed = np.zeros((n, 2)), np.zeros((n, 2))
    predicted, weight, error = np.zeros(n), np.zeros(n), np.zeros(n)
    new_beta, new_variance = np.zeros((2, k)), np.zeros(2)
    loglike = -math.inf
    for iteration in range(iterations + 1):
        for s in range(2):
            _residuals(y, x, beta[s], error)
            constant, precision = _LOG_2PI + math.log(variance[s]), 1 / variance[s]
            for t in range(n):
                density[t, s] = -0.5 * known[t] * (constant + error[t] * error[t] * precision)
        before, loglike = loglike, hamilton_filter(density, stay, predicted, filtered)
        kim_smoother(stay, predicted, filtered, smoothed, stayed)
        if math.fabs(loglike - before) < tolerance:
            return loglike, CONVERGED
        if iteration == iterations:
            break
        for s in range(2):
            for t in range(n):
                weight[t] = known[t] * (smoothed[t] if s else 1 - smoothed[t])
            # Equations 21 and 23.
            solved = _least_squares(y, x, weight, 0.0, new_beta[s])
            _residuals(y, x, new_beta[s], error)
            months = _weighted_sum(weight, known, known)
            new_variance[s] = _weighted_sum(weight, error, error) / months
            if not (solved and months > k + 1 and new_variance[s] > LEAST_VARIANCE):
                return loglike, COLLAPSED
        for s in range(2):
            variance[s] = new_variance[s]
            for j in range(k):
                beta[s, j] = new_beta[s, j]
        if len(z) == 1:
            _constant_transitions(smoothed, stayed, stay)
        else:
            _probit_transitions(z, smoothed, stayed, gamma, stay)
    return loglike, RUNNING


@kernel
def _constant_transitions(smoothed: Array, stayed: Array, stay: Array) -> None:
    """Equation 41, with the term that starting from the long-run probability adds."""
    calm = run = calm_stays = run_stays = 0.0
    for t in range(1, len(smoothed)):
        calm += 1 - smoothed[t - 1]
        run += smoothed[t - 1]
        calm_stays += stayed[t, 0]
        run_stays += stayed[t, 1]
    entries, exits = calm - calm_stays + smoothed[0], run - run_stays + 1 - smoothed[0]
    enter, leave = 1 - stay[0, 0], 1 - stay[0, 1]
    for _ in range(3):
        enter = _inside(entries / (entries + calm_stays + (1 - enter) / (enter + leave)))
        leave = _inside(exits / (exits + run_stays + (1 - leave) / (enter + leave)))
    for t in range(len(smoothed)):
        stay[t, 0], stay[t, 1] = 1 - enter, 1 - leave


@kernel
def _probit_transitions(
    z: Array, smoothed: Array, stayed: Array, gamma: Array, stay: Array
) -> None:
    """Equation 3: one scoring step on each state's probit of staying, from period 2 on."""
    q, n = z.shape
    target, weight, step = np.zeros(n), np.zeros(n), np.zeros(q)
    for s in range(2):
        for t in range(1, n):
            index = _index(z, gamma[s], t)
            slope = math.exp(-0.5 * (index * index + _LOG_2PI))
            exposed = smoothed[t - 1] if s else 1 - smoothed[t - 1]
            weight[t] = exposed * slope * slope / (stay[t, s] * (1 - stay[t, s]))
            usable = weight[t] > 1e-200
            target[t] = (stayed[t, s] / exposed - stay[t, s]) / slope if usable else 0.0
        if _least_squares(target, z, weight, _RIDGE, step):
            # Scoring overshoots far from the maximum, so a step is at most of unit length.
            length = 0.0
            for j in range(q):
                length += step[j] * step[j]
            for j in range(q):
                gamma[s, j] += step[j] / max(math.sqrt(length), 1.0)
        for t in range(n):
            stay[t, s] = _inside(0.5 * math.erfc(-_index(z, gamma[s], t) / math.sqrt(2.0)))


@kernel
def _index(z: Array, gamma: Array, t: int) -> float:
    total = 0.0
    for j in range(len(gamma)):
        total += gamma[j] * z[j, t]
    return total


@kernel
def _inside(probability: float) -> float:
    return min(max(probability, EDGE), 1 - EDGE)


@kernel
def _residuals(y: Array, x: Array, beta: Array, error: Array) -> None:
    for t in range(len(y)):
        error[t] = y[t]
    for j in range(len(beta)):
        coefficient, regressor = beta[j], x[j]
        for t in range(len(y)):
            error[t] -= coefficient * regressor[t]


@kernel
def _weighted_sum(weight: Array, a: Array, b: Array) -> float:
    """Four running sums, which the processor can add side by side."""
    n = len(weight)
    first = second = third = fourth = 0.0
    for block in range(n // 4):
        t = 4 * block
        first += weight[t] * a[t] * b[t]
        second += weight[t + 1] * a[t + 1] * b[t + 1]
        third += weight[t + 2] * a[t + 2] * b[t + 2]
        fourth += weight[t + 3] * a[t + 3] * b[t + 3]
    for t in range(n - n % 4, n):
        first += weight[t] * a[t] * b[t]
    return first + second + third + fourth


@kernel
def _least_squares(y: Array, x: Array, weight: Array, ridge: float, beta: Array) -> bool:
    """Weighted least squares by elimination; False if the regressors are collinear."""
    k = len(beta)
    moments = np.zeros((k, k))
    for i in range(k):
        beta[i] = _weighted_sum(weight, x[i], y)
        for j in range(i, k):
            moments[i, j] = _weighted_sum(weight, x[i], x[j])
        moments[i, i] += ridge
    for i in range(k):
        if not moments[i, i] > 1e-10:
            return False
        for below in range(i + 1, k):
            factor = moments[i, below] / moments[i, i]
            beta[below] -= factor * beta[i]
            for j in range(below, k):
                moments[below, j] -= factor * moments[i, j]
    for i in range(k - 1, -1, -1):
        for j in range(i + 1, k):
            beta[i] -= moments[i, j] * beta[j]
        beta[i] /= moments[i, i]
    return True
