"""Which cells of a header row are periods, and in which year each lies."""

from bisect import bisect_right
from itertools import pairwise

import numpy as np

from reporter.intake.cells.date_column import NO_YEAR, are_even, in_year
from reporter.intake.cells.dates import MONTH, QUARTER, YEAR, any_date, small_number
from reporter.intake.cells.kinds import DATE, NUMBER, TEXT, YEARLESS, kind_of, year_of
from reporter.intake.layout.grid import Grid, spread_right
from reporter.intake.problems import excerpt, refusal
from reporter.intake.vocabulary import ROLES, Vocabulary
from reporter.messages import N_

OTHER_YEAR = N_('The date "%(cell)s" stands under the year %(year)s.')
MONTH_OR_QUARTER = N_("The columns numbered 1 to 4 could be months or quarters. Name them.")


def periods_in(grid: Grid, vocabulary: Vocabulary, row: int) -> dict[int, object]:
    """The cells of a row that head a period, by column; none if it is not such a row."""
    kinds, cells = grid.kinds[row], grid.cells[row]
    if ordinals := ordinals_in(grid, vocabulary, row):
        return ordinals
    if joined := years_under_months(grid, vocabulary, row):
        return joined
    numbers = np.flatnonzero(kinds == NUMBER)
    stamps = []
    for column in numbers:
        if not (stamp := any_date(cells[column])) or not stamp.year:
            return {}
        stamps.append(stamp)
    found = np.flatnonzero(np.isin(kinds, (DATE, YEARLESS, NUMBER)))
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
        even = steps and min(steps) > 0 and max(steps) <= 366 and are_even(steps)
        above = list(grid.cells[max(row - 1, 0) : row, numbers])
        if not even or (above and "" not in above[0] and len(set(above[0])) == len(numbers)):
            return {}
    if len(found) == 1 and found[0] == 0:
        return {}
    if (kinds == TEXT)[found[0] : found[-1]].sum() > len(found):
        return {}
    return {int(column): cells[column] for column in found}


def years_under_months(grid: Grid, vocabulary: Vocabulary, row: int) -> dict[int, object]:
    """A row of years, each with the month or quarter that stands over it or to its left."""
    if not 0 < row < len(grid) or not (grid.kinds[row - 1] == YEARLESS).any():
        return {}
    years = {
        c: year_of(grid.cells[row, c]) for c in np.flatnonzero(grid.kinds[row] == NUMBER).tolist()
    }
    if not years or not all(years.values()) or not is_unlabelled(grid, vocabulary, row, min(years)):
        return {}
    months = spread_right(grid.texts(row - 1))
    if any(kind_of(months[column]) != YEARLESS for column in years):
        return {}
    return {column: in_year(months[column], year) for column, year in years.items()}


def is_unlabelled(grid: Grid, vocabulary: Vocabulary, row: int, first_period: int) -> bool:
    """Whether no label left of the periods names the row as a series."""
    labels = zip(grid.texts(row)[:first_period], grid.texts(row - 1), strict=False)
    return all(
        label in ("", above) or vocabulary.meaning(label) in ROLES for label, above in labels
    )


def ordinals_in(grid: Grid, vocabulary: Vocabulary, row: int) -> dict[int, object]:
    """Months or quarters that are only numbered, under their years or beside "Year"."""
    numbered = {}
    for column, text in enumerate(grid.texts(row)):
        if 1 <= (number := small_number(text)) <= 12:
            numbered[column] = number
    numbers, top = list(numbered.values()), max(numbered.values(), default=0)
    if len(numbers) < 3 or any(b != a % top + 1 for a, b in pairwise(numbers)):
        return {}
    if not numbered.keys() >= set(np.flatnonzero(grid.kinds[row] == NUMBER).tolist()):
        return {}
    years = {year_of(cell) for cell in grid.cells[row - 1]} - {0} if row else set()
    beside_years = any(vocabulary.meaning(text) == "year" for text in grid.texts(row))
    if not (beside_years or 0 < len(years) <= numbers[1:].count(1) + 1):
        return {}
    # Under one year a run may be its months; under several, it numbers the columns.
    starts = [column for column, number in numbered.items() if number == 1]
    over = [(c, year_of(grid.cells[row - 1, c])) for c in numbered] if years else []
    runs = {(bisect_right(starts, column), year) for column, year in over if year}
    if len(runs) > len({run for run, _ in runs}):
        return {}
    words = [text for r in range(max(row - 5, 0), row + 1) for text in grid.texts(r)]
    spans = {vocabulary.meaning(word) for text in words for word in text.split()}
    roman = grid.kinds[row, next(iter(numbered))] == TEXT
    if top > 4 or ("month" in spans and "quarter" not in spans):
        return {column: f"M{number:02}" for column, number in numbered.items()}
    if not (roman or "quarter" in spans or numbers[1:].count(1)):
        raise refusal("layout", MONTH_OR_QUARTER, grid.place(row))
    return {column: f"Q{number}" for column, number in numbered.items()}


def with_years(grid: Grid, above: range, row: int, periods: dict[int, object]) -> dict[int, object]:
    """A year may stand over any of its months, so each run of months takes the year over it."""
    stamps = {column: any_date(cell) for column, cell in periods.items()}
    months = {column: stamp.month for column, stamp in stamps.items() if stamp and not stamp.year}
    years = {c: y for r in above for c, cell in enumerate(grid.cells[r]) if (y := year_of(cell))}
    for column, stamp in stamps.items():
        # Excel gives a typed "1 Jan" the current year, and a format can hide it.
        if stamp and stamp.year and years.get(column, stamp.year) != stamp.year:
            place, cell = grid.place(row, column), excerpt(periods[column])
            raise refusal("date", OTHER_YEAR, place, cell=cell, year=years[column])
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
    dated, before, year = dict(periods), -1, 0
    for run in runs:
        over = {c: y for c, y in sorted(years.items()) if run[0] <= c <= run[-1]}
        if not over and (left := [c for c in years if before < c < run[0]]):
            over = {run[0]: years[max(left)]}
        if year and (months[run[0]] - months[before]) * direction % 12 in (MONTH, QUARTER):
            # The months run on past the year's end. A merged year may reach too far.
            headed = grid.kinds[above.start : above.stop, before + 1 : run[0] + 1].any()
            following = year + direction
            unstated = not (over or headed) and following not in stated
            if unstated or set(over.values()) == {year, following}:
                over = {run[0]: following}
            elif set(over.values()) == {year} and len(set(months.values())) == len(months):
                over = {}
        if len(set(over.values())) == 1:
            over[run[0]] = next(iter(over.values()))
        if run[0] not in over:
            raise refusal("date", NO_YEAR, grid.place(row, run[0]), cell=excerpt(periods[run[0]]))
        for column in run:
            dated[column] = in_year(periods[column], over[max(c for c in over if c <= column)])
        before, year = run[-1], over[max(over)]
    return dated
