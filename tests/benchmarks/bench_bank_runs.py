"""The regime model against statsmodels, and the default form by the number of banks."""

import time
import warnings

import numpy as np

import bankrisk
from tests.bankrisk.bank_runs.panels import panel, peer_model
from tests.benchmarks.measure import Measurement, best_of, measured

ORDER = 3


def peer_loglike(y):
    """statsmodels' default fit, from one start; NaN where it fails."""
    model = peer_model(y, ORDER)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        try:
            return model.fit(cov_type="none").llf
        except (np.linalg.LinAlgError, RuntimeError):
            return np.nan


def run():
    series = 100 * panel(900, banks=20).deposits.pct_change().to_numpy()[1:].T

    def fits():
        return np.array([bankrisk.switching_autoregression(y, ORDER).loglike for y in series])

    ours = best_of(5, fits) / len(series)
    peer_loglike(series[0])
    start = time.perf_counter()
    likelihoods = np.array([peer_loglike(y) for y in series])
    theirs = (time.perf_counter() - start) / len(series)
    gain = fits() - likelihoods
    yield Measurement("Switching AR(3), 215 months: statsmodels, one start", theirs)
    yield Measurement(
        "Switching AR(3), 215 months: bankrisk, 18 starts",
        ours,
        remark=f"{theirs / ours:.0f} times as fast; likelihood higher in {(gain > 0.01).sum()} "
        f"of {len(series)} series, lower in {(gain < -0.01).sum()}",
    )

    for method, sizes in (("default", (113, 5000)), ("paper", (113,))):
        options = bankrisk.BankRunsOptions(method=method)
        bankrisk.bank_runs(panel(900, banks=3).deposits, options=options)
        for banks in sizes:
            deposits = panel(900, banks=banks).deposits
            with measured(f"Bank runs, {method} form, {banks:,} banks × 216 months") as result:
                bankrisk.bank_runs(deposits, options=options)
            yield result
