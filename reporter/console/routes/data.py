"""Data: how far each table reaches; and uploading a file, seeing its effect, and accepting it."""

import re

from flask import Blueprint, g, redirect, render_template, request, url_for
from flask.typing import ResponseReturnValue

from reporter.analysis.rows import Rows
from reporter.console import reading
from reporter.console.access import needs
from reporter.console.current import console, context, explain, notify, or_404, refused
from reporter.errors import MessageError, RefusedError
from reporter.intake.faults import KINDS
from reporter.intake.listing import shown
from reporter.messages import N_
from reporter.service import uploads
from reporter.service.accounts import ANALYST, VIEWER
from reporter.service.periods import inputs_stamp

routes = Blueprint("data", __name__)
routes.add_app_template_global(Rows, "rows")
routes.add_app_template_global(lambda kind: KINDS.get(kind, kind), "fault_title")
DATA_CHANGED = N_("The data or the settings changed while you were looking. Check it again.")
UNREAD = N_("This file cannot be accepted as it stands.")
RECENT_UPLOADS = 10


@routes.app_template_filter()
def exactly(value: object) -> str:
    """Every digit and no grouping, so that a misread decimal mark shows."""
    text = "–" if value is None else shown(value)
    mark = g.language.number(0.5, 1)[1]
    return text.replace(".", mark) if re.fullmatch(r"-?[0-9]+\.[0-9]+", text) else text


@routes.get("/data")
@needs(VIEWER)
def show() -> str:
    try:
        inventory = console().reader.result(inputs_stamp(context()), reading.inventory, context())
        failure = ""
    except MessageError as error:
        inventory, failure = None, explain(error)
    accepted = [action for action in context().ledger.actions() if action.action == "uploaded"]
    return render_template(
        "data.html",
        inventory=inventory,
        failure=failure,
        waiting=uploads.waiting(context()),
        accepted=accepted[::-1][:RECENT_UPLOADS],
        kinds=uploads.KINDS,
        upload_mb=console().settings.upload_mb,
    )


@routes.post("/data/uploads")
@needs(ANALYST, takes_file=True)
def receive() -> ResponseReturnValue:
    file, most = request.files["file"], console().settings.waiting_uploads
    try:
        upload = uploads.receive(context(), file.filename or "", file.stream, most)
    except RefusedError as error:
        return refused(error, show)
    return redirect(url_for("data.preview", key=upload.key), 303)


@routes.get("/data/uploads/<key>")
@needs(ANALYST)
def preview(key: str) -> str:
    upload, stamp = or_404(uploads.find_upload, context(), key), inputs_stamp(context())
    try:
        summary, failure = _summary(upload, stamp), ""
    except MessageError as error:
        summary, failure = None, explain(error)
    return render_template(
        "upload.html", upload=upload, summary=summary, failure=failure, stamp=stamp
    )


@routes.post("/data/uploads/<key>/accept")
@needs(ANALYST)
def accept(key: str) -> ResponseReturnValue:
    """What is accepted is what was shown, against the data as they then were."""
    with context().lock(uploads.UPLOADING):
        try:
            upload = uploads.find_upload(context(), key)
        except RefusedError:
            notify(uploads.GONE)  # The second half of a double click.
            return redirect(url_for("data.show"), 303)
        stamp = inputs_stamp(context())
        summary = _summary(upload, stamp) if request.form["stamp"] == stamp else None
        if summary is None or not summary.preview.acceptable:
            return refused(RefusedError(UNREAD if summary else DATA_CHANGED), lambda: preview(key))
        name = uploads.accept(context(), upload)
    notify(N_("Accepted as %(file)s. Regenerate a month to use it."), file=name)
    return redirect(url_for("data.show"), 303)


@routes.post("/data/uploads/<key>/discard")
@needs(ANALYST)
def discard(key: str) -> ResponseReturnValue:
    with context().lock(uploads.UPLOADING):
        for upload in uploads.waiting(context()):
            if upload.key == key:
                uploads.discard(upload)
                notify(N_("The upload is discarded."))
    return redirect(url_for("data.show"), 303)


def _summary(upload: uploads.Upload, stamp: str) -> reading.UploadSummary | None:
    return console().reader.result(stamp, reading.summarise_upload, context(), upload.path)
