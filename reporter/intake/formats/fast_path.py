"""Large CSV and Parquet files with one header row over plain records, read column by column."""

import csv
import glob
import io
import warnings
from collections.abc import Sequence
from dataclasses import replace
from itertools import islice, takewhile
from pathlib import Path

import numpy as np
import pandas as pd
from pandas.api.types import union_categoricals

from reporter.intake.cells.dates import date_candidates
from reporter.intake.cells.numbers import Figures
from reporter.intake.cells.text import as_text
from reporter.intake.formats.delimited import separator_of
from reporter.intake.problems import check_limits, damaged
from reporter.intake.sheet import Block, Field, Sheet
from reporter.intake.vocabulary import ROLES, Vocabulary
from reporter.long_columns import factorize
from reporter.parallel import give_back_memory
from reporter.settings.intake import IntakeSettings

_SAMPLE_BYTES = 32_768
_CHUNK_ROWS = 250_000
_MISSING = ["", "-", ".", "..", "NA", "N/A", "n/a", "#N/A", "NaN", "null", "NULL"]
_NO_CELLS = np.empty((0, 0), dtype=object)


def read_tidy(path: Path, vocabulary: Vocabulary, limits: IntakeSettings) -> Block | None:
    """None for a small or irregular file, which the general reader then takes."""
    with path.open("rb") as file:
        head = file.read(_SAMPLE_BYTES)
    if len(head) < _SAMPLE_BYTES or b"\x00" in head:
        return None
    text = head.decode("utf-8-sig", errors="replace")
    separator = separator_of(text, vocabulary)
    above = list(takewhile(lambda line: _is_title(line, separator), io.StringIO(text, None)))
    rows = csv.reader(islice(io.StringIO(text, None), len(above), None), delimiter=separator)
    header, sample = next(rows, []), list(rows)[:-1]
    if not sample or not _is_tidy(header, vocabulary) or {*map(len, sample)} != {len(header)}:
        return None
    check_limits(limits, max_columns=len(header))
    # Titles, units or a second header row would put text where the first date should be.
    meanings = [vocabulary.meaning(label) for label in header]
    if not date_candidates(sample[0][meanings.index("date")]):
        return None
    figures = {
        at: Figures({row[at] for row in sample[:: 1 + len(sample) // 100]})
        for at, meaning in enumerate(meanings)
        if meaning not in ROLES
    }
    numeric = [at for at, column in figures.items() if not column.bad.any()]
    marks = set().union(*(figures[at].marks for at in numeric))
    mark = "," if marks == {","} and separator != "," else "."
    lines, separators = _count(path, separator)
    lines, separators = lines - len(above), separators - "".join(above).count(separator)
    check_limits(limits, max_rows=lines - 1)
    frame = _parse(path, separator, mark, len(header), numeric, len(above) + 1)
    give_back_memory()
    if frame is None or len(frame) > lines:
        return None
    # pandas pads a short row in silence, and a row that was cut off must not pass.
    if frame.iloc[:, -1].isna().any():
        filled = int(frame.notna().any(axis=1).sum())
        if separators != (filled + 1) * (len(header) - 1):
            return None
    numbers = [frame[at].to_numpy() for at in numeric]
    if any(np.isinf(column).any() for column in numbers):
        return None
    if marks != {mark} and any((column % 1 > 0).any() for column in numbers):
        # Above 1,000 a figure with one mark cannot be grouped thousands.
        large = any(((column % 1 > 0) & (np.abs(column) >= 1000)).any() for column in numbers)
        if not large:
            return None
    texts = [frame[at].cat.categories for at in frame if at not in numeric]
    if any(t.str.contains(r"^[\s=']|\s$|\n").any() for t in texts if len(t)):
        return None
    titles = (as_text(line.rstrip(f"{separator}\n")) for line in above)
    block = _block(header, [frame[at] for at in frame], first_row=len(above) + 1)
    return replace(block, titles=tuple((title,) for title in titles if title))


def _is_title(line: str, separator: str) -> bool:
    """At most one cell, at the left: anything more may be a row of the header."""
    return '"' not in line and separator not in line.rstrip(f"{separator}\n")


def _is_tidy(header: Sequence[str], vocabulary: Vocabulary) -> bool:
    names = [vocabulary.meaning(label) for label in header]
    return (
        vocabulary.is_series
        and names.count("date") == 1
        and all(label.strip() and not date_candidates(label) for label in header)
    )


def _count(path: Path, separator: str) -> tuple[int, int]:
    lines = separators = 0
    with path.open("rb") as file:
        while chunk := file.read(1 << 22):
            lines += chunk.count(b"\n")
            separators += chunk.count(separator.encode())
    return lines, separators


def _parse(
    path: Path, separator: str, mark: str, width: int, numeric: list[int], skip: int
) -> pd.DataFrame | None:
    # Text is read as it stands and packed afterwards: dtype="category" turns bank 008 into 8.
    try:
        with warnings.catch_warnings(), path.open("rb") as file:
            warnings.simplefilter("error", pd.errors.ParserWarning)
            chunks = pd.read_csv(
                file,
                sep=separator,
                decimal=mark,
                header=None,
                skiprows=skip,
                names=range(width),
                index_col=False,
                dtype={at: "float64" if at in numeric else "object" for at in range(width)},
                keep_default_na=False,
                na_values=dict.fromkeys(numeric, _MISSING),  # type: ignore[arg-type]
                skip_blank_lines=False,
                chunksize=_CHUNK_ROWS,
            )
            parts = [[_packed(chunk[at]) for at in range(width)] for chunk in chunks]
    except (ValueError, TypeError, pd.errors.ParserWarning):
        return None
    joined = (
        np.concatenate(column) if at in numeric else union_categoricals(column)
        for at, column in enumerate(zip(*parts, strict=True))
    )
    return pd.DataFrame(dict(enumerate(joined)), copy=False)


def _packed(column: pd.Series) -> np.ndarray | pd.Categorical:
    if column.dtype == np.float64:
        return column.to_numpy()
    codes, texts = factorize(column)
    packed = pd.Categorical.from_codes(codes, pd.Index(texts, dtype="str"))
    return packed.remove_categories("") if "" in packed.categories else packed


def read_parquet(path: Path, vocabulary: Vocabulary, limits: IntakeSettings) -> Block | list[Sheet]:
    import duckdb

    # DuckDB reads a path as a pattern.
    pattern = glob.escape(str(path))
    try:
        with duckdb.connect(config={"autoinstall_known_extensions": False}) as database:
            table = database.read_parquet(pattern, hive_partitioning=False)
            [(rows,)] = table.count("*").fetchall()
            header = list(table.columns)
            check_limits(limits, max_rows=rows, max_columns=len(header))
            # Parquet packs repeated cells to almost nothing, so measure it as it will be held.
            check_limits(limits, max_file_mb=rows * len(header) * 8 / 1e6)
            casts = [_cast(f"#{n}", kind.id) for n, kind in enumerate(table.types, 1)]
            frame = table.project(", ".join(casts)).df()
    except duckdb.Error as error:
        raise damaged(type(error).__name__) from None
    columns = [frame.iloc[:, at] for at in range(len(header))]
    columns = [c if c.dtype == np.float64 else c.astype("category") for c in columns]
    if _is_tidy(header, vocabulary):
        return _block(header, columns, first_row=0)
    check_limits(limits, max_cells=rows * len(header))
    cells = np.vstack([np.array(header, dtype=object), frame.astype(object).fillna("").to_numpy()])
    return [Sheet("", cells, lines=np.arange(rows + 1))]


def _cast(column: str, kind: str) -> str:
    if kind == "float":
        # By way of text, so that a single-precision 5.1 stays 5.1.
        return f"{column}::VARCHAR::DOUBLE"
    return f"{column}::{'DOUBLE' if kind in ('double', 'decimal') or 'int' in kind else 'VARCHAR'}"


def _block(header: Sequence[str], columns: list[pd.Series], first_row: int) -> Block:
    rows = np.arange(first_row, first_row + len(columns[0]), dtype=np.int32)
    fields = (
        Field((label.strip(),), c.to_numpy() if c.dtype == np.float64 else c.array, rows, at)
        for at, (label, c) in enumerate(zip(header, columns, strict=True))
    )
    return Block(Sheet("", _NO_CELLS), tuple(fields))
