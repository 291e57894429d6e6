import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from bankrisk import StressScenario
from bankrisk.levels import RANKS
from bankrisk.methods.stress_test.bonds import present_value
from tests.bankrisk.stress_test.panels import one_month

INSTRUMENTS = {
    "cash": {"side": "counterbalancing", "haircut": 0},
    "bonds": {"side": "counterbalancing", "haircut": 20, "duration": 5, "bucket": "1m"},
    "claims": {"side": "inflow", "haircut": 25, "bucket": "3m"},
    "current": {"side": "outflow", "run_off": 10},
    "term": {"side": "outflow", "run_off": 50, "bucket": "3m"},
}
HOLDINGS = {
    ("A", "cash", "IDR"): 100,
    ("A", "bonds", "IDR"): 500,
    ("A", "claims", "IDR"): 80,
    ("A", "current", "IDR"): 1000,
    ("A", "cash", "USD"): 10,
    ("A", "current", "USD"): 200,
    ("B", "cash", "IDR"): 5,
    ("B", "bonds", "IDR"): 100,
    ("B", "current", "IDR"): 500,
    ("B", "term", "IDR"): 160,
    ("B", "cash", "USD"): 300,
    ("B", "current", "USD"): 100,
}
# A rise of 200 basis points leaves bonds at 0.8 × 0.9 = 0.72, and claims bring 0.75. Of current
# accounts 0.02, 0.1, 0.271, 0.468559 and 0.717570 have gone; of term deposits 0, 0, 7/8, 63/64
# and 4095/4096.
ON_PAPER = [
    ("A", "IDR", "1d", 100, 0, 20, 80, 0),
    ("A", "IDR", "1m", 460, 0, 100, 360, 0),
    ("A", "IDR", "3m", 460, 60, 271, 249, 0),
    ("A", "IDR", "6m", 460, 60, 468.559, 51.441, 0),
    ("A", "IDR", "12m", 460, 60, 717.570, -197.570, 197.570),
    ("A", "USD", "1d", 10, 0, 4, 6, 0),
    ("A", "USD", "1m", 10, 0, 20, -10, 10),
    ("A", "USD", "3m", 10, 0, 54.2, -44.2, 44.2),
    ("A", "USD", "6m", 10, 0, 93.712, -83.712, 83.712),
    ("A", "USD", "12m", 10, 0, 143.514, -133.514, 133.514),
    ("B", "IDR", "1d", 5, 0, 10, -5, 5),
    ("B", "IDR", "1m", 77, 0, 50, 27, 0),
    ("B", "IDR", "3m", 77, 0, 275.5, -198.5, 198.5),
    ("B", "IDR", "6m", 77, 0, 391.780, -314.780, 314.780),
    ("B", "IDR", "12m", 77, 0, 518.746, -441.746, 441.746),
    ("B", "USD", "1d", 300, 0, 2, 298, 0),
    ("B", "USD", "1m", 300, 0, 10, 290, 0),
    ("B", "USD", "3m", 300, 0, 27.1, 272.9, 0),
    ("B", "USD", "6m", 300, 0, 46.856, 253.144, 0),
    ("B", "USD", "12m", 300, 0, 71.757, 228.243, 0),
]


@pytest.fixture(scope="module")
def worked():
    return one_month(HOLDINGS, INSTRUMENTS, scenario={"yield_shock": 200})


def test_a_ladder_worked_on_paper_matches_in_every_cell(worked):
    ladder = worked.ladder.drop(columns="scenario")
    expected = pd.DataFrame(ON_PAPER, columns=ladder.columns)
    pd.testing.assert_frame_equal(ladder, expected, check_dtype=False, atol=6e-4, rtol=0)


def test_a_surplus_in_one_currency_never_hides_a_shortfall_in_the_other(worked):
    assert worked.ladder.query("bank == 'A' and bucket == '1m'")["net"].sum() > 0
    assert worked.cover.iloc[-1].to_dict() == pytest.approx({"A": 0.5, "B": 1.54})
    # B has 5 in cash for the 10 that leave on the first day.
    assert worked.levels.iloc[-1].to_dict() == {"A": "severe", "B": "severe"}
    assert list(worked.banks.query("binding")["currency"]) == ["USD", "IDR"]
    assert worked.scenarios["shortfall"].item() == pytest.approx(10 + 5)


def test_survival_ends_where_the_net_first_reaches_zero(worked):
    assert list(worked.banks["first_short"]) == ["12m", "1m", "1d", ""]
    days = [182.5 * (1 + 51.441 / 249.011), 1 + (365 / 12 - 1) * 6 / 16, 0.5, np.nan]
    np.testing.assert_allclose(worked.banks["survival_days"], days, rtol=1e-5)


def test_a_banks_flows_add_up_to_its_cover(worked):
    flows = worked.bank_rates.query("bank == 'B' and currency == 'IDR'").groupby("side")["flow"]
    assert flows.sum().to_dict() == pytest.approx({"counterbalancing": 77, "outflow": 50})


def bond_value(bond, basis_points, **options):
    instruments = INSTRUMENTS | {"bonds": {"side": "counterbalancing", "haircut": 0, **bond}}
    holdings = {("A", "bonds", "IDR"): 94.213, ("A", "current", "IDR"): 1}
    result = one_month(holdings, instruments, scenario={"yield_shock": basis_points}, **options)
    return result.ladder["counterbalancing"].iloc[1]


def test_both_bond_methods_match_the_textbook_three_year_bond():
    # A 10% coupon paid half-yearly, yielding 12.3673%: price 94.213, modified duration 2.499, and
    # 93.978 after ten basis points (the duration example of Hull's Options, Futures, and Other
    # Derivatives).
    assert present_value(10, 3, 12.3673, 2) == pytest.approx(94.213, abs=5e-4)
    assert present_value(10, 3, 12.4673, 2) == pytest.approx(93.978, abs=5e-4)
    assert 94.213 - bond_value({"duration": 2.499}, 100) == pytest.approx(2.35, abs=5e-3)
    discount = 1.0668365**-6
    annuity_and_face = 5 * (1 - discount) / 0.0668365 + 100 * discount
    by_value = bond_value({"coupon": 10, "maturity": 3, "yield": 12.3673, "duration": 9}, 100)
    assert by_value == pytest.approx(annuity_and_face, abs=1e-3)


def test_a_bond_with_no_yield_stands_at_par():
    after = bond_value({"coupon": 10, "maturity": 2}, 200, coupons_per_year=1)
    assert after == pytest.approx(94.213 * (10 / 1.12 + 110 / 1.12**2) / 100)


def test_a_bond_cannot_lose_more_than_its_value():
    assert bond_value({"duration": 30}, 1000) == 0


def test_an_inflow_with_a_run_off_falls_due_month_by_month():
    instruments = INSTRUMENTS | {"loans": {"side": "inflow", "run_off": 10, "haircut": 50}}
    result = one_month({("A", "loans", "IDR"): 1000, ("A", "current", "IDR"): 1}, instruments)
    np.testing.assert_allclose(result.ladder["inflow"][:3], [0, 50, 135.5])


def test_negative_amounts_never_flatter_a_bank():
    holdings = {
        ("A", "cash", "IDR"): 100,
        ("A", "bonds", "IDR"): -50,
        ("A", "current", "IDR"): 1000,
        ("A", "term", "IDR"): -400,
    }
    row = one_month(holdings, INSTRUMENTS).ladder.iloc[2]
    assert (row["counterbalancing"], row["outflow"]) == pytest.approx((50, 271))


def test_the_basel_yardstick_takes_published_rates_over_the_catalogues():
    instruments = INSTRUMENTS | {
        "current": {"side": "outflow", "run_off": 10, "lcr": 40},
        "other": {"side": "outflow"},
    }
    holdings = {("A", "bonds", "X"): 100, ("A", "current", "X"): 100, ("A", "other", "X"): 7}
    basel = StressScenario(name="basel", base="basel_lcr", sets_level=True)
    result = one_month(holdings, instruments, scenarios=[basel])
    assert result.ladder["outflow"].iloc[1] == pytest.approx(47)
    assert list(result.bank_rates["source"]) == ["catalogue", "basel", "basel_other"]


def test_the_second_round_matches_a_case_worked_on_paper():
    instruments = INSTRUMENTS | {
        "bonds": {"side": "counterbalancing", "haircut": 0, "duration": 5},
        "interbank_loans": {"side": "inflow", "haircut": 0},
        "interbank_debt": {"side": "outflow", "run_off": 20},
    }
    banks = {
        "A": {"bonds": 100, "interbank_loans": 50, "current": 2000},
        "B": {"bonds": 100, "interbank_debt": 100, "current": 600},
        "C": {"bonds": 800, "interbank_loans": 50, "current": 1000},
    }
    holdings = {(b, name, "IDR"): amount for b in banks for name, amount in banks[b].items()}
    result = one_month(holdings, instruments)
    # A is short by 50. It sells a tenth of the bonds and calls in half the interbank loans, which
    # takes 5 + 40 from B's net of 20. B sells too: 200 basis points in all, or 10% off the price.
    np.testing.assert_allclose(result.banks["fire_sale_loss"], [10, 10, 80])
    np.testing.assert_allclose(result.banks["interbank_withdrawn"], [0, 40, 0])
    np.testing.assert_allclose(result.banks["second_net"], [-60, -30, 670])
    summary = result.scenarios.iloc[0]
    assert (summary["banks_short"], summary["second_banks_short"]) == (1, 2)
    assert (summary["shortfall"], summary["second_shortfall"]) == pytest.approx((50, 90))
    assert result.levels.iloc[-1]["B"] == "guarded"


amounts = st.fixed_dictionaries(dict.fromkeys(HOLDINGS, st.floats(0.01, 1e6)))
percent = st.floats(0, 100)


@given(amounts, st.sampled_from(list(INSTRUMENTS)), percent, percent)
def test_a_higher_run_off_or_haircut_never_lowers_a_shortfall(holdings, name, one, other):
    scenarios = [
        StressScenario(name=label, rates={name: rate}, yield_shock=300, sets_level=True)
        for label, rate in zip(("low", "high"), sorted((one, other)), strict=True)
    ]
    ladder = one_month(holdings, INSTRUMENTS, scenarios=scenarios).ladder
    low, high = ladder["shortfall"].to_numpy().reshape(2, -1)
    assert (high >= low - 1e-5).all()


shocks = st.tuples(percent, percent, st.floats(20, 2000), st.floats(0, 1), st.floats(0, 1e6))


@settings(max_examples=30)
@given(amounts, shocks, shocks, st.booleans())
def test_a_harsher_crisis_never_leaves_a_bank_better_off(holdings, one, other, stated):
    def outcome(run_off, haircut, yield_shock, uninsured, unsaleable):
        rates = {"bonds": haircut} | ({"outflow": run_off} if stated else {})
        crisis = StressScenario(
            name="crisis", base="crisis", rates=rates, yield_shock=yield_shock, sets_level=True
        )
        frames = {"uninsured": uninsured, "unsaleable": unsaleable}
        frames = {name: pd.Series(value, ["A", "B"]) for name, value in frames.items()}
        instruments = INSTRUMENTS | {"current": {"side": "outflow"}}
        result = one_month(holdings, instruments, frames, scenarios=[crisis])
        banks, levels = result.banks, [*result.levels.iloc[-1], *result.system["level"]]
        harm = [
            -result.ladder["net"],
            banks["shortfall"],
            -banks["cover"],
            -banks["survivable_run"],
        ]
        return np.concatenate(
            [*harm, -banks["survival_days"].fillna(366), [*map(RANKS.get, levels)]]
        )

    mild, harsh = outcome(*np.minimum(one, other)), outcome(*np.maximum(one, other))
    assert (harsh >= mild - 1e-5).all()


@given(amounts, st.sampled_from([k for k in HOLDINGS if k[1] not in ("current", "term")]), percent)
def test_more_liquid_assets_never_raise_a_shortfall(holdings, key, more):
    richer = holdings | {key: holdings[key] * (1 + more)}
    twins = {(f"richer {bank}", *rest): amount for (bank, *rest), amount in richer.items()}
    ladder = one_month(holdings | twins, INSTRUMENTS, scenario={"yield_shock": 300}).ladder
    before, after = ladder["shortfall"].to_numpy().reshape(2, -1)
    assert (after <= before + 1e-5).all()


@settings(max_examples=15)
@given(st.floats(1, 1e6), st.floats(0, 0.5), st.floats(0, 0.5), st.floats(0, 1e6))
def test_the_exhausting_run_off_leaves_a_net_of_zero(current, cash, bonds, term):
    sizes = {"current": current, "cash": cash * current, "bonds": bonds * current, "term": term}
    holdings = {("A", name, "IDR"): amount for name, amount in sizes.items()}
    rate = one_month(holdings, INSTRUMENTS).banks["exhausting_run_off"].item()
    after = one_month(holdings, INSTRUMENTS, scenario={"rates": {"outflow": 100 * rate}})
    assert after.ladder["net"].iloc[1] == pytest.approx(0, abs=1e-9 * current)
    assert after.ladder["shortfall"].iloc[1] == 0


@pytest.mark.parametrize(
    ("row", "cause"),
    [
        ({"side": "asset"}, "side must be"),
        ({"side": "outflow", "bucket": "2m"}, "bucket must be"),
        ({"side": "outflow", "run_off": 120}, "run_off must lie"),
        ({"side": "outflow", "haircut": 10}, "takes a run_off"),
        ({"side": "counterbalancing", "run_off": 10}, "takes a haircut"),
        ({"side": "counterbalancing", "maturity": 5}, "both coupon and maturity"),
    ],
)
def test_a_faulty_instrument_is_refused_by_name(row, cause):
    with pytest.raises(ValueError, match=f'"odd".*{cause}'):
        one_month(HOLDINGS, INSTRUMENTS | {"odd": row})


@pytest.mark.parametrize(
    ("scenario", "cause"),
    [
        ({"yield_shock": 3}, "basis points"),
        ({"rates": {"curent": 5}}, "curent"),
        ({"rates": {"current": -5}}, "0 to 100"),
        ({"gdp_growth": -5}, "macro"),
    ],
)
def test_a_faulty_scenario_is_refused_by_name(scenario, cause):
    with pytest.raises(ValueError, match=f'"fixed".*{cause}'):
        one_month(HOLDINGS, INSTRUMENTS, scenario=scenario)


def test_called_loans_fall_on_other_banks_and_partly_on_outside_lenders():
    instruments = INSTRUMENTS | {
        "loans": {"side": "inflow", "haircut": 0, "counterparty": "interbank"},
        "debt": {"side": "outflow", "run_off": 0, "counterparty": "interbank"},
    }
    banks = {"A": {"loans": 40, "debt": 100, "current": 900}, "B": {"cash": 500, "debt": 300}}
    holdings = {(b, name, "IDR"): amount for b in banks for name, amount in banks[b].items()}
    withdrawn = one_month(holdings, instruments).banks["interbank_withdrawn"]
    np.testing.assert_allclose(withdrawn, [0, 300 * 40 / 400])
