import datetime as dt

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

from bankrisk import BankRunsOptions, bank_runs
from bankrisk.methods.bank_runs.real_time_em import evidence, fit_outflow, run_probability
from tests.bankrisk.bank_runs.panels import calm, deposits_from, month_of, panel


def test_few_signals_are_false_and_most_runs_are_caught_in_two_months():
    panels = [panel(seed) for seed in range(1000, 1005)]
    false, caught = np.mean([each.score(bank_runs(each.deposits)) for each in panels], axis=0)
    assert false <= 0.006
    assert caught >= 0.85


def test_the_filter_is_bayes_rule_on_student_t_densities():
    surprises, expected, run = [-0.5, -2.5, -2.9, np.nan, -1.0], [], 0.01 / (0.01 + 0.3)
    for z in surprises:
        run = 0.01 * (1 - run) + 0.7 * run
        if not np.isnan(z):
            joint = run * stats.t.pdf(z, 5, loc=-3, scale=1.2)
            run = joint / (joint + (1 - run) * stats.t.pdf(z, 5))
        expected.append(np.nan if np.isnan(z) else run)
    z, ones = np.array(surprises)[:, None], np.ones((5, 1))
    found = run_probability(z, 3 * ones, 0.01 * ones, 0.7 * ones, 1.2, 5.0)
    assert found[:, 0] == pytest.approx(expected, nan_ok=True)


def test_em_recovers_the_parameters_of_a_long_series():
    rng, run, growth = np.random.default_rng(0), False, np.zeros((1, 20_000))
    for t, noise in enumerate(rng.standard_t(5, 20_000)):
        run = rng.random() < (0.8 if run else 0.02)
        growth[0, t] = 0.01 + 0.02 * (1.2 * noise - 3.3 if run else noise)
    fits = np.array([[0.0, 0.04, 3.0, 0.006, 0.65]])
    fit_outflow(growth, fits, 1.2, 5.0)
    assert fits[0] == pytest.approx([0.01, 0.02, 3.3, 0.02, 0.8], rel=0.12)


def test_a_deeper_fall_is_never_weaker_evidence():
    found = [evidence(z, 3.0, 1.2, 5.0) for z in np.linspace(50, -200, 1001)]
    assert (np.diff(found) >= 0).all()


@pytest.mark.parametrize("fall", [0.04, 0.08, 0.19, 0.6, 1.0])
def test_a_collapse_at_a_steady_bank_signals_at_once(fall):
    rates = calm(sigma=0.003)
    rates.loc["2015-12", "A"] = -fall
    assert month_of(bank_runs(deposits_from(rates)), "A", "2015-12")["signal"]


def test_a_bank_that_never_had_a_run_is_not_given_one():
    result = bank_runs(deposits_from(calm(months=216, sigma=0.03)))
    assert not result.months["signal"].any()
    assert (result.fits["depth"] >= 2.5).all()


def test_an_unusual_fall_of_under_two_percent_is_no_signal():
    rates = calm(sigma=0.001)
    rates.loc["2015-06", ["A", "B"]] = [-0.0194, -0.0195]
    result = bank_runs(deposits_from(rates))
    assert month_of(result, "A", "2015-06")["probability"] > 0.9
    assert [month_of(result, bank, "2015-06")["signal"] for bank in "AB"] == [False, True]


def test_an_inflow_is_never_a_run():
    rates = calm()
    rates.loc["2014-03":"2014-08", "A"] = [0.1, 0.5, 0.02, 3.0, 0.3, 0.005]
    months = bank_runs(deposits_from(rates)).months
    assert months.loc[months["growth"] > 0.05, "probability"].max() < 0.01
    assert not months["signal"].any()


def test_an_inflow_that_leaves_again_is_no_run_unless_more_leaves():
    rates = calm()
    rates.loc["2014-03":"2014-04", "A"] = [0.15, -0.125]
    rates.loc["2014-03":"2014-04", "B"] = [0.15, -0.22]
    result = bank_runs(deposits_from(rates))
    assert [month_of(result, bank, "2014-04")["signal"] for bank in "AB"] == [False, True]


@pytest.mark.parametrize("outflow", [0.05, 0.12, 0.3])
def test_a_regular_december_outflow_is_never_a_run(outflow):
    rates = calm(months=120)
    rates.loc[rates.index.month == 12] -= outflow
    months = bank_runs(deposits_from(rates)).months
    assert not months.loc[months["period"] >= "2012-02", "signal"].any()
    # It is a drain until it has come in two earlier years.
    assert set(months.loc[months["period"] >= "2013-01", "level"]) == {"normal"}
    raw = bank_runs(deposits_from(rates), options=BankRunsOptions(seasons=False)).months
    assert raw["signal"].any()


def test_a_run_on_top_of_the_december_outflow_is_seen():
    rates = calm()
    rates.loc[rates.index.month == 12] -= 0.06
    rates.loc["2015-12", "A"] -= 0.08
    assert month_of(bank_runs(deposits_from(rates)), "A", "2015-12")["signal"]


def test_one_run_does_not_become_a_season():
    rates = calm()
    rates.loc[["2011-06", "2012-06"], "A"] = -0.09
    result = bank_runs(deposits_from(rates))
    assert abs(month_of(result, "A", "2012-06")["season"]) < 0.01
    assert month_of(result, "A", "2012-06")["signal"]


@pytest.mark.parametrize("shape", ["whole_month", "by_distance"])
def test_a_moving_holiday_is_not_a_run(shape):
    feasts = [dt.date(2010, 9, 10) + dt.timedelta(days=round(354.37 * n)) for n in range(15)]
    rates = calm(months=168)
    if shape == "whole_month":
        out = rates.index.isin(pd.DatetimeIndex(feasts).to_period("M"))
    else:
        days = [min(abs((end.date() - day).days) for day in feasts) for end in rates.index.end_time]
        out = np.exp(-((np.array(days) / 12) ** 2))
    deposits = deposits_from(rates).mul(1 - 0.08 * out, axis="index")
    with_it = bank_runs(deposits, holidays=feasts).months["signal"].sum()
    assert with_it <= 1 < 10 <= bank_runs(deposits).months["signal"].sum()


def test_parameters_change_only_in_january_once_there_are_24_months():
    months = bank_runs(deposits_from(calm(banks=1))).months.set_index("period")
    changed = months["scale"].dropna().diff() != 0
    assert list(changed.index[changed].astype(str)) == ["2012-02", "2013-01", "2014-01", "2015-01"]
    assert months.loc[:"2012-01", "probability"].isna().all()


def test_a_wild_youth_leaves_the_window():
    rates = calm(banks=1, months=216)
    rates[:120] *= 8
    rates.loc["2027-06"] = -0.07
    recent = bank_runs(deposits_from(rates), options=BankRunsOptions(window_months=60))
    assert month_of(recent, "A", "2027-06")["signal"]


def test_a_young_bank_is_judged_like_its_own_group():
    rates = calm(banks=10)
    rates[list("FGHIJ")] *= 6
    rates.loc["2015-03", ["E", "J"]] = -0.08
    deposits = deposits_from(rates)
    deposits.loc[:"2014-12", ["E", "J"]] = np.nan
    result = bank_runs(deposits, groups=pd.Series(["steady"] * 5 + ["wild"] * 5, deposits.columns))
    steady, wild = (month_of(result, bank, "2015-03") for bank in "EJ")
    assert steady["borrowed"] and wild["borrowed"]
    assert (steady["signal"], wild["signal"]) == (True, False)


def test_a_young_banks_own_swings_soon_outweigh_those_it_borrows():
    rates = calm()
    rates["F"] *= 8
    deposits = deposits_from(rates)
    deposits.loc[:"2014-03", "F"] = np.nan
    last = month_of(bank_runs(deposits), "F", "2015-12")
    assert last["borrowed"] and last["scale"] > 0.05


def ragged(seed):
    deposits = panel(seed, banks=8, months=70).deposits
    deposits.iloc[:40, 0] = deposits.iloc[45:47, 1] = deposits.iloc[:9, 2] = np.nan
    return deposits


@settings(max_examples=12)
@given(seed=st.integers(0, 99), cut=st.integers(1, 69))
def test_later_data_leave_earlier_months_alone(seed, cut):
    whole, part = bank_runs(ragged(seed)), bank_runs(ragged(seed)[:cut])
    pd.testing.assert_frame_equal(whole.months[: len(part.months)], part.months)
    pd.testing.assert_frame_equal(whole.system[:cut], part.system)


def test_the_unit_of_money_changes_nothing():
    first, second = (bank_runs(ragged(1) * unit).months for unit in (1, 1e6))
    pd.testing.assert_frame_equal(first.drop(columns="deposits"), second.drop(columns="deposits"))


def test_the_number_of_cores_changes_nothing(monkeypatch):
    deposits, found = panel(2, banks=140, months=70).deposits, []
    for cores in "13":
        monkeypatch.setenv("NUMBA_NUM_THREADS", cores)
        found.append(bank_runs(deposits).months)
    pd.testing.assert_frame_equal(*found, check_exact=True)
    assert found[0]["scale"].iloc[-1] == pytest.approx(
        bank_runs(deposits.iloc[:, -1:]).months["scale"].iloc[-1]
    )


@pytest.mark.parametrize(
    "wrong",
    [{"signal_fall": 2}, {"method": "Paper"}, {"window_months": 12}, {"run_depth": np.nan}],
)
def test_impossible_options_are_refused(wrong):
    with pytest.raises(ValueError, match=next(iter(wrong)).split("_")[0]):
        BankRunsOptions(**wrong)


def test_a_months_own_growth_has_no_part_in_the_parameters_that_judge_it():
    rates = calm()
    before = month_of(bank_runs(deposits_from(rates)), "A", "2014-01")
    rates.loc["2014-01", "A"] = -0.02
    after = month_of(bank_runs(deposits_from(rates)), "A", "2014-01")
    assert list(after[["usual", "scale"]]) == list(before[["usual", "scale"]])


@pytest.mark.parametrize(("seasons", "least"), [(0, 0.9), (0.06, 1.5**0.5)])
def test_the_scale_allows_for_the_error_of_seasons_fitted_to_two_years(seasons, least):
    """A month forecast by the mean of two others errs by √1.5 times the noise."""
    rng = np.random.default_rng(0)
    rates = pd.DataFrame(0.01 * rng.standard_t(5, (26, 600)), calm(months=26).index)
    rates += rng.normal(0, seasons, (12, 600))[rates.index.month - 1]
    assert 1 < bank_runs(deposits_from(rates)).fits["scale"].median() / (0.01 * least) < 1.4


def test_a_month_seen_only_once_has_no_season():
    rates = calm(banks=1, months=40)
    rates.loc["2010-06"] = -0.03
    rates[rates.index.quarter == 4] += 0.06
    deposits = deposits_from(rates)
    deposits.loc[["2011-06", "2012-06"]] = np.nan
    assert bank_runs(deposits.reindex(calm(months=42).index)).months["season"].iloc[-1] == 0
