import datetime as dt
import re

import pandas as pd
import pytest

from reporter.analysis import runner
from reporter.analysis.payment_index import MODEL
from reporter.intake.dataset import Dataset
from reporter.publish.bulletin import bulletin_html
from reporter.publish.edition_info import EditionInfo
from reporter.publish.redaction import copy_for
from reporter.settings import Settings


@pytest.fixture
def text(monkeypatch):
    """The bulletin's words, with this model alone."""
    monkeypatch.setattr(runner, "MODELS", {MODEL.name: MODEL})

    def render(tables, period, audience="full", language="en", **rules):
        settings = Settings(payment_index=rules)
        analysis = runner.analyse(Dataset(tables), settings, period)
        info = EditionInfo(period, 1, dt.datetime(2024, 7, 10, tzinfo=dt.UTC))
        copy = copy_for(audience, language, analysis, info, settings)
        html, _ = bulletin_html(copy)
        words = " ".join(
            re.sub(r"<style.*?</style>|</?(b|span)\b[^>]*>", "", html, flags=re.S).split()
        )
        assert not re.search(r"\b(nan|None|NaT)\b", re.sub("<[^>]*>", " ", words))
        assert not re.search(r"[a-z\d]\.[A-Z][a-z]", words), "two sentences run together"
        return words

    return render


def components(*months):
    dates = pd.date_range("2024-01", periods=len(months), freq="ME", unit="us")
    parts = pd.DataFrame(months, dates, ["liquidity", "interbank", "interconnectedness"])
    return {"payment_components": parts.reset_index(names="date")}


@pytest.mark.parametrize(
    ("months", "sentences"),
    [
        (
            [(0.51, 0.70, 0.85), (0.53, 0.84, 0.97)],
            [
                "from elevate to severe, with the index at 0.67 (0.60 last month)",
                "Most of the rise comes from the interbank market",
                "eases when the index falls below 0.64",
            ],
        ),
        (
            [(0.6, 0.3, 0.3), (0.3, 0.3, 0.3)],
            [
                "from guarded to normal",
                "fall comes from settlement liquidity",
                "0.33. That is 0.03 away",
            ],
        ),
        ([(0.4, 0.4, 0.4)], ["is guarded, with the index at 0.40", "0.51. That is 0.11 away"]),
        ([(0.4, 0.4, 0.4)] * 3, ["unchanged at 0.40", "has been guarded for 3 months"]),
        (
            [(0.7, 0.7, 0.7), (None, 0.1, 0.1)],
            ["no level this month", "Its last level, in January 2024, was severe"],
        ),
    ],
)
def test_the_finding_is_true_of_the_month(text, months, sentences):
    words = text(components(*months), f"2024-0{len(months)}")
    assert [sentence for sentence in sentences if sentence not in words] == []


def test_the_worst_day_and_the_log_are_reported(text, system, log):
    words = text({**system.tables, **log}, "2024-06")
    assert re.search(r"worst day was \d+ June", words)
    assert "lending links" in words
    assert "Simulated Bank" in words


def test_an_anonymous_copy_keeps_the_network_and_names_no_bank(text, system, log):
    words = text({**system.tables, **log}, "2024-06", "anonymous", "id", method="paper")
    assert "hubungan pinjaman" in words
    assert not re.search(r"Simulated Bank|SB\d\d", words)


def test_the_first_month_of_a_log_says_why_it_has_no_level(text, log):
    assert "do not go back far enough" in text(log, "2022-01")
