"""From a scenario to a run-off rate or haircut for every series, bank and bucket."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from bankrisk.arrays import Array
from bankrisk.methods.stress_test.bonds import price_losses
from bankrisk.methods.stress_test.crisis import PACE
from bankrisk.methods.stress_test.options import BUCKET_MONTHS, StressScenario, StressTestOptions
from bankrisk.methods.stress_test.panel import Panel

SOURCES = (
    "own",
    "group",
    "all_banks",
    "systemic",
    "regression",
    "catalogue",
    "stated",
    "basel",
    "basel_other",
    "stand_in",
    "real_runs",
    "events",
)
STAND_IN = SOURCES.index("stand_in")


@dataclass(frozen=True)
class Rates:
    rate: Array
    """Buckets × series × banks: the run-off so far, or the haircut with any loss in price."""
    flowing: Array
    """Likewise: the share of the amount that leaves, comes in or can be raised."""
    source: np.ndarray
    """Series × banks: where the one-month rate came from, as an index into ``SOURCES``."""


class Assumptions:
    """All that a scenario takes as given, whatever the month."""

    def __init__(self, scenario: StressScenario, panel: Panel, options: StressTestOptions) -> None:
        self.scenario = scenario
        self._day_share = options.day_share
        self._shape = panel.amounts.shape[1:]
        series = panel.series
        rates = dict(scenario.rates)
        own = series["instrument"].map(rates).fillna(series["side"].map(rates)).astype(float)
        fixed, source = series["fixed"], np.full(len(series), SOURCES.index("catalogue"))
        if scenario.base == "basel_lcr":
            fixed = series["basel"].mask(series["basel_outside"] & options.basel_caps, 100)
            source[panel.outflow | series["fixed"].isna()] = SOURCES.index("basel_other")
            source[series["lcr"].notna()] = SOURCES.index("basel")
        source[own.notna()] = SOURCES.index("stated")
        self._fixed, self._source = own.fillna(fixed).to_numpy()[:, None] / 100, source[:, None]
        self._stand_in = series["basel"].to_numpy()[:, None] / 100
        self._outflow = panel.outflow[:, None]
        self.price_loss = price_losses(series, scenario.yield_shock, options.coupons_per_year)

        due = 1 - (1 - series["due"].to_numpy() / 100) ** np.array(BUCKET_MONTHS)[:, None]
        due = np.vstack([np.where(due[0] < 1, due[0] * options.day_share, 1), due])
        self._open = (np.arange(len(due))[:, None] >= series["opens"].to_numpy())[..., None]
        self._due = due[..., None] * self._open

    def rates(self, changes: Sequence[Mapping[str, Array]], unsaleable: Array | float = 0) -> Rates:
        """``changes`` holds, for each horizon, estimated changes by source, the best first.

        Where there is no estimate for a month, Basel's rate stands in. Where there is none for a
        longer horizon, and for a fixed rate, the month's run-off compounds on what remains; in
        a crisis it follows the pace of real runs. ``unsaleable`` is a share of each asset.
        """
        free = np.isnan(self._fixed)
        source = np.broadcast_to(np.where(free, STAND_IN, self._source), self._shape).copy()
        rate = np.full((len(changes) + 1, *self._shape), np.nan)
        for bucket, (months, estimates) in enumerate(zip(BUCKET_MONTHS, changes, strict=False), 1):
            for name, change in reversed(list(estimates.items())):
                known = free & ~np.isnan(change)
                np.copyto(rate[bucket], np.clip(-change, 0, 1), where=known)
                if months == 1:
                    np.copyto(source, SOURCES.index(name), where=known)
            if months == 1:
                otherwise = np.where(free, self._stand_in, self._fixed)
            elif self.scenario.base == "crisis":
                otherwise = np.where(self._outflow, (rate[1] * PACE[months]).clip(max=1), rate[1])
            else:
                otherwise = np.where(self._outflow, 1 - (1 - rate[1]) ** months, rate[1])
            np.copyto(rate[bucket], otherwise, where=np.isnan(rate[bucket]))
            if months > 1:
                np.maximum(rate[bucket], rate[bucket - 1], out=rate[bucket])
        # A day's outflow is a share of the month's; an asset sold today takes its whole haircut.
        rate[0] = rate[1] * np.where(self._outflow, self._day_share, 1)
        rate += (1 - rate) * self.price_loss[:, None]
        rate += (1 - rate) * unsaleable
        rate *= self._open[: len(rate)] | ~self._outflow
        return Rates(
            rate, np.where(self._outflow, rate, (1 - rate) * self._due[: len(rate)]), source
        )
