"""What the bulletin says of runs, in the cases that change its wording."""

import datetime as dt
import re

import pytest

from reporter.analysis.bank_runs import MODEL
from reporter.analysis.inputs import Inputs
from reporter.analysis.runner import combine
from reporter.language import Language
from reporter.publish.audience_copy import AudienceCopy
from reporter.publish.bulletin import bulletin_html
from reporter.publish.edition_info import EditionInfo
from reporter.publish.redaction import redact
from reporter.settings import Settings
from tests.analysis.bank_runs.test_adapter import dataset_of
from tests.bankrisk.bank_runs.panels import calm, deposits_from


def words(falls=(), banks=4, period="2015-12", audience="full", language="en", **options):
    rates = calm(banks=banks, sigma=0.003).add_prefix("BANK")
    rates.iloc[-1, : len(falls)] = [-fall for fall in falls]
    dataset, settings = dataset_of(deposits_from(rates)), Settings(bank_runs=options)
    result = MODEL.run(Inputs(dataset, settings, period))
    analysis = combine(dataset, settings, period, {MODEL.name: result})
    info = EditionInfo(period, 1, dt.datetime(2016, 1, 10, tzinfo=dt.UTC))
    copy = AudienceCopy(*redact(analysis, info, settings, audience), Language(language), audience)
    return " ".join(re.sub(r"<[^>]+>", "", bulletin_html(copy)[0]).split())


@pytest.mark.parametrize(
    ("case", "sentences"),
    [
        ({}, ["Bank-run risk remains normal: no bank signals a run.", "or when 3 banks signal."]),
        (
            {"falls": [0.12], "banks": 1},
            [
                "severe: the one bank judged signals a run",
                "elevate over 99% −12.0%",
                "deposits fell by 12.0%. Their usual monthly change",
            ],
        ),
        (
            {"falls": [0.05] * 3, "audience": "anonymous"},
            ["guarded: 3 of 4 banks signal a run (0 last month).", "that signal sets the level"],
        ),
        (
            {"falls": [0.12], "audience": "anonymous"},
            ["One bank is at elevate or worse; its share of deposits is withheld"],
        ),
        ({"period": "2010-01"}, ["Bank runs have no level this month. Too few banks have both"]),
        ({"method": "paper", "banks": 1}, ["so inflows signal too", "not a real-time record"]),
        ({"falls": [0.05], "language": "id"}, ["1 dari 4 bank"]),
    ],
)
def test_the_bulletin_says_what_happened(case, sentences):
    text = words(**case)
    assert [sentence for sentence in sentences if sentence not in text] == []
    assert "audience" not in case or "BANKA" not in text
