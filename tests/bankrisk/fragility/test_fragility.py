import numpy as np
import pandas as pd
import pytest
from scipy import stats

from bankrisk import FragilityOptions, NotEstimableError, fragility

MONTH = pd.PeriodIndex(["2024-06"], freq="M")


def one_return(**items):
    """Each item as a list, a figure for each bank. Assets are 100."""
    count = len(next(iter(items.values())))
    banks = [f"B{n}" for n in range(count)]
    items = {"total_assets": [100] * count} | items
    return {name: pd.DataFrame([row], MONTH, banks, dtype=float) for name, row in items.items()}


def judged(**items):
    return fragility(one_return(**items)).months.set_index("bank")


def test_points_are_robust_distances_from_the_median_as_scipy_has_them():
    equity = np.random.default_rng(1).lognormal(2.3, 0.7, 41)
    weakness = -np.log(equity / 100)
    spread = stats.median_abs_deviation(weakness, scale="normal")
    assert spread > 0.35
    expected = np.clip((weakness - np.median(weakness)) / spread, 0, 3)
    found = judged(equity=equity)
    assert found["capital_points"].to_numpy() == pytest.approx(
        np.where(equity < 2, 3, expected), abs=0.051
    )
    assert found["capital_median"].to_numpy() == pytest.approx(np.median(equity) / 100)


def test_a_case_worked_on_paper():
    # Alike peers leave the least spread, 0.35. Half their equity is ln 2 / 0.35 = 2.0 points, and
    # 15/95 against 27/90 of liquidity is ln 1.9 / 0.35 = 1.8.
    bank = judged(equity=[5] + [10] * 9, liquid_assets=[15] + [27] * 9).loc["B0"]
    assert list(bank[["capital_points", "liquidity_points", "score"]]) == [2.0, 1.8, 3.8]
    assert (bank["level"], bank["rule"]) == ("elevate", "weakest")


def test_a_rank_alone_is_never_a_level():
    assert set(judged(equity=np.linspace(9, 11, 40))["level"]) == {"normal"}


def test_a_system_that_weakens_together_is_not_normal():
    found = fragility(one_return(equity=np.linspace(1, 1.5, 20)))
    assert "normal" not in set(found.months["level"])
    assert found.system["level"].iloc[0] == "elevate"


def test_a_lone_bank_is_judged_by_the_floors():
    assert [judged(equity=[x])["level"].iloc[0] for x in (3, 1.9, -4)] == [
        "normal",
        "elevate",
        "elevate",
    ]


def test_few_banks_are_elevate_on_points_unless_they_have_many():
    equity = [3.0, 3.1, 3.2, 3.3] + [10] * 16
    liquid = [20, 20, 20, 20] + [20] * 16
    found = judged(
        equity=np.array(equity) + np.array([0, 0.5, 0.6, 0.7] + [0] * 16), liquid_assets=liquid
    )
    assert list(found["level"][:4]) == ["elevate", "guarded", "guarded", "normal"]
    found = judged(equity=equity, liquid_assets=[3] * 4 + [20] * 16)
    assert list(found["level"][:4]) == ["elevate"] * 4


def test_unbooked_bond_losses_come_off_equity():
    bonds = {"htm_securities_cost": [40], "htm_securities_fair_value": [33]}
    assert judged(equity=[8], **bonds)["capital"].iloc[0] == pytest.approx(0.01)


def test_large_banks_are_not_weak_for_holding_less_capital_than_small_ones():
    assets = np.array([10_000] * 6 + [100] * 54)
    found = judged(total_assets=assets, equity=assets * ([0.06] * 6 + [0.2] * 54))
    assert set(found["level"]) == {"normal"}


def prices(path, market=(100, 100, 100)):
    months = pd.period_range(end=MONTH[0], periods=len(path), freq="M")
    return pd.DataFrame({"A": path} | {f"P{n}": market for n in range(6)}, months, dtype=float)


@pytest.mark.parametrize(
    ("path", "market", "jump", "level"),
    [
        ((100, 75, 55), (100, 100, 100), False, "elevate"),
        ((100, 75, 55), (100, 75, 55), False, "normal"),
        ((100, 100, 100), (100, 150, 200), False, "normal"),
        ((100, 100, 50), (100, 100, 100), False, "severe"),
        ((100, 100, 50), (100, 100, 100), True, "elevate"),
        ((100, 70, 35), (100, 100, 100), True, "severe"),
    ],
)
def test_a_share_is_judged_on_its_own_fall_beyond_its_peers(path, market, jump, level):
    quoted = prices(path, market)
    found = fragility({}, prices=quoted, jumps=quoted.notna() & jump).months
    assert found[found["bank"] == "A"]["level"].iloc[-1] == level


def test_a_crashed_share_that_stops_trading_stays_severe_beside_a_sound_return():
    quoted = prices((100, 10, np.nan))
    items = {"total_assets": quoted.fillna(0) * 0 + 100, "equity": quoted.fillna(0) * 0 + 10}
    found = fragility(items, prices=quoted).months.query("bank == 'A'")
    assert list(found["level"]) == ["normal", "severe", "severe"]


def test_a_return_stands_only_while_none_is_due():
    months = pd.period_range("2024-06", periods=4, freq="M")
    items = {name: rows.reindex(months) for name, rows in one_return(equity=[1]).items()}
    not_due = pd.DataFrame({"B0": [False, True, True, False]}, months)
    assert list(fragility(items, not_due=not_due).system["level"]) == ["elevate"] * 3 + ["no_data"]


def test_data_that_allow_no_sign_are_refused():
    with pytest.raises(NotEstimableError):
        fragility(one_return(deposits=[1, 2]))
    with pytest.raises(ValueError, match="equty"):
        fragility(one_return(equty=[1]))
    with pytest.raises(ValueError, match="elevate_share"):
        FragilityOptions(elevate_share=0.5)
