"""The signs of weakness, and the points that each earns."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd

from bankrisk.arrays import MAD_TO_SIGMA
from bankrisk.levels import as_printed
from bankrisk.methods.fragility.options import FragilityOptions

ITEMS = (
    "total_assets",
    "equity",
    "deposits",
    "liquid_assets",
    "car",
    "central_bank_borrowing",
    "uninsured_deposits",
    "htm_securities_cost",
    "htm_securities_fair_value",
)
MOST_POINTS = 3
_LARGE_BANKS_SHARE = 0.1
# A ratio of nothing, or less, has no logarithm.
_LEAST_RATIO = 1e-3


@dataclass(frozen=True)
class Sign:
    low_is_weak: bool
    """Such ratios are compared in logarithms: half the median is as far away at any level."""
    least_spread: float
    """Where banks are alike, a small difference must not look like a large one."""
    limit: float
    """Beyond it a bank is weak, even if all its peers are too."""


def signs_of(options: FragilityOptions) -> dict[str, Sign]:
    return {
        "liquidity": Sign(True, 0.35, options.liquidity_floor),
        "capital": Sign(True, 0.35, options.capital_floor),
        "car": Sign(True, 0.35, options.car_floor),
        "losses": Sign(False, 0.015, options.loss_limit),
        "support": Sign(False, 0.02, options.support_limit),
        # It has no limit: where there is no deposit insurance, it is high at every bank.
        "uninsured": Sign(False, 0.10, np.inf),
        "price": Sign(False, 0.10, options.price_limit),
    }


def ratios(items: Mapping[str, pd.DataFrame]) -> dict[str, pd.DataFrame]:
    """Months × banks of each sign that comes from a return. ``items`` has all of ``ITEMS``."""
    assets, equity = _positive(items["total_assets"]), items["equity"]
    liabilities = _positive(assets - equity).fillna(assets).fillna(_positive(items["deposits"]))
    unbooked = (items["htm_securities_cost"] - items["htm_securities_fair_value"]).fillna(0)
    capital = (equity - unbooked) / assets
    return {
        "liquidity": items["liquid_assets"] / liabilities,
        "capital": capital,
        "car": items["car"].where(capital.isna()) / 100,
        # The return of a year ago may have been a month or two earlier.
        "losses": (equity.ffill(limit=2).shift(12) - equity) / assets,
        "support": items["central_bank_borrowing"] / assets,
        "uninsured": items["uninsured_deposits"] / assets,
    }


def price_falls(prices: pd.DataFrame, months: int, min_peers: int) -> pd.DataFrame:
    """The fall from the peak of the last ``months``, less the part that the median bank shared."""
    logs = _log(_positive(prices))
    moves = logs.diff()
    market = moves.median(axis=1).where(moves.count(axis=1) >= min_peers).fillna(0).cumsum()
    own, relative = (
        path.rolling(months + 1, min_periods=1).max() - path
        for path in (logs, logs.sub(market, axis=0))
    )
    # A first price is no evidence either way.
    falls = 1 - np.e ** -own.clip(upper=relative)
    return falls.where(logs.rolling(months + 1, min_periods=1).count() > 1)


@dataclass(frozen=True)
class Scored:
    """One sign, as months × banks."""

    median: pd.DataFrame
    beyond_limit: pd.DataFrame
    points: pd.DataFrame


def largest_banks(assets: pd.DataFrame) -> pd.DataFrame:
    return assets.rank(axis=1, ascending=False, pct=True) <= _LARGE_BANKS_SHARE


def scored(values: pd.DataFrame, sign: Sign, large: pd.DataFrame, min_peers: int) -> Scored:
    """A point for each spread by which a bank is weaker than the month's median bank.

    Large banks always hold less capital and cash than small ones, so where there are enough of
    them, their own median is taken.
    """
    weakness = -_log(values.clip(lower=_LEAST_RATIO)) if sign.low_is_weak else values

    def against(peers: pd.DataFrame) -> tuple[pd.DataFrame, pd.DataFrame]:
        peers = peers & (peers.sum(axis=1) >= min_peers).to_numpy()[:, None]
        own = weakness.where(peers)
        distance = own.sub(own.median(axis=1), axis=0)
        spread = (MAD_TO_SIGMA * distance.abs().median(axis=1)).clip(lower=sign.least_spread)
        median = (0 * own).add(values.where(peers).median(axis=1), axis=0)
        return distance.div(spread, axis=0), median

    among_large, among_all = against(values.notna() & large), against(values.notna())
    spreads, median = (own.fillna(rest) for own, rest in zip(among_large, among_all, strict=True))
    printed = pd.DataFrame(as_printed(values, 3), values.index, values.columns)
    beyond = printed < sign.limit if sign.low_is_weak else printed >= sign.limit
    points = spreads.clip(0, MOST_POINTS).fillna(0).mask(beyond, MOST_POINTS)
    # Rounded, so that the printed points add up to the printed score.
    rounded = pd.DataFrame(as_printed(points, 1), values.index, values.columns)
    return Scored(median, beyond, rounded.where(values.notna()))


def _positive(amounts: pd.DataFrame) -> pd.DataFrame:
    return amounts.where(amounts > 0)


def _log(values: pd.DataFrame) -> pd.DataFrame:
    return pd.DataFrame(np.log(values.to_numpy()), values.index, values.columns)
