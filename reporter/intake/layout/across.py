"""A header of dates, with a series or a year in each row below it. It is turned into records."""

from itertools import pairwise

import numpy as np

from reporter.intake.cells.date_column import NO_YEAR, in_year
from reporter.intake.cells.dates import MONTH, ROMAN, YEAR, any_reading
from reporter.intake.cells.text import as_text, is_total
from reporter.intake.layout.grid import (
    BLANK,
    DATE,
    HEADER_WITHIN,
    MISSING,
    NUMBER,
    PART,
    TEXT,
    Grid,
    Header,
    spread_right,
    year_of,
)
from reporter.intake.problems import problem, quoted, refusal
from reporter.intake.sheet import Block, Field
from reporter.intake.vocabulary import ROLES, Vocabulary, is_unit
from reporter.messages import N_

NOT_A_DATE = N_('The column "%(label)s" stands among dates but is not one, and was left out.')
MONTH_OR_QUARTER = N_("The columns numbered 1 to 4 could be months or quarters. Name them.")


def across_headers(grid: Grid, vocabulary: Vocabulary) -> list[Header]:
    first = None
    for row in range(min(len(grid), HEADER_WITHIN)):
        if first := _header_at(grid, vocabulary, row):
            break
        # A date beside figures: the dates run down.
        kinds = grid.kinds[row]
        if np.isin(kinds, (DATE, PART)).any() and not all(
            map(year_of, grid.cells[row, kinds == NUMBER])
        ):
            break
    if not first:
        return []
    headers = [first]
    side = grid.first[first.row]
    same_corner = grid.cells[:, side] == grid.cells[first.row, side]
    dated = np.isin(grid.kinds, (DATE, PART)).any(axis=1)
    for row in np.flatnonzero((same_corner | dated) & ~grid.lone):
        later = _header_at(grid, vocabulary, int(row)) if row > headers[-1].bottom + 1 else None
        if later and later.top > headers[-1].bottom:
            headers.append(later)
    return headers


def _header_at(grid: Grid, vocabulary: Vocabulary, row: int) -> Header | None:
    periods = _periods(grid, vocabulary, row)
    if not periods or grid.is_note(row):
        return None
    columns, bottom = list(periods), row
    while bottom + 1 < len(grid) and len(columns) > 1 and _is_subheader(grid, bottom + 1, columns):
        bottom += 1
    below = grid.kinds[bottom + 1 :][~grid.lone[bottom + 1 :]][:HEADER_WITHIN, columns]
    below = below[below.any(axis=1)]
    if not len(below) or np.isin(below[0], (BLANK, NUMBER, MISSING)).mean() <= 0.5:
        return None
    # One date over words is a preamble ("Period, June 2024").
    if len(columns) == 1 and (below[:10] >= DATE).any():
        return None
    # So is "Published, 3 July 2024" over a column of dates.
    dated_rows = (grid.kinds[bottom + 1 :, 0][grid.has_number[bottom + 1 :]] == DATE)[
        :HEADER_WITHIN
    ]
    if columns[0] and grid.has_date[row] and 2 * dated_rows.sum() > len(dated_rows):
        return None
    if row + 1 < len(grid) and _ordinals(grid, vocabulary, row + 1):
        return None
    top = row
    while top > max(row - 3, 0) and _is_upper(grid, top - 1, columns[0]):
        top -= 1
    return Header(top, row, bottom)


def _periods(grid: Grid, vocabulary: Vocabulary, row: int) -> dict[int, object]:
    """The cells of a row that head a period, by column; none if it is not such a row."""
    kinds, cells = grid.kinds[row], grid.cells[row]
    if ordinals := _ordinals(grid, vocabulary, row):
        return ordinals
    numbers = np.flatnonzero(kinds == NUMBER)
    stamps = []
    for column in numbers:
        if not (stamp := any_reading(cells[column])) or not stamp.year:
            return {}
        stamps.append(stamp)
    found = np.flatnonzero(np.isin(kinds, (DATE, PART, NUMBER)))
    worded = len(found) - len(numbers)
    if worded and stamps:
        # Years may stand among months; one date and some figures are a record.
        if worded < 2 or found[0] == 0 or any(stamp.span != YEAR for stamp in stamps):
            return {}
    elif len(stamps) == 1:
        # A lone 202406 is a month only beside a word such as "Item".
        named = any(vocabulary.meaning(cell) == "series" for cell in cells[kinds == TEXT])
        if not named or stamps[0].span != MONTH:
            return {}
    elif not worded:
        # Figures can look like years or serials, but not at even steps and with no names above.
        steps = [(later.end - earlier.end).days for earlier, later in pairwise(stamps)]
        steps = [-step for step in steps] if steps and steps[0] < 0 else steps
        even = steps and 0 < min(steps) <= max(steps) <= min(366, max(5, 1.2 * min(steps)))
        above = list(grid.cells[max(row - 1, 0) : row, numbers])
        if not even or (above and "" not in above[0] and len(set(above[0])) == len(numbers)):
            return {}
    if len(found) == 1 and found[0] == 0:
        return {}
    if (kinds == TEXT)[found[0] : found[-1]].sum() > len(found):
        return {}
    return {int(column): cells[column] for column in found}


def _ordinals(grid: Grid, vocabulary: Vocabulary, row: int) -> dict[int, object]:
    """Months or quarters that are only numbered, under their years or beside "Year"."""
    numbered = {}
    for column, text in enumerate(grid.texts(row)):
        number = int(text) if len(text) < 3 and text.isdecimal() else ROMAN.get(text.lower(), 0)
        if 1 <= number <= 12:
            numbered[column] = number
    numbers, top = list(numbered.values()), max(numbered.values(), default=0)
    if len(numbers) < 3 or any(b != a % top + 1 for a, b in pairwise(numbers)):
        return {}
    years = {year_of(cell) for cell in grid.cells[row - 1]} - {0} if row else set()
    beside_years = any(vocabulary.meaning(text) == "year" for text in grid.texts(row))
    if not (beside_years or 0 < len(years) <= numbers[1:].count(1) + 1):
        return {}
    words = [text for r in range(max(row - 5, 0), row + 1) for text in grid.texts(r)]
    spans = {vocabulary.meaning(word) for text in words for word in text.split()}
    roman = grid.kinds[row, next(iter(numbered))] == TEXT
    if top > 4 or ("month" in spans and "quarter" not in spans):
        names = ("Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec")
        return {column: names[number - 1] for column, number in numbered.items()}
    if not (roman or "quarter" in spans or numbers[1:].count(1)):
        raise refusal("layout", MONTH_OR_QUARTER, grid.sheet.place(int(grid.rows[row])))
    return {column: f"Q{number}" for column, number in numbered.items()}


def _is_subheader(grid: Grid, row: int, columns: list[int]) -> bool:
    """The same few names under each date."""
    if grid.numbers_columns(row):
        return True
    if np.isin(grid.kinds[row, columns[0] :], (NUMBER, DATE, PART, MISSING)).any():
        return False
    names = [text for text in grid.texts(row)[columns[0] :] if text]
    return len(names) > len(set(names)) and not (grid.lone[row] and grid.first[row] < columns[0])


def _is_upper(grid: Grid, row: int, first_period: int) -> bool:
    """Years, dates or names that stand over the periods, as against a title."""
    kinds, cells = grid.kinds[row, first_period:], grid.cells[row, first_period:]
    if not all(year_of(cell) for cell in cells[kinds == NUMBER]):
        return False
    return any(map(year_of, cells)) or len(set(cells[kinds != BLANK])) > 1


def across_block(
    grid: Grid, vocabulary: Vocabulary, start: int, header: Header, body: np.ndarray
) -> Block:
    periods = _periods(grid, vocabulary, header.row)
    rows = [
        r
        for r in range(header.top, header.bottom + 1)
        if r == header.row or not grid.numbers_columns(r)
    ]
    heads = [[text for text in texts if text] for texts in zip(*map(grid.texts, rows), strict=True)]
    named = [r for r in rows if r != header.row and _names_periods(grid, r, periods)]
    for row in (row for row in named if row > header.row):
        periods = _spread(grid, header.row, row, periods)
    periods = _with_years(grid, range(header.top, header.row), header.row, periods)
    columns = np.array(list(periods))
    figures = (grid.kinds[body][:, columns] == NUMBER).any(axis=1)
    body = body[figures | ~np.array([grid.is_note(row) for row in body], dtype=bool)]
    body, sections = grid.sections(body)
    filled = grid.kinds[body][:, columns].any(axis=1)
    filled &= ~grid.lone[body] | (grid.first[body] >= columns[0])
    body, sections = body[filled], [section.take(filled) for section in sections]

    down, over = (
        np.repeat(np.arange(len(body)), len(columns)),
        np.tile(np.arange(len(columns)), len(body)),
    )
    places = grid.columns[columns][over]

    def heading(row: int, cells: list, role: str) -> Field:
        return Field((), np.array(cells, dtype=object)[over], int(grid.rows[row]), places, role)

    fields = [heading(header.row, list(periods.values()), "date")]
    for row in named:
        labels = spread_right(grid.texts(row)[columns[0] :], [True] * (len(heads) - columns[0]))
        fields.append(heading(row, [labels[column - columns[0]] for column in columns], "heading"))
    sides = _sides(grid, vocabulary, heads, body, periods)
    fields += [field.take(down) for field in (*sides, *sections)]
    values = grid.cells[np.ix_(body, columns)].ravel()
    fields.append(Field((), values, grid.rows[body][down], places, "value"))
    notes = tuple(
        problem(
            "left_out",
            NOT_A_DATE,
            grid.sheet.place(int(grid.rows[header.row]), int(grid.columns[column])),
            severity="warning",
            label=quoted(label),
        )
        for column in range(columns[0], len(heads))
        if column not in periods
        and (label := as_text(grid.cells[header.row, column]))
        and not (is_total(label) or vocabulary.meaning(label) or year_of(label))
        and (grid.kinds[body, column] == NUMBER).any()
    )
    return Block(grid.sheet, tuple(fields), grid.titles(start, header.top), True, notes[:1])


def _names_periods(grid: Grid, row: int, periods: dict[int, object]) -> bool:
    texts = grid.texts(row)[min(periods) :]
    words = [text for n, text in enumerate(texts, min(periods)) if grid.kinds[row, n] == TEXT]
    return not any(map(year_of, texts)) and len({w for w in words if not is_unit(w)}) > 1


def _spread(grid: Grid, row: int, names: int, periods: dict[int, object]) -> dict[int, object]:
    """A date stands over all the names up to the next date."""
    spread: dict[int, object] = {}
    for column in range(min(periods), grid.kinds.shape[1]):
        if column in periods:
            spread[column] = periods[column]
        elif column - 1 in spread and grid.kinds[names, column] and not grid.kinds[row, column]:
            spread[column] = spread[column - 1]
    return spread


def _with_years(
    grid: Grid, above: range, row: int, periods: dict[int, object]
) -> dict[int, object]:
    """A year may stand over any of its months, so each run of months takes the year over it."""
    stamps = {column: any_reading(cell) for column, cell in periods.items()}
    months = {column: stamp.month for column, stamp in stamps.items() if stamp and not stamp.year}
    years = {c: y for r in above for c, cell in enumerate(grid.cells[r]) if (y := year_of(cell))}
    if not months or not years:
        return periods
    steps = [np.sign(b - a) for a, b in pairwise(months.values())]
    stated = [year for _, year in sorted(years.items())]
    # Under a single year, December to January is still a step forward.
    drift = stated[-1] - stated[0] or sum(
        (b - a + 5) % 12 - 5 for a, b in pairwise(months.values())
    )
    direction = -1 if drift < 0 else 1
    runs = [[min(months)]]
    for (_, column), step in zip(pairwise(months), steps, strict=True):
        runs += [[]] if step == -direction else []
        runs[-1].append(column)
    dated, before = dict(periods), -1
    for run in runs:
        over = {c: year for c, year in sorted(years.items()) if run[0] <= c <= run[-1]}
        if not over and (left := [c for c in years if before < c < run[0]]):
            over = {run[0]: years[max(left)]}
        if len(set(over.values())) == 1:
            over[run[0]] = next(iter(over.values()))
        if run[0] not in over:
            place = grid.sheet.place(int(grid.rows[row]), int(grid.columns[run[0]]))
            raise refusal("date", NO_YEAR, place, cell=quoted(periods[run[0]]))
        for column in run:
            dated[column] = in_year(periods[column], over[max(c for c in over if c <= column)])
        before = run[-1]
    return dated


def _sides(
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
            has_words = any(any(map(str.isalpha, "".join(side.texts))) for side in sides)
            if has_words or not (kinds == TEXT).any():
                continue
        field = grid.field(labels, body, column)
        if sides and role in ("", "series") and (joined := _indented(sides[-1], field)):
            sides[-1] = joined
        else:
            sides.append(field)
    return sides


def _indented(left: Field, right: Field) -> Field | None:
    """Labels that are indented by moving them a column to the right are one field."""
    a, b = np.asarray(left.cells), np.asarray(right.cells)
    if ((a != "") & (b != "") & (a != b)).any():
        return None
    return Field(left.labels or right.labels, np.where(a == "", b, a), left.rows, left.columns)
