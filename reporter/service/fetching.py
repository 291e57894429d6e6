"""Storing each database's result in ``data/``, and how each last went."""

import filecmp
import json
from collections import Counter
from dataclasses import asdict, dataclass, replace
from pathlib import Path
from typing import Literal

from reporter.archive.disk import locked, write_whole
from reporter.archive.ledger import record
from reporter.delivery.alerts import open_alerts
from reporter.errors import FailedError
from reporter.messages import N_
from reporter.service.attention import clear, warn_operator
from reporter.service.context import Context
from reporter.settings.databases import Database

FETCHING = "fetching from the databases"
INTERRUPTED = N_("The process ended before the query did.")
_ALERT = "database"


@dataclass(frozen=True)
class Fetch:
    """A database's last fetch. Times are UTC, as ISO 8601; "" is never."""

    table: str
    url_env: str
    file: str
    """From the workspace."""
    outcome: Literal["never", "running", "changed", "unchanged", "failed"] = "never"
    at: str = ""
    detail: str = ""
    """Why it failed. It holds no password, but may name a bank."""
    succeeded_at: str = ""
    rows: int = 0
    """Of the last fetch that succeeded."""


def last_fetches(context: Context) -> list[Fetch]:
    """One for each ``[[databases]]`` entry, from the ledger alone."""
    fetches = _recorded(context)
    if all(fetch.outcome != "running" for fetch in fetches):
        return fetches
    try:
        with locked(context.workspace, FETCHING, 0):
            fetches = _recorded(context)
    except FailedError:
        return fetches
    return [_failed(f, INTERRUPTED) if f.outcome == "running" else f for f in fetches]


def fetch_all(context: Context) -> list[Fetch]:
    """A query that fails leaves its file alone, raises an alert, and stops no other."""
    fetches = []
    if databases := context.settings.databases:
        with context.lock(FETCHING):
            for database, last in zip(databases, _recorded(context), strict=True):
                if last.outcome == "running":
                    _save(context, _failed(last, INTERRUPTED))
                fetches.append(_fetch(context, database, last))
            _remove_surplus(context, fetches)
    for alert in open_alerts(context.ledger):
        if alert.kind == _ALERT and all(alert.about != fetch.file for fetch in fetches):
            clear(context, _ALERT, alert.about)
    return fetches


def _fetch(context: Context, database: Database, last: Fetch) -> Fetch:
    context.progress(N_("Fetching %(file)s") % {"file": last.file})
    fetch = replace(last, outcome="running", at=context.actor.stamp(), detail="")
    _save(context, fetch)
    try:
        rows, changed = _store(context, database, context.workspace.root / fetch.file)
    except (FailedError, OSError) as error:
        fetch = _failed(fetch, str(error))
    except KeyboardInterrupt:
        _save(context, _failed(fetch, INTERRUPTED))
        raise
    else:
        outcome: Literal["changed", "unchanged"] = "changed" if changed else "unchanged"
        fetch = replace(fetch, outcome=outcome, succeeded_at=fetch.at, rows=rows)
    _save(context, fetch)
    return fetch


def _store(context: Context, database: Database, file: Path) -> tuple[int, bool]:
    """The number of rows, and whether the file changed. If not, it is not touched."""
    from reporter.intake.database import export

    workspace = context.workspace
    # Outside data/, where any new file makes the scheduler read them all again.
    draft = workspace.state / "fetched.csv"
    try:
        with draft.open("w", encoding="utf-8", newline="") as target:
            rows = export(database, workspace.root, context.settings.schedule.zone, target)
        filecmp.clear_cache()
        if file.is_file() and filecmp.cmp(draft, file, shallow=False):
            return rows, False
        with draft.open("rb") as content:
            write_whole(file, content)
        return rows, True
    finally:
        draft.unlink(missing_ok=True)


def _remove_surplus(context: Context, fetches: list[Fetch]) -> None:
    """After a table has lost an entry, its last file would overrule the others with old figures."""
    failed = {fetch.table for fetch in fetches if fetch.outcome == "failed"}
    for table, number in Counter(f.table for f in fetches if f.table not in failed).items():
        while (file := context.workspace.root / _file(table, number := number + 1)).exists():
            file.unlink()


def _file(table: str, number: int) -> str:
    return f"data/{table}-database{f' ({number})' if number > 1 else ''}.csv"


def _failed(fetch: Fetch, cause: str) -> Fetch:
    return replace(fetch, outcome="failed", detail=cause)


def _recorded(context: Context) -> list[Fetch]:
    fetches, numbers = [], Counter[str]()
    for database in context.settings.databases:
        numbers[database.table] += 1
        file = _file(database.table, numbers[database.table])
        stored = json.loads(context.ledger.fact(f"fetch {file}") or "{}")
        entry = {"table": database.table, "url_env": database.url_env, "file": file}
        fetches.append(Fetch(**stored | entry))
    return fetches


def _save(context: Context, fetch: Fetch) -> None:
    if fetch.outcome == "failed":
        summary = N_(
            "%(file)s could not be fetched from %(url_env)s, and is left as it was."
        ) % vars(fetch)
        warn_operator(context, _ALERT, fetch.file, summary, fetch.detail)
    elif fetch.outcome != "running":
        clear(context, _ALERT, fetch.file)
    if fetch.outcome == "changed":
        with context.ledger.writing() as db:
            record(db, context.actor, "fetched", detail=f"{fetch.file}, {fetch.rows} rows")
    context.ledger.set_fact(f"fetch {fetch.file}", json.dumps(asdict(fetch)))
