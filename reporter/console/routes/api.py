"""The JSON API, for other schedulers. Its fields are promised, so each is named here."""

from typing import Any

from flask import Blueprint, Response, request, url_for
from flask.typing import ResponseReturnValue

from reporter.archive.editions import Edition, find_edition, list_editions
from reporter.console import downloads
from reporter.console.access import needs
from reporter.console.current import context, new_key, or_404
from reporter.errors import RefusedError
from reporter.messages import N_
from reporter.service import jobs
from reporter.service.accounts import ANALYST, VIEWER
from reporter.service.holds import hold_on

routes = Blueprint("api", __name__, url_prefix="/api/v1")
_EDITION = "period revision state level provisional made_at made_by reason approved_at approved_by"
_JOB = "id kind state progress result error asked_at finished_at"


@routes.get("/editions")
@needs(VIEWER)
def editions() -> ResponseReturnValue:
    listed = list_editions(context().ledger, request.args.get("period", ""))
    return {"editions": [_edition(edition) for edition in listed]}


@routes.get("/editions/<month:period>")
@routes.get("/editions/<month:period>/r<int:revision>")
@needs(VIEWER)
def edition(period: str, revision: int | None = None) -> ResponseReturnValue:
    entry = or_404(find_edition, context().ledger, period, revision)
    manifest = entry.files.manifest()
    files = {
        name: {"sha256": sha256, "url": url_for("api.file", name=str(entry), file=name)}
        for name, sha256 in manifest.outputs.items()
    }
    levels = {name: model["level"] for name, model in manifest.models.items()}
    return _edition(entry) | {"simulated": manifest.simulated, "models": levels, "files": files}


@routes.get("/editions/<edition:name>/files/<path:file>")
@needs(VIEWER)
def file(name: str, file: str) -> Response:
    return downloads.output_file(name, file)


@routes.post("/editions/<month:period>/regenerate")
@needs(ANALYST)
def regenerate(period: str) -> ResponseReturnValue:
    body = request.get_json()
    if not isinstance(body, dict) or set(body) != {"reason"} or not isinstance(body["reason"], str):
        raise RefusedError(N_('The body must be {"reason": "why"}.'))
    key = f"api:{context().who}:{request.headers.get('Idempotency-Key') or new_key()}"
    job = jobs.submit(context(), key, "regenerate", {"period": period, "reason": body["reason"]})
    return _job(job), 202, {"Location": url_for("api.job", number=job.id)}


@routes.get("/jobs/<int:number>")
@needs(VIEWER)
def job(number: int) -> ResponseReturnValue:
    return _job(or_404(jobs.find_job, context(), number))


def _edition(entry: Edition) -> dict[str, Any]:
    url = url_for("api.edition", period=entry.period, revision=entry.revision)
    hold = hold_on(context(), entry)
    more = {"url": url, "held": hold.lines() if hold else []}
    return {name: getattr(entry, name) for name in _EDITION.split()} | more


def _job(job: jobs.Job) -> dict[str, Any]:
    url = url_for("api.job", number=job.id)
    return {name: getattr(job, name) for name in _JOB.split()} | {"url": url}
