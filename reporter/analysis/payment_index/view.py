"""What the payment index's template is given."""

from dataclasses import replace
from functools import cached_property

from bankrisk.levels import LEVELS, RANKS, as_printed
from bankrisk.methods.payment_index.indicators import index_indicators
from bankrisk.methods.payment_index.options import PARTS
from reporter.analysis.basis import Basis, Figure
from reporter.analysis.columns import AMOUNT, MIXED, NUMBER, Column
from reporter.analysis.payment_index.facts import PaymentFacts
from reporter.analysis.payment_index.sources import ZONES, options_from
from reporter.analysis.payment_index.tables import BY_PART
from reporter.analysis.rows import Grid, GridCell, Row, Rows
from reporter.analysis.view import ModelView
from reporter.messages import N_

# A smaller change in the index is not explained.
_NOTABLE_CHANGE = 0.03
_WATCHED = (*ZONES, "unsettled", "operational_index", "outage_days", "earlier_index")
_BESIDE = {"earlier_index": "earlier_thresholds", "operational_index": "downtime_thresholds"}
_BESIDE_INDEX = N_("It has thresholds of its own, and does not count towards the payment index.")
_ON_PAST = N_("Each is coloured on its own past, so its level can differ from the index’s.")
_ON_SCALE = N_("Each is coloured on the index’s own thresholds, as in the paper.")


def _reported(indicator: str) -> Column:
    if indicator == "spread":
        return Column(N_("Mean for the month, in percentage points"), NUMBER)
    return Column(
        N_("Mean for the month"), AMOUNT if indicator in ("placements", "queue") else MIXED
    )


def _reads(source: str, indicator: str) -> tuple[str, ...]:
    """A log has no balances or downtime, so those are always the reported ones."""
    if indicator in ("placements", "operational_index"):
        return ("payments",)
    if indicator == "spread":
        return ("macro",)
    if source == "components":
        return ("payment_components",)
    rates = ("macro",) if indicator in ("", "interbank", "earlier_index") else ()
    return ("payments", *rates, *(("transactions",) if source == "log" else ()))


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

    def basis(self, cell: Row) -> Basis:
        basis, name, period = super().basis(cell), cell["indicator"], cell["period"]
        month = self.table("payment_index").where(period=period).first or {}
        basis = replace(basis, reads=_reads(month.get("source", ""), name))
        if not name:
            cuts = [month.get(f"{level}_from") for level in LEVELS[1:]]
            return replace(basis, thresholds=[cut for cut in cuts if cut is not None])
        if name in _BESIDE:
            return replace(basis, thresholds=self.settings[_BESIDE[name]], rule=_BESIDE_INDEX)
        own = self.table("payment_indicators").where(period=period, indicator=name).first
        row = self.table("payment_parts").where(period=period, part=name).first or own or {}
        basis = replace(basis, reported=Figure(_reported(name), own["value"]) if own else None)
        if self.method == "paper":
            return replace(basis, thresholds=self.settings["thresholds"], rule=_ON_SCALE)
        score = Figure(BY_PART["score"], row.get("score"))
        return replace(
            basis, judged=score, thresholds=self.settings["sigma_thresholds"], rule=_ON_PAST
        )

    @cached_property
    def worst_day(self) -> Rows:
        """Each indicator on the month's worst day, beside its mean; the weightiest first.

        ``adds`` is how far it lifted that day's index above the month's. It is blank unless these
        amounts add up, as they may not where the history comes from several sources.
        """
        month = self.table("payment_index").last or {}
        if not month.get("worst_day"):
            return Rows()
        day = self.table("payment_daily").where(date=month["worst_day"]).first or {}
        fixed = self.facts["base"] if month["rule"] == "fixed" else None
        first, last = fixed or ("", self.period)
        past = self.table("payment_indicators")
        signs = {
            i.name: i.sign for i in index_indicators(options_from(self._settings.payment_index))
        }
        rows = []
        for row in past.where(period=self.period).above("weight", 0):
            name, base = row["indicator"], past.where(indicator=row["indicator"]).since(first)
            values = [one["value"] for one in base if one["period"] <= last]
            span, moved = max(values, default=0) - min(values, default=0), day.get(name)
            moved = 0 if moved is None or not span else (moved - row["value"]) / span
            rows.append(
                {
                    "indicator": name,
                    "day": Figure(_reported(name), day.get(name)),
                    "mean": Figure(_reported(name), row["value"]),
                    "adds": signs[name] * row["weight"] * moved,
                }
            )
        lift = month["worst_day_index"] - month["index"]
        if abs(sum(row["adds"] for row in rows) - lift) > 0.005:
            return Rows(row | {"adds": None} for row in rows)
        return Rows(rows).sort("adds", reverse=True)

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
