"""Checking the frames that a caller hands in."""

import numpy as np
import pandas as pd


def dated(frame: pd.DataFrame | None, name: str, until: pd.Period | None) -> pd.DataFrame:
    """Finite numbers by day, in order, up to the month's end. A period is dated at its end."""
    if frame is None or frame.empty:
        return pd.DataFrame(index=pd.DatetimeIndex([], dtype="datetime64[us]"))
    dates = frame.index
    if isinstance(dates, pd.PeriodIndex):
        dates = dates.to_timestamp(how="end")
    if not isinstance(dates, pd.DatetimeIndex) or dates.hasnans:
        raise ValueError(f"{name} needs a date for each row, as its index")
    dates = dates.tz_localize(None).normalize().as_unit("us")
    for labels in (dates, frame.columns):
        if labels.has_duplicates:
            raise ValueError(f"{name} has {labels[labels.duplicated()][0]} twice")
    values = frame.to_numpy(dtype=float, na_value=np.nan)
    frame = pd.DataFrame(np.where(np.isfinite(values), values, np.nan), dates, list(frame.columns))
    return frame.sort_index().loc[: None if until is None else until.end_time]


def positive(frame: pd.DataFrame | None, name: str, until: pd.Period | None) -> pd.DataFrame:
    """Vendors write 0 for a day with no price."""
    frame = dated(frame, name, until)
    return frame.where(frame > 0)
