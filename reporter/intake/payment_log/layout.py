"""Where a log's columns are: the first look at a file, before any payment is read."""

import csv
import gzip
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import islice
from pathlib import Path
from typing import TextIO

from reporter.intake.payment_log.engine import Connection, exactly, literal
from reporter.intake.schema import TABLES
from reporter.messages import N_, Message
from reporter.settings.payment_index import PaymentLogSettings

FIELDS = TABLES["transactions"].columns
_DELIMITERS = ",;\t|"


class UnreadableError(Exception):
    def __init__(self, message: Message, place: Message | None = None, period: str = "") -> None:
        self.message, self.place, self.period = message, place, period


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

    def place(self, row: int) -> Message:
        """Where the n-th payment is. DuckDB counts no blank line and no line break in quotes."""
        if not self.delimiter:
            return Message(N_("row %(row)s"), {"row": row})
        with _text(self.path) as file:
            line = next(islice(_record_lines(file, self.delimiter), row, None), row + 1)
        return Message(N_("line %(line)s"), {"line": line})


def find_layout(connection: Connection, path: Path, settings: PaymentLogSettings) -> Layout:
    with path.open("rb") as file:
        start = file.read(4)
    if start == b"PAR1" or path.suffix.lower() == ".parquet":
        return _parquet(connection, path, settings)
    if start in (b"PK\x03\x04", b"\xd0\xcf\x11\xe0"):
        raise UnreadableError(
            Message(N_("A payment log cannot be a workbook or archive. Save it as CSV or Parquet."))
        )
    return _csv(path, settings)


def _parquet(connection: Connection, path: Path, settings: PaymentLogSettings) -> Layout:
    source = f"read_parquet({exactly(path)}, hive_partitioning = false)"
    described = connection.execute(f"DESCRIBE FROM {source}").fetchall()
    found = _fields([column[0] for column in described], settings)
    return Layout(
        path,
        f"{source} AS file({', '.join(f'c{n}' for n in range(len(described)))})",
        {field: f"c{n}" for field, n in found.items()},
        {field: described[n][1] for field, n in found.items()},
    )


def _csv(path: Path, settings: PaymentLogSettings) -> Layout:
    with _text(path) as file:
        heading, encoding = file.readline(100_000), file.encoding.removesuffix("-sig")
    delimiter = max(_DELIMITERS, key=heading.count)
    names = next(csv.reader([heading.rstrip("\r\n")], delimiter=delimiter), [])
    found = _fields(names, settings)
    # All text, and nothing sniffed: bank 008 must not become 8, nor a guess differ by file.
    columns = ", ".join(f"c{n}: 'VARCHAR'" for n in range(len(names)))
    source = f"""read_csv({exactly(path)}, auto_detect = false, header = true,
        columns = {{{columns}}}, delim = {literal(delimiter)}, quote = '"', escape = '"',
        encoding = {literal(encoding)}, compression = '{"gzip" if _zipped(path) else "none"}',
        hive_partitioning = false, max_line_size = 100000, buffer_size = 4000000)"""
    text = dict.fromkeys(found, "VARCHAR")
    return Layout(path, source, {field: f"c{n}" for field, n in found.items()}, text, delimiter)


def _fields(names: Sequence[str], settings: PaymentLogSettings) -> dict[str, int]:
    headings = [name.strip().casefold() for name in names]
    renamed: dict[str, str] = dict(settings.columns.items())
    found = {}
    for field in FIELDS:
        heading = renamed.get(field, field).strip().casefold()
        heading = heading if heading in headings else field
        if headings.count(heading) > 1:
            text = N_('Two columns are headed "%(column)s".')
            raise UnreadableError(Message(text, {"column": heading}), _HEADING)
        if heading in headings:
            found[field] = headings.index(heading)
    missing = [field for field in ("sender", "receiver", "amount") if field not in found]
    if "submitted" not in found and "settled" not in found:
        missing.append("settled")
    if missing:
        text = N_(
            "The log has no column %(missing)s. Its headings are: %(found)s. Name the right ones "
            "under columns in [payment_index.log]."
        )
        values = {"missing": ", ".join(missing), "found": ", ".join(names)[:200]}
        raise UnreadableError(Message(text, values), _HEADING)
    return found


_HEADING = Message(N_("the headings"))


def _zipped(path: Path) -> bool:
    return path.suffix.lower() == ".gz"


def _text(path: Path) -> TextIO:
    opener = gzip.open if _zipped(path) else open
    with opener(path, "rb") as file:
        encoding = "utf-16" if file.read(2) == b"\xff\xfe" else "utf-8-sig"
    return opener(path, "rt", encoding=encoding, errors="replace", newline="")


def _record_lines(file: TextIO, delimiter: str) -> Iterator[int]:
    reader, line = csv.reader(file, delimiter=delimiter), 1
    for record in reader:
        if record:
            yield line
        line = reader.line_num + 1
