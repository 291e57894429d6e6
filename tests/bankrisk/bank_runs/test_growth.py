"""Mergers, gaps and bad figures."""

import numpy as np
import pandas as pd
import pytest

from bankrisk import BankRunsOptions, bank_runs
from tests.bankrisk.bank_runs.panels import calm, deposits_from, month_of

MERGER = {"closed": pd.Series({"B": "2014-06"}), "merged_into": pd.Series({"B": "A"})}


def merged(month, fall=0.0):
    deposits = deposits_from(calm())
    deposits.loc[month:, "A"] += deposits.loc[month:, "B"]
    deposits.loc["2014-06":, "A"] *= 1 - fall
    deposits.loc["2014-06":, "B"] = 0
    return deposits


@pytest.mark.parametrize("consolidated", ["2014-05", "2014-06", "2014-07"])
def test_a_merger_is_never_a_run_whichever_month_shows_it(consolidated):
    result = bank_runs(merged(consolidated), **MERGER)
    assert set(result.months["level"]) == {"normal", "no_data"}
    assert str(result.months.query("bank == 'B'")["period"].max()) == "2014-05"
    unclear = "" if consolidated == "2014-06" else "merger"
    assert month_of(result, "A", "2014-06")["reason"] == unclear


def test_a_merger_does_not_hide_a_run():
    deposits = merged("2014-06", fall=0.15)
    row = month_of(bank_runs(deposits, **MERGER), "A", "2014-06")
    both = deposits.loc["2014-05", ["A", "B"]].sum()
    assert row["growth"] == pytest.approx(deposits.loc["2014-06", "A"] / both - 1)
    assert row["level"] == "elevate"


def test_no_growth_is_taken_across_an_absent_month():
    result = bank_runs(deposits_from(calm()).drop(pd.Period("2014-06")))
    reasons = [month_of(result, "A", f"2014-0{month}")["reason"] for month in (5, 6, 7, 8)]
    assert reasons == ["", "missing", "no_base", ""]
    assert list(result.system["level"][53:55]) == ["no_data", "normal"]


@pytest.mark.parametrize(
    ("size", "expected"), [(0.01, ("guarded", "gap_fall")), (1, ("elevate", "large_bank"))]
)
def test_a_large_fall_behind_a_missing_return_is_seen(size, expected):
    rates = calm()
    rates.loc["2014-06", "A"] = -0.4
    deposits = deposits_from(rates)
    deposits["A"] *= size
    deposits.loc["2014-06", "A"] = np.nan
    assert month_of(bank_runs(deposits), "A", "2014-07")["level"] == "severe"
    ungraded = BankRunsOptions(grade_falls=False, drains=False)
    row = month_of(bank_runs(deposits, options=ungraded), "A", "2014-07")
    assert (row["level"], row["rule"]) == expected
    assert np.isnan(row["growth"])


@pytest.mark.filterwarnings("error")
def test_zero_negative_infinite_and_frozen_deposits_are_grey():
    deposits = deposits_from(calm())
    deposits["A"] = 0.0
    deposits.loc["2015-12", ["B", "C"]] = [-5, np.inf]
    deposits.loc["2015-06":, "D"] = 777.0
    deposits.loc[:"2015-11", "E"] = 0
    last = bank_runs(deposits).months.tail(6)
    assert list(last["reason"]) == ["no_deposits", "invalid", "invalid", "unchanged", "no_base", ""]
    assert list(last["level"]) == ["no_data"] * 5 + ["normal"]


def test_month_end_dates_in_any_order_serve_as_months():
    deposits = deposits_from(calm())
    dated = deposits.to_timestamp(how="end")[::-1]
    pd.testing.assert_frame_equal(bank_runs(dated).months, bank_runs(deposits).months)


@pytest.mark.parametrize(
    ("deposits", "cause"),
    [
        (pd.DataFrame(), "at least one month"),
        (pd.DataFrame({"A": [1, 2]}), "indexed by month"),
        (pd.DataFrame({"A": [1, 2]}, pd.date_range("2020-01-01", periods=2)), "one row a month"),
    ],
)
def test_a_frame_of_the_wrong_shape_is_refused(deposits, cause):
    with pytest.raises(ValueError, match=cause):
        bank_runs(deposits)


def test_absorbing_a_tiny_bank_does_not_excuse_a_run():
    deposits = deposits_from(calm())
    deposits["B"] /= 1000
    deposits.loc["2014-06":, "A"] *= 0.85
    assert month_of(bank_runs(deposits, **MERGER), "A", "2014-06")["level"] == "elevate"
