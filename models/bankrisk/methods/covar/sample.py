"""What the regressions are run on, in each form."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from bankrisk.arrays import Array
from bankrisk.methods.covar.dates import WEEK, Calendar, as_of, interpolated, weekdays_since_last
from bankrisk.methods.covar.options import CovarOptions
from bankrisk.methods.covar.prices import USABLE, Prices
from bankrisk.methods.covar.state import chosen_variables, known_state, paper_state
from bankrisk.methods.covar.system import SIZE_DAYS, Sizes, steady_members, system_return
from bankrisk.methods.covar.volatility import volatility

# A return that took longer than this spans a suspension, and says nothing of the day it ends on.
_GAP_WEEKDAYS = 10


@dataclass(frozen=True)
class Conditions:
    """Rows of all that a forecast takes as given. The paper form's volatilities are 1."""

    state: Array
    volatility: Array
    """A column for each bank."""
    system_volatility: Array


@dataclass(frozen=True)
class Sample:
    returns: Array
    """Weeks × banks; NaN where a bank's prices cannot be used."""
    shared: Array
    """The same without the weeks of lone jumps: all that is set against other banks."""
    system: Array
    weeks: Conditions
    months: Conditions
    summary: Conditions
    """One row: the last month, or the paper's mean over the sample."""
    variables: list[tuple[str, int]]
    status: pd.DataFrame
    members: pd.DataFrame
    """Months × banks: those that make up the system's return."""
    sizes: Sizes
    returns_of: str


def default_sample(
    prices: Prices, sizes: Sizes, state: pd.DataFrame, calendar: Calendar, options: CovarOptions
) -> Sample:
    """Share returns, with the volatility and the state that were known the week before."""
    returns, shared, system, members = _weekly(
        _share_returns(prices, calendar), prices, prices.status, sizes, calendar, options
    )
    own = volatility(_simple(prices.log_returns), prices.weekdays, options)
    daily = _daily_system(prices, members, sizes, calendar, options)
    whole = volatility(daily, weekdays_since_last(daily), options)
    variables = chosen_variables(state, options)

    def known(dates: pd.DatetimeIndex) -> list[pd.DataFrame]:
        return [known_state(state, variables, dates), as_of(own, dates), as_of(whole, dates)]

    def conditions(frames: list[pd.DataFrame]) -> Conditions:
        return Conditions(frames[0].to_numpy(), frames[1].to_numpy(), frames[2].to_numpy()[:, 0])

    # A month is half its mean and half its close: the mean alone would hide a crash in its last
    # days, and the close alone would let one bad day colour the month.
    months = [
        (calendar.mean_by_month(weekly) + close.to_numpy()) / 2
        for weekly, close in zip(known(calendar.fridays), known(calendar.month_ends), strict=True)
    ]
    return Sample(
        returns,
        shared,
        system,
        weeks=conditions(known(calendar.fridays - WEEK)),
        months=conditions(months),
        summary=conditions([frame.iloc[-1:] for frame in months]),
        variables=list(months[0].columns.to_numpy()),
        status=prices.status,
        members=members,
        sizes=sizes,
        returns_of="shares",
    )


def paper_sample(
    prices: Prices,
    sizes: Sizes,
    equity: pd.DataFrame,
    state: pd.DataFrame,
    calendar: Calendar,
    options: CovarOptions,
) -> Sample:
    """Returns on the market value of assets (eq. 3.1, 3.2), where the data allow them."""
    returns, status, returns_of = _share_returns(prices, calendar), prices.status, "shares"
    fridays = calendar.fridays
    insolvent = (equity <= 0).any()
    assets, book_equity = (
        interpolated(book, fridays).fillna(as_of(book, fridays, SIZE_DAYS))
        for book in (sizes.measures["assets"], equity.mask(equity.notna() & insolvent))
    )
    value = as_of(sizes.measures["market_cap"], fridays, days=6) * assets / book_equity
    if value.notna().any(axis=None):
        issued = calendar.by_week(prices.share_change) > 0
        returns = (value / value.shift() - 1).where(returns.notna() & ~issued)
        status = status.mask(status.isin(USABLE) & (calendar.by_month(value) == 0), "no_books")
        sizes, returns_of = Sizes({"asset_value": value}), "assets"
    # Leverage runs off to infinity as equity nears zero, and one fit covers the whole sample.
    status = status.mask((status != "") & insolvent, "negative_equity")
    weekly = paper_state(state, chosen_variables(state, options), fridays, options.paper_lags)

    def unscaled(rows: pd.DataFrame) -> Conditions:
        return Conditions(
            rows.to_numpy(), np.ones((len(rows), status.shape[1])), np.ones(len(rows))
        )

    # The equations are linear, so a mean of forecasts is the forecast at the mean state.
    by_month = calendar.mean_by_month(weekly.dropna())
    own, shared, system, members = _weekly(returns, prices, status, sizes, calendar, options)
    return Sample(
        own,
        shared,
        system,
        weeks=unscaled(weekly),
        months=unscaled(by_month),
        summary=unscaled(weekly[~np.isnan(system)].dropna().mean().to_frame().T),
        variables=list(weekly.columns.to_numpy()),
        status=status,
        members=members,
        sizes=sizes,
        returns_of=returns_of,
    )


def _simple(log_returns: pd.DataFrame) -> pd.DataFrame:
    return pd.DataFrame(np.expm1(log_returns))


def _share_returns(prices: Prices, calendar: Calendar) -> pd.DataFrame:
    """Simple weekly returns, of banks that have a price in both weeks."""
    last_week = calendar.by_week(prices.present).shift() > 0
    return _simple(calendar.by_week(prices.log_returns)).where(last_week)


def _weekly(
    returns: pd.DataFrame,
    prices: Prices,
    status: pd.DataFrame,
    sizes: Sizes,
    calendar: Calendar,
    options: CovarOptions,
) -> tuple[Array, Array, Array, pd.DataFrame]:
    """A sample's ``returns``, ``shared``, ``system`` and ``members``."""
    usable = status.isin(USABLE)
    members = steady_members(prices.log_returns, usable, sizes, calendar, options.erratic_ratio)
    returns = returns.where(calendar.spread(usable, calendar.fridays))
    shared = returns.mask(calendar.by_week(prices.lone) > 0)
    counted = shared.where(calendar.spread(members, calendar.fridays))
    weights, names = sizes.weights(counted.notna(), calendar.fridays - WEEK)
    system = system_return(counted, weights, names, options.trim)
    return returns.to_numpy(), shared.to_numpy(), system.to_numpy(), members


def _daily_system(
    prices: Prices, members: pd.DataFrame, sizes: Sizes, calendar: Calendar, options: CovarOptions
) -> pd.DataFrame:
    """For its volatility alone, on the days when half the banks, by size or number, trade."""
    days = pd.DatetimeIndex(prices.log_returns.index)
    members = calendar.spread(members, days)
    traded = members & (prices.weekdays <= _GAP_WEEKDAYS)
    # A stray price on a holiday is not the market's move.
    weights, names = sizes.weights(members, days - WEEK)
    open_market = (traded * weights).sum(axis=1) >= (members * weights).sum(axis=1) / 2
    open_market |= traded.sum(axis=1) >= members.sum(axis=1) / 2
    returns = _simple(prices.log_returns).where(traded & ~prices.lone)
    return system_return(returns, weights, names, options.trim).where(open_market).to_frame()
