"""The caller's daily deposits and monthly figures, on the axes of the deposits."""

import numpy as np
import pandas as pd

from bankrisk.months import by_bank, by_month


def daily_grid(daily: pd.DataFrame, monthly: pd.DataFrame) -> pd.DataFrame:
    if not isinstance(daily.index, pd.DatetimeIndex) or not daily.index.normalize().is_unique:
        raise ValueError("daily must be indexed by date, with one row a day")
    days = daily.index.tz_localize(None).normalize()
    rows = daily.astype(float).set_axis(days).sort_index().reindex(columns=monthly.columns)
    return rows.truncate(after=monthly.index[-1].end_time)


def monthly_figure(
    given: pd.Series | pd.DataFrame | None, name: str, like: pd.DataFrame
) -> pd.DataFrame:
    """A figure common to all banks (a series by month), or each one's own (months × banks)."""
    if given is None:
        cells = np.full(like.shape, np.nan)
    elif isinstance(given, pd.DataFrame):
        cells = by_bank(given, name, like.index, like.columns, np.nan)
    else:
        common = by_month(given.to_frame(), name).reindex(like.index)
        cells = np.broadcast_to(common.to_numpy(dtype=float), like.shape)
    return pd.DataFrame(cells, like.index, like.columns)
