"""The house rules and the summaries, on cases worked by hand."""

import numpy as np
import pandas as pd
import pytest

from bankrisk import BankRunsOptions, bank_runs
from tests.bankrisk.bank_runs.panels import calm, deposits_from, month_of


@pytest.mark.parametrize(
    ("path", "level"),
    [
        ([-0.0994], "guarded"),
        ([-0.0995], "elevate"),
        ([-0.2494], "elevate"),
        ([-0.25], "severe"),
        ([-0.05, -0.05], "elevate"),
        ([-0.05, 0.005, -0.05], "elevate"),
        ([-0.05, 0.005, 0.005, -0.05], "guarded"),
        ([-0.075, -0.075], "elevate"),  # 14.4% in all
        ([-0.08, -0.08], "severe"),  # 15.4%
        ([-0.015, -0.14], "elevate"),  # 15.3%, but with one signal
        ([-0.3, 0.005], "guarded"),  # no signal, but still a drain
    ],
)
def test_a_banks_level_follows_its_falls(path, level):
    rates = calm(banks=1, sigma=0.003)
    rates.iloc[-len(path) :, 0] = path
    assert bank_runs(deposits_from(rates)).months["level"].iloc[-1] == level


@pytest.mark.parametrize(("fall", "level"), [(0.1994, "normal"), (0.1995, "guarded")])
def test_a_fall_of_a_fifth_is_guarded_even_where_it_is_usual(fall, level):
    rates = calm(banks=1, sigma=0.11)
    rates.iloc[-1] = -fall
    last = bank_runs(deposits_from(rates), options=BankRunsOptions(drains=False)).months.iloc[-1]
    assert (last["signal"], last["level"]) == (False, level)


def test_a_large_fall_raises_bank_and_system_before_there_is_any_history():
    result = bank_runs(pd.DataFrame({"A": [100, 78], "B": [100, 99]}, calm(months=2).index))
    assert list(result.months["level"][2:]) == ["elevate", "normal"]
    assert list(result.system["level"]) == ["no_data", "severe"]


@pytest.mark.parametrize(
    ("covered", "share", "levels"),
    [
        (1.0, 0.9, ["guarded", "severe"]),
        (0.8, 0.9, ["elevate", "severe"]),
        (1.0, 0.0, ["elevate", "severe"]),
    ],
)
def test_deposits_turned_into_long_debt_are_guarded_only_once(covered, share, levels):
    rates = calm(banks=1)
    rates.iloc[-2:] = -0.15
    deposits = deposits_from(rates)
    debt = (-covered * deposits.diff()).clip(lower=0).cumsum()
    options = BankRunsOptions(replaced_share=share)
    result = bank_runs(deposits, long_borrowing=debt, options=options)
    assert list(result.months["level"][-2:]) == levels


def system(sizes, falls, **given):
    """The last month of steady banks that had these sizes the month before."""
    rates = calm(banks=1, sigma=0.003)
    path = deposits_from(rates)["A"]
    deposits = pd.DataFrame(np.outer(path / path.iloc[-2], sizes), rates.index)
    deposits.iloc[-1] = np.array(sizes) * (
        1 - np.append(falls, [-0.005] * len(sizes))[: len(sizes)]
    )
    return bank_runs(deposits, **given).system.iloc[-1]


@pytest.mark.parametrize(
    ("size", "level"),
    [(1.94, "normal"), (1.95, "guarded"), (4.9, "guarded"), (5, "elevate"), (15, "severe")],
)
def test_the_system_follows_the_share_that_running_banks_held_before_the_run(size, level):
    found = system([size, 100 - size], [0.6])
    assert (found["share"], found["level"]) == (pytest.approx(size / 100), level)


def test_a_guarded_bank_adds_nothing_to_the_share():
    assert system([50, 50], [0.05])["level"] == "normal"


@pytest.mark.parametrize(
    ("banks", "signals", "level"),
    [(10, 2, "normal"), (10, 3, "guarded"), (60, 3, "guarded"), (61, 3, "normal")],
)
def test_many_signals_make_the_system_guarded(banks, signals, level):
    assert system([1] * banks, [0.05] * signals)["level"] == level


@pytest.mark.parametrize(("fall", "level"), [(0.05, "normal"), (0.12, "elevate")])
def test_a_systemic_bank_at_elevate_raises_the_system_however_small(fall, level):
    assert system([1, 999], [fall], systemic=pd.Series({0: True}))["level"] == level


def test_a_small_bank_does_not_stand_for_the_system_when_the_rest_are_silent():
    found = system([1, 99], [0.5, np.nan])
    assert (found["share"], found["coverage"]) == pytest.approx((0.01, 0.01))


def test_a_closed_bank_leaves_the_total():
    found = system([48, 48, 4], [0.5, -0.005, np.nan], closed=pd.Series({2: "2015-12"}))
    assert (found["share"], found["coverage"]) == pytest.approx((0.5, 1))


@pytest.mark.parametrize(
    ("size", "systemic", "acquirer", "level"),
    [
        (49, False, "", "normal"),
        (50, False, "", "elevate"),
        (1, True, "", "elevate"),
        (150, False, "", "severe"),
        (150, True, "abroad", "normal"),
    ],
)
def test_a_large_bank_that_closes_with_no_acquirer_raises_the_system(
    size, systemic, acquirer, level
):
    found = system(
        [1000 - size, size],
        [-0.005, np.nan],
        closed=pd.Series({1: "2015-12"}),
        merged_into=pd.Series({1: acquirer}),
        systemic=pd.Series({1: systemic}),
    )
    assert found["level"] == level


def test_spells_of_signals_are_counted():
    rates = calm(banks=1, sigma=0.003)
    rates.loc[["2013-03", "2014-05", "2014-06", "2014-07", "2015-09"]] = -0.06
    result = bank_runs(deposits_from(rates))
    bank = result.banks.iloc[0]
    assert list(bank[["months", "signals", "episodes", "persistent", "longest"]]) == [
        47,
        5,
        3,
        1,
        3,
    ]
    assert str(bank["last_signal"]) == "2015-09"
    assert month_of(result, "A", "2014-06")["streak"] == 2


def test_a_late_bank_is_no_flight_from_its_group():
    figures = {"A": [100, 90, 81, 72], "B": [50, 45, 40.5, np.nan], "C": [50, 60, 72, 87.5]}
    deposits = pd.DataFrame(figures, calm(months=4).index)
    groups = pd.Series({"A": "private", "B": "private", "C": "state"})
    last = bank_runs(deposits, groups=groups).groups.tail(2)
    assert list(last["share"]) == pytest.approx([112.5 / 200, 87.5 / 200])
    assert list(last["growth"]) == pytest.approx([72 / 81 - 1, 87.5 / 72 - 1])
    assert list(last["quarter_growth"]) == pytest.approx([-0.28, 0.75])


def test_a_small_season_does_not_excuse_a_fall_of_a_fifth():
    rates = calm(banks=1, months=216, sigma=0.02)
    rates[rates.index.month == 12] -= 0.08
    rates.iloc[-1] = -0.21
    options = BankRunsOptions(signal_probability=0.9999, entry=1e-9)
    last = bank_runs(deposits_from(rates), options=options).months.iloc[-1]
    assert last["season"] < -0.05
    assert last["rule"] == "large_fall"
