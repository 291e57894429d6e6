"""The part of deposit growth that the calendar explains."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from bankrisk.arrays import MAD_TO_SIGMA, Array, column_medians

# Cash leaves the banks over the weeks before a holiday, and is back some weeks after it.
DAYS_BEFORE, DAYS_AFTER = 21, 21
# An effect that stands alone must exceed this many standard errors to be kept.
STANDS_OUT = 2.5
_SWEEPS = 6


@dataclass(frozen=True)
class Pattern:
    """One column a bank."""

    effects: Array
    """Regressors × banks."""
    cleared: Array
    """Growth less the effects."""
    centre: Array
    scale: Array
    """The robust standard deviation of ``cleared``."""
    unspent: Array
    """The share of the degrees of freedom that the effects left."""


def monthly_calendar(months: pd.PeriodIndex, holidays: pd.DatetimeIndex) -> Array:
    """Regressors: cash drawn for the holiday, its month, the one after, and each calendar month."""
    held = holidays.to_period("M")
    out = _cash_out(months.end_time, holidays) - _cash_out((months - 1).end_time, holidays)
    columns = [out, months.isin(held), months.isin(held + 1)]
    return np.column_stack([*columns, *(months.month == m for m in range(1, 13))]).astype(float)


def daily_calendar(days: pd.DatetimeIndex, holidays: pd.DatetimeIndex) -> Array:
    """Regressors: the holiday, a month's first and last working day, weekdays, and pay days."""
    out = np.diff(_cash_out(days, holidays), prepend=np.nan)
    working = pd.DatetimeIndex(days.to_numpy())
    columns = [
        np.nan_to_num(out),
        working == working - pd.Timedelta(days=1) + pd.offsets.BMonthEnd(),
        working == working - pd.Timedelta(days=1) + pd.offsets.BMonthBegin(),
        *(days.day_of_week == weekday for weekday in range(7)),
        *(days.day == day for day in range(1, 32)),
    ]
    return np.column_stack(columns).astype(float)


def _cash_out(dates: pd.DatetimeIndex, holidays: pd.DatetimeIndex) -> Array:
    """1 on a holiday, falling in a straight line to 0 on either side."""
    since = (dates.normalize().to_numpy()[:, None] - holidays.to_numpy()) / np.timedelta64(1, "D")
    return np.asarray(np.interp(since, [-DAYS_BEFORE, 0, DAYS_AFTER], [0, 1, 0]).sum(axis=1))


def fit_pattern(growth: Array, calendar: Array, dof: float, least_scale: float) -> Pattern:
    """A robust regression of each column on the calendar, one regressor at a time.

    With a few years of data most apparent seasons are noise. So each effect is shrunk by its
    standard error, against the spread of the bank's effects or, if it stands out, its own size.
    Student-t weights keep one run or one inflow from becoming a season.
    """
    known = np.isfinite(growth)
    centre, scale = robust_moments(growth, least_scale)
    residual = np.where(known, growth - centre, 0.0)
    effects, kept, excess = np.zeros((3, calendar.shape[1], growth.shape[1]))
    rows_of = [np.flatnonzero(regressor) for regressor in calendar.T]
    # What happened once is no pattern.
    repeats = np.array([known[rows].sum(axis=0) >= 2 for rows in rows_of])
    for _ in range(_SWEEPS if repeats.any() else 0):
        spread = np.maximum(excess.sum(axis=0) / np.maximum(repeats.sum(axis=0), 1), 0)
        for k, rows in enumerate(rows_of):
            x, errors = calendar[rows, k, None], residual[rows]
            weight = known[rows] * (dof + 1) / (dof + (errors / scale) ** 2)
            information = np.maximum((weight * x * x).sum(axis=0), 1e-12)
            raw = repeats[k] * (effects[k] + (weight * x * errors).sum(axis=0) / information)
            noise = scale**2 / information
            excess[k] = repeats[k] * np.clip(raw**2 - noise, -(scale**2), scale**2)
            signal = np.maximum(spread, raw**2 - STANDS_OUT**2 * noise)
            kept[k] = repeats[k] * signal / (signal + noise)
            residual[rows] -= x * (kept[k] * raw - effects[k])
            effects[k] = kept[k] * raw
        shift, scale = robust_moments(np.where(known, residual, np.nan), least_scale)
        scale *= np.sqrt(1 / _unspent(kept.sum(axis=0), known.sum(axis=0)))
        residual -= shift
        centre = centre + shift
    cleared = np.where(known, residual + centre, np.nan)
    return Pattern(effects, cleared, centre, scale, _unspent(kept.sum(axis=0), known.sum(axis=0)))


def _unspent(fitted: Array, observations: Array) -> Array:
    return np.maximum(1 - fitted / observations, 0.5)


def robust_moments(values: Array, least_scale: float) -> tuple[Array, Array]:
    """Each column's median, and its standard deviation judged by the median absolute deviation."""
    centre = column_medians(values)
    return centre, np.maximum(MAD_TO_SIGMA * column_medians(np.abs(values - centre)), least_scale)
