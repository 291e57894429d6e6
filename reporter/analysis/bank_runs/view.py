"""What the run model's template is given."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Literal

from bankrisk.levels import LEVELS
from bankrisk.methods.bank_runs.outflows import DRAIN_MONTHS
from reporter.analysis.bank_runs.facts import BankRunsFacts
from reporter.analysis.basis import Basis
from reporter.analysis.rows import Grid, Row, Rows
from reporter.analysis.view import ModelView


@dataclass(frozen=True)
class BankStory:
    now: Row
    note: str
    has_usual: bool
    change: float | None
    """In deposits, since the last usable return."""
    amount: float | None
    drain: tuple[int, float] | None
    """The months and size of the drain that sets its level."""
    daily_signal: Row | None
    """The latest of this month."""
    past: Row


def _change(filed: Row) -> float | None:
    return next((filed[name] for name in ("change", "growth") if filed.get(name) is not None), None)


class BankRunsView(ModelView):
    facts: BankRunsFacts

    @property
    def system(self) -> Rows:
        first = self.facts["first_judged"]
        return (
            self.table("bank_runs_system").since(first).since(self._shifted(-59))
            if first
            else Rows()
        )

    @property
    def compares_signals(self) -> bool:
        """Whether last month's count of signals is worth giving beside this month's."""
        now, before = self.facts["now"], self.facts["before"] or {"level": "no_data"}
        counted = before["level"] != "no_data" and now["rule"] not in ("losing", "drain")
        return counted and before["signals"] != now["signals"]

    @property
    def signal_count(self) -> Literal["unknown", "none", "usual", "many", "losing"]:
        if self.facts["now"]["rule"] == "losing":
            return "losing"
        signals, usual = self.facts["now"]["signals"], self.facts["usual_signals"]
        # Quarterly or recent returns give no signals, however much banks lose.
        other_cause = self.facts["now"]["rule"] == "drain" or (
            self.facts["now"]["raised"] and not signals
        )
        if self.level == "no_data" or usual is None or other_cause:
            return "unknown"
        return "many" if signals > 2 * usual + 1 else "usual" if signals else "none"

    @cached_property
    def flagged(self) -> Rows:
        """The worst and largest first."""
        rows = self.table("bank_runs").where(period=self.period, level=LEVELS[1:])
        return rows.sort("deposits", reverse=True).in_order("level", LEVELS[::-1])

    @property
    def losses(self) -> Rows:
        """``flagged``, with the change in deposits as a fraction, ``moved``, and as an amount."""
        rows = self.flagged.with_column("moved", _change)
        return rows.with_column("amount", lambda row: self._amount(row, row["moved"]))

    def _amount(self, filed: Row, change: float | None) -> float | None:
        if change is None or filed["deposits"] is None:
            return None
        if change > -1:
            return float(filed["deposits"] * change / (1 + change))
        earlier = self.table("bank_runs").where(bank=filed["bank"]).above("deposits", 0).last
        return -earlier["deposits"] if earlier else None

    @cached_property
    def groups(self) -> Rows:
        return self.table("bank_runs_groups").where(period=self.period).sort("share", reverse=True)

    @property
    def group_flows(self) -> Rows:
        """The groups, if it is known where deposits are going; counts only where any is judged."""
        rows = self.groups
        if not rows.max("banks"):
            rows = rows.with_column("banks", lambda _: None).with_column("signals", lambda _: None)
        return (
            rows
            if rows.has("banks") or rows.has("growth") or rows.has("quarter_growth")
            else Rows()
        )

    @property
    def group_shares(self) -> Grid:
        shares = self.table("bank_runs_groups").since(self._shifted(-5))
        return shares.grid(
            lines={group: group for group in self.groups.head(8).column("group")},
            heads={
                month: self._language.month(month, "MMM yyyy") for month in shares.unique("period")
            },
            by=("group", "period"),
            cell=lambda row: (self._language.percent(row["share"]), None),
        )

    @cached_property
    def persistent(self) -> Rows:
        """Banks that have signalled, the most persistent first; the first few with their months."""
        banks = self.table("bank_runs_banks").above("signals", 0)
        banks = banks.sort("persistent", "signals", reverse=True)
        signals = self.table("bank_runs").where(signal=True, bank=banks.head(12).column("bank"))

        def latest(row: Row) -> str:
            months = signals.where(bank=row["bank"]).tail(4).column("period")
            return ", ".join(self._language.month(month, "MMM yyyy") for month in months)

        return banks.with_column("dates", latest)

    def basis(self, cell: Row) -> Basis:
        cuts = () if cell["bank"] else self.settings["system_thresholds"]
        return replace(super().basis(cell), thresholds=cuts)

    def story(self, bank: str) -> BankStory | None:
        months = self.table("bank_runs").where(bank=bank)
        if not (now := months.where(period=self.period).first):
            return None
        filed = months.known("deposits").last or now
        change = _change(filed)
        if change is None and now["rule"] in ("gap_fall", "large_bank"):
            change = -now["fall"]
        spans = DRAIN_MONTHS[:2] if now["rule"] == "deep_drain" else DRAIN_MONTHS
        drains = [(span, now.get(f"drain_{span}m") or 0) for span in spans]
        return BankStory(
            now=now,
            note="".join(self.banks.where(bank=bank).column("note")),
            has_usual=None not in (now["growth"], now.get("usual")),
            change=None if now["level"] == "no_data" else change,
            amount=self._amount(filed, change),
            drain=max(drains, key=lambda drain: drain[1]) if "drain" in now["rule"] else None,
            daily_signal=self.table("bank_runs_days").where(bank=bank).since(self.period).last,
            past=self.table("bank_runs_banks").where(bank=bank).first or {},
        )
