"""Levels by month: of the system's models and indicators, and of each bank."""

from collections.abc import Callable, Sequence

import numpy as np
import pandas as pd

from bankrisk.levels import RANKS
from reporter.analysis.columns import Column, Format
from reporter.analysis.overall import OVERALL
from reporter.long_columns import equals, factorize, places_of, rows_among
from reporter.messages import N_
from reporter.publish.workbook import limits
from reporter.publish.workbook.book import Book
from reporter.publish.workbook.columns import SheetColumn, Value, both_levels, digits, serials
from reporter.publish.workbook.page import Page
from reporter.publish.workbook.styles import number_pattern

VALUE_KEYS = 3
"""The columns before the months, on the sheet of the system's values."""
_FEWEST_MONTHS = 24
# In characters: 24 months of letters, or a year of numbers, on a page that can still be read.
_PRINTED_WIDTH = 130
_NAMES = pd.Index(list(RANKS))


def months_of(rows: pd.DataFrame) -> pd.Index:
    """Newest first, so that a sheet opens on the edition's month."""
    periods = factorize(rows["period"])[1]
    return pd.period_range(min(periods), max(periods), freq="M").astype(str)[::-1]


def system_lines(book: Book, system: pd.DataFrame) -> pd.DataFrame:
    """``model, indicator``: the overall level, then each model above its indicators."""
    lines = system[["model", "indicator"]].drop_duplicates()
    order = {name: place for place, name in enumerate([OVERALL, *book.analysis.results])}
    place = 2 * lines["model"].map(order) + (lines["indicator"] != "")
    return lines.iloc[np.argsort(place.to_numpy(), kind="stable")].reset_index(drop=True)


def system_heatmap(
    book: Book, page: Page, system: pd.DataFrame, with_values: bool
) -> dict[str, str]:
    """Returns links by model."""
    lines, months = system_lines(book, system), months_of(system)
    measures, own = book.measures_of(lines), lines["indicator"] == ""
    keys = _line_keys(book, lines, measures)[: VALUE_KEYS if with_values else 2]
    keys[:2] = [_emphasised(column, own, book.styles.strong) for column in keys[:2]]
    line = rows_among(system, lines)
    cells = _month_columns(book, system, line, len(lines), months, measures if with_values else ())
    _write(book, page, keys, cells, [])
    return page.targets(lines["model"])


def bank_heatmap(book: Book, page: Page, overall: pd.DataFrame, banks: pd.DataFrame) -> None:
    banks = banks[banks["bank"].isin(overall["bank"].unique())]
    months, notes = _latest_months(book, overall, len(banks))
    rows = overall[overall["period"].isin(months)]
    cells = _month_columns(book, rows, rows_among(rows, banks[["bank"]]), len(banks), months, ())
    _write(book, page, bank_keys(book, banks), cells, notes)


def bank_values(
    book: Book, page: Page, levels: pd.DataFrame, banks: pd.DataFrame
) -> dict[str, str]:
    """A line for each bank, model and indicator. Returns links by bank."""
    of_bank = ~equals(levels["bank"], "")
    codes = {name: factorize(levels[name])[0] for name in ("bank", "model", "indicator")}
    lines = levels.loc[of_bank & ~pd.DataFrame(codes, levels.index).duplicated(), list(codes)]
    kinds = system_lines(book, lines)
    kinds["kind"] = kinds.index
    lines = lines.merge(kinds)
    lines = banks.assign(place=range(len(banks))).merge(lines).sort_values(["place", "kind"])
    months, notes = _latest_months(book, levels.loc[of_bank, ["period"]], len(lines))
    rows = levels[of_bank & levels["period"].isin(months)]
    of_kind = book.measures_of(kinds, of_bank=True)
    measures = [of_kind[kind] for kind in lines["kind"]]
    line = rows_among(rows, lines[["bank", "model", "indicator"]])
    cells = _month_columns(book, rows, line, len(lines), months, measures)
    model, indicator, measure = _line_keys(book, lines, measures)
    named = [indicator] if (lines["indicator"] != "").any() else []
    _write(book, page, [*bank_keys(book, lines)[:2], model, *named, measure], cells, notes)
    return page.targets(lines["bank"])


def _line_keys(book: Book, lines: pd.DataFrame, measures: Sequence[Column]) -> list[SheetColumn]:
    """The model, the indicator if any, and what the line's number is."""
    pairs = list(zip(lines["indicator"], measures, strict=True))
    return [
        book.columns.words(N_("Model"), lines["model"].map(book.model_title)),
        book.columns.words(N_("Indicator"), [name and kind.label for name, kind in pairs]),
        book.columns.words(N_("Measure"), [kind.meaning or kind.label for kind in measures]),
    ]


def _latest_months(book: Book, rows: pd.DataFrame, lines: int) -> tuple[pd.Index, list[str]]:
    """The months that fit, and a note of any cut."""
    months, fitting = months_of(rows), max(limits.HEATMAP_CELLS // lines, _FEWEST_MONTHS)
    if len(months) <= fitting:
        return months, []
    cut = N_("This sheet is cut: it holds the latest %(shown)s of %(total)s months.")
    notes = [
        book.say(cut, shown=fitting, total=len(months)),
        limits.where_the_rest_is(book, "levels"),
    ]
    return months[:fitting], notes


def bank_keys(book: Book, banks: pd.DataFrame) -> list[SheetColumn]:
    """Code, name and group, less any of them that would say nothing."""
    keys = [book.columns.text(N_("Bank"), banks["bank"])]
    if (banks["name"] != banks["bank"]).any():
        keys.append(book.columns.text(N_("Name"), banks["name"]))
    if (banks["group"] != "").any():
        keys.append(book.columns.text(N_("Group"), banks["group"]))
    return keys


def _write(
    book: Book, page: Page, keys: list[SheetColumn], months: list[SheetColumn], notes: list[str]
) -> None:
    printed = 24 if 24 * months[0].width <= _PRINTED_WIDTH else 12
    if len(months) > printed:
        order = N_("The latest month comes first; a print shows the latest %(count)s.")
        notes = [book.say(order, count=printed), *notes]
        page.printed_columns = len(keys) + printed
    legend = ", ".join(
        f"{book.language.letter(level)} = {book.language.level(level)}"
        for level in (*_NAMES[1:], _NAMES[0])
    )
    page.listing([*keys, *months], [*notes, f"({legend})"], keys=min(len(keys), 2))
    if page.printed_columns:
        page.sheet.print_area(0, 0, page.row - 1, page.printed_columns - 1)


def _month_columns(
    book: Book,
    rows: pd.DataFrame,
    line: np.ndarray,
    lines: int,
    months: pd.Index,
    measures: Sequence[Column],
) -> list[SheetColumn]:
    """With ``measures`` (one a line), a cell is its number, shown behind the level's letter."""
    kinds = list(dict.fromkeys(m.format for m in measures))
    kind = (
        np.array([kinds.index(m.format) for m in measures])[line]
        if kinds
        else np.zeros(len(rows), int)
    )
    numbers = rows["value"].to_numpy(dtype=float) if kinds else np.full(len(rows), np.nan)
    known = np.isfinite(numbers)
    keys = (*(places_of(rows[c], _NAMES) for c in ("level", "computed")), kind, known)
    shape = (len(_NAMES), len(_NAMES), len(kinds) or 1, 2)
    look, looks = pd.factorize(np.ravel_multi_index(keys, shape))
    letters, styles = zip(*map(_look(book, shape, kinds), looks.tolist()), strict=True)
    # Cells without a number are all alike; each cell with one has its own entry.
    values: list[Value] = [*letters, *numbers[known].tolist(), None]
    shown = [*styles, *np.array(styles)[look[known]].tolist(), book.styles.cell()]
    grid = np.full((len(months), lines), -1)
    own = len(looks) + np.cumsum(known) - 1
    grid[places_of(rows["period"], months), line] = np.where(known, own, look)
    widest = [digits(numbers[known & (kind == n)], each) for n, each in enumerate(kinds)]
    width = max(4.5, max(map(len, letters)) + max(widest, default=0) + 1.5)
    return [
        SheetColumn(month, codes, values, shown, width, "center")
        for month, codes in zip(serials(months).tolist(), grid, strict=True)
    ]


def _look(
    book: Book, shape: tuple[int, ...], kinds: Sequence[Format]
) -> Callable[[int], tuple[str, int]]:
    def look(key: int) -> tuple[str, int]:
        level, computed, kind, known = map(int, np.unravel_index(key, shape))
        letter = both_levels(book.language.letter, _NAMES[level], _NAMES[computed])
        if not known:
            return letter, book.styles.level(_NAMES[level])
        pattern = number_pattern(kinds[kind], letter)
        return letter, book.styles.level(_NAMES[level], pattern)

    return look


def _emphasised(column: SheetColumn, rows: pd.Series, style: int) -> SheetColumn:
    cells = [column.cell(row) for row in range(len(rows))]
    styles = [style if strong else cell[1] for cell, strong in zip(cells, rows, strict=True)]
    values = [cell[0] for cell in cells]
    return SheetColumn(column.title, np.arange(len(rows)), values, styles, column.width + 2)
