"""How far each table has come, and whether a month is complete."""

import numpy as np
import pandas as pd

from reporter.intake.dataset import Dataset
from reporter.messages import N_

DAILY, WEEKLY, MONTHLY = N_("daily"), N_("weekly"), N_("monthly")
QUARTERLY, YEARLY = N_("quarterly"), N_("yearly")
_MONTHS_A_STEP = {MONTHLY: 1, QUARTERLY: 3, YEARLY: 12}
# One failing bank that stops reporting must not hold up the edition that would say so.
_SHARE_OF_BANKS = 0.8
# Of a usual month's days. The longest holidays take fewer.
_SHARE_OF_DAYS = 0.5


class _Calendar:
    """The dates of one table, and of each bank in it."""

    def __init__(self, table: pd.DataFrame, closed: pd.Series) -> None:
        self.dates = pd.DatetimeIndex(table["date"].unique()).sort_values()
        self.table = table
        self._closed = closed

    def until(self, month: pd.Period) -> pd.DatetimeIndex:
        return self.dates[self.dates <= month.end_time]

    def frequency(self, month: pd.Period) -> str:
        gaps = np.diff(self.until(month)[-9:]) / np.timedelta64(1, "D")
        days = np.median(gaps) if len(gaps) else 30
        steps = ((4, DAILY), (20, WEEKLY), (75, MONTHLY), (200, QUARTERLY), (np.inf, YEARLY))
        return next(name for longest, name in steps if days <= longest)

    def arrived(self, month: pd.Period) -> bool:
        """Whether it has ``reached`` the month with rows of that month's own."""
        dates = self.until(month)
        return len(dates) > 0 and dates[-1] >= month.start_time and self.reached(month)

    def reached(self, month: pd.Period) -> bool:
        """Whether all that the table owes for the month, at its own frequency, is there."""
        dates, frequency = self.until(month), self.frequency(month)
        if not len(dates):
            return False
        last, end = dates[-1], month.end_time.normalize()
        if frequency in _MONTHS_A_STEP:
            if last.to_period("M") + _MONTHS_A_STEP[frequency] <= month:
                return False
            return last < month.start_time or self._most_banks_in(month)
        if last < month.start_time or not self._most_banks_in(month):
            return False
        # One mistyped date must not pass for the rest of the month.
        if self.is_thin(month) and (self.dates > end).sum() < 2:
            return False
        if self.dates[-1] > end:
            return True
        if frequency == WEEKLY:
            return (end - last).days < 7
        # The month's last weekday may be a holiday.
        return len(pd.bdate_range(last + pd.Timedelta(days=1), end)) <= 1

    def is_thin(self, month: pd.Period) -> bool:
        """Whether a daily or weekly table has begun the month, and has few of its usual days."""
        days = self.until(month).to_period("M").value_counts().sort_index()
        if len(days) < 2 or days.index[-1] != month:
            return False
        return bool(days.iloc[-1] < _SHARE_OF_DAYS * days.iloc[-4:-1].median())

    def _most_banks_in(self, month: pd.Period) -> bool:
        if "bank" not in self.table or not len(earlier := self.until(month - 1)):
            return True

        def banks(period: pd.Period) -> set[str]:
            within = self.table["date"].between(period.start_time, period.end_time)
            return set(self.table["bank"][within].unique())

        expected = banks(earlier[-1].to_period("M"))
        expected -= set(self._closed.index[self._closed <= month.end_time])
        return len(expected & banks(month)) >= _SHARE_OF_BANKS * len(expected)


def freshness(dataset: Dataset, period: str) -> pd.DataFrame:
    """``table, first, last, rows, frequency, current``, as of the month."""
    month = pd.Period(period, "M")
    rows = [
        (
            name,
            str(dates[0].date()),
            str(dates[-1].date()),
            int((calendar.table["date"] <= month.end_time).sum()),
            calendar.frequency(month),
            calendar.reached(month),
        )
        for name, calendar in _calendars(dataset).items()
        if len(dates := calendar.until(month))
    ]
    return pd.DataFrame(rows, columns=["table", "first", "last", "rows", "frequency", "current"])


def late_tables(dataset: Dataset, period: str) -> tuple[str, ...]:
    """Tables that kept up with the month before and have not reached this one's end.

    A month for which nothing has come is not complete merely because the one before was empty too.
    """
    calendars, month = _calendars(dataset), pd.Period(period, "M")
    judged = _judged(calendars)
    if late := _late(calendars, month):
        return late
    if any(calendar.arrived(month) for calendar in judged.values()):
        return ()
    begun = {name: c for name, c in judged.items() if len(c.until(month))}
    return tuple(name for name, calendar in begun.items() if not calendar.reached(month))


def thin_tables(dataset: Dataset, period: str) -> list[str]:
    """Tables in which a few days would stand for the whole month."""
    month = pd.Period(period, "M")
    return [name for name, c in _judged(_calendars(dataset)).items() if c.is_thin(month)]


def months_covered(dataset: Dataset) -> tuple[str, str] | None:
    """The first and last month for which a model has any figure."""
    dates = [calendar.dates for calendar in _judged(_calendars(dataset)).values()]
    if not dates:
        return None
    return f"{min(d[0] for d in dates):%Y-%m}", f"{max(d[-1] for d in dates):%Y-%m}"


def latest_complete_period(dataset: Dataset) -> str | None:
    calendars = _calendars(dataset)
    judged = _judged(calendars).values()
    months = {month for calendar in judged for month in calendar.dates.to_period("M").unique()}
    for month in sorted(months, reverse=True):
        if any(calendar.arrived(month) for calendar in judged) and not _late(calendars, month):
            return str(month)
    return None


def _judged(calendars: dict[str, _Calendar]) -> dict[str, _Calendar]:
    """Macro series and exposures may run ahead of the returns, and alone they give no level."""
    return {n: c for n, c in calendars.items() if n not in ("macro", "exposures")} or calendars


def _late(calendars: dict[str, _Calendar], month: pd.Period) -> tuple[str, ...]:
    return tuple(n for n, c in calendars.items() if not c.reached(month) and c.reached(month - 1))


def _stored_as(dataset: Dataset) -> dict[str, str]:
    """Dated tables by the user's name for them; a payment log is known by its daily totals."""
    dated = [n for n, table in dataset.tables.items() if "date" in table and len(table)]
    names = {name: name for name in dated if name != "events" and not name.startswith("log_")}
    logs = sorted((n for n in dated if n.startswith("log_")), key=lambda n: len(dataset.tables[n]))
    daily = [name for name in logs if dataset.tables[name]["date"].is_unique]
    if daily:
        names["transactions"] = daily[-1]
    return dict(sorted(names.items()))


def _calendars(dataset: Dataset) -> dict[str, _Calendar]:
    banks = dataset.table("banks")
    closed = pd.to_datetime(banks.set_index("bank").reindex(columns=["closed"])["closed"])
    return {
        name: _Calendar(dataset.tables[stored], closed)
        for name, stored in _stored_as(dataset).items()
    }
