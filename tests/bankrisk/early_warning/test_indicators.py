import numpy as np
import pandas as pd
import pytest

from bankrisk import EarlyWarningOptions, NotEstimableError, early_warning

# Both sides add up to 1,000, and no two items are equal, so a wrong weight cannot hide.
SHEET = {
    "cash": 20,
    "central_bank": 70,
    "interbank_assets": 40,
    "short_securities": 50,
    "long_securities": 110,
    "commercial_loans": 400,
    "consumer_loans": 200,
    "other_loans": 30,
    "fixed_assets": 16,
    "other_assets": 64,
    "demand_deposits": 180,
    "savings_deposits": 240,
    "time_deposits": 330,
    "short_borrowing": 45,
    "other_short_liabilities": 25,
    "long_borrowing": 55,
    "other_long_liabilities": 15,
    "equity": 110,
    "loans": 630,
    "deposits": 750,
    "liquid_assets": 180,
    "total_assets": 1000,
}
MARKETS = {
    "policy_rate": 6.0,
    "deposit_rate": 7.5,
    "overnight_rate": 6.25,
    "overnight_high": 7.0,
    "overnight_low": 5.9,
    "interbank_3m": 8.0,
    "foreign_3m": 3.0,
    "outgoing": 300,
    "balance": 120,
    "queue": 9,
    "interbank_volume": 14,
}


def values_of(figures, **options):
    frame = pd.DataFrame(figures, ["2020-01"])
    result = early_warning(frame, options=EarlyWarningOptions(**options))
    return result.indicators.set_index("indicator")["value"].dropna().to_dict()


def test_every_candidate_matches_a_balance_sheet_worked_on_paper():
    assert values_of(SHEET | MARKETS) == pytest.approx(
        {
            # ½ × (illiquid assets 480 − liquid 140 + liquid liabilities 490 − equity 110) = 360
            "liquidity_creation": 36.0,
            # Required 400 + 170 + 30 + 110 + 16 + 32; available 126 + 168 + 330 + 55 + 15 + 110
            "inverse_nsfr": 100 * 758 / 804,
            "ldr": 84.0,
            "funding_gap": 100 * 120 / 630,
            "short_term_liquidity": 100 * 180 / 820,
            "liquid_to_deposits": 24.0,
            "liquid_to_non_core": 100 * 180 / (18 + 24 + 99),
            "deposit_spread": 1.5,
            "overnight_spread": 0.25,
            "overnight_range": 1.1,
            "three_month_spread": 5.0,
            "interbank_volume": 14,
            "rtgs_balance": 120,
            "rtgs_turnover": 250,
            "queue": 9,
        }
    )


def test_an_absent_item_is_unknown_unless_its_weight_is_zero():
    without = {item: amount for item, amount in SHEET.items() if item != "fixed_assets"}
    assert not {"liquidity_creation", "inverse_nsfr"} & {*values_of(without)}
    reweighted = values_of(without, weights={"required_funding": {"fixed_assets": 0}})
    assert reweighted["inverse_nsfr"] == pytest.approx(100 * 742 / 804)


def test_no_deposits_give_no_loan_to_deposit_ratio():
    assert values_of({"loans": 10, "deposits": 0}) == {"funding_gap": -100}


def changes(ldr, drop=(), **options):
    months = pd.period_range("2020-01", periods=len(ldr), freq="M")
    figures = pd.DataFrame({"loans": ldr, "deposits": 100}, months).drop(index=list(drop))
    rows = early_warning(figures, options=EarlyWarningOptions(**options)).indicators
    return rows.pivot(index="period", columns="indicator", values="value")


def test_a_yearly_change_is_in_points_and_in_the_paper_form_in_percent():
    assert changes([80] * 12 + [88])["ldr_change"].iloc[-1] == pytest.approx(8)
    assert changes([80] * 12 + [88], method="paper")["ldr_change"].iloc[-1] == pytest.approx(10)


def test_a_negative_funding_gap_that_widens_has_negative_growth():
    # From −20% to −50%.
    growth = changes([125] * 12 + [200], method="paper")["funding_gap_change"]
    assert growth.iloc[-1] == pytest.approx(-150)


def test_an_absent_month_does_not_shift_the_year():
    found = changes(np.arange(80.0, 96), drop=[pd.Period("2020-02")])["ldr_change"]
    np.testing.assert_allclose(found["2021-01":], [12, np.nan, 12, 12])


@pytest.mark.parametrize(
    "options",
    [
        {"trend": "linear"},
        {"k": {"ldr": 0}},
        {"k": {"ldr_chnage": 1}},
        {"extra": {"ldr": "high"}},
        {"extra": {"vix": "up"}},
        {"weights": {"nsfr": {}}},
        {"steps": (1, 0.5)},
    ],
)
def test_an_impossible_option_is_refused(options):
    with pytest.raises(ValueError, match=r"must|unknown|already"):
        values_of(SHEET, **options)


def test_figures_that_are_not_one_row_a_month_are_refused():
    with pytest.raises(ValueError, match="several rows for 2020-01"):
        early_warning(pd.DataFrame(SHEET, pd.to_datetime(["2020-01-15", "2020-01-31"])))
    with pytest.raises(ValueError, match="indexed by month"):
        early_warning(pd.DataFrame(SHEET, [0]))
    with pytest.raises(NotEstimableError, match="no indicator"):
        values_of({"loans": 1})


def test_a_squeeze_puts_every_candidate_on_its_side_of_stress():
    months = pd.period_range("2015-01", periods=60, freq="M")
    calm = pd.DataFrame(SHEET | MARKETS, months)
    figures = calm * np.random.default_rng(1).normal(1, 0.001, calm.shape)
    lent = ["commercial_loans", "loans"]
    figures.loc[months[-1], lent] += 50
    figures.loc[months[-1], ["central_bank", "liquid_assets"]] -= 50
    dearer = ["deposit_rate", "overnight_rate", "overnight_high", "interbank_3m", "queue"]
    figures.loc[months[-1], dearer] += 2
    figures.loc[months[-1], ["balance", "interbank_volume"]] /= 2
    now = early_warning(figures).indicators.groupby("indicator")["level"].last()
    assert [*now] == ["severe"] * 19


def test_a_miss_weighs_four_times_a_false_alarm_for_the_level_of_the_inverse_nsfr_alone():
    months = pd.period_range("2010-01", periods=90, freq="M")
    noise = np.random.default_rng(0).uniform(0.9, 1.1, (90, len(SHEET)))
    sheets = pd.DataFrame(noise * list(SHEET.values()), months, list(SHEET))
    rows = early_warning(sheets, events=["2016-06"]).evaluation
    mu = np.where(rows["indicator"] == "inverse_nsfr", 0.8, 0.5)
    loss = (mu * rows["c"] + (1 - mu) * rows["b"]) / rows[["a", "b", "c", "d"]].sum(axis=1)
    assert set(mu) == {0.5, 0.8}
    assert rows["loss"].tolist() == pytest.approx(loss.tolist())
