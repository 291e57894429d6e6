"""The kind of a cell: blank, number, date or text."""

import datetime as dt

from reporter.intake.cells.dates import YEAR, any_date
from reporter.intake.cells.numbers import SIMPLE, is_spreadsheet_error, parse_figure
from reporter.intake.cells.text import is_missing

# YEARLESS is a month or quarter with no year.
BLANK, MISSING, NUMBER, DATE, YEARLESS, TEXT = range(6)


def kind_of(cell: object) -> int:
    if not isinstance(cell, str):
        return DATE if isinstance(cell, dt.date) else NUMBER
    if not cell:
        return BLANK
    if SIMPLE.fullmatch(cell) or parse_figure(cell):
        return NUMBER
    if is_missing(cell) or is_spreadsheet_error(cell):
        return MISSING
    stamp = any_date(cell)
    return TEXT if not stamp else DATE if stamp.year else YEARLESS


def year_of(cell: object) -> int:
    """0 unless the cell is a bare year."""
    stamp = any_date(cell)
    return stamp.year if stamp and stamp.span == YEAR else 0
