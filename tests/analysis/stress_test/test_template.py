"""What the bulletin says of the stress test, in the cases that change its wording."""

import datetime as dt
import re

import pytest

from reporter.analysis.runner import combine
from reporter.intake.dataset import Dataset
from reporter.language import Language
from reporter.publish.bulletin import bulletin_html
from reporter.publish.edition_info import EditionInfo
from reporter.publish.redaction import copy_for
from reporter.settings import parse_settings

RUN = '[stress_test.scenarios."<b>run</b>".rates]\noutflow = 100\ncounterbalancing = 90\n'
CASES = {
    "calm": (
        {"period": "2024-01"},
        ["normal. Under stress, no bank would run short of liquidity within a month (6 "],
    ),
    "crisis": (
        {"toml": '[stress_test]\nlevel_scenarios = ["<b>run</b>"]\n' + RUN},
        [
            "6 of 6 banks, with 100.0% of assets",
            "a systemic bank. Last month’s count",
            "&lt;b&gt;run&lt;/b&gt; scenario: outflows overtake",
            "Set by the scenario.",
        ],
    ),
    "first month": (
        {"period": "2021-01"},
        ["no level. The history is too short", "Basel’s LCR run-off"],
    ),
    "stale": ({"keep": "date < '2024-06-01'"}, ["no level. No bank could be tested."]),
    "paper": ({"toml": '[stress_test]\nmethod = "paper"'}, ["past levels use later data"]),
    "one bank, anonymous": (
        {"keep": "bank == 'SB01'", "audience": "anonymous"},
        ["Too few banks reported."],
    ),
    "indonesian": ({"language": "id"}, ["Idiosinkratik", "Riwayat bank sendiri"]),
}


@pytest.mark.parametrize(("case", "sentences"), CASES.values(), ids=CASES)
def test_the_bulletin_says_what_the_stress_test_found(run, tables, case, sentences):
    period, toml = case.get("period", "2024-06"), case.get("toml", "")
    audience, language = case.get("audience", "full"), Language(case.get("language", "en"))
    if "keep" in case:
        tables = tables | {"positions": tables["positions"].query(case["keep"])}
    results, settings = {"stress_test": run(tables, toml, period)}, parse_settings(toml)
    analysis = combine(Dataset(tables), settings, period, results)
    info = EditionInfo(period, 1, dt.datetime(2024, 7, 10, tzinfo=dt.UTC))
    copy = copy_for(audience, language.code, analysis, info, settings)
    text = " ".join(re.sub(r"<[^>]+>", "", bulletin_html(copy)[0]).split())
    assert [sentence for sentence in sentences if sentence not in text] == []
    assert not re.search(r"\bnan\b", text)
