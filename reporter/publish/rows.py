"""A table as templates see it. A DataFrame would let a template read and write files."""

import math
from collections.abc import Iterable, Iterator, Mapping
from typing import Any

import numpy as np
import pandas as pd

Row = dict[str, Any]


class Rows:
    """Iterates as dicts, with None for a blank. An empty table has every column."""

    def __init__(self, data: pd.DataFrame | Iterable[Mapping[str, Any]] = ()) -> None:
        self._frame = data if isinstance(data, pd.DataFrame) else pd.DataFrame(list(data))

    def __len__(self) -> int:
        return len(self._frame)

    def __iter__(self) -> Iterator[Row]:
        for record in self._frame.to_dict("records"):
            yield {name: _plain(value) for name, value in record.items()}

    @property
    def first(self) -> Row | None:
        return next(iter(self.head(1)), None)

    @property
    def last(self) -> Row | None:
        return next(iter(self.tail(1)), None)

    def has(self, column: str) -> bool:
        """Whether the column is there and holds any value."""
        return column in self._frame and bool(self._frame[column].notna().any())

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
        return self._kept(self._series(column).notna())

    def above(self, column: str, value: Any) -> "Rows":
        return self._kept(self._series(column) > value)

    def below(self, column: str, value: Any) -> "Rows":
        return self._kept(self._series(column) < value)

    def since(self, period: str) -> "Rows":
        """Rows whose ``period``, or else ``date``, is in or after the month."""
        return self._kept(self._series("period" if "period" in self._frame else "date") >= period)

    def sort(self, *columns: str, reverse: bool = False) -> "Rows":
        if not self:
            return self
        return Rows(self._frame.sort_values(list(columns), ascending=not reverse, kind="stable"))

    def head(self, count: int) -> "Rows":
        return Rows(self._frame.head(count))

    def tail(self, count: int) -> "Rows":
        return Rows(self._frame.tail(count))

    def column(self, column: str) -> list[Any]:
        return [_plain(value) for value in self._series(column)]

    def unique(self, column: str) -> list[Any]:
        """In order of first appearance."""
        return [_plain(value) for value in self._series(column).dropna().unique()]

    def sum(self, column: str) -> Any:
        return _plain(self._series(column).sum(min_count=1))

    def max(self, column: str) -> Any:
        return _plain(self._series(column).max())

    def min(self, column: str) -> Any:
        return _plain(self._series(column).min())

    def total(self, by: str | list[str], *columns: str) -> "Rows":
        """The columns summed for each value of ``by``."""
        if not self:
            return self
        sums = self._frame.groupby(by, sort=False)[list(columns)].sum(min_count=1)
        return Rows(sums.reset_index())

    def scaled(self, factor: float, *columns: str) -> "Rows":
        return Rows(self._frame.assign(**{name: self._series(name) * factor for name in columns}))

    def _series(self, column: str) -> pd.Series:
        return self._frame[column] if self else pd.Series(dtype=object)

    def _matches(self, column: str, value: Any) -> pd.Series:
        cells = self._series(column)
        return cells.isin(value) if isinstance(value, list | tuple) else cells == value

    def _kept(self, mask: pd.Series) -> "Rows":
        return Rows(self._frame[mask]) if self else self


def numbers(rows: Rows, column: str) -> np.ndarray:
    """A column for drawing: anything that is not finite is a gap."""
    values = rows._series(column).to_numpy(dtype=float, na_value=np.nan)
    return np.where(np.isfinite(values), values, np.nan)


def _plain(value: Any) -> Any:
    if isinstance(value, np.generic):
        value = value.item()
    if value is pd.NaT or value is pd.NA or (isinstance(value, float) and math.isnan(value)):
        return None
    return value.date().isoformat() if isinstance(value, pd.Timestamp) else value
