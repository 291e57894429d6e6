"""Tables whose dates run across the header, with a series or a year in each row."""

from itertools import pairwise

import numpy as np

from reporter.intake.cells.kinds import BLANK, DATE, MISSING, NUMBER, TEXT, YEARLESS, year_of
from reporter.intake.cells.text import as_text, is_about_printing, is_total
from reporter.intake.layout.grid import HEADER_WITHIN, Grid, Header, spread_right
from reporter.intake.layout.periods import (
    is_unlabelled,
    ordinals_in,
    periods_in,
    with_years,
    years_under_months,
)
from reporter.intake.problems import excerpt, problem
from reporter.intake.sheet import Block, Field
from reporter.intake.vocabulary import ROLES, Vocabulary, is_unit
from reporter.messages import N_

NOT_A_DATE = N_('The column "%(label)s" stands among dates but is not one, and was left out.')


def across_headers(grid: Grid, vocabulary: Vocabulary) -> list[Header]:
    first = None
    for row in range(min(len(grid), HEADER_WITHIN)):
        if _is_publication_date(grid, vocabulary, row):
            continue
        if first := _header_at(grid, vocabulary, row):
            break
        # A date beside figures: the dates run down.
        kinds = grid.kinds[row]
        if np.isin(kinds, (DATE, YEARLESS)).any() and not all(
            map(year_of, grid.cells[row, kinds == NUMBER])
        ):
            break
    if not first:
        return []
    headers = [first]
    side = grid.first[first.row]
    same_corner = grid.cells[:, side] == grid.cells[first.row, side]
    dated = np.isin(grid.kinds, (DATE, YEARLESS)).any(axis=1)
    for row in np.flatnonzero((same_corner | dated) & ~grid.one_cell).tolist():
        later = _header_at(grid, vocabulary, row) if row > headers[-1].bottom + 1 else None
        if later and later.top > headers[-1].bottom:
            headers.append(later)
    return headers


def _header_at(grid: Grid, vocabulary: Vocabulary, row: int) -> Header | None:
    periods = periods_in(grid, vocabulary, row)
    if not periods or grid.is_note(row) or _is_publication_date(grid, vocabulary, row):
        return None
    if years_under_months(grid, vocabulary, row + 1):
        return None
    columns, bottom = list(periods), row
    while (
        bottom + 1 < len(grid)
        and len(columns) > 1
        and (
            _counts_periods(grid, vocabulary, bottom + 1, columns)
            or _is_subheader(grid, bottom + 1, columns)
        )
    ):
        bottom += 1
    rows = bottom + 1 + np.flatnonzero(~grid.one_cell[bottom + 1 :])[:HEADER_WITHIN]
    # The table ends where its header comes again.
    again = (grid.cells[rows, : columns[0]] == grid.cells[row, : columns[0]]).all(axis=1)
    again &= grid.kinds[rows, columns[0]] == DATE
    below = grid.kinds[rows[~np.logical_or.accumulate(again & bool(columns[0]))]][:, columns]
    below = below[below.any(axis=1)]
    if not len(below) or np.isin(below[0], (BLANK, NUMBER, MISSING)).mean() <= 0.5:
        return None
    # One date over words is a preamble ("Period, June 2024").
    if len(columns) == 1 and (below[:10] >= DATE).any():
        return None
    # So is "Published, 3 July 2024" over a column of dates.
    body = slice(bottom + 1, bottom + HEADER_WITHIN)
    dated_rows = grid.kinds[body, 0][grid.has_number[body]] == DATE
    if columns[0] and 2 * dated_rows.sum() > len(dated_rows):
        return None
    if row + 1 < len(grid) and ordinals_in(grid, vocabulary, row + 1):
        return None
    # Years over months, of which the first few stand alone.
    under = grid.kinds[row + 1, columns[0] :]
    if (under == YEARLESS).any() and not (under == NUMBER).any():
        return None
    top = row
    while top > max(row - 3, 0) and _is_header_above(grid, top - 1, columns[0]):
        top -= 1
    return Header(top, row, bottom)


def _is_publication_date(grid: Grid, vocabulary: Vocabulary, row: int) -> bool:
    """A line such as "Last updated, 14/02/2025"."""
    label = as_text(grid.cells[row, grid.first[row]])
    # "Exports" names a series.
    said = vocabulary.meaning(label) == "attribute" or (" " in label and is_about_printing(label))
    return said and grid.has_date[row] and len(set(grid.texts(row)) - {""}) == 2


def _counts_periods(grid: Grid, vocabulary: Vocabulary, row: int, columns: list[int]) -> bool:
    """Whether the row counts the columns of the periods, perhaps afresh in each group of them."""
    texts = [as_text(cell).strip("()[]-") for cell in grid.cells[row, columns]]
    if len(texts) < 3 or not all(text.isdecimal() and len(text) < 4 for text in texts):
        return False
    numbers = [int(text) for text in texts]
    return (
        numbers[0] <= columns[0] + 1
        and all(later in (earlier + 1, numbers[0]) for earlier, later in pairwise(numbers))
        and numbers[1] != numbers[0]
        and is_unlabelled(grid, vocabulary, row, columns[0])
        and bool(grid.kinds[row + 1 : row + 2, : columns[0]].any())
    )


def _is_subheader(grid: Grid, row: int, columns: list[int]) -> bool:
    """Whether the row repeats the same few names under each date."""
    if grid.is_column_numbering(row) or _holds_days(grid, row, columns[0]):
        return True
    if np.isin(grid.kinds[row, columns[0] :], (NUMBER, DATE, YEARLESS, MISSING)).any():
        return False
    names = [text for text in grid.texts(row)[columns[0] :] if text]
    return len(names) > len(set(names)) and not (
        grid.one_cell[row] and grid.first[row] < columns[0]
    )


def _holds_days(grid: Grid, row: int, first_period: int) -> bool:
    """Unlabelled numbers up to 31, right under the months and over labelled rows."""
    texts = grid.texts(row)
    days = [text for text in texts[first_period:] if text]
    labels = zip(texts[:first_period], grid.texts(row - 1), strict=False)
    return (
        all(label in ("", above) for label, above in labels)
        and all(len(day) < 3 and day.isdecimal() and 1 <= int(day) <= 31 for day in days)
        and bool(days and grid.kinds[row + 1 : row + 2, :first_period].any())
    )


def _is_header_above(grid: Grid, row: int, first_period: int) -> bool:
    """Whether the row holds years, dates or names for the periods, and is not a title."""
    kinds, cells = grid.kinds[row, first_period:], grid.cells[row, first_period:]
    if not all(year_of(cell) for cell in cells[kinds == NUMBER]):
        return False
    return any(map(year_of, cells)) or len(set(cells[kinds != BLANK])) > 1


def across_block(
    grid: Grid, vocabulary: Vocabulary, start: int, header: Header, body: np.ndarray
) -> Block:
    periods = periods_in(grid, vocabulary, header.row)
    rows = [
        r
        for r in range(header.top, header.bottom + 1)
        if r == header.row
        or not (grid.is_column_numbering(r) or _counts_periods(grid, vocabulary, r, list(periods)))
    ]
    heads = [[text for text in texts if text] for texts in zip(*map(grid.texts, rows), strict=True)]
    named = [r for r in rows if r != header.row and _names_periods(grid, r, periods)]
    days = [r for r in rows if r > header.row and _holds_days(grid, r, min(periods))]
    for row in (row for row in named + days if row > header.row):
        periods = _spread_dates(grid, header.row, row, periods)
    periods = with_years(grid, range(header.top, header.row), header.row, periods)
    periods = _without_flags(grid, body, _with_whole_years(grid, header, body, periods))
    columns = np.array(list(periods))
    body = _without_notes(grid, body, columns)
    body, sections = grid.sections(body)
    filled = grid.kinds[body][:, columns].any(axis=1)
    filled &= ~grid.one_cell[body] | (grid.first[body] >= columns[0])
    body, sections = body[filled], [section.take(filled) for section in sections]

    down, over = np.divmod(np.arange(len(body) * len(columns)), len(columns))
    places = grid.columns[columns][over]

    def heading(row: int, cells: list[object], role: str) -> Field:
        return Field((), np.array(cells, dtype=object)[over], int(grid.rows[row]), places, role)

    fields = [heading(header.row, list(periods.values()), "date")]
    fields += [heading(row, list(grid.cells[row, columns]), "day") for row in days]
    for row in named:
        labels = spread_right(grid.texts(row)[columns[0] :])
        fields.append(heading(row, [labels[column - columns[0]] for column in columns], "heading"))
    sides = _row_labels(grid, vocabulary, heads, body, periods)
    fields += [field.take(down) for field in (*sides, *sections)]
    values = grid.cells[np.ix_(body, columns)].ravel()
    fields.append(Field((), values, grid.rows[body][down], places, "value"))
    notes = tuple(
        problem(
            "left_out",
            NOT_A_DATE,
            grid.place(header.row, column),
            severity="warning",
            label=excerpt(label),
        )
        for column in range(columns[0], len(heads))
        if column not in periods
        and (label := as_text(grid.cells[header.row, column]))
        and not (is_total(label) or vocabulary.meaning(label) or year_of(label))
        and (grid.kinds[body, column] == NUMBER).any()
    )
    return Block(grid.sheet, tuple(fields), grid.titles(start, header.top), True, notes[:1])


def _with_whole_years(
    grid: Grid, header: Header, body: np.ndarray, periods: dict[int, object]
) -> dict[int, object]:
    """Past years often have one column each, with nothing in the row of months."""
    years = {
        column: cell
        for row in range(header.top, header.row)
        for column, cell in enumerate(grid.cells[row])
        if column not in periods
        and year_of(cell)
        and not grid.kinds[header.row, column]
        and (grid.kinds[body, column] == NUMBER).any()
        and column > grid.first[body].min()
    }
    return dict(sorted((periods | years).items()))


def _without_flags(grid: Grid, body: np.ndarray, periods: dict[int, object]) -> dict[int, object]:
    """A date may stand over a figure and its flag, such as p for provisional."""

    def holds_flags(column: int) -> bool:
        cells = grid.cells[body[grid.has_number[body]], column]
        return all(
            len(text) < 4 and not any(map(str.isdigit, text)) for text in map(as_text, cells)
        )

    return {
        c: cell for c, cell in periods.items() if periods.get(c - 1) != cell or not holds_flags(c)
    }


def _without_notes(grid: Grid, body: np.ndarray, columns: np.ndarray) -> np.ndarray:
    """Below the last figure, all that follows a note or a line set apart is left out with it."""
    figures = (grid.kinds[body][:, columns] == NUMBER).any(axis=1)
    notes = np.array([grid.is_note(row) for row in body], dtype=bool)
    below = np.arange(len(body)) > np.flatnonzero(figures).max(initial=-1)
    set_off = grid.one_cell[body] & (grid.rows[body] - grid.rows[body - 1] > 1)
    legend = np.logical_or.accumulate(below & (notes | set_off) & figures.any())
    return body.compress(figures | ~(notes | legend))


def _names_periods(grid: Grid, row: int, periods: dict[int, object]) -> bool:
    texts = grid.texts(row)[min(periods) :]
    words = [text for n, text in enumerate(texts, min(periods)) if grid.kinds[row, n] == TEXT]
    return not any(map(year_of, texts)) and len({w for w in words if not is_unit(w)}) > 1


def _spread_dates(
    grid: Grid, row: int, names: int, periods: dict[int, object]
) -> dict[int, object]:
    """A date stands over all the names up to the next date."""
    spread: dict[int, object] = {}
    for column in range(min(periods), grid.kinds.shape[1]):
        if column in periods:
            spread[column] = periods[column]
        elif column - 1 in spread and grid.kinds[names, column] and not grid.kinds[row, column]:
            spread[column] = spread[column - 1]
    return spread


def _row_labels(
    grid: Grid,
    vocabulary: Vocabulary,
    heads: list[list[str]],
    body: np.ndarray,
    periods: dict[int, object],
) -> list[Field]:
    """The labels of the rows. Those on the right repeat the left in another language."""
    sides: list[Field] = []
    for column, labels in enumerate(heads):
        kinds = grid.kinds[body, column]
        if column in periods or not kinds.any():
            continue
        role = next(filter(None, map(vocabulary.meaning, labels)), "")
        if column > min(periods) and (role not in ROLES or role == "series"):
            texts = [text for side in sides for text in side.texts]
            labelled = any(map(str.isalpha, "".join(texts))) or (
                not role and any(map(year_of, texts))
            )
            if labelled or not (kinds == TEXT).any():
                continue
        field = grid.field(labels, body, column)
        if sides and role in ("", "series") and (joined := _joined_by_indent(sides[-1], field)):
            sides[-1] = joined
        else:
            sides.append(field)
    return sides


def _joined_by_indent(left: Field, right: Field) -> Field | None:
    """Labels that are indented by moving them a column to the right are one field."""
    a, b = np.asarray(left.cells), np.asarray(right.cells)
    if ((a != "") & (b != "") & (a != b)).any():
        return None
    columns = np.where(a == "", right.columns, left.columns)
    return Field(left.labels or right.labels, np.where(a == "", b, a), left.rows, columns)
