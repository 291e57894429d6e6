"""What holds for all five models together."""

import json
from dataclasses import replace
from functools import cache

import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from reporter.analysis.models import MODELS, models_for
from reporter.analysis.runner import analyse
from reporter.intake.dataset import Dataset, Fault
from reporter.intake.schema import ITEMS
from reporter.messages import Message
from reporter.settings import Settings
from reporter.simulation import simulate

END = "2024-06"
KEYS = ["period", "model", "bank", "indicator"]
AMOUNTS = {
    *ITEMS,
    *("amount", "m2", "price", "market_cap", "outgoing", "balance", "placements", "queue"),
    *("unsettled", "late_outgoing", "interbank_volume"),
}


@cache
def system(seed):
    return simulate(banks=8, months=66, listed=4, seed=seed)


@pytest.fixture(scope="module")
def analyses():
    return {seed: analyse(system(seed), Settings(), END) for seed in (1, 2)}


@pytest.mark.parametrize("name", MODELS)
def test_no_other_code_takes_the_name_of_a_scenario_or_an_indicator(name):
    model = MODELS[name]
    columns = [column for table in model.tables for column in table.columns.values()]
    scenarios = [table.columns["scenario"] for table in model.tables if "scenario" in table.columns]
    named = {*model.indicators, *(code for column in scenarios for code in column.words)}
    words = {(code, c.words[code]) for c in columns for code in named & set(c.words)}
    assert words == {(code, model.label(code)) for code, _ in words}


def judged(analysis, until=END):
    levels = analysis.levels
    levels = levels[(levels["period"] <= until) & (levels["level"] != "no_data")]
    return levels.set_index(KEYS)["level"].sort_index()


@settings(max_examples=7)
@given(seed=st.sampled_from([1, 2]), months_back=st.integers(1, 44))
def test_later_data_leaves_earlier_levels_alone(analyses, seed, months_back):
    month = pd.Period(END, "M") - months_back
    tables = {
        name: table[table["date"] <= month.end_time] if "date" in table else table
        for name, table in system(seed).tables.items()
    }
    then = analyse(Dataset(tables), Settings(), str(month))
    pd.testing.assert_series_equal(judged(then), judged(analyses[seed], str(month)))


@settings(max_examples=3)
@given(seed=st.sampled_from([1, 2]), factor=st.sampled_from([1e6, 1e-3]))
def test_the_unit_of_amounts_changes_no_level(analyses, seed, factor):
    tables = {
        name: table.assign(**{column: table[column] * factor for column in AMOUNTS & {*table}})
        for name, table in system(seed).tables.items()
    }
    scaled = analyse(Dataset(tables), Settings(), END)
    pd.testing.assert_series_equal(judged(scaled), judged(analyses[seed]))


def test_the_number_of_cores_changes_no_result(analyses, monkeypatch):
    monkeypatch.setattr("os.cpu_count", lambda: 1)
    alone = analyse(system(1), Settings(), END)
    for name, result in analyses[1].results.items():
        for table, rows in result.tables.items():
            pd.testing.assert_frame_equal(alone.results[name].tables[table], rows, check_exact=True)


def test_every_model_has_a_level_and_every_grey_a_reason(analyses):
    levels = analyses[1].levels
    assert set(judged(analyses[1]).loc[END, :, "", ""].index) == {
        *models_for(Settings()),
        "overall",
    }
    assert (levels.loc[levels["level"] == "no_data", "note"] != "").all()
    assert not levels.duplicated(KEYS).any()


def test_facts_are_plain_and_name_no_bank(analyses):
    for result in analyses[1].results.values():
        assert "SB0" not in json.dumps(result.facts, allow_nan=False)


def test_a_model_that_breaks_takes_nothing_else_down(analyses, monkeypatch):
    monkeypatch.setitem(MODELS, "covar", replace(MODELS["covar"], run=lambda inputs: 1 / 0))
    analysis = analyse(system(1), Settings(), END)
    assert analysis.results["covar"].status == "failed"
    assert "ZeroDivisionError" in str(analysis.results["covar"].reason)
    assert analysis.overall.missing == ("covar",)
    for name in set(analysis.models) - {"covar"}:
        assert analysis.results[name].levels.equals(analyses[1].results[name].levels)


def test_an_unreadable_file_holds_up_only_the_models_that_need_it():
    fault = Fault("error", "unreadable", Message("No header."), "prices", "data/prices.csv")
    analysis = analyse(replace(system(1), faults=(fault,)), Settings(), END)
    assert [name for name, r in analysis.results.items() if r.status != "ok"] == [
        "fragility",
        "covar",
    ]


def test_with_no_input_each_model_says_what_it_needs():
    analysis = analyse(Dataset(), Settings(), END)
    assert analysis.overall.level == "no_data"
    assert {result.status for result in analysis.results.values()} == {"absent"}
    assert all(str(result.reason) for result in analysis.results.values())
