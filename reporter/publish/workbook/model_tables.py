"""A model's result tables, each on a sheet of its own, in the reader's words."""

from dataclasses import dataclass

import pandas as pd

from reporter.analysis.columns import MIXED, Column, Table
from reporter.analysis.declaration import Model
from reporter.messages import N_
from reporter.publish.tables import file_stem
from reporter.publish.workbook import limits
from reporter.publish.workbook.book import Book
from reporter.publish.workbook.columns import SheetColumn
from reporter.publish.workbook.page import Page

_KEYS = ("period", "date", "bank", "name")


@dataclass(frozen=True)
class Listed:
    """A table as it stands on its sheet, for charts to refer to."""

    declared: Table
    page: Page
    rows: pd.DataFrame
    columns: dict[str, SheetColumn]


def model_table(book: Book, model: Model, table: Table) -> Listed:
    rows = book.analysis.results[model.name].tables[table.name]
    stem = file_stem(book.analysis, model.name, table.name)
    about = [book.say(N_("%(model)s: %(table)s."), model=model.title, table=table.title)]
    if book.copy.audience == "full":
        about.append(book.say(N_("Also in %(file)s."), file=f"tables/{stem}.csv"))
    page = book.page(book.say(table.title), " ".join(about))
    page.subordinate = True
    rows, notes = limits.latest_rows(book, rows, limits.TABLE_ROWS, stem)
    rows = _in_order(rows, table)
    names = book.analysis.banks.set_index("bank")["name"]
    columns = {}
    for key in rows.columns:
        columns[key] = _column(book, table, rows[key])
        if key == "bank" and "name" not in rows and (names != names.index).any():
            named = rows[key].map({**names.to_dict(), "": book.say(N_("System"))})
            columns["name"] = book.columns.text(N_("Name"), named)
    if "level" in rows and any(change.model == model.name for change in book.analysis.overrides):
        notes.append(book.say(N_("Levels on this sheet are as computed, before any override.")))
    data = book.copy.settings.data
    if unit := f"{data.currency} {book.say(data.unit)}".strip():
        notes.append(book.say(N_("Any amounts are in %(unit)s."), unit=unit))
    keys = next((place for place, key in enumerate(columns) if key not in _KEYS), 1)
    page.listing(list(columns.values()), notes, keys=max(keys, 1))
    return Listed(table, page, rows, columns)


def _in_order(rows: pd.DataFrame, table: Table) -> pd.DataFrame:
    """The latest first, and each chart's rows together."""
    when = next((column for column in ("period", "date") if column in rows), None)
    if when:
        rows = rows.iloc[(-pd.factorize(rows[when], sort=True)[0]).argsort(kind="stable")]
    if table.chart and table.chart.split:
        rows = rows.iloc[pd.factorize(rows[table.chart.split])[0].argsort(kind="stable")]
    return rows.reset_index(drop=True)


def _column(book: Book, table: Table, cells: pd.Series) -> SheetColumn:
    make, key = book.columns, str(cells.name)
    column = table.column(key) or Column(key, MIXED)
    title, kind = column.label or key, column.format.kind
    if kind == "flag" or cells.dtype.kind == "b":
        return make.flags(title, cells)
    if kind in ("month", "day") or cells.dtype.kind == "M":
        return make.dates(title, cells, months=kind == "month")
    if cells.dtype.kind in "fiu":
        decimals = None if kind in ("amount", "mixed") else column.format.decimals
        return make.numbers(title, cells, decimals, column.format.percent)
    if kind == "level":
        return make.levels(title, cells)
    if kind == "note":
        return make.words(title, cells)
    words = {code: book.language.gettext(word) for code, word in column.words.items()}
    return make.text(title, cells, lambda value: words.get(value, value))
