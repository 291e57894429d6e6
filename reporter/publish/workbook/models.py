"""A model's own sheet: where it stands, its indicators, its charts, and the way to its tables."""

import math
from collections.abc import Sequence

import pandas as pd
from xlsxwriter.chart import Chart

from reporter.analysis.declaration import Model
from reporter.messages import N_
from reporter.publish.workbook.book import Book
from reporter.publish.workbook.charts import MOST_SPLITS, Span, chart, table_charts
from reporter.publish.workbook.columns import serials
from reporter.publish.workbook.heatmaps import months_of, system_lines
from reporter.publish.workbook.model_tables import Listed
from reporter.publish.workbook.page import Page
from reporter.publish.workbook.summary import standing

_WIDTHS = (42, 20, 20, 13, 13, 44)
_CHART_ROWS, _ROW_PIXELS = 16, 20
_CHART_ROWS_A_PAGE = 2


def model_sheet(
    book: Book,
    page: Page,
    model: Model,
    system: pd.DataFrame,
    values: Page,
    tables: Sequence[Listed],
) -> None:
    """``values`` is the sheet of the system's numbers by month."""
    result, make = book.analysis.results[model.name], book.columns
    notes = [book.language.say(result.reason)] if result.reason else []
    if result.data_date:
        notes.append(book.say(N_("Data to %(day)s."), day=book.language.day(result.data_date)))
    if result.method == "paper":
        notes.append(book.say(N_("Paper form")))
    notes += [book.language.say(caveat) for caveat in result.caveats if not caveat.bank]
    page.begin(_WIDTHS, notes)
    lines = system_lines(book, system)
    lines = lines[lines["model"] == model.name]
    names = make.words(N_("Indicator"), [kind.label for kind in book.measures_of(lines)], True)
    targets = [values.target(values.first_row + line) for line in lines.index]
    page.heading(book.language.month(book.analysis.period))
    page.table([make.linked(names, targets), *standing(book, system, lines)])
    if tables:
        page.heading(book.say(N_("Tables")))
        titles = make.text(N_("Sheet"), [table.page.title for table in tables])
        counts = make.numbers(N_("Rows"), [len(table.rows) for table in tables])
        links = [table.page.target() for table in tables]
        page.table([make.linked(titles, links), counts], stretch=False)
    for table in tables:
        if table.declared.chart and table.declared.chart.split:
            parts = table.rows[table.declared.chart.split].nunique()
            if parts > MOST_SPLITS:
                cut = N_("%(table)s: the first %(shown)s of %(total)s are charted below.")
                page.paragraph(
                    book.say(cut, table=table.declared.title, shown=MOST_SPLITS, total=parts)
                )
    charts = _history(book, model, system, values, int(lines.index[0]))
    _place(page, charts + [drawn for table in tables for drawn in table_charts(book, table)])


def _history(
    book: Book, model: Model, system: pd.DataFrame, values: Page, line: int
) -> list[Chart]:
    own = system[(system["model"] == model.name) & (system["indicator"] == "")]
    figures = own.set_index("period")["value"].reindex(months_of(system))
    known = figures.index[figures.map(math.isfinite)]
    if len(known) < 2 or not figures[known].any():
        return []
    figures = figures.loc[: known[-1]]
    name, kind = values.sheet.name, model.system_measure

    def span(row: int, cells: list[float]) -> Span:
        shown = [cell if math.isfinite(cell) else None for cell in cells]
        return Span(book.say(kind.label), [name, row, 2, row, 1 + len(cells)], shown)

    months = span(values.first_row - 1, serials(figures.index).tolist())
    series = span(values.first_row + line, figures.tolist())
    return [chart(book, series.name, "line", months, [series], True, (False, kind.format.percent))]


def _place(page: Page, charts: Sequence[Chart]) -> None:
    """Two abreast, and never across the end of a printed page."""
    half = sum(7 * width + 5 for width in _WIDTHS) // 2
    first, breaks = page.row + 1, []
    for count, drawn in enumerate(charts):
        tier, side = divmod(count, 2)
        row = first + tier * _CHART_ROWS
        drawn.set_size({"width": half - 10, "height": _CHART_ROWS * _ROW_PIXELS - 12})
        page.sheet.insert_chart(row, 0, drawn, {"x_offset": side * half + 2, "y_offset": 4})
        fits_under_tables = page.row <= _CHART_ROWS + 2
        if not side and tier % _CHART_ROWS_A_PAGE == fits_under_tables:
            breaks.append(row)
    page.sheet.set_h_pagebreaks(breaks)
