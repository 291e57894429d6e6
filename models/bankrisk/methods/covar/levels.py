"""Levels judge each risk against its own past. A rank would always flag some bank."""

import numpy as np
import pandas as pd

from bankrisk.levels import NO_DATA, NORMAL, grade, level_names
from bankrisk.methods.covar.dates import Calendar
from bankrisk.methods.covar.equations import Risk
from bankrisk.methods.covar.options import CovarOptions
from bankrisk.methods.covar.prices import USABLE
from bankrisk.methods.covar.sample import Sample
from bankrisk.methods.covar.system import weighted_mean
from bankrisk.months import as_rows


def monthly_levels(
    sample: Sample, risk: Risk, calendar: Calendar, options: CovarOptions
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The result's ``system`` and ``banks`` tables."""
    usable = sample.status.isin(USABLE)
    no_state = np.isnan(sample.months.state).any(axis=1, keepdims=True)
    status = sample.status.mask(usable & np.isnan(risk.delta_covar), "short")
    status = status.mask(usable & no_state, "no_state")
    estimated = status.isin(USABLE)
    var, delta = (
        pd.DataFrame(values, status.index, status.columns).where(estimated)
        for values in (risk.var, risk.delta_covar)
    )
    sizes, weighting = sample.sizes.weights(estimated, calendar.month_ends)
    whole = weighted_mean(delta, sizes).to_frame()
    usual, ratio, ranks = _against_past(whole, options.thresholds, options.min_months)
    system = {
        "period": calendar.months,
        "banks": estimated.sum(axis=1).to_numpy(),
        "weighting": weighting,
        "delta_covar": whole.to_numpy()[:, 0],
        "usual": usual[:, 0],
        "ratio": ratio[:, 0],
        "level": level_names(ranks[:, 0]),
    }

    usual, ratio, ranks = _against_past(var, options.bank_thresholds, options.min_months)
    # A share that stopped trading can show distress, but cannot show that all is well.
    ranks[(status == "stopped").to_numpy() & (ranks == NORMAL)] = NO_DATA
    weights = estimated * sizes
    grids: dict[str, pd.DataFrame | np.ndarray] = {
        "status": status,
        "in_system": sample.members,
        "weight": weights.div(weights.sum(axis=1), axis=0).where(estimated),
        "var": var,
        "delta_covar": delta,
        "usual": usual,
        "ratio": ratio,
        "level": level_names(ranks),
    }
    return pd.DataFrame(system), as_rows(status != "", grids)


def _against_past(
    losses: pd.DataFrame, thresholds: tuple[float, float, float], min_months: int
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    usual = losses.expanding(min_months).median().shift()
    ratio = (losses / usual.where(usual < 0)).to_numpy()
    return usual.to_numpy(), ratio, grade(ratio, thresholds)
