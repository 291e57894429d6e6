import numpy as np
import pandas as pd
import pytest
from statsmodels.tsa.filters.hp_filter import hpfilter

from bankrisk import one_sided_hp


def walk(months=90, seed=1):
    return 80 + np.random.default_rng(seed).standard_t(5, months).cumsum()


@pytest.mark.parametrize("smoothing", [1, 1_600, 14_400, 129_600])
def test_one_sided_trend_matches_statsmodels_refitted_each_month(smoothing):
    values = walk(216)
    refitted = [hpfilter(values[:end], smoothing)[1][-1] for end in range(3, len(values) + 1)]
    trend = one_sided_hp(values, smoothing)
    np.testing.assert_allclose(trend[2:], refitted, rtol=0, atol=1e-8)
    np.testing.assert_array_equal(trend[:2], values[:2])


def test_one_sided_trend_matches_the_published_credit_trend_of_the_bis(shared):
    published = pd.read_csv(shared / "data" / "bis-credit-gap.csv")
    ours = published.groupby("country")["ratio"].transform(one_sided_hp, 400_000)
    errors = (ours - published["trend"])[published["trend"].notna()].abs()
    assert len(errors) > 100
    assert (errors < 1e-4).all()


@pytest.mark.parametrize("blank", [[30], [0, 1], [1, 2, 3], [2, 40, 41, 42, 59]])
def test_a_missing_month_drops_out_of_the_fit_and_blanks_nothing_else(blank):
    values = walk(60)
    values[blank] = np.nan
    known = np.flatnonzero(~np.isnan(values))

    def by_least_squares(end):
        fit = np.eye(end + 1)[known[known <= end]]
        bends = np.sqrt(10) * np.diff(np.eye(end + 1), 2, axis=0)
        targets = np.r_[values[known[known <= end]], np.zeros(len(bends))]
        return np.linalg.lstsq(np.vstack([fit, bends]), targets)[0][-1]

    trend = one_sided_hp(values, 10)
    np.testing.assert_allclose(trend[known[2:]], [*map(by_least_squares, known[2:])], atol=1e-9)
    assert np.isnan(trend[blank]).all()


def test_a_trend_keeps_the_shape_and_labels_of_its_input():
    table = pd.DataFrame(
        {"a": walk(), "b": walk(seed=2)}, pd.period_range("2001-01", periods=90, freq="M")
    )
    trends = one_sided_hp(table, 14_400)
    pd.testing.assert_series_equal(trends["b"], one_sided_hp(table["b"], 14_400))
    np.testing.assert_array_equal(trends["a"], one_sided_hp(list(table["a"]), 14_400))
    assert one_sided_hp([], 14_400).shape == (0,)
    assert list(one_sided_hp([3], 14_400)) == [3]


@pytest.mark.parametrize(
    ("values", "smoothing"), [([1, 2], 0), ([1, 2], np.nan), ([1, np.inf], 1), (3, 1)]
)
def test_impossible_input_is_refused(values, smoothing):
    with pytest.raises(ValueError, match="must be"):
        one_sided_hp(values, smoothing)
