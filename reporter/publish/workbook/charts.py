"""Excel's own chart of each model's measure, drawn from the sheet of the system's values."""

from typing import Any

import numpy as np
import pandas as pd
from xlsxwriter.chart import Chart

from reporter.publish.theme import INK, MUTED, RULE, SERIES_COLOURS
from reporter.publish.workbook.book import Book
from reporter.publish.workbook.columns import serials
from reporter.publish.workbook.heatmaps import VALUE_KEYS, months_of, system_lines
from reporter.publish.workbook.page import Page
from reporter.publish.workbook.styles import number_pattern

_MONTHS = 60
_ROWS, _ROW_PIXELS = 13, 20
_FONT = {"size": 9, "color": MUTED}


def model_charts(book: Book, page: Page, system: pd.DataFrame, values: Page) -> None:
    """Two abreast, under all else on ``page``."""
    lines, months = system_lines(book, system), months_of(system)[:_MONTHS]
    half, count = sum(7 * width + 5 for width in page.widths) // 2, 0
    for line, (name, indicator) in enumerate(lines.to_numpy()):
        if indicator or name not in book.analysis.models:
            continue
        own = system[(system["model"] == name) & (system["indicator"] == "")]
        figures = own.set_index("period")["value"].reindex(months)
        known = figures[np.isfinite(figures)]
        # Nothing but zeros would read as calm, when the other figures may only be withheld.
        if len(known) > 1 and known.any():
            chart = _chart(book, name, figures, values, line)
            chart.set_size({"width": half - 10, "height": _ROWS * _ROW_PIXELS - 12})
            row = page.row + 1 + count // 2 * _ROWS
            page.sheet.insert_chart(row, 0, chart, {"x_offset": count % 2 * half + 2})
            count += 1
    if count:
        page.sheet.set_h_pagebreaks([page.row + 1])


def _chart(book: Book, name: str, figures: pd.Series, values: Page, line: int) -> Chart:
    def cells(row: int) -> list[str | int]:
        return [values.sheet.name, row, VALUE_KEYS, row, VALUE_KEYS + len(figures) - 1]

    measure = book.measure(name, "", of_bank=False)
    chart = book.workbook.add_chart({"type": "line"})
    chart.add_series(
        {
            "categories": cells(values.first_row - 1),
            "values": cells(values.first_row + line),
            # Previews draw from this copy.
            "categories_data": serials(figures.index).tolist(),
            "values_data": [value if np.isfinite(value) else None for value in figures],
            "line": {"color": SERIES_COLOURS[0], "width": 1.5},
        }
    )
    title = f"{book.say(book.model_title(name))}: {book.say(measure.label)}"
    chart.set_title({"name": title, "name_font": {"size": 10, "color": INK}})
    axis: dict[str, Any] = {"num_font": _FONT, "label_position": "low", "line": {"color": MUTED}}
    steps = {"major_unit": 12 if len(figures) > 24 else 3, "major_unit_type": "months"}
    chart.set_x_axis(axis | steps | {"date_axis": True, "num_format": book.styles.month_pattern})
    grid = {"visible": True, "line": {"color": RULE, "width": 0.5}}
    chart.set_y_axis(axis | {"num_format": number_pattern(measure.format), "major_gridlines": grid})
    chart.set_legend({"none": True})
    chart.set_chartarea({"border": {"color": RULE}})
    chart.show_blanks_as("gap")
    return chart
