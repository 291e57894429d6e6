"""The models' result tables, each on a sheet of its own, in the reader's words."""

from collections.abc import Iterator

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


def in_full(book: Book) -> None:
    for model, table, rows in _tables(book):
        _sheet(book, model, table, rows)


def for_supervisors(book: Book) -> None:
    """The tables that explain a bank's colour, without their technical columns and distant past."""
    for model, table, rows in _tables(book):
        if table.for_supervisors and len(rows := limits.recent(book, rows)):
            filled = rows.filter(table.for_supervisors).replace("", None).dropna(axis=1, how="all")
            # A flag marks the rows that set a bank's level, so they come first.
            flags = filled.select_dtypes(bool).columns.tolist()
            rows = rows.sort_values(flags, ascending=False, kind="stable") if flags else rows
            _sheet(book, model, table, rows[filled.columns])


def listing(book: Book, page: Page, table: Table, rows: pd.DataFrame, stem: str) -> None:
    """The latest rows first. ``stem`` names the CSV file that has them all."""
    rows, notes = limits.latest_rows(book, rows, stem)
    if when := next((column for column in ("period", "date") if column in rows), None):
        rows = rows.iloc[(-pd.factorize(rows[when], sort=True)[0]).argsort(kind="stable")]
    names = book.analysis.banks.set_index("bank")["name"]
    columns = {}
    for key in rows.columns:
        columns[key] = _column(book, table, rows[key])
        if (
            key == "bank"
            and "name" not in rows
            and ((names != names.index).any() or (rows[key] == "").any())
        ):
            named = rows[key].map({**names.to_dict(), "": book.say(N_("System"))})
            columns["name"] = book.columns.text(N_("Name"), named)
    if "level" in rows:
        notes.append(book.say(N_("Levels on this sheet are as computed, before any override.")))
    kinds = {column.format.kind for key in rows if (column := table.column(str(key)))}
    if book.unit and kinds & {"amount", "mixed"}:
        notes.append(book.say(N_("Any amounts are in %(unit)s."), unit=book.unit))
    keys = next((place for place, key in enumerate(columns) if key not in _KEYS), 1)
    page.listing(list(columns.values()), notes, keys=max(keys, 1))


def _tables(book: Book) -> Iterator[tuple[Model, Table, pd.DataFrame]]:
    for name, model in book.analysis.models.items():
        found = book.analysis.results[name].tables
        for table in model.tables:
            if table.title and len(found.get(table.name, ())):
                yield model, table, found[table.name]


def _sheet(book: Book, model: Model, table: Table, rows: pd.DataFrame) -> None:
    stem = file_stem(book.analysis, model.name, table.name)
    about = [book.say(N_("%(model)s: %(table)s."), model=model.title, table=table.title)]
    if book.copy.audience == "full":
        about.append(book.say(N_("In full in %(file)s."), file=f"tables/{stem}.csv"))
    listing(book, book.page(book.say(table.title), " ".join(about)), table, rows, stem)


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
