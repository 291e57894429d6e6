"""Suspect figures are set aside once, before any model sees them."""

from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd

from reporter.analysis.plausibility import suspects
from reporter.analysis.register import Register
from reporter.analysis.totals import with_totals
from reporter.intake.checks.scale import SIZES
from reporter.intake.dataset import Dataset
from reporter.intake.schema import ITEMS, TABLES, TOTALS
from reporter.long_columns import factorize, return_starts
from reporter.settings import Settings

# Positions are compared by instrument; beyond this many, several share a column.
_MOST_INSTRUMENTS = 32
# Tables in which a fall may be a run, or a bank's collapse.
_MAY_RUN = ("balance_sheets", "system", "prices")
_SCREENED = (*SIZES, "payment_components", "log_payments")
# This many days at a month's end are more than a weekend that was filled in.
_LAST_DAYS = 4


def _no_rows() -> pd.DataFrame:
    kinds = {"table": "str", "period": "period[M]", "bank": "str", "kind": "str", "whole": "bool"}
    return pd.DataFrame(columns=list(kinds)).astype(kinds)


@dataclass(frozen=True)
class Screened:
    dataset: Dataset
    set_aside: pd.DataFrame = field(default_factory=_no_rows)
    """``table, period, bank, kind, whole``: the last is False if the month keeps enough days."""
    reopened: pd.Series = field(default_factory=pd.Series)
    """By bank, the closing month in the register that its later returns contradict."""


def screen(dataset: Dataset, settings: Settings) -> Screened:
    if not settings.data.set_aside:
        return Screened(dataset)
    tables, found = dict(dataset.tables), [_no_rows()]
    for name in (name for name in _SCREENED if name in tables):
        rows = tables[name].reset_index(drop=True)
        if name == "macro":
            # Its series have nothing to do with one another, so each is screened alone.
            for column in rows.columns.intersection(list(SIZES[name])):
                series = rows[["date", column]].dropna().assign(bank="")
                kinds = _kinds(name, series, [column], settings)
                rows.loc[kinds.index[kinds != ""], column] = np.nan
                found.append(_by_month(name, series, kinds).assign(whole=False))
            tables[name] = rows
            continue
        figures, items, places = _figures(name, rows)
        if not items or not (kinds := _kinds(name, figures, items, settings)).ne("").any():
            continue
        found.append(_by_month(name, figures, kinds))
        sound = (kinds == "").to_numpy()[places]
        if name == "balance_sheets":
            # The row stays, blank: when a bank files says when its next return is due.
            rows.loc[~sound, rows.select_dtypes("float").columns] = np.nan
        tables[name] = rows if name == "balance_sheets" else rows[sound].reset_index(drop=True)
    dataset, reopened = _reopened(replace(dataset, tables=tables))
    return Screened(dataset, pd.concat(found, ignore_index=True), reopened)


def _figures(name: str, rows: pd.DataFrame) -> tuple[pd.DataFrame, list[str], np.ndarray]:
    """One row for each date and bank, the columns to judge, and where each given row went."""
    if name == "positions" and "amount" in rows:
        starts = return_starts(rows)
        keys = rows.loc[starts, ["date", "bank"]].astype({"bank": "str"})
        places = starts.cumsum() - 1
        column = factorize(rows["instrument"])[0] % _MOST_INSTRUMENTS
        width = column.max() + 1
        sums = np.bincount(places * width + column, rows["amount"].fillna(0), len(keys) * width)
        amounts = pd.DataFrame(sums.reshape(-1, width)).rename(columns=str)
        return keys.reset_index(drop=True).join(amounts), list(amounts.columns), places
    spec = TABLES[name.removeprefix("log_")]
    known = ITEMS if name in ("balance_sheets", "system") else spec.numbers
    figures = rows if "bank" in rows else rows.assign(bank="")
    return figures, [item for item in known if item in rows], np.arange(len(rows))


def _kinds(name: str, rows: pd.DataFrame, items: list[str], settings: Settings) -> pd.Series:
    """What is wrong with each row, or "". Each test sees the rows that passed those before it."""
    kinds = pd.Series("", rows.index, dtype=object)

    def mark(kind: str, flags: pd.Series) -> pd.DataFrame:
        kinds.loc[flags.index[flags]] = kind
        return rows[kinds == ""] if flags.any() else sound

    sound = rows
    is_return = name in ("balance_sheets", "system", "positions")
    if name != "prices":
        negated = rows[[item for item in items if item != "equity"]].sum(axis=1) < 0
        deposits = rows[rows.columns.intersection(["deposits", *TOTALS["deposits"]])]
        sound = mark("negated", negated | (deposits.sum(axis=1) < 0))
    if name == "payment_components":
        sound = mark("unit_slip", (sound[items] > 2).any(axis=1))
    together = is_return or name == "payment_components"
    sizes = items if together else [i for i in items if i in SIZES[name.removeprefix("log_")]]
    if sizes:
        factor, may_run = settings.intake.slip_factor, name in _MAY_RUN
        sound = mark("unit_slip", suspects.slipped(sound, sizes, factor, together, may_run))
    if is_return:
        # Daily deposits stand still over a weekend, so a return is each month's last row.
        months = sound["date"].to_numpy("datetime64[M]")
        month = sound.groupby([sound["bank"], months], sort=False).ngroup()
        returns = sound[~month.duplicated(keep="last")]
        copies = suspects.copied(returns, items)
        totals = returns[~copies] if name == "positions" else with_totals(returns[~copies])
        compared = [total for total in (*TOTALS, "equity") if total in totals]
        if len(compared) < suspects.SEVERAL and name != "positions":
            compared = items
        for kind, flags in (("repeated", copies), ("swapped", suspects.swapped(totals, compared))):
            kinds.loc[month.index[month.isin(month[flags.index[flags]])]] = kind
    elif name not in ("prices", "macro"):
        # A share that is not traded stands still, which the models of prices allow for.
        moving = sound[items].notna().sum(axis=1).gt(1) & sound[items].ne(0).any(axis=1)
        mark("frozen", suspects.copied(sound[moving], items))
    return kinds


def _by_month(name: str, rows: pd.DataFrame, kinds: pd.Series) -> pd.DataFrame:
    rows = rows.loc[rows["bank"].isin(rows.loc[kinds != "", "bank"].unique()), ["date", "bank"]]
    rows = rows.assign(period=rows["date"].dt.to_period("M"), kind=kinds.mask(kinds == ""))
    rows["suspect"] = rows["kind"].notna()
    keys = ["period", "bank"]
    months = rows.groupby(keys).agg(kind=("kind", "last"), share=("suspect", "mean"))
    at_end = rows.groupby(keys).tail(_LAST_DAYS).groupby(keys)["suspect"].all()
    months = months.assign(table=name, whole=at_end | (months["share"] >= 0.5))
    months = months[months["kind"].notna() & (months["whole"] | (months["kind"] != "frozen"))]
    return months.reset_index()[_no_rows().columns].astype(_no_rows().dtypes)


def _reopened(dataset: Dataset) -> tuple[Dataset, pd.Series]:
    """A bank that files is open, until the first returns that come without its own."""
    banks, rows = dataset.table("banks"), dataset.table("balance_sheets")
    register = Register(banks, pd.Index([]), pd.PeriodIndex([], freq="M"))
    closed = register.closed()
    own = rows[rows["bank"].isin(closed.index)]
    own = own[own[own.columns.intersection(list(ITEMS))].gt(0).any(axis=1)]
    last = own.groupby("bank")["date"].max().dt.to_period("M")
    closed = closed.reindex(last.index)
    # One that failed may file for the month in which it closed, and is judged on that.
    late = (last > closed) | ((last == closed) & last.index.isin(register.mergers()["bank"]))
    if not late.any():
        return dataset, pd.Series()
    dates = pd.DatetimeIndex(rows["date"].unique()).sort_values()
    after = dates.searchsorted(pd.PeriodIndex(last[late]).end_time.floor("D"), side="right")
    left = pd.Series(dates).reindex(after).set_axis(last.index[late])
    moved = banks["bank"].isin(left.index)
    when = left.reindex(banks["bank"]).set_axis(banks.index)
    banks = banks.assign(closed=when.where(moved, banks.get("closed", when)))
    if "merged_into" in banks:
        banks["merged_into"] = banks["merged_into"].mask(moved & when.isna(), "")
    still_filing = left.index[left.isna()]
    return replace(dataset, tables={**dataset.tables, "banks": banks}), closed[still_filing]
