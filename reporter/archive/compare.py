"""Which levels differ between two editions, and why.

The earlier edition is turned into the later one a cause at a time, and each changed level is put
down to the steps at which it moved.
"""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from typing import Any

import pandas as pd
from pydantic import ValidationError

from reporter.archive.levels import KEYS, changed_levels, issued_levels, summary_levels
from reporter.archive.manifest import Manifest
from reporter.archive.results import analyse_snapshot
from reporter.archive.rules import earlier_values, value_at, with_value
from reporter.archive.snapshot import Snapshot, content_of, load_snapshot
from reporter.archive.store import Store
from reporter.archive.versions import analysis_version
from reporter.archive.vintages import TableChange, revised_only, table_changes
from reporter.messages import N_, Progress
from reporter.settings import ANALYSIS_SECTIONS, Settings
from reporter.workspace import Workspace

NEW_DATA, REVISED_DATA = N_("new data"), N_("revised data")
SETTINGS, OVERRIDE, SOFTWARE = N_("changed settings"), N_("override"), N_("software")
RULES = N_("changed rules")


@dataclass(frozen=True)
class Change:
    period: str
    model: str
    bank: str
    before: str
    after: str
    causes: list[str]


@dataclass(frozen=True)
class Comparison:
    before: str
    after: str
    levels: list[Change]
    """From the earlier edition's own month to the later one's."""
    history: list[Change]
    """Earlier months that both show, and show differently."""
    tables: list[TableChange]
    settings: dict[str, list[Any]]
    """By dotted name: before, and after."""
    other: list[str]
    """Which of comments, overrides, templates, rules and software differ."""


def compare_editions(
    workspace: Workspace, before: Manifest, after: Manifest, progress: Progress
) -> Comparison:
    """``before`` must not be of a later month."""
    store = Store(workspace)
    old, new = (load_snapshot(store, manifest.snapshot) for manifest in (before, after))
    steps = list(_steps(old, new, before, after))
    stages = [(old.period, issued_levels(store, before))]
    for cause, snapshot in steps[:-1]:
        progress(N_("Trying the %(cause)s alone") % {"cause": cause})
        analysis = analyse_snapshot(snapshot, workspace.cache, progress)
        stages.append((snapshot.period, summary_levels(analysis)))
    stages.append((new.period, issued_levels(store, after)))
    causes = [cause for cause, _ in steps] or [SOFTWARE]
    own_month = [rows[rows["period"] == month].assign(period=new.period) for month, rows in stages]
    history = [r[(r["period"] <= old.period) & (r["period"] < new.period)] for _, r in stages]
    was, now = (dict(_flat(content_of(snapshot.settings))) for snapshot in (old, new))
    parts = ("comments", "overrides", "templates")
    return Comparison(
        before=_name(before),
        after=_name(after),
        levels=_explained(own_month, causes),
        history=_explained(history, causes),
        tables=table_changes(old.dataset, new.dataset),
        settings={k: [was.get(k), now.get(k)] for k in was | now if was.get(k) != now.get(k)},
        other=[part for part in parts if before.identity[part] != after.identity[part]]
        + [RULES] * (old.rules != new.rules)
        + [SOFTWARE] * (before.versions != after.versions),
    )


def _steps(
    old: Snapshot, new: Snapshot, before: Manifest, after: Manifest
) -> Iterator[tuple[str, Snapshot]]:
    """The steps that change anything. Those between the two editions run today's code."""
    today = analysis_version()
    revised = revised_only(old.dataset, new.dataset.until(old.period))
    steps, reached = [], old
    for cause, fields in (
        (REVISED_DATA, {"dataset": revised}),
        (NEW_DATA, {"dataset": new.dataset, "period": new.period, "told": new.told}),
        (RULES, {"settings": _under_later_rules(old, new)}),
        (SETTINGS, {"settings": new.settings}),
        (OVERRIDE, {"overrides": new.overrides}),
    ):
        following = replace(reached, **fields)
        if _basis(following) != _basis(reached):
            steps.append((cause, following))
        reached = following
    then, later = before.versions["analysis"], after.versions["analysis"]
    reruns = len(steps) > 1 or (len(steps) == 1 and then != later)
    if reruns and then != today:
        yield SOFTWARE, old
    yield from steps
    if reruns and later != today:
        yield SOFTWARE, new


def _under_later_rules(old: Snapshot, new: Snapshot) -> Settings:
    """The old settings, with each default that a release changed and the unit left alone."""
    was, now, today = map(content_of, (old.settings, new.settings, Settings()))
    old_defaults, new_defaults = earlier_values(old.rules), earlier_values(new.rules)
    for name in old_defaults | new_defaults:
        defaults = [own.get(name, value_at(today, name)) for own in (old_defaults, new_defaults)]
        if [value_at(was, name), value_at(now, name)] == defaults:
            was = with_value(was, name, defaults[1])
    try:
        return Settings.model_validate(was)
    except ValidationError:
        # The new defaults contradict a setting that the unit has since changed: they go together.
        return new.settings


def _basis(snapshot: Snapshot) -> tuple[object, ...]:
    settings = snapshot.settings.model_dump(include=set(ANALYSIS_SECTIONS))
    return snapshot.period, snapshot.data_hash, settings, snapshot.overrides


def _explained(stages: list[pd.DataFrame], causes: list[str]) -> list[Change]:
    changed = changed_levels(stages[0], stages[-1])
    paths = [changed[KEYS].merge(rows, how="left")["level"].fillna("no_data") for rows in stages]
    changes = []
    for row, *path in zip(changed.itertuples(index=False), *paths, strict=True):
        moved = [cause for n, cause in enumerate(causes) if path[n] != path[n + 1]]
        changes.append(Change(**row._asdict(), causes=list(dict.fromkeys(moved))))
    return changes


def _flat(settings: Mapping[str, Any], prefix: str = "") -> Iterator[tuple[str, Any]]:
    for name, value in settings.items():
        if isinstance(value, dict):
            yield from _flat(value, f"{prefix}{name}.")
        else:
            yield f"{prefix}{name}", value


def _name(manifest: Manifest) -> str:
    return f"{manifest.period}/{'what-if' if manifest.what_if else f'r{manifest.revision}'}"
