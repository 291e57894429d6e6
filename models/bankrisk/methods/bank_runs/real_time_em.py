"""EM for the default form's two states: usual growth and outflow, both with Student-t errors."""

import math

import numpy as np

from bankrisk._kernels import kernel
from bankrisk.arrays import Array
from bankrisk.methods.bank_runs.hamilton import hamilton_filter, kim_smoother

MEAN, SCALE, DEPTH, ENTRY, STAY = range(5)

# Each prior weighs as much as this many observations: periods in a run, and runs begun.
RUN_PERIODS = 20.0
RUNS = 5.0
# The depth keeps this near its prior, so that neither noise nor one collapse redefines a run.
DEPTH_RANGE = 0.5
_ITERATIONS = 50
_TOLERANCE = 1e-3


@kernel
def evidence(surprise: float, depth: float, width: float, dof: float) -> float:
    """The log of the run state's Student-t density over the calm state's; 0 in a gap.

    Left alone, two fat tails meet again far out: a collapse would look like noise, and a large
    inflow like a run. So a fall past the run state's centre fits that state as well as the centre
    does, and an inflow counts as usual growth. A deeper fall is then always stronger evidence.
    """
    if math.isnan(surprise):
        return 0.0
    calm = min(surprise, 0.0)
    run = max(calm + depth, 0.0) / width
    return (dof + 1) / 2 * math.log((dof + calm * calm) / (dof + run * run)) - math.log(width)


@kernel
def fit_outflow(growth: Array, fits: Array, width: float, dof: float) -> None:
    """EM for each row of ``growth``. A row of ``fits`` holds its start and priors, then its fit.

    The mean and scale rest on the calm state alone, so that a past run cannot widen them.
    """
    n = growth.shape[1]
    density, stay, stayed = np.zeros((n, 2)), np.zeros((n, 2)), np.zeros((n, 2))
    predicted, filtered, smoothed = np.zeros(n), np.zeros(n), np.zeros(n)
    for bank in range(growth.shape[0]):
        fit = fits[bank]
        depth, entry, persistence = fit[DEPTH], fit[ENTRY], fit[STAY]
        for _ in range(_ITERATIONS):
            for t in range(n):
                z = (growth[bank, t] - fit[MEAN]) / fit[SCALE]
                density[t, 1] = evidence(z, fit[DEPTH], width, dof)
                stay[t, 0], stay[t, 1] = 1 - fit[ENTRY], fit[STAY]
            hamilton_filter(density, stay, predicted, filtered)
            kim_smoother(stay, predicted, filtered, smoothed, stayed)

            calm = weight = shift = squares = 0.0
            depth_sum, depth_weight = RUN_PERIODS * depth, RUN_PERIODS
            entries, from_calm = RUNS, RUNS / entry
            stays, from_run = RUN_PERIODS * persistence, RUN_PERIODS
            for t in range(n):
                z = (growth[bank, t] - fit[MEAN]) / fit[SCALE]
                if math.isnan(z):
                    continue
                share = (1 - smoothed[t]) * (dof + 1) / (dof + z * z)
                calm += 1 - smoothed[t]
                weight += share
                shift += share * z
                squares += share * z * z
                off = (z + fit[DEPTH]) / width
                share = smoothed[t] * (dof + 1) / (dof + off * off)
                depth_sum -= share * z
                depth_weight += share
                if t > 0:
                    entries += 1 - smoothed[t - 1] - stayed[t, 0]
                    from_calm += 1 - smoothed[t - 1]
                    stays += stayed[t, 1]
                    from_run += smoothed[t - 1]
            shift /= weight
            # The starting scale counts as one more period, which keeps the scale above zero.
            stretch = math.sqrt((squares - weight * shift * shift + 1) / (calm + 1))
            fit[MEAN] += shift * fit[SCALE]
            fit[SCALE] *= stretch
            fit[DEPTH] = min(
                max(depth_sum / depth_weight, depth - DEPTH_RANGE), depth + DEPTH_RANGE
            )
            fit[ENTRY], fit[STAY] = entries / from_calm, stays / from_run
            if math.fabs(shift) + math.fabs(stretch - 1) < _TOLERANCE:
                break


def run_probability(
    surprise: Array, depth: Array, entry: Array, stay: Array, width: float, dof: float
) -> Array:
    """Filter each column of surprises, in scales, under the parameters in force in each period."""
    probability = np.full(surprise.shape, np.nan)
    for bank in np.flatnonzero(np.isfinite(surprise).any(axis=0)):
        rows = np.flatnonzero(np.isfinite(entry[:, bank]))
        chain = np.column_stack([1 - entry[rows, bank], stay[rows, bank]])
        probability[rows, bank] = _filtered(
            surprise[rows, bank], depth[rows, bank], chain, width, dof
        )
    return np.where(np.isfinite(surprise), probability, np.nan)


@kernel
def _filtered(surprise: Array, depth: Array, stay: Array, width: float, dof: float) -> Array:
    n = len(surprise)
    density, predicted, filtered = np.zeros((n, 2)), np.zeros(n), np.zeros(n)
    for t in range(n):
        density[t, 1] = evidence(surprise[t], depth[t], width, dof)
    hamilton_filter(density, stay, predicted, filtered)
    return filtered
