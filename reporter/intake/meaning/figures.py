"""A field of figures, read with the one decimal mark that the file settles."""

import numpy as np

from reporter.intake.cells.numbers import Figures
from reporter.intake.meaning.context import FileContext
from reporter.intake.problems import Problem, excerpt, problem
from reporter.intake.schema import AMOUNTS, FRACTIONS, RATES
from reporter.intake.sheet import Block, Field
from reporter.intake.vocabulary import label_key
from reporter.messages import N_, Message

NOT_A_NUMBER = N_('"%(cell)s" is not a number. Correct it, or leave the cell blank.')
AMBIGUOUS = N_(
    '"%(cell)s" could be %(small)s or %(large)s. Nothing else in the file settles it. '
    'Set decimal = "," or "." for this source in config/reporter.toml.'
)
OTHER_MARK = N_('"%(cell)s" does not fit the decimal mark of the other figures, or the one set.')
ERROR_CELL = N_("The cell holds a spreadsheet error or an uncalculated formula, and is missing.")
NOT_AN_AMOUNT = N_('"%(cell)s" is a percentage where an amount is expected.')
MILLION_OR_BILLION = N_('The M in "%(cell)s" is million in English and billion in Indonesian.')
TAKEN_AS_DECIMAL = N_(
    '"%(cell)s" was read as %(small)s, since commas separate the fields. '
    'If it is %(large)s, set decimal = "," for this source.'
)


class FigureField:
    def __init__(self, block: Block, field: Field, context: FileContext) -> None:
        self.field, self._block, self._context = field, block, context
        self._mark = ""
        self._figures = None if field.is_typed else Figures(field.distinct_cells)
        if self._figures is None:
            self.numeric, self.bad = np.isfinite(field.cells), np.isinf(field.cells)
            self.broken = np.zeros(len(field.cells), dtype=bool)
        else:
            self.numeric = field.per_record(self._figures.numeric)
            self.bad = field.per_record(self._figures.bad)
            self.broken = field.per_record(self._figures.broken)

    def both_ways(self) -> list[np.ndarray]:
        """The figures with a decimal point, and with a decimal comma."""
        if self._figures is None:
            return [np.asarray(self.field.cells)] * 2
        return [self.field.per_record(self._figures.values(mark), float) for mark in ".,"]

    def ends_in_its_sum(self, records: np.ndarray) -> bool:
        ways = self.both_ways()
        return any(np.isclose(np.nansum(way[records[:-1]]), way[records[-1]]) for way in ways)

    def values(self, name: str, records: np.ndarray, dates: np.ndarray | None = None) -> np.ndarray:
        """These records as the series ``name``. Problems are added to the context."""
        figures, scale = self._figures, self._context.source.scale.get(name, 1)
        if figures is None:
            values: np.ndarray = np.asarray(self.field.cells)[records]
            self._report(records[np.isinf(values)], NOT_A_NUMBER)
            return values if scale == 1 else values * scale
        codes = self.field.codes[records]
        self._report(records[figures.bad[codes]], NOT_A_NUMBER)
        self._report_errors(records[figures.broken[codes]], dates)
        mark = self._mark = self._mark or self._decimal_mark(figures, name, records)
        values = figures.values(mark or ".")[codes]
        self._report(records[figures.numeric[codes] & np.isnan(values)], OTHER_MARK)
        percent = figures.percent[codes]
        if name in AMOUNTS or name == "price":
            self._report(records[percent], NOT_AN_AMOUNT)
            if mark == "," and "m" in figures.suffixes and figures.suffixes.isdisjoint("kb"):
                with_m = ["m" in self.field.texts[code].lower() for code in codes]
                self._report(records[with_m][:1], MILLION_OR_BILLION)
        return np.asarray(np.where(percent & (name in FRACTIONS), values / 100, values) * scale)

    def _decimal_mark(self, figures: Figures, name: str, records: np.ndarray) -> str:
        context = self._context
        if context.decimal:
            return context.decimal
        if figures.marks:
            return max(
                ".,", key=lambda mark: self.field.per_record(figures.valid_only_with(mark)).sum()
            )
        doubtful = records[figures.ambiguous[self.field.codes[records]]]
        if not len(doubtful):
            return ""
        if len(context.marks) == 1:
            return min(context.marks)
        decimals = figures.smaller_reading()
        if decimals and name in RATES | FRACTIONS:
            return decimals
        bare, grouped = self._block.sheet.bare_commas, figures.grouped_thousands()
        if decimals and grouped and not bare:
            return "," if decimals == "." else "."
        code = self.field.codes[doubtful[0]]
        small, large = sorted((figures.point[code], figures.comma[code]), key=abs)
        cell, place = excerpt(self.field.texts[code]), self._block.place(self.field, doubtful[0])
        shown = {"cell": cell, "small": f"{small:g}", "large": f"{large:g}"}
        if not bare or decimals != "." or grouped or self._in_indonesian(figures):
            found = problem("number", AMBIGUOUS, place, {"decimal": ","}, "error", **shown)
            context.problems.append(found)
        elif figures.ends_in_zero():
            found = problem("number", TAKEN_AS_DECIMAL, place, {"decimal": "."}, "warning", **shown)
            context.problems.append(found)
        return "."

    def _in_indonesian(self, figures: Figures) -> bool:
        """Under "Tanggal", 12.500 is as likely thousands, whatever separates the fields."""
        labels = {label_key(field.label) for field in self._block.fields}
        return figures.ends_in_zero() and bool(labels & {"tanggal", "periode", "bulan", "tahun"})

    def _report_errors(self, records: np.ndarray, dates: np.ndarray | None) -> None:
        """Report each month's first error cell, dated so that earlier editions do not show it."""
        months = (
            np.full(len(records), "")
            if dates is None
            else np.datetime_as_string(dates[records], "M")
        )
        for month, first in zip(*np.unique(months, return_index=True), strict=True):
            place = self._block.place(self.field, records[first])
            found = Problem("number", Message(ERROR_CELL), place, "warning", period=str(month))
            self._context.problems.append(found)

    def _report(self, records: np.ndarray, text: str) -> None:
        self._context.report_cells(self._block, self.field, records, "number", text)
