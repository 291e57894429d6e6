"""What short banks do to the others within the month. Not in the paper, and never in a level."""

from dataclasses import dataclass

import numpy as np

from bankrisk.arrays import Array, Flags
from bankrisk.methods.stress_test.bonds import price_losses
from bankrisk.methods.stress_test.contagion import Contagion, interbank_totals
from bankrisk.methods.stress_test.ladder import Ladder, flows, shortfall_of
from bankrisk.methods.stress_test.options import ONE_MONTH, StressTestOptions
from bankrisk.methods.stress_test.panel import Panel
from bankrisk.methods.stress_test.rates import Rates


@dataclass(frozen=True)
class SecondRound:
    """Currencies × banks, at one month."""

    fire_sale_loss: Array
    interbank_withdrawn: Array
    interbank_unpaid: Array
    net: Array
    shortfall: Array
    rounds: Array
    """By bank: the round in which it ran short in a material currency, from 0; else NaN."""


def second_round(
    panel: Panel,
    holdings: Array,
    rates: Rates,
    ladder: Ladder,
    material: Flags,
    contagion: Contagion | None,
    options: StressTestOptions,
) -> SecondRound:
    """A bank that is short in a currency sells its bonds there, which raises yields for all.

    If the currency is material, it also calls in its interbank loans and repays none. With no
    ``contagion``, borrowers lose the same share of the interbank funding that they have left, and
    nothing goes unpaid. Banks that this makes short do the same, until no more are. The first
    round already counted what the sellers raise.
    """
    series, currency = panel.series, panel.currency_of
    holdings = holdings.clip(min=0) * ladder.estimable
    first = flows(holdings, rates)[ONE_MONTH]
    within_month, assets = panel.within_month[:, None], panel.summing_assets
    is_bond = (series["pricing"] != "").to_numpy()[:, None]
    bonds = assets @ (holdings * (is_bond & within_month))
    lent, borrowed = interbank_totals(panel, holdings * within_month)
    _, left = interbank_totals(panel, (holdings - first) * within_month)
    # Some lenders are outside the test, as when banks have borrowed more than banks have lent.
    market = np.maximum(lent.sum(axis=1), borrowed.sum(axis=1))

    first_day = ladder.shortfall[0] * options.short_on_any_day
    short = np.maximum(ladder.shortfall[ONE_MONTH], first_day) > 0
    rounds = np.full(len(panel.banks), np.nan)
    while True:
        failing = (short & material).any(axis=0)
        rounds[failing & np.isnan(rounds)] = np.nanmax(rounds, initial=-1) + 1
        sold = _share((bonds * short).sum(axis=1), bonds.sum(axis=1))
        rise = 100 * sold[currency] * options.fire_sale_yield
        loss = assets @ (first * price_losses(series, rise, options.coupons_per_year)[:, None])
        if contagion:
            withdrawn, unpaid = contagion.losses(failing)
        else:
            # A bank does not call in a loan from itself.
            called = (lent * short).sum(axis=1, keepdims=True) - lent * short
            withdrawn, unpaid = left * _share(called, market[:, None]), np.zeros_like(left)
        net = ladder.net[ONE_MONTH] - loss - withdrawn - unpaid
        shortfall = np.maximum(shortfall_of(net, ladder.outflow[ONE_MONTH]), first_day)
        if not (shortfall[~short] > 0).any():
            return SecondRound(loss, withdrawn, unpaid, net, shortfall, rounds)
        short = short | (shortfall > 0)


def _share(part: Array, whole: Array) -> Array:
    return part / np.where(whole > 0, whole, 1)
