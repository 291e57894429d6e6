"""What a file says outside its records: name, titles, and style of dates and numbers."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np

from reporter.intake.cells.date_column import orders_allowed
from reporter.intake.cells.dates import date_candidates, dates_in
from reporter.intake.cells.numbers import Figures
from reporter.intake.cells.text import is_note
from reporter.intake.dataset import Severity
from reporter.intake.files import InputFile
from reporter.intake.problems import Problem, excerpt, problem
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
from reporter.messages import Nn_
from reporter.settings import Settings
from reporter.settings.intake import DateOrder, Source

MORE_CELLS = Nn_(
    "The same goes for %(count)s more cell.", "The same goes for %(count)s more cells."
)
_MOST_CELLS = 5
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

    def titles(self, block: Block) -> Iterator[list[tuple[str, ...]]]:
        """Its own, then those at the top of its sheet."""
        for titles in dict.fromkeys((block.titles, block.sheet_titles)):
            yield [row for row in titles if row]

    def sheet_name(self, block: Block) -> str:
        name = block.sheet.name
        return "" if _UNNAMED_SHEET.fullmatch(name) else table_named(name)[1]

    @cached_property
    def _several_sheets(self) -> bool:
        return len({block.sheet for block in self.blocks}) > 1

    def stated(self, block: Block, key: str) -> str:
        """A key that the settings give, or a line such as "Bank: 008" above the table."""
        if given := getattr(self.source, key, ""):
            return given
        for rows in self.titles(block):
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
            names.insert(0, (self.sheet_name(block), True))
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
        name = self.sheet_name(block)
        coded = self._several_sheets and _BANK_LIKE.fullmatch(name)
        return "" if not coded or date_candidates(name) or self.vocabulary.meaning(name) else name

    def series(self, block: Block) -> str:
        """A known series that the settings, the sheet's name, a title or the file's name gives."""
        known = (self.vocabulary.series(text) for text in self._subjects(block))
        return self.source.series or next(filter(None, known), "")

    def own_sheet(self, block: Block) -> str:
        """The sheet's name, if there are others to tell it from."""
        return self.sheet_name(block) if self._several_sheets else ""

    def subject(self, block: Block) -> str:
        """A name for a series that has none but "Value" or "Close"."""
        return next(filter(None, map(slug, self._subjects(block, titles=False))), "")

    def _subjects(self, block: Block, titles: bool = True) -> Iterator[str]:
        texts = [self.sheet_name(block)] if titles or self._several_sheets else []
        if titles:
            texts += [cell for rows in self.titles(block) for row in rows for cell in row]
        for text in (*texts, *self.file.names):
            if not is_note(text) and not is_unit(rest := dates_in(_FILLER.sub("", text))[1]):
                yield rest

    def stated_unit(self, block: Block) -> str:
        stated = (unit_in(" ".join(" ".join(row) for row in rows)) for rows in self.titles(block))
        return next(filter(None, stated), "")
