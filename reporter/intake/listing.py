"""One file as it is understood, for a person to look at."""

from pathlib import Path

import numpy as np
import pandas as pd

from reporter.intake.cells.numbers import parse_figure
from reporter.intake.files import InputFile
from reporter.intake.meaning.records import Piece, value_text
from reporter.intake.merge import in_long_form, merge, revision_table
from reporter.intake.reading import Reading
from reporter.intake.schema import TABLES
from reporter.intake.vocabulary import label_key

COLUMNS = ["date", "bank", "series", "value"]


def locate(path: Path, data: Path | None) -> InputFile:
    """A file under ``data`` keeps its folders; any other only one that is named for a table."""
    path = path.absolute()
    if data and path.is_relative_to(data):
        return InputFile(path, path.relative_to(data).as_posix())
    is_table = label_key(path.parent.name) in map(label_key, TABLES)
    return InputFile(path, f"{path.parent.name}/{path.name}" if is_table else path.name)


def listing(reading: Reading) -> tuple[pd.DataFrame, pd.DataFrame]:
    """``date, bank, series, value`` as text, and the values that a later sheet replaced."""
    by_table: dict[str, list[tuple[str, Piece]]] = {}
    for piece in reading.pieces:
        by_table.setdefault(piece.table, []).append((piece.sheet, piece))
    parts, changes = [pd.DataFrame(columns=COLUMNS)], []
    for table, pieces in by_table.items():
        merged, replaced = merge(table, pieces)
        rows = in_long_form(table, merged)
        monthly = all(piece.monthly for _, piece in pieces)
        dates = np.datetime_as_string(rows["date"].to_numpy(), "M" if monthly else "D")
        values = rows["value"].astype(object).map(shown)
        dates = np.where(rows["date"].isna(), "", dates)
        parts.append(rows.assign(date=dates, value=values)[COLUMNS])
        changes += replaced
    return pd.concat(parts, ignore_index=True), revision_table(changes)


def shown(value: object) -> str:
    if isinstance(value, float):
        return repr(float(value) + 0.0).removesuffix(".0")
    return value if isinstance(value, str) else value_text(value)


def as_csv(rows: pd.DataFrame) -> str:
    """A text that a spreadsheet would run as a formula gets an apostrophe before it."""

    def guarded(column: pd.Series) -> pd.Series:
        risky = [
            t for t in column.unique() if t.startswith(("=", "+", "-", "@")) and not parse_figure(t)
        ]
        return column.mask(column.isin(risky), "'" + column) if risky else column

    return rows.apply(guarded).to_csv(index=False, lineterminator="\n")
