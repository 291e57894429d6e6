"""Watching a queued job, and what came of it."""

from flask import Blueprint, g, redirect, render_template, url_for
from flask.typing import ResponseReturnValue

from reporter.archive.editions import list_editions
from reporter.console.access import needs
from reporter.console.current import context, explain, or_404
from reporter.console.routes.compare import difference
from reporter.console.service_words import in_browser
from reporter.errors import FailedError
from reporter.messages import N_
from reporter.service.accounts import VIEWER
from reporter.service.history import edition_files
from reporter.service.jobs import Job, error_text, find_job, list_jobs

routes = Blueprint("jobs", __name__)
TITLES = {
    "run": N_("Making an edition"),
    "regenerate": N_("Regeneration"),
    "what_if": N_("What-if"),
    "compare": N_("Comparison"),
    "reproduce": N_("Reproduction"),
    "send": N_("Sending"),
    "retry": N_("Retry of a delivery"),
    "fetch": N_("Fetching from the databases"),
}


@routes.app_template_global()
def job_title(job: Job | str) -> str:
    """Of a job, or of its kind as the log has it."""
    return TITLES.get(job, job) if isinstance(job, str) else TITLES[job.kind]


@routes.get("/jobs/<int:number>")
@needs(VIEWER)
def show(number: int) -> ResponseReturnValue:
    job = or_404(find_job, context(), number)
    if job.kind == "compare" and job.state == "done":
        return redirect(url_for("compare.show", **job.arguments), 303)
    if job.kind == "fetch" and job.state == "done":
        return redirect(url_for("data.show", _anchor="databases"), 303)
    made, earlier = _made(job)
    try:
        changes, damage = difference(earlier, made) if earlier else None, ""
    except FailedError as error:
        # Damage to the earlier revision is a usual reason for making this one.
        changes, damage = None, explain(error)
    ahead = [other for other in list_jobs(context(), unfinished=True) if other.id < job.id]
    return render_template(
        "job.html",
        job=job,
        error=in_browser(g.language, error_text(context(), job, g.language.code)),
        ahead=len(ahead),
        made=made,
        warnings=edition_files(context(), made).manifest().failures() if made else [],
        difference=changes,
        damage=damage,
    )


def _made(job: Job) -> tuple[str, str]:
    """The names of what it made, and of the month's revision to compare that with."""
    if job.state != "done" or job.kind not in ("run", "regenerate", "what_if"):
        return "", ""
    result = job.result
    editions = list_editions(context().ledger, result["period"])
    if job.kind == "what_if":
        made = result["name"]
        earlier = [e for e in editions if result.get("revision") in (None, e.revision)]
    else:
        made = f"{result['period']}/r{result['revision']}"
        earlier = [edition for edition in editions if edition.revision < result["revision"]]
    return made, str(earlier[-1]) if earlier else ""
