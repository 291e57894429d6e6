"""Where a log's columns are: the first look at a file, before any payment is read."""

import csv
import gzip
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import islice
from pathlib import Path
from typing import TextIO

from reporter.intake.formats import PARQUET_START, WORKBOOK_STARTS
from reporter.intake.payment_log.engine import Connection, literal, parquet_source, path_literal
from reporter.intake.problems import at_line, refusal
from reporter.intake.schema import TABLES
from reporter.messages import N_, Message
from reporter.settings.payment_index import PaymentLogSettings

FIELDS = TABLES["transactions"].columns
_DELIMITERS = ",;\t|"
_HEADINGS_WITHIN = 30
_DAYS, _TIMES = ("date", "day", "tanggal"), ("time", "waktu", "jam")
_HEADING = Message(N_("the headings"))


@dataclass(frozen=True)
class Layout:
    path: Path
    source: str
    """SQL for the file's rows, with columns ``c0``, ``c1`` and so on."""
    columns: dict[str, str]
    """The column of each field that the file has."""
    types: dict[str, str]
    delimiter: str = ""
    """Blank for Parquet."""
    titles: int = 0
    """The lines above the headings."""

    def place(self, row: int) -> Message:
        """Where the n-th payment is. DuckDB counts no blank line and no line break in quotes."""
        if not self.delimiter:
            return Message(N_("row %(row)s"), {"row": row})
        with _text(self.path) as file:
            lines = _record_lines(islice(file, self.titles, None), self.delimiter)
            line = self.titles + next(islice(lines, row, None), row + 1)
        return at_line(line)


def find_layout(connection: Connection, path: Path, settings: PaymentLogSettings) -> Layout:
    with path.open("rb") as file:
        start = file.read(4)
    if start == PARQUET_START or path.suffix.lower() == ".parquet":
        return _parquet(connection, path, settings)
    if start in WORKBOOK_STARTS:
        text = N_("A payment log cannot be a workbook or archive. Save it as CSV or Parquet.")
        raise refusal("unreadable", text)
    return _csv(path, settings)


def _parquet(connection: Connection, path: Path, settings: PaymentLogSettings) -> Layout:
    source = parquet_source(path)
    described = connection.execute(f"DESCRIBE FROM {source}").fetchall()
    found = _fields([column[0] for column in described], settings)
    source = f"{source} AS file({', '.join(f'c{n}' for n in range(len(described)))})"
    return Layout(path, source, *_columns(found, [column[1] for column in described]))


def _columns(found: dict[str, int], kinds: list[str]) -> tuple[dict[str, str], dict[str, str]]:
    """Each field's SQL and type. A time of day is joined to the day in a column of its own."""
    columns = {field: f"c{n}" for field, n in found.items() if field in FIELDS}
    types = {field: kinds[found[field]] for field in columns}
    for field in ("submitted", "settled") if "date" in found else ():
        if types.get(field) in ("VARCHAR", "TIME"):
            time, day = f"{columns[field]}::VARCHAR", f"c{found['date']}"
            day = f"{day}::DATE" if kinds[found["date"]].startswith("TIMESTAMP") else day
            joined = f"concat(trim({day}::VARCHAR), ' ', trim({time}))"
            columns[field] = (
                rf"if(regexp_matches({time}, '^ *(\d\d?:|\d{{6}} *$)'), {joined}, {time})"
            )
            types[field] = "VARCHAR"
    return columns, types


def _csv(path: Path, settings: PaymentLogSettings) -> Layout:
    with _text(path) as file:
        top = [_split(file.readline(100_000)) for _ in range(_HEADINGS_WITHIN)]
        encoding = file.encoding.removesuffix("-sig")
    known = {name.strip().casefold() for name in (*FIELDS, *settings.columns.values())}
    counts = [len(known & {name.strip().casefold() for name in names}) for _, names in top]
    titles = counts.index(max(counts)) if max(counts) > 2 else 0
    delimiter, names = top[titles]
    found = _fields(names, settings)
    # All text, and nothing sniffed: bank 008 must not become 8, nor a guess differ by file.
    columns = ", ".join(f"c{n}: 'VARCHAR'" for n in range(len(names)))
    source = f"""read_csv({path_literal(path)}, auto_detect = false, header = true, skip = {titles},
        columns = {{{columns}}}, delim = {literal(delimiter)}, quote = '"', escape = '"',
        encoding = {literal(encoding)}, compression = '{"gzip" if _zipped(path) else "none"}',
        hive_partitioning = false, max_line_size = 100000, buffer_size = 4000000)"""
    return Layout(path, source, *_columns(found, ["VARCHAR"] * len(names)), delimiter, titles)


def _split(line: str) -> tuple[str, list[str]]:
    delimiter = max(_DELIMITERS, key=line.count)
    return delimiter, next(csv.reader([line.rstrip("\r\n")], delimiter=delimiter), [])


def with_even_lines(path: Path, copy: Path) -> None:
    """The same lines, with one kind of line end, and empty where they held only spaces."""
    with _text(path, "strict") as file, copy.open("w", encoding="utf-8", newline="") as even:
        even.writelines((line.rstrip("\r\n") if line.strip() else "") + "\n" for line in file)


def _fields(names: Sequence[str], settings: PaymentLogSettings) -> dict[str, int]:
    headings = [name.strip().casefold() for name in names]
    renamed: dict[str, str] = dict(settings.columns.items())
    found = {}
    for field in FIELDS:
        heading = renamed.get(field, field).strip().casefold()
        heading = heading if heading in headings else field
        if headings.count(heading) > 1:
            text = N_('Two columns are headed "%(column)s".')
            raise refusal("unreadable", text, _HEADING, column=heading)
        if heading in headings:
            found[field] = headings.index(heading)
    days = [renamed["date"].strip().casefold()] if "date" in renamed else _DAYS
    if dated := [n for n, heading in enumerate(headings) if heading in days]:
        found["date"] = dated[0]
        timed = [n for n, heading in enumerate(headings) if heading in _TIMES]
        if len(timed) == 1 and found.keys().isdisjoint(("submitted", "settled")):
            found["settled"] = timed[0]
    missing = [field for field in ("sender", "receiver", "amount") if field not in found]
    if "submitted" not in found and "settled" not in found:
        missing.append("settled")
    if missing:
        text = N_(
            "The log has no column %(missing)s. Its headings are: %(found)s. Name the right ones "
            "under columns in [payment_index.log]."
        )
        listed = ", ".join(names)[:200]
        raise refusal("unreadable", text, _HEADING, missing=", ".join(missing), found=listed)
    return found


def _zipped(path: Path) -> bool:
    return path.suffix.lower() == ".gz"


def _text(path: Path, errors: str = "replace") -> TextIO:
    opener = gzip.open if _zipped(path) else open
    with opener(path, "rb") as file:
        encoding = "utf-16" if file.read(2) == b"\xff\xfe" else "utf-8-sig"
    return opener(path, "rt", encoding=encoding, errors=errors, newline="")


def _record_lines(file: Iterable[str], delimiter: str) -> Iterator[int]:
    reader, line = csv.reader(file, delimiter=delimiter), 1
    for record in reader:
        if record:
            yield line
        line = reader.line_num + 1
