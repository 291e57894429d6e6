"""What the template of a unit's own indicators is given."""

from dataclasses import replace
from functools import cached_property

from reporter.analysis.basis import Basis
from reporter.analysis.indicators.facts import IndicatorFacts
from reporter.analysis.rows import Row, Rows
from reporter.analysis.view import ModelView
from reporter.messages import N_, Message, Verbatim

_ON_VALUE = N_("The unit chose this indicator and its thresholds. A tie goes to the worse level.")
_ON_SHARE = N_("The system is judged on the share of it in banks at elevate or worse.")


class IndicatorsView(ModelView):
    facts: IndicatorFacts

    @property
    def calm(self) -> bool:
        """The unit chose to watch these, whatever their level."""
        return False

    @property
    def names(self) -> list[str]:
        """``settings`` also holds those that all models share."""
        return list(self._settings.indicators)

    @cached_property
    def now(self) -> Rows:
        """The system's row of each indicator."""
        return self.table("indicators_system").where(period=self.period)

    @property
    def raised(self) -> list[str]:
        rows = self.now.without(level=["normal", "no_data"])
        return [self.label(name) for name in rows.column("indicator")]

    @property
    def worst(self) -> list[str]:
        """The two indicators on which most banks are at elevate or worse."""
        return self.now.known("weak").sort("weak", reverse=True).head(2).column("indicator")

    def flagged(self, name: str) -> Rows:
        """The banks above normal on an indicator, the worst first."""
        rows = self.table("indicators").where(indicator=name).without(level=["normal", "no_data"])
        return rows.sort("value", reverse=self.settings[name]["stress"] == "high")

    def basis(self, cell: Row) -> Basis:
        basis = super().basis(cell)
        if not (own := self._settings.indicators.get(cell["indicator"])):
            return basis
        formula = Message(
            "%(name)s = %(formula)s",
            {"name": Verbatim(basis.judged.column.label), "formula": Verbatim(own.formula)},
        )
        basis = replace(basis, reads=(own.table,), reasons=(formula,))
        if own.by_bank and not cell["bank"]:
            return replace(basis, thresholds=own.system_shares, rule=_ON_SHARE)
        return replace(
            basis, thresholds=own.thresholds, falling=own.stress == "low", rule=_ON_VALUE
        )

    def limits(self, name: str) -> list[str]:
        """Its three thresholds, printed as its values are."""
        return [self.written(at, name, bank=True) for at in self.settings[name]["thresholds"]]
