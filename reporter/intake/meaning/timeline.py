"""The date of each record: from one field, from year and month apart, or from the title."""

import datetime as dt
import re
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from reporter.intake.cells.date_column import (
    AMBIGUOUS,
    NO_YEAR,
    UnclearDateError,
    as_periods,
    carry_years,
    in_year,
    month_before,
    parse_dates,
)
from reporter.intake.cells.dates import MONTH, YEAR, Stamp, any_date, small_number
from reporter.intake.cells.kinds import year_of
from reporter.intake.cells.text import as_text
from reporter.intake.meaning.context import FileContext
from reporter.intake.meaning.stated_date import stated_date, stated_year
from reporter.intake.problems import excerpt, problem, refusal
from reporter.intake.sheet import Block, Field
from reporter.intake.vocabulary import label_key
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
FIRST_DAY = N_(
    "Figures dated the 1st were taken for that month. If they close the month before, set as_of = "
    '"opening" for this source in config/reporter.toml; if not, "closing".'
)
NO_FIRST_DAY = N_(
    'as_of is "opening", but no monthly figure is dated the 1st, so no month was moved.'
)
LOCAL_MIDNIGHTS = N_(
    "The times are midnights in %(zone)s written in another zone, and were taken for those days."
)
DAY_EARLY = N_(
    "The times are in UTC and some fall on a Sunday, so the dates may be a day early. Save the "
    "file with local dates."
)
_WITH_OFFSET = re.compile(
    r"(?P<time>\d{4}-\d\d-\d\d[ T]([01]\d|2[0-3]):[0-5]\d)(:00(\.0+)?)? ?"
    r"(Z|UTC|GMT|(?P<offset>[-+][01]\d(:?[0-5]\d)?))",
    re.ASCII,
)
# The hour in UTC at which it is midnight in the zone furthest east.
_EARLIEST_MIDNIGHT = 10
_SUNDAY = 6
_NUMBERED = {
    "month": {n: f"M{n:02}" for n in range(1, 13)},
    "quarter": {n: f"Q{n}" for n in range(1, 5)},
}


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


def read_dates(
    block: Block, field: Field, context: FileContext, series: bool
) -> list[Stamp | None]:
    """One stamp for each of the field's different cells."""
    with _refusing_unclear_dates(block, field):
        return parse_dates(field.distinct_cells, context.date_order, lambda: context.orders, series)


def read_timeline(block: Block, calendar: Mapping[Field, str], context: FileContext) -> Timeline:
    """``calendar`` gives the role of each field that bears on the date."""
    field = _date_field(block, calendar, context)
    if field is None:
        stamp = stated_date(block, context)
        if not stamp:
            raise refusal("no_date", NO_DATE, block.sheet.place(), {"date": "YYYY-MM"})
        return Timeline.of(_periods([stamp], block, context), np.zeros(len(block), dtype=int), None)
    field = _in_local_days(block, field, context)
    stamps = read_dates(block, field, context, series=True)
    return Timeline.of(_periods(stamps, block, context), field.codes, field)


def _periods(stamps: list[Stamp | None], block: Block, context: FileContext) -> list[Stamp | None]:
    """What the 1st stands for: its month, or with ``as_of`` the month before."""
    table, as_of, place = context.vocabulary.table, context.source.as_of, block.sheet.place()
    firsts = [stamp.day == 1 for stamp in stamps if stamp]
    if as_of == "opening":
        # Among daily figures, the 1st is a day like any other.
        days = {stamp for stamp in stamps if stamp and stamp.day}
        if len({month_before(day)[:2] for day in days}) == len(days) and any(firsts):
            return [stamp and month_before(stamp) for stamp in stamps]
        context.problems.append(problem("date", NO_FIRST_DAY, place, None, "note"))
    # Statistical series are dated at the 1st by custom; a bank's return may mean either month.
    returns = table in ("balance_sheets", "positions") or (table == "system" and len(firsts) == 1)
    if not as_of and returns and firsts and all(firsts):
        context.problems.append(problem("date", FIRST_DAY, place, {"as_of": "opening"}, "note"))
    return as_periods(stamps, alone=table not in ("prices", "payments"))


def _in_local_days(block: Block, field: Field, context: FileContext) -> Field:
    """East of Greenwich, a day's midnight written in UTC falls on the day before."""
    times: dict[str, dt.datetime] = {}
    for text in filter(any_date, field.texts):
        if not (written := _WITH_OFFSET.fullmatch(text)):
            return field
        times[text] = dt.datetime.fromisoformat(written["time"] + (written["offset"] or "Z"))
    if not times or min(time.hour for time in times.values()) < _EARLIEST_MIDNIGHT:
        return field
    zone, place = context.settings.schedule.zone, block.sheet.place()
    local = {text: time.astimezone(zone) for text, time in times.items()}
    if all(time.time() == dt.time() for time in local.values()):
        note = problem("date", LOCAL_MIDNIGHTS, place, None, "note", zone=str(zone))
        context.problems.append(note)
        days = [local[text].date() if text in local else text for text in field.texts]
        return replace(field, cells=field.per_record(days, object))
    if any(time.weekday() == _SUNDAY and not time.utcoffset() for time in times.values()):
        context.problems.append(problem("date", DAY_EARLY, place, None, "warning"))
    return field


def _date_field(block: Block, calendar: Mapping[Field, str], context: FileContext) -> Field | None:
    forms: dict[str, list[Field]] = {}
    for field, role in calendar.items():
        if not any(field.texts) and len(calendar) > 1:
            continue
        form, field = _date_content(field, role)
        forms.setdefault(form, []).append(field)
    first = {form: fields[0] for form, fields in forms.items()}
    if "date" in forms:
        field = _choose_date_field(block, forms["date"], context)
        if "day" in first and not any(s and s.day for s in map(any_date, field.distinct_cells)):
            return _with_days(first["day"], field)
        return _with_years_carried(block, field)
    if "part" not in forms:
        return first.get("unknown") or first.get("year")
    # Months are finer than quarters.
    part = min(
        forms["part"], key=lambda f: max(s.span for s in map(any_date, f.distinct_cells) if s)
    )
    if "year" in first:
        years = first["year"].per_record(list(map(year_of, first["year"].distinct_cells)), int)
        pairs, distinct = pd.factorize(part.codes.astype(int) * 10_000 + years)
        cells = [_in_year(part.distinct_cells[pair // 10_000], pair % 10_000) for pair in distinct]
    else:
        pairs, year = part.codes, stated_year(block, context)
        with _refusing_unclear_dates(block, part):
            cells = carry_years([str(year), *part.distinct_cells])[1:]
            if not year:
                raise UnclearDateError(NO_YEAR, part.distinct_cells[0])
    dated = _with_years_carried(block, replace(part, cells=np.array(cells, dtype=object)[pairs]))
    return _with_days(first["day"], dated) if "day" in first else dated


def _date_content(field: Field, role: str) -> tuple[str, Field]:
    """What a field holds, whatever it is called: whole dates, years, parts of a year, or days."""
    numbers = [small_number(text) for text in field.texts]
    if 2 * np.count_nonzero(numbers) >= sum(map(bool, field.texts)) > 0:
        if role in _NUMBERED:
            named = _NUMBERED[role]
            cells = [named.get(n, text) for n, text in zip(numbers, field.texts, strict=True)]
            if any(cell in named.values() for cell in cells):
                return "part", replace(field, cells=field.per_record(cells, object))
        return ("day" if role in ("date", "day") else "unknown"), field
    stamps = [stamp for stamp in map(any_date, field.distinct_cells) if stamp]
    if not stamps:
        return "unknown", field
    if all(stamp.span == YEAR for stamp in stamps):
        return "year", field
    return ("date" if any(stamp.year for stamp in stamps) else "part"), field


def _choose_date_field(block: Block, fields: list[Field], context: FileContext) -> Field:
    def rank(field: Field) -> tuple[bool, bool, bool]:
        mapped = any(context.vocabulary.mapped(label) for label in field.labels)
        named = any(context.vocabulary.meaning(label) for label in field.labels)
        return mapped or field.role == "date", label_key(field.label) == "date", named

    best = max(map(rank, fields))
    fields = sorted((f for f in fields if rank(f) == best), key=lambda f: -len(f.texts))
    if len(fields) == 1:
        return fields[0]
    lines = [Timeline.of(read_dates(block, f, context, True), f.codes, f) for f in fields]
    lines.sort(key=lambda line: np.median(line.spans))
    for other in lines[1:]:
        apart = other.dates.astype("datetime64[M]") - lines[0].dates.astype("datetime64[M]")
        if (np.abs(apart) >= np.maximum(other.spans, 1).astype("timedelta64[M]")).any():
            first, second = excerpt(fields[0].label), excerpt(fields[1].label)
            setting = {"columns": {fields[0].label: "date", fields[1].label: ""}}
            raise refusal(
                "date", TWO_COLUMNS, block.sheet.place(), setting, first=first, second=second
            )
    return lines[0].field or fields[0]


def _with_years_carried(block: Block, field: Field) -> Field:
    if all(not stamp or stamp.year for stamp in map(any_date, field.distinct_cells)):
        return field
    with _refusing_unclear_dates(block, field):
        return replace(field, cells=np.array(carry_years(list(field.cells)), dtype=object))


def _in_year(cell: object, year: int) -> object:
    if not as_text(cell):
        return str(year or "")
    stamp = any_date(cell)
    return in_year(cell, year) if year and stamp and not stamp.year else cell


def _with_days(days: Field, months: Field) -> Field:
    stamps = map(any_date, months.distinct_cells)
    starts = months.per_record([f"{s.year}-{s.month}-" if s else "?-" for s in stamps], object)
    return replace(days, cells=starts + days.record_texts)


@contextmanager
def _refusing_unclear_dates(block: Block, field: Field) -> Iterator[None]:
    """Refuse the file for an unclear date, naming the first cell that holds it."""
    try:
        yield
    except UnclearDateError as error:
        record = int(np.argmax(field.codes == field.distinct_cells.index(error.cell)))
        place = block.place(field, record)
        setting = {"date_order": "dmy"} if error.text == AMBIGUOUS else {}
        raise refusal("date", error.text, place, setting, cell=excerpt(error.cell)) from None
