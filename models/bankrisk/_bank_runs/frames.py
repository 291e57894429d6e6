"""The caller's frames, checked and put on one grid of months × banks."""

import numpy as np
import pandas as pd


def monthly_grid(deposits: pd.DataFrame) -> pd.DataFrame:
    """Every month from the first to the last, so that no growth is taken across an absent one."""
    if deposits.empty or not deposits.columns.is_unique:
        raise ValueError("deposits must have at least one month, and one column for each bank")
    if not isinstance(deposits.index, pd.PeriodIndex | pd.DatetimeIndex) or deposits.index.hasnans:
        raise ValueError("deposits must be indexed by month or by date")
    months = as_months(deposits.index)
    if not months.is_unique:
        raise ValueError("deposits must have one row a month; give daily figures as daily=")
    every = pd.period_range(months.min(), months.max(), freq="M")
    return deposits.astype(float).set_axis(months).reindex(every)


def daily_grid(daily: pd.DataFrame, monthly: pd.DataFrame) -> pd.DataFrame:
    if not isinstance(daily.index, pd.DatetimeIndex) or not daily.index.normalize().is_unique:
        raise ValueError("daily must be indexed by date, with one row a day")
    days = daily.index.tz_localize(None).normalize()
    rows = daily.astype(float).set_axis(days).sort_index().reindex(columns=monthly.columns)
    return rows[rows.index <= monthly.index[-1].end_time]


def as_months(dates: pd.Index | pd.Series) -> pd.PeriodIndex:
    if isinstance(dates.dtype, pd.PeriodDtype):
        return pd.PeriodIndex(dates).asfreq("M")
    return pd.PeriodIndex(np.asarray(dates, dtype=object), freq="M")


def by_bank(
    given: pd.Series | pd.DataFrame | None, like: pd.DataFrame, blank: str | bool
) -> pd.DataFrame:
    """A fact about each bank, fixed (a series) or changing (months × banks)."""
    if isinstance(given, pd.DataFrame):
        cells = by_month(given, like).to_numpy(dtype=object)
    else:
        fixed = pd.Series(given, dtype=object).reindex(like.columns).to_numpy()
        cells = np.broadcast_to(fixed, like.shape)
    cells = np.where(pd.isna(cells), blank, cells)
    return pd.DataFrame(cells, like.index, like.columns, dtype=object)


def by_month(given: pd.Series | pd.DataFrame, like: pd.DataFrame) -> pd.DataFrame:
    """A monthly figure, common to all banks (a series) or each one's own (months × banks)."""
    rows = given.set_axis(as_months(given.index)).reindex(like.index)
    if isinstance(rows, pd.DataFrame):
        return rows.reindex(columns=like.columns)
    cells = np.broadcast_to(rows.to_numpy(dtype=float)[:, None], like.shape)
    return pd.DataFrame(cells, like.index, like.columns)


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
