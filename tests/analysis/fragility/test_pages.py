"""Fragility in an edition."""

import pandas as pd
import pytest

from reporter.analysis.fragility.declaration import MODEL
from reporter.analysis.runner import analyse
from reporter.intake.dataset import Dataset
from reporter.publish.templating import environment, macros
from reporter.settings import Settings
from tests.wording import copy_with, section_text


def dataset(weak=1, banks=10):
    rows = pd.DataFrame({"bank": [f"BANK{n}" for n in range(banks)], "total_assets": 100.0})
    sound = rows.index >= weak
    rows = rows.assign(
        date=pd.Timestamp("2024-06-30"), equity=4.0 + 6 * sound, liquid_assets=12.0 + 15 * sound
    )
    return Dataset({"balance_sheets": rows})


@pytest.mark.parametrize(
    ("weak", "audience", "language"),
    [(0, "full", "en"), (2, "full", "en"), (2, "anonymous", "en"), (1, "bank:BANK0", "id")],
)
def test_each_level_names_its_signs_with_the_median(weak, audience, language, snapshot):
    copy = copy_with(MODEL, dataset(weak), Settings(), "2024-06", audience, language)
    assert section_text(copy) == snapshot


def test_a_ratio_on_next_to_no_base_is_not_meaningful():
    copy = copy_with(MODEL, dataset(), Settings(), "2024-06", "bank:BANK0")
    copy.analysis.results["fragility"].tables["fragility_signs"]["value"] = 2141.906
    text = section_text(copy)
    assert "not meaningful" in text
    assert "214,190" not in text


def test_the_rules_are_stated(snapshot):
    assert section_text(copy_with(MODEL, dataset(), Settings(), "2024-06"), ["rules"]) == snapshot


def test_every_column_is_declared():
    result = copy_with(MODEL, dataset(), Settings(), "2024-06").analysis.results["fragility"]
    for name, table in result.tables.items():
        assert [column for column in table if not MODEL.table(name).column(column)] == []


def test_the_median_of_a_few_banks_is_withheld_from_one_of_them():
    copy = copy_with(MODEL, dataset(banks=5), Settings(), "2024-06", "bank:BANK0")
    assert copy.analysis.results["fragility"].tables["fragility_signs"]["median"].isna().all()


def test_switched_off_it_writes_no_row():
    found = analyse(dataset(), Settings(fragility={"enabled": False}), "2024-06")
    assert "fragility" not in {*found.results, *found.levels["model"]}


@pytest.mark.parametrize("collapsed", [False, True])
def test_a_level_is_dated_by_its_return_unless_this_months_prices_set_it(collapsed):
    copy = copy_with(MODEL, dataset(), Settings(), "2024-06")
    if collapsed:
        copy.analysis.results["fragility"].tables["fragility"]["rule"] = "collapse"
    row = {"bank": "BANK0", "level": "elevate", "note": "", "as_of": "2024-03"}
    text = macros(environment(copy), "phrases").why(row)
    assert ("March 2024" in text, "collapsed" in text) == (not collapsed, collapsed)
