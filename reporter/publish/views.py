"""An edition's facts as templates see them: plain values and ``Rows``, never a DataFrame."""

from functools import cached_property
from typing import Any

import pandas as pd

from bankrisk.levels import RANKS
from reporter.analysis.overall import OVERALL, SIGNALS_ALONE
from reporter.analysis.rows import Row, Rows
from reporter.analysis.view import NO_LEVEL, ModelView, level_in
from reporter.intake.faults import digest
from reporter.messages import N_
from reporter.publish.audience_copy import AudienceCopy
from reporter.publish.edition_info import HEATMAP_MONTHS, Comment
from reporter.publish.record import event_record

CONFIDENTIAL = N_("Confidential")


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
        self.audience = copy.audience.kind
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
        self.system = Rows(analysis.system_levels)
        self.history = self.system.where(model=OVERALL)
        self.models = [
            model.view(model, analysis, copy.settings, copy.language, copy.audience)
            for model in analysis.models.values()
        ]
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
        return [found.get(month, NO_LEVEL) for month in self.months[-months:]]

    def at(self, rows: Rows, period: str) -> Row:
        return level_in(rows, period)
