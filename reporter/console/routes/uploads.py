"""An upload: saying how to read it, seeing its effect, accepting it, and withdrawing it later."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager

from flask import Blueprint, g, redirect, render_template, request, url_for
from flask.typing import ResponseReturnValue
from pydantic import ValidationError

from reporter.archive.formats import json_digest
from reporter.console import reading
from reporter.console.access import needs
from reporter.console.current import console, context, notify, or_404, refused, worked
from reporter.console.routes import data
from reporter.errors import RefusedError
from reporter.intake.guessing import meanings
from reporter.intake.schema import TABLES
from reporter.messages import N_
from reporter.service import uploads
from reporter.service.accounts import ANALYST
from reporter.service.choices import CHOOSING, NOT_ALLOWED
from reporter.service.periods import inputs_stamp
from reporter.settings.intake import Source

routes = Blueprint("uploads", __name__, url_prefix="/data")
routes.add_app_template_global(meanings)
routes.add_app_template_global(lambda table: TABLES[table].numbers, "figures_of")
DATA_CHANGED = N_("The data or the settings changed while you were looking. Check it again.")
UNREAD = N_("This file cannot be accepted as it stands.")
FIELDS = "table sheet block unit as_of date date_order decimal bank currency series"
COLUMN, LEFT_OUT = "column:", "-"
Summarise = Callable[..., reading.UploadSummary]


@routes.post("/uploads")
@needs(ANALYST, takes_file=True)
def receive() -> ResponseReturnValue:
    files = [(file.filename or "", file.stream) for file in request.files.getlist("file")]
    try:
        if not files:
            raise RefusedError(N_("Choose a file first."))
        received = uploads.receive(context(), files, console().settings.waiting_uploads)
    except RefusedError as error:
        return refused(error, data.show)
    return redirect(url_for("uploads.preview", key=received[0].key), 303)


@routes.get("/uploads/<key>")
@needs(ANALYST)
def preview(key: str) -> str:
    upload = or_404(uploads.find_upload, context(), key)
    choice, others = upload.choice(), [u for u in uploads.waiting(context()) if u != upload]
    effect = _effect(reading.summarise_upload, upload.path, choice)
    return render_template("upload.html", upload=upload, others=others, chosen=choice, **effect)


@routes.post("/uploads/<key>/choose")
@needs(ANALYST)
def choose(key: str) -> ResponseReturnValue:
    try:
        uploads.choose(context(), key, None if "reset" in request.form else _typed_source())
    except RefusedError as error:
        return refused(error, lambda: preview(key))
    return redirect(url_for("uploads.preview", key=key), 303)


@routes.post("/uploads/<key>/accept")
@needs(ANALYST)
def accept(key: str) -> ResponseReturnValue:
    """What is accepted is what was shown, against the data as they then were."""
    with _alone():
        try:
            upload = uploads.find_upload(context(), key)
        except RefusedError:
            notify(uploads.GONE)  # The second half of a double click.
            return _next_upload()
        summary = _as_shown(reading.summarise_upload, upload.path, upload.choice())
        if summary is None or not summary.preview.acceptable:
            return refused(RefusedError(UNREAD if summary else DATA_CHANGED), lambda: preview(key))
        name = uploads.accept(context(), upload, summary.proposal.mapping)
    notify(N_("Accepted as %(file)s. The next edition or revision will use it."), file=name)
    return _next_upload()


@routes.post("/uploads/<key>/discard")
@needs(ANALYST)
def discard(key: str) -> ResponseReturnValue:
    with _alone():
        for upload in uploads.waiting(context()):
            if upload.key == key:
                uploads.discard(upload)
                notify(N_("The upload is discarded."))
    return _next_upload()


@routes.get("/accepted/<int:number>")
@needs(ANALYST)
def preview_withdrawal(number: int) -> str:
    upload = or_404(uploads.find_accepted, context(), number)
    effect = _effect(reading.summarise_withdrawal, upload.file)
    return render_template("withdraw.html", upload=upload, **effect)


@routes.post("/accepted/<int:number>/withdraw")
@needs(ANALYST)
def withdraw(number: int) -> ResponseReturnValue:
    with _alone():
        upload = or_404(uploads.find_accepted, context(), number)
        try:
            # A file that stops the reader has no preview, and most needs withdrawing.
            if request.form["stamp"] != _stamp(upload.file):
                raise RefusedError(DATA_CHANGED)
            uploads.withdraw(context(), upload, request.form["reason"])
        except RefusedError as error:
            return refused(error, lambda: preview_withdrawal(number))
    text = N_("%(file)s is withdrawn. Editions stay as they were, until you regenerate them.")
    notify(text, file=upload.file.file)
    return redirect(url_for("data.show"), 303)


@contextmanager
def _alone() -> Iterator[None]:
    with context().lock(CHOOSING):
        g.pop("context")  # Whoever held the lock may have changed the settings.
        yield


def _stamp(*subject: object) -> str:
    return json_digest([inputs_stamp(context()), *map(str, subject)])


def _effect(work: Summarise, *subject: object) -> dict[str, object]:
    stamp = _stamp(*subject)
    summary, failure = worked(stamp, work, *subject)
    return {"summary": summary, "failure": failure, "stamp": stamp}


def _as_shown(work: Summarise, *subject: object) -> reading.UploadSummary | None:
    if request.form["stamp"] != (stamp := _stamp(*subject)):
        return None
    return console().reader.result(stamp, work, context(), *subject)


def _next_upload() -> ResponseReturnValue:
    keys = [upload.key for upload in uploads.waiting(context())]
    return redirect(url_for("uploads.preview", key=keys[0]) if keys else url_for("data.show"), 303)


def _typed_source() -> Source:
    """What was chosen within one table, sheet or block is dropped when another is chosen."""
    form = request.form
    typed = {name: text for name in FIELDS.split() if (text := form.get(name, "").strip())}
    moved = {n for n in ("table", "sheet", "block") if form.get(n, "") != form.get(f"was_{n}", "")}
    if "sheet" in moved:
        typed.pop("block", "")
    if "table" in moved:
        typed.pop("series", "")
    columns = {
        name.removeprefix(COLUMN): "" if meaning == LEFT_OUT else meaning
        for name, meaning in form.items()
        if name.startswith(COLUMN) and meaning and not moved
    }
    given = {"file": "*", "other_columns": "other_columns" in form, **typed}
    try:
        source = Source.model_validate(given | ({"columns": columns} if columns else {}))
    except ValidationError as error:
        raise RefusedError(NOT_ALLOWED, name=error.errors()[0]["loc"][0]) from error
    if not source.table:
        raise RefusedError(N_("Choose the input table."))
    if not {source.series, *columns.values()} <= {"", *meanings(source.table)}:
        raise RefusedError(NOT_ALLOWED, name="columns")
    return source
