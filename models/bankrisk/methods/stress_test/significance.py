"""What drives a run: the regressions at three horizons, as in the paper's Tables 1 to 4."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from bankrisk._kernels import on_all_cores
from bankrisk.arrays import Array
from bankrisk.errors import NotEstimableError
from bankrisk.methods.stress_test.options import HORIZONS, StressTestOptions
from bankrisk.methods.stress_test.panel import Panel
from bankrisk.methods.stress_test.regression import Fit, fit_panel, p_values

_KEYS = ["instrument", "currency", "horizon"]
_COEFFICIENTS: dict[str, Any] = {
    **dict.fromkeys([*_KEYS, "variable"], "str"),
    "lag": int,
    **dict.fromkeys(["coefficient", "std_error", "p_value"], float),
}
_DIAGNOSTICS = [
    "observations",
    "banks",
    "months",
    "r_squared",
    "residual_share",
    "residual_tail",
    "durbin_watson",
]


def regressions(
    panel: Panel, drivers: Mapping[str, Array], options: StressTestOptions
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The coefficients, and one row of diagnostics for each regression, fitted or not."""
    paper = options.method == "paper"
    names = panel.series[["instrument", "currency", "side"]].to_dict("records")

    def estimate(series: int) -> tuple[list[tuple[Any, ...]], list[dict[Any, Any]]]:
        rates = panel.monthly_growth(series, len(panel.months) - 1)
        coefficients, diagnostics = [], []
        for horizon, lags in HORIZONS.items():
            keys = names[series] | {"horizon": horizon}
            try:
                fit = fit_panel(
                    rates,
                    drivers,
                    lags,
                    min_months=options.min_months,
                    winsorise=0 if paper else options.winsorise,
                    current_capital=paper,
                )
            except NotEstimableError as cause:
                diagnostics.append(keys | {"status": str(cause)})
                continue
            covariance, freedom = fit.classical_errors() if paper else fit.driscoll_kraay_errors()
            errors = np.sqrt(np.diag(covariance).clip(min=np.finfo(float).tiny))
            figures = zip(fit.params, errors, p_values(fit.params / errors, freedom), strict=True)
            coefficients += [
                (*(keys[key] for key in _KEYS), *term, *row)
                for term, row in zip(fit.terms, figures, strict=True)
            ]
            diagnostics.append(keys | {"status": "fitted"} | _diagnostics(fit, options.tail))
        return coefficients, diagnostics

    found = on_all_cores(estimate, range(len(names)))
    return (
        pd.DataFrame(
            [row for rows, _ in found for row in rows], columns=list(_COEFFICIENTS)
        ).astype(_COEFFICIENTS),
        pd.DataFrame(
            [row for _, rows in found for row in rows],
            columns=[*_KEYS, "side", "status", *_DIAGNOSTICS],
        ).astype(dict.fromkeys(_DIAGNOSTICS, float)),
    )


def _diagnostics(fit: Fit, tail: float) -> dict[str, float]:
    used = ~np.isnan(fit.residuals)
    residuals, steps = fit.residuals[used], np.diff(fit.residuals, axis=0)
    steps, variance = steps[~np.isnan(steps)], np.mean(residuals**2)
    figures = (
        used.sum(),
        used.any(axis=0).sum(),
        used.any(axis=1).sum(),
        1 - fit.unexplained,
        fit.unexplained,
        np.quantile(residuals, tail),
        np.mean(steps**2) / variance if steps.size and variance else np.nan,
    )
    return dict(zip(_DIAGNOSTICS, map(float, figures), strict=True))


def significant_lags(
    coefficients: pd.DataFrame, diagnostics: pd.DataFrame, significance: float
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Each regression's significant lags (Tables 3 and 4), and their counts (Tables 1 and 2)."""
    rows = coefficients.merge(diagnostics[[*_KEYS, "side"]], on=_KEYS)
    rows["significant"] = rows["p_value"] < significance
    rows["lags"] = (rows["lag"].astype(str) + " ").where(rows["significant"], "")
    by_variable = rows.groupby([*_KEYS, "side", "variable"], sort=False, as_index=False)
    lags = by_variable.agg(
        lags=("lags", "sum"), lags_significant=("significant", "sum"), lags_tested=("lag", "size")
    )
    lags["lags"] = lags["lags"].astype(str).str.strip().str.replace(" ", ", ")
    counted = lags.assign(
        regressions=1,
        significant=(lags["lags_significant"] > 0).astype(int),
        # As if the tests of a variable's lags were independent.
        by_chance=1 - (1 - significance) ** lags["lags_tested"],
        lags_by_chance=significance * lags["lags_tested"],
    )
    totals = ["regressions", "significant", "by_chance", "lags_significant", "lags_by_chance"]
    by_side = counted.groupby(["side", "horizon", "variable"], sort=False, as_index=False)
    return lags, by_side[totals].sum()
