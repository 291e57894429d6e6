"""One query's result as CSV. It only reads, and its errors hold no password."""

import csv
import datetime as dt
import os
import re
import threading
from collections.abc import Iterable, Sequence
from concurrent.futures import Future, wait
from decimal import Decimal
from pathlib import Path
from typing import IO
from urllib.parse import quote, unquote_plus

from sqlalchemy import URL, NullPool, create_engine, make_url
from sqlalchemy.exc import ArgumentError, DBAPIError

from reporter.errors import FailedError
from reporter.intake.schema import TABLES
from reporter.messages import N_, printable_line, without_secrets
from reporter.settings.databases import Database

# SQL Server has no such statement. With any database, the transaction is never committed.
_READ_ONLY = {
    "postgresql": "SET TRANSACTION READ ONLY",
    "oracle": "SET TRANSACTION READ ONLY",
    "mysql": "SET SESSION TRANSACTION READ ONLY",
    "mariadb": "SET SESSION TRANSACTION READ ONLY",
    "sqlite": "PRAGMA query_only = ON",
}
_SELECT = re.compile(r"(?:[\s(]|--[^\n]*|/\*.*?\*/)*+(select|with)\b", re.I | re.S)
_SECRET_OPTION = re.compile(r"(?:pass\w*|pwd|secret|token)=(?:\{(.*?)\}(?!\})|([^;&]+))", re.I)
_LIKE_THOUSANDS = re.compile(r"-?[1-9][0-9]{0,2}\.[0-9]{3}")
_NO_CONNECTION = N_("The database could not be reached, or refused the login: %(cause)s")
_BATCH_ROWS = 10_000
_LONGEST_CAUSE = 500


def export(database: Database, root: Path, zone: dt.tzinfo, target: IO[str]) -> int:
    """Write the result to ``target`` and return its number of rows, or raise ``FailedError``."""
    if not _SELECT.match(database.query):
        raise FailedError(N_("The query must start with SELECT or WITH."))
    url = _url(database.url_env, root)
    rows: Future[int] = Future()
    connecting = threading.Event()

    def run() -> None:
        try:
            rows.set_result(_query(url, database, zone, target, connecting))
        except Exception as error:
            rows.set_exception(error)

    # Drivers share no timeout, so one that hangs is left behind, to end with the process.
    threading.Thread(target=run, daemon=True).start()
    if not wait([rows], database.timeout_seconds).done:
        failure = N_("The query had not finished after %(seconds)s seconds.")
        raise FailedError(failure, seconds=f"{database.timeout_seconds:g}")
    try:
        return rows.result()
    except FailedError:
        raise
    except ImportError as error:
        failure = N_("The driver %(driver)s is not installed. See docs/databases.md.")
        raise FailedError(failure, driver=error.name or url.drivername) from None
    except Exception as error:
        # Drivers raise errors of their own, and may quote the connection string in them.
        words = str(error.orig if isinstance(error, DBAPIError) else error) or repr(error)
        cause = printable_line(without_secrets(words, _secrets(url, database.url_env)))
        failure = _NO_CONNECTION if connecting.is_set() else N_("The query failed: %(cause)s")
        raise FailedError(failure, cause=cause[:_LONGEST_CAUSE]) from None


def _url(variable: str, root: Path) -> URL:
    text = os.environ.get(variable, "").strip()
    if not text:
        raise FailedError(N_("The environment variable %(name)s is not set."), name=variable)
    malformed = N_("%(name)s does not hold a SQLAlchemy URL. In a password, write @ as %%40.")
    try:
        url = make_url(text)
    except (ArgumentError, ValueError):
        raise FailedError(malformed, name=variable) from None
    # After a bare @, the rest of the password would be taken for the host's name.
    if url.password is not None and text.split(":", 2)[2].count("@") > 1:
        raise FailedError(malformed, name=variable)
    if url.get_backend_name() != "sqlite":
        return url
    # Opened in any other way, a file that is not there would be created.
    file = url.database or ""
    file = file if file.startswith("file:") else (root / file).absolute().as_uri()
    return url.set(database=file).update_query_dict({"mode": "ro", "uri": "true"})


def _secrets(url: URL, variable: str) -> list[str]:
    text = os.environ[variable]
    options = [f"{name}={value}" for name, value in url.query.items()]
    found = [
        braced or plain
        for place in (text, unquote_plus(text), *options)
        for braced, plain in _SECRET_OPTION.findall(place)
    ]
    return [text, url.password or "", quote(url.password or "", safe=""), *found]


def _query(
    url: URL, database: Database, zone: dt.tzinfo, target: IO[str], connecting: threading.Event
) -> int:
    engine = create_engine(url, poolclass=NullPool)
    connecting.set()
    with engine.connect() as connection:
        connecting.clear()
        if statement := _READ_ONLY.get(connection.dialect.name):
            connection.exec_driver_sql(statement)
        if connection.dialect.name == "postgresql":
            # So that the server, too, gives up on a query that we have left.
            milliseconds = round(database.timeout_seconds * 1000) + 1000
            connection.exec_driver_sql(f"SET LOCAL statement_timeout = {milliseconds}")
        # With no parameters, a % or a : in the query is only text.
        options = {"no_parameters": True, "stream_results": True, "max_row_buffer": _BATCH_ROWS}
        with connection.exec_driver_sql(database.query, execution_options=options) as result:
            return _write(database.table, list(result.keys()), result, zone, target)


def _write(
    table: str, header: list[str], rows: Iterable[Sequence[object]], zone: dt.tzinfo, to: IO[str]
) -> int:
    keys = [at for at, name in enumerate(header) if name.lower() in TABLES[table].keys]
    writer, count = csv.writer(to, lineterminator="\n"), 0
    writer.writerow(header)
    for row in rows:
        cells = [_text(value, zone) for value in row]
        if not any(cells):
            continue
        count += 1
        for at in keys:
            # In a file, a blank key means the same as in the row above.
            if not cells[at].strip():
                failure = N_("Row %(row)s of the result has no %(column)s.")
                raise FailedError(failure, row=count, column=header[at])
        writer.writerow(cells)
    if not count:
        raise FailedError(N_("The query returned no rows."))
    return count


def _text(value: object, zone: dt.tzinfo) -> str:
    match value:
        case None:
            return ""
        case bool():
            return "yes" if value else "no"
        case float() | Decimal():
            text = f"{Decimal(str(value)):f}"
            text = text.rstrip("0").rstrip(".") if "." in text else text
            # 1.234 can be read as a thousand and more; 1.2340 cannot.
            return f"{text}0" if _LIKE_THOUSANDS.fullmatch(text) else text
        case dt.datetime() if value.tzinfo:
            # Midnight at the month's end is on another day in the server's zone.
            return str(value.astimezone(zone))
        case bytes() | memoryview():
            raise FailedError(N_("The result has a binary column. Leave it out, or cast it."))
    return str(value)
