"""From one level back to the rows of results that lie behind it."""

from dataclasses import dataclass, replace

import pandas as pd
from flask import g

from reporter.analysis.columns import Column, Table
from reporter.analysis.rows import Rows
from reporter.archive.stored_edition import StoredEdition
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
        if name is None or not _bears_on(edition, name, period, indicator, bank):
            continue
        if not table.title and "period" not in edition.columns[name]:
            continue
        rows = edition.table(name)
        for column, wanted in (("period", period), ("bank", bank)):
            rows = rows[rows[column] == wanted].drop(columns=column) if column in rows else rows
        if indicator and indicator not in rows:
            rows = _naming(rows, indicator)
        declared = columns_of(edition, model, table.name)
        known = [
            str(c) for c in rows if c in declared and (rows[c].notna() & (rows[c] != "")).any()
        ]
        if known:
            shown, columns = Rows(rows.head(MOST_ROWS)), {key: declared[key] for key in known}
            found.append(Evidence(table, f"tables/{name}.csv", shown, columns, len(rows)))
    return found


def cells(edition: StoredEdition) -> Cells:
    return Cells(g.language, edition.settings.data, edition.bank_names)


def columns_of(edition: StoredEdition, model: str, table: str) -> dict[str, Column]:
    """Those that have a label. The others are in the table's file alone."""
    declared = edition.analysis.models[model].table(table)
    found: dict[str, Column] = {}
    for name in edition.columns.get(edition.files_of[model].get(table, ""), ()):
        if declared and (column := declared.column(name)) and column.label:
            label = g.language.gettext(column.label)
            if name not in declared.columns and (owner := found.get(name.rpartition("_")[0])):
                label = f"{owner.label}: {label.lower()}"
            found[name] = replace(column, label=label)
    return found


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
