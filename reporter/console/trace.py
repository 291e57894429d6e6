"""From one level back to the rows of results, and the input files, that lie behind it."""

from dataclasses import dataclass

import pandas as pd

from reporter.analysis.columns import Table
from reporter.analysis.models import MODELS
from reporter.analysis.rows import Rows
from reporter.archive.stored_edition import StoredEdition
from reporter.intake.dataset import SourceFile

# The columns in which a result table may name the indicator that a row is about.
_INDICATOR_COLUMNS = ("indicator", "part", "scenario")
MOST_ROWS = 12


@dataclass(frozen=True)
class Evidence:
    table: Table
    file: str
    rows: Rows
    columns: list[str]
    numeric: list[str]
    count: int


def evidence(
    edition: StoredEdition, period: str, model: str, indicator: str, bank: str
) -> list[Evidence]:
    found = []
    for table in MODELS[model].tables:
        name = edition.files_of[model].get(table.name)
        if name is None or not table.title or not _bears_on(edition, name, period, indicator, bank):
            continue
        rows = edition.table(name)
        for column, wanted in (("period", period), ("bank", bank)):
            rows = rows[rows[column] == wanted].drop(columns=column) if column in rows else rows
        if indicator and indicator not in rows:
            rows = _naming(rows, indicator)
        columns = [c for c in rows if (rows[c].notna() & (rows[c] != "")).any()]
        if columns:
            shown = Rows(rows.head(MOST_ROWS))
            numeric = list(rows.select_dtypes("number"))
            found.append(Evidence(table, f"tables/{name}.csv", shown, columns, numeric, len(rows)))
    return found


def input_files(edition: StoredEdition, period: str, model: str) -> list[SourceFile]:
    """Those that the model reads and that had begun by the month; the latest first."""
    read = [
        file
        for file in edition.analysis.files
        if file.table in MODELS[model].reads and file.first <= period
    ]
    return sorted(read, key=lambda file: min(file.last, period))[::-1]


def _bears_on(edition: StoredEdition, name: str, period: str, indicator: str, bank: str) -> bool:
    """Told from its columns, so that a large table is read only when it is needed."""
    columns = edition.columns[name]
    if ("bank" in columns) != bool(bank) or {"date", "event", "group"} & set(columns):
        return False
    by_indicator = any(column in columns for column in _INDICATOR_COLUMNS)
    if "period" not in columns:
        # It describes the edition's own month.
        return period == edition.period and (by_indicator if indicator else bool(bank))
    return not indicator or by_indicator or indicator in columns


def _naming(rows: pd.DataFrame, indicator: str) -> pd.DataFrame:
    columns = [column for column in _INDICATOR_COLUMNS if column in rows]
    return rows[(rows[columns] == indicator).any(axis=1)]
