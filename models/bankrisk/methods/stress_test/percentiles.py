"""The historical scenarios: lower tails of past changes (the paper's section 2.2, footnote 9)."""

import numpy as np
import pandas as pd

from bankrisk.arrays import Array, Flags
from bankrisk.methods.stress_test.options import StressTestOptions
from bankrisk.methods.stress_test.panel import Panel, growth

# Months read at a time, which bounds the memory used.
_STRIDE = 12


def lower_quantile(ordered: Array, count: np.ndarray, tail: float) -> Array:
    """As ``numpy.quantile``, from the lowest of ``count`` values, sorted along the last axis."""
    last = np.maximum(count - 1, 0)
    below = np.floor(tail * last).astype(int)
    starts = ordered.shape[-1] * np.arange(count.size).reshape(count.shape)
    low = np.where(count > 0, ordered.take(starts + below), np.nan)
    high = ordered.take(starts + np.minimum(below + 1, last))
    return np.asarray(low + (tail * last - below) * (high - low))


def quantiles(values: Array, *tails: float) -> list[float]:
    """As ``lower_quantile``, of values in any order. Only the few that decide are put in place."""
    last = values.size - 1
    deciding = [min(int(tail * last) + step, last) for tail in tails for step in (0, 1)]
    parted = np.partition(values, deciding)
    return [float(lower_quantile(parted, np.array(values.size), tail)) for tail in tails]


class RunningTail:
    """An exact expanding quantile, which keeps only the values that could ever decide it."""

    def __init__(self, shape: tuple[int, ...], most: int, tail: float) -> None:
        self._tail = tail
        self._lowest = np.full((*shape, int(tail * most) + 2), np.inf)
        self._count = np.zeros(shape, dtype=int)

    def add(self, values: Array) -> None:
        """New observations lie along the last axis; NaN is none."""
        self._count += (~np.isnan(values)).sum(axis=-1)
        lower = values < self._lowest[..., -1:]
        moved = lower.any(axis=-1)
        new = np.where(lower[moved], values[moved], np.inf)
        merged = np.concatenate([self._lowest[moved], new], axis=-1)
        # This kind of sort passes quickly over what is in order already.
        merged.sort(axis=-1, kind="stable")
        self._lowest[moved] = merged[:, : self._lowest.shape[-1]]

    def quantile(self, least: int) -> Array:
        found = lower_quantile(self._lowest, self._count, self._tail)
        return np.where(self._count >= least, found, np.nan)


class _Pool:
    """The changes of several banks together, each in the months when it was a member."""

    def __init__(self, members: Flags, series: int, options: StressTestOptions) -> None:
        self.members = members
        self._options = options
        self._tail = RunningTail((series,), int(members.sum()), options.tail)
        self._months = np.zeros(series, dtype=int)

    def add(self, changes: Array, before: Array, months: slice) -> None:
        """``changes`` and the balances ``before`` them are months × series × banks."""
        banks = self.members[months].any(axis=0)
        changes = changes.compress(banks, axis=2)
        seen = ~np.isnan(changes) & self.members[months, None, banks]
        held, count = np.where(seen, before.compress(banks, axis=2), 0), seen.sum(axis=2)
        # Tiny balances are left out: they swing by 100%, which large ones do not.
        floor = self._options.tiny_balance * held.sum(axis=2) / np.maximum(count, 1)
        changes[~seen | (held < floor[..., None])] = np.nan
        self._tail.add(np.concatenate(changes, axis=1))
        self._months += (count > 0).sum(axis=0)

    def quantile(self, least: int) -> Array:
        return np.where(self._months >= least, self._tail.quantile(least), np.nan)[:, None]


class PastFalls:
    """Tails of the changes over one horizon, from the months read so far."""

    def __init__(
        self,
        panel: Panel,
        horizon: int,
        groups: np.ndarray,
        systemic: Flags,
        in_event: Flags,
        options: StressTestOptions,
    ) -> None:
        self._panel, self._horizon = panel, horizon
        # The same stretch of history holds fewer changes over a longer horizon.
        self._least = max(options.min_months - horizon + 1, options.min_months // 2)
        self._read = horizon
        series = len(panel.series)
        self._own = RunningTail(panel.amounts.shape[1:], len(panel.months), options.tail)
        self._systemic = _Pool(systemic, series, options)
        self._events = _Pool(systemic & in_event[:, None], series, options)
        self._everyone = _Pool(np.ones_like(systemic), series, options)
        names = [name for name in pd.unique(groups.ravel()) if name]
        self._groups = [_Pool(groups == name, series, options) for name in names]

    def read_to(self, month: int) -> None:
        amounts = self._panel.amounts
        while self._read <= month:
            start, self._read = self._read, min(self._read + _STRIDE, month + 1)
            months = slice(start, self._read)
            before = amounts[start - self._horizon : self._read - self._horizon]
            changes = growth(before, amounts[months])
            self._own.add(np.moveaxis(changes, 0, -1))
            for pool in (self._systemic, self._events, self._everyone, *self._groups):
                pool.add(changes, before, months)

    def idiosyncratic(self, month: int) -> dict[str, Array]:
        """Tails by source, in order of preference; each is series × banks, or broadcasts to it."""
        group = np.full(self._panel.amounts.shape[1:], np.nan)
        for pool in self._groups:
            group[:, pool.members[month]] = pool.quantile(self._least)
        own, everyone = self._own.quantile(self._least), self._everyone.quantile(self._least)
        return {"own": own, "group": group, "all_banks": everyone}

    def market_wide(self) -> dict[str, Array]:
        pools = {"systemic": self._systemic, "all_banks": self._everyone}
        usual = {name: pool.quantile(self._least) for name, pool in pools.items()}
        return {"events": self._events.quantile(1)} | usual
