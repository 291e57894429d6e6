"""One file, read once: every cell checked, and the payments kept as compact Parquet."""

import csv
import re
import zlib
from collections import Counter
from dataclasses import dataclass
from pathlib import Path

import duckdb

from reporter.intake.payment_log.engine import Connection, literal, parquet_source
from reporter.intake.payment_log.layout import FIELDS, Layout, find_layout, with_even_lines
from reporter.intake.problems import Problem, UnreadableError, at_line, refusal
from reporter.messages import N_, Message
from reporter.settings.payment_index import PaymentLogSettings

UNREADABLE = N_("The payment log could not be read: %(error)s")
_BAD_TIME = N_(
    '%(column)s is "%(cell)s", which is not a time such as 2024-06-28 14:05:00. If times are '
    "written another way, set time_format in [payment_index.log]."
)
_NO_ZONE = N_(
    '%(column)s is "%(cell)s", a time with an offset. Set timezone in [payment_index.log] to the '
    "payment system's own zone."
)
_BAD_AMOUNT = N_(
    '%(column)s is "%(cell)s", which is not a number. If amounts are written as 1.234,5, set '
    "decimal_comma in [payment_index.log]."
)
_OUT_OF_RANGE = N_('%(column)s is "%(cell)s", which is negative or too large to be a payment.')
_BLANK = N_("%(column)s is blank.")
_TOO_EARLY = N_('%(column)s is "%(cell)s", which is before the payment was submitted.')
# DuckDB stops at a line of spaces, and at line ends that change where files were joined.
_UNEVEN = re.compile(r"state machine reached an invalid state|Number of Columns: \d+ Found: 1\b")
_COMMA_NUMBER = r"-?(\d{1,3}(\.\d{3})+|\d+)(,\d+)?"


@dataclass(frozen=True)
class Check:
    field: str
    fails: str
    """SQL, over the typed fields and their ``*_cell``s."""
    text: str


def read_log(
    connection: Connection, path: Path, copy: Path, settings: PaymentLogSettings
) -> dict[str, int]:
    """Writes the checked payments to ``copy``, and returns how many touch each day."""
    even = copy.with_suffix(".even.csv")
    try:
        try:
            return _copy(connection, path, copy, settings)
        except duckdb.Error as error:
            if not _UNEVEN.search(str(error)):
                raise
        with_even_lines(path, even)
        return _copy(connection, even, copy, settings)
    except (duckdb.Error, OSError, EOFError, UnicodeError, csv.Error, zlib.error) as error:
        raise _not_a_table(error, path) from error
    finally:
        even.unlink(missing_ok=True)


def _copy(
    connection: Connection, path: Path, copy: Path, settings: PaymentLogSettings
) -> dict[str, int]:
    layout = find_layout(connection, path, settings)
    checks = _checks(layout, settings)
    rows = _rows_sql(layout, checks, settings)
    connection.execute(
        f"""COPY (SELECT submitted, settled, sender, receiver, amount, kind, waits_known, fault
        FROM ({rows})) TO {literal(copy)} (FORMAT parquet)"""
    )
    groups = connection.execute(
        f"""SELECT submitted::DATE, settled::DATE, count(*), count(fault)
        FROM {parquet_source(copy)} GROUP BY ALL"""
    ).fetchall()
    days: Counter[str] = Counter()
    for submitted, settled, count, _ in groups:
        days.update({str(day): count for day in (submitted, settled) if day})
    if any(faults for *_, faults in groups):
        # Dated at the file's first month, so that earlier editions are not affected.
        first = min(days, default="")[:7]
        message, place = _first_fault(connection, layout, rows, checks)
        raise UnreadableError(Problem("unreadable", message, place, period=first))
    return dict(days)


def _rows_sql(layout: Layout, checks: list[Check], settings: PaymentLogSettings) -> str:
    def cell(field: str) -> str:
        column, kind = layout.columns.get(field, "NULL"), layout.types.get(field, "")
        if field in ("sender", "receiver") and kind in ("DOUBLE", "FLOAT"):
            column = rf"regexp_replace({column}::VARCHAR, '\.0$', '')"
        elif field in ("submitted", "settled", "amount") and kind != "VARCHAR":
            return column
        # Trimming every cell would take a third of the time.
        text = f"{column}::VARCHAR"
        return f"nullif(if({text} LIKE ' %' OR {text} LIKE '% ', trim({text}), {text}), '')"

    # With one time only, nothing is known of waiting.
    both = "submitted" in layout.columns and "settled" in layout.columns
    only = "submitted" if "submitted" in layout.columns else "settled"
    submitted, settled = (
        _time_sql(layout, field if both else only, settings) for field in ("submitted", "settled")
    )
    kind = "coalesce(lower(kind_cell), '')" if "kind" in layout.columns else "NULL::VARCHAR"
    faults = " ".join(f"WHEN {check.fails} THEN {n}" for n, check in enumerate(checks))
    cells = ", ".join(f"{cell(field)} AS {field}_cell" for field in FIELDS)
    blank = " AND ".join(f"{field}_cell IS NULL" for field in FIELDS)
    return f"""SELECT *, CASE WHEN {blank} THEN NULL {faults} END::TINYINT AS fault FROM (
        SELECT *, {submitted} AS submitted, {settled} AS settled, sender_cell AS sender,
            receiver_cell AS receiver, {_amount_sql(layout, settings)} AS amount, {kind} AS kind,
            {both} AS waits_known
        FROM (SELECT *, {cells} FROM {layout.source}))"""


def _time_sql(layout: Layout, field: str, settings: PaymentLogSettings) -> str:
    cell, kind = f"{field}_cell", layout.types[field]
    if kind.startswith(("TIMESTAMP", "DATE")):
        time = f"{layout.columns[field]}::TIMESTAMP"
    else:
        cell = f"{cell}::VARCHAR"
        time = f"""CASE WHEN {_has_offset(cell)}
            THEN try_cast({cell} AS TIMESTAMPTZ)::TIMESTAMP
            ELSE try_cast({cell} AS TIMESTAMP) END"""
        if settings.time_format:
            time = f"try_strptime({cell}, {literal(settings.time_format)})::TIMESTAMP"
    # 01/02/24 would be a day of the year 1.
    return f"list_filter([{time}], lambda t: t BETWEEN '1970-01-02' AND '2200-01-01')[1]"


def _has_offset(cell: str) -> str:
    """DuckDB would silently turn such a time into UTC."""
    return f"regexp_matches({cell}, ':.*[A-Za-z+-]')"


def _amount_sql(layout: Layout, settings: PaymentLogSettings) -> str:
    if layout.types["amount"].startswith(("DOUBLE", "DECIMAL", "BIGINT")):
        return f"{layout.columns['amount']}::DOUBLE"
    if layout.types["amount"] != "VARCHAR" or not settings.decimal_comma:
        return "try_cast(amount_cell::VARCHAR AS DOUBLE)"
    # Points must stand between thousands, or 1.5 would read as 15.
    return f"""CASE WHEN regexp_full_match(amount_cell, '{_COMMA_NUMBER}')
        THEN try_cast(replace(replace(amount_cell, '.', ''), ',', '.') AS DOUBLE) END"""


def _checks(layout: Layout, settings: PaymentLogSettings) -> list[Check]:
    times = [field for field in ("submitted", "settled") if field in layout.columns]
    needed = (times[0], "sender", "receiver", "amount")
    checks = [Check(field, f"{field}_cell IS NULL", _BLANK) for field in needed]
    for field in times:
        cell = f"{field}_cell"
        checks.append(Check(field, f"{field} IS NULL AND {cell} IS NOT NULL", _BAD_TIME))
        if settings.timezone:
            continue
        if layout.types[field].endswith("TIME ZONE"):
            checks.append(Check(field, f"{field} IS NOT NULL", _NO_ZONE))
        elif layout.types[field] == "VARCHAR" and not settings.time_format:
            checks.append(Check(field, _has_offset(cell), _NO_ZONE))
    return [
        *checks,
        Check("amount", "amount IS NULL OR isnan(amount)", _BAD_AMOUNT),
        Check("amount", "amount NOT BETWEEN 0 AND 1e21", _OUT_OF_RANGE),
        Check("settled", "settled < submitted", _TOO_EARLY),
    ]


def _first_fault(
    connection: Connection, layout: Layout, rows: str, checks: list[Check]
) -> tuple[Message, Message]:
    """Find the first faulty line, by a second and slower pass that keeps the rows in order."""
    cells = ", ".join(f"{field}_cell::VARCHAR" for field in FIELDS)
    connection.execute("SET preserve_insertion_order = true")
    try:
        [(row, count, (fault, *texts))] = connection.execute(
            f"""SELECT min(n), count(*), arg_min((fault, {cells}), n)
            FROM (SELECT row_number() OVER () AS n, * FROM ({rows}))
            WHERE fault IS NOT NULL"""
        ).fetchall()
    finally:
        connection.execute("SET preserve_insertion_order = false")
    check, place = checks[fault], layout.place(row)
    if count > 1:
        text = (
            N_("line %(line)s, the first of %(count)s faulty lines")
            if layout.delimiter
            else N_("row %(row)s, the first of %(count)s faulty rows")
        )
        place = Message(text, {**place.values, "count": count})
    cell = (texts[FIELDS.index(check.field)] or "")[:60]
    return Message(check.text, {"column": check.field, "cell": cell}), place


def _not_a_table(error: Exception, path: Path) -> UnreadableError:
    report = str(error)
    line = re.search(r"CSV Error on Line: (\d+)", report)
    place = at_line(int(line[1])) if line else None
    if sizes := re.search(r"Expected Number of Columns: (\d+)", report):
        text = N_("The line does not have the %(columns)s cells that the headings promise.")
        return refusal("unreadable", text, place, columns=int(sizes[1]))
    if "Invalid unicode" in report:
        return refusal("unreadable", N_("The text is not UTF-8. Save it again as UTF-8."), place)
    if "unterminated quote" in report:
        return refusal("unreadable", N_("A quotation mark is not closed."), place)
    cause = (report.splitlines() or [type(error).__name__])[0]
    cause = cause.replace(str(path.absolute()), path.name)
    return refusal("unreadable", UNREADABLE, place, error=cause[:200])
