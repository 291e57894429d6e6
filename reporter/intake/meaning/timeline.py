"""The date of each record: from one field, from year and month apart, or from the title."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from reporter.intake.cells.date_column import (
    AMBIGUOUS,
    NO_YEAR,
    DateDoubtError,
    as_periods,
    carry_years,
    in_year,
    settle,
)
from reporter.intake.cells.dates import MONTH, ROMAN, YEAR, Stamp, any_reading
from reporter.intake.cells.text import as_text
from reporter.intake.layout.grid import year_of
from reporter.intake.meaning.clues import Clues
from reporter.intake.problems import quoted, refusal
from reporter.intake.sheet import Block, Field
from reporter.intake.vocabulary import squeezed
from reporter.messages import N_

NOT_A_DATE = N_('"%(cell)s" is not a date. Write it as 2024-06-28 or 2024-06, or remove the row.')
NO_DATE = N_(
    "No dates were found: no column of them, and none in the title, the sheet's name or the "
    "file's name. Name the date column, or set date, for this source in config/reporter.toml."
)
TWO_COLUMNS = N_(
    'Both "%(first)s" and "%(second)s" hold dates, and they differ. Say which is the date under '
    "columns for this source in config/reporter.toml."
)


@dataclass(frozen=True)
class Timeline:
    """For each record: its last day (NaT if it has none) and the months that it spans."""

    dates: np.ndarray
    spans: np.ndarray
    field: Field | None = None

    @classmethod
    def of(
        cls, stamps: Sequence[Stamp | None], codes: np.ndarray, field: Field | None
    ) -> "Timeline":
        dates = np.array([s.end if s and s.year else None for s in stamps], dtype="datetime64[us]")
        spans = np.array([stamp.span if stamp else MONTH for stamp in stamps], dtype=np.int8)
        return cls(dates[codes], spans[codes], field)


def read_dates(block: Block, field: Field, clues: Clues, series: bool) -> list[Stamp | None]:
    """One stamp for each of the field's different cells."""
    try:
        return settle(field.distinct[1], clues.date_order, lambda: clues.orders, series)
    except DateDoubtError as doubt:
        raise _refused(block, field, doubt) from None


def timeline(block: Block, calendar: Mapping[Field, str], clues: Clues, alone: bool) -> Timeline:
    """``calendar`` gives the role of each field that bears on the date."""
    field = _date_field(block, calendar, clues)
    if field is None:
        stamp = clues.date(block)
        if not stamp:
            raise refusal("no_date", NO_DATE, block.sheet.place(), {"date": "YYYY-MM"})
        return Timeline.of(as_periods([stamp], alone), np.zeros(len(block), dtype=int), None)
    stamps = read_dates(block, field, clues, series=True)
    return Timeline.of(as_periods(stamps, alone), field.distinct[0], field)


def _date_field(block: Block, calendar: Mapping[Field, str], clues: Clues) -> Field | None:
    forms: dict[str, list[Field]] = {}
    for field, role in calendar.items():
        if not any(field.texts) and len(calendar) > 1:
            continue
        form, field = _form(field, role)
        forms.setdefault(form, []).append(field)
    first = {form: fields[0] for form, fields in forms.items()}
    if "date" in forms:
        field = _only_date(block, forms["date"], clues)
        if "day" in first and not any(s and s.day for s in map(any_reading, field.distinct[1])):
            return _joined(first["day"], field)
        return _with_years_carried(block, field)
    if "part" not in forms:
        return first.get("unknown") or first.get("year")
    # Months are finer than quarters.
    part = min(
        forms["part"], key=lambda f: max(s.span for s in map(any_reading, f.distinct[1]) if s)
    )
    if "year" in first:
        years = first["year"].each([year_of(cell) for cell in first["year"].distinct[1]], int)
        pairs, distinct = pd.factorize(part.distinct[0].astype(int) * 10_000 + years)
        cells = [_in_year(part.distinct[1][pair // 10_000], pair % 10_000) for pair in distinct]
    else:
        pairs, year = part.distinct[0], clues.year(block)
        try:
            cells = carry_years([str(year), *part.distinct[1]])[1:]
            if not year:
                raise DateDoubtError(NO_YEAR, part.distinct[1][0])
        except DateDoubtError as doubt:
            raise _refused(block, part, doubt) from None
    dated = _with_years_carried(block, replace(part, cells=np.array(cells, dtype=object)[pairs]))
    return _joined(first["day"], dated) if "day" in first else dated


def _form(field: Field, role: str) -> tuple[str, Field]:
    """What a field holds, whatever it is called: whole dates, years, parts of a year, or days."""
    texts = [text.lower() for text in field.texts]
    numbers = [int(t) if len(t) < 3 and t.isdecimal() else ROMAN.get(t, 0) for t in texts]
    if 2 * np.count_nonzero(numbers) >= np.count_nonzero(texts) > 0:
        if role in ("month", "quarter"):
            months, quarters = range(1, 13), range(1, 5)
            named = (
                {n: f"M{n:02}" for n in months}
                if role == "month"
                else {n: f"Q{n}" for n in quarters}
            )
            cells = [named.get(n, text) for n, text in zip(numbers, field.texts, strict=True)]
            if any(cell in named.values() for cell in cells):
                return "part", replace(field, cells=field.each(cells, object))
        return ("day" if role in ("date", "day") else "unknown"), field
    stamps = [stamp for stamp in map(any_reading, field.distinct[1]) if stamp]
    if not stamps:
        return "unknown", field
    if all(stamp.span == YEAR for stamp in stamps):
        return "year", field
    return ("date" if any(stamp.year for stamp in stamps) else "part"), field


def _only_date(block: Block, fields: list[Field], clues: Clues) -> Field:
    def rank(field: Field) -> tuple[bool, bool, bool]:
        mapped = any(clues.vocabulary.mapped(label) for label in field.labels)
        named = any(clues.vocabulary.meaning(label) for label in field.labels)
        return mapped or field.role == "date", squeezed(field.label) == "date", named

    best = max(map(rank, fields))
    fields = sorted((f for f in fields if rank(f) == best), key=lambda f: -len(f.texts))
    lines = [
        Timeline.of(read_dates(block, f, clues, True), f.distinct[0], f)
        for f in fields[: len(fields) * (len(fields) > 1)]
    ]
    lines.sort(key=lambda line: np.median(line.spans))
    for other in lines[1:]:
        apart = other.dates.astype("datetime64[M]") - lines[0].dates.astype("datetime64[M]")
        if (np.abs(apart) >= np.maximum(other.spans, 1).astype("timedelta64[M]")).any():
            first, second = quoted(fields[0].label), quoted(fields[1].label)
            setting = {"columns": {fields[0].label: "date", fields[1].label: ""}}
            raise refusal(
                "date", TWO_COLUMNS, block.sheet.place(), setting, first=first, second=second
            )
    return (lines[0].field if lines else None) or fields[0]


def _with_years_carried(block: Block, field: Field) -> Field:
    if all(not stamp or stamp.year for stamp in map(any_reading, field.distinct[1])):
        return field
    try:
        return replace(field, cells=np.array(carry_years(list(field.cells)), dtype=object))
    except DateDoubtError as doubt:
        raise _refused(block, field, doubt) from None


def _in_year(cell: object, year: int) -> object:
    if not as_text(cell):
        return str(year or "")
    stamp = any_reading(cell)
    return in_year(cell, year) if year and stamp and not stamp.year else cell


def _joined(days: Field, months: Field) -> Field:
    stamps = map(any_reading, months.distinct[1])
    starts = months.each([f"{s.year}-{s.month}-" if s else "?-" for s in stamps], object)
    return replace(days, cells=starts + days.each(days.texts, object))


def _refused(block: Block, field: Field, doubt: DateDoubtError) -> Exception:
    record = int(np.argmax(field.distinct[0] == field.distinct[1].index(doubt.cell)))
    setting = {"date_order": "dmy"} if doubt.text == AMBIGUOUS else {}
    return refusal("date", doubt.text, block.place(field, record), setting, cell=quoted(doubt.cell))
