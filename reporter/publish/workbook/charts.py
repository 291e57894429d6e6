"""Excel's own charts, drawn from the cells of other sheets."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import cycle
from typing import Any

import numpy as np
from xlsxwriter.chart import Chart

from reporter.publish.theme import INK, MUTED, RULE, SERIES_COLOURS
from reporter.publish.workbook.book import Book
from reporter.publish.workbook.columns import Value
from reporter.publish.workbook.model_tables import Listed

MOST_SPLITS = 8
_MOST_CATEGORIES = 30
_MOST_CACHED = 600
_FONT = {"size": 9, "color": MUTED}
# Lines differ in more than colour.
_DASHES = ("solid", "dash", "square_dot", "dash_dot", "long_dash")


@dataclass(frozen=True)
class Span:
    """A run of cells, and its values."""

    name: str
    place: list[str | int]
    """Sheet, first row, first column, last row, last column."""
    values: Sequence[Value]


def table_charts(book: Book, table: Listed) -> Iterator[Chart]:
    plan, rows = table.declared.chart, table.rows
    if plan is None:
        return
    series = [name for name in plan.series if name in rows and rows[name].notna().any()]
    if not series or plan.x not in rows:
        return
    runs = [np.arange(len(rows))]
    if plan.split:
        runs = [np.flatnonzero(rows[plan.split] == v) for v in rows[plan.split].dropna().unique()]
    dated = table.columns[plan.x].styles[0] in (book.styles.month, book.styles.day)
    for run in runs[:MOST_SPLITS]:
        part = table.columns[plan.split].cell(run[0])[0] if plan.split else ""
        title = f"{part}\n{table.page.title}" if part else table.page.title
        if plan.kind == "column" and not dated and len(run) > _MOST_CATEGORIES:
            title += f" ({_MOST_CATEGORIES} / {book.language.number(len(run), 0)})"
            run = run[:_MOST_CATEGORIES]
        x, *lines = (_span(table, name, run) for name in (plan.x, *series))
        # A line through several rows for each date would be a scribble.
        if plan.kind == "line" and len(set(x.values)) < len(run):
            continue
        lines = [line for line in lines if any(isinstance(v, float) for v in line.values)]
        # Nothing but zeros would read as calm, when the other figures may only be withheld.
        if any(any(line.values) for line in lines):
            percent = (_is_percent(table, plan.x), _is_percent(table, series[0]))
            yield chart(book, title, plan.kind, x, lines, dated, percent)


def chart(
    book: Book,
    title: str,
    kind: str,
    x: Span,
    series: Sequence[Span],
    dated: bool,
    percent: tuple[bool, bool],
) -> Chart:
    """``percent`` is for the horizontal and the vertical axis."""
    drawn = book.workbook.add_chart({"type": kind})
    for span, colour, dash in zip(series, cycle(SERIES_COLOURS), cycle(_DASHES)):
        drawn.add_series(
            {
                "name": _literal(span.name),
                "categories": x.place,
                "values": span.place,
                **_cached(x, span),
                **_look(kind, colour, dash),
            }
        )
    drawn.set_title({"name": _literal(title), "name_font": {"size": 10, "color": INK}})
    across = _axis(x.name if not dated else "", [x], percent[0])
    if dated:
        across |= _calendar(book, x.values) | {"date_axis": kind != "scatter"}
    drawn.set_x_axis(across)
    upright = _axis(series[0].name if len(series) == 1 else "", series, percent[1])
    grid = {"visible": True, "line": {"color": RULE, "width": 0.5}}
    if series[0].name == title:
        upright.pop("name", None)
    drawn.set_y_axis(upright | {"major_gridlines": grid, "line": {"none": True}})
    drawn.set_legend({"position": "bottom", "font": _FONT} if len(series) > 1 else {"none": True})
    drawn.set_chartarea({"border": {"color": RULE}})
    drawn.show_blanks_as("gap")
    return drawn


def _is_percent(table: Listed, name: str) -> bool:
    column = table.declared.column(name)
    return column is not None and column.format.percent


def _span(table: Listed, name: str, run: np.ndarray) -> Span:
    column, place = table.columns[name], list(table.columns).index(name)
    first, last = (table.page.first_row + int(row) for row in run[[0, -1]])
    values = [column.values[code] for code in column.codes[run].tolist()]
    return Span(str(column.title), [table.page.sheet.name, first, place, last, place], values)


def _cached(x: Span, span: Span) -> dict[str, Any]:
    """Previews draw from this copy. A long one is slow to write, and spreadsheets need none."""
    if len(x.values) > _MOST_CACHED:
        return {"categories_data": [], "values_data": []}
    numbers = [value if isinstance(value, float) else None for value in span.values]
    return {"categories_data": list(x.values), "values_data": numbers}


def _look(kind: str, colour: str, dash: str) -> dict[str, Any]:
    if kind == "line":
        return {"line": {"color": colour, "width": 1.5, "dash_type": dash}}
    paint = {"fill": {"color": colour}, "border": {"none": True}}
    if kind == "scatter":
        return {"marker": {"type": "circle", "size": 7, **paint}}
    return {"gap": 60, **paint}


def _axis(name: str, spans: Sequence[Span], percent: bool) -> dict[str, Any]:
    numbers = [abs(v) for span in spans for v in span.values if isinstance(v, float)]
    largest = max(numbers, default=0)
    pattern = "#,##0" if largest >= 1000 else "General"
    # An axis over a narrow range would otherwise repeat its labels.
    spread = largest - min(numbers, default=0)
    decimals = "" if spread >= 0.1 else ".0" if spread >= 0.01 else ".00"
    axis = {
        "num_font": _FONT,
        "num_format": f"0{decimals}%" if percent else pattern,
        "label_position": "low",
        "line": {"color": MUTED},
    }
    return axis | ({"name": _literal(name), "name_font": _FONT | {"bold": False}} if name else {})


def _calendar(book: Book, days: Sequence[Value]) -> dict[str, Any]:
    """About six labels, whatever the length of the history."""
    known = [day for day in days if isinstance(day, float)]
    months = (max(known) - min(known)) / 30
    step = next((step for step in (1, 3, 6, 12, 24, 36) if months <= 6.5 * step), 60)
    return {
        "num_format": book.styles.month_pattern,
        "major_unit": step,
        "major_unit_type": "months",
    }


def _literal(text: str) -> str:
    """XlsxWriter takes a name such as ``Sheet!A1`` for a reference."""
    return text.replace("!", "\N{LATIN LETTER RETROFLEX CLICK}")
