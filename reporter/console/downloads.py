"""Handing out an edition's files, exactly as they were issued."""

import io
from pathlib import Path, PurePosixPath
from typing import IO

from flask import Response, abort, send_file

from reporter.console.current import context, or_404
from reporter.intake.files import file_digest
from reporter.messages import N_
from reporter.service.history import edition_files

# Not the system's table of types, which differs from one machine to the next.
_TYPES = {
    ".pdf": "application/pdf",
    ".xlsx": "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
    ".csv": "text/csv",
    ".json": "application/json",
    ".txt": "text/plain",
    ".html": "text/html",
}
# What may be shown in a frame. A mail's HTML comes from a template that users can replace.
_FRAMED = "default-src 'none'; style-src 'unsafe-inline'; frame-ancestors 'self'; "
_POLICIES = {".pdf": f"{_FRAMED}object-src 'self'", ".html": f"{_FRAMED}sandbox"}
CHANGED = N_("This input file has been changed or removed since the edition was made.")


def output_file(edition: str, name: str, inline: bool = False) -> Response:
    """Only a name in the manifest is ever opened."""
    content = or_404(or_404(edition_files, context(), edition).read, name)
    path = PurePosixPath(name)
    inline = inline and path.suffix in _POLICIES
    # Files of two revisions or audiences must not be mistaken for each other once saved.
    prefix = "-".join([edition.replace("/", "-"), *path.parent.parts])
    response = download(io.BytesIO(content), f"{prefix}-{path.name}", inline)
    if inline:
        response.headers["Content-Security-Policy"] = _POLICIES[path.suffix]
    return response


def input_file(edition: str, name: str) -> Response:
    """Only a name in the manifest, and only while it has the content that the edition read."""
    inputs = or_404(edition_files, context(), edition).manifest().inputs
    if name not in inputs:
        abort(404)
    path = context().workspace.root / name
    try:
        same = file_digest(path) == inputs[name]
    except OSError:
        same = False
    if not same:
        abort(410, CHANGED)
    return download(path, path.name)


def download(file: Path | IO[bytes], name: str, inline: bool = False) -> Response:
    kind = _TYPES.get(PurePosixPath(name).suffix, "application/octet-stream")
    response = send_file(file, kind, as_attachment=not inline, download_name=name)
    response.headers["Cache-Control"] = "no-store"
    return response
