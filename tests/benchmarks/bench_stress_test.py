"""The stress test with its whole history of levels, and its longest regression against peers."""

import pandas as pd
from linearmodels.panel import PanelOLS
from statsmodels.regression.linear_model import OLS

from bankrisk.methods.stress_test.regression import fit_panel
from reporter.analysis.inputs import Inputs
from reporter.analysis.stress_test.declaration import MODEL
from reporter.settings import Settings
from reporter.simulation import simulate
from tests.bankrisk.stress_test.panels import design, planted
from tests.benchmarks.measure import Measurement, best_of, measured


def run():
    paper = planted(banks=113, months=90, instruments=22)
    yield Measurement("Stress test, 113 banks × 90 months × 22 instruments", best_of(2, paper.run))

    for banks, positions in ((113, True), (1000, True), (5000, False)):
        inputs = Inputs(simulate(banks, 216, 0, positions=positions), Settings(), "2024-06")
        source = "30 series of positions" if positions else "balance sheets"
        with measured(f"Stress test, {banks:,} banks × 216 months, {source}") as measurement:
            MODEL.run(inputs)
        yield measurement

    data = planted(banks=113, months=216)
    y, rows = design(data, 12)
    rates = data.amounts["deposits_0"].pct_change().to_numpy()
    drivers = {name: data.macro[[name]].to_numpy() for name in data.macro}
    drivers["car"] = data.capital.to_numpy()
    months = pd.factorize(rows.index.get_level_values(1))[0]

    def ours():
        fit_panel(rates, drivers, 12, min_months=24, winsorise=0).driscoll_kraay_errors()

    def statsmodels():
        within = (part - part.groupby(level=0).transform("mean") for part in (y, rows))
        OLS(*within).fit(cov_type="hac-groupsum", cov_kwds={"time": months, "maxlags": 4})

    def linearmodels():
        return PanelOLS(y, rows, entity_effects=True).fit(cov_type="kernel", bandwidth=4).std_errors

    peers = {"ours": ours, "statsmodels on all rows": statsmodels, "linearmodels": linearmodels}
    for name, work in peers.items():
        yield Measurement(f"One panel regression with 12 lags, {name}", best_of(3, work))
