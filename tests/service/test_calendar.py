import datetime as dt

import pytest

from reporter.errors import RefusedError
from reporter.service.calendar import calendar_warning, cut_off_at, due_at, last_due
from reporter.settings import parse_settings
from reporter.settings.service import ScheduleSettings


def due(period, **settings):
    schedule = ScheduleSettings(**settings)
    return due_at(schedule, period).astimezone(schedule.zone).strftime("%Y-%m-%d %H:%M%z")


def test_mays_edition_is_due_on_the_tenth_of_june_in_jakarta():
    moment = dt.datetime(2024, 6, 10, 0, 0, tzinfo=dt.UTC)
    assert due_at(ScheduleSettings(), "2024-05") == moment
    assert last_due(ScheduleSettings(), moment) == "2024-05"
    assert last_due(ScheduleSettings(), moment - dt.timedelta(seconds=1)) == "2024-04"
    assert cut_off_at(ScheduleSettings(), "2024-05") == moment + dt.timedelta(days=10)


@pytest.mark.parametrize(
    ("period", "day"),
    [("2024-01", "2024-02-29"), ("2023-01", "2023-02-28"), ("2024-03", "2024-04-30")],
)
def test_day_31_is_the_last_day_of_a_short_month(period, day):
    assert due(period, day=31).startswith(day)


def test_working_days_skip_idul_fitri_and_its_collective_leave():
    # April 2024: 1-5 are working days; 8, 9, 12 and 15 are leave; 10 and 11 are the feast.
    assert due("2024-03", working_day=5).startswith("2024-04-05")
    assert due("2024-03", working_day=6).startswith("2024-04-16")


def test_the_country_the_weekend_and_extra_holidays_are_settings():
    assert due("2024-06", working_day=4, country="US").startswith("2024-07-05")
    assert due("2024-05", working_day=1, country="", weekend=("fri", "sat")).startswith(
        "2024-06-02"
    )
    extra = (dt.date(2024, 7, 1),)
    assert due("2024-06", working_day=1, country="", extra_holidays=extra).startswith("2024-07-02")


def test_a_month_with_too_few_working_days_uses_its_last():
    assert due("2024-05", working_day=23, country="").startswith("2024-06-28")


def test_a_skipped_time_comes_an_hour_on_and_a_repeated_one_counts_first():
    berlin = {"timezone": "Europe/Berlin", "day": 31, "time": "02:30"}
    assert due("2024-02", **berlin) == "2024-03-31 03:30+0200"
    assert due("2021-09", **berlin) == "2021-10-31 02:30+0200"


def test_a_year_with_no_known_collective_leave_is_pointed_out():
    schedule = ScheduleSettings(working_day=5)
    assert calendar_warning(schedule, "2024-03") == ""
    assert "2060" in calendar_warning(schedule, "2059-12")
    listed = ScheduleSettings(working_day=5, holidays_listed_through=2060)
    assert calendar_warning(listed, "2059-12") == ""
    assert "2061" in calendar_warning(listed, "2060-12")


@pytest.mark.parametrize("country", ["ID", "IDN", "Indonesia"])
def test_neither_the_countrys_spelling_nor_one_extra_holiday_ends_the_warning(country):
    one = (dt.date(2060, 2, 3),)
    schedule = ScheduleSettings(working_day=5, country=country, extra_holidays=one)
    assert "2060" in calendar_warning(schedule, "2059-12")


def test_the_end_of_any_countrys_holidays_is_pointed_out():
    schedule = ScheduleSettings(working_day=5, country="ZA")
    assert calendar_warning(schedule, "2059-12") == ""
    assert "2150" in calendar_warning(schedule, "2149-12")


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ('[schedule]\ntimezone = "Jakarta"', "not a time zone"),
        ('[schedule]\ntime = "7am"', "HH:MM"),
        ("[schedule]\nday = 5\nworking_day = 5", "not both"),
        ('[schedule]\nworking_day = 5\ncountry = "XX"', "no holidays are known"),
        ('[[recipients]]\nemail = "a@example.org; b@example.org"', "one plain address"),
        ('[[recipients]]\nemail = "Name, S.E. <b@example.org>"', "one plain address"),
        ('[[recipients]]\nemail = "a@example.org\\n"', "one plain address"),
        ('[[recipients]]\nemail = "a@example.org"\naudience = "Full"', "not an audience"),
        ('[[recipients]]\nemail = "a@example.org"\naudience = "bank:"', "not an audience"),
        ('[delivery.smtp]\nhost = "m.example.org"\nsecurity = "none"\nusername = "u"', "a login"),
        ('[delivery.smtp]\npassword = "hunter2"', "unknown setting"),
    ],
)
def test_an_impossible_setting_is_refused(text, cause):
    with pytest.raises(RefusedError, match=cause) as refusal:
        parse_settings(text)
    assert "hunter2" not in str(refusal.value)
