"""Web pages that export buttons save as ``.xls``."""

from html.parser import HTMLParser

from reporter.intake.cells.text import leading_spaces
from reporter.intake.problems import check_limits, damaged
from reporter.intake.sheet import Sheet, grid_of
from reporter.messages import N_
from reporter.settings.intake import IntakeSettings

_UNSEEN = ("script", "style", "sup", "title")
_BREAKS = ("p", "div", "br", "caption", "h1", "h2", "h3", "h4", "h5", "h6")


def read_html(text: str, limits: IntakeSettings) -> Sheet:
    """All its tables, one under another, with the text between them as titles."""
    page = _Page(limits)
    try:
        page.feed(text)
        page.close()
    except AssertionError:
        # This is how the standard parser reports a broken declaration.
        raise damaged("HTML") from None
    page.end_cell()
    if not page.has_table:
        raise damaged(N_("HTML or XML with no table"))
    return Sheet("HTML", grid_of(page.rows), indents=page.indents)


class _Page(HTMLParser):
    def __init__(self, limits: IntakeSettings) -> None:
        super().__init__()
        self.rows: list[list[str]] = []
        self.indents: dict[tuple[int, int], int] = {}
        self.has_table = False
        self._limits = limits
        self._text: list[str] = []
        self._span: tuple[int, int] | None = None
        self._from_above: dict[int, tuple[str, int]] = {}
        self._unseen = False
        self._widest = 0

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        if tag in _UNSEEN:
            self._unseen = True
        elif tag in ("td", "th"):
            self.end_cell()
            self.has_table = True
            given = dict(attrs)
            self._span = (_count(given.get("colspan")), _count(given.get("rowspan")))
        elif tag in ("tr", "table"):
            self.end_cell()
            if tag == "table":
                self._from_above = {}
            self.rows.append([])
            self._fill_from_above()
        elif tag in _BREAKS:
            self._break()

    def handle_endtag(self, tag: str) -> None:
        if tag in _UNSEEN:
            self._unseen = False
        elif tag in ("td", "th", "tr", "table"):
            self.end_cell()
        elif tag in _BREAKS:
            self._break()

    def handle_data(self, data: str) -> None:
        if not self._unseen:
            self._text.append(data)

    def end_cell(self) -> None:
        written = "".join(self._text).lstrip(" \t\r\n")
        text = " ".join(written.split())
        span, self._span, self._text = self._span, None, []
        if span is None or not self.rows:
            self.rows += [[text], []] if text else []
            return
        row, (across, down) = self.rows[-1], span
        if text and (indent := leading_spaces(written)):
            self.indents[len(self.rows) - 1, len(row)] = indent
        self._widest = max(self._widest, len(row) + across)
        check_limits(
            self._limits,
            max_columns=self._widest,
            max_rows=len(self.rows),
            max_cells=self._widest * len(self.rows),
        )
        for n in range(across):
            # A figure that spans columns is still one figure.
            row.append(text if n == 0 or any(map(str.isalpha, text)) else "")
            if down > 1:
                self._from_above[len(row) - 1] = (row[-1], len(self.rows) + down - 1)
        self._fill_from_above()

    def _break(self) -> None:
        if self._span:
            self._text.append(" ")
        else:
            self.end_cell()

    def _fill_from_above(self) -> None:
        row = self.rows[-1]
        while (above := self._from_above.get(len(row))) and above[1] >= len(self.rows):
            row.append(above[0])


def _count(attribute: str | None) -> int:
    digits = (attribute or "").strip()[:9]
    return max(int(digits), 1) if digits.isascii() and digits.isdigit() else 1
