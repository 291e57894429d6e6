"""What the bulletin says of payments, and what a restricted copy is told."""

import re

import pandas as pd
import pytest

from reporter.analysis.payment_index.declaration import MODEL
from reporter.intake.dataset import Dataset
from reporter.settings import Settings
from tests.wording import copy_with, section_text

CASES = {
    "rise": [(0.51, 0.70, 0.85), (0.53, 0.84, 0.97)],
    "fall": [(0.6, 0.3, 0.3), (0.3, 0.3, 0.3)],
    "first month": [(0.4, 0.4, 0.4)],
    "unchanged": [(0.4, 0.4, 0.4)] * 3,
    "no level": [(0.7, 0.7, 0.7), (None, 0.1, 0.1)],
}
EVERY_PART = ("finding", "distance", "body", "record", "rules", "annex")


def copy_of(tables, period, audience="full", language="en", **rules):
    settings = Settings(payment_index=rules)
    return copy_with(MODEL, Dataset(tables), settings, period, audience, language)


def components(*months):
    dates = pd.date_range("2024-01", periods=len(months), freq="ME", unit="us")
    parts = pd.DataFrame(months, dates, ["liquidity", "interbank", "interconnectedness"])
    return {"payment_components": parts.reset_index(names="date")}


@pytest.mark.parametrize("case", CASES)
def test_the_finding_is_true_of_the_month(case, snapshot):
    months = CASES[case]
    assert section_text(copy_of(components(*months), f"2024-0{len(months)}")) == snapshot


def test_the_worst_day_and_the_log_are_reported(system, log, snapshot):
    assert section_text(copy_of({**system.tables, **log}, "2024-06"), EVERY_PART) == snapshot


def test_an_anonymous_copy_keeps_the_network_and_names_no_bank(system, log, snapshot):
    copy = copy_of({**system.tables, **log}, "2024-06", "anonymous", "id", method="paper")
    text = section_text(copy, EVERY_PART)
    assert text == snapshot
    assert not re.search(r"Simulated Bank|SB\d\d", text)


def test_the_first_month_of_a_log_says_why_it_has_no_level(log, snapshot):
    assert section_text(copy_of(log, "2022-01")) == snapshot


def test_the_lending_of_a_core_of_one_bank_is_withheld(log):
    star = {**log, "log_links": log["log_links"].query("lender_bank == 'SB01'")}
    full, anonymous = (
        copy_of(star, "2024-06", audience).analysis.results["payment_index"]
        for audience in ("full", "anonymous")
    )
    assert full.facts["network"]["core_banks"] < 3
    assert full.facts["network"]["core_share"] == 1
    assert anonymous.facts["network"] == full.facts["network"] | {"core_share": None}
    assert anonymous.tables["payment_network"]["core_share"].isna().all()


def test_a_day_of_one_or_two_interbank_loans_does_not_disclose_their_amount(system):
    payments = system.tables["payments"].assign(interbank_count=50.0, interbank_volume=900.0)
    payments.loc[payments.index[-1], "interbank_count"] = 2
    result = copy_of({"payments": payments}, "2024-06", "anonymous").analysis.results[MODEL.name]
    assert result.tables["payment_daily"]["interbank_volume"].tail(2).isna().tolist() == [0, 1]
