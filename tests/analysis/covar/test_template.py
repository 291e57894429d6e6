import datetime as dt
import re

import pandas as pd
import pytest

from reporter.analysis import runner
from reporter.analysis.covar import MODEL
from reporter.publish.bulletin import bulletin_html
from reporter.publish.edition_info import EditionInfo
from reporter.publish.redaction import copy_for
from reporter.settings import Settings
from tests.analysis.covar.test_adapter import BIG, PRICES, SMALL, dataset, until
from tests.bankrisk.covar.markets import stormy

STORM = stormy(PRICES, "2005-11", factor=4)


@pytest.fixture
def text(monkeypatch):
    """The bulletin's words, with this model alone."""
    monkeypatch.setattr(runner, "MODELS", {MODEL.name: MODEL})

    def render(data, audience="full", language="en", **rules):
        settings = Settings(covar={"draws": 20} | rules)
        analysis = runner.analyse(data, settings, "2005-12")
        info = EditionInfo("2005-12", 1, dt.datetime(2006, 1, 10, tzinfo=dt.UTC))
        copy = copy_for(audience, language, analysis, info, settings)
        html, _ = bulletin_html(copy)
        words = " ".join(re.sub(r"<style.*?</style>|<[^>]*>", " ", html, flags=re.S).split())
        assert not re.search(r"\b(nan|None|NaT)\b", words)
        return words

    return render


@pytest.mark.parametrize(
    ("prices", "rules", "sentences"),
    [
        (PRICES, {}, ["prices remains normal", "The level becomes guarded", "exceed their 1% VaR"]),
        (
            until([SMALL], "2005-11-30", STORM),
            {},
            ["remains severe", "The level eases", "Left out: BANK-B (not traded)."],
        ),
        (stormy(PRICES, "2005-12", factor=5), {}, ["rose to severe", "highest reading on record"]),
        (PRICES["2005-12":], {}, ["No listed bank can be estimated", "no past forecasts to test"]),
        (PRICES[:"2005-11"], {}, ["has no level this month. No bank’s share price moved"]),
        (STORM[[BIG]], {"draws": 0}, ["remains severe", "fewer than three listed banks"]),
        (PRICES, {"method": "paper"}, ["Means over the whole sample", "share returns stand in"]),
    ],
    ids=["calm", "crisis", "rise", "first month", "no prices", "one bank", "paper"],
)
def test_the_section_is_true_to_the_case(text, prices, rules, sentences):
    words = text(dataset(prices), **rules)
    assert not [sentence for sentence in sentences if sentence not in words]


def test_an_event_that_left_the_level_normal_is_called_a_miss(text):
    events = pd.DataFrame({"date": pd.to_datetime(["2004-03-31"]), "name": ["Quiet"]})
    assert "The model missed it." in text(dataset(events=events))


def test_a_banks_own_copy_names_no_other_bank_and_counts_none(text):
    words = text(dataset(until([SMALL], "2005-11-30", STORM)), f"bank:{BIG}", "id")
    assert set(re.findall(r"BANK-\w", words)) == {BIG}
    assert "minggu yang buruk (VaR 5%) sebesar" in words
    assert "Dampak bank terhadap sistem" in words
    assert "(VaR) berada di atas normal pada" not in words
