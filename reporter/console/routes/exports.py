"""Files that are made on request from a stored edition: Word, the charts, a bank's note."""

import io
import zipfile
from collections.abc import Callable
from pathlib import PurePosixPath

from flask import Blueprint, abort, g, render_template, request, send_file
from flask.typing import ResponseReturnValue
from werkzeug.utils import secure_filename

from reporter.archive.stored_edition import StoredEdition
from reporter.console.access import needs
from reporter.console.current import console, context, stored_edition
from reporter.errors import MessageError
from reporter.messages import Message
from reporter.service.accounts import VIEWER
from reporter.service.context import Context
from reporter.service.exports import export_edition
from reporter.service.notes import bank_note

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


def _once_made(
    stored: StoredEdition, make: Callable[..., File], *arguments: object
) -> ResponseReturnValue:
    """It is made in another process, since an older edition's models may have to run again."""
    made = console().reader.result(stored.files.seal, _attempt, context(), make, *arguments)
    if made is None or isinstance(made, Message):
        return render_template("export.html", edition=stored, refusal=made, file="")
    file = secure_filename(f"{stored.name}-{made[0]}".replace("/", "-").replace(":", "-"))
    if "download" in request.args:
        response = send_file(io.BytesIO(made[1]), "application/octet-stream", True, file)
        response.headers["Cache-Control"] = "no-store"
        return response
    return render_template("export.html", edition=stored, refusal=None, file=file)


def _attempt(service: Context, make: Callable[..., File], *arguments: object) -> File | Message:
    """A failure is returned: one that is raised is tried again whenever the page refreshes."""
    try:
        return make(service, *arguments)
    except MessageError as error:
        return error.message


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
