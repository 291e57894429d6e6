"""Run every model, then put their answers together."""

import logging
from collections.abc import Callable, Mapping, Sequence
from functools import cache, partial
from importlib import import_module
from typing import Any

import pandas as pd

from reporter.analysis.declaration import Model, Role
from reporter.analysis.freshness import freshness
from reporter.analysis.inputs import Inputs
from reporter.analysis.key_figures import key_figures
from reporter.analysis.models import models_for
from reporter.analysis.outcome import Analysis, Override
from reporter.analysis.overall import combined_levels, headline
from reporter.analysis.plausibility.judgement import doubts, never_normal, with_causes
from reporter.analysis.record import record_tables
from reporter.analysis.result import ModelResult, held_up, without_level
from reporter.analysis.standing import standing_since, with_standing_levels
from reporter.analysis.watchlist import bank_table, group_table, member_table, watchlist
from reporter.intake.dataset import Dataset, Fault
from reporter.messages import N_, Message, Progress, quiet
from reporter.parallel import Task, run_all
from reporter.settings import SETTINGS_PATH, Settings

log = logging.getLogger(__name__)

FAILED = N_("The model failed.")


@cache
def load_libraries() -> None:
    """They take a second, which each model's process would otherwise spend again."""
    import_module("scipy.spatial")
    # Most of numba is loaded only by its first call.
    import_module("numba").njit(lambda: 0)()


def run_models(
    dataset: Dataset,
    settings: Settings,
    period: str,
    progress: Progress = quiet,
    inputs: Inputs | None = None,
    pack: Callable[[ModelResult], Any] = lambda result: result,
) -> dict[str, Any]:
    """The slow part. It depends only on the data and the ``ANALYSIS_SECTIONS`` settings.

    A caller that has built the ``inputs`` from the same three passes them, here and to ``combine``.
    Each model's result is handed back as ``pack`` gives it.
    """
    inputs, models = inputs or Inputs(dataset, settings, period), models_for(settings)
    inputs.prepare()
    # Those with most to read start first, so that no core waits long for the last.
    names = sorted(models, key=lambda name: -sum(len(inputs.table(t)) for t in models[name].reads))

    def packed(name: str) -> Any:
        return pack(run_model(models[name], inputs))

    tasks = [Task(models[name].title, partial(packed, name)) for name in names]
    results = dict(zip(names, run_all(tasks, progress), strict=True))
    return {name: results[name] for name in models}


def combine(
    dataset: Dataset,
    settings: Settings,
    period: str,
    results: Mapping[str, ModelResult],
    overrides: Sequence[Override] = (),
    inputs: Inputs | None = None,
) -> Analysis:
    inputs = inputs or Inputs(dataset, settings, period)
    overrides = tuple(override for override in overrides if override.period <= period)
    models = {name: model for name, model in models_for(settings).items() if name in results}
    levels = combined_levels(
        results, models, period, overrides, settings.levels.by_role, never_normal(inputs)
    )
    if settings.levels.returns_stand:
        levels = levels.assign(as_of=standing_since(levels, inputs))
    banks = bank_table(inputs)
    impacts = [
        result.tables[table]
        for name, result in results.items()
        if (table := models[name].impact_table) in result.tables
    ]
    record = record_tables(levels, inputs)
    return Analysis(
        period=period,
        models=models,
        results=results,
        levels=levels,
        overall=headline(levels, results, models, period),
        banks=banks,
        watchlist=watchlist(levels, banks, impacts, period, models, settings.levels.by_role),
        groups=group_table(levels, banks, period),
        events=_events(inputs.table("events")),
        freshness=freshness(dataset, period),
        faults=(*inputs.dataset.faults, *_idle_lags(inputs)),
        files=inputs.dataset.files,
        overrides=overrides,
        key_figures=key_figures(inputs),
        members=member_table(inputs),
        track_record=record["track_record"],
        track_record_summary=record["track_record_summary"],
        doubts=doubts(inputs),
    )


def analyse(
    dataset: Dataset,
    settings: Settings,
    period: str,
    overrides: Sequence[Override] = (),
    progress: Progress = quiet,
) -> Analysis:
    inputs = Inputs(dataset, settings, period)
    results = run_models(dataset, settings, period, progress, inputs)
    return combine(dataset, settings, period, results, overrides, inputs)


def run_model(model: Model, inputs: Inputs) -> ModelResult:
    """Never raises: a model that cannot run gives a result that says why."""
    if unreadable := inputs.dataset.unreadable() & set(model.reads):
        return held_up(model.name, inputs.period, unreadable)
    try:
        result = model.run(inputs)
    except Exception as error:
        # One model's fault must not cost the board the others.
        log.exception("The model %s failed", model.name)
        cause = f"{type(error).__name__}: {error}"
        reason = Message(N_("The model stopped with an error: %(error)s"), {"error": cause})
        return without_level(model.name, inputs.period, "failed", reason, FAILED)
    if result.status == "absent":
        reason = result.reason or Message(model.needs)
        return without_level(model.name, inputs.period, "absent", reason, model.needs)
    result = with_causes(result, inputs, model.reads)
    # Own indicators carry their returns themselves, since some rest on monthly series instead.
    on_returns = "balance_sheets" in model.reads and model.role is not Role.LIMIT
    return with_standing_levels(result, inputs) if on_returns else result


def _idle_lags(inputs: Inputs) -> list[Fault]:
    """A misspelt lag would let a series be used before it was published."""
    known = {*inputs.table("macro"), *inputs.table("system")}
    text = N_("publication_lags names %(column)s, which macro and system lack. No lag is applied.")
    return [
        Fault("warning", "left_out", Message(text, {"column": column}), file=SETTINGS_PATH)
        for column in inputs.settings.data.publication_lags
        if column not in known
    ]


def _events(table: pd.DataFrame) -> pd.DataFrame:
    def month(column: str) -> pd.Series | str:
        return table[column].dt.strftime("%Y-%m").fillna("") if column in table else ""

    columns = {"event": table.get("name", ""), "bank": table.get("bank", "")}
    return pd.DataFrame({"period": month("date"), "end": month("end"), **columns}).astype("str")
