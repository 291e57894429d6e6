"""What a file says outside its records: name, titles, and style of dates and numbers."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np

from reporter.intake.cells.date_column import month_before, orders_allowed
from reporter.intake.cells.dates import HALF, YEAR, Stamp, date_candidates, dates_in
from reporter.intake.cells.numbers import Figures
from reporter.intake.cells.text import is_about_printing, is_note
from reporter.intake.dataset import Severity
from reporter.intake.files import InputFile
from reporter.intake.problems import Problem, excerpt, problem, refusal
from reporter.intake.sheet import Block, Field
from reporter.intake.vocabulary import (
    CALENDAR,
    ROLES,
    Vocabulary,
    is_unit,
    slug,
    table_named,
    unit_in,
)
from reporter.messages import N_, Nn_
from reporter.settings import Settings
from reporter.settings.intake import DateOrder, Source

TWO_DATES = N_(
    "The title, the sheet's name and the file's name give different dates (%(dates)s). "
    "Correct one, or set date for this source in config/reporter.toml."
)
MORE_CELLS = Nn_(
    "The same goes for %(count)s more cell.", "The same goes for %(count)s more cells."
)
_MOST_CELLS = 5
# A law is cited with its date: "(rules of 24 October 2011)".
_CITATION = re.compile(
    r"\b(rules?|regulations?|resolution|decree|directive|circular|act|law|ordinance|instruction"
    r"|peraturan|keputusan|surat edaran|undang)\b"
    r"((?!\b(as at|as of|per|posisi|for)\b)[^(),;]|, (?=\d{4}))*",
    re.I,
)
_FILLER = re.compile(r"historical( data| prices)?|data historis|\(\d+\)| - copy", re.I)
_BANK_LIKE = re.compile(r"[A-Z]{2,6}(\.[A-Z]{1,2})?|[0-9]{3,}|(?i:bank) .+")
_UNNAMED_SHEET = re.compile(r"(sheet|lembar|tabel|table|worksheet|data|html)? ?\d{0,2}", re.I)


@dataclass
class FileContext:
    vocabulary: Vocabulary
    source: Source
    settings: Settings
    blocks: Sequence[Block]
    """All of the file's, in every sheet."""
    file: InputFile
    problems: list[Problem] = field(default_factory=list)

    def left_out(
        self,
        block: Block,
        text: str,
        severity: Severity,
        setting: Mapping[str, object] | None = None,
        **values: str,
    ) -> None:
        """Report that a part of the block was not used."""
        place = block.sheet.place()
        self.problems.append(problem("left_out", text, place, setting, severity, **values))

    def report_cells(
        self, block: Block, column: Field, records: np.ndarray, kind: str, text: str, **more: Any
    ) -> None:
        """Report one problem in several cells: the first few by place, the rest as a count."""
        for record in records[:_MOST_CELLS]:
            cell = excerpt(column.texts[column.codes[record]])
            self.problems.append(
                problem(kind, text, block.place(column, record), cell=cell, **more)
            )
        if len(records) > _MOST_CELLS:
            place, count = block.place(column, records[_MOST_CELLS - 1]), len(records) - _MOST_CELLS
            self.problems.append(problem(kind, MORE_CELLS, place, count=count, **more))

    @cached_property
    def decimal(self) -> str | None:
        if self.source.decimal or not self.source.locale:
            return self.source.decimal
        from babel.numbers import get_decimal_symbol

        return "," if get_decimal_symbol(self.source.locale) == "," else "."

    @cached_property
    def date_order(self) -> DateOrder | None:
        if self.source.date_order or not self.source.locale:
            return self.source.date_order
        from babel.dates import get_date_format

        pattern = get_date_format("short", self.source.locale).pattern
        first = min("dMy", key=pattern.index)
        return "dmy" if first == "d" else "mdy" if first == "M" else "ymd"

    @cached_property
    def marks(self) -> set[str]:
        """The decimal marks that figures anywhere in the file need. Codes such as 1.1 are none."""
        columns = (
            Figures(column.distinct_cells)
            for block in self.blocks
            for column in block.fields
            if (column.role == "value" if block.across else self._may_hold_figures(column))
        )
        return set().union(*(c.marks for c in columns if c.numeric.sum() >= c.bad.sum()))

    def _may_hold_figures(self, column: Field) -> bool:
        roles = {self.vocabulary.meaning(label) for label in column.labels}
        return bool(column.label) and not column.is_typed and roles.isdisjoint(ROLES)

    @cached_property
    def orders(self) -> set[str]:
        """The orders that the file's columns of dates allow. A code such as 1.13.20 is no date."""
        columns = (
            column
            for block in self.blocks
            for column in block.fields
            if column.role == "date" or self._is_dated(column)
        )
        return orders_allowed([cell for column in columns for cell in column.distinct_cells])

    def _is_dated(self, column: Field) -> bool:
        names = (*CALENDAR, "end", "closed", "since")
        return any(self.vocabulary.meaning(label) in names for label in column.labels)

    def _titles(self, block: Block) -> Iterator[list[tuple[str, ...]]]:
        """Its own, then those at the top of its sheet."""
        for titles in dict.fromkeys((block.titles, block.sheet_titles)):
            yield [row for row in titles if row]

    def _sheet_name(self, block: Block) -> str:
        name = block.sheet.name
        return "" if _UNNAMED_SHEET.fullmatch(name) else table_named(name)[1]

    @cached_property
    def _several_sheets(self) -> bool:
        return len({block.sheet for block in self.blocks}) > 1

    def date(self, block: Block) -> Stamp | None:
        """The one month or day of a table that has no dates of its own."""
        said = [list(ways.values()) for ways in self._stated_dates(block)]
        years = {ways[0].year for ways in said if ways[0].span == YEAR}
        if len(years) == 1:
            said = [[s._replace(year=s.year or min(years)) for s in ways] for ways in said]
        said = [ways for ways in said if ways[0].year and ways[0].span < HALF]
        if not said:
            return None
        # Where two statements agree, a date years before them is that of a law or a form.
        agreed = [ways[0] for ways in said if sum(w[0][:2] == ways[0][:2] for w in said) > 1]
        said = [ways for ways in said if all(ways[0].year >= s.year - 1 for s in agreed)]
        months = set.intersection(*({stamp[:2] for stamp in ways} for ways in said))
        if not months and self.source.as_of == "opening":
            # The file may be named for the month that its figures close.
            said = [[month_before(stamp) for stamp in ways] for ways in said]
            months = set.intersection(*({stamp[:2] for stamp in ways} for ways in said))
        if len(months) != 1:
            dates = sorted({f"{s.year}-{s.month:02}" for ways in said for s in ways})
            setting = {"date": dates[-1]}
            raise refusal("date", TWO_DATES, block.sheet.place(), setting, dates=" / ".join(dates))
        return max((s for ways in said for s in ways if s[:2] in months), key=lambda s: s.day)

    def year(self, block: Block) -> int:
        years = {s.year for ways in self._stated_dates(block) for s in ways.values() if s.year}
        return years.pop() if len(years) == 1 else 0

    def _stated_dates(self, block: Block) -> list[dict[str, Stamp]]:
        if self.source.date:
            return [given] if (given := date_candidates(self.source.date)) else []
        titled: list[dict[str, Stamp]] = []
        for rows in self._titles(block):
            lines = (" ".join(row) for row in rows)
            # "2022=100" is an index's base.
            lines = (re.sub(r"\d{4} ?= ?100", "", x) for x in lines if not is_about_printing(x))
            titled = titled or [ways for x in lines for ways in dates_in(_uncited(x))[0]]
        found = titled + dates_in(self._sheet_name(block))[0]
        named = [ways for name in self.file.names for ways in dates_in(name)[0]]
        # In a file with several tables, only the year is taken from the file's name.
        if found and len(self.blocks) > 1:
            has_year = any(stamp.year for ways in found for stamp in ways.values())
            stamps = [] if has_year else [min(ways.values()) for ways in named]
            named = [{"": Stamp(s.year, 12, 0, YEAR)} for s in stamps if s.year]
        return [self._in_order(ways) for ways in found + named]

    def _in_order(self, ways: dict[str, Stamp]) -> dict[str, Stamp]:
        if self.date_order in ways:
            return {"": ways[self.date_order]}
        return {order: stamp for order, stamp in ways.items() if order != "ymd"} or ways

    def stated(self, block: Block, key: str) -> str:
        """A key that the settings give, or a line such as "Bank: 008" above the table."""
        if given := getattr(self.source, key, ""):
            return given
        for rows in self._titles(block):
            pairs = (
                [p.strip() for cell in row for p in cell.split(":") if p.strip()] for row in rows
            )
            values = [p[1] for p in pairs if len(p) > 1 and self.vocabulary.meaning(p[0]) == key]
            if values:
                # A code, if both code and name are given.
                return min(values, key=lambda value: (" " in value, len(value)))
        return ""

    def bank_named(self, block: Block, dated: bool) -> str:
        """The bank of a sheet or file that is named for one."""
        names = [(name, self.file.in_folder) for name in self.file.names]
        if self._several_sheets:
            names.insert(0, (self._sheet_name(block), True))
        for name, certain in names:
            name = _FILLER.sub("", name).strip(" -_.")
            dates, rest = dates_in(name)
            # MAR is a ticker, and March only where a date is wanted.
            if dated and not any(stamp.year for ways in dates for stamp in ways.values()):
                rest = name
            free = not self.vocabulary.meaning(rest) or self.vocabulary.could_be_ticker(rest)
            if rest and free and (certain or rest == rest.upper()):
                return rest
        return ""

    def bank_of_sheet(self, block: Block) -> str:
        """For a file that feeds no table: the sheet's name, if it looks like a bank's."""
        name = self._sheet_name(block)
        coded = self._several_sheets and _BANK_LIKE.fullmatch(name)
        return (
            name if coded and not (date_candidates(name) or self.vocabulary.meaning(name)) else ""
        )

    def series(self, block: Block) -> str:
        """A known series that the settings, the sheet's name, a title or the file's name gives."""
        known = (self.vocabulary.series(text) for text in self._subjects(block))
        return self.source.series or next(filter(None, known), "")

    def own_sheet(self, block: Block) -> str:
        return self._sheet_name(block) if self._several_sheets else ""

    def subject(self, block: Block) -> str:
        """A name for a series that has none but "Value" or "Close"."""
        return next(filter(None, map(slug, self._subjects(block, titles=False))), "")

    def _subjects(self, block: Block, titles: bool = True) -> Iterator[str]:
        texts = [self._sheet_name(block)] if titles or self._several_sheets else []
        if titles:
            texts += [cell for rows in self._titles(block) for row in rows for cell in row]
        for text in (*texts, *self.file.names):
            if not is_note(text) and not is_unit(rest := dates_in(_FILLER.sub("", text))[1]):
                yield rest

    def stated_unit(self, block: Block) -> str:
        stated = (unit_in(" ".join(" ".join(row) for row in rows)) for rows in self._titles(block))
        return next(filter(None, stated), "")


def _uncited(line: str) -> str:
    """Without the date of a law that it cites. "Regulation 5 June 2024" has no "of", and stays."""

    def without(citation: re.Match[str]) -> str:
        dated = re.search(r"\b(of|dated|tanggal|tahun) \w*\W*\d", citation[0], re.I)
        return " " if dated else citation[0]

    return _CITATION.sub(without, line)
