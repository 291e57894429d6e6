"""One sheet, written from the top down."""

import math
from collections.abc import Iterable, Sequence
from itertools import accumulate

import numpy as np
from xlsxwriter.utility import xl_rowcol_to_cell
from xlsxwriter.worksheet import Worksheet

from reporter.publish.workbook.bulk import Body
from reporter.publish.workbook.columns import SheetColumn, Value, room, safe_text
from reporter.publish.workbook.styles import Styles

LINE = 13.5
_TALLEST_ROW = 409
_MOST_LINKS = 65_000
_PROSE_WIDTH = 160
_MONTH_WIDTH = 10.5


class Page:
    """Either ``listing`` fills it with one table, or ``begin`` opens it for several."""

    def __init__(self, sheet: Worksheet, styles: Styles, title: str, about: str) -> None:
        self.sheet = sheet
        self.title = title
        self.about = about
        self.row = 0
        self.body: Body | None = None
        self.first_row = 0
        """Where the rows of the latest table begin."""
        self.mark = ""
        self.info = ""
        self.back: tuple[str, str] | None = None
        self.widths: Sequence[float] = ()
        self.printed_columns: int | None = None
        """If a print leaves some out, text must wrap within the others."""
        self._styles = styles

    def target(self, row: int = 0, column: int = 0) -> str:
        name = self.sheet.name.replace("'", "''")
        return f"internal:'{name}'!{xl_rowcol_to_cell(row, column)}"

    def targets(self, keys: Iterable[str]) -> dict[str, str]:
        """Links to each key's first row in the latest table."""
        rows = dict(reversed([(key, row) for row, key in enumerate(keys, self.first_row)]))
        return {key: self.target(row) for key, row in rows.items()}

    def begin(self, widths: Sequence[float], notes: Sequence[str] = ()) -> None:
        self.widths = widths
        for place, width in enumerate(widths):
            self.sheet.set_column(place, place, width)
        self._across(self.title, self._styles.title, size=1.8)
        if self.mark:
            self._across(self.mark, self._styles.warning, size=1.25)
        self._across(self.info, self._styles.note)
        self._across(" ".join(filter(None, [self.about, *notes])), self._styles.prose)
        if self.back:
            self.link(*self.back)

    def link(self, text: str, target: str) -> None:
        self._across(text, self._styles.back, target, size=1.3)

    def heading(self, text: str) -> None:
        self.row += 1
        self._across(text, self._styles.heading, size=1.4)

    def paragraph(self, text: str) -> None:
        self._across(text, self._styles.prose)

    def table(
        self, columns: Sequence[SheetColumn], header: bool = True, stretch: bool = True
    ) -> None:
        """A short table. With ``stretch``, its last column runs to the edge of the page."""
        last = len(self.widths) - 1 if stretch else len(columns) - 1
        if header:
            self._row(self._titles(columns), last, size=1.05)
        self.first_row = self.row
        for row in range(len(columns[0].codes)):
            links = [column.links.get(row, "") for column in columns]
            self._row([column.cell(row) for column in columns], last, links)

    def listing(
        self, columns: Sequence[SheetColumn], notes: Sequence[str] = (), keys: int = 1
    ) -> None:
        """The sheet's one table, with filters. Its header and ``keys`` columns stay in view."""
        widths = [column.width for column in columns]
        self.begin([*widths, *[12] * math.ceil(max(90 - sum(widths), 0) / 12)], notes)
        header, count = self.row, len(columns[0].codes)
        # The extra lines are for the filter's buttons, and for months that stand on end.
        extra = 4 if any(map(_upright, columns)) else 1
        self._row(self._titles(columns), len(columns) - 1, size=1.05, extra=extra)
        self.first_row = self.row
        self.sheet.autofilter(header, 0, header + count, len(columns) - 1)
        self.sheet.freeze_panes(self.row, keys)
        self.sheet.repeat_rows(header)
        if 0 < sum(len(column.links) for column in columns) <= _MOST_LINKS:
            self.table(columns, header=False, stretch=False)
        elif count:
            self.body = Body(self.row, columns, self._wrapped_heights(columns))
            self.row += count

    def _wrapped_heights(self, columns: Sequence[SheetColumn]) -> dict[int, float]:
        lines = np.ones(len(columns[0].codes), dtype=int)
        wrapped = self._styles.wrapped
        for column in columns:
            if column.align == "left" and wrapped in column.styles:
                needed = [
                    _lines(value, column.width)
                    if style == wrapped and isinstance(value, str)
                    else 1
                    for value, style in zip(column.values, column.styles, strict=True)
                ]
                lines = np.maximum(lines, np.array(needed)[column.codes])
        rows = np.flatnonzero(lines > 1)
        heights = np.minimum(LINE * lines[rows] + 3, _TALLEST_ROW)
        return dict(zip(rows.tolist(), heights.tolist(), strict=True))

    def _titles(self, columns: Sequence[SheetColumn]) -> list[tuple[Value, int]]:
        def style(column: SheetColumn) -> int:
            if isinstance(column.title, str):
                return self._styles.header(column.align, "@")
            return self._styles.header(column.align, self._styles.month_pattern, _upright(column))

        return [(column.title, style(column)) for column in columns]

    def _across(self, text: str, style: int, link: str = "", size: float = 1.0) -> None:
        if text:
            totals = accumulate(self.widths[: self.printed_columns])
            within = sum(total <= _PROSE_WIDTH for total in totals)
            self._row([(safe_text(text), style)], max(within - 1, 0), [link], size)

    def _row(
        self,
        cells: Sequence[tuple[Value, int]],
        last: int,
        links: Sequence[str] = (),
        size: float = 1.0,
        extra: int = 0,
    ) -> None:
        """The final cell is merged up to column ``last``. A merged row never fits itself."""
        lines = 1
        for place, (value, style) in enumerate(cells):
            look = self._styles.formats[style]
            end = last if place == len(cells) - 1 else place
            if end > place:
                self.sheet.merge_range(self.row, place, self.row, end, "", look)
            if links and links[place]:
                self.sheet.write_url(self.row, place, links[place], look, str(value))
            # Never `write`, which would run text that looks like a formula.
            if value is None:
                self.sheet.write_blank(self.row, place, None, look)
            elif isinstance(value, str):
                self.sheet.write_string(self.row, place, value, look)
                if look.text_wrap:
                    lines = max(lines, _lines(value, sum(self.widths[place : end + 1]) / size))
            else:
                self.sheet.write_number(self.row, place, value, look)
        height = LINE * (lines + extra + max(size, 1) - 1) + 3
        self.sheet.set_row(self.row, min(height, _TALLEST_ROW))
        self.row += 1


def _upright(column: SheetColumn) -> bool:
    return not isinstance(column.title, str) and column.width < _MONTH_WIDTH


def _lines(text: str, width: float) -> int:
    full, count = max(1.08 * width - 2, 4), 0
    for line in text.split("\n"):
        used, count = -1.0, count + 1
        for word in line.split(" "):
            if used > 0 and used + 1 + room(word) > full:
                used, count = -1, count + 1
            extra, used = divmod(used + 1 + room(word), full + 0.001)
            count += int(extra)
    return count
