"""What the fragility model's template is given."""

from dataclasses import replace
from functools import cached_property

from reporter.analysis.basis import Basis
from reporter.analysis.fragility.facts import FragilityFacts
from reporter.analysis.rows import Row, Rows
from reporter.analysis.view import ModelView


class FragilityView(ModelView):
    facts: FragilityFacts

    @cached_property
    def system(self) -> Rows:
        return self.table("fragility_system").since(self._shifted(-59))

    @property
    def now(self) -> Row:
        return self.system.last or {}

    @property
    def sign_names(self) -> list[str]:
        return [self.word(sign) for sign in self.facts["signs"]]

    @cached_property
    def flagged(self) -> Rows:
        """The worst first."""
        rows = self.table("fragility").where(period=self.period).without(level="normal")
        return rows.sort("place").in_order("level", ["severe", "elevate"])

    def basis(self, cell: Row) -> Basis:
        cuts = () if cell["bank"] else self.settings["system_shares"]
        return replace(super().basis(cell), thresholds=cuts)

    def signs(self, bank: str) -> Rows:
        """The weakest first."""
        return self.table("fragility_signs").where(bank=bank)

    def collapsed(self, bank: str) -> bool:
        return bool(self.flagged.where(bank=bank, rule="collapse"))

    def on_prices(self, bank: str) -> bool:
        return self.collapsed(bank) or self.signs(bank).head(1).column("sign") == ["price"]

    @property
    def set_by_collapse(self) -> bool:
        by_share = self.basis({"indicator": "", "bank": "", "value": self.value}).by_thresholds
        return bool(self.facts["collapses"]) and by_share != self.level

    def weak_signs(self, bank: str) -> Rows:
        """Those that earn a point or more; failing that, the weakest."""
        return self.signs(bank).above("points", 0.95) or self.signs(bank).head(1)
