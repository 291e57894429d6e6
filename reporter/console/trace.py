"""From one level back to the rows of results, and the input files, that lie behind it."""

from dataclasses import dataclass, replace

import pandas as pd
from flask import g

from reporter.analysis.columns import CODE, FLAG, MIXED, Column, Table
from reporter.analysis.rows import Rows
from reporter.archive.stored_edition import StoredEdition
from reporter.intake.dataset import SourceFile
from reporter.publish.cells import Cells

# The columns in which a result table may name the indicator that a row is about.
_INDICATOR_COLUMNS = ("indicator", "part", "scenario")
MOST_ROWS = 12


@dataclass(frozen=True)
class Evidence:
    table: Table
    file: str
    rows: Rows
    columns: dict[str, Column]
    count: int


def evidence(
    edition: StoredEdition, period: str, model: str, indicator: str, bank: str
) -> list[Evidence]:
    found = []
    for table in edition.analysis.models[model].tables:
        name = edition.files_of[model].get(table.name)
        if name is None or not table.title or not _bears_on(edition, name, period, indicator, bank):
            continue
        rows = edition.table(name)
        for column, wanted in (("period", period), ("bank", bank)):
            rows = rows[rows[column] == wanted].drop(columns=column) if column in rows else rows
        if indicator and indicator not in rows:
            rows = _naming(rows, indicator)
        known = [str(c) for c in rows if (rows[c].notna() & (rows[c] != "")).any()]
        if known:
            declared = columns_of(edition, model, table.name)
            shown, columns = Rows(rows.head(MOST_ROWS)), {key: declared[key] for key in known}
            found.append(Evidence(table, f"tables/{name}.csv", shown, columns, len(rows)))
    return found


def cells(edition: StoredEdition) -> Cells:
    return Cells(g.language, edition.settings.data, edition.bank_names)


def columns_of(edition: StoredEdition, model: str, table: str) -> dict[str, Column]:
    """As declared. An older edition may hold others, which are printed by the kind stored."""
    declared, found = edition.analysis.models[model].table(table), {}
    for name, kind in edition.columns.get(edition.files_of[model].get(table, ""), {}).items():
        column = (declared and declared.column(name)) or Column(name, MIXED)
        if column.format is MIXED and kind not in ("float", "int"):
            column = replace(column, format=FLAG if kind == "bool" else CODE)
        found[name] = replace(column, label=g.language.gettext(column.label or name))
    return found


def input_files(edition: StoredEdition, period: str, model: str) -> list[SourceFile]:
    """Those that the model reads and that had begun by the month; the latest first."""
    read = [
        file
        for file in edition.analysis.files
        if file.table in edition.analysis.models[model].reads and file.first <= period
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
