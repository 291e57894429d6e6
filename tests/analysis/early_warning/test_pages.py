"""What the bulletin says of early warning, in the cases that change its wording."""

import numpy as np
import pandas as pd
import pytest

from reporter.analysis.early_warning.declaration import MODEL
from reporter.intake.dataset import Dataset
from reporter.settings import Settings
from tests.wording import copy_with, section_text

ENDS = pd.date_range("2010-01-31", "2016-12-31", freq="ME", unit="us")
# A steady zigzag that never signals, and one month of boom in October 2015.
LOANS = 80 + 0.5 * np.sin(2.1 * np.arange(84)) / (1 + np.arange(84) / 10) + 9 * (ENDS[69] == ENDS)
SHEET = pd.DataFrame({"date": ENDS, "loans": LOANS, "deposits": 100 + 1e-6 * np.arange(84)})
OWN = {"loans": {"stress": "high"}}
CASES = {
    "first month": {"period": "2010-01"},
    "calm": {"period": "2015-09"},
    "boom": {},
    "held after a warning": {"period": "2016-01", "event": 71},
    "missed event": {"period": "2016-12", "event": 60},
    "anonymous": {"audience": "anonymous", "banks": 3},
    "two banks, anonymous": {"audience": "anonymous", "banks": 2},
    "paper, Indonesian": {"event": 60, "language": "id", "method": "paper", "indicators": OWN},
}


def copy_of(period="2015-10", event=None, banks=1, audience="full", language="en", **options):
    sheets = pd.concat([SHEET.assign(bank=f"QX{n}") for n in range(banks)])
    tables = {"balance_sheets": sheets.sort_values(["date", "bank"], ignore_index=True)}
    if event:
        tables["events"] = pd.DataFrame({"date": ENDS[[event]], "name": "Crisis", "bank": ""})
    settings = Settings(early_warning=options)
    return copy_with(MODEL, Dataset(tables), settings, period, audience, language)


@pytest.mark.parametrize("case", CASES)
def test_the_bulletin_says_what_happened(case, snapshot):
    assert section_text(copy_of(**CASES[case])) == snapshot


@pytest.mark.parametrize("method", ["default", "paper"])
def test_the_bulletin_states_the_rules(method, snapshot):
    assert section_text(copy_of(method=method), ["rules"]) == snapshot


@pytest.mark.parametrize(("banks", "shown"), [(1, False), (2, False), (3, True)])
def test_a_restricted_copy_has_no_ratio_of_one_or_two_banks_and_no_count_of_banks(banks, shown):
    result = copy_of("2015-09", banks=banks, audience="anonymous").analysis.results[MODEL.name]
    for name in ("early_warning", "early_warning_latest"):
        figures = result.tables[name][["value", "trend", "gap", "sigma", "threshold"]]
        assert {*figures.notna().any()} == {shown}
    assert bool(result.facts["foremost"]["value"]) == bool(result.facts["next"]) == shown
    assert result.facts["banks"] is None


def test_a_warning_that_is_always_on_gets_no_credit():
    copy = copy_of()
    # 13 months before an event and 8 calm ones, all signalled: 0.5 * 8 / 21, against 0.5 * 13 / 21.
    always = {"a": 13, "b": 8, "c": 0, "d": 0, "loss": 4 / 21, "silent_loss": 6.5 / 21}
    view = MODEL.view(MODEL, copy.analysis, copy.settings, copy.language, copy.audience)
    view.facts = {"record": always}
    assert view.rival == {"always": True, "loss": 4 / 21, "beaten": False}
