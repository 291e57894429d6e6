"""xlsx, xls and ods, through calamine."""

import datetime as dt
import io
import zipfile
import zlib
from xml.etree.ElementTree import ParseError
from xml.parsers.expat import ExpatError

import numpy as np
from python_calamine import CalamineError, CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

from reporter.intake.cells.numbers import parse_figure
from reporter.intake.formats.cell_formats import Formats, ods_formats, xls_formats, xlsx_formats
from reporter.intake.problems import check_limits, damaged
from reporter.intake.sheet import Sheet, grid_of
from reporter.settings.intake import IntakeSettings

_DAMAGE = (
    *(CalamineError, zipfile.BadZipFile, zlib.error, ExpatError, ParseError),
    *(LookupError, ValueError, OverflowError, EOFError, RuntimeError),
)


def read_workbook(data: bytes, limits: IntakeSettings) -> list[Sheet]:
    try:
        return _sheets(data, _formats(data, limits))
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


def _sheets(data: bytes, formats: dict[str, Formats]) -> list[Sheet]:
    sheets = []
    with CalamineWorkbook.from_filelike(io.BytesIO(data)) as book:
        for about in book.sheets_metadata:
            if about.typ != SheetTypeEnum.WorkSheet:
                continue
            sheet = book.get_sheet_by_name(about.name)
            rows = sheet.to_python(skip_empty_area=False)
            cells = grid_of([[_cell_value(cell) for cell in row] for row in rows])
            cells = formats.get(about.name, Formats()).applied_to(cells)
            for (top, left), (bottom, right) in sheet.merged_cell_ranges or ():
                _spread(cells[top : bottom + 1, left : right + 1])
            sheets.append(Sheet(about.name, cells, about.visible != SheetVisibleEnum.Visible))
    return sheets


def _cell_value(cell: object) -> object:
    if isinstance(cell, float | dt.date):
        return cell.date() if isinstance(cell, dt.datetime) else cell
    return float(cell) if type(cell) is int else str(cell).strip()


def _spread(merged: np.ndarray) -> None:
    """A merged label stands for all its cells; a merged figure is still one figure."""
    if merged.size:
        first = merged[0, 0]
        if isinstance(first, dt.date) or (
            isinstance(first, str) and first and not parse_figure(first)
        ):
            merged[:] = first
