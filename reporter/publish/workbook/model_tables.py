"""A model's result tables, each on a sheet of its own, in the reader's words."""

import re
from dataclasses import dataclass

import pandas as pd

from bankrisk.levels import RANKS
from reporter.analysis.result import Model, Sheet
from reporter.messages import N_
from reporter.publish.redaction.clearance import bank_columns
from reporter.publish.tables import file_stem
from reporter.publish.workbook import limits
from reporter.publish.workbook.book import Book
from reporter.publish.workbook.columns import Column
from reporter.publish.workbook.page import Page
from reporter.publish.workbook.words import COLUMNS

_MONTH, _DAY = re.compile(r"\d{4}-\d\d"), re.compile(r"\d{4}-\d\d-\d\d")
_KEYS = ("period", "date", "bank", "name")


@dataclass(frozen=True)
class Listed:
    """A table as it stands on its sheet, for charts to refer to."""

    sheet: Sheet
    page: Page
    rows: pd.DataFrame
    columns: dict[str, Column]


def label(model: Model, key: str) -> str:
    """The ``N_`` words for a column or a coded value; the user's own names stay as they are."""
    if key in model.labels:
        return model.labels[key]
    return model.indicators[key].label if key in model.indicators else key


def model_table(book: Book, model: Model, sheet: Sheet) -> Listed:
    rows = book.analysis.results[model.name].tables[sheet.table]
    stem = file_stem(book.analysis, model.name, sheet.table)
    about = [book.say(N_("%(model)s: %(table)s."), model=model.title, table=sheet.title)]
    if book.copy.audience == "full":
        about.append(book.say(N_("Also in %(file)s."), file=f"tables/{stem}.csv"))
    page = book.page(book.say(sheet.title), " ".join(about))
    page.subordinate = True
    rows, notes = limits.latest_rows(book, rows, limits.TABLE_ROWS, stem)
    rows = _in_order(rows, sheet)
    names = book.analysis.banks.set_index("bank")["name"]
    columns = {}
    for key in rows:
        columns[key] = _column(book, model, sheet, rows[key])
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
    return Listed(sheet, page, rows, columns)


def _in_order(rows: pd.DataFrame, sheet: Sheet) -> pd.DataFrame:
    """The latest first, and each chart's rows together."""
    when = next((column for column in ("period", "date") if column in rows), None)
    if when:
        rows = rows.iloc[(-pd.factorize(rows[when], sort=True)[0]).argsort(kind="stable")]
    if sheet.split:
        rows = rows.iloc[pd.factorize(rows[sheet.split])[0].argsort(kind="stable")]
    return rows.reset_index(drop=True)


def _column(book: Book, model: Model, sheet: Sheet, cells: pd.Series) -> Column:
    make, key = book.columns, str(cells.name)
    title = label(model, key) if key in model.labels or key not in COLUMNS else COLUMNS[key]
    if cells.dtype.kind == "b":
        return make.flags(title, cells)
    if cells.dtype.kind == "M":
        return make.dates(title, cells)
    if cells.dtype.kind in "fiu":
        return make.numbers(title, cells, percent=key in sheet.percent)
    if key in ("group", "event") or bank_columns(cells.iloc[:0].to_frame()):
        return make.text(title, cells)
    distinct = {str(value) for value in cells.dropna().unique()} - {""}
    if distinct and distinct <= set(RANKS):
        return make.levels(title, cells)
    for pattern in (_MONTH, _DAY):
        if distinct and all(map(pattern.fullmatch, distinct)):
            return make.dates(title, cells, months=pattern is _MONTH)
    return make.text(title, cells, lambda value: book.language.gettext(label(model, value)))
