import datetime as dt
import re

import numpy as np
import pandas as pd
import pytest

from reporter.analysis.runner import analyse
from reporter.intake.dataset import Dataset
from reporter.publish import charts
from reporter.publish.bulletin import bulletin_html
from reporter.publish.edition_info import EditionInfo
from reporter.publish.redaction import copy_for
from reporter.settings import parse_settings

ENDS = pd.date_range("2010-01-31", "2016-12-31", freq="ME", unit="us")
# A steady zigzag that never signals, and one month of boom in October 2015.
LOANS = 80 + 0.5 * np.sin(2.1 * np.arange(84)) / (1 + np.arange(84) / 10) + 9 * (ENDS[69] == ENDS)
SHEETS = pd.DataFrame({"date": ENDS, "bank": "QX", "loans": LOANS, "deposits": 100.0})
SHEETS["deposits"] += 1e-6 * np.arange(84)


@pytest.fixture
def text(monkeypatch, only_model):
    only_model("early_warning")
    monkeypatch.setattr(charts, "draw", lambda *_: b"")

    def written(period, event=None, toml="", language="en", audience="full"):
        tables = {"balance_sheets": SHEETS}
        if event:
            tables["events"] = pd.DataFrame({"date": ENDS[[event]], "name": "Crisis", "bank": ""})
        settings = parse_settings(toml)
        analysis = analyse(Dataset(tables), settings, period)
        info = EditionInfo(period, 1, dt.datetime(2020, 1, 1, tzinfo=dt.UTC))
        copy = copy_for(audience, language, analysis, info, settings)
        words = " ".join(re.sub(r"<[^>]+>", " ", bulletin_html(copy)[0]).split())
        assert not re.search(r"\b(nan|None|NaT)\b|%\(|[a-z]{2}\.[A-Z]", words)
        return words

    return written


def test_the_first_month_says_why_it_has_no_level(text):
    assert "Early warning has no level this month. The history is too short" in text("2010-01")


def test_a_calm_month_names_the_move_that_would_signal(text):
    words = text("2015-09")
    assert "remains normal , with no indicator signalling" in words
    assert re.search(r"level becomes guarded if “[^”]+” (rises|falls) by \d\.\d\d points", words)
    assert "no event of the whole system to score that against" in words


def test_a_boom_is_reported_with_its_size_and_severe_has_no_next_level(text):
    words = text("2015-10")
    assert "rose from normal to severe , with 2 of 2 indicators signalling" in words
    assert f"{LOANS[69] - LOANS[57]:.2f}" in words
    assert "level becomes" not in words


def test_a_held_level_says_when_it_lapses_and_the_record_counts_the_warning(text):
    words = text("2016-01", event=71)
    assert "indicators signalled as recently as October 2015" in words
    assert "returns to normal after April 2016" in words
    assert "guarded or worse in 2 of 13 months, first in October 2015" in words


def test_the_record_states_a_miss(text):
    words = text("2016-12", event=60)
    assert "It gave no warning of the event of January 2015" in words
    assert "no better than" in words


def test_a_restricted_copy_does_not_count_the_banks_that_signal(text):
    assert "Bank by bank, early warning" in text("2015-10")
    assert "Bank by bank, early warning" not in text("2015-10", audience="anonymous")


def test_the_paper_form_and_an_added_indicator_are_written_in_indonesian(text):
    toml = '[early_warning]\nmethod = "paper"\nindicators.loans = { stress = "high" }'
    words = text("2015-10", event=60, toml=toml, language="id")
    assert "3 dari 3 indikator memberi sinyal" in words
    assert "σ dihitung atas seluruh sampel" in words
