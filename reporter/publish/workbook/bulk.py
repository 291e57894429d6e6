"""The rows of long tables, added to the sheets that XlsxWriter has written.

XlsxWriter handles each cell alone, which is too slow for every level of every bank and month
(``tests/benchmarks/bench_workbook.py``). Here each distinct cell becomes XML once.
"""

import io
import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from xml.sax.saxutils import escape
from zipfile import ZIP_DEFLATED, ZipFile, ZipInfo

import numpy as np
from xlsxwriter.utility import xl_rowcol_to_cell

from reporter.long_columns import float_texts
from reporter.publish.workbook.columns import SheetColumn, Value

_CELLS_AT_ONCE = 200_000
# Excel reads `_x0041_` in text as the letter A.
_ESCAPE_LIKE = re.compile(r"_(?=x[0-9A-Fa-f]{4}_)")


@dataclass(frozen=True)
class Body:
    """The last rows of a sheet, from column A."""

    first_row: int
    columns: Sequence[SheetColumn]
    heights: Mapping[int, float]
    """Of the rows with wrapped text, which LibreOffice does not fit by itself."""


def with_bodies(workbook: bytes, bodies: Mapping[int, Body]) -> bytes:
    """``bodies`` is keyed by the position of the sheet, from 0."""
    parts = {f"xl/worksheets/sheet{index + 1}.xml": body for index, body in bodies.items()}
    result = io.BytesIO()
    with ZipFile(io.BytesIO(workbook)) as source, ZipFile(result, "w") as target:
        for name in source.namelist():
            # A fixed date and system, so that the bytes depend on neither clock nor machine.
            entry = ZipInfo(name)
            entry.create_system, entry.compress_type = 0, ZIP_DEFLATED
            entry._compresslevel = 2  # type: ignore[attr-defined]
            with target.open(entry, "w") as part:
                if name in parts:
                    for text in _sheet(source.read(name).decode(), parts[name]):
                        part.write(text.encode())
                else:
                    part.write(source.read(name))
    return result.getvalue()


def _sheet(xml: str, body: Body) -> Iterator[str]:
    count, width = len(body.columns[0].codes), len(body.columns)
    head, tail = xml.split("</sheetData>")
    corner = xl_rowcol_to_cell(body.first_row + count - 1, width - 1)
    yield re.sub(r'<dimension ref="[^"]*"', f'<dimension ref="A1:{corner}"', head, count=1)
    distinct: dict[int, np.ndarray] = {}
    for column in body.columns:
        # A heatmap's months share one list of cells.
        if id(column.values) not in distinct:
            distinct[id(column.values)] = np.array(_cells(column), dtype=object)
    tall = {row: f' ht="{height}" customHeight="1"' for row, height in body.heights.items()}
    step = _CELLS_AT_ONCE // width + 1
    for start in range(0, count, step):
        stop = min(start + step, count)
        grid = np.empty((stop - start, width + 2), dtype=object)
        grid[:, -1] = "</row>"
        grid[:, 0] = [
            f'<row r="{body.first_row + row + 1}"{tall.get(row, "")}>' for row in range(start, stop)
        ]
        for place, column in enumerate(body.columns, 1):
            grid[:, place] = distinct[id(column.values)][column.codes[start:stop]]
        yield "".join(grid.ravel().tolist())
    yield "</sheetData>" + tail


def _cells(column: SheetColumn) -> list[str]:
    floats = iter(float_texts(np.array([v for v in column.values if type(v) is float])))
    return [
        f'<c s="{style}"><v>{next(floats)}</v></c>' if type(value) is float else _cell(value, style)
        for value, style in zip(column.values, column.styles, strict=False)
    ]


def _cell(value: Value, style: int) -> str:
    if value is None:
        return f'<c s="{style}"/>'
    if not isinstance(value, str):
        return f'<c s="{style}"><v>{value!r}</v></c>'
    keep = ' xml:space="preserve"' if value != value.strip() else ""
    text = escape(_ESCAPE_LIKE.sub("_x005F_", value))
    return f'<c s="{style}" t="inlineStr"><is><t{keep}>{text}</t></is></c>'
