"""Rows that describe each series (release date, source, unit) between its name and its figures."""

from dataclasses import replace
from itertools import product

import numpy as np

from reporter.intake.cells.dates import date_candidates
from reporter.intake.cells.kinds import NUMBER
from reporter.intake.layout.grid import HEADER_WITHIN, Grid
from reporter.intake.sheet import Sheet
from reporter.intake.vocabulary import CALENDAR, Vocabulary, in_percent, unit_in

_MIN_METADATA_ROWS = 2


def without_metadata(grid: Grid, vocabulary: Vocabulary) -> Sheet | None:
    """The sheet with only names and units over its dates; None if it has no such rows."""
    rows = range(min(len(grid), HEADER_WITHIN))
    first = next((row for row in rows if date_candidates(grid.cells[row, 0])), 0)
    corners = [vocabulary.meaning(cell) for cell in grid.cells[:first, 0]]
    described = [row for row, role in enumerate(corners) if role in ("attribute", "unit")]
    if len(described) < _MIN_METADATA_ROWS or any(role in CALENDAR for role in corners):
        return None
    figures = 1 + np.flatnonzero((grid.kinds[first:, 1:] == NUMBER).any(axis=0))
    naming = [
        row
        for row in range(first)
        if (corners[row] == "series" or not grid.kinds[row, 0] or row > described[0])
        and row not in described
        and grid.kinds[row, figures].all()
    ]
    if not naming or not len(figures) or naming[0] > described[0]:
        return None

    def score(row: int) -> tuple[bool, int]:
        names = set(grid.cells[row, figures])
        return any(vocabulary.mapped(str(name)) for name in names), len(names)

    names = grid.cells[max(naming, key=score)].copy()
    for row, column in product(naming, figures):
        other = grid.cells[row, column]
        if not vocabulary.mapped(str(names[column])) and vocabulary.mapped(str(other)):
            names[column] = other
    units = [grid.texts(row) for row in described if corners[row] == "unit"]
    stated = [" ".join(texts) for texts in zip(*units, strict=True)] or [""] * len(names)
    scales = ["%" if in_percent(text) else unit_in(text) for text in stated]
    names[0], scales[0] = "date", ""
    cells = grid.sheet.cells.copy()
    cells[grid.rows[naming[0] : first]] = ""
    cells[grid.rows[first] - 2, grid.columns] = names
    cells[grid.rows[first] - 1, grid.columns] = scales
    return replace(grid.sheet, cells=cells)
