"""What a workspace can do with its data, and what is wrong with them."""

import datetime as dt
import sys
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Literal

import pandas as pd

from reporter.analysis.declaration import Model
from reporter.analysis.freshness import (
    freshness,
    late_tables,
    latest_complete_period,
    months_covered,
)
from reporter.analysis.indicators.sources import unknown_columns
from reporter.analysis.inputs import Inputs
from reporter.analysis.models import models_for
from reporter.analysis.plausibility.doubt import Doubt
from reporter.analysis.plausibility.judgement import doubts, with_accepted
from reporter.analysis.result import ModelResult
from reporter.analysis.runner import run_models
from reporter.intake.dataset import Dataset, Fault
from reporter.intake.drafts import draft_sources
from reporter.intake.faults import worst_first
from reporter.intake.load import Survey, survey
from reporter.intake.preview import FUTURE
from reporter.intake.schema import TABLES
from reporter.messages import N_, Message, Progress, quiet
from reporter.service.audiences import bank_readers, unknown_banks
from reporter.service.context import Context
from reporter.service.memory import accepted_unseen
from reporter.settings import SETTINGS_PATH, Settings
from reporter.settings.choices import load_choices
from reporter.workspace import Workspace

IDLE_SOURCE = N_('The source "%(file)s" matches no file.')


@dataclass(frozen=True)
class Readiness:
    model: str
    title: str
    state: Literal["ready", "no level", "needs input", "failed"]
    detail: str


@dataclass(frozen=True)
class Checked:
    period: str | None
    """The latest complete month, on which the models were tried."""
    models: tuple[Readiness, ...]
    coverage: pd.DataFrame
    """``table, first, last, rows, frequency, current, banks, columns``."""
    waiting_for: tuple[str, ...]
    """The tables that the month after ``period`` still lacks."""
    faults: tuple[Fault, ...]
    doubts: dict[str, tuple[Doubt, ...]]
    """By month: ``period``, and the next if its figures have begun to come."""
    draft: str
    """``[[sources]]`` entries for the files that need one."""
    survey: Survey
    bank_readers: list[tuple[str, str, str]]
    """Who gets one bank's copy: address, code and the bank's name."""


def check_workspace(
    workspace: Workspace, settings: Settings, progress: Progress = quiet, every: bool = False
) -> Checked:
    """With ``every``, no fault is folded into a count."""
    if every:
        unbounded = settings.intake.model_copy(update={"faults_per_month": sys.maxsize // 2})
        settings = settings.model_copy(update={"intake": unbounded})
    found = survey(workspace, settings, progress)
    dataset = found.dataset
    period = latest_complete_period(dataset)
    # Only a run can tell whether the data are long enough, or have the right columns.
    results = run_models(dataset, settings, period, progress) if period else {}
    faults = (*dataset.faults, *_future_dates(dataset), *_idle_sources(found, workspace, settings))
    context = Context(workspace, settings, who="")
    faults += tuple(
        Fault("warning", "unassigned", message, file=SETTINGS_PATH)
        for message in unknown_banks(context, dataset, period or "")
    )
    faults += tuple(
        Fault("error", "unassigned", message, file=SETTINGS_PATH)
        for message in unknown_columns(dataset, settings)
    )
    return Checked(
        period=period,
        models=tuple(
            _readiness(model, results.get(name), period, dataset)
            for name, model in models_for(settings).items()
        ),
        coverage=_coverage(dataset, period),
        waiting_for=late_tables(dataset, str(pd.Period(period, "M") + 1)) if period else (),
        faults=worst_first(faults),
        doubts=_doubts(context, dataset, period),
        draft=draft_sources(found.readings, settings),
        survey=found,
        bank_readers=bank_readers(context, dataset, period or ""),
    )


def _doubts(context: Context, dataset: Dataset, period: str | None) -> dict[str, tuple[Doubt, ...]]:
    span = months_covered(dataset)
    if span is None:
        return {}
    months = [period, str(pd.Period(period, "M") + 1)] if period else [span[1]]
    return {
        month: with_accepted(
            doubts(Inputs(dataset, context.settings, month)), accepted_unseen(context, month)
        )
        for month in months
        if month <= span[1]
    }


def _readiness(
    model: Model, result: ModelResult | None, period: str | None, dataset: Dataset
) -> Readiness:
    name = model.name
    if unread := sorted(dataset.unreadable() & set(model.reads)):
        detail = f"A file of {', '.join(unread)} could not be read."
        return Readiness(name, model.title, "failed", detail)
    if result is None or result.status == "absent":
        reason = result and result.reason
        return Readiness(name, model.title, "needs input", str(reason or model.needs))
    if result.status == "failed":
        return Readiness(name, model.title, "failed", str(result.reason))
    rows = result.levels
    now = rows[(rows["period"] == period) & (rows["bank"] == "") & (rows["indicator"] == "")]
    if now.empty or now["level"].iloc[0] == "no_data":
        return Readiness(name, model.title, "no level", " ".join(now["note"]))
    used = [table for table in model.reads if table in dataset.tables]
    logged = "transactions" in model.reads and "log_payments" in dataset.tables
    return Readiness(
        name, model.title, "ready", f"Runs on {', '.join(used + ['transactions'] * logged)}."
    )


def _coverage(dataset: Dataset, period: str | None) -> pd.DataFrame:
    """All that is there, with ``current`` judged at the latest complete month."""
    ends = [f"{table['date'].max():%Y-%m}" for table in dataset.tables.values() if "date" in table]
    dated = freshness(dataset, max(ends, default="2000-01")).set_index("table")
    current = dict(freshness(dataset, period)[["table", "current"]].to_numpy()) if period else {}
    rows = []
    for name, spec in TABLES.items():
        if name in dataset.tables or name in dated.index:
            table = dataset.table(name)
            row = {"table": name, "first": "", "last": "", "rows": len(table), "frequency": ""}
            row |= {str(k): v for k, v in dated.loc[name].items()} if name in dated.index else {}
            row["current"] = bool(current.get(name, name not in dated.index))
            row["banks"] = len(set(table["bank"].unique()) - {""}) if "bank" in table else 0
            rows.append(row | {"columns": [column for column in table if column not in spec.keys]})
    names = ["table", "first", "last", "rows", "frequency", "current", "banks", "columns"]
    return pd.DataFrame(rows, columns=names)


def _future_dates(dataset: Dataset) -> Iterator[Fault]:
    """Only here, since an edition may not depend on the clock."""
    end = pd.Period(dt.date.today(), "M").end_time
    for name, table in dataset.tables.items():
        if "date" in table and (last := table["date"].max()) > end:
            yield Fault("warning", "date", Message(FUTURE, {"date": f"{last:%Y-%m-%d}"}), name)


def _idle_sources(found: Survey, workspace: Workspace, settings: Settings) -> Iterator[Fault]:
    chosen = load_choices(workspace).sources()
    for source in (source for source in settings.sources if source not in chosen):
        used = any(reading.input.sources([source]) for reading in found.readings)
        if not (used or source.skip or source.table == "transactions"):
            message = Message(IDLE_SOURCE, {"file": source.file})
            yield Fault("warning", "unassigned", message, file=SETTINGS_PATH)
