"""The money: what the system and each bank hold, how it has moved, and the ratios between."""

import operator
from collections.abc import Callable, Iterator, Mapping
from functools import reduce

import numpy as np
import pandas as pd

from bankrisk.months import as_rows, standing
from reporter.analysis import columns as c
from reporter.analysis.columns import COUNT, PERCENT, Column, Table, shared
from reporter.analysis.disclosure import ALWAYS, Reader
from reporter.analysis.inputs import Inputs
from reporter.analysis.totals import with_totals
from reporter.messages import N_

MAIN = {"deposits": N_("Deposits"), "loans": N_("Loans"), "liquid_assets": N_("Liquid assets")}
FUNDING = {
    "demand_deposits": N_("Demand deposits"),
    "savings_deposits": N_("Savings deposits"),
    "time_deposits": N_("Time deposits"),
    "short_borrowing": N_("Short-term borrowing"),
    "long_borrowing": N_("Long-term borrowing"),
    "equity": N_("Equity"),
}
AMOUNTS = MAIN | FUNDING | {"total_assets": N_("Total assets")}
SPANS = {"month": 1, "quarter": 3, "year": 12}
RATIOS = {
    "loans_to_deposits": ("loans", "deposits", N_("Loans to deposits")),
    "liquid_to_deposits": ("liquid_assets", "deposits", N_("Liquid assets to deposits")),
    "deposits_to_assets": ("deposits", "total_assets", N_("Deposits to assets")),
    "equity_to_assets": ("equity", "total_assets", N_("Equity to assets")),
}
CHANGE = c.Format("change", 1)
COMPARED = {
    "deposits_month": Column(N_("Deposits, change in a month"), CHANGE),
    "deposits_quarter": Column(N_("Deposits, change in a quarter"), CHANGE),
    "deposits_year": Column(N_("Deposits, change in a year"), CHANGE),
} | {name: Column(label, PERCENT) for name, (_, _, label) in RATIOS.items()}
"""A bank's figures that have a ``NAME_median`` across banks."""
FIGURES = {name: Column(label, c.AMOUNT) for name, label in AMOUNTS.items()} | COMPARED
BANK_MONTHS = 24
"""How far back a bank's main amounts go. Its other figures are those of its latest return."""
Panels = Mapping[str, pd.DataFrame]


def _may_be_shown(rows: pd.DataFrame, reader: Reader) -> "pd.Series[bool]":
    """A total without one late bank, beside its like-for-like change, gives that bank's size."""
    fewest = reader.fewest + 2 * rows["figure"].str.endswith("_median")
    few_late = rows["figure"].isin(AMOUNTS) & reader.too_few(rows["missing"].fillna(0))
    shown: pd.Series[bool] = (rows["bank"] != "") | ~((rows["banks"] < fewest) | few_late)
    return shown


KEY_FIGURES = Table(
    "key_figures",
    "",
    shared("period", "bank")
    | {
        "figure": Column(N_("Figure"), c.CODE, ALWAYS, {n: f.label for n, f in FIGURES.items()}),
        "value": Column(N_("Value"), c.MIXED, _may_be_shown),
        "banks": Column(N_("Banks"), COUNT, ALWAYS),
        "missing": Column(N_("Returns missing"), COUNT, ALWAYS),
    },
)


def key_figures(inputs: Inputs) -> pd.DataFrame:
    """``period`` is the month of the return, so there are no rows between quarterly returns.

    The system's figures are those of the ``system`` table in a month for which it gives deposits,
    and otherwise the sum of the open banks' returns.
    """
    if inputs.register.codes.empty and "system" not in inputs.dataset.tables:
        return _in_order(pd.DataFrame())
    filed = {item: inputs.as_filed(item).where(inputs.is_open) for item in AMOUNTS}
    stated, summed = _stated(inputs), _summed(inputs, filed)
    months = stated.loc[stated["figure"] == "deposits", "period"]
    summed = summed[~summed["period"].isin(months)]
    system = pd.concat([stated[~stated["period"].isin(summed["period"])], summed])
    banks = _of_banks(inputs, filed)
    return _in_order(pd.concat([system.assign(bank=""), _medians(banks, inputs), banks]))


def _in_order(rows: pd.DataFrame) -> pd.DataFrame:
    rows = rows.reindex(columns=list(KEY_FIGURES.columns)).astype(
        dict.fromkeys(("period", "bank", "figure"), "str")
        | dict.fromkeys(("value", "banks", "missing"), "float")
    )
    return rows.sort_values(["bank", "period"], kind="stable", ignore_index=True)


def _fractions(
    panels: Panels, earlier: Callable[[pd.DataFrame, int], pd.DataFrame] = pd.DataFrame.shift
) -> Iterator[tuple[str, pd.DataFrame, pd.DataFrame]]:
    """Each ratio and change, as its numerator and denominator for the banks that have both."""
    pairs = [(name, panels[top], panels[bottom]) for name, (top, bottom, _) in RATIOS.items()]
    for item in MAIN | FUNDING:
        for span, months in SPANS.items():
            before = earlier(panels[item], months)
            pairs.append((f"{item}_{span}", panels[item] - before, before))
    for name, top, bottom in pairs:
        yield name, top.where(bottom.notna()), bottom.where(top.notna())


def _totals(panels: Panels, sizes: pd.DataFrame, is_open: pd.DataFrame) -> pd.DataFrame:
    """A figure that most of the system, by size, does not give is left out."""
    size = sizes.reindex_like(is_open).fillna(0).to_numpy(float)
    months, names = is_open.index, is_open.index.astype(str)

    def rows(figure: str, top: pd.DataFrame, base: np.ndarray | float = 1.0) -> pd.DataFrame:
        figures = top.to_numpy(float)
        given = ~np.isnan(figures) & is_open.to_numpy(bool)
        most = (size * given).sum(axis=1) >= size.sum(axis=1) / 2
        values = np.nansum(figures, axis=1) / np.where(base > 0, base, np.nan)
        kept = most & given.any(axis=1) & np.isfinite(values)
        found = {"value": values[kept], "banks": given.sum(axis=1)[kept], "period": names[kept]}
        return pd.DataFrame({"figure": figure, **found}, months[kept])

    # A closed bank stays in the base, or what the others took over from it would count as growth.
    panels = {item: panel.where(is_open, 0) for item, panel in panels.items()}
    amounts = [rows(item, panel) for item, panel in panels.items()]
    if not any(map(len, amounts)):
        return amounts[0]
    fractions = [
        rows(name, top, np.nansum(bottom.to_numpy(float), axis=1))
        for name, top, bottom in _fractions(panels)
    ]
    return pd.concat([*amounts, *fractions])


def _has_return(panels: Panels) -> pd.DataFrame:
    return reduce(operator.or_, (panel.notna() for panel in panels.values()))


def _stated(inputs: Inputs) -> pd.DataFrame:
    table = inputs.table("system")
    items = with_totals(
        table.select_dtypes("number").groupby(table["date"].dt.to_period("M")).last()
    )
    items = items.reindex(index=inputs.months, columns=list(AMOUNTS)).astype(float)
    panels = {item: items[item].to_frame("") for item in AMOUNTS}
    is_open = pd.DataFrame(True, inputs.months, [""])
    return _totals(panels, panels["deposits"], is_open).drop(columns="banks")


def _summed(inputs: Inputs, filed: Panels) -> pd.DataFrame:
    """A bank that owes no return in a month counts with its last one."""
    not_due, sizes = inputs.not_due.to_numpy(bool), inputs.weights
    panels = {item: standing(panel, not_due) for item, panel in filed.items()}
    rows = _totals(panels, sizes, inputs.is_open)
    late = sizes.notna() & ~_has_return(filed) & ~not_due
    rows = rows.assign(missing=late.sum(axis=1).reindex(rows.index).to_numpy())
    due = ~inputs.system_not_due
    # Returns that stand show no change in a month, which is not to say that there was none.
    was_due = due.shift(fill_value=True)[rows.index].to_numpy(bool)
    unknown = rows["figure"].str.endswith("_month").to_numpy() & ~was_due
    kept: np.ndarray = due[rows.index].to_numpy() & ~unknown
    return rows.loc[kept]


def _of_banks(inputs: Inputs, filed: Panels) -> pd.DataFrame:
    mergers = inputs.register.mergers().dropna().sort_values("period")

    def with_acquired(panel: pd.DataFrame, months: int) -> pd.DataFrame:
        """What a bank took over is not growth."""
        before = panel.shift(months)
        for bank, period, into in mergers[["bank", "period", "merged_into"]].to_numpy():
            if into in before:
                since = (before.index >= period) & (before.index < period + months)
                before.loc[since, into] += before.loc[since, bank].fillna(0)
        return before

    recent = {item: panel.iloc[-BANK_MONTHS:] for item, panel in filed.items()}
    fresh = {item: inputs.panel(item).iloc[-BANK_MONTHS:] for item in AMOUNTS}
    figures = dict(recent)
    for name, top, bottom in _fractions(recent, with_acquired):
        if name in RATIOS:
            figures[name] = top / bottom.where(bottom > 0)
        elif (item := name.rpartition("_")[0]) in MAIN:
            figures[name] = (top / bottom.where(bottom > 0)).where(fresh[item].notna())
    has_return = _has_return(recent) & inputs.is_open.iloc[-1]
    latest = (has_return & (has_return[::-1].cumsum()[::-1] == 1)).to_numpy(bool)
    months, rows = has_return.index.astype(str), []
    for name, panel in figures.items():
        values = panel.to_numpy(float)
        kept = pd.DataFrame(np.isfinite(values) & (latest | (name in MAIN)), months, panel.columns)
        rows.append(as_rows(kept, {"value": values}).assign(figure=name))
    return pd.concat(rows)


def _medians(banks: pd.DataFrame, inputs: Inputs) -> pd.DataFrame:
    """Of the banks whose return is this month's, or stands."""
    current = inputs.register.codes[inputs.not_due.iloc[-1].to_numpy(bool)]
    rows = banks[(banks["period"] == str(inputs.period)) | banks["bank"].isin(current)]
    found = rows[rows["figure"].isin(COMPARED)].groupby("figure", sort=False)
    medians = found.agg(
        value=("value", "median"), banks=("value", "size"), period=("period", "max")
    )
    return medians.assign(bank="", figure=medians.index + "_median")
