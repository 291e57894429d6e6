"""The routes that need no login: the health check and the login."""

import logging
import re
import secrets

from flask import Blueprint, g, redirect, render_template, request, session, url_for
from flask.typing import ResponseReturnValue
from flask_login import current_user, login_user

from reporter.console.access import ANYONE, Login, needs
from reporter.console.current import console, context
from reporter.messages import N_
from reporter.service import accounts
from reporter.service.accounts import VIEWER, User

log = logging.getLogger(__name__)
routes = Blueprint("login", __name__)

WRONG = N_("The name or the password is wrong.")
OLD_LINK = N_("This login link is not valid.")
LOCKED = N_("Too many failed attempts. Try again later.")
_OWN_PAGE = re.compile(r"/(?![/\\])[!-~]*")
_LONGEST_NAME = 100


@routes.get("/health")
@needs(ANYONE)
def health() -> ResponseReturnValue:
    trouble = console().service.trouble()
    return ({"status": "failing", "reason": trouble}, 503) if trouble else {"status": "ok"}


@routes.get("/login")
@needs(ANYONE)
def form() -> ResponseReturnValue:
    if "secret" not in request.args:
        return _page()
    # It is too long to guess, so attempts need no limit.
    given, secret = request.args["secret"].encode(), console().first_secret.encode()
    if not secret or not secrets.compare_digest(given, secret) or _had_users():
        return _page(OLD_LINK), 403
    return _enter(console().first_user, None)


@routes.post("/login")
@needs(ANYONE)
def attempt() -> ResponseReturnValue:
    name, address = request.form["name"].strip()[:_LONGEST_NAME], request.remote_addr or ""
    if not console().throttle.admits(name, address):
        return _page(LOCKED), 429
    user = accounts.user_with_password(
        console().service.context(""), name, request.form["password"]
    )
    if user is None:
        # Not the name: people type their password there.
        log.warning("A login from %s failed", address)
        return _page(WRONG), 403
    console().throttle.forgive(name, address)
    return _enter(user, user.name)


@routes.post("/logout")
@needs(VIEWER)
def leave() -> ResponseReturnValue:
    accounts.end_login(context(), current_user.get_id())
    session.clear()
    return redirect(url_for("login.form"), 303)


def _enter(user: User, account: str | None) -> ResponseReturnValue:
    session.clear()
    g.user = user
    login_user(
        Login(accounts.start_login(context(), account, console().settings.login_hours), user)
    )
    wanted = request.args.get("next", "")
    return redirect(wanted if _OWN_PAGE.fullmatch(wanted) else url_for("now.show"), 303)


def _has_users() -> bool:
    return bool(accounts.list_users(console().service.context("")))


def _had_users() -> bool:
    """Removing the last user does not revive a link that may have been passed around."""
    actions = console().service.context("").ledger.actions()
    return any(action.action == "added user" for action in actions[console().actions_at_start :])


def _page(refusal: str = "") -> str:
    return render_template("login.html", refusal=refusal, has_users=_has_users())
