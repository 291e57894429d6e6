"""The ledger's editions, and the crash-safe steps that add one."""

import datetime as dt
import json
import re
import shutil
import sqlite3
from collections.abc import Container, Iterable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import Path
from typing import Literal

from reporter.archive.disk import PARTIAL, flush
from reporter.archive.formats import digest
from reporter.archive.ledger import Actor, Ledger, record
from reporter.archive.manifest import EditionFiles, Manifest
from reporter.archive.store import Store
from reporter.errors import RefusedError
from reporter.messages import N_

_FLUSHED_AT_ONCE = 16
_UNRECORDED = N_("there was an earlier revision that the ledger does not have, which may have gone")


@dataclass(frozen=True)
class Edition:
    period: str
    revision: int
    state: Literal["draft", "approved", "sent", "superseded"]
    seal: str
    """The hash of its manifest, which holds the hash of every file. Approval is of this."""
    level: str
    provisional: bool
    hold: str
    """Why it needs approval even where approval is off, or ""."""
    made_at: str
    made_by: str
    reason: str
    authors: list[str]
    """Those who wrote its comments and overrides."""
    request: str | None
    approved_at: str | None
    approved_by: str | None
    folder: Path

    @property
    def files(self) -> EditionFiles:
        return EditionFiles(self.folder, self.seal)

    @property
    def unsigned(self) -> bool:
        """A draft, or one that was released with approval off and has not yet reached anyone."""
        return self.state in ("draft", "approved") and self.approved_by is None

    def __str__(self) -> str:
        return f"{self.period}/r{self.revision}"


def list_editions(ledger: Ledger, period: str = "") -> list[Edition]:
    """Oldest first."""
    return _select(ledger, "state != 'placing' AND ? IN ('', period)", period)


def find_edition(ledger: Ledger, period: str, revision: int | None = None) -> Edition:
    """The month's latest revision, unless one is named."""
    editions = [e for e in list_editions(ledger, period) if e.period == period]
    if not editions:
        refusal = N_("%(period)s has no edition. `reporter run --period %(period)s` makes one.")
        raise RefusedError(refusal, period=period)
    for edition in reversed(editions):
        if revision in (None, edition.revision):
            return edition
    refusal = N_("%(period)s has no revision %(revision)s. The latest is %(latest)s.")
    raise RefusedError(refusal, period=period, revision=revision, latest=editions[-1])


def next_revision(ledger: Ledger, period: str) -> int:
    """After a restore, a number may be known only by its folder, or by the log of what was sent."""
    names = (path.name for path in (ledger.workspace.outputs / period).glob("r*"))
    on_disk = [int(name[1:]) for name in names if re.fullmatch("r[0-9]+", name)]
    sent = [action.revision or 0 for action in ledger.actions(period) if action.action == "sent"]
    return 1 + max([0, *on_disk, *sent, *(e.revision for e in list_editions(ledger, period))])


def place_edition(
    ledger: Ledger,
    actor: Actor,
    built: Path,
    manifest: Manifest,
    authors: Iterable[str],
    request: str | None,
) -> Edition:
    """Add its row, rename its folder, mark it a draft. ``recover`` mends a crash in between."""
    # Together, since a disk takes as long to confirm one file as many.
    with ThreadPoolExecutor(_FLUSHED_AT_ONCE) as pool:
        list(pool.map(flush, (*built.rglob("*"), built)))
    key = (manifest.period, manifest.revision)
    known = [0, *(edition.revision for edition in list_editions(ledger, manifest.period))]
    hold = "; ".join(map(str, manifest.holds())) or (
        "" if manifest.revision - 1 in known else _UNRECORDED
    )
    with ledger.writing() as db:
        db.execute(
            "INSERT INTO editions VALUES (?, ?, 'placing', ?, ?, ?, ?, ?, ?, ?, ?, ?, NULL, NULL)",
            (
                *key,
                digest(manifest.to_bytes()),
                manifest.level,
                manifest.provisional,
                hold,
                actor.stamp(),
                actor.who,
                manifest.reason,
                json.dumps(sorted(set(authors))),
                request,
            ),
        )
    folder = ledger.workspace.edition(*key)
    folder.parent.mkdir(exist_ok=True)
    built.rename(folder)
    flush(folder.parent)
    flush(folder.parent.parent)
    _finish_placing(ledger)
    return find_edition(ledger, *key)


def recover(ledger: Ledger) -> None:
    """Finish or delete what a crash left. Needs the MAKING lock."""
    _finish_placing(ledger)
    for folder in ledger.workspace.outputs.glob(f"{PARTIAL}*"):
        shutil.rmtree(folder)
    for file in Store(ledger.workspace).folder.glob(f"*/{PARTIAL}*"):
        file.unlink()


def needs_recovery(ledger: Ledger) -> bool:
    partial = any(ledger.workspace.outputs.glob(f"{PARTIAL}*"))
    return partial or bool(_select(ledger, "state = 'placing'"))


def supersede(
    db: sqlite3.Connection, actor: Actor, period: str, by: int, states: Container[str], why: str
) -> list[int]:
    """Retire the revisions before ``by`` that are in one of those states, and return them."""
    rows = db.execute("SELECT revision, state FROM editions WHERE period = ?", (period,))
    earlier = [revision for revision, state in rows if revision < by and state in states]
    for revision in earlier:
        db.execute(
            "UPDATE editions SET state = 'superseded' WHERE period = ? AND revision = ?",
            (period, revision),
        )
        record(db, actor, "superseded", period, revision, why)
    return earlier


def _finish_placing(ledger: Ledger) -> None:
    for edition in _select(ledger, "state = 'placing'"):
        key = (edition.period, edition.revision)
        with ledger.writing() as db:
            if not edition.folder.is_dir():
                db.execute("DELETE FROM editions WHERE period = ? AND revision = ?", key)
                continue
            maker = Actor(edition.made_by, dt.datetime.fromisoformat(edition.made_at))
            db.execute("UPDATE editions SET state = 'draft' WHERE period = ? AND revision = ?", key)
            record(db, maker, "made", *key, why=edition.reason, detail=edition.seal)
            # What readers hold stays "sent" until its correction has gone.
            unsent = ("draft", "approved")
            why = N_("%(key)s was made") % {"key": edition}
            for revision in supersede(db, maker, *key, unsent, why):
                db.execute(
                    "UPDATE deliveries SET state = 'cancelled', detail = 'Superseded.' "
                    "WHERE period = ? AND revision = ? AND state IN ('pending', 'failed')",
                    (edition.period, revision),
                )


def _select(ledger: Ledger, condition: str, *values: object) -> list[Edition]:
    rows = ledger.rows(f"SELECT * FROM editions WHERE {condition} ORDER BY 1, 2", *values)
    editions = []
    for fields in map(dict, rows):
        fields["provisional"] = bool(fields["provisional"])
        fields["authors"] = json.loads(fields["authors"])
        folder = ledger.workspace.edition(fields["period"], fields["revision"])
        editions.append(Edition(**fields, folder=folder))
    return editions
