"""Where an edition's links between banks come from, its Basel ratios, and who may see them."""

import pandas as pd
import pytest

from reporter.analysis.stress_test.declaration import MODEL
from reporter.intake.dataset import Dataset
from reporter.publish.templating import environment
from reporter.settings import parse_settings
from tests.wording import copy_with, readable

JUNE = pd.Timestamp("2024-06-30")
SHEETS = pd.DataFrame(
    {
        "date": JUNE,
        "bank": ["AAA", "BBB", "CCC"],
        "cash": [10.0, 200.0, 900.0],
        "interbank_assets": [100.0, 80.0, 0.0],
        "short_borrowing": [0.0, 100.0, 80.0],
        "deposits": 1000.0,
        "lcr": [95.0, 140.0, None],
        "nsfr": [101.0, 120.0, None],
    }
)
LOG = {
    "log_payments": pd.DataFrame({"date": pd.bdate_range(end="2024-06-28", periods=4)}),
    "log_links": pd.DataFrame(
        {"date": [JUNE], "lender_bank": "CCC", "borrower_bank": "AAA", "amount": 80.0}
    ),
}
CLASSES = pd.DataFrame({"instrument": ["cash", "deposits", "short_borrowing"], "lcr": [0, 20, 100]})


def exposures(*rows):
    table = pd.DataFrame(rows, columns=["date", "lender", "borrower", "amount"])
    return {"exposures": table.assign(date=pd.to_datetime(table["date"]))}


REPORTED = exposures(
    ("2024-03-31", "CCC", "BBB", 5.0),
    ("2024-04-15", "AAA", "CCC", 5.0),
    ("2024-04-30", "AAA", "BBB", 100.0),
    ("2024-04-20", "BBB", "FOREIGN", 7.0),
    ("2024-07-31", "BBB", "AAA", 5.0),
)
ESTIMATE = [("AAA", "BBB", 100, "estimate"), ("BBB", "CCC", 80, "estimate")]


@pytest.mark.parametrize(
    ("given", "links", "warned"),
    [
        (
            REPORTED | LOG,
            [("AAA", "BBB", 100, "exposures"), ("BBB", "FOREIGN", 7, "exposures")],
            False,
        ),
        (LOG, [("CCC", "AAA", 20, "payment_log")], False),
        ({}, ESTIMATE, False),
        (exposures(("2024-03-31", "CCC", "BBB", 5.0)), ESTIMATE, True),
        (exposures(("2024-06-30", "X", "Y", 5.0)), ESTIMATE, True),
    ],
    ids=["reported", "log", "estimate", "stale", "other codes"],
)
def test_links_come_from_the_best_source_that_is_current(run, given, links, warned):
    result = run({"balance_sheets": SHEETS} | given)
    assert list(result.tables["exposures"].itertuples(index=False, name=None)) == links
    assert any("exposures" in caveat.text for caveat in result.caveats) == warned


def test_balance_sheets_give_no_basel_figure_until_their_items_are_classed(run):
    result = run({"balance_sheets": SHEETS})
    assert result.tables["stress_basel"]["ratio"].isna().all()
    assert list(result.tables["stress_basel"]["lcr"]) == [0.95, 1.4]
    assert "basel_lcr" not in set(result.tables["stress_banks"]["scenario"])
    classed = run({"balance_sheets": SHEETS, "instruments": CLASSES}).tables["stress_basel"]
    assert list(classed["ratio"]) == pytest.approx([10 / 100, 200 / 220, 900 / 280])


@pytest.mark.parametrize(("bucket", "ratios"), [("", []), ("1d", [3.0])])
def test_a_depositors_name_classes_funding_only_with_its_maturity(run, bucket, ratios):
    names = {"instrument": ["cash", "household_deposits"]}
    held = {"date": JUNE, "bank": "AAA", "currency": "IDR", "amount": [30.0, 100.0]}
    stated = {"side": ["counterbalancing", "outflow"], "lcr": [0, None], "bucket": bucket}
    tables = {"positions": pd.DataFrame(names | held), "instruments": pd.DataFrame(names | stated)}
    assert list(run(tables).tables["stress_basel"]["ratio"]) == pytest.approx(ratios)


def test_levels_from_assumed_basel_classes_come_with_a_warning(run):
    result = run({"balance_sheets": SHEETS}, '[stress_test]\nlevel_scenarios = ["basel_lcr"]')
    assert result.facts["banks"] == 3
    assert any("Basel" in caveat.text for caveat in result.caveats)


def copy_of(given, **reader):
    dataset = Dataset({"balance_sheets": SHEETS} | given)
    return copy_with(MODEL, dataset, parse_settings(""), "2024-06", **reader)


@pytest.mark.parametrize("audience", ["anonymous", "bank:BBB"])
def test_no_restricted_copy_tells_a_bank_that_its_lender_is_short(audience):
    full = copy_of(REPORTED).analysis.results["stress_test"]
    assert full.tables["stress_banks"].query("bank == 'BBB'")["interbank_withdrawn"].max() > 0
    shown = copy_of(REPORTED, audience=audience).analysis.results["stress_test"]
    assert shown.tables["exposures"].empty
    assert shown.tables["stress_contagion"].empty
    losses = ["interbank_withdrawn", "interbank_unpaid", "second_net", "second_shortfall"]
    assert shown.tables["stress_banks"][losses].isna().all(axis=None)
    assert shown.facts["contagion"]["loss"] is None
    assert [ratio["median"] for ratio in shown.facts["basel_ratios"]] == [None] * 3
    assert set(shown.tables["stress_basel"]["bank"]) <= {"BBB"}


CASES = {
    "reported": (REPORTED | {"instruments": CLASSES}, {}),
    "estimated": ({}, {}),
    "from the log": (LOG, {}),
    "no links": ({"balance_sheets": SHEETS[["date", "bank", "cash", "deposits"]]}, {}),
    "anonymous": (REPORTED, {"audience": "anonymous"}),
    "Indonesian": ({"instruments": CLASSES}, {"language": "id"}),
}


@pytest.mark.parametrize("case", CASES)
def test_the_bulletin_says_who_is_hurt_and_what_basel_shows(case, snapshot):
    given, reader = CASES[case]
    page = environment(copy_of(given, **reader)).from_string(
        '{% import "bulletin/models/stress_test.html" as section %}'
        "{{ section.contagion_and_basel(e.models[0]) }}{{ section.basel_ratios(e.models[0]) }}"
    )
    assert readable(page.render()) == snapshot
