"""Each month's rates and ladder in each scenario, from what was known by then."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from bankrisk.arrays import Array
from bankrisk.methods.stress_test.basel import capped, classed
from bankrisk.methods.stress_test.crisis import crisis_changes, unsaleable_shares
from bankrisk.methods.stress_test.ladder import Ladder, build_ladder
from bankrisk.methods.stress_test.options import (
    BUCKET_MONTHS,
    HORIZONS,
    THREE_MONTHS,
    StressTestOptions,
)
from bankrisk.methods.stress_test.panel import Panel
from bankrisk.methods.stress_test.percentiles import PastFalls
from bankrisk.methods.stress_test.projection import Projected, Projection
from bankrisk.methods.stress_test.rates import Assumptions, Rates


@dataclass(frozen=True)
class ScenarioRun:
    """One scenario, applied to one month."""

    assumptions: Assumptions
    rates: Rates
    ladder: Ladder
    projected: Projected | None
    idle_shocks: tuple[str, ...] = ()


class Estimates:
    """Updated month by month; in the paper form they use the whole sample from the start."""

    def __init__(
        self,
        panel: Panel,
        drivers: Mapping[str, Array],
        falls: list[PastFalls],
        options: StressTestOptions,
    ) -> None:
        self._panel, self._falls, self._options = panel, falls, options
        self._pending_refit: int | None = None
        # A series that starts late joins the regressions at once, so that it can be shocked.
        known = [
            np.flatnonzero(~np.isnan(values[1:]).all(axis=1)) + 1 for values in drivers.values()
        ]
        self._driver_starts = {
            months[options.min_months - 1]
            for months in known
            if len(months) >= options.min_months and options.refuse_idle_shocks
        }
        self._assumptions = [Assumptions(one, panel, options) for one in options.scenarios]
        self.projection = Projection(panel, drivers, options)

    def run(
        self, month: int, holdings: Array, uninsured: Array, unsaleable: Array
    ) -> dict[str, ScenarioRun]:
        """Months must come in order. Only the last needs every scenario and every bucket."""
        last = len(self._panel.months) - 1
        horizons = BUCKET_MONTHS if month == last else BUCKET_MONTHS[:THREE_MONTHS]
        falls = self._falls[: len(horizons)]
        known = last if self._options.method == "paper" else month
        wanted = [one for one in self._assumptions if month == last or one.scenario.sets_level]
        if self._refits(month):
            self._pending_refit = known
        # The crisis scenario needs no history, so estimating waits for one that does.
        if month == last or any(one.scenario.base != "crisis" for one in wanted):
            for past in falls:
                past.read_to(known)
            if self._pending_refit is not None:
                self.projection.refit(self._pending_refit)
                self._pending_refit = None

        runs = {}
        for assumptions in wanted:
            scenario, projected = assumptions.scenario, None
            changes: list[dict[str, Array]] = [{} for _ in horizons]
            if scenario.base == "idiosyncratic":
                changes = [past.idiosyncratic(month) for past in falls]
            elif scenario.base == "market_wide":
                changes = [past.market_wide() for past in falls]
            elif scenario.base == "macro":
                projected = self.projection.project(scenario, month, horizons[-1])
                changes = [{"regression": -projected.run_off[:h].max(axis=0)} for h in horizons]
            crisis = scenario.base == "crisis"
            if crisis:
                changes[0] = crisis_changes(self._panel, uninsured)
            basel = scenario.base == "basel_lcr" and self._options.basel_caps
            lost = unsaleable_shares(self._panel, holdings, unsaleable) if crisis or basel else 0.0
            rates = assumptions.rates(changes, lost)
            idle = self.projection.idle_shocks(scenario) if self._options.refuse_idle_shocks else ()
            ladder = build_ladder(self._panel, holdings, rates)
            if basel:
                supported = classed(self._panel, holdings, rates, self._options.material)
                ladder = capped(ladder, self._panel, holdings, rates, supported)
                # If it sets the levels, every bank is tested, on assumed classes if need be.
                ladder = replace(ladder, estimable=supported | scenario.sets_level)
            ladder = replace(ladder, estimable=ladder.estimable & (not idle), crisis=crisis)
            runs[scenario.name] = ScenarioRun(assumptions, rates, ladder, projected, idle)
        return runs

    def _refits(self, month: int) -> bool:
        """As soon as the panel or a series is long enough, and then each January."""
        if self._options.method == "paper":
            return month == 0
        first = self._options.min_months + max(HORIZONS[self._options.projection], 1)
        again = self._panel.months[month].month == 1 or month in self._driver_starts
        return month == first or (month > first and again)
