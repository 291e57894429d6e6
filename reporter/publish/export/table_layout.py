"""Where an HTML table's cells lie, and how wide its columns are, in points."""

from collections.abc import Sequence
from functools import cache
from pathlib import Path

import matplotlib
from PIL import ImageFont

from reporter.publish.export.html import Node

PADDING = 2.0
"""On each side of a cell."""
_EM = 100

Line = list[tuple[Node, int, int]]
"""A row's cells, each with its first column and the number that it spans."""


def cell_grid(rows: Sequence[Node]) -> list[Line]:
    """Under a cell that spans rows, the cells stay empty."""

    def span(cell: Node, name: str) -> int:
        return max(int(n), 1) if (n := cell.attributes.get(name, "")).isdecimal() else 1

    lines: list[Line] = []
    taken: set[tuple[int, int]] = set()
    for number, row in enumerate(rows):
        lines.append([])
        column = 0
        for cell in row.within("td", "th"):
            while (number, column) in taken:
                column += 1
            across, down = span(cell, "colspan"), span(cell, "rowspan")
            if "years" in row.classes and lines[-1] and not cell.text:
                # In the PDF a year runs on over the empty cells beside it.
                year, first, count = lines[-1].pop()
                lines[-1].append((year, first, count + 1))
            else:
                lines[-1].append((cell, column, across))
            taken |= {(number + y, column + x) for y in range(down) for x in range(across)}
    return lines


def column_widths(table: Node, grid: Sequence[Line], whole: float) -> list[float]:
    """Room for each column's longest word; the rest goes where lines would wrap most."""
    count = max(first + span for line in grid for _, first, span in line)
    even = table.style.get("table-layout") == "fixed"
    least, most, stated = [1.0] * count, [2.0] * count, dict[int, float]()
    for cell, column, span in (each for line in grid for each in line):
        if span == 1 and even and (width := cell.points("width")):
            stated.setdefault(column, width)
        elif span == 1 and not even:
            inner = sum(box.points("width") or 0 for box in (cell, *cell.within("table")))
            word = inner or _longest_word(cell)
            least[column] = max(least[column], word + 3 * PADDING)
            heads = cell.tag == "th" and cell.attributes.get("scope") != "row"
            line = (inner or _length(cell.text, cell)) + 3 * PADDING
            most[column] = max(most[column], least[column] + 1, line * (not heads))
    free = [column for column in range(count) if column not in stated]
    spare = whole - sum(stated.values()) - sum(least[column] for column in free)
    wanted = sum(most[column] - least[column] for column in free)
    given = max(min(spare, wanted), 0)
    widths = [
        stated.get(n)
        or least[n] + given * (most[n] - least[n]) / wanted + max(spare - given, 0) / len(free)
        for n in range(count)
    ]
    return [width * whole / sum(widths) for width in widths]


def _longest_word(node: Node) -> float:
    return max(
        _longest_word(part)
        if isinstance(part, Node)
        else max(_length(word, node) for word in part.split(" "))
        for part in node.children
    )


def _length(text: str, node: Node) -> float:
    return _font(node.bold).getlength(text) * node.size / _EM


@cache
def _font(bold: bool) -> ImageFont.FreeTypeFont:
    """A wide font, which LibreOffice takes where the document's own is not installed."""
    name = "DejaVuSans-Bold.ttf" if bold else "DejaVuSans.ttf"
    return ImageFont.truetype(Path(matplotlib.get_data_path(), "fonts", "ttf", name), _EM)
