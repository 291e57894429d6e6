"""The default form: each period is judged by parameters estimated before it."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from bankrisk._kernels import on_all_cores
from bankrisk.arrays import Array
from bankrisk.methods.bank_runs.options import BankRunsOptions
from bankrisk.methods.bank_runs.real_time_em import MEAN, SCALE, fit_outflow, run_probability
from bankrisk.methods.bank_runs.seasons import fit_pattern

PARAMETERS = ("mean", "scale", "depth", "entry", "stay", "season")
# A bank that loses everything has no logarithm; it is read as keeping this much.
LEAST_LEFT = 1e-3
# A young bank's borrowed scale weighs as much as this many of its own periods.
BORROWED_PERIODS = 6
_BANKS_A_TASK = 64
# The median of a Student-t's absolute value is near this many scales.
_MEDIAN_SURPRISE = 0.73


@dataclass(frozen=True)
class Frequency:
    """What differs between monthly and daily deposits."""

    years: np.ndarray
    """Of each period."""
    calendar: Array
    """Periods × seasonal regressors."""
    min_periods: int
    window: int
    entry: float
    least_scale: float


@dataclass(frozen=True)
class Filtered:
    """Periods × banks."""

    probability: Array
    parameters: dict[str, Array]
    """Those in force, in log growth."""
    borrowed: np.ndarray


def filter_in_real_time(
    growth: Array, frequency: Frequency, options: BankRunsOptions, groups: np.ndarray | None = None
) -> Filtered:
    """With ``groups`` (integer codes; −1 for none), young banks borrow their parameters."""
    logs = np.log(np.maximum(1 + growth, LEAST_LEFT))
    own = _own_parameters(logs, frequency, options)
    borrowed = np.zeros(logs.shape, dtype=bool)
    if groups is not None:
        borrowed = _borrow(own, logs, groups, frequency.window, options)
    p = dict(zip(PARAMETERS, own, strict=True))
    surprise = net_of_inflows((logs - p["season"] - p["mean"]) / p["scale"], options.inflow_sigmas)
    probability = run_probability(surprise, p["depth"], p["entry"], p["stay"], *_shape(options))
    return Filtered(probability, p, borrowed)


def net_of_inflows(surprise: Array, outsized: float) -> Array:
    """A large deposit that came last period and leaves now has not run."""
    inflow = np.zeros_like(surprise)
    inflow[1:] = np.where(surprise[:-1] >= outsized, surprise[:-1], 0)
    return np.where(surprise < 0, np.minimum(surprise + inflow, 0), surprise)


def _shape(options: BankRunsOptions) -> tuple[float, float]:
    return float(options.run_width), float(options.degrees_of_freedom)


def _own_parameters(logs: Array, frequency: Frequency, options: BankRunsOptions) -> Array:
    """Estimated as soon as a bank has enough history, and again at the start of each year."""
    parameters = np.full((len(PARAMETERS), *logs.shape), np.nan)
    calendar = frequency.calendar * options.seasons
    seen = np.vstack([np.zeros(logs.shape[1], dtype=int), np.isfinite(logs).cumsum(axis=0)])
    year_ends = np.searchsorted(frequency.years, frequency.years, side="right")
    for now, end in enumerate(year_ends):
        start = max(now - frequency.window, 0)
        enough = seen[now] - seen[start] >= frequency.min_periods
        due = np.flatnonzero(enough & np.isnan(parameters[MEAN, now]))
        if len(due):
            fits, effects = _estimate(logs[start:now, due], calendar[start:now], frequency, options)
            parameters[:-1, now:end, due] = fits.T[:, None, :]
            parameters[-1][now:end, due] = np.einsum("tk,kb->tb", calendar[now:end], effects)
    return parameters


def _estimate(
    past: Array, calendar: Array, frequency: Frequency, options: BankRunsOptions
) -> tuple[Array, Array]:
    pattern = fit_pattern(past, calendar, options.degrees_of_freedom, frequency.least_scale)
    surprise = (pattern.cleared - pattern.centre) / pattern.scale
    cleared = pattern.centre + pattern.scale * net_of_inflows(surprise, options.inflow_sigmas)
    by_bank = np.ascontiguousarray(cleared.T)
    priors = np.tile([options.run_depth, frequency.entry, options.stay], (len(by_bank), 1))
    fits = np.column_stack([pattern.centre, pattern.scale, priors])
    tasks = [slice(first, first + _BANKS_A_TASK) for first in range(0, len(fits), _BANKS_A_TASK)]
    on_all_cores(lambda banks: fit_outflow(by_bank[banks], fits[banks], *_shape(options)), tasks)
    # Fitted seasons flatter the past, and add their own error to a forecast.
    fits[:, SCALE] = np.maximum(fits[:, SCALE] / pattern.unspent, frequency.least_scale)
    return fits, pattern.effects


def _borrow(
    parameters: Array, logs: Array, groups: np.ndarray, window: int, options: BankRunsOptions
) -> np.ndarray:
    """Give young banks the medians of their established peers, in place; return where."""
    established = np.isfinite(parameters[MEAN]) & np.isfinite(logs)
    young = np.isnan(parameters[MEAN]) & np.isfinite(logs)
    young &= established.any(axis=1, keepdims=True)
    for now in np.flatnonzero(young.any(axis=1)):
        for group in np.unique(groups[now, young[now]]):
            members = groups[now] == group
            peers = established[now] & members
            if group < 0 or peers.sum() < options.min_peers:
                peers = established[now]
            lent = np.median(parameters[:, now, peers], axis=1)
            parameters[:, now, young[now] & members] = lent[:, None]
    # New banks swing far more than old ones, so a bank's own record soon takes over the scale.
    banks = np.flatnonzero(young.any(axis=0))
    past = pd.DataFrame(logs[:, banks]).shift().rolling(window, min_periods=1)
    surprises = pd.DataFrame(logs[:, banks]).sub(past.median()).abs().shift()
    swings = surprises.rolling(window, min_periods=1)
    own = (swings.median() / _MEDIAN_SURPRISE).fillna(0).to_numpy()
    count = swings.count().fillna(0).to_numpy()
    lent = parameters[SCALE][:, banks]
    blend = np.sqrt((BORROWED_PERIODS * lent**2 + count * own**2) / (BORROWED_PERIODS + count))
    parameters[SCALE][:, banks] = np.where(young[:, banks], blend, lent)
    return np.asarray(young)
