"""What the stress test's template is given."""

from collections.abc import Callable, Mapping
from functools import cached_property
from string import ascii_lowercase

from bankrisk.levels import LEVELS, as_printed
from reporter.analysis.rows import Grid, GridCell, Row, Rows
from reporter.analysis.stress_test.facts import ContagionFacts, RatioFacts, StressTestFacts
from reporter.analysis.stress_test.tables import HORIZONS
from reporter.analysis.view import ModelView
from reporter.language import BLANK
from reporter.messages import N_, Message


class StressTestView(ModelView):
    facts: StressTestFacts

    @property
    def short_before(self) -> int | None:
        """Last month's count of banks short, if it is worth giving beside this month's."""
        rows = self.table("stress_history").where(period=self.previous_period)
        count: int | None = rows.without(level="no_data").max("banks_short")
        return count if count or self.facts["banks_short"] else None

    @property
    def much_thin_cover(self) -> bool:
        return bool((self.facts["share_guarded"] or 0) >= self.settings["share_thresholds"][1])

    @property
    def has_weak_tenth(self) -> bool:
        rate = self.facts["low_exhausting_run_off"]
        return self.facts["banks"] >= 10 and rate is not None and rate <= 1

    @property
    def next_step(self) -> Row | None:
        if self.level not in LEVELS[:-1]:
            return None
        rank, share = LEVELS.index(self.level), self.facts["share_short"]
        threshold = self.settings["share_thresholds"][rank]
        points = 100 * (threshold - float(as_printed(share, 3))) if share else None
        return {"level": LEVELS[rank + 1], "threshold": threshold, "points": points}

    @cached_property
    def scenarios(self) -> Rows:
        rows = self.table("stress_scenarios").above("banks", 0)
        return rows.with_column(
            "name", lambda row: self.label(row["scenario"]) + ("" if row["sets_level"] else " †")
        )

    @cached_property
    def ladder(self) -> Rows:
        """In the worst scenario, the currency with the largest outflow first."""
        steps = self.table("stress_ladder").where(scenario=self.facts["worst_scenario"])
        largest = steps.where(bucket="12m").sort("outflow", reverse=True)
        return steps.in_order("currency", largest.column("currency"))

    @property
    def buckets(self) -> list[str]:
        return [self.label(bucket) for bucket in self.ladder.unique("bucket")]

    @property
    def charted_ladder(self) -> Rows:
        """Nothing if a net is withheld: the chart's title says whether any is negative."""

        def title(row: Row) -> str:
            text = Message(N_("Positions in %(currency)s"), {"currency": row["currency"]})
            return self.label("all") if row["currency"] == "all" else self._language.say(text)

        shown = [] if None in self.ladder.column("net") else self.ladder.unique("currency")[:2]
        return self.ladder.where(currency=shown).with_column("title", title)

    def shortfalls(self, amount: Callable[[float | None], str]) -> Grid:
        def cell(step: Row) -> GridCell:
            count = self._language.number(step["banks_short"], 0)
            return f"{amount(step['shortfall'])} ({count})" if step["banks_short"] else "0", None

        shown = self.ladder.unique("currency")[:4] if self.ladder.max("banks_short") else []
        heads = dict(zip(self.ladder.unique("bucket"), self.buckets, strict=True))
        return self.ladder.grid(
            {c: self.label(c) for c in shown}, heads, ("currency", "bucket"), cell
        )

    @cached_property
    def causes(self) -> Rows:
        """The parts of the largest classes of funding's run-off, at one month and at six."""
        rates = self._rates.where(scenario="macro", side="outflow", bucket=["1m", "6m"]).known(
            "unknown"
        )
        largest = rates.where(bucket="1m").sort("amount", reverse=True).head(7).column("series")
        return rates.where(series=largest).in_order("series", largest)

    @property
    def weakest(self) -> Rows:
        levels = {row["bank"]: row["level"] for row in self.banks.where(level=LEVELS[1:])}
        rows = self.table("stress_banks").where(binding=True, bank=list(levels)).sort("cover")
        return rows.with_column("level", lambda row: levels[row["bank"]])

    @property
    def contagion(self) -> ContagionFacts | None:
        return self.facts.get("contagion")

    @cached_property
    def hurt(self) -> Rows:
        """In the worst scenario: the banks that others make short, then the largest losses."""
        rows = self.table("stress_contagion").where(scenario=self.facts["worst_scenario"])
        rows = rows.above("from_source", 0).with_column("fell", lambda row: bool(row["round"]))
        rows = rows.with_column("loss", lambda row: row["called"] + row["unpaid"])
        return rows.sort("fell", "loss", reverse=True)

    @property
    def ratios(self) -> dict[str, RatioFacts]:
        return {one["name"]: one for one in self.facts.get("basel_ratios", [])}

    @property
    def ratio_rows(self) -> Rows:
        known = (one for one in self.ratios.values() if one["banks"])
        return Rows({**one, "name": self.label(one["name"])} for one in known)

    @cached_property
    def rate_sources(self) -> dict[str, str]:
        """The letter that marks each source of a rate."""
        return dict(zip(self._assumed.unique("source"), ascii_lowercase, strict=False))

    @cached_property
    def instruments(self) -> Rows:
        keys = ["side", "instrument", "currency", "opens", "series", "name"]
        return self._assumed.where(bucket="1m").total(keys, "amount").sort("amount", reverse=True)

    def assumptions(self, shocks: Mapping[str, str], limit: int) -> Grid:
        """A line for each shock, under the heading given, and for each large instrument."""
        shown, number = self.scenarios.head(8), self._language.number
        lines: list[tuple[str, list[GridCell]]] = []
        for shock, heading in shocks.items():
            decimals, sizes = int(shock != "yield_shock"), shown.column(shock)
            lines.append((heading, [(number(n or None, decimals, True), 0.12) for n in sizes]))
        for row in self.instruments.head(limit).sort("side", "currency", "instrument"):
            bucket = "1m" if row["opens"] == "1d" else row["opens"]
            rates = {
                one[
                    "scenario"
                ]: f"{number(100 * one['rate'], 1)} {self.rate_sources[one['source']]}"
                for one in self._assumed.where(series=row["series"], bucket=bucket)
            }
            name = row["name"] + ("" if row["side"] == "outflow" else " ‡")
            name += "" if bucket == "1m" else f" ({self.label(bucket)})"
            lines.append((name, [(rates.get(one["scenario"], BLANK), None) for one in shown]))
        return [self.label(one["scenario"]) for one in shown], lines if self.instruments else []

    def significance(self, sides: Mapping[str, str]) -> Grid:
        counts, number = self.table("stress_significant_counts"), self._language.number

        def cell(row: Row) -> GridCell:
            found, fitted = number(row["significant"], 0), number(row["regressions"], 0)
            return f"{found}/{fitted} ({number(row['by_chance'], 1)})", None

        heads = {
            side + horizon: f"{word}: {self.label(horizon).lower()}"
            for side, word in sides.items()
            if counts.where(side=side)
            for horizon in HORIZONS
        }
        lines = {name: self.word(name) for name in counts.unique("variable") if heads}
        counts = counts.with_column("head", lambda row: row["side"] + row["horizon"])
        return counts.grid(lines, heads, ("variable", "head"), cell)

    def significant_lags(self, none: str) -> Rows:
        """Of the largest bond, or else liquid asset, and the four largest classes of funding."""
        pricing = {row["series"]: row["pricing"] for row in self._rates}
        sizes = self.instruments.with_column("pricing", lambda row: pricing[row["series"]])
        lags, lines = self.table("stress_significant_lags"), []
        for side, most in (("counterbalancing", 1), ("outflow", 4)):
            for row in (sizes.where(side=side).without(pricing="") or sizes.where(side=side)).head(
                most
            ):
                own = lags.where(instrument=row["instrument"], currency=row["currency"])
                for horizon in HORIZONS:
                    fitted = own.where(horizon=horizon)
                    found = (f"{self.word(r['variable'])} {r['lags']}" for r in fitted if r["lags"])
                    row[horizon] = "; ".join(found) or (none if fitted else "")
                lines += [row] if own else []
        return Rows(lines)

    def worst_case(self, bank: str) -> Row | None:
        """The row that gives a bank its cover, with its largest outflow there."""
        if not (worst := self.table("stress_banks").where(bank=bank, binding=True).first):
            return None
        flows = self.table("stress_bank_rates").where(
            bank=bank, currency=worst["currency"], side="outflow"
        )
        ample = as_printed(worst["cover"], 2) > self.settings["cover_thresholds"][0]
        return worst | {
            "largest": flows.above("flow", 0).sort("flow", reverse=True).first,
            "short_later": bool(ample and self.banks.where(bank=bank, level="guarded")),
        }

    def covers(self, bank: str) -> Rows:
        """A bank's weakest currency in each scenario that sets levels, and in Basel's."""
        own, lines = self.table("stress_banks").where(bank=bank), []
        for scenario in dict.fromkeys([*self.settings["level_scenarios"], "basel_lcr"]):
            rows = own.where(scenario=scenario)
            for row in (rows.where(material=True) or rows).sort("cover").head(1):
                currency = f" · {row['currency']}" if self.facts["currencies"] > 1 else ""
                borne = row["exhausting_run_off"] and min(row["exhausting_run_off"], 1)
                lines.append(row | {"name": self.label(scenario) + currency, "borne": borne})
        return Rows(lines)

    @cached_property
    def _rates(self) -> Rows:
        def name(row: Row) -> str:
            words = self.label(row["instrument"]).replace("_", " ")
            currency = f"{row['currency']} " if self.facts["currencies"] > 1 else ""
            return currency + words[:1].upper() + words[1:]

        rates = self.table("stress_rates").with_column("name", name)
        return rates.with_column("series", lambda row: f"{row['currency']} {row['instrument']}")

    @cached_property
    def _assumed(self) -> Rows:
        return self._rates.where(scenario=self.scenarios.head(8).column("scenario"))
