"""What the set-aside and the missing figures mean for the levels, and for the edition."""

from collections.abc import Collection, Iterable, Iterator
from dataclasses import replace
from typing import get_args

import numpy as np
import pandas as pd

from reporter.analysis.freshness import thin_tables
from reporter.analysis.inputs import NOT_DUE, REPEATED_RETURN, SET_ASIDE, Inputs
from reporter.analysis.plausibility import wording
from reporter.analysis.plausibility.doubt import Doubt, Kind
from reporter.analysis.result import ModelResult
from reporter.messages import Message, Verbatim

# Of one kind in one table. More are summed up, and each is then named only in its own copy.
MOST_NAMED = 3
# Of the register's open banks, by number, since a bank that never filed has no size.
_MOST_UNSEEN = 0.1


def never_normal(inputs: Inputs) -> pd.Series:
    """The months in which too much is unknown to call the system normal."""
    if not inputs.settings.data.set_aside:
        return pd.Series(False, inputs.months)
    aside = inputs.set_aside
    tables = inputs.months.isin(aside.loc[aside["whole"] & (aside["bank"] == ""), "period"])
    silent = (inputs.silent | inputs.unseen) & inputs.register.systemic()
    return silent.any(axis=1) | inputs.mostly_unseen | tables | _has_fractions(inputs)


def with_causes(result: ModelResult, inputs: Inputs, reads: tuple[str, ...]) -> ModelResult:
    """A level that is grey because its figures were set aside says so."""
    aside = inputs.set_aside
    aside = aside[aside["whole"] & aside["table"].map(_input_name).isin(reads)]
    # Returns carry their own notes.
    aside = aside[(aside["table"] != "balance_sheets") | (aside["kind"] != "repeated")]
    if aside.empty:
        return result
    rows = result.levels
    grey = (rows["level"] == "no_data").to_numpy(copy=True)
    cells = pd.MultiIndex.from_arrays([aside["period"].astype(str), aside["bank"]])
    grey[grey] = pd.MultiIndex.from_frame(rows.loc[grey, ["period", "bank"]]).isin(cells)
    return replace(result, levels=rows.assign(note=rows["note"].mask(grey, SET_ASIDE)))


def doubts(inputs: Inputs) -> tuple[Doubt, ...]:
    """Those that stand in the edition's month: the ones that hold it first, then the gravest."""
    if not inputs.settings.data.set_aside:
        return ()
    found = [*_of_tables(inputs), *_of_figures(inputs), *_of_silence(inputs), *_of_register(inputs)]
    return _in_order(found)


def with_accepted(found: Iterable[Doubt], unseen: Collection[str]) -> tuple[Doubt, ...]:
    """Once a person has accepted that these banks do not file, that is only a caveat."""
    return _in_order(
        replace(d, holds_edition=False) if d.unseen and set(d.unseen) <= set(unseen) else d
        for d in found
    )


def _in_order(found: Iterable[Doubt]) -> tuple[Doubt, ...]:
    return tuple(sorted(found, key=lambda d: (not d.holds_edition, get_args(Kind).index(d.kind))))


def _doubt(
    kind: Kind, text: str, table: str, month: pd.Period, bank: str = "", holds: bool = False
) -> Doubt:
    values = {"table": Verbatim(table), "month": str(month)} | ({"bank": bank} if bank else {})
    return Doubt(kind, table, str(month), bank, Message(text, values, bank), holds)


def _input_name(table: str) -> str:
    """The user knows the tables made from a payment log by the log's name."""
    return "transactions" if table.startswith("log_") else table


def _has_fractions(inputs: Inputs) -> bool:
    rates = inputs.table("instruments").get("run_off", pd.Series(dtype=float))
    fractions = rates.between(0, 1, inclusive="neither")
    return "positions" in inputs.dataset.tables and bool(fractions.any())


def _of_tables(inputs: Inputs) -> Iterator[Doubt]:
    month = inputs.period
    for table in thin_tables(inputs.unscreened, str(month)):
        yield _doubt("coverage", wording.FEW_DAYS, table, month, holds=True)
    if _has_fractions(inputs):
        yield _doubt("fraction", wording.FRACTION, "instruments", month, holds=True)


def _are_material(inputs: Inputs, banks: pd.Index) -> bool:
    """Whether the banks are too much of the system for its level to be final without them."""
    if not inputs.is_watched.iloc[-1].any():
        return False
    sizes = inputs.weights.ffill().iloc[-1].where(inputs.is_watched.iloc[-1])
    # One that has left the weights for its silence counts no longer; one that is set aside does.
    sizes = sizes.where(inputs.weights.iloc[-1].notna() | sizes.index.isin(banks))
    if not sizes.sum() > 0:
        sizes = inputs.is_watched.iloc[-1].astype(float)
    share = sizes.fillna(sizes.median())[banks].sum() / sizes.sum()
    return bool(round(1 - share, 3) < inputs.settings.data.provisional_coverage)


def _of_figures(inputs: Inputs) -> Iterator[Doubt]:
    aside = inputs.set_aside.drop_duplicates(["table", "period", "bank"])
    systemic, watched = inputs.register.systemic().iloc[-1], inputs.is_watched.iloc[-1]
    aside = aside[aside["bank"].map(watched).ne(False)]
    for table, rows in aside.groupby("table"):
        name = _input_name(str(table))
        # Between quarterly figures, the doubt about the last ones stands.
        filed = pd.PeriodIndex(inputs.unscreened.table(str(table))["date"].unique(), freq="M")
        filed = filed.unique().sort_values()
        if inputs.period.ordinal - filed[-1].ordinal >= inputs.settings.data.absent_months:
            continue
        # Each bank's unbroken run of suspect months, up to the table's last.
        behind = len(filed) - 1 - filed.get_indexer(pd.Index(rows["period"]))
        unbroken = rows[behind == rows.groupby("bank").cumcount(ascending=False)]
        now = unbroken.groupby("bank").agg(
            since=("period", "first"), kind=("kind", "last"), whole=("whole", "last")
        )
        if "" in now.index:
            since, kind, whole = now.loc[""].tolist()
            yield _doubt(kind, wording.OF_TABLE[kind], name, since, holds=bool(whole))
            continue
        holds = _are_material(inputs, now.index[now["whole"]])
        for kind in get_args(Kind):
            since = now.loc[now["kind"] == kind, "since"]
            if many := len(since) > MOST_NAMED:
                yield _doubt(kind, wording.OF_BANKS[kind], name, since.min(), holds=holds)
            for bank, month in since.items():
                holds_alone = (holds and not many) or bool(systemic[bank] and now["whole"][bank])
                doubt = _doubt(kind, wording.OF_BANK[kind], name, month, str(bank), holds_alone)
                yield replace(doubt, holds_bank_copy=kind != "repeated")


def _of_silence(inputs: Inputs) -> Iterator[Doubt]:
    month, table = inputs.period, "balance_sheets"
    if inputs.register.codes.empty:
        return
    systemic, unseen = inputs.register.systemic().iloc[-1], inputs.unseen.iloc[-1]
    silent = inputs.silent.iloc[-1]
    # A return that was set aside has a doubt of its own.
    notes = inputs.return_notes
    has_doubt = notes.mask(notes == NOT_DUE).ffill().iloc[-1].isin([REPEATED_RETURN, SET_ASIDE])
    months = (inputs.silent | inputs.unseen)[::-1].astype(int).cumprod().sum()
    for bank in silent.index[(silent | unseen) & systemic & ~has_doubt]:
        since = month - int(months[bank]) + 1
        yield _doubt("silent_systemic", wording.SILENT_SYSTEMIC, table, since, bank, holds=True)
    missing = silent & inputs.weights.iloc[-1].notna()
    if (missing & ~has_doubt & ~systemic).any() and _are_material(inputs, missing.index[missing]):
        yield _doubt("coverage", wording.BANKS_MISSING, table, month, holds=True)
    if unseen.any():
        holds = bool(unseen.sum() / inputs.is_open.iloc[-1].sum() >= _MOST_UNSEEN)
        doubt = _doubt("coverage", wording.BANKS_UNSEEN, table, month, holds=holds)
        yield replace(doubt, unseen=unseen.index[unseen].tolist())

    positions = inputs.unscreened.table("positions")
    if len(positions):
        last = positions.groupby("bank")["date"].max().dt.to_period("M")
        expected = inputs.is_open.iloc[-1] & (
            inputs.weights.iloc[-1].notna() | bool(inputs.weights.isna().all(axis=None))
        )
        lacking = expected.index[expected].difference(last.index[last == last.max()].astype("str"))
        if last.max() == month and _are_material(inputs, lacking):
            yield _doubt("coverage", wording.BANKS_MISSING, "positions", month, holds=True)

    returns = inputs.panel("deposits").notna()
    new = (returns.sum() == 1) & (returns.iloc[-1] | inputs.not_due.iloc[-1])
    if new.any() and _are_material(inputs, new.index[new]):
        yield _doubt("no_history", wording.NO_HISTORY, table, month, holds=True)


def _of_register(inputs: Inputs) -> Iterator[Doubt]:
    for bank, closed in inputs.reopened.items():
        yield _doubt("closed_but_files", wording.CLOSED_BUT_FILES, "banks", closed, str(bank))
    if "banks" in inputs.dataset.tables:
        returns = inputs.filed.to_numpy()
        new = inputs.register.codes[returns[-1] & ~np.any(returns[:-1], axis=0)]
        for bank in new.difference(inputs.table("banks")["bank"].tolist())[:MOST_NAMED]:
            yield _doubt("unknown_bank", wording.UNKNOWN_BANK, "banks", inputs.period, bank)
