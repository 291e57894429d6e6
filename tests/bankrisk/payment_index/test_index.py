import numpy as np
import pandas as pd
import pytest
from scipy import stats

from bankrisk import NotEstimableError, PaymentIndexOptions, payment_index

AMOUNTS = ["outgoing", "balance", "placements", "queue"]
USUAL = {
    "outgoing": 100,
    "balance": 80,
    "placements": 120,
    "queue": 5,
    "interbank_count": 60,
    "interconnectedness": 0.1,
    "overnight_rate": 5,
    "policy_rate": 5,
}


def noise(index, seed=1):
    draws = np.random.default_rng(seed).normal(1, 0.05, (len(index), len(USUAL)))
    return pd.DataFrame(draws * list(USUAL.values()), index, list(USUAL))


def months(count=48, seed=1):
    return noise(pd.period_range("2010-01", periods=count, freq="M"), seed)


def by_the_formulas(figures, base):
    """Equations 2 and 4, written out."""

    def indicators(x):
        turnover = x.outgoing / (x.balance + x.placements)
        spread = x.overnight_rate - x.policy_rate
        columns = [-x.placements, turnover, x.queue, -x.interbank_count, spread]
        return np.column_stack([*columns, x.interconnectedness])

    low, high = indicators(base).min(axis=0), indicators(base).max(axis=0)
    return (indicators(figures) - low) / (high - low) @ [0.2, 0.2, 0.2, 0.15, 0.15, 0.1]


def test_three_months_worked_on_paper():
    figures = pd.DataFrame(
        {
            "placements": [100, 0, 75],  # scaled 0.25
            "balance": [100, 100, 125],
            "outgoing": [100, 150, 200],  # turnover 0.5, 1.5, 1: scaled 0.5
            "queue": [0, 8, 6],  # 0.75
            "interbank_count": [50, 10, 18],  # 0.8
            "overnight_rate": [5, 8, 6.2],
            "policy_rate": [5, 6, 5],  # spread 0, 2, 1.2: scaled 0.6
            "interconnectedness": [0.1, 0.3, 0.1],  # 0
        },
        pd.period_range("2020-01", periods=3, freq="M"),
    )
    options = PaymentIndexOptions(base=("2020-01", "2020-03"))
    last = payment_index(figures, options=options).monthly.iloc[-1]
    assert last.iloc[:4].tolist() == pytest.approx([0.5, 0.7, 0, 0.51])
    assert last["level"] == "elevate"
    easing = PaymentIndexOptions(base=options.base, links_raise_pressure=False)
    assert payment_index(figures, options=easing).monthly["index"].iloc[-1] == pytest.approx(0.61)


def test_with_no_base_a_month_is_judged_on_its_past_put_on_its_own_scale():
    figures = months()
    result = payment_index(figures).monthly
    for last in range(24, 48):
        index = by_the_formulas(figures[: last + 1], figures[: last + 1])
        sigma = stats.median_abs_deviation(index[:-1], scale="normal")
        score = (index[-1] - np.median(index[:-1])) / sigma
        month = result.iloc[last]
        assert (month["index"], month["score"]) == pytest.approx((index[-1], score))
        assert month["severe_from"] == pytest.approx(np.median(index[:-1]) + 3.5 * sigma)
    assert set(result["level"][:24]) == {"no_data"}
    assert set(result["reason"][:24]) == {"short"}


def test_calm_noise_is_seldom_elevated_and_a_squeeze_is_severe():
    figures = months(240)
    figures.iloc[-1] *= [1.2, 1, 0.7, 1.5, 0.8, 1, 1.1, 1]
    levels = payment_index(figures).monthly["level"]
    assert levels[24:-1].isin(["elevate", "severe"]).mean() < 0.03
    assert levels.iloc[-1] == "severe"


def test_a_value_beyond_a_fixed_base_is_flagged_and_not_clipped():
    figures = months()
    figures.loc["2013-12", "queue"] = 50
    result = payment_index(
        figures, options=PaymentIndexOptions(base=("2010-01", "2012-12"))
    ).monthly
    assert result["index"][35:].tolist() == pytest.approx(
        by_the_formulas(figures[35:], figures[:36])
    )
    assert result["index"].iloc[-1] > 1
    assert result["beyond_base"].iloc[-1]
    assert result["rule"].tolist() == ["past"] * 35 + ["fixed"] * 13


def test_the_paper_form_scales_every_month_on_2005_to_2015():
    figures = months(96)
    result = payment_index(figures, options=PaymentIndexOptions(method="paper"))
    assert result.base == ("2010-01", "2015-12")
    assert result.monthly["index"].tolist() == pytest.approx(by_the_formulas(figures, figures[:72]))


@pytest.mark.parametrize("base", [None, ("2010-01", "2012-10")])
def test_later_data_leaves_earlier_months_alone(base):
    figures, options = months(60), PaymentIndexOptions(base=base)
    figures = figures.mask(np.random.default_rng(2).random(figures.shape) < 0.05)
    figures.loc[:"2011-06", "queue"] = np.nan
    whole = payment_index(figures, options=options)
    for count in (10, 27, 34, 45):
        cut = payment_index(figures[:count], options=options)
        pd.testing.assert_frame_equal(cut.monthly, whole.monthly[:count], check_dtype=False)
        assert cut.supporting["earlier_index"].equals(whole.supporting["earlier_index"][:count])


def test_the_unit_of_amounts_changes_nothing():
    figures = months()
    larger = figures.assign(**{name: figures[name] * 1e6 for name in AMOUNTS})
    pd.testing.assert_frame_equal(payment_index(larger).monthly, payment_index(figures).monthly)


def test_contributions_add_up_to_the_index_whatever_is_missing():
    figures = months()
    figures.loc["2013-11", "queue"] = figures.loc["2013-12", "interconnectedness"] = np.nan
    result = payment_index(figures)
    for trace in (result.parts, result.indicators):
        sums = trace["contribution"].groupby("period").sum()
        assert sums[24:].tolist() == pytest.approx(result.monthly["index"][24:].tolist())
    assert result.monthly["provisional"][-2:].tolist() == [False, True]


@pytest.mark.parametrize(
    ("figures", "options", "reason"),
    [
        (months().drop(columns=AMOUNTS), {}, "few_parts"),
        (months() * 0 + 0.1, {}, "constant"),
        (months(), {"base": ("2001-01", "2004-12")}, "base"),
        (months().mask(np.arange(48)[:, None] + np.zeros(8) == 47), {}, "no_figures"),
    ],
)
def test_a_month_that_cannot_be_judged_says_why(figures, options, reason):
    last = payment_index(figures, options=PaymentIndexOptions(**options)).monthly.iloc[-1]
    assert (last["level"], last["reason"]) == ("no_data", reason)


def test_a_newly_reported_indicator_does_not_turn_the_index_grey():
    figures = months(72)
    figures.loc[:"2012-12", "queue"] = np.nan
    result = payment_index(figures)
    assert "no_data" not in set(result.monthly["level"][24:])
    assert result.indicators.xs("queue", level="indicator")["weight"].iloc[-1] == pytest.approx(0.2)


def test_a_queue_that_was_nearly_always_empty_can_still_be_unusual():
    figures = months()[["queue"]] * 0
    figures.iloc[[5, -1]] = [[1], [9]]
    assert payment_index(figures).monthly["level"].iloc[-1] == "severe"


def test_days_become_monthly_means_and_the_worst_is_named():
    days = noise(pd.bdate_range("2010-01-01", "2012-12-31"))
    days.loc["2012-12-12", "queue"] *= 3
    result = payment_index(days)
    last = result.monthly.iloc[-1]
    assert last["worst_day"] == pd.Timestamp("2012-12-12")
    assert result.daily.loc["2012-12", "index"].mean() == pytest.approx(last["index"])
    queue = result.indicators.loc[(pd.Period("2012-12"), "queue"), "value"]
    assert queue == pytest.approx(days.loc["2012-12", "queue"].mean())


def test_monthly_balances_serve_every_day_of_their_month_and_no_other():
    days = pd.DataFrame({"outgoing": 10.0}, pd.date_range("2020-01-01", "2020-02-29"))
    days.loc["2020-01-31", ["balance", "placements"]] = 15, 5
    turnover = payment_index(days).daily["turnover"]
    assert set(turnover["2020-01"]) == {0.5}
    assert turnover["2020-02"].isna().all()


def test_the_earlier_index_weights_z_scores():
    figures = months()[["queue", "interbank_count", "interconnectedness"]]
    scores = stats.zscore(figures, ddof=1) @ np.array([0.4, -0.3, 0.3])
    beside = payment_index(figures, options=PaymentIndexOptions(method="paper")).supporting
    assert beside["earlier_index"].tolist() == pytest.approx(list(scores))
    raised = beside["earlier_level"] != "normal"
    assert raised.tolist() == list(np.round(scores, 2) >= 0.64)


def test_downtime_throughput_and_unsettled_payments_worked_on_paper():
    days = pd.DataFrame(
        {
            "outgoing": [100, 300, 50],
            "early_outgoing": [50, 70, None],
            "late_outgoing": [10, 190, None],
            "unsettled": [0, 8, None],
            "rtgs_downtime": [0.5, 3.5, None],
            "clearing_downtime": [0, 1, 9],
        },
        pd.to_datetime(["2020-01-02", "2020-01-03", "2020-02-03"]),
    )
    beside = payment_index(days).supporting
    first = beside.iloc[0]
    names = ["early_share", "middle_share", "late_share", "unsettled_share", "unsettled_days"]
    assert first[names].tolist() == pytest.approx([0.3, 0.2, 0.5, 0.02, 1])
    assert (first["operational_index"], first["operational_day"].day) == (pytest.approx(3), 3)
    # Clearing alone says nothing of the RTGS.
    assert beside["operational_level"].tolist() == ["elevate", "no_data"]


@pytest.mark.parametrize(
    "options",
    [
        {"weights": (0.5, 0.3, 0.1)},
        {"thresholds": (0.5, 0.4, 0.6)},
        {"base": ("2015-01", "2005-01")},
        {"method": "other"},
    ],
)
def test_options_that_make_no_sense_are_refused(options):
    with pytest.raises(ValueError, match=next(iter(options))):
        PaymentIndexOptions(**options)


def test_figures_that_cannot_be_used_are_refused():
    with pytest.raises(NotEstimableError, match="infinite"):
        payment_index(months().assign(queue=np.inf))
    with pytest.raises(NotEstimableError, match="a column among"):
        payment_index(months().add_prefix("x"))
    with pytest.raises(ValueError, match="date of its own"):
        payment_index(pd.concat([months(), months()]))


def test_a_policy_rate_that_is_no_longer_reported_gives_no_spread():
    figures = months(3)
    figures.loc["2010-03", "policy_rate"] = np.nan
    assert payment_index(figures).daily["spread"].notna().tolist() == [True, True, False]


def test_short_outages_are_counted_though_none_raises_the_operational_level():
    days = pd.DataFrame(
        {"rtgs_downtime": [0.5, 0, 0.5, 0, 0], "clearing_downtime": [1, 0, 0, 1, 0], "outgoing": 9},
        pd.to_datetime(["2020-01-02", "2020-01-03", "2020-01-06", "2020-01-07", "2020-02-03"]),
    )
    beside = payment_index(days).supporting
    assert beside["outage_days"].tolist() == [3, 0]
    assert set(beside["operational_level"]) == {"normal"}
