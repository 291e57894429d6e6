"""What the early-warning template is given."""

from collections.abc import Callable
from dataclasses import replace
from functools import cached_property

from bankrisk.levels import as_printed
from bankrisk.methods.early_warning.indicators import AMOUNTS, SPREADS
from reporter.analysis.basis import Basis, Figure
from reporter.analysis.columns import AMOUNT, MIXED, NUMBER, Column, number
from reporter.analysis.early_warning.facts import EarlyWarningFacts
from reporter.analysis.early_warning.tables import INDICATORS
from reporter.analysis.rows import Row, Rows
from reporter.analysis.view import ModelView
from reporter.messages import N_, Message

_K = N_("For “%(name)s”, k is %(k)s.")
_ON_GAP = N_(
    "The indicator is judged on its gap from its trend, in multiples of its usual gap (σ)."
)
_YOUNG = N_(
    "It cannot yet go higher: an indicator is at most guarded until its usual gap rests on "
    "%(count)s months."
)
_REPORTED = {
    "percent": Column(N_("Value"), number(2, "%")),
    "points": Column(N_("Percentage points"), NUMBER),
    "amount": Column(N_("Amount"), AMOUNT),
    "own": Column(N_("Value"), MIXED),
}


class EarlyWarningView(ModelView):
    facts: EarlyWarningFacts

    @cached_property
    def voters(self) -> Rows:
        return self.table("early_warning_latest").where(votes=True)

    @property
    def strongest(self) -> Rows:
        """The voters, with the one furthest beyond its threshold first."""

        def strength(row: Row) -> float | None:
            return None if row["score"] is None else float(row["score"] - row["k"])

        return self.voters.with_column("strength", strength).sort("strength", reverse=True)

    @cached_property
    def watched(self) -> Rows:
        """The indicators with no vote."""
        return self.table("early_warning_latest").where(votes=False)

    def tally(self, indicators: Rows) -> Row:
        judged = indicators.without(level="no_data")
        signals = judged.where(signal=True).sort("score").column("indicator")
        case = ("one" if len(judged) == 1 else "some") if signals else "none"
        return {
            "case": case if judged else "unknown",
            "signals": len(signals),
            "all": len(judged),
            "name": self.label(signals[-1]) if signals else "",
        }

    @property
    def most_stressed(self) -> Rows:
        rows = self.watched.known("score").sort("score", reverse=True)
        return rows.head(self.settings["annex_charts"])

    @property
    def smoothing(self) -> Rows:
        """The paper compares the indicators that vote, and the levels of its four changes."""
        ratios = ["ldr", "funding_gap", "liquidity_creation", "inverse_nsfr"]
        compared = self.voters.column("indicator") + ratios
        return self.table("early_warning_smoothing").where(indicator=compared)

    @property
    def events(self) -> Rows:
        return self.table("early_warning_events").where(bank="", indicator="")

    @property
    def rival(self) -> Row:
        """The better of always and never signalling, and whether the model beat it."""
        r = self.facts["record"]
        always = (1 - self.settings["mu"]) * (r["b"] + r["d"]) / (r["a"] + r["b"] + r["c"] + r["d"])
        loss = min(always, r["silent_loss"])
        beaten = bool(as_printed(r["loss"], 3) < as_printed(loss, 3))
        return {"always": always < r["silent_loss"], "loss": loss, "beaten": beaten}

    def basis(self, cell: Row) -> Basis:
        basis, name = super().basis(cell), cell["indicator"]
        voters = self.voters.where(indicator=name) if name else self.voters
        tables = (table for one in voters.column("indicator") for table in self._tables_of(one))
        reads = ("balance_sheets", "banks") if cell["bank"] else tuple(dict.fromkeys(tables))
        if not name or not (rule := voters.first):
            ks = (Message(_K, {"name": self.label(r["indicator"]), "k": r["k"]}) for r in voters)
            return replace(basis, reads=reads, reasons=tuple(ks))
        row = self.table("early_warning").where(indicator=name, period=cell["period"]).first or {}
        basis = replace(
            basis,
            reads=reads,
            thresholds=[rule["k"] + step for step in (0, *self.settings["steps"])],
            reported=Figure(_REPORTED[rule["unit"]], row.get("value")),
            rule=_ON_GAP,
        )
        young = cell["computed"] == "guarded" != basis.by_thresholds
        months = {"count": self.settings["firm_months"]}
        return replace(basis, reasons=(Message(_YOUNG, months),) * young)

    def _tables_of(self, indicator: str) -> tuple[str, ...]:
        if indicator in SPREADS:
            return ("macro",)
        if indicator in (*AMOUNTS, "rtgs_turnover"):
            return ("payments", "transactions")
        if indicator in INDICATORS:
            return self._model.reads
        own = self._settings.early_warning.indicators[indicator]
        return (own.table,) if own.table else (*self._model.reads, "macro", "payments")

    def readings(self, bank: str) -> Rows:
        """A bank's indicators that vote, each with the system's ``unit`` and ``stress``."""
        rules = {row["indicator"]: row for row in self.voters}
        own = self.table("early_warning_banks").where(bank=bank, votes=True)
        return Rows(rules.get(row["indicator"], {"unit": "own", "stress": ""}) | row for row in own)

    def panels(
        self, indicators: Rows, chart: Callable[..., object], money: str, **style: object
    ) -> list[object]:
        """A ``chart`` of each indicator's last five years."""
        history = self.table("early_warning").since(self._shifted(-59))
        units = {unit: self.word(unit) for unit in ("percent", "points")} | {"amount": money}
        return [
            chart(
                history.where(indicator=name),
                title=self.label(name),
                unit=units.get(unit, ""),
                **style,
            )
            for name, unit in zip(
                indicators.column("indicator"), indicators.column("unit"), strict=True
            )
        ]
