"""The types that a file passes through: a ``Sheet`` of cells, then ``Block``s of ``Field``s."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np
import pandas as pd

from reporter.intake.cells.text import as_text
from reporter.intake.problems import Problem, at_line, excerpt
from reporter.messages import N_, Message

Titles = tuple[tuple[str, ...], ...]
# Indents are kept for this many columns from the left.
LABELS_WITHIN = 12


@dataclass(frozen=True, eq=False)
class Sheet:
    name: str
    """Blank for a file that has no sheets."""
    cells: np.ndarray
    hidden: bool = False
    lines: np.ndarray | None = None
    """The number in the file of each row, since long gaps are closed up."""
    widths: np.ndarray | None = None
    """How many fields each row of a text file has."""
    bare_commas: bool = False
    """Fields are separated by commas and no figure is quoted, so none can hold a comma."""
    columns: Sequence[int] = ()
    """The place in the file of each column, where gaps were closed up."""
    indents: Mapping[tuple[int, int], int] = field(default_factory=dict)
    """The indent of a text in spaces, by row and column."""

    def line(self, row: int) -> int:
        return int(row + 1 if self.lines is None else self.lines[row])

    def place(self, row: int | None = None, column: int | None = None) -> Message | None:
        """Rows and columns count from 0."""
        sheet = excerpt(self.name)
        if row is None:
            return Message(N_('sheet "%(sheet)s"'), {"sheet": sheet}) if sheet else None
        if sheet:
            column = self.columns[column or 0] if self.columns else column or 0
            cell = f"{column_letters(column)}{self.line(row)}"
            return Message(N_('sheet "%(sheet)s", cell %(cell)s'), {"sheet": sheet, "cell": cell})
        line = self.line(row)
        if column is None:
            return at_line(line)
        return Message(N_("line %(line)s, column %(column)s"), {"line": line, "column": column + 1})


def column_letters(column: int) -> str:
    return (column_letters(column // 26 - 1) if column >= 26 else "") + chr(ord("A") + column % 26)


def joined_labels(labels: Sequence[str]) -> str:
    return " ".join(dict.fromkeys(filter(None, labels)))


def _at(places: np.ndarray | int, records: np.ndarray | int) -> np.ndarray | int:
    return places if isinstance(places, int) else places[records]


def grid_of(rows: Sequence[Sequence[object]]) -> np.ndarray:
    cells = np.full((len(rows), max(map(len, rows), default=0)), "", dtype=object)
    for at, row in enumerate(rows):
        cells[at, : len(row)] = row
    return cells


@dataclass(frozen=True, eq=False)
class Field:
    """A column of records. ``rows`` and ``columns`` say where in the sheet each cell stands."""

    labels: tuple[str, ...]
    """Its header, from the top down."""
    cells: np.ndarray | pd.Categorical
    rows: np.ndarray | int
    columns: np.ndarray | int
    role: str = ""
    """Set where the layout, not a label, says what it is."""

    @property
    def label(self) -> str:
        return joined_labels(self.labels)

    @property
    def is_wordy(self) -> bool:
        """Whether most of its texts have a space, as names do and codes do not."""
        return 2 * sum(" " in text for text in self.texts) > len(self.texts)

    @property
    def is_typed(self) -> bool:
        return self.cells.dtype == np.float64

    @cached_property
    def _factorized(self) -> tuple[np.ndarray, list[object]]:
        codes, cells = pd.factorize(self.cells, use_na_sentinel=False)
        codes = codes.astype(np.int16 if len(cells) < 2**15 else np.int32)
        return codes, ["" if cell != cell else cell for cell in cells.tolist()]

    @property
    def distinct_cells(self) -> list[object]:
        """Each different cell once, in the file's order, so that it is parsed only once."""
        return self._factorized[1]

    @property
    def codes(self) -> np.ndarray:
        """Each record's index into ``distinct_cells`` and ``texts``."""
        return self._factorized[0]

    @property
    def blank(self) -> np.ndarray:
        return ~self.matching(bool)

    @property
    def record_texts(self) -> np.ndarray:
        return self.per_record(self.texts, object)

    def matching(self, test: Callable[[str], object]) -> np.ndarray:
        """Which records have a text that passes the test."""
        return self.per_record([bool(test(text)) for text in self.texts])

    @cached_property
    def texts(self) -> list[str]:
        return [as_text(cell) for cell in self.distinct_cells]

    def per_record(self, entries: Sequence[object] | np.ndarray, dtype: type = bool) -> np.ndarray:
        """Spread one entry for each different cell over all the records."""
        spread: np.ndarray = np.asarray(entries, dtype=dtype)[self.codes]
        return spread

    def position(self, record: int) -> tuple[int, int]:
        return int(_at(self.rows, record)), int(_at(self.columns, record))

    def take(self, records: np.ndarray) -> "Field":
        rows, columns = _at(self.rows, records), _at(self.columns, records)
        return replace(self, cells=self.cells[records], rows=rows, columns=columns)


@dataclass(frozen=True, eq=False)
class Block:
    """One table of a sheet, as records. Dates that ran across have been turned into a field."""

    sheet: Sheet
    fields: tuple[Field, ...]
    titles: Titles = ()
    """The cells of each row above it."""
    across: bool = False
    notes: tuple[Problem, ...] = ()
    sheet_titles: Titles = ()
    """The titles at the top of its sheet, which may apply to every table on it."""
    first_row: int = 0
    """The sheet's row under its header."""
    selector: str = ""
    """The value of the setting ``block`` that chooses it."""

    @property
    def title(self) -> str:
        return " ".join(cell for row in self.titles for cell in row)

    def __len__(self) -> int:
        return len(self.fields[0].cells) if self.fields else 0

    def place(self, field: Field, record: int) -> Message | None:
        return self.sheet.place(*field.position(record))
