"""Who may use the console: users, their API tokens and their logins, all in the ledger.

Of a password, a token or a login only a hash is kept.
"""

import datetime as dt
import re
import secrets
import sqlite3
from dataclasses import dataclass
from functools import cache

from werkzeug.security import check_password_hash, generate_password_hash

from reporter.archive.formats import digest
from reporter.archive.ledger import record, utc_text
from reporter.errors import RefusedError
from reporter.messages import N_, Message
from reporter.service.context import SCHEDULER, Context

# Each role includes the rights of those before it.
ROLES = VIEWER, ANALYST, APPROVER = N_("viewer"), N_("analyst"), N_("approver")
# Approving and sending are for people.
TOKEN_ROLES = (VIEWER, ANALYST)
SHORTEST_PASSWORD, LONGEST_PASSWORD = 12, 1000
_NAME = re.compile(r"[A-Za-z0-9][A-Za-z0-9._@-]{0,63}")
_LIVE = "until > ? AND until <= ?"


@dataclass(frozen=True)
class User:
    name: str
    role: str

    def may(self, role: str) -> bool:
        return ROLES.index(self.role) >= ROLES.index(role)


@dataclass(frozen=True)
class Token:
    name: str
    user: str
    role: str
    until: str


def list_users(context: Context) -> list[User]:
    return [
        User(**row) for row in context.ledger.rows("SELECT name, role FROM users ORDER BY name")
    ]


def add_user(context: Context, name: str, role: str, password: str) -> None:
    row = (_checked_name(name), _checked_role(role, ROLES), _hashed(password))
    now = context.actor.stamp()
    if name.casefold() == SCHEDULER:
        raise RefusedError(N_('"%(name)s" is the service\'s own name in the log.'), name=SCHEDULER)
    with context.ledger.writing() as db:
        if not db.execute("INSERT OR IGNORE INTO users VALUES (?, ?, ?, ?)", (*row, now)).rowcount:
            raise RefusedError(N_("There is a user %(name)s already."), name=name)
        db.execute("DELETE FROM logins WHERE user IS NULL")
        record(db, context.actor, "added user", detail=f"{name}, {role}")


def set_role(context: Context, name: str, role: str) -> None:
    _checked_role(role, ROLES)
    with context.ledger.writing() as db:
        user = _user(db, name)
        db.execute("UPDATE users SET role = ? WHERE name = ?", (role, user.name))
        record(db, context.actor, "changed role", detail=f"{user.name}, {role}")


def set_password(context: Context, name: str, password: str) -> None:
    """Ends the user's logins."""
    hashed = _hashed(password)
    with context.ledger.writing() as db:
        user = _user(db, name)
        db.execute("UPDATE users SET password = ? WHERE name = ?", (hashed, user.name))
        db.execute("DELETE FROM logins WHERE user = ?", (user.name,))
        record(db, context.actor, "changed password", detail=user.name)


def remove_user(context: Context, name: str) -> None:
    """The user's logins and tokens go too."""
    with context.ledger.writing() as db:
        user = _user(db, name)
        db.execute("DELETE FROM users WHERE name = ?", (user.name,))
        record(db, context.actor, "removed user", detail=user.name)


def user_with_password(context: Context, name: str, password: str) -> User | None:
    """An unknown name takes as long as a wrong password."""
    rows = context.ledger.rows("SELECT * FROM users WHERE name = ?", name)
    right = check_password_hash(rows[0]["password"] if rows else _dummy_hash(), password)
    return User(rows[0]["name"], rows[0]["role"]) if rows and right else None


def list_tokens(context: Context) -> list[Token]:
    rows = context.ledger.rows("SELECT name, user, role, until FROM tokens ORDER BY name")
    return [Token(**row) for row in rows]


def add_token(context: Context, name: str, user_name: str, role: str, days: int) -> str:
    """Returns the secret, which cannot be shown again."""
    _checked_name(name)
    _checked_role(role, TOKEN_ROLES)
    secret, until = f"lr_{secrets.token_urlsafe(32)}", _after(context, dt.timedelta(days=days))
    with context.ledger.writing() as db:
        user = _user(db, user_name)
        if not user.may(role):
            refusal = N_("A token cannot do more than its user, who is a %(role)s.")
            raise RefusedError(refusal, role=Message(user.role))
        row = (name, user.name, role, digest(secret.encode()), until)
        if not db.execute("INSERT OR IGNORE INTO tokens VALUES (?, ?, ?, ?, ?)", row).rowcount:
            raise RefusedError(N_("There is a token %(name)s already."), name=name)
        record(db, context.actor, "added token", detail=f"{name}, for {user.name}, {role}")
    return secret


def remove_token(context: Context, name: str) -> None:
    with context.ledger.writing() as db:
        if not db.execute("DELETE FROM tokens WHERE name = ?", (name,)).rowcount:
            refusal = N_("There is no token %(name)s. `reporter users` shows them.")
            raise RefusedError(refusal, name=name)
        record(db, context.actor, "removed token", detail=name)


def user_with_token(context: Context, secret: str) -> User | None:
    """It acts in its user's name, with the lesser of its own role and the user's present one."""
    rows = context.ledger.rows(
        "SELECT users.name, users.role, tokens.role FROM tokens "
        "JOIN users ON users.name = tokens.user WHERE digest = ? AND until > ?",
        digest(secret.encode()),
        context.actor.stamp(),
    )
    return User(rows[0][0], min(rows[0][1:], key=ROLES.index)) if rows else None


def start_login(context: Context, name: str | None, hours: float) -> str:
    """A secret for the session's cookie. With no name, it is a login by the first-run link."""
    secret = secrets.token_urlsafe(32)
    with context.ledger.writing() as db:
        db.execute(f"DELETE FROM logins WHERE NOT ({_LIVE})", _live_span(context))
        row = (digest(secret.encode()), name, _after(context, dt.timedelta(hours=hours)))
        db.execute("INSERT INTO logins VALUES (?, ?, ?)", row)
        record(db, context.actor, "logged in", detail="" if name else "by the first-run link")
    return secret


def user_with_login(context: Context, secret: str, first_user: User) -> User | None:
    rows = context.ledger.rows(
        "SELECT users.name, role FROM logins LEFT JOIN users ON users.name = logins.user "
        f"WHERE digest = ? AND {_LIVE} "
        "AND (users.name IS NOT NULL OR NOT EXISTS (SELECT 1 FROM users))",
        digest(secret.encode()),
        *_live_span(context),
    )
    if not rows:
        return None
    return User(**rows[0]) if rows[0]["name"] else first_user


def end_login(context: Context, secret: str) -> None:
    with context.ledger.writing() as db:
        db.execute("DELETE FROM logins WHERE digest = ?", (digest(secret.encode()),))


def _user(db: sqlite3.Connection, name: str) -> User:
    row = db.execute("SELECT name, role FROM users WHERE name = ?", (name,)).fetchone()
    if row is None:
        raise RefusedError(N_("There is no user %(name)s. `reporter users` shows them."), name=name)
    return User(**row)


def _checked_name(name: str) -> str:
    if not _NAME.fullmatch(name):
        refusal = N_("%(name)s cannot be a name. Use up to 64 letters, digits and . _ @ -")
        raise RefusedError(refusal, name=repr(name))
    return name


def _checked_role(role: str, allowed: tuple[str, ...]) -> str:
    if role not in allowed:
        refusal = N_("The role cannot be %(role)s. Choose from %(names)s.")
        raise RefusedError(refusal, role=repr(role), names=", ".join(allowed))
    return role


def _hashed(password: str) -> str:
    if not SHORTEST_PASSWORD <= len(password) <= LONGEST_PASSWORD:
        refusal = N_("A password needs from %(least)s to %(most)s characters.")
        raise RefusedError(refusal, least=SHORTEST_PASSWORD, most=LONGEST_PASSWORD)
    return generate_password_hash(password)


@cache
def _dummy_hash() -> str:
    return generate_password_hash(secrets.token_hex())


def _live_span(context: Context) -> tuple[str, str]:
    """A login that ends later than a new one would was made by a wrong clock, and is over.

    The minute more lets a clock be put right without logging anyone out.
    """
    longest = dt.timedelta(hours=context.settings.console.login_hours, minutes=1)
    return context.actor.stamp(), _after(context, longest)


def _after(context: Context, span: dt.timedelta) -> str:
    return utc_text(context.now() + span)
