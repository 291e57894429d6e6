"""The result tables as CSV: unrounded, with English keys, and safe to open in a spreadsheet."""

import re
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pandas as pd

from reporter.analysis.outcome import Analysis
from reporter.analysis.result import LEVEL_COLUMNS
from reporter.long_columns import factorize, float_texts

# Where the decimal mark is a comma, a spreadsheet starts a new cell at each semicolon.
_CELL_START, _FORMULA = r"(^|[;\t\r\n])", r"""(?=[\s"]*[=+\-@＝＋－＠])"""
_BARE, _GUARDED = (re.compile(_CELL_START + guard + _FORMULA) for guard in ("", "'"))
_NEEDS_QUOTES = re.compile(r'[",;\t\r\n]')
_ROWS_AT_ONCE = 100_000


def file_stem(analysis: Analysis, model: str, table: str) -> str:
    """A model's table goes by its own name, unless another table has that name too."""
    others = [result.tables for name, result in analysis.results.items() if name != model]
    taken = any(table in tables for tables in (_shared_tables(analysis), *others))
    return f"{model}-{table}" if taken else table


def result_tables(analysis: Analysis) -> dict[str, pd.DataFrame]:
    tables = _shared_tables(analysis)
    for model, result in analysis.results.items():
        tables |= {file_stem(analysis, model, name): rows for name, rows in result.tables.items()}
    # Users' scripts rely on these, so they are written even when their model did not run.
    fixed = {"levels": tuple(LEVEL_COLUMNS)}
    fixed |= {
        t.name: t.fixed for model in analysis.models.values() for t in model.tables if t.fixed
    }
    for name, columns in fixed.items():
        rows = tables.get(name, pd.DataFrame())
        tables[name] = rows.reindex(columns=list(dict.fromkeys([*columns, *rows])))
    return tables


def write_tables(analysis: Analysis, folder: Path, simulated: bool = False) -> None:
    """Simulated rows say so in a last column, which stays with them wherever they are copied.

    A table that is in the folder already is kept.
    """
    folder.mkdir(parents=True, exist_ok=True)
    for name, rows in result_tables(analysis).items():
        if not (path := folder / f"{name}.csv").exists():
            write_csv(rows.assign(simulated=True) if simulated else rows, path)


def write_csv(rows: pd.DataFrame, path: Path) -> None:
    with path.open("w", encoding="utf-8", newline="") as file:
        file.writelines(csv_lines(rows))


def csv_lines(rows: pd.DataFrame) -> Iterator[str]:
    """Each distinct value is escaped and printed once, which ``to_csv`` would do for each cell."""
    yield ",".join(_field(str(name)) for name in rows) + "\n"
    for start in range(0, len(rows), _ROWS_AT_ONCE):
        chunk = rows.iloc[start : start + _ROWS_AT_ONCE]
        columns = [_fields(column) for _, column in chunk.items()]
        yield "\n".join(map(",".join, zip(*columns, strict=True))) + "\n"


def unguarded(text: str) -> str:
    """Without the apostrophe that was put before whatever looks like a formula."""
    return _GUARDED.sub(r"\1", text)


def _shared_tables(analysis: Analysis) -> dict[str, pd.DataFrame]:
    return {
        "levels": analysis.levels,
        "banks": analysis.banks,
        "watchlist": analysis.watchlist,
        "groups": analysis.groups,
        "key_figures": analysis.key_figures,
        "track_record": analysis.track_record,
        "track_record_summary": analysis.track_record_summary,
    }


def _fields(column: pd.Series) -> list[str]:
    codes, values = factorize(column)
    if isinstance(values, pd.DatetimeIndex):
        printed = values.astype(str).tolist()
    elif values.dtype == np.float64:
        printed = float_texts(values.to_numpy())
    elif values.dtype.kind in "fiub":
        printed = list(map(str, values.tolist()))
    else:
        printed = [_field(value) if isinstance(value, str) else str(value) for value in values]
    # A missing value has the code -1, and so takes the blank at the end.
    fields: list[str] = np.array([*printed, ""], dtype=object)[codes].tolist()
    return fields


def _field(text: str) -> str:
    text = _BARE.sub(r"\1'", text)
    return '"' + text.replace('"', '""') + '"' if _NEEDS_QUOTES.search(text) else text
