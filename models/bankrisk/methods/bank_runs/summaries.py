"""Signals by bank and by group, as in the paper's Tables 1 to 8."""

import numpy as np
import pandas as pd


def streaks(signal: np.ndarray) -> np.ndarray:
    """For how many months running each bank has signalled."""
    count = signal.cumsum(axis=0)
    return np.asarray(count - np.maximum.accumulate(np.where(signal, 0, count), axis=0))


def by_bank(months: pd.DataFrame) -> pd.DataFrame:
    """The paper's finding is that troubled banks are those whose signals persist."""
    rows = months.assign(
        judged=months["probability"].notna(),
        begins=months["streak"] == 1,
        persists=months["streak"] == 2,
        signalled=months["period"].where(months["signal"]),
    )
    table = rows.groupby("bank", sort=False).agg(
        group=("group", "last"),
        months=("judged", "sum"),
        signals=("signal", "sum"),
        episodes=("begins", "sum"),
        persistent=("persists", "sum"),
        longest=("streak", "max"),
        last_signal=("signalled", "last"),
    )
    return table.reset_index()


def by_group(months: pd.DataFrame, base: np.ndarray) -> pd.DataFrame:
    """Flight to quality. ``base`` holds each row's deposits before its month."""
    compared = np.where(months["growth"].notna(), base, np.nan)
    rows = months[["period", "group", "signal"]].assign(
        judged=months["probability"].notna(),
        # A late bank stands at its last figure, so that its absence is not a flight.
        held=months["deposits"].where(months["deposits"].notna(), base),
        compared=compared,
        flow=compared * months["growth"],
    )
    sums = rows.groupby(["period", "group"]).sum()
    table = pd.DataFrame(
        {
            "banks": sums["judged"],
            "signals": sums["signal"],
            "share": sums["held"] / sums["held"].groupby("period").transform("sum"),
            "growth": sums["flow"] / sums["compared"],
        }
    )
    kept = 1 + table["growth"].unstack()
    quarter = (kept * kept.shift(1) * kept.shift(2) - 1).stack()
    table = table.join(pd.Series(quarter, name="quarter_growth")).reset_index()
    return table[table["group"] != ""].reset_index(drop=True)
