"""Basel's liquidity coverage ratio (BCBS 238, 2013): its classes of liquid assets, and its caps."""

from dataclasses import replace

import numpy as np
import pandas as pd

from bankrisk.arrays import Array, Flags, ratio
from bankrisk.methods.stress_test.ladder import MOST_COVER, Ladder, flows
from bankrisk.methods.stress_test.options import ONE_MONTH
from bankrisk.methods.stress_test.panel import Panel
from bankrisk.methods.stress_test.rates import SOURCES, Rates

LEVEL_2_CAP, LEVEL_2B_CAP, INFLOW_CAP = 0.40, 0.15, 0.75
# The largest haircut in each class, in percent.
_CLASSES = {"level_1": 0, "level_2a": 15, "level_2b": 50}


def within_caps(level_1: Array, level_2a: Array, level_2b: Array) -> Array:
    """The stock of liquid assets, after haircuts, of which Level 2 is at most 40% and 2B 15%."""
    total = level_1 + level_2a + level_2b
    by_level_2 = level_1.clip(min=0) / (1 - LEVEL_2_CAP)
    by_level_2b = (level_1 + level_2a).clip(min=0) / (1 - LEVEL_2B_CAP)
    return np.asarray(np.minimum(total, np.minimum(by_level_2, by_level_2b)))


def capped(ladder: Ladder, panel: Panel, holdings: Array, rates: Rates, banks: Flags) -> Ladder:
    """The ladder with Basel's caps on these banks, in each currency and bucket."""
    stock = within_caps(*_by_class(panel, holdings, rates))
    inflow = np.minimum(ladder.inflow, INFLOW_CAP * ladder.outflow)
    return replace(
        ladder,
        counterbalancing=np.where(banks, stock, ladder.counterbalancing),
        inflow=np.where(banks, inflow, ladder.inflow),
    )


def classed(panel: Panel, holdings: Array, rates: Rates, material: float) -> Flags:
    """By bank: whether the data class nearly all of its liquid assets, and of its funding."""
    known = (panel.series["basel_known"].to_numpy() | ~panel.within_month)[:, None]
    known = known | ((rates.source == SOURCES.index("stated")) & panel.outflow[:, None])
    # Two rows: the liquid assets and the funding, each in all currencies.
    sides, held = panel.summing[[0, -1]].sum(axis=1), holdings.clip(min=0)
    unknown, total = sides @ (held * ~known), sides @ held
    return np.asarray((unknown <= material * total).all(axis=0) & (total[-1] > 0))


def coverage_ratios(panel: Panel, holdings: Array, rates: Rates) -> pd.DataFrame:
    """A row for each bank, at one month and in all currencies together, as the standard has it."""
    classes = [amounts[ONE_MONTH].sum(axis=0) for amounts in _by_class(panel, holdings, rates)]
    _, inflow, outflow = panel.summing.sum(axis=1) @ flows(holdings, rates)[ONE_MONTH]
    stock, counted = within_caps(*classes), np.minimum(inflow, INFLOW_CAP * outflow)
    net_outflow = outflow - counted
    with np.errstate(over="ignore"):
        cover = ratio(stock, net_outflow)
    return pd.DataFrame(
        {
            "bank": panel.banks,
            **dict(zip(_CLASSES, classes, strict=True)),
            "liquid_stock": stock,
            "outflow": outflow,
            "inflow": inflow,
            "net_outflow": net_outflow,
            "ratio": np.where(net_outflow > 0, cover, MOST_COVER).clip(0, MOST_COVER),
        }
    )


def _by_class(panel: Panel, holdings: Array, rates: Rates) -> list[Array]:
    """Buckets × currencies × banks for each class. An overdrawn asset comes off Level 1."""
    raised = flows(holdings, rates)
    place = np.searchsorted(list(_CLASSES.values()), panel.series["basel"].to_numpy())
    place = np.where(holdings < 0, 0, place[:, None])
    return [panel.summing[0] @ (raised * (place == n)) for n in range(len(_CLASSES))]
