"""Weeks, months, and what was known on a date."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

WEEK = pd.Timedelta(days=7)


@dataclass(frozen=True)
class Calendar:
    """Weeks end on Friday and belong to that Friday's month."""

    months: pd.PeriodIndex
    fridays: pd.DatetimeIndex

    @classmethod
    def spanning(cls, first: pd.Timestamp, last: pd.Period) -> "Calendar":
        months = pd.period_range(first, last, freq="M")
        start, end = months[0].start_time, last.end_time
        return cls(months, pd.date_range(start, end, freq="W-FRI", unit="us"))

    @property
    def month_ends(self) -> pd.DatetimeIndex:
        return self.months.to_timestamp(how="end").normalize().as_unit("us")

    def month_of(self, dates: pd.Index) -> np.ndarray:
        """Positions in ``months``."""
        return pd.DatetimeIndex(dates).to_period("M").asi8 - self.months[0].ordinal

    def by_month(self, daily: pd.DataFrame) -> pd.DataFrame:
        """Sums; 0 for a month with no rows."""
        sums = daily.groupby(self.month_of(daily.index)).sum()
        return sums.reindex(range(len(self.months)), fill_value=0).set_axis(self.months)

    def mean_by_month(self, weekly: pd.DataFrame) -> pd.DataFrame:
        months = pd.DatetimeIndex(weekly.index).to_period("M")
        return weekly.groupby(months).mean().reindex(self.months)

    def by_week(self, daily: pd.DataFrame) -> pd.DataFrame:
        """Sums; NaN for a week with no values. Days after the last Friday wait for next month."""
        sums = daily.groupby(self.fridays.searchsorted(daily.index)).sum(min_count=1)
        return sums.reindex(range(len(self.fridays))).set_axis(self.fridays)

    def spread(self, monthly: pd.DataFrame, dates: pd.Index) -> pd.DataFrame:
        """Give each date its month's row."""
        return monthly.iloc[self.month_of(dates)].set_axis(dates)

    def refits(self, every: int) -> tuple[np.ndarray, np.ndarray]:
        """The weeks before each refit (refits × weeks), and the refit that each month uses."""
        starts, refit = np.unique(self.months.asi8 // every * every, return_inverse=True)
        return self.fridays.to_period("M").asi8 < starts[:, None], refit


def as_of(frame: pd.DataFrame, dates: pd.DatetimeIndex, days: float = np.inf) -> pd.DataFrame:
    """Each column's last value on or before each date, if no more than ``days`` old."""
    values = np.vstack([np.full(frame.shape[1], np.nan), frame.to_numpy(dtype=float)])
    rows = np.where(np.isnan(values), 0, np.arange(len(values))[:, None])
    last = np.maximum.accumulate(rows)[frame.index.searchsorted(dates, side="right")]
    age = day_numbers(dates)[:, None] - np.r_[0, day_numbers(frame.index)][last]
    known = np.where(age <= days, np.take_along_axis(values, last, axis=0), np.nan)
    return pd.DataFrame(known, dates, frame.columns)


def interpolated(frame: pd.DataFrame, dates: pd.DatetimeIndex) -> pd.DataFrame:
    """Straight lines between observations, as in the paper. This looks ahead."""
    both = frame.reindex(frame.index.union(dates))
    return both.interpolate("time", limit_area="inside").reindex(dates)


def weekdays_since_last(frame: pd.DataFrame) -> pd.DataFrame:
    """For each value, the weekdays since the one before it; at least 1."""
    number = np.busday_count("1970-01-01", frame.index.to_numpy().astype("datetime64[D]"))
    seen = frame.notna().mul(number, axis=0).where(frame.notna())
    return (seen - seen.ffill().shift()).clip(lower=1)


def day_numbers(dates: pd.Index) -> np.ndarray:
    return dates.to_numpy().astype("datetime64[D]").astype(np.int64)
