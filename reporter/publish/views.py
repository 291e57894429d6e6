"""An edition's facts as templates see them: plain values and ``Rows``, never a DataFrame."""

from functools import cached_property
from typing import Any

import pandas as pd

from bankrisk.levels import LEVELS, RANKS
from reporter.analysis.models import MODELS
from reporter.analysis.overall import OVERALL, SIGNALS_ALONE
from reporter.analysis.result import Measure
from reporter.intake.faults import digest
from reporter.messages import N_
from reporter.publish.audience_copy import AudienceCopy
from reporter.publish.edition_info import HEATMAP_MONTHS, Comment
from reporter.publish.record import event_record
from reporter.publish.rows import Row, Rows

CONFIDENTIAL = N_("Confidential")


class ModelView:
    """``level`` is the model's own, so that its text stays true; ``shown`` follows an override."""

    def __init__(self, name: str, edition: "EditionView") -> None:
        copy = edition._copy
        self._model, self._result = MODELS[name], copy.analysis.results[name]
        self._language = copy.language
        self.name, self.title = name, copy.language.gettext(self._model.title)
        self.period, self.previous_period = edition.period, edition.previous_period
        self.status, self.reason = self._result.status, self._result.reason
        self.facts, self.method = self._result.facts, self._result.method
        self.caveats, self.provisional = self._result.caveats, self._result.provisional
        self.data_date = self._result.data_date
        self.settings = (
            getattr(copy.settings, name).model_dump() if name in dict(copy.settings) else {}
        )
        self.signals_only = self._model.bank_ceiling != LEVELS[-1]
        self.history = edition.system.where(model=name, indicator="")
        now, before = (
            level_in(self.history, month) for month in (self.period, self.previous_period)
        )
        self.level, self.value, self.note = now["computed"], now["value"], now["note"]
        self.previous, self.previous_value = before["computed"], before["value"]
        self.shown, self.previous_shown = now["level"], before["level"]

    @cached_property
    def levels(self) -> Rows:
        return Rows(self._result.levels)

    @cached_property
    def banks(self) -> Rows:
        """Each bank's own summary row this month, the worst first."""
        rows = self._result.levels
        rows = rows[rows["period"] == self.period]
        rows = rows[(rows["bank"] != "") & (rows["indicator"] == "")]
        return Rows(rows.assign(rank=rows["level"].map(RANKS))).sort("rank", reverse=True)

    def table(self, name: str) -> Rows:
        return Rows(self._result.tables.get(name, ()))

    def label(self, name: str) -> str:
        """The word for an indicator, a column or a coded value; a user's own name as it is."""
        measure = self._model.indicators.get(name)
        known = measure.label if measure else self._model.labels.get(name)
        return self._language.gettext(known) if known else name

    def measure(self, bank: bool = False) -> str:
        return self._language.gettext(self._measure("", bank).label)

    def written(self, value: float | None, indicator: str = "", bank: bool = False) -> str:
        """A level's value, printed as it was judged."""
        measure = self._measure(indicator, bank)
        write = self._language.percent if measure.percent else self._language.number
        return write(value, measure.decimals) + ("" if value is None else measure.suffix)

    def _measure(self, indicator: str, bank: bool) -> Measure:
        if indicator:
            return self._model.indicators.get(indicator, Measure(indicator))
        return (self._model.bank_measure if bank else None) or self._model.system_measure


class EditionView:
    def __init__(self, copy: AudienceCopy) -> None:
        self._copy = copy
        analysis, info, report = copy.analysis, copy.info, copy.settings.report
        self.period, self.revision = info.period, info.revision
        self.previous_period = str(pd.Period(self.period, "M") - 1)
        self.cut_off = info.cut_off.isoformat()
        self.cut_off_time = f"{info.cut_off:%H:%M %Z}".strip()
        self.reason, self.corrects = info.reason, info.corrects
        latest_first = sorted(info.changes, key=lambda change: change.period, reverse=True)
        self.corrections = sorted(latest_first, key=lambda change: change.bank != "")
        self.late_tables, self.what_if = info.late_tables, info.what_if
        self.snapshot = info.snapshot
        self.language, self.bank = copy.language.code, copy.bank
        self.audience = copy.audience.partition(":")[0]
        self.report, self.data = report.model_dump(), copy.settings.data.model_dump()
        self.classification = report.classification or copy.language.gettext(CONFIDENTIAL)
        self.overall, self.faults = analysis.overall, analysis.faults
        self.chief_faults = digest(analysis.faults, per_kind=2)[0]
        self.overrides = [o for o in analysis.overrides if o.period == self.period]
        self.has_overrides = bool(analysis.overrides)
        self.provisional = analysis.overall.provisional or bool(info.late_tables)
        self.banks, self.groups = Rows(analysis.banks), Rows(analysis.groups)
        listed = analysis.watchlist
        self.watchlist = Rows(listed.assign(note=listed["note"].replace(SIGNALS_ALONE, "")))
        self.freshness = Rows(analysis.freshness)
        self.events = Rows(analysis.events)
        self.peers = Rows(analysis.peers)
        levels = analysis.levels
        self.system = Rows(levels[levels["bank"] == ""])
        self.history = self.system.where(model=OVERALL)
        self.models = [ModelView(name, self) for name in analysis.results]
        first = self.history.without(level="no_data").min("period") or self.period
        months = pd.period_range(end=self.period, periods=HEATMAP_MONTHS, freq="M").astype(str)
        self.months = [month for month in months if month >= first]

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

    @cached_property
    def bank_levels(self) -> Rows:
        """Each bank's summary rows, by model and overall, for the heatmap's months."""
        levels = self._copy.analysis.levels
        levels = levels[levels["period"] >= min(self.months[0], self.previous_period)]
        return Rows(levels[(levels["bank"] != "") & (levels["indicator"] == "")])

    @cached_property
    def record(self) -> dict[str, Any]:
        return event_record(self._copy.analysis)

    def comments(self, section: str) -> list[Comment]:
        return [
            comment
            for comment in self._copy.info.comments
            if comment.section == section and comment.language in ("", self.language)
        ]

    def strip(self, rows: Rows, months: int = HEATMAP_MONTHS) -> list[Row]:
        """One row of levels for each of the last months, grey where there is none."""
        found = {row["period"]: row for row in rows.since(self.months[0])}
        return [found.get(month, _NO_LEVEL) for month in self.months[-months:]]

    def at(self, rows: Rows, period: str) -> Row:
        return level_in(rows, period)


_NO_LEVEL: Row = {
    "level": "no_data",
    "computed": "no_data",
    "value": None,
    "note": "",
    "driver": "",
}


def level_in(rows: Rows, period: str) -> Row:
    return rows.where(period=period).first or _NO_LEVEL
