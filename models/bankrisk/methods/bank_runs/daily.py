"""The same filter on daily deposits, which sees a run that is over by the month's end."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from bankrisk.methods.bank_runs.levels import reaches
from bankrisk.methods.bank_runs.options import BankRunsOptions
from bankrisk.methods.bank_runs.real_time import Frequency, filter_in_real_time
from bankrisk.methods.bank_runs.seasons import daily_calendar
from bankrisk.months import as_rows

WORKING_DAYS = 21
# A silence of more days than this is a gap, not a weekend or a holiday.
LONGEST_STEP = 7
# A day's fall is measured from the highest balance of this long before it.
PEAK_WINDOW = "14D"
LEAST_SCALE = 2e-4
COLUMNS = ["date", "bank", "growth", "fall", "probability", "signal"]


@dataclass(frozen=True)
class Days:
    table: pd.DataFrame
    probability: pd.DataFrame
    """Months × banks: the highest of the month."""
    fall: pd.DataFrame
    """Months × banks: the deepest on a day with a signal; NaN without one."""


def filter_days(
    deposits: pd.DataFrame, holidays: pd.DatetimeIndex, options: BankRunsOptions
) -> Days:
    deposits = deposits.where(np.isfinite(deposits) & (deposits >= 0))
    growth = _daily_growth(deposits).dropna(how="all")
    days = pd.DatetimeIndex(growth.index)
    fall = (1 - deposits / deposits.rolling(PEAK_WINDOW).max()).loc[days]
    frequency = Frequency(
        years=days.year.to_numpy(),
        calendar=daily_calendar(days, holidays),
        min_periods=options.min_days,
        window=options.window_days,
        entry=options.entry / WORKING_DAYS,
        least_scale=LEAST_SCALE,
    )
    probability = filter_in_real_time(growth.to_numpy(), frequency, options).probability
    signal = reaches(probability, options.signal_probability) & reaches(fall, options.signal_fall)
    signal &= growth.to_numpy() < 0
    chances = pd.DataFrame(probability, days, deposits.columns)
    figures = map(np.asarray, (growth, fall, probability, signal))
    grids = dict(zip(COLUMNS[2:], figures, strict=True))
    months = days.to_period("M")
    return Days(
        as_rows(chances.notna(), grids, "date"),
        chances.groupby(months).max(),
        fall.where(signal).groupby(months).max(),
    )


def _daily_growth(deposits: pd.DataFrame) -> pd.DataFrame:
    before = deposits.ffill().shift()
    days = pd.DatetimeIndex(deposits.index).to_julian_date()
    filed = (deposits * 0).add(days.to_numpy(), axis="index")
    recent = filed - filed.ffill().shift() <= LONGEST_STEP
    # A balance that is only carried over, as on a holiday, is no observation.
    return (deposits / before - 1).where(recent & (before > 0) & (deposits != before))
