"""What calamine leaves out: percentages, padded codes, errors, indents, and the cells in use."""

import io
import posixpath
import re
import zipfile
from collections.abc import Collection
from dataclasses import dataclass, field
from xml.etree import ElementTree
from xml.parsers import expat

import numpy as np

from reporter.intake.cells.text import Percent
from reporter.intake.formats.extent import Extent, column_number
from reporter.intake.problems import check_limits, damaged
from reporter.messages import N_
from reporter.settings.intake import IntakeSettings

_PERCENT, _ERROR = "%", "#ERROR!"
_BUILT_IN = {"9": "0%", "10": "0.00%"}
# A step of a cell's indent is about as wide as this many spaces.
INDENT = 3


@dataclass
class Formats:
    marks: dict[tuple[int, int], str] = field(default_factory=dict)
    """By row and column: a percent sign, or zeros to pad to."""
    computed: list[tuple[int, int]] = field(default_factory=list)
    """Cells that are errors if they arrive blank."""
    indents: dict[tuple[int, int], int] = field(default_factory=dict)
    extent: Extent = field(default_factory=Extent)
    member: str = ""
    """The part of the archive that holds the sheet."""

    def applied_to(self, cells: np.ndarray) -> np.ndarray:
        """``cells`` has only the rows and columns that the extent keeps."""
        height, width = map(len, self.extent.kept)
        missing = [(0, max(height - len(cells), 0)), (0, max(width - cells.shape[1], 0))]
        cells = np.pad(cells, missing, constant_values="") if np.any(missing) else cells
        for place, mark in self.marks.items():
            if isinstance(value := cells[at := self.extent.moved(*place)], float):
                if mark == _PERCENT:
                    cells[at] = Percent(float(f"{100 * value:.15g}"))
                elif value.is_integer() and value >= 0:
                    cells[at] = f"{int(value):0{len(mark)}}"
        for place in self.computed:
            at = self.extent.moved(*place)
            cells[at] = _ERROR if cells[at] == "" else cells[at]
        return cells


class SheetScan:
    """The sheets scanned so far, checked against the size limits as they grow."""

    def __init__(self, limits: IntakeSettings) -> None:
        self.sheets: dict[str, Formats] = {}
        self.sheet = Formats()
        self._limits = limits
        self._earlier_cells = 0

    def begin(self, name: str) -> None:
        self._earlier_cells += len(self.sheet.extent.rows) * len(self.sheet.extent.columns)
        self.sheet = self.sheets[name] = Formats()
        check_limits(self._limits, max_sheets=len(self.sheets))

    def use(self, row: int, column: int) -> None:
        """Note that the cell holds something."""
        extent = self.sheet.extent
        if row not in extent.rows or column not in extent.columns:
            self.use_all((row,), (column,))

    def use_all(self, rows: Collection[int], columns: Collection[int]) -> None:
        extent = self.sheet.extent
        self._check(len(rows), len(columns))
        extent.rows.update(rows)
        extent.columns.update(columns)
        self._check(len(extent.rows), len(extent.columns))

    def _check(self, height: int, width: int) -> None:
        cells = self._earlier_cells + height * width
        check_limits(self._limits, max_rows=height, max_columns=width, max_cells=cells)


def format_mark(number_format: str) -> str:
    # A quoted or escaped percent sign is only a label, and does not scale the figure.
    if "%" in re.sub(r'"[^"]*"|[\\_*].|\[[^\]]*\]', "", number_format):
        return _PERCENT
    return number_format if re.fullmatch("0{2,20}", number_format) else ""


def xlsx_formats(archive: zipfile.ZipFile, limits: IntakeSettings) -> dict[str, Formats]:
    members = {name.lower().replace("\\", "/"): name for name in archive.namelist()}
    if "xl/workbook.xml" not in members:
        raise damaged(N_("not an xlsx or ods workbook"))

    def part(name: str) -> ElementTree.Element:
        return ElementTree.fromstring(archive.read(members[name]) if name in members else "<none/>")

    styles = part("xl/styles.xml")
    codes = _BUILT_IN | {
        one.get("numFmtId", ""): one.get("formatCode", "")
        for one in styles.iterfind("{*}numFmts/*")
    }
    marks = {
        str(n): format_mark(codes.get(style.get("numFmtId", ""), ""))
        for n, style in enumerate(styles.iterfind("{*}cellXfs/*"))
    }
    indents = {
        str(n): INDENT * int(alignment.get("indent", 0))
        for n, style in enumerate(styles.iterfind("{*}cellXfs/*"))
        for alignment in style.iterfind("{*}alignment")
        if alignment.get("horizontal") != "right"
    }
    targets = {one.get("Id"): one.get("Target", "") for one in part("xl/_rels/workbook.xml.rels")}
    book = SheetScan(limits)
    for sheet in part("xl/workbook.xml").iterfind("{*}sheets/*"):
        book.begin(sheet.get("name", ""))
        link = {key.rpartition("}")[2]: value for key, value in sheet.items()}["id"]
        target = posixpath.normpath(posixpath.join("/xl", targets[link])).lstrip("/").lower()
        parser = expat.ParserCreate()
        parser.StartElementHandler = _XlsxCells(book, marks, indents).start
        book.sheet.member = members.get(target) or members[target.removeprefix("xl/")]
        with archive.open(book.sheet.member) as xml:
            parser.ParseFile(xml)
    return book.sheets


class _XlsxCells:
    def __init__(self, book: SheetScan, marks: dict[str, str], indents: dict[str, int]) -> None:
        self._book, self._marks, self._indents = book, marks, indents
        self._row = self._column = 0
        self._cell: dict[str, str] = {}

    def start(self, tag: str, attributes: dict[str, str]) -> None:
        tag = tag.rpartition(":")[2] if ":" in tag else tag
        if tag == "c":
            self._cell = attributes
            if reference := attributes.get("r"):
                letters = reference.rstrip("0123456789")
                self._row = int(reference[len(letters) :])
                self._column = column_number(letters)
            else:
                self._column += 1
        elif tag == "row":
            self._row, self._column, self._cell = int(attributes.get("r", self._row + 1)), 0, {}
        elif tag in ("v", "is", "f") and self._column:
            at, kind = (self._row - 1, self._column - 1), self._cell.get("t")
            self._book.use(*at)
            if mark := self._marks.get(style := self._cell.get("s", "0")):
                self._book.sheet.marks[at] = mark
            if kind and (indent := self._indents.get(style)):
                self._book.sheet.indents[at] = indent
            if kind == "e" or (tag == "f" and kind != "str"):
                self._book.sheet.computed.append(at)


def ods_formats(archive: zipfile.ZipFile, limits: IntakeSettings) -> dict[str, Formats]:
    book = SheetScan(limits)
    row = column = rows = 0

    def start(tag: str, attributes: dict[str, str]) -> None:
        nonlocal row, column, rows
        if tag == "table:table":
            book.begin(attributes.get("table:name", ""))
            row = rows = 0
        elif tag == "table:table-row":
            row, column = row + rows, 0
            rows = int(attributes.get("table:number-rows-repeated", 1))
        elif tag in ("table:table-cell", "table:covered-table-cell"):
            columns = int(attributes.get("table:number-columns-repeated", 1))
            if kind := attributes.get("office:value-type"):
                book.use_all(range(row, row + rows), range(column, column + columns))
                failed = attributes.get("calcext:value-type") == "error"
                if failed or kind == "percentage":
                    covered = [(row + r, column + c) for r, c in np.ndindex(rows, columns)]
                    book.sheet.marks |= dict.fromkeys(covered, _PERCENT)
                    book.sheet.computed += covered
            column += columns

    parser = expat.ParserCreate()
    parser.StartElementHandler = start
    with archive.open("content.xml") as xml:
        parser.ParseFile(xml)
    return book.sheets


def xls_formats(data: bytes, limits: IntakeSettings) -> dict[str, Formats]:
    import xlrd

    book = SheetScan(limits)
    try:
        opened = xlrd.open_workbook(
            file_contents=data,
            logfile=io.StringIO(),
            formatting_info=True,
            on_demand=True,
            ragged_rows=True,
        )
        codes = {key: one.format_str for key, one in opened.format_map.items()}
        marks = [format_mark(codes.get(style.format_key) or "") for style in opened.xf_list]
        sheets = [opened.sheet_by_index(n) for n in range(opened.nsheets)]
    except Exception as error:
        # xlrd reports damage with whatever error its parser happens to meet.
        raise damaged(error) from None
    for sheet in sheets:
        book.begin(sheet.name)
        for row in range(sheet.nrows):
            for column, kind in enumerate(sheet.row_types(row)):
                if kind not in (xlrd.XL_CELL_EMPTY, xlrd.XL_CELL_BLANK):
                    book.use(row, column)
                if kind == xlrd.XL_CELL_TEXT:
                    style = opened.xf_list[sheet.cell_xf_index(row, column)]
                    if indent := style.alignment.indent_level:
                        book.sheet.indents[row, column] = INDENT * indent
                if kind == xlrd.XL_CELL_ERROR:
                    book.sheet.computed.append((row, column))
                elif kind == xlrd.XL_CELL_NUMBER and (
                    mark := marks[sheet.cell_xf_index(row, column)]
                ):
                    book.sheet.marks[row, column] = mark
    return book.sheets
