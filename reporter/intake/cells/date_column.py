"""Parse a column of dates. The whole column decides whether day or month comes first."""

import datetime as dt
from collections.abc import Callable, Mapping, Sequence
from itertools import pairwise

from reporter.intake.cells.dates import DAY, MONTH, QUARTER, YEAR, Stamp, date_candidates
from reporter.messages import N_

AMBIGUOUS = N_(
    'Nothing in the file settles how to read the date "%(cell)s". Set date_order = "dmy", '
    '"mdy" or "ymd" for this source in config/reporter.toml.'
)
MIXED = N_('The date "%(cell)s" does not fit the order of day, month and year in the others.')
SWAPPED = N_(
    'The date "%(cell)s" is text while others are true dates, so Excel has probably swapped '
    "their day and month. Import the file again with the right date order."
)
NO_YEAR = N_('Nothing in the file says to which year "%(cell)s" belongs.')
FISCAL = N_('"%(cell)s" looks like a financial year. Give the month in which it ends.')


class UnclearDateError(Exception):
    def __init__(self, text: str, cell: object) -> None:
        self.text, self.cell = text, cell


def parse_dates(
    cells: Sequence[object],
    order: str | None,
    orders_elsewhere: Callable[[], set[str]],
    series: bool,
) -> list[Stamp | None]:
    """The stamps of distinct cells, in the file's order; None for a cell that is no date.

    ``orders_elsewhere`` gives the orders that the file's other dates allow. The dates of a
    ``series`` are expected at even steps.
    """
    read = [date_candidates(cell) for cell in cells]
    doubtful = {cell: ways for cell, ways in zip(cells, read, strict=True) if _has_order(ways)}
    if doubtful:
        order = _order(doubtful, order, orders_elsewhere, series)
    stamps = [ways.get("", ways.get(order or "")) for ways in read]
    _refuse_misread_dates(cells, stamps, bool(doubtful))
    return stamps


def orders_allowed(cells: Sequence[object]) -> set[str]:
    ways = [set(found) for found in map(date_candidates, cells) if _has_order(found)]
    return {"dmy", "mdy", "ymd"}.intersection(*ways)


def _has_order(ways: Mapping[str, Stamp]) -> bool:
    return bool(ways) and "" not in ways


def _order(
    doubtful: Mapping[object, Mapping[str, Stamp]],
    given: str | None,
    orders_elsewhere: Callable[[], set[str]],
    series: bool,
) -> str:
    possible = {given} if given else {"dmy", "mdy", "ymd"}
    for cell, ways in doubtful.items():
        possible &= set(ways)
        if not possible:
            raise UnclearDateError(MIXED, cell)
    if given:
        return given
    ways_of = {order: [ways[order] for ways in doubtful.values()] for order in sorted(possible)}
    even = {order for order in possible if series and _evenly_spaced(ways_of[order])}
    first = next(iter(doubtful))
    if possible == {"ymd"} and ways_of["ymd"][0].span != DAY:
        # "24-Jun": as years and months the steps must be even, or they are days with no year.
        if not even or all(stamp.month == ways_of["ymd"][0].month for stamp in ways_of["ymd"]):
            raise UnclearDateError(AMBIGUOUS, first)
        return "ymd"
    # Read a two-digit year first only when no other order fits.
    if len(possible) > 1 and even != {"ymd"}:
        possible.discard("ymd")
    for narrower in (orders_elsewhere, lambda: even):
        if len({tuple(ways_of[order]) for order in possible}) > 1:
            possible = possible & narrower() or possible
    if len({tuple(ways_of[order]) for order in possible}) > 1:
        differing = (c for c, ways in doubtful.items() if len({ways[o] for o in possible}) > 1)
        raise UnclearDateError(AMBIGUOUS, next(differing))
    return min(possible)


def _evenly_spaced(stamps: list[Stamp]) -> bool:
    """Whether the dates look like a daily, weekly or monthly series."""
    days = sorted({stamp.end for stamp in stamps})
    if len(days) < 3:
        return False
    steps = [(later - earlier).days for earlier, later in pairwise(days)]
    return all(day.day == 1 for day in days) or are_even(steps)


def are_even(steps: Sequence[int]) -> bool:
    """Whether steps in days differ by no more than a long weekend or a short month explains."""
    return max(steps) <= max(5, 1.2 * min(steps))


def _refuse_misread_dates(cells: Sequence[object], stamps: list[Stamp | None], text: bool) -> None:
    pairs = [(cell, stamp) for cell, stamp in zip(cells, stamps, strict=True) if stamp]
    typed = [cell for cell, _ in pairs if isinstance(cell, dt.date)]
    if text and typed and all(cell.day <= 12 for cell in typed):
        written = [(cell, stamp) for cell, stamp in pairs if _has_order(date_candidates(cell))]
        order = [stamp[:3] for _, stamp in pairs]
        if all(s.day > 12 for _, s in written) and sorted(order) not in (order, order[::-1]):
            raise UnclearDateError(SWAPPED, written[0][0])
    months = [(str(cell), s) for cell, s in pairs if s.span == MONTH and s.year]
    if len(months) > 1 and all(
        c[:4].isdigit() and s.month == (s.year + 1) % 100 for c, s in months
    ):
        raise UnclearDateError(FISCAL, months[0][0])
    # "Jan 26", "Jan 27", "Feb 02" are days, though each alone could be a month and year.
    short = [s for c, s in months if sum(map(str.isdigit, c)) == 2]
    alike = sum(a.month == b.month for a, b in pairwise(short))
    if len({s.month for s in short}) > 1 and 2 * alike > len(short):
        raise UnclearDateError(NO_YEAR, months[0][0])


def as_periods(stamps: list[Stamp | None], alone: bool) -> list[Stamp | None]:
    """Turn first days into whole months, quarters or years, as many publishers mean them.

    With ``alone``, even a single first of the month stands for the month.
    """
    dated = {stamp for stamp in stamps if stamp}
    if any(stamp.day != 1 for stamp in dated) or len(dated) < (1 if alone else 2):
        return stamps
    span = MONTH
    if len(dated) >= 3:
        span = next(s for s in (YEAR, QUARTER, MONTH) if all((d.month - 1) % s == 0 for d in dated))
    return [s and Stamp(s.year, s.month + span - 1, 0, span) for s in stamps]


def month_before(stamp: Stamp) -> Stamp:
    """The month whose close a figure of the 1st gives. Any other date is left as it is."""
    if stamp.day != 1:
        return stamp
    return Stamp(stamp.year - (stamp.month == 1), stamp.month - 1 or 12)


def carry_years(cells: Sequence[object]) -> list[object]:
    """Give each bare month the year that was last stated above it ("2023", "Jan", "Feb")."""
    carried: list[object] = []
    year, last, direction = 0, 0, 0
    for cell in cells:
        stamp = date_candidates(cell).get("")
        if stamp and stamp.year:
            year, last = stamp.year, 0 if stamp.span == YEAR else stamp.month
        elif stamp and year:
            step = (stamp.month > last) - (stamp.month < last) if last else 0
            if step * direction < 0 or (last, stamp.month) == (12, 1):
                raise UnclearDateError(NO_YEAR, cell)
            last, direction = stamp.month, direction or step
            cell = in_year(cell, year)
        carried.append(cell)
    return carried


def in_year(cell: object, year: int) -> str:
    """A bare month or quarter, with its year."""
    stamp = date_candidates(cell)[""]
    return f"{year}-Q{stamp.month // 3}" if stamp.span == QUARTER else f"{year}M{stamp.month:02}"
