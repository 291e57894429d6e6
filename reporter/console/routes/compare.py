"""Any two editions side by side. The levels come at once; their causes take a job."""

from dataclasses import dataclass
from typing import Any

from flask import Blueprint, render_template, request
from flask.typing import ResponseReturnValue

from reporter.analysis.rows import Rows
from reporter.archive.editions import list_editions
from reporter.archive.levels import changed_levels
from reporter.archive.levels import summary_levels as summary
from reporter.archive.stored_edition import StoredEdition
from reporter.console import shortfalls
from reporter.console.access import needs
from reporter.console.current import context, queued, stored_edition
from reporter.service.accounts import ANALYST, VIEWER
from reporter.service.jobs import list_jobs
from reporter.service.what_if import list_what_ifs

routes = Blueprint("compare", __name__)


@dataclass(frozen=True)
class Difference:
    before: StoredEdition
    after: StoredEdition
    levels: Rows
    """From the earlier edition's own month to the later one's."""
    history: Rows
    """Earlier months that both show, and show differently."""
    explained: dict[str, Any] | None
    """The service's comparison, if a job has made it."""
    causes: dict[tuple[str, str, str], list[str]]


@routes.app_template_global()
def stress_answer(name: str, before: StoredEdition | None) -> dict[str, Any] | None:
    """For a what-if that changes the stress test."""
    made = next((one for one in list_what_ifs(context()) if one.name == name), None)
    if made is None or "stress_test" not in made.changes:
        return None
    edition = stored_edition(name)
    untested = shortfalls.why_untested(edition)
    outcomes = [] if untested else shortfalls.outcomes(made, before, edition)
    return {"edition": edition, "untested": untested, "outcomes": outcomes}


@routes.get("/compare")
@needs(VIEWER)
def show() -> str:
    editions, what_ifs = list_editions(context().ledger), list_what_ifs(context())
    return render_template(
        "compare.html",
        difference=difference(request.args["before"], request.args["after"]),
        editions=editions[::-1],
        what_ifs=what_ifs[::-1],
    )


@routes.post("/compare")
@needs(ANALYST)
def explain() -> ResponseReturnValue:
    names = {side: stored_edition(request.form[side]).name for side in ("before", "after")}
    return queued("compare", **names)


def difference(first: str, second: str) -> Difference:
    before, after = sorted(map(stored_edition, (first, second)), key=lambda edition: edition.period)

    def changes() -> tuple[Rows, Rows]:
        old, new = summary(before.analysis), summary(after.analysis)
        own = [
            rows[rows["period"] == edition.period].assign(period=after.period)
            for rows, edition in ((old, before), (new, after))
        ]
        shared = [
            rows[(rows["period"] <= before.period) & (rows["period"] < after.period)]
            for rows in (old, new)
        ]
        return Rows(changed_levels(*own)), Rows(changed_levels(*shared))

    asked = {"before": before.name, "after": after.name}
    done = [job.result for job in list_jobs(context()) if job.arguments == asked and job.result]
    causes = {
        (change["period"], change["model"], change["bank"]): change["causes"]
        for result in done[-1:]
        for change in (*result["levels"], *result["history"])
    }
    levels, history = after.cache.get(("changes", before.name), changes)
    return Difference(before, after, levels, history, done[-1] if done else None, causes)
