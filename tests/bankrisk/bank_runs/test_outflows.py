"""Falls that are judged by size, with no history."""

import numpy as np
import pandas as pd
import pytest

from bankrisk import bank_runs


def panel(path, step=1, others=None):
    """Bank A, beside five that grow slowly."""
    months = pd.period_range("2020-03", periods=len(path) * step, freq="M")[::step]
    steady = 1000 * 1.001 ** np.arange(len(path)) if others is None else others
    return pd.DataFrame({"A": path} | dict.fromkeys("BCDEF", steady), months, dtype=float)


def last(deposits, **given):
    return bank_runs(deposits, **given).months.query("bank == 'A'").iloc[-1]


@pytest.mark.parametrize(
    ("step", "now", "level"),
    [
        *(
            (1, now, level)
            for now, level in [(91, "normal"), (90, "guarded"), (80, "elevate"), (75, "severe")]
        ),
        *(
            (3, now, level)
            for now, level in [(86, "normal"), (85, "guarded"), (75, "elevate"), (59, "severe")]
        ),
        (12, 50, "elevate"),
        (1, 300, "normal"),
    ],
)
def test_a_fall_is_graded_from_the_second_return_by_the_step_that_it_took(step, now, level):
    assert last(panel([100, now], step))["level"] == level


def test_money_that_came_in_one_step_and_leaves_in_the_next_is_no_run():
    assert last(panel([100, 115, 101]))["level"] == "normal"
    assert last(panel([100, 200, 101]))["level"] == "guarded"


def test_a_bank_that_hardly_takes_deposits_is_not_run_by_losing_them():
    deposits = panel([100, 60])
    # They fund 7.5% of its assets, a tenth of full reliance, so 40% counts as 4%.
    found = last(deposits, assets=deposits * 0 + 100 / 0.075)
    assert (found["level"], found["fall"]) == ("normal", pytest.approx(0.04))


def test_a_merger_is_no_run_and_hides_no_drain():
    deposits = panel([100, 95, 90, 85, 80, 75, 1070.0])
    deposits.iloc[-1, 1] = np.nan
    merger = {"closed": pd.Series({"B": deposits.index[-1]}), "merged_into": pd.Series({"B": "A"})}
    found = bank_runs(deposits, **merger).months
    assert set(found.query("bank == 'B'")["level"]) <= {"normal", "no_data"}
    absorbed = deposits["B"].iloc[-2]
    assert last(deposits, **merger)["drain_6m"] == pytest.approx(1 - 1070 / (100 + absorbed))


def test_a_slow_drain_is_guarded_and_ends_when_deposits_stop_falling():
    path = list(100 * 0.98 ** np.arange(13))
    assert tuple(last(panel(path))[["level", "rule"]]) == ("guarded", "drain")
    assert last(panel([*path, *(path[-1] + np.arange(1, 4) / 10)]))["level"] == "normal"


def test_deposits_that_lag_inflation_are_draining():
    deposits = panel(100 + np.arange(13) / 100)
    found = last(deposits, revaluation=pd.Series(0.02, deposits.index))
    assert found["drain_12m"] == pytest.approx(1 - 1.0012 / 1.02**12)
    assert found["level"] == "guarded"


def test_a_flight_to_quality_raises_the_system_though_the_total_grows():
    deposits = panel([10, 9.4, 8.8, 8.3], others=np.array([1000, 1010, 1020, 1030]))
    deposits = deposits.assign(G=deposits["A"], H=deposits["A"])
    now = bank_runs(deposits).system.iloc[-1]
    assert now["growth"] > 0
    assert (now["losing_share"], now["level"], now["rule"]) == (3 / 8, "elevate", "losing")


def test_a_level_stands_until_the_next_return_is_due():
    deposits = panel([100, 50], 3).reindex(pd.period_range("2020-03", "2020-09", freq="M"))
    not_due = deposits.isna()
    not_due.iloc[-1] = False
    found = bank_runs(deposits, not_due=not_due).months.query("bank == 'A'")
    assert list(found["level"][-4:]) == ["severe"] * 3 + ["no_data"]
