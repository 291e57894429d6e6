"""What the stress test's template is given."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import cached_property, partial
from string import ascii_lowercase

from bankrisk.levels import LEVELS, as_printed
from bankrisk.methods.stress_test.crisis import REAL_RUNS
from bankrisk.methods.stress_test.ladder import MOST_COVER
from reporter.analysis.basis import Basis
from reporter.analysis.rows import Grid, GridCell, Row, Rows
from reporter.analysis.stress_test.facts import ContagionFacts, RatioFacts, StressTestFacts
from reporter.analysis.stress_test.tables import HORIZONS
from reporter.analysis.view import ModelView
from reporter.language import BLANK
from reporter.messages import N_, Message

_SHORT_LATER = N_("It would run short within three months.")


class StressTestView(ModelView):
    facts: StressTestFacts

    @property
    def calm(self) -> bool:
        """What banks can survive, and might have to borrow, is asked in any month."""
        return False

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
    def next_step(self) -> Row | None:
        if self.level not in LEVELS[:-1]:
            return None
        rank, share = LEVELS.index(self.level), self.facts["share_short"]
        threshold = self.settings["share_thresholds"][rank]
        severe_only = bool(rank and self.scenarios.where(base="crisis", sets_level=True))
        known = share and not severe_only
        return {
            "level": LEVELS[rank + 1],
            "threshold": threshold,
            "points": 100 * (threshold - float(as_printed(share or 0, 3))) if known else None,
            "severe_only": severe_only,
        }

    @cached_property
    def scenarios(self) -> Rows:
        rows = self.table("stress_scenarios").above("banks", 0)
        return rows.with_column(
            "name",
            lambda row: (
                self.label(row["scenario"]) + ("" if row["sets_level"] else "\N{NO-BREAK SPACE}†")
            ),
        )

    @property
    def scenario(self) -> Row | None:
        """The worst of those that set levels, of which the section speaks."""
        return self.scenarios.where(scenario=self.facts["worst_scenario"]).first

    @cached_property
    def lending(self) -> Rows:
        """What the central bank would have to lend in that scenario, by currency and horizon."""
        rows = self.table("stress_lending").where(scenario=self.facts["worst_scenario"])
        largest = rows.where(bucket="12m").sort("need", reverse=True)
        return rows.in_order("currency", largest.column("currency"))

    @property
    def to_lend(self) -> Row:
        """A month's ``need`` and ``secured`` in all currencies; None if withheld or unknown."""
        rows = self.lending.where(bucket="1m")
        whole = self.scenario and self.scenario["shortfall"] is not None
        return {
            name: rows.sum(name) if whole and None not in rows.column(name) else None
            for name in ("need", "secured")
        }

    @property
    def borrowers(self) -> int:
        """Within a month. A restricted copy has counts by currency only, which cannot be added."""
        if not self.restricted:
            return len(self.survivable_runs.above("shortfall", 0))
        counts = self.lending.where(bucket="1m").above("banks_short", 0).column("banks_short")
        return int(sum(counts) if len(counts) < 2 else self.facts["banks_short"])

    def lending_grid(self, amount: Callable[[float | None], str], words: Mapping[str, str]) -> Grid:
        """For each currency that is needed, a line for each of the columns in ``words``."""
        buckets = self.lending.unique("bucket")
        lines: list[tuple[str, list[GridCell]]] = []
        for currency in self.lending.above("banks_short", 0).unique("currency")[:4]:
            for name, word in words.items():
                write = (
                    amount if name != "banks_short" else partial(self._language.number, decimals=0)
                )
                figures = self.lending.where(currency=currency).column(name)
                label = word if self.facts["currencies"] < 2 else f"{currency}: {word}"
                lines.append((label, [(write(figure), None) for figure in figures]))
        return [self.label(bucket) for bucket in buckets], lines

    @cached_property
    def survivable_runs(self) -> Rows:
        """A row for each bank in that scenario, with the least ``survivable_run`` first."""
        rows = self._by_bank(
            self.table("stress_banks").where(scenario=self.facts["worst_scenario"])
        )
        return rows.sort("survivable_run", "cover")

    def real_runs(self, words: Mapping[str, str]) -> Rows:
        """What the banks can survive (named ""), then what banks lost in real runs."""
        keys = ("median", "quarter", "tenth")
        own = [self.facts.get(f"{key}_survivable_run") for key in keys]
        if own[0] is None:
            return Rows()
        # Among fewer than ten banks, the weakest tenth is no more than a guess.
        runs = {"": own if self.facts["banks"] >= 10 else [own[0], None, None], **REAL_RUNS}
        return Rows(
            {"run": words[name], **dict(zip(keys, one, strict=True))} for name, one in runs.items()
        )

    @cached_property
    def causes(self) -> Rows:
        """The parts of the largest classes of funding's run-off, at one month and at six."""
        rates = self._rates.where(scenario="macro", side="outflow", bucket=["1m", "6m"]).known(
            "unknown"
        )
        largest = rates.where(bucket="1m").sort("amount", reverse=True).head(7).column("series")
        return rates.where(series=largest).in_order("series", largest)

    @cached_property
    def weakest(self) -> Rows:
        """Every bank with a shortfall or a raised level, the largest shortfall first."""
        levels = {row["bank"]: row["level"] for row in self.banks}
        rows = Rows(
            row | {"level": levels.get(row["bank"], "no_data")}
            for row in self.survivable_runs
            if row["shortfall"] or levels.get(row["bank"]) in LEVELS[1:]
        )
        # The highest cover stands for a month with no outflow, and is no figure.
        rows = rows.with_column("cover", lambda r: None if r["cover"] == MOST_COVER else r["cover"])
        return rows.sort("shortfall", reverse=True)

    def others_short(self, listed: int) -> float | None:
        """The shortfall of the banks after the first few, so that the table adds up."""
        rest: float | None = self.weakest.tail(max(len(self.weakest) - listed, 0)).sum("shortfall")
        return rest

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

    def basis(self, cell: Row) -> Basis:
        unread = {"exposures"}
        if set(self.settings["level_scenarios"]) == {"crisis"}:
            unread.add("macro")
        basis = super().basis(cell)
        basis = replace(basis, reads=tuple(name for name in basis.reads if name not in unread))
        if not cell["bank"]:
            return replace(basis, thresholds=self.settings["share_thresholds"])
        basis = replace(basis, thresholds=self.settings["cover_thresholds"], falling=True)
        later = (cell["computed"], basis.by_thresholds) == ("guarded", "normal")
        return replace(basis, reasons=(Message(_SHORT_LATER),) * later)

    def covers(self, bank: str) -> Rows:
        """A bank in each scenario that sets levels, and in Basel's."""
        own = self.table("stress_banks").where(bank=bank)
        names = list(dict.fromkeys([*self.settings["level_scenarios"], "basel_lcr"]))
        rows = self._by_bank(own.where(scenario=names)).in_order("scenario", names)
        return rows.with_column("name", lambda row: self.label(row["scenario"]))

    @staticmethod
    def _by_bank(rows: Rows) -> Rows:
        """The shortfall is over all of a bank's currencies; the rest is of its weakest one."""
        books: dict[tuple[str, str], list[Row]] = {}
        for row in rows:
            books.setdefault((row["bank"], row["scenario"]), []).append(row)
        lines = []
        for (bank, scenario), own in books.items():
            large = [row for row in own if row["material"]] or own
            least = {
                name: min((row[name] for row in large if row.get(name) is not None), default=None)
                for name in ("cover", "survival_days", "survivable_run")
            }
            shortfall = sum(row["shortfall"] for row in own)
            lines.append({"bank": bank, "scenario": scenario, "shortfall": shortfall, **least})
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
