"""Files that are made on request from a stored edition: Word, charts, a note, a scenario."""

import io
import zipfile
from collections.abc import Callable
from pathlib import PurePosixPath

from flask import Blueprint, abort, g, render_template, request
from flask.typing import ResponseReturnValue
from werkzeug.utils import secure_filename

from reporter.analysis.rows import Rows
from reporter.archive.stored_edition import StoredEdition
from reporter.console.access import needs
from reporter.console.current import stored_edition, worked
from reporter.console.downloads import download
from reporter.service.accounts import VIEWER
from reporter.service.context import Context
from reporter.service.exports import export_edition
from reporter.service.notes import bank_note
from reporter.service.what_if import scenario_pdf

routes = Blueprint("exports", __name__)
File = tuple[str, bytes]


@routes.get("/editions/<edition:name>/export/<any(docx, charts):kind>")
@needs(VIEWER)
def edition(name: str, kind: str) -> ResponseReturnValue:
    stored = stored_edition(name)
    copy = [request.args["audience"], request.args["language"]]
    if copy not in stored.manifest.copies:
        abort(404)
    return _once_made(stored, _exported, name, kind, *copy)


@routes.get("/editions/<edition:name>/bank/note")
@needs(VIEWER)
def note(name: str) -> ResponseReturnValue:
    stored, code = stored_edition(name), request.args["code"]
    if code not in stored.bank_names or stored.manifest.what_if:
        abort(404)
    return _once_made(stored, _note, code, stored.period, stored.manifest.revision, g.language.code)


@routes.get("/editions/<edition:name>/scenario")
@needs(VIEWER)
def scenario(name: str) -> ResponseReturnValue:
    stored, tried = stored_edition(name), request.args["scenario"]
    tested = Rows(stored.table("stress_scenarios")).where(scenario=tried).above("banks", 0)
    if not tested or not stored.manifest.what_if:
        abort(404)
    return _once_made(stored, _scenario, name, tried, g.language.code)


def _once_made(
    stored: StoredEdition, make: Callable[..., File], *arguments: object
) -> ResponseReturnValue:
    """It is made in another process, since an older edition's models may have to run again."""
    made, refusal = worked(stored.files.seal, make, *arguments)
    if made is None:
        return render_template("export.html", edition=stored, refusal=refusal, file="")
    file = secure_filename(f"{stored.name}-{made[0]}".replace("/", "-").replace(":", "-"))
    if "download" in request.args:
        return download(io.BytesIO(made[1]), file)
    return render_template("export.html", edition=stored, refusal="", file=file)


def _scenario(service: Context, name: str, scenario: str, language: str) -> File:
    return f"{scenario}-{language}.pdf", scenario_pdf(service, name, scenario, language)


def _exported(service: Context, name: str, kind: str, audience: str, language: str) -> File:
    files = export_edition(service, name, kind, audience, language)
    if kind == "docx":
        ((path, content),) = files.items()
        return f"{audience}-{PurePosixPath(path).name}", content
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED) as archive:
        for path, content in files.items():
            archive.writestr(path, content)
    return f"{audience}-charts-{language}.zip", packed.getvalue()


def _note(service: Context, bank: str, period: str, revision: int, language: str) -> File:
    return f"note-{bank}-{language}.pdf", bank_note(service, bank, period, revision, language)
