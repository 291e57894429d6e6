"""Which rows are parts of which: by indent, by marks such as "a." and "-", and by their sums."""

import math
import re
from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from reporter.intake.cells.dates import ROMAN
from reporter.intake.cells.kinds import TEXT, kind_of
from reporter.intake.cells.text import as_text, is_note, is_total, normalise_text
from reporter.intake.sheet import Block
from reporter.intake.vocabulary import CURRENCY_SIDES, parent_kind

_PART = r"[-•·*>◦▪]+|(?i:of which|o/w|thereof|including|di ?antaranya|termasuk|a\.l\.)(?!\w):?"
_MARK_IN_LABEL = re.compile(
    rf"({_PART})|(\(?(?:\d+|[A-Za-z]|[ivxIVX]+)(?:\.\w\d?)*[.)]|\d+(?:\.\d+)+) "
)
_MARK_ALONE = re.compile(rf"({_PART})|(\(?(?:\d+|[A-Za-z]|[ivxIVX]+)(?:\.\w\d?)*[.)]?)")
_DASH = "-"
# One stray space is not an indent.
_LEAST_INDENT = 2
_COLUMN_WIDTH = 100
_ROUNDING = 1e-3


class Parent(NamedTuple):
    label: str
    has_figures: bool


@dataclass
class _Line:
    row: int
    label: str
    indent: int
    mark: str
    """The kind of its mark, such as "a" for any small letter; blank for none."""
    figure: float
    """NaN for a heading."""
    held: float = 0
    """The sum of the rows taken for its parts so far."""
    through: int = -1
    """The last of the unmarked rows that add up to it."""
    first_part: "_Line | None" = None

    @property
    def is_heading(self) -> bool:
        return math.isnan(self.figure)


def parents_of(
    block: Block,
    labelled: Mapping[int, int],
    figure: Callable[[int], float],
    keys: Collection[int],
    is_broken_down: Callable[[str], bool],
) -> dict[int, tuple[Parent, ...]]:
    """For each row of the sheet, the rows that it is a part of, the outermost first.

    ``labelled`` gives the column of each record's label, and ``keys`` the columns of banks and
    dates. A marked row, or one that ``is_broken_down``, holds the unmarked rows that add up to it.
    """
    lines = _lines(block, labelled, figure, keys)
    found: dict[int, tuple[Parent, ...]] = {}
    above: list[_Line] = []
    for n, line in enumerate(lines):
        if line.mark or is_broken_down(line.label):
            line.through = _last_part(line, lines[n + 1 : n + 30])
        above = _parents(line, above)
        found[line.row] = tuple(Parent(one.label, not one.is_heading) for one in above)
        if above and not line.is_heading:
            above[-1].held += line.figure
            above[-1].first_part = above[-1].first_part or line
        above.append(line)
    return found


def _lines(
    block: Block, labelled: Mapping[int, int], figure: Callable[[int], float], keys: Collection[int]
) -> list[_Line]:
    sheet, lines, last_mark = block.sheet, [], ""
    rightmost, leftmost = max(labelled.values()), min(labelled.values())
    for row in range(block.first_row, max(labelled) + 1):
        texts = [normalise_text(as_text(cell)) for cell in sheet.cells[row, : rightmost + 1]]
        worded = (
            n for n, t in enumerate(texts) if kind_of(t) == TEXT and not _MARK_ALONE.fullmatch(t)
        )
        column = labelled.get(row, next(worded, -1))
        if column < 0 or not texts[column] or (row not in labelled and is_note(texts[column])):
            continue
        label = as_text(sheet.cells[row, column])
        column = texts.index(texts[column])
        # Only the nearest column can mark a label; those beyond it hold codes and row numbers.
        beside = [
            t for n, t in enumerate(texts[:column]) if t and n not in keys and n >= leftmost - 2
        ]
        written = _MARK_IN_LABEL.match(texts[column]) or _MARK_ALONE.fullmatch("".join(beside[-1:]))
        mark = "" if not written else _DASH if written[1] else _kind_of_mark(written[2], last_mark)
        if written and mark in ("a", "A"):
            last_mark = written[2].strip("().")
        indent = _COLUMN_WIDTH * column + sheet.indents.get((row, column), 0)
        lines.append(_Line(row, label, indent, mark, figure(row) if row in labelled else math.nan))
    return lines


def _kind_of_mark(mark: str, last_letter: str) -> str:
    *outer, own = mark.strip("().").split(".")
    follows = len(own) == len(last_letter) == 1 and ord(own) == ord(last_letter) + 1
    kind = "1" if own.isdigit() else "i" if own.lower() in ROMAN and not follows else "a"
    return "." * len(outer) + (kind.upper() if own.isupper() else kind)


def _alike(one: _Line, other: _Line) -> bool:
    return one.mark == other.mark and abs(one.indent - other.indent) < _LEAST_INDENT


def _is_inset(line: _Line, other: _Line) -> bool:
    return line.mark == _DASH or line.indent - other.indent >= _LEAST_INDENT


def _last_part(line: _Line, below: Sequence[_Line]) -> int:
    total = 0.0
    for count, other in enumerate(below, 1):
        level = abs(other.indent - line.indent) < _LEAST_INDENT
        if other.is_heading or other.mark or not level:
            break
        total += other.figure
        if count > 1 and total and math.isclose(total, line.figure, rel_tol=_ROUNDING):
            return other.row
    return -1


def _parents(line: _Line, above: list[_Line]) -> list[_Line]:
    """``above`` is the row before it with that row's parents."""
    if line.is_heading and not line.mark and parent_kind(line.label) not in CURRENCY_SIDES:
        # A heading starts afresh, under no row but one that stands further left.
        return [one for one in above if line.indent - one.indent >= _LEAST_INDENT]
    above = [one for one in above if one.is_heading or one.indent - line.indent < _LEAST_INDENT]
    summed = max((n for n, one in enumerate(above) if line.row <= one.through), default=-1)
    for n, one in enumerate(above):
        if n > summed and not _holds(one, line):
            return above[:n]
    return above


def _holds(one: _Line, line: _Line) -> bool:
    """Whether ``line`` is a part of ``one``."""
    if line.indent - one.indent >= _LEAST_INDENT:
        return True
    if is_total(line.label) and not line.mark:
        return False
    if parent_kind(one.label) in CURRENCY_SIDES and _alike(one, line):
        fits = one.is_heading or one.held + line.figure <= one.figure * (1 + _ROUNDING)
        return fits and parent_kind(line.label) not in CURRENCY_SIDES
    if one.is_heading:
        # A heading over indented rows ends with them.
        inset = one.first_part is not None and _is_inset(one.first_part, one)
        return not (one.mark and one.mark == line.mark) and (not inset or _is_inset(line, one))
    if one.mark in (line.mark, _DASH):
        return False
    # A change of mark alone is weak evidence, so the part must also be no larger than the whole.
    return line.mark == _DASH or not abs(line.figure) > abs(one.figure) * (1 + _ROUNDING)
