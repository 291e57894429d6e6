"""Add up a month's payments into daily figures, lending links and each bank's peak use.

Amounts are added as whole billionths, so that no sum depends on the order of its terms, and so
none on the number of cores or on how a day is split over files.
"""

import datetime as dt
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from reporter.intake.payment_log.engine import Connection, parquet_source
from reporter.settings.payment_index import PaymentLogSettings

BATCH = 1_000_000
"""Payments worked on at once. A larger day is taken whole, and spills to disk if it must."""
Rows = list[dict[str, Any]]


@dataclass(frozen=True)
class LogFile:
    copy: Path
    """Its checked payments, as Parquet in the cache."""
    days: Mapping[str, int]
    """The number of payments on each day."""
    upload: bool


def reduce_month(
    connection: Connection, month: str, files: Sequence[LogFile], settings: PaymentLogSettings
) -> dict[str, Rows]:
    """Rows of ``payments``, ``banks``, ``links``, and of ``overlaps``, which name files by their
    place in ``files``."""
    connection.execute(
        """CREATE OR REPLACE TEMP TABLE bank_days
            (day DATE, bank VARCHAR, paid HUGEINT, received HUGEINT, peak HUGEINT);
        CREATE OR REPLACE TEMP TABLE link_days
            (day DATE, lender VARCHAR, borrower VARCHAR, units HUGEINT, loans BIGINT)"""
    )
    payments, overlaps = [], []
    for days in _batches(month, files):
        _load(connection, days, files, settings)
        overlaps += _drop_repeated_days(connection, days, files)
        connection.execute(_BANK_DAYS + _LINK_DAYS)
        second, third = (dt.datetime.strptime(zone, "%H:%M").time() for zone in settings.zones)
        payments += _rows(
            connection, _DAILY, second=second, third=third, wait=settings.queue_seconds * 10**6
        )
    return {
        "payments": payments,
        "banks": _rows(connection, _BANKS),
        "links": _rows(connection, _LINKS),
        "overlaps": overlaps,
    }


def _batches(month: str, files: Sequence[LogFile]) -> Iterator[list[str]]:
    batch: list[str] = []
    size = 0
    for day in sorted({day for file in files for day in file.days if day.startswith(month)}):
        count = sum(file.days.get(day, 0) for file in files)
        if batch and size + count > BATCH:
            yield batch
            batch, size = [], 0
        batch.append(day)
        size += count
    yield batch


def _load(
    connection: Connection, days: list[str], files: Sequence[LogFile], settings: PaymentLogSettings
) -> None:
    """A payment still waiting at midnight is unsettled on its own day, since nothing more was
    known then, and is ``carried`` into the flows of the day on which it settles."""
    wanted = [n for n, file in enumerate(files) if any(day in file.days for day in days)]
    source = parquet_source(*(files[n].copy for n in wanted))
    common = """$wanted[file_index::INTEGER + 1] AS file, submitted, sender, receiver, waits_known,
        (amount * 1e9)::HUGEINT AS units, list_contains($loans, kind) AS loan"""
    connection.execute(
        f"""CREATE OR REPLACE TEMP TABLE payments AS
        SELECT submitted::DATE AS day, false AS carried,
            CASE WHEN settled::DATE = submitted::DATE THEN settled END AS settled, {common}
        FROM {source} WHERE submitted >= $first AND submitted < $end AND sender <> receiver
        UNION ALL
        SELECT settled::DATE, true, settled, {common}
        FROM {source} WHERE settled >= $first AND settled < $end AND sender <> receiver
            AND settled::DATE > submitted::DATE""",
        {
            "wanted": wanted,
            "loans": [kind.strip().lower() for kind in settings.loan_kinds],
            "first": dt.datetime.fromisoformat(days[0]),
            "end": dt.datetime.fromisoformat(days[-1]) + dt.timedelta(days=1),
        },
    )


def _drop_repeated_days(connection: Connection, days: list[str], files: Sequence[LogFile]) -> Rows:
    """Two files may hold two parts of a day, or the same day twice. It is the same day twice when
    most of the smaller one's payments, and at least three, are also in the other. An upload then
    wins, or else the fuller file, or else the later."""
    if all(sum(day in file.days for file in files) == 1 for day in days):
        return []

    def precedence(number: int, day: str) -> tuple[int, int, int]:
        return (number if files[number].upload else -1, files[number].days[day], number)

    overlaps = _rows(connection, _OVERLAPS)
    for pair in overlaps:
        day, both = pair["date"], (pair["file"], pair["other"])
        pair["file"], pair["other"] = sorted(both, key=lambda number: precedence(number, day))
        smaller = min(files[number].days[day] for number in both)
        pair["dropped"] = pair["shared"] >= 3 and 2 * pair["shared"] > smaller
        if pair["dropped"]:
            connection.execute(
                "DELETE FROM payments WHERE file = ? AND day = ?::DATE", [pair["file"], day]
            )
    return overlaps


def _rows(connection: Connection, query: str, **parameters: object) -> Rows:
    cursor = connection.execute(query, parameters)
    names = [column[0] for column in cursor.description]
    return [dict(zip(names, row, strict=True)) for row in cursor.fetchall()]


_OVERLAPS = """
WITH twice AS (
    SELECT day, submitted, sender, receiver, units FROM payments
    GROUP BY ALL HAVING min(file) < max(file)
), copies AS (
    SELECT day, submitted, sender, receiver, units, file, count(*) AS times
    FROM payments SEMI JOIN twice USING (day, submitted, sender, receiver, units) GROUP BY ALL
)
SELECT day::VARCHAR AS date, a.file, b.file AS other, sum(least(a.times, b.times)) AS shared
FROM copies a JOIN copies b USING (day, submitted, sender, receiver, units)
WHERE a.file < b.file GROUP BY ALL ORDER BY ALL
"""

# Peak use is the largest net debit position of the day. A log does not say which of two payments
# at one moment came first: with receipts put first, the peak is that of netting them.
_BANK_DAYS = """
INSERT INTO bank_days
WITH legs AS (
    SELECT day, sender AS bank, 2 * epoch_us(settled) + 1 AS turn,
        if(settled IS NULL, 0, units) AS paid
    FROM payments
    UNION ALL
    SELECT day, receiver, 2 * epoch_us(settled), if(settled IS NULL, 0, -units) FROM payments
), positions AS (
    SELECT day, bank, paid,
        sum(paid) OVER (PARTITION BY day, bank ORDER BY turn ROWS UNBOUNDED PRECEDING) AS debit
    FROM legs
)
SELECT day, bank, sum(greatest(paid, 0)), -sum(least(paid, 0)), greatest(max(debit), 0)
FROM positions GROUP BY day, bank;
"""

_LINK_DAYS = """
INSERT INTO link_days
SELECT day, sender, receiver, sum(units), count(*) FROM payments
WHERE loan AND settled IS NOT NULL GROUP BY day, sender, receiver;
"""

# What a file cannot say is unknown, never zero: loans without a column for the kind, waits without
# both times, the time of day where a log gives dates alone. A day that so far has only carried
# payments is unknown too.
_DAILY = """
WITH totals AS (
    SELECT day,
        count(*) FILTER (NOT carried) AS made,
        bool_or(settled::TIME > '00:00' OR submitted::TIME > '00:00') AS timed,
        bool_and(waits_known) AND made > 0 AS waits,
        bool_and(loan IS NOT NULL) AND made > 0 AS kinds,
        sum(if(settled IS NULL, 0, units)) AS outgoing,
        sum(if(settled::TIME < $second, units, 0)) AS early,
        sum(if(settled::TIME >= $third, units, 0)) AS late,
        sum(if(NOT carried AND coalesce(epoch_us(settled) - epoch_us(submitted) > $wait, true),
            units, 0)) AS queue,
        sum(if(settled IS NULL, units, 0)) AS unsettled
    FROM payments GROUP BY day
), lending AS (
    SELECT day, count(*) AS links, sum(loans) AS loans, sum(units) AS lent
    FROM link_days GROUP BY day
), present AS (SELECT day, count(*) AS n FROM bank_days GROUP BY day)
SELECT day::VARCHAR AS date, made AS payments,
    if(made > 0, outgoing / 1e9, NULL) AS outgoing,
    if(timed AND made > 0, early / 1e9, NULL) AS early_outgoing,
    if(timed AND made > 0, late / 1e9, NULL) AS late_outgoing,
    if(timed AND waits, queue / 1e9, NULL) AS queue,
    if(waits, unsettled / 1e9, NULL) AS unsettled,
    if(kinds, coalesce(loans, 0), NULL) AS interbank_count,
    if(kinds, coalesce(lent, 0) / 1e9, NULL) AS interbank_volume,
    if(kinds, coalesce(links, 0) / (n * (n - 1)), NULL) AS interconnectedness
FROM totals JOIN present USING (day) LEFT JOIN lending USING (day) ORDER BY day
"""

_BANKS = """
SELECT bank, sum(paid) / 1e9 AS outgoing, sum(received) / 1e9 AS incoming,
    max(peak) / 1e9 AS peak_use, first(day ORDER BY peak DESC, day)::VARCHAR AS peak_day,
    sum(peak) / 1e9 / count(*) AS mean_peak_use
FROM bank_days GROUP BY bank ORDER BY bank
"""

_LINKS = """
SELECT lender AS lender_bank, borrower AS borrower_bank, sum(units) / 1e9 AS amount,
    sum(loans) AS count
FROM link_days GROUP BY lender, borrower ORDER BY lender, borrower
"""
