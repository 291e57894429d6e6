import pandas as pd
import pytest

from reporter.analysis.freshness import late_tables, latest_complete_period, months_covered
from reporter.intake.dataset import Dataset


def dated(last, frequency="ME", banks=None):
    rows = pd.DataFrame({"date": pd.date_range("2022-01-01", last, freq=frequency), "x": 1.0})
    return rows.merge(pd.DataFrame({"bank": list(banks)}), how="cross") if banks else rows


@pytest.mark.parametrize(
    ("frequency", "last", "late"),
    [
        ("B", "2024-05-31", False),
        ("B", "2024-05-30", False),
        ("B", "2024-05-28", True),
        ("W-WED", "2024-05-29", False),
        ("W-WED", "2024-05-22", True),
        ("ME", "2024-04-30", True),
        ("QE", "2024-03-31", False),
        ("ME", "2023-12-31", False),
    ],
)
def test_a_table_is_late_by_its_own_frequency_and_only_if_it_kept_up_before(frequency, last, late):
    dataset = Dataset({"system": dated("2024-05-31"), "payments": dated(last, frequency)})
    assert late_tables(dataset, "2024-05") == ("payments",) * late
    assert latest_complete_period(dataset) == ("2024-04" if late else "2024-05")


def test_a_quarterly_table_is_waited_for_at_the_quarters_end():
    dataset = Dataset({"system": dated("2024-06-30"), "macro": dated("2024-03-31", "QE")})
    assert late_tables(dataset, "2024-06") == ("macro",)


def test_next_months_rows_show_that_the_month_ended_in_holidays():
    days = dated("2024-06-05", "B")
    days = days[~days["date"].between("2024-05-27", "2024-05-31")]
    assert late_tables(Dataset({"payments": days}), "2024-05") == ()


@pytest.mark.parametrize(("filed", "late"), [("ABCD", ()), ("ABC", ("balance_sheets",))])
def test_most_banks_must_have_filed_but_not_all(filed, late):
    rows = dated("2024-05-31", banks="ABCDE")
    rows = rows[(rows["date"] < "2024-05") | rows["bank"].isin(list(filed))]
    assert late_tables(Dataset({"balance_sheets": rows}), "2024-05") == late


def test_a_second_empty_month_is_not_complete_and_macro_series_do_not_extend_the_data():
    dataset = Dataset({"system": dated("2024-03-31"), "macro": dated("2024-06-30")})
    assert late_tables(dataset, "2024-05") == ("system",)
    assert months_covered(dataset) == ("2022-01", "2024-03")
    assert latest_complete_period(dataset) == "2024-03"


def test_a_month_between_two_quarterly_returns_waits_for_nothing():
    assert late_tables(Dataset({"system": dated("2024-03-31", "QE")}), "2024-05") == ()
