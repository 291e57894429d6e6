"""xlsx, xls and ods, through calamine."""

import datetime as dt
import io
import zipfile
import zlib
from collections.abc import Iterable, Sequence
from xml.etree.ElementTree import ParseError
from xml.parsers.expat import ExpatError

import numpy as np
from python_calamine import CalamineError, CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

from reporter.intake.cells.numbers import parse_figure
from reporter.intake.cells.text import leading_spaces
from reporter.intake.formats.cell_formats import Formats, ods_formats, xls_formats, xlsx_formats
from reporter.intake.formats.extent import closed_up_ods, closed_up_xlsx
from reporter.intake.problems import check_limits, damaged
from reporter.intake.sheet import LABELS_WITHIN, Sheet, grid_of
from reporter.settings.intake import IntakeSettings

Place = tuple[int, int]
Merged = Iterable[tuple[Place, Place]]
"""The first and the last cell of each merged range."""
_DAMAGE = (
    *(CalamineError, zipfile.BadZipFile, zlib.error, ExpatError, ParseError),
    *(LookupError, ValueError, OverflowError, EOFError, RuntimeError),
)


def read_workbook(data: bytes, limits: IntakeSettings) -> list[Sheet]:
    try:
        formats = _formats(data, limits)
        return _sheets(_closed_up(data, formats), formats)
    except BaseException as error:
        # A panic in calamine's Rust is no Exception, and its class cannot be imported.
        if isinstance(error, _DAMAGE) or type(error).__name__ == "PanicException":
            raise damaged(error) from None
        raise


def _formats(data: bytes, limits: IntakeSettings) -> dict[str, Formats]:
    """Runs first: calamine would allocate the whole rectangle up to one stray, far-off cell."""
    if not data.startswith(b"PK"):
        return xls_formats(data, limits)
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        unpacked = sum(member.file_size for member in archive.infolist())
        check_limits(limits, max_unpacked_mb=unpacked / 1e6)
        # The sizes are only claims; a member that is longer fails its checksum.
        if broken := archive.testzip():
            raise damaged(broken)
        is_ods = "content.xml" in archive.namelist()
        return (ods_formats if is_ods else xlsx_formats)(archive, limits)


def _closed_up(data: bytes, formats: dict[str, Formats]) -> bytes:
    sparse = {one.member: one.extent for one in formats.values() if one.extent.is_sparse}
    if not sparse or not data.startswith(b"PK"):
        return data
    closed = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(data)) as old, zipfile.ZipFile(closed, "w") as new:
        for name in old.namelist():
            part = old.read(name)
            if name == "content.xml":
                part = closed_up_ods(part, (one.extent for one in formats.values()))
            new.writestr(name, closed_up_xlsx(part, sparse[name]) if name in sparse else part)
    return closed.getvalue()


def _sheets(data: bytes, formats: dict[str, Formats]) -> list[Sheet]:
    if not data.startswith(b"PK") and any(one.extent.is_sparse for one in formats.values()):
        return _sparse_xls(data, formats)
    sheets = []
    with CalamineWorkbook.from_filelike(io.BytesIO(data)) as book:
        for about in book.sheets_metadata:
            if about.typ != SheetTypeEnum.WorkSheet:
                continue
            sheet = book.get_sheet_by_name(about.name)
            rows = sheet.to_python(skip_empty_area=False)
            hidden, merged = about.visible != SheetVisibleEnum.Visible, sheet.merged_cell_ranges
            own = formats.get(about.name, Formats())
            sheets.append(_sheet_of_rows(about.name, rows, own, merged or (), hidden))
    return sheets


def _sparse_xls(data: bytes, formats: dict[str, Formats]) -> list[Sheet]:
    """An xls file cannot be closed up for calamine, so its cells come from xlrd."""
    import xlrd

    book = xlrd.open_workbook(
        file_contents=data, logfile=io.StringIO(), formatting_info=True, ragged_rows=True
    )
    sheets = []
    for sheet in book.sheets():
        cells: dict[Place, object] = {}
        for row in formats[sheet.name].extent.rows:
            for column, cell in enumerate(sheet.row(row)):
                if cell.ctype == xlrd.XL_CELL_DATE:
                    cells[row, column] = xlrd.xldate_as_datetime(cell.value, book.datemode)
                elif cell.ctype == xlrd.XL_CELL_BOOLEAN:
                    cells[row, column] = bool(cell.value)
                elif cell.ctype in (xlrd.XL_CELL_TEXT, xlrd.XL_CELL_NUMBER):
                    cells[row, column] = cell.value
        merged = [((r0, c0), (r1 - 1, c1 - 1)) for r0, r1, c0, c1 in sheet.merged_cells]
        hidden = bool(sheet.visibility)
        sheets.append(sheet_of_cells(sheet.name, cells, formats[sheet.name], merged, hidden))
    return sheets


def sheet_of_cells(
    name: str, cells: dict[Place, object], formats: Formats, merged: Merged, hidden: bool
) -> Sheet:
    """``cells`` and ``merged`` are by their places in the file."""
    extent = formats.extent
    rows = [[cells.get((row, column), "") for column in extent.kept[1]] for row in extent.kept[0]]
    moved = [(extent.moved(*first), extent.moved(*last)) for first, last in merged]
    return _sheet_of_rows(name, rows, formats, moved, hidden)


def _sheet_of_rows(
    name: str, rows: Sequence[Sequence[object]], formats: Formats, merged: Merged, hidden: bool
) -> Sheet:
    """``rows`` and ``merged`` have their long gaps closed up."""
    extent = formats.extent
    cells = formats.applied_to(grid_of([[_cell_value(cell) for cell in row] for row in rows]))
    for (top, left), (bottom, right) in merged:
        _spread(cells[top : bottom + 1, left : right + 1])
    indents = {extent.moved(*place): indent for place, indent in formats.indents.items()}
    for r, row in enumerate(rows):
        for c, cell in enumerate(row[:LABELS_WITHIN]):
            if isinstance(cell, str) and (indent := leading_spaces(cell)):
                indents[r, c] = indents.get((r, c), 0) + indent
    if not extent.is_sparse:
        return Sheet(name, cells, hidden, indents=indents)
    lines, columns = np.array(extent.kept[0]) + 1, extent.kept[1]
    return Sheet(name, cells, hidden, lines, columns=columns, indents=indents)


def _cell_value(cell: object) -> object:
    if isinstance(cell, float | dt.date):
        return cell.date() if isinstance(cell, dt.datetime) else cell
    return float(cell) if type(cell) is int else str(cell).strip()


def _spread(merged: np.ndarray) -> None:
    """A merged label stands for all its cells; a merged figure is still one figure."""
    if merged.size:
        first = merged[0, 0]
        is_label = isinstance(first, str) and first and not parse_figure(first)
        if is_label or isinstance(first, dt.date):
            merged[:] = first
