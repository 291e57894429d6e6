"""Bootstrap intervals for ΔCoVaR, and the coefficient tables (the paper's Tables 4 and 5)."""

import math
from dataclasses import replace

import numpy as np
import pandas as pd

from bankrisk._kernels import on_all_cores
from bankrisk.arrays import Array
from bankrisk.methods.covar.equations import SYSTEM, Equations, risk
from bankrisk.methods.covar.options import CovarOptions

COLUMNS = ["bank", "equation", "variable", "lag", "coefficient", "std_error", "p_value"]
BANK_RETURN = ("bank_return", 0)


def inference(
    latest: Equations, banks: pd.Series, quantile: float
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """``lower, upper, gamma`` by bank, and the coefficients. ``banks`` maps codes to positions."""
    options, sample = latest.options, latest.sample
    # Row 0 is the sample itself. A draw may hold fewer of a young bank's weeks than a fit needs.
    windows = np.vstack([latest.windows, _resampled(latest.windows[0], options)])
    drawn = replace(latest, windows=windows, options=replace(options, min_weeks=1))
    system = drawn.var(SYSTEM, quantile)
    beyond = (1 - options.confidence) / 2

    def one(bank: int) -> tuple[list[float], Array, Array]:
        var, covar = drawn.var(bank, quantile), drawn.covar(SYSTEM, bank, quantile)
        deltas = risk(sample.summary, SYSTEM, bank, var, covar, drawn.median(bank), system)
        bounds = pd.Series(deltas.delta_covar[1:]).quantile([beyond, 1 - beyond])
        return [*bounds, covar[0, -1]], var, covar

    results = on_all_cores(one, banks)
    rows = _rows("", "system_var", sample.variables, system) if results else []
    for code, (_, var, covar) in zip(banks.index, results, strict=True):
        rows += _rows(code, "var", sample.variables, var)
        rows += _rows(code, "covar", [*sample.variables, BANK_RETURN], covar)
    bounds = [result[0] for result in results]
    types = {"lag": int} | dict.fromkeys(COLUMNS[4:], float)
    return (
        pd.DataFrame(bounds, banks.index, ["lower", "upper", "gamma"], dtype=float),
        pd.DataFrame(rows, columns=COLUMNS).astype(types),
    )


def _resampled(window: Array, options: CovarOptions) -> Array:
    """How often each week is drawn, in circular blocks. All banks share the draws."""
    weeks = np.flatnonzero(window)
    counts = np.zeros((options.draws, len(window)))
    if len(weeks):
        blocks = math.ceil(len(weeks) / options.block_weeks)
        rng = np.random.default_rng(options.seed)
        drawn = rng.integers(len(weeks), size=(len(counts), blocks))
        for row, starts in zip(counts, drawn, strict=True):
            picks = (starts[:, None] + np.arange(options.block_weeks)).ravel()[: len(weeks)]
            row[weeks] = np.bincount(picks % len(weeks), minlength=len(weeks))
    return counts


def _rows(
    bank: str, equation: str, variables: list[tuple[str, int]], params: Array
) -> list[tuple[object, ...]]:
    errors = pd.DataFrame(params[1:]).std()
    return [
        (bank, equation, name, lag, value, error, _two_sided(value, error))
        for (name, lag), value, error in zip(variables, params[0], errors, strict=True)
    ]


def _two_sided(value: float, error: float) -> float:
    return math.erfc(abs(value) / error / math.sqrt(2)) if error > 0 else math.nan
