"""The SQLite ledger: its schema, its transactions, and the log of who did what."""

import datetime as dt
import sqlite3
import stat
from collections.abc import Iterator
from contextlib import closing, contextmanager
from dataclasses import dataclass
from pathlib import Path

from reporter.archive.disk import set_mode
from reporter.archive.formats import newer_format
from reporter.errors import FailedError
from reporter.messages import N_
from reporter.workspace import Workspace

# The ledger's version is the number of steps applied. Add a step; never edit one.
# Long-term Linux releases have SQLite 3.26, so no statement may use RETURNING or DROP COLUMN.
MIGRATIONS = [
    """
    CREATE TABLE facts (name TEXT PRIMARY KEY, value TEXT NOT NULL);
    CREATE TABLE actions (
        id INTEGER PRIMARY KEY, at TEXT NOT NULL, who TEXT NOT NULL, action TEXT NOT NULL,
        period TEXT NOT NULL, revision INTEGER, why TEXT NOT NULL, detail TEXT NOT NULL);
    CREATE TABLE editions (
        period TEXT NOT NULL, revision INTEGER NOT NULL, state TEXT NOT NULL,
        seal TEXT NOT NULL, level TEXT NOT NULL, provisional INTEGER NOT NULL,
        hold TEXT NOT NULL, made_at TEXT NOT NULL, made_by TEXT NOT NULL, reason TEXT NOT NULL,
        authors TEXT NOT NULL, request TEXT UNIQUE, approved_at TEXT, approved_by TEXT,
        PRIMARY KEY (period, revision));
    CREATE TABLE what_ifs (
        name TEXT PRIMARY KEY, period TEXT NOT NULL, seal TEXT NOT NULL, level TEXT NOT NULL,
        made_at TEXT NOT NULL, made_by TEXT NOT NULL, reason TEXT NOT NULL, changes TEXT NOT NULL);
    CREATE TABLE periods (
        period TEXT PRIMARY KEY, state TEXT NOT NULL, detail TEXT NOT NULL,
        stamp TEXT NOT NULL, until TEXT NOT NULL);
    CREATE TABLE comments (
        period TEXT NOT NULL, section TEXT NOT NULL, language TEXT NOT NULL, text TEXT NOT NULL,
        author TEXT NOT NULL, cleared TEXT NOT NULL, PRIMARY KEY (period, section, language));
    CREATE TABLE overrides (
        period TEXT NOT NULL, model TEXT NOT NULL, bank TEXT NOT NULL, level TEXT NOT NULL,
        reason TEXT NOT NULL, author TEXT NOT NULL, PRIMARY KEY (period, model, bank));
    CREATE TABLE deliveries (
        id INTEGER PRIMARY KEY, period TEXT NOT NULL, revision INTEGER NOT NULL,
        channel TEXT NOT NULL, address TEXT NOT NULL, audience TEXT NOT NULL,
        language TEXT NOT NULL, message_id TEXT NOT NULL, state TEXT NOT NULL,
        attempts INTEGER NOT NULL, next_attempt TEXT NOT NULL, updated_at TEXT NOT NULL,
        detail TEXT NOT NULL, UNIQUE (period, revision, channel, address, audience, language),
        FOREIGN KEY (period, revision) REFERENCES editions);
    CREATE TABLE alerts (
        id INTEGER PRIMARY KEY, kind TEXT NOT NULL, about TEXT NOT NULL, at TEXT NOT NULL,
        summary TEXT NOT NULL, detail TEXT NOT NULL, told TEXT NOT NULL, cleared_at TEXT);
    CREATE TABLE jobs (
        id INTEGER PRIMARY KEY, key TEXT NOT NULL UNIQUE, kind TEXT NOT NULL,
        arguments TEXT NOT NULL, who TEXT NOT NULL, state TEXT NOT NULL, progress TEXT NOT NULL,
        result TEXT NOT NULL, error TEXT NOT NULL, starts INTEGER NOT NULL,
        asked_at TEXT NOT NULL, finished_at TEXT);
    CREATE TABLE users (
        name TEXT PRIMARY KEY COLLATE NOCASE, role TEXT NOT NULL, password TEXT NOT NULL,
        added_at TEXT NOT NULL);
    CREATE TABLE tokens (
        name TEXT PRIMARY KEY, user TEXT NOT NULL REFERENCES users ON DELETE CASCADE,
        role TEXT NOT NULL, digest TEXT NOT NULL UNIQUE, until TEXT NOT NULL);
    CREATE TABLE logins (
        digest TEXT PRIMARY KEY, user TEXT REFERENCES users ON DELETE CASCADE, until TEXT NOT NULL)
    """,
    """
    ALTER TABLE overrides ADD computed TEXT NOT NULL DEFAULT '';
    ALTER TABLE alerts ADD message TEXT NOT NULL DEFAULT ''
    """,
]


@dataclass(frozen=True)
class Actor:
    """Who is acting, and by what clock."""

    who: str
    fixed_time: dt.datetime | None = None

    def now(self) -> dt.datetime:
        return (self.fixed_time or dt.datetime.now(dt.UTC)).astimezone(dt.UTC)

    def stamp(self) -> str:
        return utc_text(self.now())

    def must_wait(self, until: str, longest_minutes: float) -> bool:
        """A wait that ends later than any could was stored by a wrong clock, and is over."""
        now = self.now()
        return utc_text(now) < until <= utc_text(now + dt.timedelta(minutes=longest_minutes))


@dataclass(frozen=True)
class Action:
    id: int
    at: str
    who: str
    action: str
    period: str
    revision: int | None
    why: str
    detail: str


def utc_text(moment: dt.datetime) -> str:
    """Times in the ledger are UTC to the second, so that they sort as text."""
    return moment.astimezone(dt.UTC).isoformat(timespec="seconds")


class Ledger:
    """Each transaction has its own connection, so one ledger serves any thread."""

    def __init__(self, workspace: Workspace) -> None:
        self.workspace = workspace
        self.path = workspace.state / "ledger.sqlite"

    @contextmanager
    def writing(self) -> Iterator[sqlite3.Connection]:
        """All of the block is recorded, or none."""
        self.path.parent.mkdir(parents=True, exist_ok=True)
        with self._connected(str(self.path)) as db:
            # SQLite denies the group writing, whatever the umask. Its journal follows this mode.
            mode = self.path.stat().st_mode
            if self.path.parent.stat().st_mode & ~mode & stat.S_IWGRP:
                set_mode(self.path, stat.S_IMODE(mode) | stat.S_IRGRP | stat.S_IWGRP)
            db.execute("BEGIN IMMEDIATE")
            yield db
            db.execute("COMMIT")

    def rows(self, query: str, *values: object) -> list[sqlite3.Row]:
        """Reading makes no ledger where there is none."""
        with self._connected(str(self.path) if self.path.exists() else ":memory:") as db:
            return db.execute(query, values).fetchall()

    def copy_to(self, file: Path) -> None:
        """As it stands between two transactions, whoever is writing."""
        with (
            self._connected(str(self.path) if self.path.exists() else ":memory:") as db,
            closing(sqlite3.connect(file)) as copy,
        ):
            db.backup(copy)
            (verdict,) = copy.execute("PRAGMA integrity_check").fetchone()
            if verdict != "ok":
                raise sqlite3.DatabaseError(verdict)

    def fact(self, name: str) -> str:
        rows = self.rows("SELECT value FROM facts WHERE name = ?", name)
        return str(rows[0]["value"]) if rows else ""

    def set_fact(self, name: str, value: str) -> None:
        with self.writing() as db:
            db.execute("INSERT OR REPLACE INTO facts VALUES (?, ?)", (name, value))

    def actions(self, period: str = "") -> list[Action]:
        rows = self.rows("SELECT * FROM actions WHERE ? IN ('', period) ORDER BY id", period)
        return [Action(**row) for row in rows]

    @contextmanager
    def _connected(self, target: str) -> Iterator[sqlite3.Connection]:
        try:
            with closing(sqlite3.connect(target, timeout=30, isolation_level=None)) as db:
                db.row_factory = sqlite3.Row
                db.execute("PRAGMA foreign_keys = ON")
                if _version(db) != len(MIGRATIONS):
                    self._migrate(db)
                yield db
        except sqlite3.Error as error:
            raise FailedError(N_("%(path)s: %(error)s."), path=self.path, error=error) from error

    def _migrate(self, db: sqlite3.Connection) -> None:
        db.execute("BEGIN IMMEDIATE")
        # Asked again under the lock: another process may have been here first.
        found = _version(db)
        if found > len(MIGRATIONS):
            raise newer_format(str(self.path), found, len(MIGRATIONS))
        if 0 < found < len(MIGRATIONS):
            with (
                closing(sqlite3.connect(self.path)) as old,
                closing(sqlite3.connect(self.path.with_name(f"ledger-v{found}.sqlite"))) as copy,
            ):
                old.backup(copy)
        for step in MIGRATIONS[found:]:
            for statement in step.split(";"):
                db.execute(statement)
        db.execute(f"PRAGMA user_version = {len(MIGRATIONS)}")
        db.execute("COMMIT")


def record(
    db: sqlite3.Connection,
    actor: Actor,
    action: str,
    period: str = "",
    revision: int | None = None,
    why: str = "",
    detail: str = "",
) -> None:
    """Log an action in the transaction that does it."""
    db.execute(
        "INSERT INTO actions VALUES (NULL, ?, ?, ?, ?, ?, ?, ?)",
        (actor.stamp(), actor.who, action, period, revision, why, detail),
    )


def _version(db: sqlite3.Connection) -> int:
    return int(db.execute("PRAGMA user_version").fetchone()[0])
