import numpy as np
import pandas as pd
import pytest
from pandas.testing import assert_frame_equal
from scipy.stats import norm

from bankrisk import CovarOptions, NotEstimableError, covar
from bankrisk.methods.covar.state import known_state
from bankrisk.methods.covar.volatility import volatility
from tests.bankrisk.covar.markets import DAILY, market, stormy

QUICK = CovarOptions(draws=0)
LOADINGS = np.array([0.9, 0.7, 0.4, 0.0])
SHARES = np.array([0.4, 0.3, 0.2, 0.1])
CORRELATION = np.outer(LOADINGS, LOADINGS) + np.diag(1 - LOADINGS**2)
WEEKLY = DAILY * np.sqrt(5)


def fixed(prices, shares):
    return pd.DataFrame([shares] * len(prices), prices.index, prices.columns)


@pytest.fixture(scope="module")
def normal():
    prices = market(150, LOADINGS)
    options = CovarOptions(half_life_days=2000, refit_months=12, draws=100)
    return covar(prices, assets=fixed(prices, SHARES), options=options)


@pytest.fixture(scope="module")
def calm():
    return covar(market())


def test_on_jointly_normal_returns_delta_covar_has_its_closed_form(normal):
    """ΔCoVaR = z ρ σ of the system, and CoVaR = z σ (ρ + √(1 − ρ²))."""
    sigma = np.sqrt(SHARES @ CORRELATION @ SHARES)
    rho, unit = CORRELATION @ SHARES / sigma, WEEKLY * sigma
    found, z = normal.ranking.set_index("bank").sort_index(), norm.ppf(0.05)
    assert found["delta_covar"].to_numpy() == pytest.approx(z * rho * unit, rel=0.04, abs=6e-4)
    assert found["var"].to_numpy() == pytest.approx(z * WEEKLY, rel=0.05)
    conditional = z * unit * (rho + np.sqrt(1 - rho**2))
    assert found["covar"].to_numpy() == pytest.approx(conditional, rel=0.05)
    tail = norm.ppf(0.01) * rho * unit
    assert found["delta_covar_tail"].to_numpy() == pytest.approx(tail, rel=0.06, abs=2e-3)
    assert found["rank"].tolist() == [1, 2, 3, 4]


def test_on_jointly_normal_returns_a_link_is_the_correlation(normal):
    expected = np.where(np.eye(4), np.nan, CORRELATION)
    assert normal.pair_ratio.to_numpy() == pytest.approx(expected, abs=0.06, nan_ok=True)


def test_the_bootstrap_error_of_a_quantile_is_the_textbook_one(normal):
    errors = normal.coefficients.query("equation == 'var'")["std_error"]
    textbook = np.sqrt(0.05 * 0.95 / (149 * 52)) / norm.pdf(norm.ppf(0.05))
    assert errors.mean() == pytest.approx(textbook, rel=0.2)
    gamma = normal.coefficients.query("variable == 'bank_return'").set_index("bank")
    assert gamma.loc["A", "p_value"] < 1e-9
    width = (normal.ranking["upper"] - normal.ranking["lower"]).to_numpy()
    assert (
        normal.ranking["delta_covar"].between(*normal.ranking[["lower", "upper"]].T.values)
    ).all()
    # For the independent bank nearly all the doubt is in γ.
    last = normal.ranking.iloc[-1]
    spread = gamma.loc["D", "std_error"] * abs(last["delta_covar"] / last["gamma"])
    assert width[-1] == pytest.approx(2 * norm.ppf(0.95) * spread, rel=0.15)


def test_the_matrices_put_the_affected_bank_in_the_row():
    prices = stormy(market(10, (0.9, 0.9, 0.9)), "2000", factor=4, banks="C")
    result = covar(prices, options=QUICK)
    assert result.pair_delta_covar.loc["C", "A"] < 2.5 * result.pair_delta_covar.loc["A", "C"] < 0
    assert result.pair_ratio.loc["C", "A"] == pytest.approx(0.81, abs=0.15)


def test_delta_covar_is_measured_from_the_median_week():
    prices = market(30, (0.9, 0.9, 0.9))
    rising = prices.mul(1.002 ** np.arange(len(prices)), axis=0)
    level, drifting = (
        covar(p, options=QUICK).ranking.mean(numeric_only=True) for p in (prices, rising)
    )
    assert drifting["var"] > 0.85 * level["var"]
    assert drifting["delta_covar"] == pytest.approx(level["delta_covar"], rel=0.12)


def test_the_system_return_is_weighted_by_last_weeks_capitalisation_over_banks_in_both_weeks():
    fridays = pd.date_range("2020-01-03", periods=4, freq="W-FRI")
    prices = pd.DataFrame({"A": [100, 110, 99, 100], "B": [10, 9.5, np.nan, 9]}, fridays)
    result = covar(prices, market_cap=prices * [3, 10], options=CovarOptions(stale_days=30))
    expected = [0.75 * 0.1 + 0.25 * -0.05, -0.1, 1 / 99]
    assert result.weekly_system["return"][1:4].tolist() == pytest.approx(expected)


def test_with_no_sizes_the_system_return_is_a_trimmed_mean():
    moves = [[0] * 5, [-0.15, 0.01, 0.02, 0.06, 0.12]]
    prices = 1 + pd.DataFrame(moves, pd.to_datetime(["2020-01-24", "2020-01-31"]), list("ABCDE"))
    assert covar(prices).weekly_system["return"].iloc[-1] == pytest.approx(0.03)


def test_volatility_is_the_capped_and_blended_moving_root_mean_square():
    moves = np.random.default_rng(0).normal(0, 0.02, 60)
    moves[50] = 3.0
    squares, decay = np.minimum(moves**2, 0.25), 0.5 ** (np.arange(60)[::-1] / 15)
    path = [np.average(squares[:n], weights=decay[-n:]) for n in range(10, 61)]
    found = volatility(pd.DataFrame(moves), pd.DataFrame(np.ones(60)), QUICK).iloc[-1, 0]
    assert found == pytest.approx(np.sqrt(5 * (0.9 * path[-1] + 0.1 * np.median(path))))


def test_a_weeks_forecast_knows_nothing_of_that_week(calm):
    # The first week after a refit, where a window one week too long would show.
    shocked = covar(stormy(market(), "2005-07-04", factor=5), options=QUICK).weekly
    early = covar(stormy(market(), "2005-06-27", factor=-9), options=QUICK).weekly
    for weekly, friday in ((shocked, "2005-07-08"), (early, "2005-07-01")):
        before, after = (
            w[w["date"] <= friday].drop(columns="return") for w in (calm.weekly, weekly)
        )
        assert_frame_equal(before, after)


def test_the_first_forecast_waits_for_104_weeks_and_the_next_refit(calm):
    assert calm.weekly["date"].min() == pd.Timestamp("2002-04-05")
    assert calm.system.query("level != 'no_data'")["period"].min() == pd.Period("2003-04")


def test_a_storm_is_severe_and_calm_is_mostly_normal(calm):
    levels = covar(stormy(market(), "2005-10"), options=QUICK).system["level"]
    assert levels.iloc[-2:].tolist() == ["severe", "severe"]
    judged = calm.system.query("level != 'no_data'")["level"]
    assert set(judged) <= {"normal", "guarded"}
    assert (judged == "normal").mean() > 0.9


def test_a_crash_after_the_months_last_friday_is_not_green():
    prices = market().loc[:"2005-08"]
    prices.loc["2005-08-31"] *= 0.91
    assert covar(prices, options=QUICK).system["level"].iloc[-1] in ("elevate", "severe")


def test_a_month_is_judged_against_the_weighted_median_of_earlier_months_only():
    prices = market()
    result = covar(prices, assets=fixed(prices, [5, 1, 1, 1, 1, 1]), options=QUICK)
    now, banks = result.system.iloc[-1], result.banks.tail(6)
    assert now["delta_covar"] == pytest.approx(banks["delta_covar"] @ [5, 1, 1, 1, 1, 1] / 10)
    assert now["usual"] == pytest.approx(result.system["delta_covar"].iloc[:-1].median())
    assert now["ratio"] == pytest.approx(now["delta_covar"] / now["usual"])


def test_a_bank_is_coloured_by_its_own_var():
    result = covar(stormy(market(), "2005-10", banks="F"), options=QUICK)
    levels = result.banks.tail(6).set_index("bank")["level"]
    assert levels["F"] == "severe"
    assert set(levels.drop("F")) <= {"normal", "guarded"}


def test_no_loss_is_more_than_everything():
    swings = np.exp(0.7 * np.random.default_rng(0).normal(size=(22, 1)).cumsum(axis=0))
    prices = market()
    prices.loc["2005-12"] *= swings
    assert covar(prices, options=QUICK).ranking["var_tail"].min() == -1


def test_money_is_delta_covar_times_the_capitalisation_of_the_system():
    prices = market()
    ranking = covar(prices, market_cap=7 * prices, options=QUICK).ranking
    worth = 7 * prices.iloc[-1].sum()
    assert ranking["delta_covar_money"].tolist() == pytest.approx(ranking["delta_covar"] * worth)


def test_banks_are_joined_by_name_and_units_do_not_matter():
    prices = market()
    caps = prices * [1, 2, 3, 4, 5, 6]
    plain = covar(prices, market_cap=caps)
    shuffled = covar(prices[list("CFABED")][::-1] * 1e6, market_cap=caps[list("FEDCBA")] * 1e6)
    for name in ("weekly", "banks", "system", "coefficients", "pair_covar"):
        assert_frame_equal(getattr(plain, name), getattr(shuffled, name), rtol=1e-7)


def test_the_seed_decides_the_intervals_and_the_cores_do_not(calm, monkeypatch):
    monkeypatch.setenv("NUMBA_NUM_THREADS", "1")
    assert_frame_equal(covar(market()).ranking, calm.ranking, check_exact=True)
    other = covar(market(), options=CovarOptions(seed=1)).ranking
    assert other["delta_covar"].equals(calm.ranking["delta_covar"])
    assert not other["lower"].equals(calm.ranking["lower"])


def test_weekly_prices_are_enough():
    result = covar(market(25).resample("W-FRI").last(), options=QUICK)
    assert result.weekly["var"].mean() == pytest.approx(norm.ppf(0.05) * WEEKLY, rel=0.12)
    assert (result.system["level"].iloc[60:] == "normal").mean() > 0.85


def test_weekly_prices_have_their_own_half_life():
    moves = np.r_[np.full(200, 0.01), np.full(8, 0.03)]
    spans = pd.DataFrame(np.full(208, 5.0))
    found = volatility(pd.DataFrame(moves), spans, CovarOptions(median_weight=0)).iloc[-1, 0]
    assert found**2 == pytest.approx((0.01**2 + 0.03**2) / 2)


def test_a_change_in_a_state_variable_is_over_a_week_or_over_its_own_slower_step():
    daily = pd.Series(np.arange(100.0, 160), pd.date_range("2020-01-01", periods=60))
    monthly = pd.Series([4, 5, 9], pd.date_range("2019-12-31", periods=3, freq="ME"))
    state = pd.DataFrame({"index": daily, "rate": monthly})
    found = known_state(
        state, {"index": "growth", "rate": "change"}, pd.to_datetime(["2020-02-14"])
    )
    assert found.iloc[0].tolist() == pytest.approx([1, 144 / 137 - 1, 1])


def test_a_state_variable_that_foretells_returns_gets_its_coefficient():
    weekly = market(30).resample("W-FRI").last()[:-1]
    signal = pd.Series(np.random.default_rng(1).normal(size=len(weekly)), weekly.index)
    prices = weekly.mul((1 + 0.01 * signal.shift(fill_value=0)).cumprod(), axis=0)
    state = pd.DataFrame({"signal": signal, "flat": 2.0})
    options = CovarOptions(state_variables={"signal": "level", "flat": "level"}, draws=0)
    found = covar(prices, state=state, options=options).coefficients.query("equation == 'var'")
    means = found.groupby("variable")["coefficient"].mean()
    assert means["signal"] == pytest.approx(0.01 / np.hypot(WEEKLY, 0.01), rel=0.25)
    assert np.isnan(means["flat"])


def test_a_stale_state_variable_gives_no_data():
    state = pd.DataFrame(
        {"rate": np.sin(np.arange(68))}, pd.period_range("2000-01", "2005-08", freq="M")
    )
    options = CovarOptions(state_variables={"rate": "change"}, draws=0)
    result = covar(market(), state=state, options=options)
    assert (result.system["level"].iloc[-4:] == "no_data").tolist() == [False, True, True, True]
    assert set(result.banks["status"].tail(6)) == {"no_state"}


@pytest.mark.parametrize(
    ("call", "error", "words"),
    [
        (lambda p: covar(p * 0), NotEstimableError, "no positive price"),
        (lambda p: covar(p.reset_index(drop=True)), ValueError, "needs a date"),
        (lambda p: covar(pd.concat([p, p.tail(1)])), ValueError, "2000-12-29.* twice"),
        (
            lambda p: covar(p, options=CovarOptions(state_variables={"vix": "level"})),
            ValueError,
            "vix",
        ),
        (lambda p: CovarOptions(quantile=0.005), ValueError, "tail_quantile must not be above"),
        (lambda p: CovarOptions(thresholds=(2, 1.5, 3)), ValueError, "must rise"),
    ],
)
def test_bad_input_is_named(call, error, words):
    with pytest.raises(error, match=words):
        call(market(1))
