"""Find the tables in a sheet, under whatever titles, headers and notes."""

from collections.abc import Callable, Iterator
from dataclasses import replace

import numpy as np

from reporter.intake.layout.across import across_block, across_headers
from reporter.intake.layout.down import down_blocks, down_headers
from reporter.intake.layout.grid import Grid, Header
from reporter.intake.layout.metadata import without_metadata
from reporter.intake.layout.titles import selectors
from reporter.intake.problems import refusal
from reporter.intake.sheet import Block, Sheet, Titles
from reporter.intake.vocabulary import Vocabulary
from reporter.messages import N_

NO_TABLE = N_("No table was found: there is no row of column names or dates above the figures.")


def find_blocks(
    sheet: Sheet, vocabulary: Vocabulary, wanted: Callable[[int, Titles], bool] = lambda *_: True
) -> list[Block]:
    """``wanted`` is asked with each table's number and titles, before anything in it is judged."""
    grid = Grid(sheet)
    if not len(grid):
        return []
    if vocabulary.is_series and (bare := without_metadata(grid, vocabulary)):
        grid = Grid(bare)
    across = across_headers(grid, vocabulary) if vocabulary.is_series else []
    if not (headers := across or down_headers(grid, vocabulary)):
        raise refusal("no_table", NO_TABLE, sheet.place())
    parts = list(_cut(grid, headers))
    titles = [grid.titles(start, header.top) for start, header, _ in parts]
    blocks = []
    for n, selector in enumerate(selectors(titles)):
        start, header, body = parts[n]
        if not wanted(n + 1, titles[n]):
            continue
        if across:
            found = [across_block(grid, vocabulary, start, header, body)]
        else:
            found = down_blocks(grid, vocabulary, start, header, body)
        first_row = int(grid.rows[header.bottom]) + 1
        blocks += [
            replace(block, sheet_titles=titles[0], first_row=first_row, selector=selector)
            for block in found
        ]
    return blocks


def _cut(grid: Grid, headers: list[Header]) -> Iterator[tuple[int, Header, np.ndarray]]:
    """Between two headers, the rows after the last figure are the second one's titles."""
    start = 0
    for header, following in zip(headers, [*headers[1:], None], strict=True):
        body = np.arange(header.bottom + 1, following.top if following else len(grid))
        if following:
            records = ~grid.one_cell[body] & (grid.has_number[body] | ~grid.has_number[body].any())
            body = body[: np.flatnonzero(records).max(initial=-1) + 1]
        yield start, header, body
        start = header.bottom + 1 + len(body)
