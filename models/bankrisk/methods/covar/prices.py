"""From quoted prices to returns that can be believed, judged on data up to each month's end."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from bankrisk.methods.covar.dates import Calendar, as_of, weekdays_since_last
from bankrisk.methods.covar.options import CovarOptions

USABLE = ("estimated", "stopped")
# A jump is undone when the price is back within this share of it.
_LEFT_OVER = 0.25
# Jumps of half the size are false too, once this many have snapped back.
_REPEATS = 3
_SPLIT_RATIOS = np.log([5 / 4, 4 / 3, 3 / 2, 5 / 2, *range(2, 101)])


@dataclass(frozen=True)
class Prices:
    """Frames of dates × banks, but for ``status``, which is by month."""

    present: pd.DataFrame
    log_returns: pd.DataFrame
    """From each price to the next, cleared of splits and share issues."""
    weekdays: pd.DataFrame
    """How long each return took."""
    lone: pd.DataFrame
    """Jumps that no other bank shared. They count for the bank, but not for the system."""
    share_change: pd.DataFrame
    status: pd.DataFrame
    """One of ``USABLE``, or what is wrong; "" before a bank's first price."""
    events: pd.DataFrame


def screen(
    price: pd.DataFrame, market_cap: pd.DataFrame, calendar: Calendar, options: CovarOptions
) -> Prices:
    quoted, moves, weekdays, share_change = _returns(price, market_cap, options.disagreement)
    size = np.log1p(options.jump)
    lone = _lone_jumps(moves, size, options.lone_ratio)
    left, returned = _snap_backs(moves, lone, size, options.snap_back_prices)
    lesser = _lone_jumps(moves, size / 2, options.lone_ratio / 2)
    lesser_returned = _snap_backs(moves, lesser, size / 2, options.snap_back_prices)[1]

    def recent(flags: pd.DataFrame, months: int) -> pd.DataFrame:
        return calendar.by_month(flags).rolling(months, min_periods=1).sum()

    window = options.false_jump_months
    false_jumps = (recent(returned, window) > 0) | (recent(lesser_returned, window) >= _REPEATS)
    moved = moves.notna() & (moves != 0)
    still = recent(moves == 0, options.thin_months) / recent(moves.notna(), options.thin_months)
    trading = as_of(moves.where(moved), calendar.month_ends, options.stale_days).notna()
    present = price.notna() | (market_cap.notna() & ~price.notna().cummax())
    causes = {
        "": calendar.by_month(present).cumsum() == 0,
        "no_price": calendar.by_month(moved) == 0,
        "false_jumps": false_jumps,
        "thin": still >= options.thin_share,
        "stopped": ~trading,
    }
    status = np.select([flags.to_numpy() for flags in causes.values()], list(causes), "estimated")
    false = left | returned
    counted = moves.mask(false, 0.0)
    # With no other bank to compare with, a jump is never lone.
    lone = lone.where((moves.count(axis=1) > 1), False, axis=0)
    kinds = {"false_jump": false, "lone_jump": lone & ~false, "share_change": share_change}
    return Prices(
        present=present,
        log_returns=counted,
        weekdays=weekdays,
        lone=lone,
        share_change=share_change,
        status=pd.DataFrame(status, calendar.months, price.columns, dtype=object),
        events=_events(kinds, quoted, counted),
    )


def _returns(
    price: pd.DataFrame, market_cap: pd.DataFrame, disagreement: float
) -> tuple[pd.DataFrame, pd.DataFrame, pd.DataFrame, pd.DataFrame]:
    """The quoted log move, the return, its weekdays, and where the number of shares changed.

    A split moves the price and not the capitalisation; an issue does the opposite. So where the
    two disagree the smaller is the return, and neither is if they jump in opposite directions.
    """
    by_price, by_cap = (pd.DataFrame(np.log(x / x.ffill().shift())) for x in (price, market_cap))
    weekdays, cap_weekdays = weekdays_since_last(price), weekdays_since_last(market_cap)
    # A repeated capitalisation is a stale one, unless the price moved by the ratio of a split.
    repeated = ((by_cap == 0) & (by_price.abs() > disagreement)).to_numpy()
    misfit = np.abs(np.abs(by_price.to_numpy()[repeated])[:, None] - _SPLIT_RATIOS).min(axis=1)
    stale = np.zeros(price.shape, dtype=bool)
    stale[repeated] = misfit > 0.002
    comparable = weekdays == weekdays_since_last(market_cap.mask(stale))
    share_change = comparable & ((by_price - by_cap).abs() > disagreement)
    smaller = by_price.where(by_price.abs() <= by_cap.abs(), by_cap)
    smaller = smaller.mask((by_price * by_cap < 0) & (smaller.abs() > disagreement), 0.0)
    priced = price.notna().cummax()
    return (
        by_price.where(priced, by_cap),
        by_price.mask(share_change, smaller).where(priced, by_cap),
        weekdays.where(priced, cap_weekdays),
        share_change,
    )


def _lone_jumps(moves: pd.DataFrame, size: float, ratio: float) -> pd.DataFrame:
    """Crises move many banks at once, and faults in the data move one."""
    values = moves.to_numpy()
    lone = np.abs(values) >= size
    days, banks = np.nonzero(lone)
    jumps, others = values[days, banks], values[days]
    others[np.arange(len(days)), banks] = np.nan
    # Shares that did not trade are no evidence of a calm day.
    typical = pd.DataFrame(np.abs(others)).replace(0, np.nan).median(axis=1).fillna(0).to_numpy()
    joined = (others * np.sign(jumps)[:, None] >= size).any(axis=1)
    lone[days, banks] = (np.abs(jumps) >= ratio * typical) & ~joined
    return pd.DataFrame(lone, moves.index, moves.columns)


def _snap_backs(
    moves: pd.DataFrame, lone: pd.DataFrame, size: float, within: int
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The two legs of each false jump. A first leg is marked only if it reverses in its month."""
    left, returned = np.zeros((2, *moves.shape), dtype=bool)
    values, alone = moves.to_numpy(), lone.to_numpy()
    month = pd.DatetimeIndex(moves.index).to_period("M").asi8
    for bank in np.flatnonzero(alone.any(axis=0)):
        days = np.flatnonzero(~np.isnan(values[:, bank]))
        path = values[days, bank]
        for start in np.flatnonzero(np.abs(path) >= size).tolist():
            margin = _LEFT_OVER * abs(path[start])
            # A bounce on the day after a crash is real.
            bounce = start and abs(path[start - 1]) > margin and not returned[days[start - 1], bank]
            if bounce or returned[days[start], bank]:
                continue
            for end in range(start + 1, min(start + within + 1, len(path))):
                if (
                    abs(path[start] + path[end]) <= margin
                    and abs(path[start : end + 1].sum()) <= margin
                    # A share in real trouble swings on the days between as well.
                    and np.abs(path[start + 1 : end]).max(initial=0) <= margin
                    and alone[days[[start, end]], bank].any()
                ):
                    left[days[start], bank] = month[days[start]] == month[days[end]]
                    returned[days[end], bank] = True
                    break
    return (
        pd.DataFrame(left, moves.index, moves.columns),
        pd.DataFrame(returned, moves.index, moves.columns),
    )


def _events(
    kinds: dict[str, pd.DataFrame], quoted: pd.DataFrame, counted: pd.DataFrame
) -> pd.DataFrame:
    flags = np.array([frame.to_numpy(dtype=bool) for frame in kinds.values()])
    day, bank = np.nonzero(flags.any(axis=0))
    return pd.DataFrame(
        {
            "date": quoted.index[day],
            "bank": quoted.columns[bank],
            "kind": pd.array(np.array(list(kinds))[flags[:, day, bank].argmax(axis=0)], "str"),
            "move": np.expm1(quoted.to_numpy()[day, bank]),
            "counted": np.expm1(counted.to_numpy()[day, bank]),
        }
    )
