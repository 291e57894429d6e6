"""Try a stress scenario on a workspace's data. Nothing here makes an edition or writes a file."""

import datetime as dt
import json
import tomllib
from collections.abc import Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import pandas as pd
from pydantic import ValidationError

from bankrisk import StressScenario
from bankrisk.methods.stress_test.options import AssumptionError
from bankrisk.methods.stress_test.scenarios import changed
from reporter.analysis.inputs import Inputs
from reporter.analysis.result import ModelResult
from reporter.analysis.stress_test.adapter import run_scenarios
from reporter.analysis.stress_test.declaration import MODEL
from reporter.analysis.stress_test.facts import lacks_bonds
from reporter.analysis.stress_test.sources import (
    Source,
    scenarios_of,
    sources_of,
    unknown_banks,
    unknown_instruments,
)
from reporter.errors import RefusedError
from reporter.messages import N_, Message, Progress, join_messages, quiet
from reporter.service.calibration import read_inputs
from reporter.settings.stress_test import ScenarioSettings
from reporter.workspace import Workspace

TRIAL = "trial"


@dataclass(frozen=True)
class Trial:
    """The result tables of the same names, for the scenario tried."""

    period: str
    scenario: str
    simulated: bool
    level: str
    """The system's level, were this the only scenario."""
    scenarios: pd.DataFrame
    """The scenario tried, then the edition's own."""
    banks: pd.DataFrame
    """The least cover first."""
    ladder: pd.DataFrame
    rates: pd.DataFrame
    lending: pd.DataFrame
    warnings: tuple[str, ...]
    run: "TrialRun"

    def json(self) -> dict[str, Any]:
        def json_value(value: object) -> object:
            if isinstance(value, pd.DataFrame):
                return json.loads(value.to_json(orient="records", double_precision=15))
            return value

        data = self.run.inputs.settings.data
        shown = {name: json_value(value) for name, value in vars(self).items() if name != "run"}
        return {"version": 1} | shown | {"currency": data.currency, "unit": data.unit}


@dataclass(frozen=True)
class TrialRun:
    inputs: Inputs
    source: Source
    known: list[StressScenario]
    start: str
    """The scenario that was named, if any."""
    tried: StressScenario
    result: ModelResult


def read_changes(file: Path) -> dict[str, Any]:
    """A TOML file with the keys of one ``[stress_test.scenarios.NAME]`` table."""
    try:
        return tomllib.loads(file.read_text(encoding="utf-8-sig"))
    except OSError as error:
        raise RefusedError(N_("%(file)s: %(cause)s."), file=file, cause=error.strerror) from error
    except (UnicodeDecodeError, tomllib.TOMLDecodeError) as error:
        refusal = N_("%(file)s: not TOML in UTF-8: %(error)s.")
        raise RefusedError(refusal, file=file, error=error) from error


def try_scenario(
    workspace: Workspace,
    name: str | None,
    changes: Mapping[str, Any],
    period: str | None = None,
    progress: Progress = quiet,
) -> Trial:
    """Run a named scenario, a changed copy of it, or with no name a new one."""
    stated = _checked(changes)
    refusal = N_("The stress test needs these files.")
    inputs = read_inputs(workspace, period, MODEL.reads, refusal, progress)
    period, settings = str(inputs.period), inputs.settings
    sources = sources_of(inputs)
    if not sources:
        refusal = N_("The stress test cannot run for %(period)s. %(needs)s")
        raise RefusedError(refusal, period=period, needs=Message(MODEL.needs))
    progress(MODEL.title)
    try:
        known = scenarios_of(settings.stress_test, inputs.table("scenarios"))
        tried = _chosen(known, name, stated)
        others = [replace(one, sets_level=False) for one in known if one.name != tried.name]
        result = _run(inputs, sources[-1], tried, stated, others)
    except AssumptionError as error:
        raise RefusedError(N_("%(error)s."), error=error) from error

    tables, now = result.tables, result.levels.query("bank == '' and indicator == ''").iloc[-1]
    if not result.facts["banks"]:
        refusal = N_("No bank can be tested on this scenario in %(period)s. %(note)s")
        raise RefusedError(refusal, period=period, note=now["note"])

    def own(table: str) -> pd.DataFrame:
        return tables[table][tables[table]["scenario"] == tried.name]

    banks = own("stress_banks").sort_values("cover", kind="stable")
    names = inputs.register.current().set_index("bank")["name"]
    return Trial(
        period=period,
        scenario=tried.name,
        simulated=settings.data.simulated,
        level=tables["stress_history"]["level"].iloc[-1],
        scenarios=tables["stress_scenarios"].drop(columns="sets_level"),
        banks=banks.assign(name=banks["bank"].map(names)),
        ladder=own("stress_test"),
        rates=own("stress_rates"),
        lending=own("stress_lending"),
        warnings=tuple(filter(None, [now["note"], *map(str, result.caveats)])),
        run=TrialRun(inputs, sources[-1], known, name or "", tried, result),
    )


def trial_pdf(workspace: Workspace, trial: Trial, top: int = 10) -> bytes:
    """It is set beside the scenario that it changes, or else the worst of those that set levels."""
    from reporter.analysis.runner import combine
    from reporter.publish.edition_info import EditionInfo
    from reporter.publish.redaction import copy_for
    from reporter.publish.scenario import render_scenario
    from reporter.service.making import workspace_templates

    run, period = trial.run, trial.period
    settings, known = run.inputs.settings, {one.name: one for one in run.known}
    if run.start and run.start != run.tried.name:
        known = {run.start: replace(known[run.start], sets_level=True)}
    earlier = run_scenarios(run.inputs, [run.source], list(known.values()), [], [])
    if not earlier.facts["banks"]:
        raise RefusedError(N_("No bank can be tested without this change, so there is no before."))
    # Alone, so that its level is its own.
    earlier = _run(run.inputs, run.source, known[earlier.facts["worst_scenario"]], {}, [])
    now, templates = (
        dt.datetime.now(settings.schedule.zone),
        workspace_templates(workspace.templates),
    )
    info = EditionInfo(period, 0, now, what_if=True, templates=templates)
    before, after = (
        copy_for(
            "full",
            settings.report.languages[0],
            combine(run.inputs.dataset, settings, period, {MODEL.name: result}),
            info,
            settings,
        )
        for result in (earlier, run.result)
    )
    return render_scenario(before, after, run.tried, run.start, top)


def refuse_idle_changes(inputs: Inputs, changes: Mapping[str, Mapping[str, Any]]) -> None:
    """``changes``, by scenario, are already in the settings. Each must reach a result."""
    for source in sources_of(inputs)[-1:]:
        try:
            for one in scenarios_of(inputs.settings.stress_test, inputs.table("scenarios")):
                if one.name in changes:
                    _run(inputs, source, replace(one, sets_level=True), changes[one.name], [])
        except AssumptionError as error:
            raise RefusedError(N_("%(error)s."), error=error) from error


def _run(
    inputs: Inputs,
    source: Source,
    tried: StressScenario,
    stated: Mapping[str, Any],
    others: list[StressScenario],
) -> ModelResult:
    _refuse_unknown_names(tried, inputs, source)
    result = run_scenarios(inputs, [source], [tried, *others], warn_of=[tried], required=[tried])
    if stated.get("yield_shock") and lacks_bonds(result.tables["stress_rates"], tried.name):
        raise RefusedError(
            N_(
                "A rise in yields can have no effect: the data hold no short_securities, "
                "long_securities or other asset with a duration."
            )
        )
    return result


def _checked(changes: Mapping[str, Any]) -> dict[str, Any]:
    try:
        return ScenarioSettings.model_validate(changes).model_dump(exclude_defaults=True)
    except ValidationError as error:
        faults = {
            fault["loc"][0]: "unknown setting"
            if fault["type"] == "extra_forbidden"
            else fault["msg"]
            for fault in error.errors()
        }
        raise RefusedError(
            join_messages(f"{key}: {text}." for key, text in faults.items())
        ) from error


def _chosen(
    known: list[StressScenario], name: str | None, stated: dict[str, Any]
) -> StressScenario:
    by_name = {scenario.name: scenario for scenario in known}
    if name not in by_name and (name or not stated):
        raise RefusedError(
            N_(
                "Name one of %(names)s, or describe a new scenario with options such as "
                "--gdp-growth -5."
            ),
            names=", ".join(by_name),
        )
    start = by_name.get(name or "")
    label = TRIAL if stated or start is None else start.name
    return replace(changed(start, label, stated), name=label, sets_level=True)


def _refuse_unknown_names(scenario: StressScenario, inputs: Inputs, source: Source) -> None:
    if names := unknown_instruments(scenario, source):
        there = ", ".join(source.held)
        refusal = N_("No instrument is named %(names)s. There are: %(there)s.")
        raise RefusedError(refusal, names=", ".join(names), there=there)
    if codes := unknown_banks(scenario, inputs):
        raise RefusedError(N_("No bank has the code %(names)s."), names=", ".join(codes))
