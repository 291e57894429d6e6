"""The key figures of the system and of each bank, as every output shows them."""

from functools import cached_property
from typing import NamedTuple

import pandas as pd

from reporter.analysis.columns import Column
from reporter.analysis.key_figures import COMPARED, KEY_FIGURES
from reporter.analysis.rows import Row, Rows


class Compared(NamedTuple):
    figure: str
    column: Column
    value: float
    median: float | None


class KeyFigures:
    """From ``Analysis.key_figures``, which is empty in an edition of the first release.

    ``bank`` is "" for the system.
    """

    def __init__(self, table: pd.DataFrame) -> None:
        self._table = table.reindex(columns=list(KEY_FIGURES.columns))

    def history(self, bank: str = "") -> Rows:
        """A row for each month with a return, and a column for each figure."""
        rows = self._table[self._table["bank"] == bank]
        rows = rows[~rows["figure"].astype("str").str.endswith("_median")]
        return Rows(rows.pivot(index="period", columns="figure", values="value").reset_index())

    def latest(self, bank: str = "") -> Row:
        """The figures of the last return, with its ``period``. One that is unknown is left out."""
        return {
            n: value for n, value in (self.history(bank).last or {}).items() if value is not None
        }

    @cached_property
    def medians(self) -> dict[str, float]:
        rows = self._table[self._table["bank"] == ""].dropna(subset="value")
        found = dict(zip(rows["figure"], rows["value"], strict=True))
        return {name: found[f"{name}_median"] for name in COMPARED if f"{name}_median" in found}

    def beside_peers(self, bank: str) -> list[Compared]:
        """A quarter's change stands in for a month's where returns are quarterly."""
        own = self.latest(bank)
        return [
            Compared(name, column, own[name], self.medians.get(name))
            for name, column in COMPARED.items()
            if name in own and not (name == "deposits_quarter" and "deposits_month" in own)
        ]

    @cached_property
    def missing(self) -> int:
        """How many banks' returns the system's latest totals lack."""
        rows = self._table[(self._table["bank"] == "") & (self._table["figure"] == "deposits")]
        return int(rows["missing"].fillna(0).iloc[-1]) if len(rows) else 0
