"""Run every model, then put their answers together."""

import logging
from collections.abc import Mapping, Sequence

import pandas as pd

from bankrisk._levels import NO_DATA
from reporter.analysis.freshness import freshness
from reporter.analysis.inputs import Inputs
from reporter.analysis.models import MODELS
from reporter.analysis.outcome import Analysis, Override
from reporter.analysis.overall import combined_levels, headline
from reporter.analysis.result import Model, ModelResult, Status, level_rows
from reporter.analysis.watchlist import bank_table, group_table, watchlist
from reporter.intake.dataset import Dataset
from reporter.messages import N_, Message, Progress, quiet
from reporter.settings import Settings

log = logging.getLogger(__name__)

FAILED = N_("The model failed.")
HELD_UP = N_("An input file that the model needs could not be read.")


def run_models(
    dataset: Dataset, settings: Settings, period: str, progress: Progress = quiet
) -> dict[str, ModelResult]:
    """The slow part. It depends only on the data and the ``ANALYSIS_SECTIONS`` settings."""
    inputs = Inputs(dataset, settings, period)
    results = {}
    for name, model in MODELS.items():
        progress(model.title)
        results[name] = _run(model, inputs)
    return results


def combine(
    dataset: Dataset,
    settings: Settings,
    period: str,
    results: Mapping[str, ModelResult],
    overrides: Sequence[Override] = (),
) -> Analysis:
    inputs = Inputs(dataset, settings, period)
    overrides = tuple(override for override in overrides if override.period <= period)
    levels = combined_levels(results, MODELS, period, overrides)
    banks = bank_table(inputs)
    impacts = [
        result.tables[table]
        for name, result in results.items()
        if (table := MODELS[name].impact_table) in result.tables
    ]
    signals = [name for name, model in MODELS.items() if model.bank_ceiling == "guarded"]
    return Analysis(
        period=period,
        results=results,
        levels=levels,
        overall=headline(levels, results, MODELS, period),
        banks=banks,
        watchlist=watchlist(levels, banks, impacts, period, signals),
        groups=group_table(levels, banks, period),
        events=_events(inputs.table("events")),
        freshness=freshness(dataset, period),
        faults=inputs.dataset.faults,
        files=inputs.dataset.files,
        overrides=overrides,
    )


def analyse(
    dataset: Dataset,
    settings: Settings,
    period: str,
    overrides: Sequence[Override] = (),
    progress: Progress = quiet,
) -> Analysis:
    results = run_models(dataset, settings, period, progress)
    return combine(dataset, settings, period, results, overrides)


def _run(model: Model, inputs: Inputs) -> ModelResult:
    unreadable = sorted(inputs.dataset.unreadable() & set(model.tables))
    if unreadable:
        reason = Message(
            N_("A file of the table %(tables)s could not be read."),
            {"tables": ", ".join(unreadable)},
        )
        return _without_level(model, inputs, "failed", reason, HELD_UP)
    try:
        result = model.run(inputs)
    except Exception as error:
        # One model's fault must not cost the board the other four.
        log.exception("The model %s failed", model.name)
        cause = f"{type(error).__name__}: {error}"
        reason = Message(N_("The model stopped with an error: %(error)s"), {"error": cause})
        return _without_level(model, inputs, "failed", reason, FAILED)
    if result.status == "absent":
        reason = result.reason or Message(model.needs)
        return _without_level(model, inputs, "absent", reason, model.needs)
    return result


def _without_level(
    model: Model, inputs: Inputs, status: Status, reason: Message, note: str
) -> ModelResult:
    month = inputs.months[-1:]
    rows = level_rows(model.name, pd.Series(NO_DATA, month), pd.Series(float("nan"), month), note)
    return ModelResult(model.name, status, rows, reason=reason)


def _events(table: pd.DataFrame) -> pd.DataFrame:
    def month(column: str) -> pd.Series | str:
        return table[column].dt.strftime("%Y-%m").fillna("") if column in table else ""

    columns = {"event": table.get("name", ""), "bank": table.get("bank", "")}
    return pd.DataFrame({"period": month("date"), "end": month("end"), **columns}).astype("str")
