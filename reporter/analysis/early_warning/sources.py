"""The series behind the indicators, for each bank and for the system."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from bankrisk import EarlyWarningOptions
from bankrisk.arrays import Array
from bankrisk.levels import as_printed
from bankrisk.methods.early_warning.composition import Merger, merger_breaks, pooled_ratio
from bankrisk.methods.early_warning.indicators import (
    SPREADS,
    balance_sheet_ratios,
    percent,
    source_series,
    weighted,
)
from reporter.analysis.adapting import options_like
from reporter.analysis.inputs import Inputs
from reporter.analysis.totals import with_totals
from reporter.intake.schema import ITEMS, TOTALS
from reporter.settings.early_warning import EarlyWarningSettings

_OWN_TABLES = ("system", "balance_sheets", "macro", "payments")


@dataclass(frozen=True)
class Source:
    """One series by month."""

    values: Array
    breaks: Array
    coverage: Array
    """The share of the system, by size, whose own figures are in it."""


def options_from(settings: EarlyWarningSettings) -> EarlyWarningOptions:
    def stated(field: str) -> dict[str, Any]:
        values = {name: getattr(own, field) for name, own in settings.indicators.items()}
        return {name: value for name, value in values.items() if value is not None}

    return options_like(
        EarlyWarningOptions,
        settings,
        k=stated("k"),
        trends=stated("trend"),
        votes=stated("vote"),
        extra=stated("stress"),
        extra_changes=tuple(name for name, change in stated("change").items() if change),
    )


class Sources:
    def __init__(self, inputs: Inputs) -> None:
        self._inputs = inputs
        self._settings = inputs.settings.early_warning
        self.options = options_from(self._settings)

    @cached_property
    def system(self) -> dict[str, Source]:
        """Every series that has a figure in some month."""
        sources = self._from_returns() | {
            name: self._whole(values) for name, values in self._markets().items()
        }
        for name in self.options.extra:
            sources[name] = self._added(name)
        return {name: each for name, each in sources.items() if not np.isnan(each.values).all()}

    def banks(self, name: str) -> tuple[Array, Array] | None:
        """Months × banks of one series, and its breaks; None if no bank's returns give it."""
        if (parts := self._parts(name)) is None:
            return None
        return percent(*parts), merger_breaks(*parts, self._mergers)

    def _from_returns(self) -> dict[str, Source]:
        """Each ratio of the banks' sums until the ``system`` table gives it, then that table's."""
        ratios, stated = balance_sheet_ratios(self.options), self._inputs.system.filter(ITEMS)
        items = {str(item): values.to_numpy(dtype=float) for item, values in stated.items()}
        sources = {}
        for name, weights in ratios.items():
            given = self._whole(percent(*(weighted(items, side) for side in weights)))
            starts_late = np.isnan(given.values[0])
            sources[name] = _spliced(self._pooled(name), given) if starts_late else given
        return sources

    def _pooled(self, name: str) -> Source:
        if (parts := self._parts(name)) is None:
            return self._whole(np.nan)
        reported = ~np.isnan(parts[0] + parts[1])
        total = self._sizes.sum(axis=1)
        coverage = (self._sizes * reported).sum(axis=1) / np.where(total > 0, total, np.inf)
        # The few that did report must not be taken for the system.
        enough = as_printed(coverage, 3) >= self._settings.min_reporting
        members = self._inputs.seen_lately(reported)
        numerator = np.where(enough[:, None], parts[0], np.nan)
        pooled = pooled_ratio(numerator, parts[1], members.to_numpy(), self._mergers)
        return Source(*pooled, coverage)

    def _parts(self, name: str) -> tuple[Array, Array] | None:
        """Each bank's numerator and denominator."""
        inputs = self._inputs
        if name in self.options.extra:
            column, table = self._column(name)
            if table != "balance_sheets":
                return None
            # A figure that banks report is pooled as its mean, weighted by size.
            sizes = inputs.weights.to_numpy()
            return inputs.panel(column).to_numpy() * sizes / 100, sizes
        sides = balance_sheet_ratios(self.options).get(name, ())
        needed = {item for side in sides for item, weight in side.items() if weight}
        if not sides or not needed <= {*inputs.returns}:
            return None
        panels = {item: inputs.panel(item).to_numpy() for item in needed}
        return weighted(panels, sides[0]), weighted(panels, sides[1])

    def _markets(self) -> dict[str, Array]:
        rates = {rate for pair in SPREADS.values() for rate in pair}
        figures = {rate: self._inputs.monthly("macro", rate).to_numpy() for rate in rates}
        for column in ("outgoing", "balance", "interbank_volume", "queue"):
            figures[column] = self._payments(column)
        return source_series(figures, self.options)

    def _payments(self, column: str) -> Array:
        """Reported, or reduced from a log: whichever begins first, as the two count differently."""
        series = [
            self._inputs.monthly(table, column, "max" if column == "queue" else "mean").to_numpy()
            for table in ("payments", "log_payments")
        ]
        return min(series, key=_first_known)

    def _added(self, name: str) -> Source:
        column, table = self._column(name)
        if table == "balance_sheets":
            return self._pooled(name)
        if table == "payments":
            return self._whole(self._payments(column))
        if table == "system":
            return self._whole(self._inputs.system[column].to_numpy())
        return self._whole(self._inputs.monthly(table, column).to_numpy() if table else np.nan)

    def _column(self, name: str) -> tuple[str, str]:
        """An added indicator's column, and the table in which it first has a figure, or ""."""
        own = self._settings.indicators[name]
        column, starts = own.column or name, {}
        for table in [own.table] if own.table else _OWN_TABLES:
            rows = self._inputs.table(table)
            rows = with_totals(rows) if column in TOTALS else rows
            if column in rows.select_dtypes("number") and rows[column].notna().any():
                starts[table] = rows["date"][rows[column].notna()].min().to_period("M")
        return column, min(starts, key=starts.__getitem__, default="")

    def _whole(self, values: Array | float) -> Source:
        """A series of the whole system, which has no breaks and misses no bank."""
        months = len(self._inputs.months)
        return Source(np.broadcast_to(values, months), np.zeros(months), np.ones(months))

    @cached_property
    def _sizes(self) -> Array:
        """Of the banks that owe a return."""
        inputs = self._inputs
        owing = inputs.expected(inputs.return_notes == "")
        return inputs.weights.where(owing).fillna(0).to_numpy()

    @cached_property
    def _mergers(self) -> list[Merger]:
        inputs = self._inputs
        rows = inputs.register.mergers().dropna()
        positions = (
            inputs.months.get_indexer(pd.PeriodIndex(rows["period"], freq="M")),
            inputs.register.codes.get_indexer(pd.Index(rows["bank"])),
            inputs.register.codes.get_indexer(pd.Index(rows["merged_into"])),
        )
        return [merger for merger in np.transpose(positions).tolist() if min(merger) >= 0]


def _spliced(earlier: Source, later: Source) -> Source:
    """The step from one source to the other is a break."""
    joined = _first_known(later.values)
    before = np.arange(len(later.values)) < joined
    known = np.flatnonzero(~np.isnan(earlier.values[:joined]))
    step = 0.0
    if len(known) and joined < len(later.values):
        meeting = known[-1] if np.isnan(earlier.values[joined]) else joined
        step = later.values[joined] - (earlier.values - earlier.breaks)[meeting]
    return Source(
        np.where(before, earlier.values, later.values),
        np.where(before, earlier.breaks, step),
        np.where(before, earlier.coverage, later.coverage),
    )


def _first_known(values: Array) -> int:
    return int(np.argmax(np.append(~np.isnan(values), True)))
