"""The state variables, M in the paper. Columns are (variable, lag), with the constant first."""

from collections.abc import Mapping

import pandas as pd

from bankrisk.methods.covar.dates import WEEK, as_of, day_numbers, interpolated
from bankrisk.methods.covar.options import PAPER_VARIABLES, CovarOptions, Transform

CONSTANT = ("constant", 0)


def chosen_variables(state: pd.DataFrame, options: CovarOptions) -> Mapping[str, Transform]:
    given = state.columns[state.notna().any()]
    if absent := [name for name in options.state_variables if name not in given]:
        raise ValueError(f"state has no values for {', '.join(absent)}")
    if options.state_variables or options.method == "default":
        return options.state_variables
    return {name: "growth" for name in PAPER_VARIABLES if name in given}


def known_state(
    state: pd.DataFrame, variables: Mapping[str, Transform], dates: pd.DatetimeIndex
) -> pd.DataFrame:
    """As known on each date: a change is over a week, or over a slower series' own step."""
    columns = {CONSTANT: pd.Series(1.0, dates)}
    for name, transform in variables.items():
        series = state[name].dropna()
        week_before = pd.DatetimeIndex(series.index) - WEEK
        before = as_of(series.to_frame(), week_before)[name].set_axis(series.index)
        columns[name, 1] = _carried(_transformed(series, before, transform), dates)
    return pd.DataFrame(columns)


def paper_state(
    state: pd.DataFrame, variables: Mapping[str, Transform], fridays: pd.DatetimeIndex, lags: int
) -> pd.DataFrame:
    """Slow series interpolated to weeks, then their weekly changes (eq. 3.4 to 3.6), lagged."""
    columns = {CONSTANT: pd.Series(1.0, fridays)}
    for name, transform in variables.items():
        series = state[name].dropna()
        weekly = _carried(series, fridays)
        if series.index.to_series().diff().median() > WEEK:
            weekly = interpolated(series.to_frame(), fridays)[name].fillna(weekly)
        changed = _transformed(weekly, weekly.shift(), transform)
        columns |= {(name, lag): changed.shift(lag) for lag in range(1, lags + 1)}
    return pd.DataFrame(columns)


def _transformed(now: pd.Series, before: pd.Series, transform: Transform) -> pd.Series:
    if transform == "level":
        return now
    if transform == "change":
        return now - before
    return now / before.where(before != 0) - 1


def _carried(series: pd.Series, dates: pd.DatetimeIndex) -> pd.Series:
    """Carried for the series' own recent step, and ten days more for holidays."""
    day = pd.Series(day_numbers(series.index), series.index, dtype=float)
    until = day + day.diff().rolling(3, min_periods=1).median().fillna(0) + 10
    known = as_of(pd.DataFrame({"value": series, "until": until.where(series.notna())}), dates)
    return known["value"].where(known["until"] >= day_numbers(dates))
