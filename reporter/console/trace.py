"""From one level back to the rows of results that lie behind it."""

from dataclasses import dataclass, replace

import pandas as pd
from flask import g

from reporter.analysis.columns import Column, Table
from reporter.analysis.inputs import Inputs
from reporter.analysis.models import models_for
from reporter.analysis.rows import Row, Rows
from reporter.analysis.runner import run_model
from reporter.analysis.view import level_in
from reporter.archive.snapshot import load_snapshot
from reporter.archive.store import Store
from reporter.archive.stored_edition import StoredEdition
from reporter.errors import RefusedError
from reporter.messages import Message
from reporter.publish.cells import Cells
from reporter.service.context import Context

# The columns in which a result table may name the indicator that a row is about.
_INDICATOR_COLUMNS = ("indicator", "part", "scenario")
MOST_ROWS = 60


@dataclass(frozen=True)
class Evidence:
    table: Table
    file: str
    """Blank for rows that were worked out again, which the edition's file lacks."""
    rows: Rows
    columns: dict[str, Column]
    count: int


@dataclass(frozen=True)
class Working:
    """A bank's level in an earlier month, and its rows of the tables that hold one month only."""

    level: Row
    tables: dict[str, pd.DataFrame]


def lacks_working(edition: StoredEdition, period: str, model: str, bank: str) -> bool:
    stored = [edition.columns[name] for name in edition.files_of.get(model, {}).values()]
    kept = {
        "period" in columns for columns in stored if "bank" in columns and "event" not in columns
    }
    return bool(bank) and period != edition.period and kept == {False}


def work_out(context: Context, snapshot: str, period: str, name: str, bank: str) -> Working:
    """Runs the model on the edition's own data and settings, cut at that month."""
    stored = load_snapshot(Store(context.workspace), snapshot)
    model = models_for(stored.settings)[name]
    result = run_model(model, Inputs(stored.dataset, stored.settings, period))
    if result.status != "ok":
        raise RefusedError(result.reason or Message(model.needs))
    return Working(
        level_in(Rows(result.levels).where(bank=bank, indicator=""), period),
        {
            table: rows[rows["bank"] == bank]
            for table, rows in result.tables.items()
            if "bank" in rows and "period" not in rows
        },
    )


def evidence(
    edition: StoredEdition,
    period: str,
    model: str,
    indicator: str,
    bank: str,
    working: Working | None = None,
) -> list[Evidence]:
    found, again = [], working.tables if working else {}
    for table in edition.analysis.models[model].tables:
        name = edition.files_of[model].get(table.name)
        month = edition.period if table.name in again else period
        if name is None or not _bears_on(edition, name, month, indicator, bank):
            continue
        if not table.title and "period" not in edition.columns[name]:
            continue
        rows = again[table.name] if table.name in again else edition.table(name)
        for column, wanted in (("period", period), ("bank", bank)):
            rows = rows[rows[column] == wanted].drop(columns=column) if column in rows else rows
        if indicator and indicator not in rows:
            rows = _naming(rows, indicator)
        elif "scenario" in rows:
            rows = rows[rows["scenario"].isin(edition.settings.stress_test.level_scenarios)]
        declared = columns_of(edition, model, table.name)
        known = [
            str(c) for c in rows if c in declared and (rows[c].notna() & (rows[c] != "")).any()
        ]
        if known:
            shown, columns = Rows(rows.head(MOST_ROWS)), {key: declared[key] for key in known}
            file = "" if table.name in again else f"tables/{name}.csv"
            found.append(Evidence(table, file, shown, columns, len(rows)))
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
