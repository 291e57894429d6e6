"""The one-sided trend against statsmodels, and the whole model at three sizes."""

import numpy as np
from statsmodels.tsa.filters.hp_filter import hpfilter

from bankrisk import one_sided_hp
from reporter.analysis.early_warning.declaration import MODEL
from reporter.analysis.inputs import Inputs
from reporter.settings import Settings
from reporter.simulation import simulate
from tests.benchmarks.measure import Measurement, best_of, measured

MONTHS = 216


def run():
    values = 80 + np.random.default_rng(1).normal(size=MONTHS).cumsum()

    def refitted():
        return [hpfilter(values[:end], 14_400)[1][-1] for end in range(3, MONTHS + 1)]

    ours, peer = best_of(20, lambda: one_sided_hp(values, 14_400)), best_of(3, refitted)
    error = np.abs(one_sided_hp(values, 14_400)[2:] - refitted()).max()
    remark = f"{peer / ours:,.0f} times as fast; largest difference {error:.0e}"
    yield Measurement(f"One-sided HP trend, {MONTHS} months", ours, remark=remark)
    yield Measurement("The same in statsmodels, refitted each month", peer)

    for banks in (113, 1_130, 5_000):
        dataset = simulate(banks, MONTHS, listed=0, positions=False)
        with measured(f"Early warning, {banks:,} banks × {MONTHS} months") as measurement:
            MODEL.run(Inputs(dataset, Settings(), "2024-06"))
        yield measurement
