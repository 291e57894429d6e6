import numpy as np
import pandas as pd
import pytest
from statsmodels.tsa.filters.hp_filter import hpfilter

from bankrisk import EarlyWarningOptions, early_warning
from bankrisk.methods.early_warning.indicators import configured
from bankrisk.methods.early_warning.signals import vote

LETTERS = {"?": -1, ".": 0, "g": 1, "e": 2, "s": 3}


def judged(values, stress="high", **options):
    months = pd.period_range("2001-01", periods=len(values), freq="M")
    options = EarlyWarningOptions(extra={"x": stress}, **options)
    return early_warning(pd.DataFrame({"x": values}, months), options=options).indicators


def noise(months):
    return np.random.default_rng(3).normal(50, 2, months)


def ending_at(score, months=60, stress="high"):
    """A series whose last gap from a two-month mean is so many σ."""
    values = noise(months)
    gaps = np.r_[0, np.diff(values) / 2]
    sigma = np.sqrt((gaps**2).sum() / (months - 1))
    series = np.r_[values, values[-1] + 2 * score * sigma]
    return judged(series, stress, trend="moving_average", average_months=2).iloc[-1]


def test_sigma_is_the_undemeaned_root_mean_square_of_earlier_gaps():
    rows = judged(noise(50) + np.arange(50) ** 2 / 10)
    gaps = rows["gap"].to_numpy()
    assert rows["sigma"][:24].isna().all()
    for month in (24, 49):
        assert rows["sigma"][month] == pytest.approx(np.sqrt(sum(gaps[:month] ** 2) / (month - 1)))


def test_the_papers_sigma_is_that_of_the_whole_sample():
    rows = judged(noise(50), method="paper")
    np.testing.assert_allclose(rows["sigma"], np.sqrt((rows["gap"] ** 2).sum() / 49))


def test_the_moving_average_looks_back_36_months():
    values = noise(60)
    assert judged(values, trend="moving_average")["trend"][59] == pytest.approx(values[24:].mean())


@pytest.mark.parametrize(
    ("score", "level"),
    [
        (-9, "normal"),
        (1.494, "normal"),
        (1.496, "guarded"),
        (1.99, "guarded"),
        (2, "elevate"),
        (2.49, "elevate"),
        (2.5, "severe"),
    ],
)
def test_levels_begin_at_k_as_printed_and_only_on_the_side_of_stress(score, level):
    for row in (ending_at(score), ending_at(-score, stress="low")):
        assert (row["level"], row["signal"]) == (level, level != "normal")
        assert row["score"] == pytest.approx(score)


def test_threshold_and_distance_are_in_the_indicators_own_units():
    low, guarded = ending_at(-1, stress="low"), ending_at(1.7)
    assert low["threshold"] == pytest.approx(low["trend"] - 1.5 * low["sigma"])
    assert low["distance"] == pytest.approx(low["value"] - low["threshold"])
    assert guarded["distance"] == pytest.approx(0.3 * guarded["sigma"])
    assert np.isnan(ending_at(3)["distance"])


@pytest.mark.parametrize(
    ("months", "level"), [(23, "no_data"), (24, "guarded"), (35, "guarded"), (36, "severe")]
)
def test_a_young_sigma_gives_no_level_or_at_most_guarded(months, level):
    assert ending_at(9, months)["level"] == level


def test_a_constant_ratio_has_no_level_whatever_the_rounding():
    deposits = 1e6 * 1.01 ** np.arange(80)
    months = pd.period_range("2001-01", periods=80, freq="M")
    result = early_warning(pd.DataFrame({"loans": 0.83 * deposits, "deposits": deposits}, months))
    assert set(result.indicators["level"]) == {"no_data"} == set(result.levels["level"])


def voted(options=None, **histories):
    options = options or EarlyWarningOptions()
    ranks = {
        each: np.array([[LETTERS[letter]] for letter in histories[each.name]], dtype=np.int8)
        for each in configured(options)
        if each.name in histories
    }
    ranks = vote(ranks, next(iter(ranks.values())).shape, options).ranks
    return "".join(list(LETTERS)[rank + 1] for rank in ranks[:, 0])


@pytest.mark.parametrize(
    ("levels", "model"),
    [
        ("ss...", "."),  # the first two share one vote of four
        ("s.g..", "g"),
        (".eeg.", "e"),
        ("sssge", "s"),
        ("s?.?.", "."),
        ("s?.??", "s"),
        ("?????", "?"),
    ],
)
def test_the_model_takes_the_highest_level_that_half_the_available_votes_reach(levels, model):
    voters = [each.name for each in configured(EarlyWarningOptions()) if each.votes]
    assert voted(**dict(zip(voters, levels, strict=True)), ldr="s") == model


def test_the_model_stays_guarded_for_six_months_and_a_gap_stays_grey():
    assert voted(ldr_change=".s..?.....") == ".sgg?ggg.."
    assert voted(EarlyWarningOptions(hold_months=0), ldr_change=".s.") == ".s."


@pytest.mark.parametrize(("trend", "smoothing"), [("hp", 14_400), ("hp_slow", 129_600)])
def test_each_hp_trend_has_the_papers_lambda(trend, smoothing):
    values = noise(60)
    ours = judged(values, trends={"x": trend})["trend"].iloc[-1]
    assert ours == pytest.approx(hpfilter(values, smoothing)[1][-1], abs=1e-7)


def test_when_all_rules_do_equally_well_the_best_is_the_one_in_use():
    months = pd.period_range("2001-01", periods=60, freq="M")
    fading = pd.DataFrame({"x": np.cos(np.pi * np.arange(60)) * 0.8 ** np.arange(60)}, months)
    options = EarlyWarningOptions(extra={"x": "high"}, trend="moving_average", k={"x": 1.75})
    rules = early_warning(fading, events=["2005-12"], options=options).evaluation
    assert rules["loss"].nunique() == 1
    assert rules["best"].equals(rules["in_use"])
