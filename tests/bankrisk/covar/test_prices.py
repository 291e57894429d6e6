import numpy as np
import pandas as pd
import pytest
from pandas.testing import assert_frame_equal

from bankrisk import CovarOptions, covar
from tests.bankrisk.covar.markets import market, moved, stormy

QUICK = CovarOptions(draws=0)
PRICES = market()
# Bank A is half of the system.
SHARES = np.array([10, 2, 2, 2, 2, 2]) / PRICES.iloc[-1]
CAPS = PRICES * SHARES


def run(prices, caps=None):
    return covar(prices, market_cap=prices * SHARES if caps is None else caps, options=QUICK)


def status(result, bank):
    return result.banks.query("bank == @bank").set_index("period")["status"]


@pytest.fixture(scope="module")
def clean():
    return run(PRICES)


@pytest.mark.parametrize(
    ("prices", "caps"),
    [
        (moved(PRICES, "A", "2005-11-15", 0.2), CAPS),
        (moved(PRICES, "A", "2005-11-15", 10), CAPS),
        (PRICES, moved(CAPS, "A", "2005-11-15", 1.6)),
        (moved(PRICES, "A", "2005-11-15", 0.8), moved(CAPS, "A", "2005-11-15", 1.5)),
    ],
    ids=["split", "reverse split", "new shares", "rights issue at a discount"],
)
def test_a_change_in_the_number_of_shares_is_not_a_return(clean, prices, caps):
    result = run(prices, caps)
    assert result.weekly["return"].tolist() == pytest.approx(clean.weekly["return"], abs=0.02)
    assert result.price_events[["bank", "kind"]].to_numpy().tolist() == [["A", "share_change"]]
    assert result.banks["level"].equals(clean.banks["level"])


@pytest.mark.parametrize(("factor", "counted"), [(0.83, -0.17), (0.5, 0)])
def test_an_unchanged_capitalisation_hides_a_split_but_not_a_fall(factor, counted):
    days = pd.bdate_range("2020-01-20", "2020-01-31")
    path = [100, 101] * 4 + [100]
    prices = pd.DataFrame({"A": [*path, 100 * factor]}, days)
    result = covar(prices, market_cap=pd.DataFrame({"A": [*path, 100]}, days))
    assert result.weekly_system["return"].iloc[-1] == pytest.approx(counted)


def lesser_jumps():
    prices = PRICES.copy()
    prices.loc[prices.loc["2005-10":].index[2::6], "A"] *= 1.17
    return prices


@pytest.mark.parametrize(
    "prices",
    [
        moved(PRICES, "A", "2005-10-12", 2, "2005-10-12"),
        moved(PRICES, "A", "2005-10-12", 0.001, "2005-10-14"),
        lesser_jumps(),
    ],
    ids=["one day", "three days", "many small"],
)
def test_prices_that_jump_and_snap_back_are_left_out_and_do_not_colour_the_system(prices):
    result = run(prices)
    assert status(result, "A").iloc[-4:].tolist() == ["estimated"] + ["false_jumps"] * 3
    assert result.system["level"].iloc[-3:].tolist() == ["normal"] * 3
    assert result.banks.query("bank == 'A'")["level"].iloc[-1] == "no_data"
    assert "A" not in result.ranking["bank"].tolist()


@pytest.mark.parametrize("noise", [0.04, 0.1, 0.2, 0.5])
@pytest.mark.parametrize("seed", [1, 2])
def test_noise_in_the_largest_banks_prices_does_not_colour_the_system(noise, seed):
    errors = np.random.default_rng(seed).normal(0, noise, len(PRICES["2005-09":"2005-10"]))
    result = run(moved(PRICES, "A", "2005-09", np.exp(errors), "2005-10"))
    assert set(result.system["level"].iloc[-4:]) == {"normal"}
    assert result.banks.query("bank == 'A'")["level"].iloc[-3] in ("severe", "no_data")


def test_the_steady_collapse_of_the_largest_bank_does_colour_the_system():
    slide = 0.94 ** np.arange(len(PRICES["2005-12":]))
    assert run(moved(PRICES, "A", "2005-12", slide)).system["level"].iloc[-1] == "severe"


def test_the_fall_after_a_suspension_is_the_banks_and_not_that_days_market():
    fall = 0.82 * PRICES.loc["2005-11-09", "A"] / PRICES.loc["2005-12-28", "A"]
    prices = moved(PRICES, "A", "2005-12-28", fall)
    prices.loc["2005-11-10":"2005-12-27", "A"] = np.nan
    options = CovarOptions(draws=0, erratic_ratio=99)
    assert (
        covar(prices, market_cap=prices * SHARES, options=options).system["level"].iloc[-1]
        == "normal"
    )


def test_a_storm_is_seen_while_the_largest_bank_is_suspended():
    prices = stormy(PRICES, "2005-12-05", "2005-12-23", factor=5, banks=list("BCDEF"))
    prices.loc["2005-12-05":"2005-12-23", "A"] = np.nan
    result = run(prices, prices * SHARES * [9, 1, 1, 1, 1, 1])
    assert result.system["level"].iloc[-1] in ("elevate", "severe")


def test_a_share_returns_unharmed_once_its_false_jump_is_old(clean):
    result = run(moved(PRICES, "A", "2005-03-09", 3, "2005-03-09"))
    assert status(result, "A")["2005-08":"2005-09"].tolist() == ["false_jumps", "estimated"]
    found, expected = (r.banks.query("bank == 'A'")["var"].iloc[-4] for r in (result, clean))
    assert found == pytest.approx(expected, rel=0.1)


def test_a_jump_is_not_called_false_before_it_has_snapped_back():
    prices = moved(PRICES, "A", "2005-08-31", 0.5, "2005-08-31")
    whole, cut = run(prices), run(prices.loc[:"2005-08"])
    assert status(whole, "A")["2005-08":"2005-09"].tolist() == ["estimated", "false_jumps"]
    assert_frame_equal(cut.banks, whole.banks.head(len(cut.banks)))
    assert_frame_equal(cut.system, whole.system.head(len(cut.system)))


@pytest.mark.parametrize("factor", [0.5, 10])
def test_a_jump_that_no_other_bank_shares_colours_that_bank_alone(clean, factor):
    assets = CAPS.iloc[::20]
    result = covar(moved(PRICES, "A", "2005-08-10", factor), assets=assets, options=QUICK)
    assert result.price_events["kind"].tolist() == ["lone_jump"]
    assert result.banks.query("bank == 'A'")["level"].iloc[-5] == "severe"
    assert set(result.system["level"].iloc[-5:]) == {"normal"}
    gamma, expected = (r.ranking.set_index("bank")["gamma"]["A"] for r in (result, clean))
    assert gamma == pytest.approx(expected, rel=0.15)


@pytest.mark.parametrize("banks", [list("ABCDEF"), ["A", "B"]])
def test_a_crash_that_banks_share_is_real_even_if_it_rebounds(banks):
    result = run(moved(PRICES, banks, "2005-12-13", 0.7, "2005-12-14"))
    assert result.price_events.empty
    assert result.system["level"].iloc[-1] == "severe"


def test_shares_that_did_not_trade_do_not_make_a_crash_lone():
    prices = moved(moved(PRICES, "A", "2005-12-13", 0.7), "B", "2005-12-13", 0.9)
    prices.loc["2005-12-13", list("CDEF")] = prices.loc["2005-12-12", list("CDEF")]
    assert run(prices).system["level"].iloc[-1] == "severe"


def test_the_only_listed_bank_is_the_system():
    result = covar(moved(PRICES, "A", "2005-12-13", 0.6)[["A"]], options=QUICK)
    assert result.system["level"].iloc[-1] == "severe"


@pytest.mark.parametrize(
    "path", [[0.3, 1.4, 0.72], [0.7, 0.85, 1.18, 1.42]], ids=["bounce", "swings"]
)
def test_the_swings_of_a_failing_bank_are_not_called_false(path):
    prices = PRICES
    for day, factor in zip(pd.bdate_range("2005-12-12", periods=len(path)), path, strict=True):
        prices = moved(prices, "B", day, factor)
    assert run(prices).banks.query("bank == 'B'")["level"].iloc[-1] == "severe"


def test_a_barely_traded_share_is_not_estimable_while_that_lasts():
    prices = PRICES.copy()
    thin = prices.loc["2004-01":"2004-12", "B"]
    prices.loc[thin.index, "B"] = thin.iloc[::5].reindex(thin.index).ffill()
    found = status(run(prices), "B")
    assert set(found["2004-03":"2004-12"]) == {"thin"}
    assert set(found["2005-02":]) == {"estimated"}


@pytest.mark.parametrize("silence", [np.nan, 0.0, PRICES.loc["2005-10-05", "B"]])
def test_a_share_that_stops_is_never_green(silence):
    prices = PRICES.copy()
    prices.loc["2005-10-06":, "B"] = silence
    result = run(prices)
    assert status(result, "B").iloc[-3:].tolist() == ["stopped", "no_price", "no_price"]
    assert set(result.banks.query("bank == 'B'")["level"].iloc[-3:]) == {"no_data"}
    assert set(result.system["level"].iloc[-3:]) == {"normal"}


def test_a_share_that_collapses_and_then_stops_shows_its_collapse():
    prices = moved(PRICES, "B", "2005-12-09", 0.1)
    prices.loc["2005-12-12":, "B"] = np.nan
    last = run(prices).banks.query("bank == 'B'").iloc[-1]
    assert (last["status"], last["level"]) == ("stopped", "severe")


def test_a_stray_price_on_a_holiday_is_not_the_systems_move():
    prices = moved(PRICES, "F", "2005-12-26", 0.82)
    prices.loc["2005-12-26", list("ABCDE")] = np.nan
    assert run(prices).system["level"].iloc[-1] == "normal"


def test_a_constant_price_and_a_new_listing_are_not_estimable():
    prices = PRICES.assign(G=50.0, H=PRICES["A"]["2005":])
    last = covar(prices, options=QUICK).banks.tail(2)
    assert last[["status", "level"]].to_numpy().tolist() == [
        ["no_price", "no_data"],
        ["short", "no_data"],
    ]


def test_capitalisation_stands_in_for_a_missing_price(clean):
    assert_frame_equal(run(PRICES.drop(columns="C"), CAPS).weekly, clean.weekly, rtol=1e-8)
