"""The two-state filter and smoother that both forms share. State 0 is calm, state 1 a run.

``log_density[t, s]`` is that of period t's growth in state s; a gap has 0 in both, so that it
moves the chain on and says nothing. ``stay[t, s]`` is the chance of remaining in s from t − 1 to
t, strictly between 0 and 1. Outputs are written in place, as EM calls these thousands of times.
"""

import math

from bankrisk._kernels import kernel
from bankrisk.arrays import Array


@kernel
def hamilton_filter(log_density: Array, stay: Array, predicted: Array, filtered: Array) -> float:
    """The paper's equations 4 and 5, from the long-run probability. Returns the log-likelihood."""
    run = (1 - stay[0, 0]) / (2 - stay[0, 0] - stay[0, 1])
    loglike, product = 0.0, 1.0
    for t in range(len(filtered)):
        run = (1 - run) * (1 - stay[t, 0]) + run * stay[t, 1]
        predicted[t] = run
        # Densities are taken relative to the larger, which no outlier can underflow.
        odds = log_density[t, 1] - log_density[t, 0]
        if odds > 0:
            loglike += log_density[t, 1]
            total = run + (1 - run) * math.exp(-odds)
        else:
            loglike += log_density[t, 0]
            joint = run * math.exp(odds)
            total = 1 - run + joint
            run = joint
        run /= total
        filtered[t] = run
        # One logarithm for many periods.
        product *= total
        if product < 1e-200:
            loglike += math.log(product)
            product = 1.0
    return loglike + math.log(product)


@kernel
def kim_smoother(
    stay: Array, predicted: Array, filtered: Array, smoothed: Array, stayed: Array
) -> None:
    """Given all periods, the chance of a run at t, and of state s at both t − 1 and t."""
    last = len(filtered) - 1
    smoothed[last] = filtered[last]
    for t in range(last, 0, -1):
        calm = (1 - smoothed[t]) * (1 / (1 - predicted[t]))
        run = smoothed[t] * (1 / predicted[t])
        before = filtered[t - 1]
        stayed[t, 0] = (1 - before) * stay[t, 0] * calm
        stayed[t, 1] = before * stay[t, 1] * run
        smoothed[t - 1] = stayed[t, 1] + before * (1 - stay[t, 1]) * calm
