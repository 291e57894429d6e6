"""How far the schedule has come with each month."""

from dataclasses import dataclass
from typing import Literal

from reporter.archive.formats import json_digest
from reporter.service.calendar import last_due, months_between
from reporter.service.desk import Desk

State = Literal["waiting", "failed", "skipped", "made", "done"]


@dataclass(frozen=True)
class Period:
    period: str
    state: State
    """``made`` becomes ``done`` once the scheduler has sent it, or left it to a person."""
    detail: str = ""
    stamp: str = ""
    until: str = ""
    """While the inputs keep their ``stamp``, it is not looked at again before this time."""

    @property
    def has_edition(self) -> bool:
        return self.state in ("made", "done")


def known_periods(desk: Desk) -> dict[str, Period]:
    rows = desk.ledger.rows("SELECT * FROM periods ORDER BY period")
    return {row["period"]: Period(**row) for row in rows}


def save_period(desk: Desk, period: Period) -> None:
    with desk.ledger.writing() as db:
        db.execute("REPLACE INTO periods VALUES (?, ?, ?, ?, ?)", tuple(vars(period).values()))


def first_period(desk: Desk) -> str:
    schedule = desk.settings.schedule
    return schedule.first_period or started(desk) or last_due(schedule, desk.now())


def started(desk: Desk) -> str:
    """Where the scheduler's first pass began, or ""."""
    return desk.ledger.fact("started") or desk.ledger.fact(_start_fact(desk))


def note_start(desk: Desk) -> None:
    if not started(desk):
        desk.ledger.set_fact(_start_fact(desk), first_period(desk))


def _start_fact(desk: Desk) -> str:
    """A trial with the clock set back must not make the real service mail the years between."""
    return "started_with_set_clock" if desk.fixed_time else "started"


def due_periods(desk: Desk) -> list[str]:
    """Every month of the schedule whose time has come, done or not."""
    return months_between(first_period(desk), last_due(desk.settings.schedule, desk.now()))


def inputs_stamp(desk: Desk) -> str:
    """Changes when an input file, a template or a setting does; far cheaper than reading them."""
    files = []
    for path in sorted([*desk.workspace.data.rglob("*"), *desk.workspace.templates.rglob("*")]):
        try:
            found = path.stat()
        except FileNotFoundError:
            continue  # A dangling link, or a file that was being replaced.
        files.append((str(path), found.st_size, found.st_mtime_ns, found.st_ctime_ns))
    return json_digest([files, desk.settings.model_dump(mode="json")])
