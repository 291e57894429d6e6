"""The gate that every request passes. A route that names no role is closed to everyone."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import TypeVar

from flask import Flask, abort, current_app, g, redirect, request, url_for
from flask.typing import ResponseReturnValue
from flask_login import LoginManager, UserMixin, current_user
from flask_wtf.csrf import CSRFProtect

from reporter.console.current import console
from reporter.messages import N_
from reporter.service import accounts
from reporter.service.accounts import User

ANYONE = "anyone"
API = "/api/"
LOOPBACK = ("localhost", "127.0.0.1", "[::1]")
EVERY_ADDRESS = ("0.0.0.0", "::", "*")
WRONG_HOST = N_("The console does not answer to this host name. The administrator can add it.")
View = TypeVar("View", bound=Callable[..., ResponseReturnValue])


@dataclass(eq=False)
class Login(UserMixin):  # type: ignore[misc]  # Flask-Login has no types.
    id: str
    user: User


def needs(role: str, takes_file: bool = False) -> Callable[[View], View]:
    def mark(view: View) -> View:
        vars(view).update(role=role, takes_file=takes_file)
        return view

    return mark


def guard(app: Flask) -> None:
    app.config["WTF_CSRF_CHECK_DEFAULT"] = False
    CSRFProtect(app)
    LoginManager(app, add_context_processor=False).user_loader(_login)
    app.before_request(_admit)


def bracketed(host: str) -> str:
    return f"[{host}]" if ":" in host and not host.startswith("[") else host


def _admit() -> ResponseReturnValue | None:
    if not _host_is_ours():
        abort(400, WRONG_HOST)
    view = current_app.view_functions.get(request.endpoint or "")
    role, by_token = getattr(view, "role", None), request.path.startswith(API)
    if role != ANYONE:
        # The API takes no cookie and the pages no token, so neither can stand in for the other.
        g.user = _bearer() if by_token else getattr(current_user, "user", None)
        if g.user is None and by_token:
            abort(401)
        if g.user is None:
            wanted = request.full_path.rstrip("?") if request.method == "GET" else None
            return redirect(url_for("login.form", next=None if wanted == "/" else wanted), 303)
        if view is None:
            return None  # Flask answers 404 or 405.
        if role is None or not g.user.may(role):
            abort(403)
        if getattr(view, "takes_file", False):
            request.max_content_length = largest_request(console().settings.upload_mb)
    if not by_token:
        current_app.extensions["csrf"].protect()
    return None


def largest_request(upload_mb: float) -> int:
    """The file, and the form around it."""
    return int(upload_mb * 1e6) + 10_000


def _host_is_ours() -> bool:
    """Else a page elsewhere could point its own name at this machine, and read it."""
    settings, host = console().settings, request.headers.get("Host", "").lower()
    name, _, port = host.rpartition(":")
    own = () if settings.host in EVERY_ADDRESS else (bracketed(settings.host.lower()),)
    return (name if port.isdigit() else host) in (*LOOPBACK, *own, *settings.names)


def _login(secret: str) -> Login | None:
    user = accounts.user_with_login(console().service.context(""), secret, console().first_user)
    return Login(secret, user) if user else None


def _bearer() -> User | None:
    given = request.authorization
    if given is None or given.type != "bearer" or not given.token:
        return None
    return accounts.user_with_token(console().service.context(""), given.token)
