"""The key figures of the system and of each bank, as every output shows them."""

from functools import cached_property
from typing import NamedTuple

import pandas as pd

from reporter.analysis.columns import Column
from reporter.analysis.key_figures import (
    COMPARED,
    FIGURES,
    FUNDING,
    KEY_FIGURES,
    MAIN,
    RATIOS,
    SPANS,
)
from reporter.analysis.rows import Row, Rows
from reporter.long_columns import equals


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
        rows = self._table[equals(self._table["bank"], bank)]
        rows = rows[~rows["figure"].astype("str").str.endswith("_median")]
        return Rows(rows.pivot(index="period", columns="figure", values="value").reset_index())

    def latest(self, bank: str = "") -> Row:
        """The figures of the last return, with its ``period``. One that is unknown is left out."""
        return {
            n: value for n, value in (self.history(bank).last or {}).items() if value is not None
        }

    @cached_property
    def medians(self) -> dict[str, float]:
        rows = self._table[equals(self._table["bank"], "")].dropna(subset="value")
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
        rows = self._table[equals(self._table["bank"], "")]
        rows = rows[rows["figure"] == "deposits"]
        return int(rows["missing"].fillna(0).iloc[-1]) if len(rows) else 0

    @staticmethod
    def main(figures: Row) -> list[Row]:
        """Of deposits, loans and liquid assets: ``label``, ``amount`` and ``changes`` by span."""
        items = []
        for name, label in MAIN.items():
            changes = {s: figures[f"{name}_{s}"] for s in SPANS if f"{name}_{s}" in figures}
            if "month" in changes:
                changes.pop("quarter", None)
            if changes or name in figures:
                items.append({"label": label, "amount": figures.get(name), "changes": changes})
        return items

    def of_banks(self, banks: Rows) -> Rows:
        """The rows, each with its bank's latest figures; one that is unknown is None."""
        rows = self._table[self._table["bank"].isin(banks.column("bank"))]
        rows = rows[rows["period"] == rows.groupby("bank")["period"].transform("max")]
        found: dict[str, Row] = {}
        for row in Rows(rows):
            found.setdefault(row["bank"], {"period": row["period"]})[row["figure"]] = row["value"]
        blank = dict.fromkeys(["period", *FIGURES])
        return Rows(blank | found.get(row["bank"], {}) | row for row in banks)

    @cached_property
    def system(self) -> Row:
        return self.latest()

    @property
    def ratios_cover_fewer(self) -> bool:
        """Whether a ratio differs from that of the totals, as some banks report only one side."""
        now = self.system
        return any(
            abs(now[name] - now[top] / now[base]) >= 0.005
            for name, (top, base, _) in RATIOS.items()
            if base == "deposits" and name in now and top in now and now.get(base)
        )

    @cached_property
    def span(self) -> str:
        """The shortest over which the system's changes are known."""
        known = {name.rpartition("_")[2] for name in self.system}
        return "quarter" if "quarter" in known and "month" not in known else "month"

    @cached_property
    def funding(self) -> Rows:
        """Each ``item``: its ``amount``, ``share`` of assets, changes, and amount ``moved``."""
        now, rows = self.system, []
        by_kind = all(f"{kind}_deposits" in now for kind in ("demand", "savings", "time"))
        items = {
            name: label for name, label in FUNDING.items() if by_kind or "deposits" not in name
        }
        for name, label in (items if by_kind else {"deposits": MAIN["deposits"]} | items).items():
            if amount := now.get(name):
                change, assets = now.get(f"{name}_{self.span}"), now.get("total_assets")
                moved = amount * change / (1 + change) if change and change > -1 else None
                share = amount / assets if assets else None
                figures = {"amount": amount, "share": share, "change": change, "moved": moved}
                rows.append({"item": label, "year": now.get(f"{name}_year"), **figures})
        return Rows(rows)

    @property
    def largest_move(self) -> Row | None:
        return max(self.funding.known("moved"), key=lambda row: abs(row["moved"]), default=None)
