"""A sheet without its blank rows and columns, and the kind of each cell."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
import pandas as pd

from reporter.intake.cells.dates import any_date
from reporter.intake.cells.kinds import BLANK, DATE, MISSING, NUMBER, YEARLESS, kind_of
from reporter.intake.cells.text import as_text, is_note
from reporter.intake.sheet import Field, Sheet

HEADER_WITHIN = 200


def spread_right(labels: Iterable[str], onto: Iterable[bool]) -> list[str]:
    """A merged cell that was saved as text keeps its label in the first column only."""
    spread, last = [], ""
    for label, wanted in zip(labels, onto, strict=True):
        last = label or last
        spread.append(last if wanted else label)
    return spread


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

    def touches_above(self, row: int) -> bool:
        return row > 0 and self.rows[row] - self.rows[row - 1] == 1

    def is_note(self, row: int) -> bool:
        return is_note(as_text(self.cells[row, self.first[row]]))

    def is_column_numbering(self, row: int) -> bool:
        """Statistical tables put (1), (2), (3) under their header."""
        cells = [text for text in self.texts(row) if text]
        counted = [text.strip("()[]-") for text in cells] == [str(n + 1) for n in range(len(cells))]
        marked = not cells[0].isdigit() or (row + 1 < len(self) and self._numbers_over_words(row))
        return counted and len(cells) >= 2 and marked

    def _numbers_over_words(self, row: int) -> bool:
        """Numbers where the next row has words are not figures."""
        return bool(((self.kinds[row] == NUMBER) & (self.kinds[row + 1] >= DATE)).any())

    def titles(self, start: int, stop: int) -> tuple[tuple[str, ...], ...]:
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
        cells, role = (
            self.cells[head, column],
            "date" if any_date(self.cells[body[0], column]) else "section",
        )
        return body[~heads], [Field((), cells, self.rows[head], int(self.columns[column]), role)]
