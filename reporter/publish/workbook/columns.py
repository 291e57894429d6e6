"""Columns of results as cells: numbers stay numbers, dates are dates, and text is only text."""

import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import pandas as pd

from reporter.analysis.columns import Column, Format
from reporter.language import Language
from reporter.long_columns import factorize
from reporter.messages import N_
from reporter.publish.workbook.styles import Styles, number_pattern

Value = str | float | None
_WIDEST = 42
_LONGEST_TEXT = 32_000
_CONTROLS = re.compile("[\x00-\x08\x0b-\x1f\ud800-\udfff\ufffe\uffff]")
_EXCEL_EPOCH = pd.Timestamp("1899-12-30")


@dataclass(frozen=True)
class SheetColumn:
    """Row ``n`` shows ``values[codes[n]]`` in ``styles[codes[n]]``; a float title is a month."""

    title: str | float
    codes: np.ndarray
    values: Sequence[Value]
    styles: Sequence[int]
    width: float
    align: str = "left"
    links: Mapping[int, str] = field(default_factory=dict)
    """By row."""

    def cell(self, row: int) -> tuple[Value, int]:
        return self.values[self.codes[row]], self.styles[self.codes[row]]


def safe_text(text: str) -> str:
    """Within a cell's limits, and never in the form that XlsxWriter takes for raw XML."""
    text = _CONTROLS.sub(" ", text)
    if len(text) > _LONGEST_TEXT:
        text = text[:_LONGEST_TEXT] + "…"
    return text + " " if text.endswith("</r>") else text


def serials(dates: Any) -> np.ndarray:
    """Days as Excel counts them. A month is its first day."""
    stamps = pd.to_datetime(pd.Index(dates), format="ISO8601", errors="coerce")
    return np.asarray((stamps - _EXCEL_EPOCH) / pd.Timedelta(days=1), dtype=float)


class Columns:
    """Makes columns in one language. Titles are ``N_`` English."""

    def __init__(self, styles: Styles, language: Language) -> None:
        self._styles = styles
        self._language = language

    def text(
        self, title: str, cells: Any, word: Callable[[str], str] = str, wrap: bool = False
    ) -> SheetColumn:
        """Text that is too long for the widest column wraps even without ``wrap``."""
        codes, distinct = factorize(pd.Series(cells, dtype=object))
        values = [safe_text(word(str(text))) or None if text != "" else None for text in distinct]
        widths = [room(text or "") for text in (*values, None)]
        styles = [
            self._styles.wrapped if wrap or n > _WIDEST - 3 else self._styles.text for n in widths
        ]
        return replace(self._column(title, codes, values, 0, max(widths)), styles=styles)

    def words(self, title: str, cells: Any, wrap: bool = False) -> SheetColumn:
        """Text that is ours, and so is translated."""
        return self.text(title, cells, self._language.gettext, wrap)

    def looked_up(self, title: str, keys: Any, texts: pd.Series) -> SheetColumn:
        """``texts`` by its index; blank for a key that is not there."""
        column = self.text(title, texts)
        return replace(column, codes=np.append(column.codes, -1)[texts.index.get_indexer(keys)])

    def mixed(self, title: str, cells: Iterable[str | float]) -> SheetColumn:
        values = [safe_text(cell) or None if isinstance(cell, str) else cell for cell in cells]
        return self._column(title, np.arange(len(values)), values, self._styles.wrapped, _WIDEST)

    def flags(self, title: str, cells: Any) -> SheetColumn:
        return self.words(title, pd.Series(cells).map({True: N_("yes"), False: N_("no")}))

    def linked(self, column: SheetColumn, targets: Sequence[str]) -> SheetColumn:
        """A blank target leaves its cell plain."""
        rows = range(len(column.codes))
        return replace(
            column,
            codes=np.arange(len(rows)),
            values=[column.cell(row)[0] for row in rows],
            styles=[self._styles.link if targets[row] else column.cell(row)[1] for row in rows],
            links={row: targets[row] for row in rows if targets[row]},
        )

    def dates(self, title: str, cells: Any, months: bool = False) -> SheetColumn:
        codes, distinct = factorize(pd.Series(cells))
        style = self._styles.month if months else self._styles.day
        return self._column(title, codes, _finite(serials(distinct)), style, 9 if months else 11)

    def numbers(
        self, title: str, cells: Any, decimals: int | None = None, percent: bool = False
    ) -> SheetColumn:
        codes, distinct = pd.factorize(pd.Series(cells).to_numpy(dtype=float, na_value=np.nan))
        shown = distinct[np.isfinite(distinct)] * (100 if percent else 1)
        if decimals is None:
            decimals = _percent_decimals(shown) if percent else _fitting_decimals(shown)
        measure = Format("percent" if percent else "number", decimals)
        style, width = self._styles.number(number_pattern(measure)), digits(distinct, measure)
        return self._column(title, codes, _finite(distinct), style, width, "right")

    def measured(
        self, title: str, cells: Any, measures: Sequence[Column], which: Any
    ) -> SheetColumn:
        """Numbers of mixed kinds: row ``n`` is printed as ``measures[which[n]]``."""
        numbers = np.asarray(cells, dtype=float)
        looks = [self._styles.number(number_pattern(m.format)) for m in measures]
        which = np.asarray(which, dtype=int)
        styles = np.array(looks, dtype=int)[which].tolist()
        width = max(
            (digits(numbers[which == n], m.format) for n, m in enumerate(measures)), default=0
        )
        column = self._column(title, np.arange(len(numbers)), _finite(numbers), 0, width, "right")
        return replace(column, styles=styles)

    def levels(self, title: str, levels: Any, computed: Any = None) -> SheetColumn:
        """Words on their colours. After an override, the computed level follows in brackets."""
        shown = pd.Series(levels, dtype=object).fillna("")
        before = shown if computed is None else pd.Series(computed, dtype=object).fillna("")
        (first, names), (second, others) = factorize(shown), factorize(before)
        codes, pairs = pd.factorize(first * len(others) + second)
        named = [(names[pair // len(others)], others[pair % len(others)]) for pair in pairs]
        values = [both_levels(self._language.level, *pair) or None for pair in named]
        styles = [self._styles.level(level) if level else self._styles.text for level, _ in named]
        longest = max((len(text) + 1 for text in values if text), default=0)
        return replace(self._column(title, codes, values, 0, longest, "center"), styles=styles)

    def _column(
        self,
        title: str,
        codes: np.ndarray,
        values: Sequence[Value],
        style: int,
        characters: float,
        align: str = "left",
    ) -> SheetColumn:
        title = safe_text(self._language.gettext(title)) if title else ""
        # Bold, on at most three lines, and clear of the filter's button.
        heading = 1.1 * max([len(title) / 2.4, *map(len, title.split())]) + 3.5
        width = min(max(characters + 3, heading, 8), _WIDEST)
        # A missing value has the code -1, and so takes the blank at the end.
        return SheetColumn(title, codes, [*values, None], [style] * (len(values) + 1), width, align)


def both_levels(word: Callable[[str], str], level: str, computed: str) -> str:
    if not level:
        return ""
    return f"{word(level)} ({word(computed)})" if computed and computed != level else word(level)


def room(text: str) -> float:
    """Its width in digits, of which a capital takes more than one."""
    return len(text) + 0.15 * sum(map(str.isupper, text))


def _finite(numbers: np.ndarray) -> list[Value]:
    """Excel has neither NaN nor infinity."""
    values = numbers.astype(object)
    values[np.isnan(numbers)] = None
    values[np.isposinf(numbers)], values[np.isneginf(numbers)] = "∞", "−∞"
    cells: list[Value] = values.tolist()
    return cells


def _percent_decimals(numbers: np.ndarray) -> int:
    return 2 if numbers.any() and np.median(np.abs(numbers[numbers != 0])) < 5 else 1


def _fitting_decimals(numbers: np.ndarray) -> int:
    if (numbers == np.round(numbers)).all():
        return 0
    usual = np.median(np.abs(numbers[numbers != 0]))
    return 0 if usual >= 1000 else 1 if usual >= 100 else 2 if usual >= 0.1 else 4


def digits(numbers: np.ndarray, measure: Format) -> int:
    """The width of the widest, since a number that does not fit shows as ####."""
    largest = np.abs(numbers[np.isfinite(numbers)]).max(initial=0) * (100 if measure.percent else 1)
    return len(f"-{largest:,.{measure.decimals}f}{measure.suffix}") + measure.percent
