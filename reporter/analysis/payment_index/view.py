"""What the payment index's template is given."""

from functools import cached_property

from bankrisk.levels import LEVELS, RANKS, as_printed
from bankrisk.methods.payment_index.options import PARTS
from reporter.analysis.payment_index.facts import PaymentFacts
from reporter.analysis.payment_index.sources import ZONES
from reporter.analysis.payment_index.tables import BY_PART
from reporter.analysis.rows import Grid, GridCell, Row, Rows
from reporter.analysis.view import ModelView

# A smaller change in the index is not explained.
_NOTABLE_CHANGE = 0.03
_WATCHED = (*ZONES, "unsettled", "operational_index", "outage_days", "earlier_index")


class PaymentView(ModelView):
    facts: PaymentFacts

    @property
    def cause(self) -> tuple[str, str] | None:
        """What to explain ("rise", "fall" or "strain"), and the part that does."""
        f, change = self.facts, self.facts["change"] or 0
        if f["mover"] and abs(change) >= _NOTABLE_CHANGE and (f["mover_share"] or 0) > 0.5:
            return "rise" if change > 0 else "fall", f["mover"]
        return ("strain", f["driver"]) if f["driver"] and self.level != "normal" else None

    @property
    def threshold(self) -> Row:
        """The next one up; at severe, the one just passed."""
        step, now = min(RANKS[self.level], 2), self.table("payment_index").last or {}
        cut = now[f"{LEVELS[step + 1]}_from"]
        return {
            "level": LEVELS[step + 1],
            "cut": cut,
            "gap": cut - float(as_printed(now["index"], 2)),
        }

    @cached_property
    def known(self) -> Rows:
        """The history from the first month that has an index."""
        months = self.table("payment_index")
        first = months.known("index").first
        return months.since(first["period"]) if first else Rows()

    @property
    def adds(self) -> dict[str, str]:
        return {f"{part}_adds": self.label(part) for part in PARTS}

    @property
    def trace(self) -> Rows:
        """Each part, then its indicators. A part's only indicator shares its row."""
        f, shown = self.facts, []
        for part in f["parts"] if Rows(f["parts"]).has("scaled") else ():
            own = [row for row in f["indicators"] if row["part"] == part["part"]]
            own = [] if f["source"] == "components" else own
            shown.append((own[0] if len(own) == 1 else {}) | part | {"is_part": True})
            shown += [row | {"is_part": False} for row in own if len(own) > 1]
        return Rows(shown, BY_PART).with_column(
            "label", lambda row: self.label(row["part" if row["is_part"] else "indicator"])
        )

    @property
    def watched(self) -> tuple[Rows, list[str]]:
        """Six months of the supporting figures, and the columns that have any."""
        rows = self.table("payment_supporting").tail(6)
        names = [name for name in _WATCHED if rows.has(name)]
        levels = ["earlier_level"] if "earlier_index" in names else []
        return rows if names else Rows(), ["period", *names, *levels]

    @property
    def calendar(self) -> list[tuple[int, Grid]]:
        """The paper's Table 3: blocks of two years, each with its last year."""
        year, first = int(self.period[:4]), self.known.first
        years = range(year - (8 if self.method == "paper" else 2), year + 1, 2)
        return [(n, self._two_years(n)) for n in years if first and int(first["period"][:4]) <= n]

    def _two_years(self, last: int) -> Grid:
        months = {f"{y}-{n:02}": str(n) for y in (last - 1, last) for n in range(1, 13)}
        number = self._language.number

        def line(part: str, weight: str) -> tuple[str, list[GridCell]]:
            rows = self.levels.where(indicator=part, period=list(months))
            cells = {row["period"]: (number(row["value"]), row["level"]) for row in rows}
            filled: list[GridCell] = [cells.get(month, ("", None)) for month in months]
            return self.label(part or "index"), [(weight, None), *filled]

        parts = map(line, PARTS, map(number, self.settings["weights"]))
        return ["", *months.values()], [line("", ""), *parts]
