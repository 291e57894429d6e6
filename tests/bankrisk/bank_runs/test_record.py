import numpy as np
import pandas as pd
import pytest

from bankrisk import bank_runs
from tests.bankrisk.bank_runs.panels import calm, deposits_from

EVENTS = pd.DataFrame(
    [
        ("2013-06", None, "warned", "A"),
        ("2013-06", "2013-09", "late", "B"),
        ("2014-06", None, "missed", "C"),
        ("2010-06", None, "too early", "D"),
        ("2015-12", None, "just begun", "D"),
        ("2015-03", None, "crisis", ""),
        ("2016-01", None, "not yet", "A"),
    ],
    columns=["date", "end", "name", "bank"],
)


@pytest.fixture(scope="module")
def deposits():
    rates = calm(banks=4, sigma=0.003)
    rates.loc["2013-03", "A"] = rates.loc["2013-09", "B"] = rates.loc["2015-03", "A"] = -0.06
    rates.loc["2014-02", "C"] = -0.04  # a month too early to count, and under the plain rule
    return deposits_from(rates)


def test_events_are_caught_missed_or_beyond_judging(deposits):
    rows = bank_runs(deposits, events=EVENTS).events.query("rule == 'filter'")
    assert list(rows["outcome"]) == ["caught", "caught", "missed", "not_judged", "open"]
    assert list(rows["lead"]) == pytest.approx([3, -3, np.nan, np.nan, np.nan], nan_ok=True)


def test_false_signals_are_counted_per_bank_month_and_per_signal(deposits):
    groups = pd.Series({"A": "x", "B": "x", "C": "y"})
    result = bank_runs(deposits, events=EVENTS, groups=groups)
    record = result.record.set_index("rule")
    assert list(record.loc["filter"]) == pytest.approx([188, 4, 4 / 188, 1, 1 / 188, 0.25, 2, 1, 0])
    assert list(record.loc["plain", ["signals", "false_signals"]]) == [3, 0]
    by_group = result.group_record[["group", "banks", "bank_months", "signals", "false_signals"]]
    assert by_group.to_numpy().tolist() == [["x", 2, 94, 3, 0], ["y", 1, 47, 1, 1]]


def test_without_events_no_signal_is_called_true_or_false(deposits):
    assert bank_runs(deposits).record["false_rate"].isna().all()
