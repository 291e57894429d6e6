"""A month under other settings: watermarked, kept apart from the editions, and never sent."""

import json
import shutil
import uuid
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import tomli_w

from reporter.archive.editions import list_editions
from reporter.archive.formats import digest
from reporter.archive.ledger import record
from reporter.archive.store import Store
from reporter.errors import RefusedError
from reporter.messages import N_
from reporter.service.context import Context, checked_reason
from reporter.service.history import WHAT_IF, edition_files
from reporter.settings import ANALYSIS_SECTIONS, Settings, parse_settings
from reporter.workspace import checked_period


@dataclass(frozen=True)
class WhatIf:
    name: str
    """Its folder under ``outputs/``, and its name for ``edition_files`` and ``compare``."""
    period: str
    level: str
    made_at: str
    made_by: str
    reason: str
    changes: dict[str, Any]
    revision: int | None
    """The month's revision whose data it used; None if it was made from the files of its day."""


def list_what_ifs(context: Context) -> list[WhatIf]:
    """Oldest first."""
    rows = context.ledger.rows(
        "SELECT name, period, level, made_at, made_by, reason, changes, (SELECT revision FROM "
        "actions WHERE action = 'made what-if' AND detail = name) AS revision "
        "FROM what_ifs ORDER BY rowid"
    )
    return [WhatIf(**dict(row) | {"changes": json.loads(row["changes"])}) for row in rows]


def what_if_settings(settings: Settings, changes: Mapping[str, Any]) -> Settings:
    """``changes`` is shaped like the settings file, and holds only the models' sections."""
    if not isinstance(changes, Mapping) or not changes or set(changes) - set(ANALYSIS_SECTIONS):
        refusal = N_("A what-if changes settings of %(names)s.")
        raise RefusedError(refusal, names=", ".join(ANALYSIS_SECTIONS))
    stated = settings.model_dump(
        mode="json",
        by_alias=True,
        include=set(ANALYSIS_SECTIONS),
        exclude_unset=True,
        exclude_none=True,
    )
    try:
        # Through TOML, so that faults are worded as they are for the settings file.
        changed = parse_settings(tomli_w.dumps(_merged(stated, changes)), "The what-if")
    except TypeError as error:
        raise RefusedError(N_("The what-if: %(error)s."), error=error) from error
    if changed.data.simulated != settings.data.simulated:
        raise RefusedError(N_("A what-if cannot change whether the data are simulated."))
    return settings.model_copy(update={name: getattr(changed, name) for name in ANALYSIS_SECTIONS})


def make_what_if(
    context: Context,
    period: str,
    changes: Mapping[str, Any],
    reason: str,
    request: str | None = None,
) -> WhatIf:
    """For the full audience. The same ``request`` never makes a second.

    It starts from the snapshot of the month's latest revision, so that only ``changes`` differ.
    A month with no edition is taken from today's data and settings.
    """
    from reporter.analysis.inputs import Inputs
    from reporter.archive.build import build_edition
    from reporter.archive.snapshot import load_snapshot
    from reporter.service import making
    from reporter.service.scenario import refuse_idle_changes

    period, reason = checked_period(period), checked_reason(reason)
    what_if_settings(context.settings, changes)
    shocked = changes.get("stress_test", {}).get("scenarios", {})
    name = f"{WHAT_IF}/{period}-{digest((request or uuid.uuid4().hex).encode())[:10]}"
    with making.making(context), making.building(context) as built:
        if name not in (made.name for made in list_what_ifs(context)):
            revision = None
            if editions := list_editions(context.ledger, period):
                revision, stored = editions[-1].revision, editions[-1].files.manifest().snapshot
                snapshot = load_snapshot(Store(context.workspace), stored)
            else:
                snapshot = making.todays_snapshot(context, period)
            settings = _changed(snapshot.settings, changes)
            if shocked:
                refuse_idle_changes(Inputs(snapshot.dataset, settings, period), shocked)
            own = tuple(copy for copy in snapshot.copies if copy[0] == "full")
            manifest = build_edition(
                context.workspace,
                replace(snapshot, settings=settings, copies=own),
                built,
                context.progress,
                revision=0,
                reason=reason,
                what_if=True,
            )
            folder = context.workspace.outputs / name
            folder.parent.mkdir(exist_ok=True)
            if folder.exists():
                shutil.rmtree(folder)  # Left by a crash, and never recorded.
            built.rename(folder)
            facts = (name, period, digest(manifest.to_bytes()), manifest.level)
            with context.ledger.writing() as db:
                row = (*facts, context.actor.stamp(), context.who, reason, json.dumps(changes))
                db.execute("INSERT INTO what_ifs VALUES (?, ?, ?, ?, ?, ?, ?, ?)", row)
                record(db, context.actor, "made what-if", period, revision, reason, name)
    return next(made for made in list_what_ifs(context) if made.name == name)


def scenario_pdf(context: Context, name: str, scenario: str, language: str) -> bytes:
    """What ``scenario --pdf`` writes, for one scenario of a what-if and on that what-if's data."""
    from reporter.analysis.inputs import Inputs
    from reporter.analysis.runner import combine
    from reporter.analysis.stress_test.adapter import NAME, run_scenarios
    from reporter.analysis.stress_test.sources import scenarios_of, sources_of
    from reporter.archive.build import edition_info
    from reporter.archive.snapshot import load_snapshot
    from reporter.publish.redaction import copy_for
    from reporter.publish.scenario import MOST_BANKS, render_scenario

    made = next(one for one in list_what_ifs(context) if one.name == name)
    store, manifest = Store(context.workspace), edition_files(context, name).manifest()
    snapshot, usual = load_snapshot(store, manifest.snapshot), context.settings
    if made.revision:
        start = edition_files(context, f"{made.period}/r{made.revision}").manifest()
        usual = load_snapshot(store, start.snapshot).settings
    copies, known = [], []
    for settings in (usual, snapshot.settings):
        inputs = Inputs(snapshot.dataset, settings, made.period)
        every = scenarios_of(settings.stress_test, inputs.table("scenarios"))
        # Alone, so that its level is its own. A new one is set beside those that set levels.
        known.append([replace(one, sets_level=True) for one in every if one.name == scenario])
        result = run_scenarios(inputs, sources_of(inputs)[-1:], known[-1] or every, [], [])
        if not result.facts["banks"]:
            refusal = N_("No bank can be tested without this change, so there is no before.")
            raise RefusedError(refusal)
        analysis = combine(snapshot.dataset, settings, made.period, {NAME: result}, (), inputs)
        info = edition_info(snapshot, manifest)
        copies.append(copy_for("full", language, analysis, info, settings))
    before, after = copies
    return render_scenario(before, after, known[1][0], scenario if known[0] else "", MOST_BANKS)


def _changed(settings: Settings, changes: Mapping[str, Any]) -> Settings:
    """A shock to a scenario that is only shown would leave every colour as it was."""
    settings, stress = what_if_settings(settings, changes), changes.get("stress_test", {})
    if not stress.get("scenarios") or "level_scenarios" in stress:
        return settings
    counted = list(dict.fromkeys([*settings.stress_test.level_scenarios, *stress["scenarios"]]))
    return what_if_settings(settings, {"stress_test": {"level_scenarios": counted}})


def _merged(base: Mapping[str, Any], changes: Mapping[str, Any]) -> dict[str, Any]:
    merged = dict(base)
    for name, value in changes.items():
        nested = isinstance(value, Mapping) and isinstance(base.get(name), Mapping)
        merged[name] = _merged(base[name], value) if nested else value
    return merged
