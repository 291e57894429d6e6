"""Tables whose records run down the sheet, under a header of column names."""

from itertools import pairwise

import numpy as np

from reporter.intake.cells.dates import date_candidates
from reporter.intake.cells.kinds import BLANK, DATE, MISSING, NUMBER, TEXT, YEARLESS
from reporter.intake.cells.text import as_text, is_note, is_total
from reporter.intake.dataset import Severity
from reporter.intake.layout.grid import HEADER_WITHIN, Grid, Header, spread_right
from reporter.intake.problems import Problem, problem
from reporter.intake.sheet import Block
from reporter.intake.vocabulary import CALENDAR, OF_A_BANK, PRICE_WORDS, ROLES, Vocabulary, is_unit
from reporter.messages import N_

_MOST_HEADER_ROWS = 6
SHORT_ROW = N_("The row has fewer fields than the others: it was cut off, or a field is left out.")


def down_headers(grid: Grid, vocabulary: Vocabulary) -> list[Header]:
    series = vocabulary.is_series
    row = _header_over_dates(grid, vocabulary) if series else None
    row = _header_of_prices(grid) if series and row is None else row
    row = _header_by_words(grid, vocabulary) if row is None else row
    if row is None:
        return []
    headers = [_header_around(grid, vocabulary, row, 0)]
    for later in _later_headers(grid, headers[0], series):
        if later > headers[-1].bottom:
            # Rows that touch a later header are data, unless the first header had such rows too.
            floor = max(later - (row - headers[0].top), headers[-1].bottom + 1)
            headers.append(_header_around(grid, vocabulary, later, floor))
    return headers


def _header_over_dates(grid: Grid, vocabulary: Vocabulary) -> int | None:
    """The first row with a word such as "Date" that has dates under it."""
    for row in range(min(len(grid), HEADER_WITHIN)):
        if grid.has_date[row] or grid.is_note(row):
            continue
        for column in np.flatnonzero(grid.kinds[row] == TEXT):
            if vocabulary.meaning(grid.cells[row, column]) in CALENDAR:
                below = range(row + 1, min(row + 1 + _MOST_HEADER_ROWS, len(grid)))
                for under in below:
                    cell, kind = grid.cells[under, column], grid.kinds[under, column]
                    if kind in (DATE, YEARLESS) or (kind == NUMBER and date_candidates(cell)):
                        return row
                    if kind == TEXT and not (grid.one_cell[under] or _is_label(vocabulary, cell)):
                        break
    return None


def _header_of_prices(grid: Grid) -> int | None:
    """The first row with "Close" over dated rows. Vendors put summaries above it."""
    for row in range(min(len(grid) - 2, HEADER_WITHIN)):
        dated = (grid.kinds[row + 1 : row + 3, grid.kinds[row] == TEXT] == DATE).all(axis=0).any()
        words = not (grid.has_number[row] or grid.has_date[row]) and grid.has_number[:row].any()
        if dated and words and "price" in map(PRICE_WORDS.meaning, grid.cells[row]):
            return row
    return None


def _is_label(vocabulary: Vocabulary, cell: object) -> bool:
    return vocabulary.meaning(cell) in (*CALENDAR, "unit") or is_unit(as_text(cell))


def _header_by_words(grid: Grid, vocabulary: Vocabulary) -> int | None:
    """The row with the most known words; failing that, the last row of words above a figure."""
    figures = (grid.has_number | grid.has_date) & ~grid.one_cell
    best: tuple[int, int] | None = None
    run = 0
    for row in range(min(len(grid), HEADER_WITHIN)):
        known = {vocabulary.meaning(c) for c in grid.cells[row, grid.kinds[row] == TEXT]} - {""}
        run = run + 1 if figures[row] and not known & set(ROLES) else 0
        if run >= 3 and best:
            break
        over_figures = row + 1 < len(grid) and bool(figures[row + 1])
        # A lone cell heads a list of one column, or figures beside unlabelled dates.
        if (
            grid.one_cell[row]
            and grid.kinds.shape[1] > 1
            and not (over_figures and grid.first[row])
        ):
            continue
        # Banks' codes may be numbers, even in a header: "Item, 008, 009".
        coded = "series" in known and not grid.has_date[row]
        if (figures[row] and not coded) or grid.is_note(row) or not (known or over_figures):
            continue
        if vocabulary.meaning(grid.cells[row, 0]) == "unit" and best:
            continue
        score = 2 * len(known) + (vocabulary.is_series and over_figures)
        if best is None or score > best[0]:
            best = (score, row)
    return best[1] if best else None


def _header_around(grid: Grid, vocabulary: Vocabulary, row: int, floor: int) -> Header:
    """The whole header to which a row of names belongs. It starts no higher than ``floor``."""
    top = bottom = row
    while (
        vocabulary.is_series
        and top > max(floor, row - _MOST_HEADER_ROWS)
        and grid.touches_above(top)
        and _is_header_above(grid, vocabulary, top - 1, row)
    ):
        top -= 1
    while bottom + 1 < min(len(grid), row + _MOST_HEADER_ROWS) and _is_header_below(
        grid, vocabulary, bottom + 1, row
    ):
        bottom += 1
    return Header(top, row, bottom)


def _is_header_above(grid: Grid, vocabulary: Vocabulary, row: int, names: int) -> bool:
    if grid.has_date[row] or grid.is_note(row):
        return False
    if grid.one_cell[row]:
        return bool(grid.first[row] > grid.first[names])
    # "Ticker, BBCA, BBCA" is a row of the header; "Source, OJK" is not.
    corner = vocabulary.meaning(grid.cells[row, grid.first[row]])
    filled = (grid.kinds[row] != BLANK).sum()
    beside = grid.first[row] > grid.first[names] or (grid.kinds[names] != BLANK).sum() == 1
    if grid.has_number[row]:
        return bool(beside or (corner == "bank" and filled > 2))
    return bool(beside or filled > 2 or grid.first[row] < grid.first[names] or corner in CALENDAR)


def _is_header_below(grid: Grid, vocabulary: Vocabulary, row: int, names: int) -> bool:
    """Whether the row adds names or units to the header, with no value in a key column."""
    if grid.is_column_numbering(row):
        return True
    if grid.has_date[row] or grid.has_number[row]:
        return False
    above, texts = grid.texts(names), grid.texts(row)
    # Only units can follow a row that numbers the columns.
    if grid.is_column_numbering(row - 1) and grid.one_cell[row]:
        return is_unit(texts[grid.first[row]])
    roles = (*ROLES, *OF_A_BANK)
    keys = [n for n, label in enumerate(above) if vocabulary.meaning(label) in roles] or [0]

    def unchanged(column: int) -> bool:
        meaning = vocabulary.meaning(texts[column])
        same = texts[column] in ("", above[column]) or meaning in ("unit", *CALENDAR)
        return same or (meaning != "" and meaning == vocabulary.meaning(above[column]))

    if grid.one_cell[row] and grid.first[row] not in keys and not is_unit(texts[grid.first[row]]):
        return bool(above[grid.first[row]]) and grid.touches_above(row)
    return all(map(unchanged, keys))


def _later_headers(grid: Grid, header: Header, series: bool) -> list[int]:
    """The same names again, or a row of words after a gap and over figures."""
    named = grid.kinds[header.row] != BLANK
    again = (grid.cells[:, named] == grid.cells[header.row, named]).all(axis=1)
    if series:
        words = ~np.isin(grid.kinds, (NUMBER, DATE, YEARLESS, MISSING)).any(axis=1) & ~grid.one_cell
        column = grid.first[header.row]
        same_start = grid.cells[:, column] == grid.cells[header.row, column]
        after_gap = np.r_[False, (np.diff(grid.rows) > 1) | grid.one_cell[:-1]]
        heads = words & (same_start | after_gap) & np.r_[grid.has_number[1:], False]
        for row in np.flatnonzero(heads).tolist():
            again[row] |= not is_note(as_text(grid.cells[row, grid.first[row]]))
    return [row for row in np.flatnonzero(again).tolist() if not grid.is_note(row)]


def down_blocks(
    grid: Grid, vocabulary: Vocabulary, start: int, header: Header, body: np.ndarray
) -> list[Block]:
    series, levels = vocabulary.is_series, _levels(grid, vocabulary, header)
    levels = [*_mapped_above(grid, vocabulary, range(start, header.top), levels), *levels]
    body = _without_notes(grid, body, series)
    body, sections = grid.sections(body) if series else (body, [])
    fields = [
        grid.field(labels, body, column)
        for column, labels in enumerate(zip(*levels, strict=True))
        if any(labels) or grid.kinds[body, column].any()
    ]
    titles = grid.titles(start, header.top)
    notes = _short_rows(grid, header, body) if series else ()
    # Tables side by side each begin with their own column of dates.
    dated = [n for n, field in enumerate(fields) if vocabulary.meaning(field.labels[-1]) == "date"]
    apart = len(dated) > 1 and dated[0] == 0 and len({fields[n].labels[-1] for n in dated}) == 1
    cuts = [*(dated if apart else [0]), len(fields)]
    return [
        Block(grid.sheet, (*fields[left:right], *sections), titles, notes=notes)
        for left, right in pairwise(cuts)
    ]


def _levels(grid: Grid, vocabulary: Vocabulary, header: Header) -> list[list[str]]:
    """The header's rows of labels, with each spread over the columns that it heads."""
    rows = range(header.top, header.bottom + 1)
    levels = [grid.texts(r) for r in rows if r == header.row or not grid.is_column_numbering(r)]
    for n in reversed(range(len(levels) - 1)):
        below = [
            any(not is_unit(label) and vocabulary.meaning(label) not in ROLES for label in labels)
            for labels in zip(*levels[n + 1 :], strict=True)
        ]
        levels[n] = [
            label or (wide if heads and vocabulary.meaning(wide) not in ROLES else "")
            for label, wide, heads in zip(levels[n], spread_right(levels[n]), below, strict=True)
        ]
    return levels


def _mapped_above(
    grid: Grid, vocabulary: Vocabulary, rows: range, levels: list[list[str]]
) -> list[list[str]]:
    """A further header row, of labels that the settings map and that stand among the titles."""
    found = [""] * len(levels[0])
    for row in (row for row in rows[-HEADER_WITHIN:] if grid.kinds[row, 1:].all()):
        for column, text in enumerate(grid.texts(row)[1:], 1):
            own = any(vocabulary.mapped(level[column]) for level in levels)
            if not own and vocabulary.mapped(text):
                found[column] = text
    return [found] if any(found) else []


def _without_notes(grid: Grid, body: np.ndarray, series: bool) -> np.ndarray:
    worded = body[grid.kinds[body, grid.first[body]] == TEXT]
    firsts = zip(worded, grid.cells[worded, grid.first[worded]], strict=True)
    # "1) Loans, 5" is a record; "1) Provisional" and "Source: OJK, 2024" are notes.
    notes = [
        row
        for row, text in firsts
        if is_note(text)
        and (not grid.has_number[row] or ":" in text or text.startswith(("# ", "*)")))
    ]
    body = np.setdiff1d(body, np.array(notes, dtype=int))
    # In a list, a sentence or a count after the last record is not one more record.
    while not series and len(body):
        last, text = body[-1], as_text(grid.cells[body[-1], grid.first[body[-1]]])
        sentence = " " in text and (not grid.touches_above(last) or len(text.split()) > 6)
        set_off = grid.one_cell[last] and sentence
        if not (is_total(text, phrase=False) or (set_off and not grid.has_date[last])):
            break
        body = body[:-1]
    return body


def _short_rows(grid: Grid, header: Header, body: np.ndarray) -> tuple[Problem, ...]:
    """Some programs drop trailing blanks from every row; a few short rows are damage."""
    if grid.sheet.widths is None:
        return ()
    records = body[grid.has_number[body] & grid.has_date[body]]
    records = records if len(records) else body[grid.has_number[body] & ~grid.one_cell[body]]
    widths = grid.sheet.widths[grid.rows[records]]
    named = grid.columns[np.flatnonzero(grid.kinds[header.top : header.bottom + 1].any(axis=0))[-1]]
    short = records[widths <= named]
    if not len(short):
        return ()
    keeps_blanks = (grid.sheet.cells[grid.rows[records[widths > named]], named] == "").any()
    if not keeps_blanks and len(short) < len(records):
        # Rows that end at the same column lack a series that starts later, or is less frequent.
        short = records[(widths <= named) & (np.bincount(widths)[widths] == 1)]
        if not len(short):
            return ()
    severity: Severity = "error" if keeps_blanks or (widths <= named).sum() == 1 else "warning"
    return (problem("layout", SHORT_ROW, grid.place(short[0]), severity=severity),)
