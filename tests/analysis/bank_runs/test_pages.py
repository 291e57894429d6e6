"""What the bulletin says of runs, in the cases that change its wording."""

import pytest

from reporter.analysis.bank_runs.declaration import MODEL
from reporter.publish.views import EditionView
from reporter.settings import Settings
from tests.analysis.bank_runs.test_adapter import dataset_of
from tests.bankrisk.bank_runs.panels import calm, deposits_from
from tests.wording import copy_with, section_text

CASES = {
    "calm": {},
    "the one bank runs": {"falls": [0.12], "banks": 1},
    "many signal, anonymous": {"falls": [0.05] * 3, "audience": "anonymous"},
    "one runs, anonymous": {"falls": [0.12], "audience": "anonymous"},
    "first month": {"period": "2010-01"},
    "paper form": {"method": "paper", "banks": 1},
    "volatile state": {"method": "paper", "banks": 1, "paper_signal": "volatile"},
    "Indonesian": {"falls": [0.05], "language": "id"},
}


def copy_of(falls=(), banks=4, period="2015-12", audience="full", language="en", **options):
    rates = calm(banks=banks, sigma=0.003).add_prefix("BANK")
    rates.iloc[-1, : len(falls)] = [-fall for fall in falls]
    dataset, settings = dataset_of(deposits_from(rates)), Settings(bank_runs=options)
    return copy_with(MODEL, dataset, settings, period, audience, language)


@pytest.mark.parametrize("case", CASES)
def test_the_bulletin_says_what_happened(case, snapshot):
    text = section_text(copy_of(**CASES[case]))
    assert text == snapshot
    assert "audience" not in CASES[case] or "BANKA" not in text


@pytest.mark.parametrize("method", ["default", "paper"])
def test_the_bulletin_states_the_rules(method, snapshot):
    assert section_text(copy_of(banks=1, method=method), ["rules"]) == snapshot


def test_large_losses_in_quarterly_returns_are_never_worded_as_no_run():
    deposits = deposits_from(calm(banks=4, sigma=0.003).add_prefix("BANK"))
    deposits.iloc[-1, 0] *= 0.5
    dataset = dataset_of(deposits[deposits.index.month % 3 == 0])
    text = section_text(copy_with(MODEL, dataset, Settings(), "2015-12"), ["finding", "body"])
    assert "one bank has lost much of its deposits" in text
    assert "no bank signals" not in text.lower()


@pytest.mark.parametrize(("share", "why"), [(0.25, "figures"), (0.001, "")])
def test_a_change_of_level_quotes_the_share_only_if_that_explains_it(share, why):
    copy = copy_of(falls=[0.12])
    levels = copy.analysis.levels
    levels.loc[(levels["period"] == "2015-12") & (levels["bank"] == ""), "value"] = share
    assert [change.why for change in EditionView(copy).changes] == [why]
