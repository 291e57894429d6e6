"""However a large bank's failure reaches the files, the edition is not green."""

import pandas as pd
import pytest

from reporter.analysis.covar.tables import LONE_FALL
from reporter.analysis.inputs import LOW_COVERAGE
from reporter.analysis.runner import analyse
from reporter.analysis.watchlist import CLOSED
from reporter.errors import RefusedError
from reporter.intake.dataset import Dataset
from reporter.intake.schema import TOTALS
from reporter.settings import Settings, parse_settings
from reporter.simulation import simulate

MONTH, START, END = "2023-10", pd.Timestamp("2023-10-01"), pd.Timestamp("2023-10-31")
# The first is systemic and holds 18% of the system; the second is small.
LARGE, SMALL = "SB02", "SB08"
DEPOSITS = list(TOTALS["deposits"])
FUNDING = "insured|deposits|time|interbank_[16]m"


@pytest.fixture(scope="module")
def calm():
    return simulate(banks=12, months=72, listed=5, seed=1).until(MONTH).tables


def edition(settings="", **tables):
    return analyse(Dataset(tables), parse_settings(settings), MONTH)


def row(analysis, model, bank=""):
    levels = analysis.levels.set_index(["period", "model", "bank", "indicator"]).sort_index()
    return levels.loc[MONTH, model, bank, ""]


def last(rows, bank=LARGE):
    return (rows["bank"] == bank) & (rows["date"] >= START)


def run_on(sheets, bank=LARGE, borrowed=False):
    sheets, hit = sheets.copy(), last(sheets, bank)
    sheets.loc[hit, "long_borrowing"] += borrowed * 0.6 * sheets.loc[hit, DEPOSITS].sum(axis=1)
    sheets.loc[hit, DEPOSITS] *= 0.4
    return sheets


def closing(banks, bank=LARGE):
    return banks.assign(closed=banks["closed"].mask(banks["bank"] == bank, END))


def test_the_month_is_calm_to_begin_with(calm):
    assert analyse(Dataset(calm), Settings(), MONTH).overall.level == "normal"


@pytest.mark.parametrize(
    ("kept", "borrowed"),
    [
        pytest.param("date.notna()", True, id="replaced by an emergency loan"),
        pytest.param(
            f"bank != '{LARGE}' or not '2023-09-01' < date < '2023-10-01'", False, id="after a gap"
        ),
        pytest.param("date.dt.month % 3 == 1", False, id="quarterly returns"),
        pytest.param("date > '2022-10-31'", False, id="a year of history"),
    ],
)
def test_a_large_bank_that_loses_most_of_its_deposits_is_severe_for_the_system(
    calm, kept, borrowed
):
    sheets = run_on(calm["balance_sheets"], borrowed=borrowed).query(kept)
    analysis = edition(banks=calm["banks"], balance_sheets=sheets)
    assert row(analysis, "bank_runs", LARGE)["level"] == ("elevate" if borrowed else "severe")
    assert row(analysis, "bank_runs")["level"] == analysis.overall.level == "severe"


@pytest.mark.parametrize(
    ("bank", "filed", "level"),
    [(LARGE, True, "severe"), (LARGE, False, "elevate"), (SMALL, True, "severe")],
)
def test_a_bank_that_fails_and_closes_in_one_month_heads_the_watchlist(calm, bank, filed, level):
    sheets = run_on(calm["balance_sheets"], bank)
    sheets = sheets if filed else sheets[~last(sheets, bank)]
    analysis = edition(banks=closing(calm["banks"], bank), balance_sheets=sheets)
    assert analysis.watchlist.iloc[0][["bank", "level", "note"]].tolist() == [bank, level, CLOSED]
    assert (analysis.overall.level == "severe") == (bank == LARGE)


@pytest.mark.parametrize("closed", [False, True])
def test_a_systemic_share_that_crashes_alone_and_is_suspended_leaves_no_green(calm, closed):
    prices = calm["prices"].copy()
    late = last(prices) & (prices["date"] >= "2023-10-26")
    prices.loc[late, ["price", "market_cap"]] *= 0.3
    prices = prices[~(late & (prices["date"] > "2023-10-27"))]
    analysis = edition(banks=closing(calm["banks"]) if closed else calm["banks"], prices=prices)
    assert row(analysis, "covar", LARGE)["level"] == "severe"
    assert row(analysis, "covar")[["level", "note"]].tolist() == ["no_data", LONE_FALL]


def test_a_bank_with_no_funding_left_does_not_pass_the_stress_test(calm):
    rows = calm["positions"]
    funding = rows["instrument"].str.contains(FUNDING)
    rows = rows.assign(amount=rows["amount"].mask(last(rows) & funding, 0.0))
    assert row(edition(positions=rows), "stress_test", LARGE)["level"] == "no_data"


def test_the_stress_test_is_not_green_in_the_month_that_its_largest_bank_fails(calm):
    analysis = edition(banks=closing(calm["banks"], "SB01"), positions=calm["positions"])
    assert row(analysis, "stress_test")[["level", "note"]].tolist() == ["no_data", LOW_COVERAGE]


def test_a_scenario_that_reaches_only_one_small_bank_is_not_green(calm):
    rows = calm["positions"]
    unfunded = (rows["bank"] == SMALL) & rows["instrument"].str.contains(FUNDING)
    positions = rows.assign(amount=rows["amount"].mask(unfunded, 0.0))
    # Without macro data the scenario can be run only for a bank that needs no run-off rate.
    settings = """[stress_test]
    level_scenarios = ["crisis", "macro"]
    refuse_idle_shocks = false"""
    levels = edition(settings, positions=positions).levels
    levels = levels.query("model == 'stress_test' and bank == ''")
    assert set(levels.query("indicator == 'macro'")["level"]) == {"no_data"}
    assert levels.query("indicator == ''")["level"].iloc[-1] == "normal"


def test_a_system_table_silences_no_ratio_that_only_the_banks_give(calm, only_model):
    only_model("early_warning")
    sheets = calm["balance_sheets"]
    deposits = sheets.groupby("date")[DEPOSITS].sum().sum(axis=1).tail(6)
    alone, beside = (
        edition(balance_sheets=sheets, **system).results["early_warning"].levels
        for system in ({}, {"system": deposits.reset_index(name="deposits")})
    )
    pd.testing.assert_frame_equal(beside, alone)


@pytest.mark.filterwarnings("error")
def test_settings_that_name_what_the_data_lack_are_reported(calm):
    settings = """
        data.publication_lags = { gdp = 2, inflation = 1 }
        early_warning.indicators.vix.stress = "high"
    """
    analysis = edition(settings, macro=calm["macro"], banks=calm["banks"])
    assert ["names gdp," in str(fault) for fault in analysis.faults] == [True]
    assert "indicator vix" in str(analysis.results["early_warning"].reason)
    assert analysis.groups["no_data"].sum() == 10


def test_coverage_thresholds_the_wrong_way_round_are_refused():
    with pytest.raises(RefusedError, match="must not be above"):
        parse_settings("data.provisional_coverage = 0.7")
