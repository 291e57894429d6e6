import numpy as np
import pandas as pd
import pytest
from scipy.stats import mannwhitneyu

from bankrisk import EarlyWarningOptions, early_warning
from bankrisk.methods.early_warning.evaluation import (
    Calendar,
    SignalCounts,
    best_rule,
    leave_one_out,
    timing,
)

DEFAULT, PAPER = EarlyWarningOptions(), EarlyWarningOptions(method="paper")


def flags(length, *spans):
    cells = np.zeros(length, dtype=bool)
    for first, last in spans:
        cells[first : last + 1] = True
    return cells


# Power and loss as printed in Surjaningsih, Yumanita and Deriantino (2014), Table 5. The paper
# prints no counts: these are the ones that fit a window of 13 months in 126.
@pytest.mark.parametrize(
    ("misses", "false_alarms", "power", "loss"),
    [
        (1, 0, 0.92, 0.004),
        (3, 3, 0.77, 0.024),
        (2, 1, 0.85, 0.012),
        (4, 0, 0.69, 0.016),
        (6, 0, 0.54, 0.024),
    ],
)
def test_power_and_loss_are_those_of_the_papers_table(misses, false_alarms, power, loss):
    signal = flags(126, (44 + misses, 56), (100, 99 + false_alarms))
    counts = Calendar(126, [(57, 57)], PAPER).count(signal, flags(126, (0, 125)))
    assert (round(counts.power, 2), round(counts.loss(0.5), 3)) == (power, loss)


def test_the_loss_is_the_papers_equation_six():
    a, b, c, d = 9, 5, 4, 82
    p, t1, t2 = (a + c) / 100, c / (a + c), b / (b + d)
    counts = SignalCounts(a, b, c, d)
    assert counts.loss(0.8) == pytest.approx(0.8 * p * t1 + 0.2 * (1 - p) * t2)
    assert counts.silent_loss(0.8) == pytest.approx(0.8 * p)


def test_an_event_its_aftermath_and_unjudged_months_are_not_counted():
    always, judged = flags(100, (0, 99)), flags(100, (10, 99))
    assert Calendar(100, [(50, 53)], DEFAULT).count(always, judged) == SignalCounts(13, 67, 0, 0)
    assert Calendar(100, [(50, 53)], PAPER).count(always, judged) == SignalCounts(13, 77, 0, 0)
    # The second window, 52 to 64, opens only when the first aftermath ends in month 59.
    assert Calendar(100, [(50, 53), (65, 65)], DEFAULT).count(always, judged).hits == 13 + 5


def test_auroc_is_the_mann_whitney_statistic():
    score = np.random.default_rng(2).integers(0, 6, 100) + flags(100, (37, 49)) * 2.0
    score[:5] = np.nan
    before, calm = score[37:50], np.r_[score[5:37], score[57:]]
    expected = mannwhitneyu(before, calm).statistic / (len(before) * len(calm))
    assert Calendar(100, [(50, 50)], DEFAULT).auroc(score) == pytest.approx(expected)


@pytest.mark.parametrize(
    ("spans", "first", "lead", "name"),
    [
        ([(30, 45)], 37, 20, "leading"),
        ([(20, 30), (37, 49)], 37, 13, "near_term"),
        ([(49, 52)], 49, 1, "near_term"),
        ([(51, 60)], None, -1, "coincident"),
        ([(10, 36), (54, 60)], None, np.nan, "silent"),
    ],
)
def test_an_indicator_is_classed_by_when_its_signals_began(spans, first, lead, name):
    calendar = Calendar(100, [(50, 53)], DEFAULT)
    (episode,) = calendar.episodes(flags(100, *spans), flags(100, (0, 99)))
    assert (episode.first, timing(episode.lead, DEFAULT)) == (first, name)
    assert episode.lead == pytest.approx(lead, nan_ok=True)


def test_the_best_rule_has_the_least_loss_among_those_with_two_thirds_power():
    weak, noisy, enough = ((7, 0, 5, 88), (12, 20, 0, 68), (8, 9, 4, 79))
    rules = {rule: SignalCounts(*rule) for rule in (weak, noisy, enough)}
    assert best_rule(rules, DEFAULT) == enough


def test_a_rule_that_fits_only_its_own_event_fails_when_that_event_is_left_out():
    calendar, judged = Calendar(120, [(40, 40), (100, 100)], DEFAULT), flags(120, (0, 119))
    each_its_own = {"first": flags(120, (27, 39)), "second": flags(120, (87, 99))}
    assert leave_one_out(each_its_own, judged, calendar, DEFAULT) == SignalCounts(0, 0, 26, 80)
    both = each_its_own | {"both": flags(120, (25, 39), (87, 99))}
    # Without the first event, "second" ties with "both" and comes first; without the second,
    # "first" has no false alarm. Only with neither on offer is "both" chosen.
    assert leave_one_out(both, judged, calendar, DEFAULT).hits == 0
    general = {"silent": flags(120), "both": both["both"]}
    assert leave_one_out(general, judged, calendar, DEFAULT) == SignalCounts(26, 2, 0, 78)
    assert leave_one_out(general, flags(120, (50, 119)), calendar, DEFAULT) is None


@pytest.fixture(scope="module")
def indonesia(shared):
    system = pd.read_csv(shared / "data" / "indonesia" / "data" / "system.csv", index_col="date")
    return system.assign(deposits=system.filter(like="_deposits").sum(axis=1))


def rule(result, indicator, k, trend="hp"):
    return result.evaluation.set_index(["indicator", "trend", "k"]).loc[indicator, trend, k]


def test_the_paper_form_finds_the_published_power_and_first_signal(indonesia):
    result = early_warning(indonesia.loc[:"2014-06"], events=["2008-10"], options=PAPER)
    published = [
        ("ldr", 1.5, "hp", 0.54, "2008-03"),
        ("ldr_change", 1.25, "hp", 0.92, "2007-09"),
        ("ldr_change", 1.25, "hp_slow", 1.0, "2007-09"),
        ("funding_gap", 1.0, "hp", 0.54, "2008-03"),
    ]
    for indicator, k, trend, power, first in published:
        found = rule(result, indicator, k, trend)
        assert (round(found["power"], 2), str(found["first_signal"])) == (power, first)


def test_indonesia_is_warned_in_real_time_and_calm_afterwards(indonesia):
    result = early_warning(indonesia, events=["2008-10"])
    assert rule(result, "ldr_change", 1.25)["a"] == 12
    assert rule(result, "ldr", 1.25)["a"] == 7
    assert set(result.levels["level"]["2007-01":"2009-02"]) == {"guarded", "elevate"}
    assert set(result.levels["level"]["2009-03":]) == {"normal"}
