"""Telling new figures from revised ones, between two vintages of the data."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from reporter.intake.dataset import Dataset
from reporter.intake.schema import TABLES


@dataclass(frozen=True)
class TableChange:
    """Counts of cells."""

    table: str
    new: int
    revised: int
    removed: int


def revised_only(before: Dataset, after: Dataset) -> Dataset:
    """The figures that ``before`` had, at the values that ``after`` gives them."""
    tables = {}
    for name in before.tables.keys() & after.tables.keys():
        old, new = _aligned(name, before.tables[name], after.tables[name])
        kept = new.loc[new.index.isin(old.index), [c for c in old if c in new]]
        blank = old.reindex(kept.index)[kept.columns].isna()
        rows = kept.mask(blank).reset_index()
        if len(rows):
            tables[name] = rows[[column for column in before.tables[name] if column in rows]]
    # A file that has become readable brings new data, so its fault stays until that step.
    faults = before.faults if before.unreadable() - after.unreadable() else after.faults
    return replace(after, tables=dict(sorted(tables.items())), faults=faults)


def table_changes(before: Dataset, after: Dataset) -> list[TableChange]:
    changes = []
    for name in sorted(before.tables.keys() | after.tables.keys()):
        either = after.tables[name] if name in after.tables else before.tables[name]
        sides = (side.tables.get(name, either.iloc[:0]) for side in (before, after))
        old, new = pd.DataFrame.align(*_aligned(name, *sides))
        had, has = old.notna().to_numpy(), new.notna().to_numpy()
        revised = had & has & _unequal(old, new)
        counts = [int(cells.sum()) for cells in (has & ~had, revised, had & ~has)]
        if any(counts):
            changes.append(TableChange(name, *counts))
    return changes


def _unequal(old: pd.DataFrame, new: pd.DataFrame) -> np.ndarray:
    columns = [old[column].to_numpy(object) != new[column].to_numpy(object) for column in old]
    return np.array(columns, dtype=bool).reshape(old.shape[::-1]).T


def _aligned(name: str, old: pd.DataFrame, new: pd.DataFrame) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Both by their keys, and by the order of rows that share a key."""
    if name in TABLES:
        named = TABLES[name].keys
    else:
        named = tuple(str(c) for c in old if c == "date" or pd.api.types.is_string_dtype(old[c]))
    keys = [key for key in named if key in old and key in new]

    def keyed(table: pd.DataFrame) -> pd.DataFrame:
        table = table.assign(_all=0)
        nth = table.groupby(["_all", *keys], dropna=False).cumcount()
        return table.assign(_nth=nth).set_index(["_all", *keys, "_nth"])

    return keyed(old), keyed(new)
