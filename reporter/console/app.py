"""Putting the console together: its routes, its headers and its error pages."""

import logging
import secrets
from importlib import import_module

from flask import Flask, Response, g, render_template, request
from flask.typing import ResponseReturnValue
from flask_wtf.csrf import CSRFError
from werkzeug.exceptions import HTTPException
from werkzeug.routing import BaseConverter

from reporter.archive.formats import digest
from reporter.console import access, wording
from reporter.console.current import EDITION_NAME, Console, console, explain
from reporter.console.routes.assets import style_hash
from reporter.console.throttle import Throttle
from reporter.errors import FailedError, MessageError, RefusedError
from reporter.messages import N_
from reporter.service import accounts
from reporter.service.daemon import Service
from reporter.workspace import MONTH, bundled

log = logging.getLogger(__name__)

ROUTES = """api assets banks compare daily data editions exports jobs login now regenerate review
    uploads"""
POLICY = (
    "default-src 'none'; style-src 'self' 'sha256-{styles}'; script-src 'self'; "
    "img-src 'self' data:; font-src 'self'; connect-src 'self'; frame-src 'self'; "
    "form-action 'self'; base-uri 'none'; frame-ancestors 'none'"
)
HEADERS = {
    "Cache-Control": "no-store",
    "Referrer-Policy": "same-origin",
    "X-Content-Type-Options": "nosniff",
    "Cross-Origin-Resource-Policy": "same-origin",
}
LARGEST_FORM = 200_000
STALE_FORM = N_("The form is from an earlier login. Go back, reload the page and try again.")


class _Month(BaseConverter):
    regex = MONTH


class _EditionName(BaseConverter):
    regex = EDITION_NAME
    part_isolating = False


def create_app(service: Service, operator: str) -> Flask:
    """``operator`` is the name under which the first-run link acts."""
    settings, context = service.settings.console, service.context(operator)
    if not context.ledger.fact("session_key"):
        context.ledger.set_fact("session_key", secrets.token_hex(32))
    actions = len(context.ledger.actions())
    app = Flask(__name__, static_folder=None, template_folder=bundled("templates", "console"))
    app.config.update(
        SECRET_KEY=context.ledger.fact("session_key"),
        # Cookies ignore the port, and one machine may serve several workspaces.
        SESSION_COOKIE_NAME=f"reporter-{digest(bytes(service.workspace.root))[:8]}",
        SESSION_COOKIE_SAMESITE="Lax",
        SESSION_COOKIE_SECURE=bool(settings.tls_proxy),
        PROVIDE_AUTOMATIC_OPTIONS=False,
        MAX_CONTENT_LENGTH=LARGEST_FORM,
        # A form lasts as long as its login: a comment may take hours.
        WTF_CSRF_TIME_LIMIT=None,
    )
    app.extensions["console"] = Console(
        service,
        settings,
        Throttle(settings.login_attempts, settings.lockout_minutes),
        accounts.User(operator, accounts.APPROVER),
        first_secret="" if accounts.list_users(context) else secrets.token_urlsafe(32),
        actions_at_start=actions,
    )
    app.url_map.converters |= {"month": _Month, "edition": _EditionName}
    wording.install(app)
    access.guard(app)
    for name in ROUTES.split():
        app.register_blueprint(import_module(f"reporter.console.routes.{name}").routes)
    app.after_request(_with_headers)
    app.register_error_handler(HTTPException, _error_page)
    app.register_error_handler(MessageError, _error_page)
    return app


def _with_headers(response: Response) -> Response:
    response.headers.setdefault("Content-Security-Policy", POLICY.format(styles=style_hash()))
    for name, value in HEADERS.items():
        response.headers.setdefault(name, value)
    if console().settings.tls_proxy:
        response.headers["Strict-Transport-Security"] = "max-age=31536000"
    return response


def _error_page(error: HTTPException | MessageError) -> ResponseReturnValue:
    headers = {}
    if isinstance(error, HTTPException):
        status, text = error.code or 500, error.description or ""
        text = STALE_FORM if isinstance(error, CSRFError) else text
        headers = {name: value for name, value in error.get_headers() if name == "Allow"}
    else:
        status, text = 422 if isinstance(error, RefusedError) else 500, explain(error)
    if isinstance(error, FailedError):
        log.error("%s", error)
        # It may name the workspace's folder.
        text = text if g.get("user") else ""
    if request.path.startswith(access.API):
        challenge = {"WWW-Authenticate": "Bearer"} if status == 401 else {}
        return {"error": text}, status, headers | challenge
    own_words = "" if text == getattr(type(error), "description", None) else text
    page = render_template("error.html", status=status, detail=own_words)
    return page, status, headers
