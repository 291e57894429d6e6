"""Positions as one array of months × series × banks. A series is an instrument in a currency."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from bankrisk.arrays import Array, Flags, ratio
from bankrisk.errors import NotEstimableError
from bankrisk.methods.stress_test.catalogue import SIDES
from bankrisk.methods.stress_test.options import ONE_MONTH, AssumptionError
from bankrisk.months import by_bank

_KEYS = ["date", "bank", "instrument", "currency"]
# Rows are placed a million at a time, so that a large table is never copied whole.
_CHUNK = 1_000_000


@dataclass(frozen=True)
class Panel:
    months: pd.PeriodIndex
    banks: pd.Index
    series: pd.DataFrame
    """``instrument``, ``currency`` and the catalogue's columns."""
    amounts: Array
    """NaN where there is no row, or the return is repeated or excluded."""
    filed: Flags
    """Months × banks, like the next two."""
    repeated: Flags
    unlisted: Array
    """The amount held in instruments that the catalogue lacks."""
    unlisted_names: tuple[str, ...]

    @cached_property
    def currencies(self) -> pd.Index:
        return pd.Index(self.series["currency"].astype("str")).unique().sort_values().rename(None)

    @cached_property
    def outflow(self) -> Flags:
        return (self.series["side"] == "outflow").to_numpy()

    @cached_property
    def within_month(self) -> Flags:
        """By series: whether it can flow in the first month."""
        return (self.series["opens"] <= ONE_MONTH).to_numpy()

    @cached_property
    def currency_of(self) -> NDArray[np.intp]:
        return self.currencies.get_indexer(pd.Index(self.series["currency"]))

    @cached_property
    def summing(self) -> Array:
        """Sides × currencies × series: multiply by it to add series up."""
        sides = self.series["side"].to_numpy() == np.array(SIDES, dtype=object)[:, None]
        currencies = self.currency_of == np.arange(len(self.currencies))[:, None]
        return np.asarray(sides[:, None] & currencies, dtype=float)

    @cached_property
    def summing_assets(self) -> Array:
        """Currencies × series, for the counterbalancing and inflow sides together."""
        return np.asarray(self.summing[:-1].sum(axis=0))

    @cached_property
    def summing_funding(self) -> Array:
        return np.asarray(self.summing[-1])

    def monthly_growth(self, series: int, until: int) -> Array:
        """Months × banks, up to and including a month."""
        amounts = self.amounts[: until + 1, series]
        return np.vstack([np.full_like(amounts[:1], np.nan), growth(amounts[:-1], amounts[1:])])

    def holdings(self, month: int) -> Array:
        """Series × banks. A negative liability is no source of cash, so it counts as nil."""
        amounts = np.nan_to_num(self.amounts[month])
        return np.asarray(np.where(self.outflow[:, None], amounts.clip(min=0), amounts))

    def carried(self, stands: Flags) -> "Panel":
        """Where a bank owes no return and has filed none, that of the month before stands."""
        stands = stands & ~self.filed
        if not stands[1:].any():
            return self
        amounts, unlisted = self.amounts.copy(), self.unlisted.copy()
        filed, repeated = self.filed.copy(), self.repeated.copy()
        for month in range(1, len(self.months)):
            for cells in (amounts, unlisted, filed, repeated):
                np.copyto(cells[month], cells[month - 1], where=stands[month])
        return replace(self, amounts=amounts, filed=filed, repeated=repeated, unlisted=unlisted)


def growth(before: Array, after: Array) -> Array:
    """Negative for an outflow; NaN from a balance of nil, or across a gap."""
    return ratio(after.clip(min=0), before) - 1


def build_panel(
    positions: pd.DataFrame,
    catalogue: pd.DataFrame,
    exclude: pd.DataFrame | None,
    until: pd.Period | None = None,
) -> Panel:
    """A month's figure is its last. The months run on to ``until``, if that is later."""
    absent = [column for column in (*_KEYS, "amount") if column not in positions]
    if absent:
        raise ValueError(f"positions lacks the columns {', '.join(absent)}")
    if positions["amount"].isna().all():
        raise NotEstimableError("positions holds no amount")
    if not positions["date"].is_monotonic_increasing:
        positions = positions.sort_values("date", kind="stable")
    dates, banks, instruments, currencies = (
        pd.Index(list(positions[key].unique())).sort_values() for key in _KEYS
    )
    if any(index.hasnans for index in (dates, banks, instruments, currencies)):
        raise ValueError("positions has a row without a date, bank, instrument or currency")
    periods = pd.PeriodIndex(dates, freq="M")
    months = pd.period_range(periods.min(), max(periods.max(), until or periods.max()), freq="M")
    month_of = months.get_indexer(periods)

    blocks: dict[int, Array] = {}
    for start in range(0, len(positions), _CHUNK):
        rows = positions.iloc[start : start + _CHUNK]
        month = month_of[dates.get_indexer(rows["date"])]
        bank, amount = banks.get_indexer(rows["bank"]), rows["amount"].to_numpy(dtype=float)
        pair = instruments.get_indexer(rows["instrument"]) * len(currencies)
        pair += currencies.get_indexer(rows["currency"])
        pair[~np.isfinite(amount)] = -1
        for code in np.flatnonzero(np.bincount(pair + 1)[1:]).tolist():
            if code not in blocks:
                blocks[code] = np.full((len(months), len(banks)), np.nan)
            here = np.flatnonzero(pair == code)
            blocks[code][month[here], bank[here]] = amount[here]

    codes = np.array(sorted(blocks), dtype=int)
    series = pd.DataFrame(
        {
            "instrument": instruments.take(codes // len(currencies)).astype(str),
            "currency": currencies.take(codes % len(currencies)).astype(str),
        }
    )
    listed = series["instrument"].isin(catalogue.index).to_numpy()
    unlisted_names = tuple(series["instrument"][~listed].unique())
    if not listed.any():
        raise AssumptionError(
            f"the instruments table lists none of these: {', '.join(unlisted_names)}"
        )
    unlisted = np.zeros((len(months), len(banks)))
    for code in codes[~listed]:
        unlisted += np.abs(np.nan_to_num(blocks.pop(code)))
    amounts = np.empty((len(months), listed.sum(), len(banks)))
    for place, code in enumerate(codes[listed]):
        amounts[:, place] = blocks.pop(code)

    filed, repeated = _filed_and_repeated(amounts)
    unusable = repeated
    if exclude is not None:
        unusable = repeated | by_bank(exclude, "exclude", months, banks, False)
    np.copyto(amounts, np.nan, where=unusable[:, None])
    series = series[listed].join(catalogue, on="instrument").reset_index(drop=True)
    filed |= unlisted > 0
    return Panel(months, banks, series, amounts, filed, repeated, unlisted, unlisted_names)


def _filed_and_repeated(amounts: Array) -> tuple[Flags, Flags]:
    filed, repeated = np.zeros((2, len(amounts), amounts.shape[2]), dtype=bool)
    last = np.full(amounts.shape[1:], np.nan)
    for month, now in enumerate(amounts):
        filed[month] = ~np.isnan(now).all(axis=0)
        same = (now == last) | (np.isnan(now) & np.isnan(last))
        repeated[month] = filed[month] & same.all(axis=0)
        last = np.where(filed[month], now, last)
    return filed, repeated
