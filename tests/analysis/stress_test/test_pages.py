"""What the bulletin says of the stress test, in the cases that change its wording."""

import pytest

from reporter.analysis.stress_test.declaration import MODEL
from reporter.intake.dataset import Dataset
from reporter.publish.views import EditionView
from reporter.settings import parse_settings
from tests.wording import copy_with, section_text

RUN = """[stress_test]
level_scenarios = ["<b>run</b>"]
[stress_test.scenarios."<b>run</b>".rates]
outflow = 100
counterbalancing = 90
"""
CASES = {
    "calm": {"period": "2024-01"},
    "crisis, in a scenario named in HTML": {"toml": RUN},
    "crisis, a bank's copy": {"toml": RUN, "audience": "bank:SB02"},
    "first month": {"period": "2021-01"},
    "stale": {"keep": "date < '2024-06-01'"},
    "one bank, anonymous": {"keep": "bank == 'SB01'", "audience": "anonymous"},
    "an instrument of one bank, anonymous": {
        "keep": "bank == 'SB01' or instrument != 'interbank_1m'",
        "audience": "anonymous",
    },
    "Indonesian": {"language": "id"},
}


def copy_of(tables, period="2024-06", toml="", keep="bank != ''", **reader):
    dataset = Dataset(tables | {"positions": tables["positions"].query(keep)})
    return copy_with(MODEL, dataset, parse_settings(toml), period, **reader)


@pytest.mark.parametrize("case", CASES)
def test_the_bulletin_says_what_the_stress_test_found(tables, case, snapshot):
    assert section_text(copy_of(tables, **CASES[case])) == snapshot


@pytest.mark.parametrize("method", ["default", "paper"])
def test_the_bulletin_states_the_rules(tables, method, snapshot):
    copy = copy_of(tables, "2021-01", f'[stress_test]\nmethod = "{method}"')
    assert section_text(copy, ["rules"]) == snapshot


def test_a_bank_that_is_short_only_by_rounding_is_not_counted_as_a_borrower(tables):
    copy = copy_of(tables, "2021-01", RUN)
    banks = copy.analysis.results["stress_test"].tables["stress_banks"]
    banks.loc[banks["bank"] == "SB01", ["cover", "shortfall"]] = [1.004, 0.0]
    view = EditionView(copy)
    assert view.to_lend["banks"] == view.models[0].facts["banks_short"] - 1
    assert "So the counts differ." in section_text(copy, ["body"])
