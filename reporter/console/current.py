"""What a request can reach: the service, the user’s context, and the reader's language."""

import re
import secrets
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any, TypeVar

from flask import abort, current_app, flash, g, redirect, request, url_for
from flask.typing import ResponseReturnValue

from reporter.archive.cache import Cache
from reporter.archive.editions import list_editions
from reporter.archive.store import Store
from reporter.archive.stored_edition import StoredEdition
from reporter.console.reading import Reader
from reporter.console.service_words import in_browser
from reporter.console.throttle import Throttle
from reporter.errors import MessageError, RefusedError
from reporter.messages import Message
from reporter.service import jobs
from reporter.service.accounts import User
from reporter.service.context import Context
from reporter.service.daemon import Service
from reporter.service.history import edition_files
from reporter.settings.console import ConsoleSettings
from reporter.workspace import MONTH

EDITION_NAME = f"(?:{MONTH}/r[1-9][0-9]{{0,5}}|what-if/{MONTH}-[0-9a-f]+)"
Found = TypeVar("Found")


@dataclass
class Console:
    service: Service
    settings: ConsoleSettings
    """As they were at the start."""
    throttle: Throttle
    first_user: User
    """The user that the first-run link logs in."""
    first_secret: str
    """Blank unless the service started with no users."""
    actions_at_start: int
    """The length of the ledger's log."""
    editions: Cache = field(default_factory=lambda: Cache(3))
    """The latest, and two that are being compared."""
    reader: Reader = field(default_factory=Reader)


def console() -> Console:
    state: Console = current_app.extensions["console"]
    return state


def context() -> Context:
    if "context" not in g:
        g.context = console().service.context(g.user.name)
    current: Context = g.context
    return current


def notify(text: str, **values: str | int) -> None:
    """Shown at the top of the next page."""
    flash(g.language.say(Message(text, values)))


def explain(error: MessageError) -> str:
    """In the reader's language. The API always answers in English."""
    return str(error) if request.blueprint == "api" else in_browser(g.language, error.message)


def worked(stamp: str, work: Callable[..., Found], *arguments: object) -> tuple[Found | None, str]:
    """The result of slow work, or why it failed; neither until it is ready."""
    try:
        return console().reader.result(stamp, work, context(), *arguments), ""
    except MessageError as error:
        return None, explain(error)


def or_404(find: Callable[..., Found], *arguments: object) -> Found:
    """Call ``find``, and answer 404 if it refuses."""
    try:
        return find(*arguments)
    except RefusedError as error:
        abort(404, explain(error))


def refused(error: RefusedError, page: Callable[[], str]) -> ResponseReturnValue:
    """The form's own page again, with the cause and with all that was typed."""
    g.refusal = explain(error)
    return page(), 422


def latest_name() -> str:
    """Of the latest month's latest revision; blank before the first edition."""
    editions = list_editions(context().ledger)
    return str(editions[-1]) if editions else ""


def stored_edition(name: str) -> StoredEdition:
    """``name`` is "2024-06/r2", or a what-if's."""
    if not re.fullmatch(EDITION_NAME, name):
        abort(404)
    files, store = or_404(edition_files, context(), name), Store(context().workspace)
    return console().editions.get((name, files.seal), lambda: StoredEdition(name, files, store))


def new_key() -> str:
    """Each showing of a form has its own, so that sending it twice makes one job."""
    return secrets.token_urlsafe(16)


def queued(kind: str, **arguments: Any) -> ResponseReturnValue:
    job = jobs.submit(context(), request.form["key"], kind, arguments)
    return redirect(url_for("jobs.show", number=job.id), 303)
