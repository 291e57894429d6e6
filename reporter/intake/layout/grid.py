"""A sheet without its blank rows and columns, and the kind of each cell."""

from collections.abc import Iterable
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
import pandas as pd

from reporter.intake.cells.dates import any_date
from reporter.intake.cells.kinds import BLANK, DATE, MISSING, NUMBER, TEXT, YEARLESS, kind_of
from reporter.intake.cells.text import as_text, is_note
from reporter.intake.sheet import Field, Sheet, Titles
from reporter.messages import Message

HEADER_WITHIN = 200


def spread_right(labels: Iterable[str]) -> list[str]:
    """A merged cell that was saved as text keeps its label in the first column only."""
    last = ""
    return [last := label or last for label in labels]


@dataclass(frozen=True)
class Header:
    """Rows ``top`` to ``bottom`` inclusive; ``row`` is the one that names the columns."""

    top: int
    row: int
    bottom: int


class Grid:
    """The rows and columns that hold anything. ``rows`` and ``columns`` index the sheet."""

    def __init__(self, sheet: Sheet) -> None:
        self.sheet = sheet
        codes, distinct = pd.factorize(sheet.cells.ravel(), use_na_sentinel=False)
        kinds = np.array([kind_of(cell) for cell in distinct], dtype=np.int8)[codes]
        kinds = kinds.reshape(sheet.cells.shape)
        self.rows, self.columns = (np.flatnonzero(kinds.any(axis=axis)) for axis in (1, 0))
        kept = np.ix_(self.rows, self.columns)
        self.cells, self.kinds = sheet.cells[kept], kinds[kept]
        codes = codes.reshape(kinds.shape)[kept]
        filled = self.kinds != BLANK
        # The column of each row's first cell.
        self.first = filled.argmax(axis=1) if filled.size else np.zeros(0, dtype=int)
        firsts = codes[np.arange(len(self)), self.first]
        # One cell, perhaps merged: a title, a section or a note.
        self.one_cell = ((codes == firsts[:, None]) | ~filled).all(axis=1) & (
            (filled.sum(axis=1) == 1) | (self.kinds != NUMBER).all(axis=1)
        )
        self.has_number = (self.kinds == NUMBER).any(axis=1)
        self.has_date = (self.kinds == DATE).any(axis=1)

    def __len__(self) -> int:
        return len(self.rows)

    def texts(self, row: int) -> list[str]:
        return [as_text(cell) for cell in self.cells[row]]

    def place(self, row: int, column: int | None = None) -> Message | None:
        in_sheet = None if column is None else int(self.columns[column])
        return self.sheet.place(int(self.rows[row]), in_sheet)

    def touches_above(self, row: int) -> bool:
        return row > 0 and self.rows[row] - self.rows[row - 1] == 1

    def is_note(self, row: int) -> bool:
        text = as_text(self.cells[row, self.first[row]])
        return is_note(text) and not (text[0] == "#" and ":" not in text and self._heads(row))

    def _heads(self, row: int) -> bool:
        """Whether the row has a cell over each of the next row's, and that row is a record."""
        if row + 1 == len(self) or self.one_cell[row]:
            return False
        if not (self.has_number[row + 1] or self.kinds[row + 1, self.first[row + 1]] == DATE):
            return False
        covers = self.kinds[row, self.kinds[row + 1] != BLANK].all()
        return bool(covers and self.kinds[row, self.first[row]] == TEXT)

    def is_column_numbering(self, row: int) -> bool:
        """Statistical tables put (1), (2), (3) under their header, or A, B, 1, 2, 3."""
        texts = self.texts(row)
        bare = {n: text.strip("()[]-") for n, text in enumerate(texts) if text}
        numbers = {n: int(text) for n, text in bare.items() if len(text) < 5 and text.isdecimal()}
        others = [text for n, text in bare.items() if n not in numbers]
        # A longer row may pass over a column, or have one that was added, moved or withdrawn.
        long = len(numbers) >= 4
        order = sorted(numbers.values()) if long else list(numbers.values())
        steps = [later - earlier for earlier, later in pairwise(order)]
        if not steps or order[0] != 1 or min(steps) != 1 or order[-1] > len(order) * 5 // 4:
            return False
        if len(others) > 1 and all(len(text) == 1 and text.isalpha() for text in others):
            return all(ord(b) == ord(a) + 1 for a, b in pairwise(others))
        if others and not long:
            return False
        # A record would have words where the row below it has.
        span = slice(min(numbers), max(numbers) + 1)
        words = self.kinds[row + 1 : row + 2, span] >= DATE
        bracketed = not (others or texts[min(numbers)].isdigit())
        return bracketed or bool((words & (self.kinds[row, span] < DATE)).any())

    def titles(self, start: int, stop: int) -> Titles:
        rows = range(max(start, stop - HEADER_WITHIN), stop)
        return tuple(tuple(dict.fromkeys(filter(None, self.texts(row)))) for row in rows)

    def field(self, labels: Iterable[str], body: np.ndarray, column: int) -> Field:
        return Field(
            tuple(labels), self.cells[body, column], self.rows[body], int(self.columns[column])
        )

    def sections(self, body: np.ndarray) -> tuple[np.ndarray, list[Field]]:
        """Rows that only head the rows below become a field of their own."""
        if not len(body) or not self.one_cell[body[0]]:
            return body, []
        column = self.first[body[0]]
        heads = self.one_cell[body] & (self.first[body] == column)
        kinds = self.kinds[body, column]
        # A date with no figures yet, or a year over its months, is part of the date column.
        if (
            heads.all()
            or kinds[0] == MISSING
            or np.isin(kinds[~heads], (DATE, YEARLESS)).mean() > 0.5
        ):
            return body, []
        head = body[np.maximum.accumulate(np.where(heads, np.arange(len(body)), 0))][~heads]
        cells = self.cells[head, column]
        role = "date" if any_date(self.cells[body[0], column]) else "section"
        return body[~heads], [Field((), cells, self.rows[head], int(self.columns[column]), role)]
