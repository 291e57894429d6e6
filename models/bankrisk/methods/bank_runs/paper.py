"""The paper form: one switching autoregression for each bank, on its whole sample."""

from collections.abc import Mapping
from statistics import NormalDist

import numpy as np
import pandas as pd

from bankrisk._kernels import on_all_cores
from bankrisk.arrays import Array
from bankrisk.errors import NotEstimableError
from bankrisk.methods.bank_runs.options import BankRunsOptions
from bankrisk.methods.bank_runs.switching import SwitchingFit, switching_autoregression

FIT_COLUMNS = ["bank", "state", "lag", "intercept", "sigma", "stay", "loglike", "aic", "sbc"]


def fit_banks(
    growth: pd.DataFrame, covariates: Mapping[str, pd.DataFrame], options: BankRunsOptions
) -> tuple[dict[str, Array], pd.DataFrame]:
    """The run state's probabilities by kind, NaN where there is no fit, and the table of fits."""
    rates = growth.to_numpy()
    drivers = np.array([frame.to_numpy() for frame in covariates.values()], dtype=float)
    drivers = drivers.reshape(len(covariates), *rates.shape)
    filtered, smoothed, ahead = np.full((3, *rates.shape), np.nan)

    def fit_bank(bank: int) -> list[dict[str, object]]:
        y, x = rates[:, bank].copy(), drivers[:, :, bank].T
        # A month is usable only if the covariates of the month before are known.
        y[1:][np.isnan(x[:-1]).any(axis=1)] = np.nan
        rows = np.flatnonzero(np.isfinite(y))
        if len(rows) < options.min_months:
            return []
        span = slice(rows[0], rows[-1] + 1)
        if covariates:
            x = pd.DataFrame(x).ffill().bfill().to_numpy()
        try:
            fit = _chosen_fit(y[span], x[span], options)
        except NotEstimableError:
            return []  # reported as the bank's reason for having no level
        lag = fit.coefficients.shape[1] - 1
        judged = slice(span.start + lag, span.stop)
        usable = _has_lags(y, lag)[judged]
        run = 1 if options.paper_signal == "volatile" else _lower_state(fit, y[judged], usable)
        for kind, second in ((filtered, fit.filtered), (smoothed, fit.smoothed)):
            kind[judged, bank] = np.where(usable, second if run else 1 - second, np.nan)
        ahead[judged, bank] = _ahead(filtered[judged, bank], fit, run, drivers[:, judged, bank])
        states = {"calm": 1 - run, "run": run}
        return [
            {"bank": growth.columns[bank], "state": name, **_row(fit, state, list(covariates))}
            for name, state in states.items()
        ]

    rows = [row for pair in on_all_cores(fit_bank, range(rates.shape[1])) for row in pair]
    lags = [f"phi_{lag}" for lag in range(1, options.max_lag + 1)]
    probits = [f"probit_{name}" for name in ("constant", *covariates) if covariates]
    columns = [*FIT_COLUMNS, "converged", *lags, *probits]
    probabilities = {"filtered": filtered, "smoothed": smoothed, "ahead": ahead}
    return probabilities, pd.DataFrame(rows, columns=columns)


def persistent_fall(falling: np.ndarray) -> np.ndarray:
    """The paper's mark of a run (section III), taken as a fall in two months running."""
    return np.asarray(falling & np.pad(falling, ((1, 0), (0, 0)))[:-1])


def _lower_state(fit: SwitchingFit, y: Array, usable: np.ndarray) -> int:
    """By median growth over a state's months, since one large inflow can turn its mean."""
    order = np.argsort(y[usable])
    second = fit.smoothed[usable][order]
    middles = [np.searchsorted(w.cumsum(), w.sum() / 2) for w in (1 - second, second)]
    return int(middles[1] < middles[0])


def _ahead(filtered: Array, fit: SwitchingFit, run: int, covariates: Array) -> Array:
    """Equation 5: next month's chance of the run state. ``covariates`` has a row for each."""
    index = fit.probit[:, :1] + fit.probit[:, 1:] @ covariates
    stay = np.reshape([NormalDist().cdf(z) for z in index.ravel()], index.shape)
    return np.asarray(filtered * stay[run] + (1 - filtered) * (1 - stay[1 - run]))


def _chosen_fit(y: Array, x: Array, options: BankRunsOptions) -> SwitchingFit:
    lag = options.max_lag
    if options.lag_criterion != "fixed":
        lag = min(range(1, lag + 1), key=lambda order: _criterion(y, x, order, options))
    return switching_autoregression(y, lag, covariates=x)


def _criterion(y: Array, x: Array, order: int, options: BankRunsOptions) -> tuple[bool, float]:
    """Likelihoods compare only on the same months, so each lag takes those of the longest."""
    usable = _has_lags(y, options.max_lag)
    needed = np.any([np.roll(usable, -lag) for lag in range(order + 1)], axis=0)
    fit = switching_autoregression(np.where(needed, y, np.nan), order, covariates=x)
    return not fit.converged, getattr(fit, options.lag_criterion)


def _has_lags(y: Array, lags: int) -> np.ndarray:
    padded = np.concatenate([np.full(lags, np.nan), y])
    windows = np.lib.stride_tricks.sliding_window_view(padded, lags + 1)
    return np.asarray(np.isfinite(windows).all(axis=1))


def _row(fit: SwitchingFit, state: int, covariates: list[str]) -> dict[str, object]:
    intercept, *slopes = fit.coefficients[state]
    probits = zip(("constant", *covariates), fit.probit[state], strict=True)
    return {
        "lag": len(slopes),
        "intercept": intercept,
        "sigma": np.sqrt(fit.variances[state]),
        "stay": fit.stay[:, state].mean(),
        **{name: getattr(fit, name) for name in ("loglike", "aic", "sbc", "converged")},
        **{f"phi_{lag}": slope for lag, slope in enumerate(slopes, 1)},
        **{f"probit_{name}": value for name, value in probits},
    }
