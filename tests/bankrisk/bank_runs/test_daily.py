import numpy as np
import pandas as pd
import pytest

from bankrisk import BankRunsOptions, bank_runs

DAYS = pd.bdate_range("2022-01-03", "2023-06-30")


def daily_rates(banks=3, seed=0):
    noise = 0.003 * np.random.default_rng(seed).standard_t(5, (len(DAYS), banks))
    return pd.DataFrame(0.0002 + noise, DAYS)


def judge(deposits):
    return bank_runs(deposits.resample("ME").last(), daily=deposits)


def test_a_run_that_is_over_by_the_months_end_is_seen_within_two_days():
    rates = daily_rates()
    rates.loc["2023-06-05":"2023-06-09", 0] = -0.03
    rates.loc["2023-06-19":"2023-06-23", 0] = 0.031
    result = judge((1 + rates).cumprod())
    june = result.months.tail(3)
    assert abs(june["growth"].iloc[0]) < 0.03
    assert list(june["level"]) == ["elevate", "normal", "normal"]
    assert june["fall"].iloc[0] == pytest.approx(1 - 0.97**5, abs=0.02)
    assert result.days.query("signal and date > '2023-06'")["date"].min().day in (5, 6)


def test_calm_days_seldom_signal_and_give_a_level_before_24_months():
    months = judge((1 + daily_rates(banks=100)).cumprod()).months
    judged = months[months["period"] >= "2022-07"]
    assert (judged["level"] != "no_data").all()
    assert judged["signal"].mean() < 0.015


def test_a_pay_day_is_not_a_run():
    rates = daily_rates()
    rates.loc[DAYS.is_month_start | (DAYS.to_period("M") != DAYS.shift(-1).to_period("M"))] -= 0.05
    days = judge((1 + rates).cumprod()).days
    assert not days.loc[days["growth"] < -0.035, "signal"].any()


def test_a_bank_that_later_files_daily_changes_no_earlier_day():
    deposits = (1 + daily_rates()).cumprod()
    late = pd.Series(np.arange(1.0, 18), pd.date_range("2022-01-31", periods=17, freq="ME"))
    both = judge(pd.concat([deposits, late.rename(3)], axis="columns", sort=True))
    pd.testing.assert_frame_equal(both.days, judge(deposits).days, check_dtype=False)


def test_figures_too_far_apart_give_no_daily_judgement():
    result = judge((1 + daily_rates()).cumprod()[::10])
    assert result.days.empty
    assert result.months["probability"].isna().all()


def test_a_day_of_inflow_after_a_run_is_no_signal():
    rates = daily_rates()
    rates.loc["2023-06-05":"2023-06-08", 0] = -0.05
    rates.loc["2023-06-09", 0] = 0.001
    deposits, options = (1 + rates).cumprod(), BankRunsOptions(signal_probability=0.05)
    days = bank_runs(deposits.resample("ME").last(), daily=deposits, options=options).days
    day = days.set_index(["bank", "date"]).loc[0, "2023-06-09"]
    assert day["probability"] > 0.05 and day["fall"] > 0.1 and not day["signal"]


def test_days_give_no_probability_to_a_month_whose_return_is_unusable_or_follows_a_gap():
    rates = daily_rates()
    rates.loc["2023-05-08":"2023-05-12", 0] = -0.02
    deposits = (1 + rates).cumprod()
    monthly = deposits.resample("ME").last()
    monthly.loc["2023-05-31"] = np.nan
    assert bank_runs(monthly, daily=deposits).months["probability"][-6:].isna().all()
