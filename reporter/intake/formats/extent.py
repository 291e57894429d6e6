"""Close up a sheet's long gaps, so that one far-off cell does not cost the rectangle up to it."""

import re
from bisect import bisect_left, bisect_right
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from functools import cached_property, lru_cache

from reporter.intake.sheet import column_letters

_SMALL = 100_000
_XLSX_TAG = re.compile(
    rb"""(<(?:\w+:)?(?:row|c|mergeCell|dimension)\s[^>]*?(?<=\s)r(?:ef)?=["'])([^"']*)"""
)
_REFERENCE = re.compile(r"([A-Za-z]*)([0-9]+)")
_ODS_TAG = re.compile(
    rb"<table:(table)[\s>]|<table:table-(row)(?=[\s/>])[^>]*?(?:/>|>.*?</table:table-row>)", re.S
)
_ODS_CELL = re.compile(
    rb"<table:((?:covered-)?table-cell)(?=[\s/>])[^>]*?(?:/>|>.*?</table:\1>)", re.S
)


@dataclass
class Extent:
    """The rows and columns of a sheet that hold anything, counted from 0."""

    rows: set[int] = field(default_factory=set)
    columns: set[int] = field(default_factory=set)

    @cached_property
    def is_sparse(self) -> bool:
        whole = (max(self.rows, default=0) + 1) * (max(self.columns, default=0) + 1)
        return whole > max(_SMALL, 2 * len(self.rows) * len(self.columns))

    @cached_property
    def kept(self) -> tuple[Sequence[int], Sequence[int]]:
        """The rows and the columns that are loaded. A gap separates tables, so one blank stays."""

        def of(used: set[int]) -> Sequence[int]:
            if self.is_sparse:
                return sorted({0, *used, *(at - 1 for at in used if at)})
            return range(max(used, default=-1) + 1)

        return of(self.rows), of(self.columns)

    def moved(self, row: int, column: int) -> tuple[int, int]:
        """Where a cell is among those kept; one in a gap goes to the gap's blank."""
        if not self.is_sparse:
            return row, column
        return bisect_left(self.kept[0], row), bisect_left(self.kept[1], column)


@lru_cache(maxsize=20_000)
def column_number(letters: str) -> int:
    """A is 1."""
    number = 0
    for letter in letters[:8].upper():
        number = 26 * number + ord(letter) - ord("A") + 1
    return number


def closed_up_xlsx(xml: bytes, extent: Extent) -> bytes:
    def moved(reference: re.Match[str]) -> str:
        row, column = extent.moved(int(reference[2]) - 1, column_number(reference[1]) - 1)
        return f"{column_letters(column) if reference[1] else ''}{row + 1}"

    return _XLSX_TAG.sub(lambda tag: tag[1] + _REFERENCE.sub(moved, tag[2].decode()).encode(), xml)


def closed_up_ods(xml: bytes, extents: Iterable[Extent]) -> bytes:
    """``extents`` are those of its sheets, in order."""
    following, extent, row, column = iter(extents), Extent(), 0, 0

    def cell(element: re.Match[bytes]) -> bytes:
        nonlocal column
        kept, column = _repeated(element[0], b"columns", column, extent.kept[1])
        return kept

    def table_or_row(element: re.Match[bytes]) -> bytes:
        nonlocal extent, row, column
        if element[1]:
            extent, row = next(following), 0
        if element[1] or not extent.is_sparse:
            return element[0]
        column = 0
        kept, row = _repeated(element[0], b"rows", row, extent.kept[0])
        return _ODS_CELL.sub(cell, kept)

    return _ODS_TAG.sub(table_or_row, xml)


def _repeated(element: bytes, axis: bytes, start: int, kept: Sequence[int]) -> tuple[bytes, int]:
    """The element, repeated only for the places that are kept; and the place after it."""
    repeats = re.compile(rb"""(number-%b-repeated=["'])([0-9]+)""" % axis)
    end = start + (int(found[2]) if (found := repeats.search(element)) else 1)
    count = bisect_right(kept, end - 1) - bisect_left(kept, start)
    return repeats.sub(rb"\g<1>%d" % count, element, 1) if count else b"", end
