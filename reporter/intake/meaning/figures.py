"""A field of figures, read with the one decimal mark that the file settles."""

from typing import Any

import numpy as np

from reporter.intake.cells.numbers import Figures
from reporter.intake.meaning.clues import Clues
from reporter.intake.problems import Problem, problem, quoted
from reporter.intake.schema import AMOUNTS, FRACTIONS, RATES
from reporter.intake.sheet import Block, Field
from reporter.intake.vocabulary import squeezed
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
    def __init__(self, block: Block, field: Field, clues: Clues) -> None:
        self.field, self._block, self._clues = field, block, clues
        self._figures = None if field.is_typed else Figures(field.distinct[1])
        self._mark = ""

    @property
    def numeric(self) -> np.ndarray:
        if self._figures is None:
            return np.isfinite(self.field.cells)
        return self.field.each(self._figures.numeric)

    @property
    def bad(self) -> np.ndarray:
        if self._figures is None:
            return np.isinf(self.field.cells)
        return self.field.each(self._figures.bad)

    @property
    def broken(self) -> np.ndarray:
        if self._figures is None:
            return np.zeros(len(self.field.cells), dtype=bool)
        return self.field.each(self._figures.broken)

    def ends_in_its_sum(self, records: np.ndarray) -> bool:
        figures, field = self._figures, self.field
        ways = (
            [field.cells]
            if figures is None
            else [field.each(figures.values(m), float) for m in ".,"]
        )
        return any(np.isclose(np.nansum(way[records[:-1]]), way[records[-1]]) for way in ways)

    def values(self, name: str, records: np.ndarray, dates: np.ndarray | None = None) -> np.ndarray:
        """These records as the series ``name``. What is wrong with them goes to the clues."""
        figures, scale = self._figures, self._clues.source.scale.get(name, 1)
        if figures is None:
            values = np.asarray(self.field.cells)[records]
            self._complain(records[np.isinf(values)], NOT_A_NUMBER)
            return values if scale == 1 else values * scale
        codes = self.field.distinct[0][records]
        self._complain(records[figures.bad[codes]], NOT_A_NUMBER)
        self._report_errors(records[figures.broken[codes]], dates)
        mark = self._mark = self._mark or self._decimal_mark(figures, name, records)
        values = figures.values(mark or ".")[codes]
        self._complain(records[figures.numeric[codes] & np.isnan(values)], OTHER_MARK)
        percent = figures.percent[codes]
        if name in AMOUNTS or name == "price":
            self._complain(records[percent], NOT_AN_AMOUNT)
            if mark == "," and "m" in figures.suffixes and figures.suffixes.isdisjoint("kb"):
                with_m = ["m" in self.field.texts[code].lower() for code in codes]
                self._complain(records[with_m][:1], MILLION_OR_BILLION)
        return np.where(percent & (name in FRACTIONS), values / 100, values) * scale

    def _decimal_mark(self, figures: Figures, name: str, records: np.ndarray) -> str:
        clues = self._clues
        if clues.decimal:
            return clues.decimal
        if figures.marks:
            return max(".,", key=lambda mark: self.field.each(figures.needing(mark)).sum())
        doubtful = records[figures.ambiguous[self.field.distinct[0][records]]]
        if not len(doubtful):
            return ""
        if len(clues.marks) == 1:
            return min(clues.marks)
        decimals = figures.smaller_reading()
        if decimals and name in RATES | FRACTIONS:
            return decimals
        bare, grouped = self._block.sheet.bare_commas, figures.grouped_thousands()
        if decimals and grouped and not bare:
            return "," if decimals == "." else "."
        code = self.field.distinct[0][doubtful[0]]
        small, large = sorted((figures.point[code], figures.comma[code]), key=abs)
        said: dict[str, Any] = {
            "cell": quoted(self.field.texts[code]),
            "small": f"{small:g}",
            "large": f"{large:g}",
        }
        place = self._block.place(self.field, doubtful[0])
        if bare and decimals == "." and not grouped and not self._in_indonesian(figures):
            if figures.ends_in_zero():
                taken = problem(
                    "number", TAKEN_AS_DECIMAL, place, {"decimal": "."}, "warning", **said
                )
                clues.problems.append(taken)
        else:
            clues.problems.append(problem("number", AMBIGUOUS, place, {"decimal": ","}, **said))
        return "."

    def _in_indonesian(self, figures: Figures) -> bool:
        """Under "Tanggal", 12.500 is as likely thousands, whatever separates the fields."""
        labels = {squeezed(field.label) for field in self._block.fields}
        return figures.ends_in_zero() and not labels.isdisjoint(
            ("tanggal", "periode", "bulan", "tahun")
        )

    def _report_errors(self, records: np.ndarray, dates: np.ndarray | None) -> None:
        """The first of each month, so that a later month's error is nothing to this one."""
        months = (
            np.full(len(records), "")
            if dates is None
            else np.datetime_as_string(dates[records], "M")
        )
        for month, first in zip(*np.unique(months, return_index=True), strict=True):
            place = self._block.place(self.field, records[first])
            found = Problem("number", Message(ERROR_CELL), place, "warning", period=str(month))
            self._clues.problems.append(found)

    def _complain(self, records: np.ndarray, text: str) -> None:
        self._clues.complain(self._block, self.field, records, "number", text)
