"""A month under other settings: watermarked, kept apart from the editions, and never sent."""

import json
import shutil
import uuid
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import tomli_w

from reporter.archive.formats import digest
from reporter.archive.ledger import record
from reporter.errors import RefusedError
from reporter.service.desk import Desk, checked_reason
from reporter.service.history import WHAT_IF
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


def list_what_ifs(desk: Desk) -> list[WhatIf]:
    """Oldest first."""
    rows = desk.ledger.rows(
        "SELECT name, period, level, made_at, made_by, reason, changes FROM what_ifs ORDER BY rowid"
    )
    return [WhatIf(**dict(row) | {"changes": json.loads(row["changes"])}) for row in rows]


def what_if_settings(settings: Settings, changes: Mapping[str, Any]) -> Settings:
    """``changes`` is shaped like the settings file, and holds only the models' sections."""
    if not isinstance(changes, Mapping) or not changes or set(changes) - set(ANALYSIS_SECTIONS):
        raise RefusedError(f"A what-if changes settings of {', '.join(ANALYSIS_SECTIONS)}.")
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
        raise RefusedError(f"The what-if: {error}.") from error
    if changed.data.simulated != settings.data.simulated:
        raise RefusedError("A what-if cannot change whether the data are simulated.")
    return settings.model_copy(update={name: getattr(changed, name) for name in ANALYSIS_SECTIONS})


def make_what_if(
    desk: Desk, period: str, changes: Mapping[str, Any], reason: str, request: str | None = None
) -> WhatIf:
    """From today's data, for the full audience. The same ``request`` never makes a second."""
    from reporter.archive.build import build_edition
    from reporter.service import making

    period, reason = checked_period(period), checked_reason(reason)
    desk = replace(desk, settings=what_if_settings(desk.settings, changes))
    name = f"{WHAT_IF}/{period}-{digest((request or uuid.uuid4().hex).encode())[:10]}"
    with making.making(desk), making.building(desk) as built:
        if name not in (made.name for made in list_what_ifs(desk)):
            snapshot = making.todays_snapshot(desk, period)
            own = tuple(copy for copy in snapshot.copies if copy[0] == "full")
            manifest = build_edition(
                desk.workspace,
                replace(snapshot, copies=own),
                built,
                desk.progress,
                revision=0,
                reason=reason,
                what_if=True,
            )
            folder = desk.workspace.outputs / name
            folder.parent.mkdir(exist_ok=True)
            if folder.exists():
                shutil.rmtree(folder)  # Left by a crash, and never recorded.
            built.rename(folder)
            facts = (name, period, digest(manifest.to_bytes()), manifest.level, desk.actor.stamp())
            with desk.ledger.writing() as db:
                row = (*facts, desk.who, reason, json.dumps(changes))
                db.execute("INSERT INTO what_ifs VALUES (?, ?, ?, ?, ?, ?, ?, ?)", row)
                record(db, desk.actor, "made what-if", period, why=reason, detail=name)
    return next(made for made in list_what_ifs(desk) if made.name == name)


def _merged(base: Mapping[str, Any], changes: Mapping[str, Any]) -> dict[str, Any]:
    merged = dict(base)
    for name, value in changes.items():
        nested = isinstance(value, Mapping) and isinstance(base.get(name), Mapping)
        merged[name] = _merged(base[name], value) if nested else value
    return merged
