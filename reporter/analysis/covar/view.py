"""What CoVaR's template is given."""

from dataclasses import replace
from functools import cached_property

from bankrisk.levels import as_printed
from reporter.analysis.basis import Basis
from reporter.analysis.covar.facts import CovarFacts
from reporter.analysis.covar.tables import BACKTEST, RANKS
from reporter.analysis.rows import Grid, Row, Rows
from reporter.analysis.view import ModelView


class CovarView(ModelView):
    facts: CovarFacts

    @property
    def high_since(self) -> str | None:
        """When a raised reading was last matched, if over a year ago; blank if never."""
        month = self.facts["last_as_high"]
        raised = self.level not in ("normal", "no_data") and self.facts["months_judged"] > 12
        return month if raised and month is not None and month < self._shifted(-12) else None

    @property
    def readings(self) -> Rows:
        first = self.history.known("value").first
        return self.history.since(first["period"] if first else self.period).tail(60)

    @property
    def correlation(self) -> str:
        """Of own risk and systemic effect: "positive", "weak" or "other"."""
        value = self.facts["correlation"]
        if value is None or as_printed(value, 2) <= -0.5:
            return "other"
        return "positive" if as_printed(value, 2) >= 0.5 else "weak"

    @cached_property
    def losses(self) -> Rows:
        """The ranking, with losses positive."""
        losses = ("delta_covar", "delta_covar_money", "delta_covar_tail", "var", "covar")
        ranks = self.table("covar_ranks")
        return ranks.scaled(-1, *filter(ranks.has, losses))

    def backtest(self, bank: str, quantile: float) -> Row:
        return self.table("covar_backtest").where(bank=bank, quantile=quantile).first or {}

    @cached_property
    def tested(self) -> Rows:
        """The head of the ranking, with each bank's backtest."""

        def with_tests(row: Row) -> Row:
            near = self.backtest(row["bank"], self.facts["quantile"])
            far = self.backtest(row["bank"], self.settings["tail_quantile"])
            tests = {name: near.get(name) for name in ("rate", "kupiec_p", "christoffersen_p")}
            return row | tests | {"far_rate": far.get("rate")}

        return Rows(map(with_tests, self.losses.head(16)), BACKTEST | RANKS)

    @property
    def links(self) -> Rows:
        """The strongest first."""
        return self.table("covar_pairs").above("added_share", 0)

    @cached_property
    def matrix(self) -> Grid:
        codes = self.losses.head(12).column("bank")
        pairs = self.table("covar_pairs").where(bank=codes, affected_bank=codes)
        strongest = max(pairs.max("added_share") or 0, 0.01)
        labels = {code: code for code in codes if pairs}

        def cell(row: Row) -> tuple[str, float]:
            return self._language.number(100 * row["added_share"], 0), row[
                "added_share"
            ] / strongest

        return pairs.known("added_share").grid(labels, labels, ("affected_bank", "bank"), cell)

    def left_out(self, status: str) -> list[str]:
        """The banks' codes, if they are few enough to list."""
        codes = self.table("covar_status").where(status=status).column("bank")
        return codes if len(codes) <= 6 else []

    def basis(self, cell: Row) -> Basis:
        cuts = self.settings["bank_thresholds" if cell["bank"] else "thresholds"]
        reads = ("prices", "macro") if self.facts["state_variables"] else ("prices",)
        return replace(super().basis(cell), thresholds=cuts, reads=reads)
