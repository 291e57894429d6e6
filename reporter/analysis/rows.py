"""A table as templates see it. A DataFrame would let a template read and write files."""

import copy
import math
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from reporter.analysis.columns import Column, Columns, find
from reporter.language import BLANK

Row = dict[str, Any]
GridCell = tuple[str, str | float | None]
"""Its text, and its fill: a level, a shade from 0 to 1, or nothing."""
Grid = tuple[list[str], list[tuple[str, list[GridCell]]]]
"""The heads and the labelled lines that the ``grid`` macro draws."""


class Rows:
    """Iterates as dicts, with None for a blank. An empty table has every column."""

    def __init__(
        self, data: pd.DataFrame | Iterable[Mapping[str, Any]] = (), declared: Columns | None = None
    ) -> None:
        self._declared = declared or {}
        self._whole = data if isinstance(data, pd.DataFrame) else pd.DataFrame(list(data))
        # A bulletin chooses rows some thousand times, so choosing copies only their places.
        self._places = np.arange(len(self._whole))
        self._arrays: dict[str, np.ndarray] = {}

    def __len__(self) -> int:
        return len(self._places)

    def __iter__(self) -> Iterator[Row]:
        names: list[Any] = list(self._whole)
        for values in zip(*map(self.column, names), strict=True):
            yield dict(zip(map(str, names), values, strict=True))

    @property
    def first(self) -> Row | None:
        return next(iter(self.head(1)), None)

    @property
    def last(self) -> Row | None:
        return next(iter(self.tail(1)), None)

    def has(self, column: str) -> bool:
        """Whether the column is there and holds any value."""
        return column in self._whole and bool(pd.notna(self._array(column)).any())

    def where(self, **wanted: Any) -> "Rows":
        """Rows whose columns equal the given values, or one of a list of them."""
        rows = self
        for column, value in wanted.items():
            rows = rows._kept(rows._matches(column, value))
        return rows

    def without(self, **unwanted: Any) -> "Rows":
        rows = self
        for column, value in unwanted.items():
            rows = rows._kept(~rows._matches(column, value))
        return rows

    def known(self, column: str) -> "Rows":
        return self._kept(pd.notna(self._array(column)))

    def above(self, column: str, value: Any) -> "Rows":
        return self._kept(self._series(column) > value)

    def below(self, column: str, value: Any) -> "Rows":
        return self._kept(self._series(column) < value)

    def since(self, period: str) -> "Rows":
        """Rows whose ``period``, or else ``date``, is in or after the month."""
        return self._kept(self._series("period" if "period" in self._whole else "date") >= period)

    def sort(self, *columns: str, reverse: bool = False) -> "Rows":
        if not self:
            return self
        return self._like(
            self._frame.sort_values(list(columns), ascending=not reverse, kind="stable")
        )

    def head(self, count: int) -> "Rows":
        return self._at(self._places[:count])

    def tail(self, count: int) -> "Rows":
        return self._at(self._places[-count:] if count else self._places[:0])

    def column(self, column: str) -> list[Any]:
        return list(map(_cell, self._array(column).tolist()))

    def unique(self, column: str) -> list[Any]:
        """In order of first appearance."""
        return [_cell(value) for value in self._series(column).dropna().unique()]

    def sum(self, column: str) -> Any:
        return _cell(self._series(column).sum(min_count=1))

    def max(self, column: str) -> Any:
        return _cell(self._series(column).max())

    def min(self, column: str) -> Any:
        return _cell(self._series(column).min())

    def total(self, by: str | list[str], *columns: str) -> "Rows":
        """The columns summed for each value of ``by``."""
        if not self:
            return self
        sums = self._frame.groupby(by, sort=False)[list(columns)].sum(min_count=1)
        return self._like(sums.reset_index())

    def scaled(self, factor: float, *columns: str) -> "Rows":
        return self._like(
            self._frame.assign(**{name: self._series(name) * factor for name in columns})
        )

    def in_order(self, column: str, values: Sequence[Any]) -> "Rows":
        """Sorted as ``values`` are, with any other value last."""
        places = self._series(column).map({value: n for n, value in enumerate(values)})
        return self._like(self._frame.iloc[np.argsort(places.to_numpy(float), kind="stable")])

    def with_column(self, name: str, cell: Callable[[Row], Any]) -> "Rows":
        return self._like(self._frame.assign(**{name: [cell(row) for row in self]}))

    def grid(
        self,
        lines: Mapping[Any, str],
        heads: Mapping[Any, str],
        by: tuple[str, str],
        cell: Callable[[Row], GridCell],
    ) -> Grid:
        """``lines`` and ``heads`` give the label for each value of the two columns ``by``."""
        cells = {(row[by[0]], row[by[1]]): cell(row) for row in self.where(**{by[0]: list(lines)})}
        return list(heads.values()), [
            (label, [cells.get((line, head), (BLANK, None)) for head in heads])
            for line, label in lines.items()
        ]

    def _like(self, frame: pd.DataFrame) -> "Rows":
        return Rows(frame, self._declared)

    def _at(self, places: np.ndarray) -> "Rows":
        rows = copy.copy(self)
        rows._places = places
        return rows

    @property
    def _frame(self) -> pd.DataFrame:
        return self._whole if len(self) == len(self._whole) else self._whole.take(self._places)

    def _series(self, column: str) -> pd.Series:
        return self._whole[column].take(self._places) if self else pd.Series(dtype=object)

    def _array(self, column: str) -> np.ndarray:
        if not self:
            return np.empty(0, dtype=object)
        if column not in self._arrays:
            cells = self._whole[column]
            is_plain = isinstance(cells.dtype, np.dtype) and cells.dtype.kind in "biuf"
            self._arrays[column] = np.asarray(cells.array, dtype=None if is_plain else object)
        whole = self._arrays[column]
        return whole if len(self) == len(whole) else whole[self._places]

    def _matches(self, column: str, value: Any) -> np.ndarray:
        if isinstance(value, str) and self and self._whole[column].dtype == "str":
            return np.asarray(self._array(column) == value)
        cells = self._series(column)
        return np.asarray(cells.isin(value) if isinstance(value, list | tuple) else cells == value)

    def _kept(self, mask: pd.Series | np.ndarray) -> "Rows":
        return self._at(self._places[np.flatnonzero(mask)])


def declared_column(rows: Rows, name: str) -> Column | None:
    return find(rows._declared, name)


def numbers(rows: Rows, column: str) -> np.ndarray:
    """A column for drawing: anything that is not finite is a gap."""
    values = rows._series(column).to_numpy(dtype=float, na_value=np.nan)
    return np.where(np.isfinite(values), values, np.nan)


def _cell(value: Any) -> Any:
    if isinstance(value, np.generic):
        value = value.item()
    if value is pd.NaT or value is pd.NA or (isinstance(value, float) and math.isnan(value)):
        return None
    return value.date().isoformat() if isinstance(value, pd.Timestamp) else value
