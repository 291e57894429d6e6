"""How far the schedule has come with each month."""

from dataclasses import dataclass
from typing import Literal

from reporter.archive.formats import json_digest
from reporter.messages import N_
from reporter.service.calendar import last_due, months_between
from reporter.service.context import Context

State = Literal["waiting", "failed", "skipped", "made", "done"]
NO_FIGURES = N_("data/ has no dated figures.")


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


def known_periods(context: Context) -> dict[str, Period]:
    rows = context.ledger.rows("SELECT * FROM periods ORDER BY period")
    return {row["period"]: Period(**row) for row in rows}


def save_period(context: Context, period: Period) -> None:
    with context.ledger.writing() as db:
        db.execute("REPLACE INTO periods VALUES (?, ?, ?, ?, ?)", tuple(vars(period).values()))


def first_period(context: Context) -> str:
    schedule = context.settings.schedule
    return schedule.first_period or started(context) or last_due(schedule, context.now())


def started(context: Context) -> str:
    """Where the scheduler's first pass began, or ""."""
    return context.ledger.fact("started") or context.ledger.fact(_start_fact(context))


def note_start(context: Context) -> None:
    if not started(context):
        context.ledger.set_fact(_start_fact(context), first_period(context))


def _start_fact(context: Context) -> str:
    """A trial with the clock set back must not make the real service mail the years between."""
    return "started_with_set_clock" if context.fixed_time else "started"


def due_periods(context: Context) -> list[str]:
    """Every month of the schedule whose time has come, done or not."""
    return months_between(first_period(context), last_due(context.settings.schedule, context.now()))


def inputs_stamp(context: Context) -> str:
    """Changes when an input file, a template or a setting does; far cheaper than reading them."""
    files = []
    folders = (context.workspace.data, context.workspace.templates)
    for path in sorted(path for folder in folders for path in folder.rglob("*")):
        try:
            found = path.stat()
        except FileNotFoundError:
            continue  # A dangling link, or a file that was being replaced.
        files.append((str(path), found.st_size, found.st_mtime_ns, found.st_ctime_ns))
    return json_digest([files, context.settings.model_dump(mode="json")])
