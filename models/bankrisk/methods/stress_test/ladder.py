"""The cash-flow ladder (the paper's section 2.2), and what can be read off it."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from bankrisk.arrays import Array, Flags, ratio
from bankrisk.methods.stress_test.options import BUCKET_MONTHS, BUCKETS, ONE_MONTH
from bankrisk.methods.stress_test.panel import Panel
from bankrisk.methods.stress_test.rates import STAND_IN, Rates

# Cover is infinite where nothing runs off; tables and workbooks need a number.
MOST_COVER = 99.0
_DAYS = np.array([0, 1, *(365 * months / 12 for months in BUCKET_MONTHS)])


def shortfall_of(net: Array, outflow: Array) -> Array:
    """max(0, −net), but a net of zero is not made a shortfall by rounding."""
    return np.where(net < -1e-12 * outflow, -net, 0.0)


@dataclass(frozen=True)
class Ladder:
    """Cumulative flows, as buckets × currencies × banks. Currencies are never netted."""

    counterbalancing: Array
    inflow: Array
    outflow: Array
    estimable: Flags
    """By bank: most of its funding has a rate of the scenario's own, not a stand-in."""
    crisis: bool = False
    """Of a real run, which few sound banks could bear for three months with no help."""

    @cached_property
    def resources(self) -> Array:
        return self.counterbalancing + self.inflow

    @cached_property
    def net(self) -> Array:
        return self.resources - self.outflow

    @cached_property
    def shortfall(self) -> Array:
        return shortfall_of(self.net, self.outflow)

    @cached_property
    def need(self) -> Array:
        """The largest shortfall so far: what a lender would have had to advance by each bucket."""
        return np.maximum.accumulate(self.shortfall)

    @cached_property
    def cover(self) -> Array:
        """(Counterbalancing + inflow) / outflow at one month, by currency and bank."""
        return _cover(self.resources[ONE_MONTH], self.outflow[ONE_MONTH])

    @cached_property
    def least_cover(self) -> Array:
        """The cover, or the first day's where that is lower and the bank is short then."""
        first_day = _cover(self.resources[0], self.outflow[0])
        return np.where(self.shortfall[0] > 0, np.minimum(first_day, self.cover), self.cover)

    def survival(self) -> tuple[np.ndarray, Array]:
        """The first bucket that is short, and the day on which the net reaches zero.

        Flows are taken to be even within a bucket. Blank and NaN for a bank that lasts the year.
        """
        short = self.shortfall > 0
        first = short.argmax(axis=0)[None]
        net = np.concatenate([self.resources[:1].clip(min=0), self.net])
        before, after = (np.take_along_axis(net, first + step, 0)[0] for step in (0, 1))
        ever, first = short.any(axis=0), first[0]
        lasted = before.clip(min=0) / np.where(ever, before - after, np.nan)
        days = _DAYS[first] + lasted * np.diff(_DAYS)[first]
        return np.where(ever, np.array(BUCKETS, dtype=object)[first], ""), days

    def exhausting_run_off(self, panel: Panel, holdings: Array) -> Array:
        """The one rate, on all funding that can leave within a month, that leaves a net of zero.

        Above 1, the bank could repay it all.
        """
        can_leave = panel.summing_funding * panel.within_month
        return _cover(self.resources[ONE_MONTH], can_leave @ holdings)

    def survivable_run(
        self, panel: Panel, holdings: Array, rates: Rates, day_share: float
    ) -> Array:
        """The share of its deposits that a bank can pay out in a month, and never be short.

        Its other funding leaves as in the scenario. NaN where it has no deposits.
        """
        deposits = panel.summing_funding * panel.series["deposit"].to_numpy()
        spare = (self.net + deposits @ flows(holdings, rates)).clip(min=0)
        opens = panel.series["opens"].to_numpy()
        day, month = ((deposits * (opens <= bucket)) @ holdings for bucket in (0, ONE_MONTH))
        first_day = day_share * day / np.where(month > 0, month, 1)
        by_day = np.where(first_day > 0, spare[0] / np.where(first_day > 0, first_day, 1), np.inf)
        total = deposits @ holdings
        payable = np.minimum(by_day, spare[ONE_MONTH])
        return ratio(payable, total).clip(0, 1)


def flows(holdings: Array, rates: Rates) -> Array:
    """Buckets × series × banks. An overdrawn asset is owed in full, with no haircut."""
    return np.minimum(holdings * rates.flowing, holdings)


def build_ladder(panel: Panel, holdings: Array, rates: Rates) -> Ladder:
    counterbalancing, inflow, outflow = panel.summing[:, None] @ flows(holdings, rates)
    funding = holdings[panel.outflow]
    standing_in = (funding * (rates.source[panel.outflow] == STAND_IN)).sum(axis=0)
    return Ladder(counterbalancing, inflow, outflow, 2 * standing_in <= funding.sum(axis=0))


def _cover(resources: Array, claims: Array) -> Array:
    with np.errstate(over="ignore"):
        cover = ratio(resources, claims)
    return np.where(claims > 0, cover, np.where(resources < 0, 0, MOST_COVER)).clip(0, MOST_COVER)
