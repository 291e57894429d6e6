"""What intake hands on: tidy tables, where they came from, and what is wrong with them."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Literal

import pandas as pd

from reporter.intake.schema import TABLES
from reporter.messages import Message

Severity = Literal["error", "warning", "note"]


@dataclass(frozen=True)
class Fault:
    """An ``error`` means that a file was not read; the others query values that were kept.

    A fault about one month's values sets ``period``, so that earlier editions do not see it.
    Its text may quote anything in a file, so it is for the full audience only.
    """

    severity: Severity
    kind: str
    message: Message
    table: str = ""
    file: str = ""
    place: Message | None = None
    period: str = ""

    def __str__(self) -> str:
        where = ", ".join(str(part) for part in (self.file or self.table, self.place) if part)
        return f"{where}: {self.message}" if where else str(self.message)


@dataclass(frozen=True)
class SourceFile:
    """A file under ``data/``, and the months it covers (blank for an undated table)."""

    file: str
    table: str
    sha256: str
    first: str = ""
    last: str = ""


@dataclass(frozen=True)
class Dataset:
    """Tables typed as in ``schema``, sorted by key; a month or quarter is dated at its last day.

    A payment log appears only as the small daily tables reduced from it, named ``log_*``.
    """

    tables: Mapping[str, pd.DataFrame] = field(default_factory=dict)
    faults: tuple[Fault, ...] = ()
    files: tuple[SourceFile, ...] = ()

    def table(self, name: str) -> pd.DataFrame:
        """The table, or an empty one with its keys."""
        if name in self.tables:
            return self.tables[name]
        keys = TABLES[name].keys if name in TABLES else ("date",)
        return pd.DataFrame(
            {key: pd.Series(dtype="datetime64[us]" if key == "date" else "str") for key in keys}
        )

    def unreadable(self) -> frozenset[str]:
        """Tables that lack a file which could not be read."""
        return frozenset(fault.table for fault in self.faults if fault.severity == "error")

    def until(self, period: str) -> "Dataset":
        """All that is dated in or before the month, with no trace of what came later."""
        end = pd.Period(period, "M").end_time
        tables = {name: _cut(table, end) for name, table in self.tables.items()}
        return Dataset(
            {name: table for name, table in tables.items() if len(table)},
            tuple(fault for fault in self.faults if fault.period <= period),
            tuple(
                replace(file, last=min(file.last, period))
                for file in self.files
                if file.first <= period
            ),
        )


def _cut(table: pd.DataFrame, end: pd.Timestamp) -> pd.DataFrame:
    for column in ("date", "since"):
        if column in table:
            table = table[~(table[column] > end)]
    if "closed" in table:
        later = table["closed"] > end
        table = table.assign(closed=table["closed"].mask(later))
        if "merged_into" in table:
            table = table.assign(merged_into=table["merged_into"].mask(later, ""))
    if "end" in table:
        # An event that ends later is still going on, which a blank end would not say.
        table = table.assign(end=table["end"].mask(table["end"] > end, end.normalize()))
    # A column that starts later must not change this month's snapshot.
    return table.dropna(axis="columns", how="all").reset_index(drop=True)
