"""A what-if's answer: which banks run short, when and by how much, against its edition."""

from dataclasses import dataclass

from reporter.analysis.rows import Row, Rows
from reporter.analysis.stress_test.declaration import MODEL
from reporter.archive.stored_edition import StoredEdition
from reporter.console.heatmap import level_at
from reporter.messages import Message
from reporter.service.what_if import WhatIf


@dataclass(frozen=True)
class Shortfall:
    """Of one bank, over all its currencies."""

    first: str
    """The first time bucket in which it is short."""
    month: float
    largest: float


@dataclass(frozen=True)
class Outcome:
    scenario: str
    before: Row | None
    after: Row
    """The scenario's row of ``stress_scenarios``."""
    banks: list[tuple[str, Shortfall | None, Shortfall | None]]
    """Each that is short before or after; the largest shortfall first."""


def why_untested(edition: StoredEdition) -> Message | None:
    result = edition.analysis.results[MODEL.name]
    if result.status != "ok":
        return result.reason or Message(MODEL.needs)
    tested = Rows(edition.table("stress_scenarios")).above("banks", 0)
    return None if tested else Message(level_at(edition, edition.period, MODEL.name)["note"])


def outcomes(what_if: WhatIf, before: StoredEdition | None, after: StoredEdition) -> list[Outcome]:
    """Of the scenarios that it changes; if it changes none, of those that set levels."""
    scenarios = Rows(after.table("stress_scenarios")).above("banks", 0)
    earlier = Rows(before.table("stress_scenarios") if before else ()).above("banks", 0)
    changed = list(what_if.changes[MODEL.name].get("scenarios", ()))
    found = []
    for row in scenarios.where(scenario=changed) or scenarios.where(sets_level=True):
        name = row["scenario"]
        old, new = _shortfalls(before, name) if before else {}, _shortfalls(after, name)
        banks = [(bank, old.get(bank), new.get(bank)) for bank in new | old]
        found.append(Outcome(name, earlier.where(scenario=name).first, row, banks))
    return found


def _shortfalls(edition: StoredEdition, scenario: str) -> dict[str, Shortfall]:
    ladder = Rows(edition.table("stress_test")).where(scenario=scenario)
    short = ladder.above("shortfall", 0).total(["bank", "bucket"], "shortfall")
    steps: dict[str, dict[str, float]] = {}
    for row in short.in_order("bucket", ladder.unique("bucket")):
        steps.setdefault(row["bank"], {})[row["bucket"]] = row["shortfall"]
    found = {
        bank: Shortfall(next(iter(own)), own.get("1m", 0), max(own.values()))
        for bank, own in steps.items()
    }
    return dict(sorted(found.items(), key=lambda item: (-item[1].month, -item[1].largest)))
