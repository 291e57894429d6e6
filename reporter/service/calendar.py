"""When each month's edition is due."""

import calendar
import datetime as dt
from collections.abc import Container
from typing import get_args

from reporter.messages import N_
from reporter.settings.service import ScheduleSettings, Weekday


def shifted(period: str, months: int) -> str:
    year, month = divmod(int(period[:4]) * 12 + int(period[5:]) - 1 + months, 12)
    return f"{year:04}-{month + 1:02}"


def months_between(first: str, last: str) -> list[str]:
    """Both included."""
    months = []
    while first <= last:
        months.append(first)
        first = shifted(first, 1)
    return months


def due_at(schedule: ScheduleSettings, period: str) -> dt.datetime:
    """In UTC. A time that the clocks skip comes an hour on; one they repeat counts once."""
    return _at_time(schedule, _due_day(schedule, period))


def cut_off_at(schedule: ScheduleSettings, period: str) -> dt.datetime:
    """When it stops waiting for late tables."""
    return _at_time(schedule, _due_day(schedule, period) + dt.timedelta(days=schedule.wait_days))


def last_due(schedule: ScheduleSettings, now: dt.datetime) -> str:
    period = f"{now.astimezone(schedule.zone):%Y-%m}"
    while due_at(schedule, period) > now:
        period = shifted(period, -1)
    return period


def local_text(schedule: ScheduleSettings, moment: dt.datetime | str) -> str:
    time = dt.datetime.fromisoformat(moment) if isinstance(moment, str) else moment
    return f"{time.astimezone(schedule.zone):%Y-%m-%d %H:%M %Z}"


def calendar_warning(schedule: ScheduleSettings, period: str) -> str:
    """The library's lists just stop. Indonesia's collective leave, decreed yearly, stops first."""
    year, listed = int(shifted(period, 1)[:4]), schedule.holidays_listed_through or 0
    if not schedule.working_day or not schedule.country or year <= listed:
        return ""
    import holidays

    known = holidays.country_holidays(schedule.country, years=year)
    if not known:
        missing = N_(
            "No holidays are known for %(year)s. List them in schedule.extra_holidays, "
            "and set holidays_listed_through = %(year)s."
        )
    elif known.country == "ID" and not holidays.country_holidays(
        "ID", years=year, categories="government"
    ):
        missing = N_(
            "No collective leave is known for %(year)s. List it in schedule.extra_holidays, "
            "and set holidays_listed_through = %(year)s."
        )
    else:
        return ""
    return missing % {"year": year}


def _at_time(schedule: ScheduleSettings, day: dt.date) -> dt.datetime:
    time = dt.time.fromisoformat(schedule.time)
    return dt.datetime.combine(day, time, schedule.zone).astimezone(dt.UTC)


def _due_day(schedule: ScheduleSettings, period: str) -> dt.date:
    year, month = map(int, shifted(period, 1).split("-"))
    days = [dt.date(year, month, n + 1) for n in range(calendar.monthrange(year, month)[1])]
    if not schedule.working_day:
        return days[: schedule.day][-1]
    public = _holidays(schedule.country, year)
    working = [
        day
        for day in days
        if get_args(Weekday)[day.weekday()] not in schedule.weekend
        and day not in public
        and day not in schedule.extra_holidays
    ]
    return (working[: schedule.working_day] or days)[-1]


def _holidays(country: str, year: int) -> Container[dt.date]:
    if not country:
        return ()
    import holidays

    offered = holidays.country_holidays(country).supported_categories
    closed = [category for category in ("public", "government", "bank") if category in offered]
    return holidays.country_holidays(country, years=year, categories=closed)
