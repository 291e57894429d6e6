"""Find the tables in a sheet, under whatever titles, headers and notes."""

from collections.abc import Callable

import numpy as np

from reporter.intake.layout.across import across_block, across_headers
from reporter.intake.layout.down import down_blocks, down_headers
from reporter.intake.layout.grid import Grid, Header
from reporter.intake.layout.metadata import without_metadata
from reporter.intake.problems import refusal
from reporter.intake.sheet import Block, Sheet
from reporter.intake.vocabulary import Vocabulary
from reporter.messages import N_

NO_TABLE = N_("No table was found: there is no row of column names or dates above the figures.")


def find_blocks(sheet: Sheet, vocabulary: Vocabulary) -> list[Block]:
    grid = Grid(sheet)
    if not len(grid):
        return []
    series = vocabulary.is_series
    if series and (bare := without_metadata(grid, vocabulary)):
        grid = Grid(bare)
    if series and (headers := across_headers(grid, vocabulary)):
        return _cut(grid, headers, lambda *part: [across_block(grid, vocabulary, *part)])
    if headers := down_headers(grid, vocabulary, series):
        return _cut(grid, headers, lambda *part: down_blocks(grid, vocabulary, series, *part))
    raise refusal("no_table", NO_TABLE, sheet.place())


def _cut(
    grid: Grid, headers: list[Header], build: Callable[[int, Header, np.ndarray], list[Block]]
) -> list[Block]:
    """Between two headers, the rows after the last figure are the second one's titles."""
    blocks, start = [], 0
    for header, following in zip(headers, [*headers[1:], None], strict=True):
        body = np.arange(header.bottom + 1, following.top if following else len(grid))
        if following:
            records = ~grid.one_cell[body] & (grid.has_number[body] | ~grid.has_number[body].any())
            body = body[: np.flatnonzero(records).max(initial=-1) + 1]
        blocks += build(start, header, body)
        start = header.bottom + 1 + len(body)
    return blocks
