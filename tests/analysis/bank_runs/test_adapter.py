import datetime as dt
import json
from dataclasses import asdict, replace

import numpy as np
import pandas as pd
import pytest

from bankrisk import BankRunsOptions
from reporter.analysis.bank_runs.adapter import SOME_UNJUDGED, TOO_FEW_JUDGED
from reporter.analysis.bank_runs.declaration import MODEL
from reporter.analysis.bank_runs.sources import holiday_dates
from reporter.analysis.inputs import (
    LOW_COVERAGE,
    MISSING_RETURN,
    PARTIAL_COVERAGE,
    REPEATED_RETURN,
    Inputs,
)
from reporter.errors import RefusedError
from reporter.intake.dataset import Dataset
from reporter.settings import Settings, parse_settings
from reporter.settings.bank_runs import BankRunsSettings
from reporter.simulation import simulate
from tests.bankrisk.bank_runs.panels import calm, deposits_from
from tests.wording import copy_with


def run(dataset, period="2015-12", **settings):
    return MODEL.run(Inputs(dataset, Settings(bank_runs=settings), period))


def dataset_of(deposits, **tables):
    if isinstance(deposits.index, pd.PeriodIndex):
        deposits = deposits.set_axis(deposits.index.end_time.normalize())
    rows = deposits.rename_axis(index="date", columns="bank").stack().dropna()
    return Dataset({"balance_sheets": rows.reset_index(name="deposits"), **tables})


def level(result, bank, period="2015-12"):
    row = result.levels.set_index(["bank", "period"]).loc[bank, period]
    return row["level"], row["note"]


def test_settings_and_library_have_the_same_defaults():
    settings = BankRunsSettings().model_dump() | {"absent_months": Settings().data.absent_months}
    assert asdict(BankRunsOptions()).items() <= settings.items()


def test_without_banks_deposits_the_model_is_absent():
    rows = dataset_of(deposits_from(calm())).tables["balance_sheets"]
    equity = rows.rename(columns={"deposits": "equity"})
    assert run(Dataset({"balance_sheets": equity})).status == "absent"


def test_missing_and_repeated_returns_carry_the_notes_that_the_watchlist_knows():
    deposits = deposits_from(calm(banks=26))
    deposits.loc["2015-12", ["A", "B"]] = [np.nan, deposits.loc["2015-11", "B"]]
    result = run(dataset_of(deposits))
    assert level(result, "A") == ("no_data", MISSING_RETURN)
    assert level(result, "B") == ("no_data", REPEATED_RETURN)
    assert level(result, "") == ("normal", PARTIAL_COVERAGE)
    assert result.provisional


def test_the_system_is_grey_without_its_large_banks_and_says_why():
    deposits = deposits_from(calm())
    deposits.loc["2015-11", ["A", "B"]] = deposits.loc["2015-06", "C"] = np.nan
    deposits["C"] /= 2
    result = run(dataset_of(deposits), grade_falls=False)
    assert level(result, "", "2015-11") == ("no_data", LOW_COVERAGE)
    assert level(result, "", "2015-12") == ("no_data", TOO_FEW_JUDGED)
    assert level(result, "", "2015-07") == ("normal", SOME_UNJUDGED)
    assert result.tables["bank_runs_system"]["level"].iloc[-1] == "no_data"


@pytest.mark.parametrize(("running", "shown"), [("", True), ("AB", False), ("ABC", True)])
def test_restricted_copies_lose_a_share_held_by_few_banks(running, shown):
    rates = calm()
    rates.loc["2015-12", list(running)] = -0.3
    dataset = dataset_of(deposits_from(rates))
    copy = copy_with(MODEL, dataset, Settings(), "2015-12", "anonymous")
    result, full = copy.analysis.results["bank_runs"], run(dataset).levels.query("bank == ''")
    shares = [
        result.facts["now"]["share"],
        result.tables["bank_runs_system"]["share"].iloc[-1],
        result.levels.query("bank == ''")["value"].iloc[-1],
    ]
    assert list(pd.notna(shares)) == [shown] * 3
    assert result.levels["level"].equals(full["level"])


def test_settings_reach_the_model():
    rates = calm(sigma=0.003)
    rates.loc["2015-12", "A"] = -0.06
    dataset = dataset_of(deposits_from(rates))
    assert level(run(dataset), "A")[0] == "guarded"
    assert level(run(dataset, elevate_fall=0.05), "A")[0] == "elevate"


def test_the_register_supplies_mergers_and_systemic_banks():
    deposits = deposits_from(calm())
    deposits["A"] /= 1000
    deposits["B"] /= 1000
    deposits.loc["2015-12", "A"] = 0.85 * deposits.loc["2015-11", ["A", "B"]].sum()
    deposits.loc["2015-12", "B"] = np.nan
    banks = pd.DataFrame(
        {
            "bank": ["A", "B", "C"],
            "systemic": [True, False, False],
            "merged_into": ["", "A", "D"],
            "closed": pd.to_datetime([None, "2015-12-01", None]),
        }
    )
    result = run(dataset_of(deposits, banks=banks))
    assert level(result, "A")[0] == level(result, "")[0] == "elevate"
    assert [caveat.bank for caveat in result.caveats] == ["C"]


def test_daily_rows_in_the_balance_sheets_reach_the_daily_filter():
    days = pd.bdate_range("2015-01-01", "2015-12-31")
    rates = pd.DataFrame(np.random.default_rng(0).normal(0, 0.002, (len(days), 2)), days, [*"AB"])
    rates.loc["2015-12-07":"2015-12-09", "A"] = -0.02
    dataset = dataset_of(deposits_from(rates))
    result = run(dataset)
    assert (level(result, "A")[0], level(result, "B")[0]) == ("guarded", "normal")
    assert set(result.tables["bank_runs_days"]["bank"]) == {"A"}
    assert level(run(dataset, daily=False), "A")[0] == "normal"


@pytest.mark.parametrize(
    ("holiday", "year", "days"),
    [
        ("idul_fitri", 2024, [(4, 10)]),
        ("idul_fitri", 2000, [(1, 8), (12, 27)]),
        ("lunar_new_year", 2024, [(2, 10)]),
        ("easter", 2024, [(3, 29)]),
        ("none", 2024, []),
    ],
)
def test_each_feast_is_dated_once(holiday, year, days):
    months = pd.period_range(f"{year}-01", periods=12, freq="M")
    found = holiday_dates(BankRunsSettings(holiday=holiday), months)
    assert [day for day in found if day.year == year] == [dt.date(year, *day) for day in days]


def test_idul_fitri_is_allowed_for_by_default():
    rates = calm(months=144)
    feasts = pd.DatetimeIndex(holiday_dates(BankRunsSettings(), rates.index)).to_period("M")
    rates[rates.index.isin(feasts)] -= 0.07
    dataset = dataset_of(deposits_from(rates))
    assert not run(dataset, "2021-12").tables["bank_runs"]["signal"].any()
    assert run(dataset, "2021-12", holiday="none").tables["bank_runs"]["signal"].any()


@pytest.mark.parametrize(
    "line",
    ["signal_fall = 2", "system_thresholds = [2, 5, 15]", 'covariates = ["car"]', "min_days = 999"],
)
def test_impossible_settings_are_refused(line):
    with pytest.raises(RefusedError, match=line.split()[0]):
        parse_settings(f"[bank_runs]\n{line}")


@pytest.fixture(scope="module")
def simulated():
    return simulate(banks=8, months=72, listed=0, end="2015-12", positions=False)


def test_covariates_come_from_either_table_and_an_unknown_one_is_named(simulated):
    result = run(simulated, method="paper", max_lag=1, covariates=["car", "inflation"])
    assert (
        result.tables["bank_runs_fits"][["probit_car", "probit_inflation"]].notna().all(axis=None)
    )
    refused = run(simulated, method="paper", covariates=["nonsense"])
    assert refused.status == "failed"
    assert "lack: nonsense" in str(refused.reason)


@pytest.mark.parametrize("method", ["default", "paper"])
@pytest.mark.parametrize("period", ["2010-01", "2015-12"])
def test_the_result_has_the_shape_that_redaction_trusts(simulated, method, period):
    result = run(simulated, period, method=method, max_lag=1)
    assert "SB0" not in json.dumps(result.facts, allow_nan=False)
    assert (result.levels.query("level == 'no_data'")["note"] != "").all()
    for name, table in result.tables.items():
        assert not any(dtype == np.dtype(object) for dtype in table.dtypes)
        assert [column for column in table if not MODEL.table(name).column(column)] == []
        assert not table.drop(columns="bank", errors="ignore").isin(["SB01"]).any(axis=None)


@pytest.mark.parametrize("period", ["2012-01", "2012-02", "2013-05"])
def test_an_earlier_edition_has_the_same_levels(simulated, period):
    whole = run(simulated).levels.query("period <= @period").reset_index(drop=True)
    pd.testing.assert_frame_equal(whole, run(simulated, period).levels)


def test_a_month_in_which_no_bank_has_filed_is_grey(simulated):
    result = run(replace(simulated, tables=simulated.until("2015-11").tables))
    assert level(result, "") == ("no_data", LOW_COVERAGE)
    assert result.data_date == "2015-11-30"


@pytest.fixture(scope="module")
def south_africa(real_data):
    return run(real_data("south-africa"), "2020-08")


def test_south_african_signals_are_rare_and_spare_the_five_largest(south_africa):
    rows = south_africa.tables["bank_runs"].dropna(subset="probability")
    assert 0 < rows["signal"].mean() < 0.025
    largest = rows["bank"].isin(["416061", "416053", "34118", "416088", "25054"])
    assert not rows.loc[largest, "signal"].any()


def test_vbs_is_flagged_before_it_failed_and_frozen_banks_are_never_green(south_africa):
    assert level(south_africa, "262293", "2018-01")[0] in ("guarded", "elevate", "severe")
    for bank, frozen in (("262293", "2018-02"), ("24988", "2014-08")):
        assert level(south_africa, bank, frozen) == ("no_data", REPEATED_RETURN)
        later = south_africa.levels.query("bank == @bank and period >= @frozen")
        assert "normal" not in set(later["level"])


def test_south_africas_gaps_closures_and_zeros_raise_no_system_alarm(south_africa):
    system = south_africa.levels.query("bank == ''")["level"]
    assert level(south_africa, "", "2009-09") == ("no_data", LOW_COVERAGE)
    assert set(system) <= {"no_data", "normal", "guarded"}
    assert (system == "normal").sum() >= 120
