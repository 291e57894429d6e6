"""Every week's and every month's VaR, CoVaR and ΔCoVaR."""

from dataclasses import dataclass

import numpy as np

from bankrisk._kernels import on_all_cores
from bankrisk.arrays import Array
from bankrisk.methods.covar.equations import SYSTEM, Equations, Risk, risk, value_at_risk
from bankrisk.methods.covar.sample import Conditions
from bankrisk.methods.covar.simplex import Rows


@dataclass(frozen=True)
class History:
    """At one quantile, with a column for each bank."""

    weeks: Risk
    months: Risk
    summary: Risk
    system_var: Array
    """By week."""


def history(
    equations: Equations,
    quantile: float,
    medians: list[Array | None],
    fit_of_week: Rows,
    fit_of_month: Rows,
) -> History:
    sample = equations.sample
    system = equations.var(SYSTEM, quantile)
    banks = range(len(medians))
    fits = on_all_cores(
        lambda bank: (equations.var(bank, quantile), equations.covar(SYSTEM, bank, quantile)), banks
    )

    def forecast(given: Conditions, fit: Rows) -> Risk:
        each = []
        for bank, (var, covar), median in zip(banks, fits, medians, strict=True):
            usual = None if median is None else median[fit]
            each.append(risk(given, SYSTEM, bank, var[fit], covar[fit], usual, system[fit]))
        return Risk(*np.array([[r.var, r.covar, r.delta_covar] for r in each]).transpose(1, 2, 0))

    return History(
        weeks=forecast(sample.weeks, fit_of_week),
        months=forecast(sample.months, fit_of_month),
        summary=forecast(sample.summary, fit_of_month[-1:]),
        system_var=value_at_risk(sample.weeks, SYSTEM, system[fit_of_week]),
    )
