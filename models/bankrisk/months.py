"""A caller's frames, checked and put on one grid of months × banks; and grids as rows again."""

from collections.abc import Mapping

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from bankrisk.errors import NotEstimableError


def as_months(dates: pd.Index | pd.Series) -> pd.PeriodIndex:
    if isinstance(dates.dtype, pd.PeriodDtype):
        return pd.PeriodIndex(dates).asfreq("M")
    return pd.PeriodIndex(np.asarray(dates, dtype=object), freq="M")


def by_month(given: pd.DataFrame, name: str) -> pd.DataFrame:
    """The same rows, indexed by their months."""
    if len(given) and (pd.api.types.is_numeric_dtype(given.index) or given.index.hasnans):
        raise ValueError(f"{name} must be indexed by month or by date")
    months = as_months(given.index)
    if months.has_duplicates:
        twice = months[months.duplicated()][0]
        raise ValueError(f"{name} must have one row a month, and has several rows for {twice}")
    return given.set_axis(months)


def monthly_grid(given: pd.DataFrame, name: str) -> pd.DataFrame:
    """Every month from the first to the last, so that no change is taken across an absent one."""
    if given.empty:
        raise NotEstimableError(f"{name} must have at least one month and one column")
    if given.columns.has_duplicates:
        raise ValueError(
            f"{name} has the column {given.columns[given.columns.duplicated()][0]} twice"
        )
    rows = by_month(given, name)
    return rows.reindex(pd.period_range(rows.index.min(), rows.index.max(), freq="M"))


def by_bank(
    given: pd.Series | pd.DataFrame | None,
    name: str,
    months: pd.Index,
    banks: pd.Index,
    blank: str | float,
) -> np.ndarray:
    """Months × banks of a fact about each bank, fixed (a series) or changing (months × banks)."""
    kind = object if isinstance(blank, str) else type(blank)
    if isinstance(given, pd.DataFrame):
        cells = by_month(given, name).reindex(index=months, columns=banks).to_numpy()
    else:
        fixed = pd.Series(given, dtype=object).reindex(banks).to_numpy()
        cells = np.broadcast_to(fixed, (len(months), len(banks)))
    return np.where(pd.isna(cells), np.array(blank, kind), cells).astype(kind)


def event_months(events: pd.DataFrame | None, last: pd.Period) -> pd.DataFrame:
    """``event, bank, start, end`` of the events that have begun."""
    if events is not None and "date" not in events:
        raise ValueError("events must have a date column")
    rows = pd.DataFrame(events).reindex(columns=["date", "end", "name", "bank"]).astype(object)
    table = pd.DataFrame(
        {
            "event": rows["name"].fillna("").to_numpy(),
            "bank": rows["bank"].fillna("").to_numpy(),
            "start": as_months(rows["date"]),
            "end": as_months(rows["end"]),
        }
    )
    return table[table["start"] <= last]


def standing(values: pd.DataFrame, not_due: pd.DataFrame | np.ndarray) -> pd.DataFrame:
    """Months × banks, with each bank's figure carried through months in which none is due."""
    month = np.arange(len(values))[:, None]
    source = np.maximum.accumulate(np.where(not_due, 0, month), axis=0)
    cells = np.take_along_axis(values.to_numpy(), source, axis=0)
    return pd.DataFrame(cells, values.index, values.columns, dtype=cells.dtype)


def with_usual_size(sizes: pd.DataFrame) -> pd.DataFrame:
    """A bank of unknown size counts as the month's median; if none has one, all are equal."""
    usual = sizes.median(axis=1).fillna(1).to_numpy()[:, None]
    return pd.DataFrame(np.where(sizes.notna(), sizes, usual), sizes.index, sizes.columns)


def as_rows(
    keep: pd.DataFrame, grids: Mapping[str, ArrayLike], when: str = "period"
) -> pd.DataFrame:
    """A row for each cell that ``keep`` marks: its date, its bank and its value in each grid."""
    row, bank = np.nonzero(keep.to_numpy())
    keys = {when: keep.index.take(row), "bank": keep.columns.take(bank)}
    return pd.DataFrame(keys | {name: np.asarray(grid)[row, bank] for name, grid in grids.items()})
