"""An edition's facts as templates see them: plain values and ``Rows``, never a DataFrame."""

from collections import Counter
from dataclasses import replace
from functools import cached_property

import pandas as pd

from bankrisk.levels import LEVELS, RANKS
from reporter.analysis.declaration import Role
from reporter.analysis.outcome import Override
from reporter.analysis.overall import OVERALL
from reporter.analysis.rows import Row, Rows
from reporter.analysis.stress_test.view import StressTestView
from reporter.analysis.view import NO_LEVEL, ModelView, level_in
from reporter.intake.faults import digest
from reporter.messages import N_
from reporter.publish.audience_copy import AudienceCopy
from reporter.publish.edition_info import HEATMAP_MONTHS, Comment
from reporter.publish.facts.caveats import INPUT_TABLES, Caveat, caveats, table_title
from reporter.publish.facts.changes import Change, changes
from reporter.publish.facts.figures import KeyFigures
from reporter.publish.facts.headline import Headline, ceilings, drivers, headline, was_sent
from reporter.publish.facts.record import Record, event_record
from reporter.publish.facts.watchlist import Watchlist, without_routine_notes

CONFIDENTIAL = N_("Confidential")
SEVERITIES = {"error": N_("Not read"), "warning": N_("Queried"), "note": N_("Noted")}


class EditionView:
    def __init__(self, copy: AudienceCopy) -> None:
        self._copy = copy
        analysis, info, report = copy.analysis, copy.info, copy.settings.report
        self.period, self.revision = info.period, info.revision
        self.previous_period = str(pd.Period(self.period, "M") - 1)
        self.cut_off = info.cut_off.isoformat()
        # Only for a workspace's copy of the first release's page.
        self.cut_off_time = f"{info.cut_off:%H:%M %Z}".strip()
        self.reason, self.corrects, self.compared = info.reason, info.corrects, info.compared
        latest_first = sorted(info.changes, key=lambda change: change.period, reverse=True)
        self.corrections = sorted(latest_first, key=lambda change: change.bank != "")
        self.late_tables, self.what_if = info.late_tables, info.what_if
        self.snapshot, self.since, self.new_rules = info.snapshot, info.since, info.new_rules
        self.language, self.bank = copy.language.code, copy.bank
        self.audience = copy.audience.kind
        self.report, self.data = report.model_dump(), copy.settings.data.model_dump()
        self.classification = report.classification or copy.language.gettext(CONFIDENTIAL)
        self.overall, self.faults = analysis.overall, analysis.faults
        self.doubts = analysis.doubts
        self.chief_faults = digest(analysis.faults, per_kind=2)[0]
        self.overrides = [o for o in analysis.overrides if o.period == self.period]
        self.overridden_banks = [o.bank for o in self.overrides if o.bank]
        self.has_overrides = bool(analysis.overrides)
        self.provisional = analysis.overall.provisional or bool(info.late_tables)
        self.banks, self.groups = Rows(analysis.banks), Rows(analysis.groups)
        self.watchlist = Rows(without_routine_notes(analysis.watchlist))
        self.watch = Watchlist(self.watchlist, report.watchlist_rows, analysis.levels, self.banks)
        self.figures = KeyFigures(analysis.key_figures)
        # A workspace's own order of sections prints all that it did.
        self.technical = report.technical_annex or self.overridden("bulletin.html")
        self.freshness = Rows(analysis.freshness)
        self.events = Rows(analysis.events)
        self.peers = Rows(analysis.peers)
        self.system = Rows(analysis.system_levels)
        self.history = self.system.where(model=OVERALL)
        self.ceilings, self.by_role = ceilings(analysis), copy.settings.levels.by_role
        self.models = [
            model.view(model, analysis, copy.settings, copy.language, copy.audience)
            for model in analysis.models.values()
        ]
        since, last_month = self.since, self.previous_period
        for m in self.models:
            m.previous_was_sent = was_sent(since, last_month, m.name, m.previous)
            if since and since.period == last_month and m.previous_shown != "no_data":
                m.previous_was_revised = (
                    since.levels.get(m.name, m.previous_shown) != m.previous_shown
                )
        self.ran = [model for model in self.models if model.status == "ok"]
        self.data_date = max((model.data_date for model in self.ran), default="")
        first = self.history.without(level="no_data").min("period") or self.period
        months = pd.period_range(end=self.period, periods=HEATMAP_MONTHS, freq="M").astype(str)
        self.months = [month for month in months if month >= first]
        self.years = dict(Counter(month[:4] for month in self.months))

    def model(self, name: str) -> ModelView:
        return next(model for model in self.models if model.name == name)

    @cached_property
    def by_weight(self) -> list[ModelView]:
        """Models with a level: the worst first, then those that moved, rises before falls."""

        def weight(model: ModelView) -> tuple[int, bool, int]:
            move = RANKS[model.shown] - RANKS[model.previous_shown]
            return RANKS[model.shown], move != 0, move

        judged = [model for model in self.models if model.level != "no_data"]
        return sorted(judged, key=weight, reverse=True)

    @property
    def leading(self) -> list[ModelView]:
        """The models whose findings go on page 1: those that are raised or have moved, if any."""
        notable = [
            m for m in self.by_weight if m.shown != "normal" or m.previous_shown in LEVELS[1:]
        ]
        return notable[:3] or sorted(self.by_weight, key=lambda m: m.signals_only)[:3]

    def overridden(self, name: str) -> bool:
        """Whether the workspace has its own copy of a template under ``bulletin/``."""
        paths = {f"bulletin/{name}", name.rpartition("/")[2]}
        return not paths.isdisjoint(self._copy.info.templates)

    def in_full(self, section: str = "") -> list[ModelView]:
        """The models of which all is printed. Nothing that a workspace overrides is left out."""
        whole = self.technical or (bool(section) and self.overridden(section))
        return [m for m in self.ran if whole or self.overridden(f"models/{m.name}.html")]

    def indicators(self, m: ModelView) -> dict[str, Rows]:
        """For the heatmap: without the technical annex, a few that are or were just raised."""
        rows = self.system.where(model=m.name).without(indicator="").since(self.months[0])
        names = rows.without(level="no_data").unique("indicator")
        if not self.technical:
            raised = rows.since(self.previous_period).where(level=LEVELS[1:])
            raised = raised.in_order("level", LEVELS[::-1]).sort("period", reverse=True)
            names = [] if m.calm else raised.unique("indicator")[:3]
        return {name: rows.where(indicator=name) for name in names}

    @cached_property
    def featured(self) -> list[str]:
        """The banks that get a page: the one that leads page 1, then the large ones there."""
        if self.bank:
            return [self.bank]
        brief = self.watch.brief
        first = [*brief.head(1).column("bank"), *brief.where(large=True).column("bank")]
        rows = self.watch.ranked.in_order("bank", list(dict.fromkeys(first)))
        if not (self.technical or self.overridden("bank.html")):
            rows = rows.where(matters=True)
        return rows.where(on_signals=False).head(self.report["bank_pages"]).column("bank")

    @cached_property
    def largest_banks(self) -> Rows:
        if self.audience != "full":
            return Rows()
        rows = self.banks.where(closed=False).known("share").sort("share", reverse=True).head(10)
        levels = self.bank_levels.where(model=OVERALL, bank=rows.column("bank"))
        return rows.with_column(
            "level", lambda row: level_in(levels.where(bank=row["bank"]), self.period)["level"]
        )

    @cached_property
    def _stress(self) -> StressTestView | None:
        return next((m for m in self.ran if isinstance(m, StressTestView)), None)

    @cached_property
    def survivable_runs(self) -> dict[str, float]:
        rows = self._stress.survivable_runs.known("survivable_run") if self._stress else Rows()
        return {row["bank"]: min(row["survivable_run"], 1) for row in rows}

    @property
    def median_run(self) -> float | None:
        median = self._stress.facts.get("median_survivable_run") if self._stress else None
        return None if median is None else min(median, 1)

    @property
    def to_lend(self) -> Row | None:
        """The stress test's ``need`` in a month; None if withheld or unknown."""
        m = self._stress
        if not m or m.level == "no_data" or not m.scenario or m.to_lend["need"] is None:
            return None
        return m.to_lend | {"banks": m.borrowers}

    def computed(self, override: Override) -> str:
        """The level that it replaces."""
        rows = self.bank_levels.where(bank=override.bank) if override.bank else self.system
        return str(
            level_in(rows.where(model=override.model, indicator=""), self.period)["computed"]
        )

    def raised_by(self, bank: str) -> list[ModelView]:
        """The models behind a bank's computed level this month, its driver first."""
        return [self.model(name) for name in self._driver_names.get(bank, ())]

    @cached_property
    def _driver_names(self) -> dict[str, list[str]]:
        return drivers(self._copy.analysis, self.period)

    @cached_property
    def bank_levels(self) -> Rows:
        """Each bank's summary rows, by model and overall, for the heatmap's months."""
        levels = self._copy.analysis.levels
        levels = levels[levels["period"].isin([*self.months, self.previous_period])]
        return Rows(levels[(levels["bank"] != "") & (levels["indicator"] == "")])

    @cached_property
    def record(self) -> Record:
        return event_record(self._copy.analysis)

    def record_scores(self, scope: str) -> Rows:
        """For events of the ``system`` or at ``banks``, with each model by its title."""
        titles = {model.name: model.title for model in self.models}
        titles[OVERALL] = self._copy.language.gettext(N_("Overall level"))
        rows = self.record.scores.where(scope=scope)
        return rows.with_column("model", lambda row: titles[row["model"]])

    @cached_property
    def headline(self) -> Headline:
        now = level_in(self.history, self.period)
        return headline(
            self.overall, now, next(iter(self.by_weight), None), self.since, self.previous_period
        )

    def gone(self, kind: str, *states: str) -> list[str]:
        """As readers know them. A model that is now off has only its name left."""
        banks = self._copy.analysis.banks
        titles = {
            "model": {model.name: model.title for model in self.models},
            "bank": dict(zip(banks["bank"], banks["name"], strict=True)),
            "table": {name: f"“{self.table_title(name)}”" for name in INPUT_TABLES},
        }.get(kind, {})
        names = self.since.names(kind, *states) if self.since else []
        return [titles.get(name, name) for name in names]

    def table_title(self, name: str) -> str:
        return table_title(name, self._copy.language)

    @property
    def input_tables(self) -> Rows:
        return self.freshness.with_column("title", lambda row: self.table_title(row["table"]))

    @property
    def leaves_weak_banks_unlisted(self) -> bool:
        roles = {self._copy.analysis.models[m.name].role for m in self.ran}
        return self.by_role and Role.VULNERABILITY in roles

    def stands_on_return(self, row: Row) -> bool:
        """Whether a bank's level is that of an earlier return, and not of this month's prices."""
        driver = next(iter(self.raised_by(row["bank"])), None)
        return bool(row.get("as_of")) and not (driver and driver.on_prices(row["bank"]))

    @cached_property
    def drivers(self) -> dict[str, str]:
        """This month's by bank, as titles."""
        found = self._driver_names
        return {
            bank: ", ".join(self.model(n).title for n in names) for bank, names in found.items()
        }

    def bank_label(self, code: str) -> str:
        """Its name, with the code under which the files have it."""
        banks = self._copy.analysis.banks
        name = next(iter(banks.loc[banks["bank"] == code, "name"]), code)
        return code if name == code else f"{name} ({code})"

    @cached_property
    def caveats(self) -> list[Caveat]:
        return list(caveats(self, self._copy.language))

    @cached_property
    def changes(self) -> list[Change]:
        return [change for model in self.ran for change in changes(model, self.system)]

    @property
    def peer_counts(self) -> list[str]:
        """Such as "3 guarded", for each level that a bank has."""
        counts, say = self.peers.where(model=OVERALL).first or {}, self._copy.language
        return [f"{say.number(counts[n], 0)} {say.level(n)}" for n in LEVELS if counts.get(n)]

    @property
    def group_columns(self) -> list[tuple[str, str, str]]:
        say = self._copy.language
        share = ("share", say.gettext(N_("Share of system")), "percent")
        return [
            ("group", say.gettext(N_("Group")), "text"),
            ("banks", say.gettext(N_("Banks")), "count"),
            *([share] if self.groups.has("share") else []),
            *((level, say.level(level).capitalize(), "count") for level in (*LEVELS, "no_data")),
        ]

    @property
    def brief_comment(self) -> bool:
        """Page 1 must stay one page, so a long comment goes under What changed."""
        texts = [comment.text for comment in self.comments("summary")]
        return len(texts) == 1 and len(texts[0]) < 450 and texts[0].count("\n") < 4

    def comments(self, section: str) -> list[Comment]:
        """Signed by the unit: the author is a login's name, which the log keeps."""
        return [
            replace(comment, author=self.report["institution"])
            for comment in self._copy.info.comments
            if comment.section == section and comment.language in ("", self.language)
        ]

    def strip(self, rows: Rows, months: int = HEATMAP_MONTHS) -> list[Row]:
        """One row of levels for each of the last months, grey where there is none."""
        found = {row["period"]: row for row in rows.since(self.months[0])}
        return [found.get(month, NO_LEVEL) for month in self.months[-months:]]

    def at(self, rows: Rows, period: str) -> Row:
        return level_in(rows, period)
