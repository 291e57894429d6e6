"""Invented files in the forms of regulators and vendors, kept in ``cases/``."""

from pathlib import Path

import pytest

from reporter.intake.drafts import draft_sources
from reporter.intake.load import survey
from reporter.settings import Settings
from reporter.workspace import Workspace
from tests.intake.forms import RefusedFileError, entry, loaded, problems_of, values_of

CASES = Path(__file__).parent / "cases"
INFLATION = {"2024-01 inflation": 1.5, "2024-02 inflation": 1.6, "2024-03 inflation": 1.7}
LEDGER = {f"2024-06 000000{n}{n} deposits": 1200 * n + 0.75 for n in (1, 2, 3)}
RETURNS = """as_of = "opening"
columns = { Code = "bank", Bank = "name" }
derive = { long_securities = "[Bonds held for sale] + [Bonds held to maturity]" }"""
# None stands for a figure that must not be there.
READ = [
    ("system-stacked-groups.xlsx", 'block = "tabel 1.*"', {"2024-12 loans": 970}),
    ("system-stacked-groups.xlsx", 'block = "#2"', {"2024-12 deposits": 272}),
    ("system-stacked-groups.xlsx", 'block = "*daerah"\nskip = true', {"2024-12 loans": 970}),
    (
        "system-provision-only.xlsx",
        "",
        dict.fromkeys(("2024-12 loans", "2024-12 demand_deposits", "2024-12 time_deposits"))
        | {"2024-12 deposits": 1170},
    ),
    ("system-placements-as-deposits.xlsx", "", {"2024-12 time_deposits": 466}),
    (
        "system-column-numbers.xlsx",
        "",
        {"2021-07 loans": 800, "2022-07 loans": 900, "2023-09 loans": 1040, "2021-01 loans": None},
    ),
    ("prices-utc.csv", "", {"2024-06-03 ALFA price": 100, "2024-06-07 ALFA price": 104}),
    (
        "balance_sheets-2024-03-01.xlsx",
        RETURNS,
        {"2024-02 46 deposits": 900, "2024-02 6 deposits": 500, "2024-02 274 deposits": 300}
        | {"2024-02 46 long_securities": 30, "2024-02 46 name": "Alfa"}
        | {"2024-02 6 group": "State banks", "2024-02 274 group": "Private banks"},
    ),
    (
        "balance_sheets-2024-03-01.xlsx",
        'columns = { Code = "bank" }',
        {"2024-03 46 deposits": 900, "2024-03 46 name": "Alfa"},
    ),
    (
        "balance_sheets-2024-03-01.xlsx",
        'columns = { Bank = "name" }',
        {"2024-03 46 deposits": 900, "2024-03 46 name": "Alfa"},
    ),
    ("system-nested-labels.xlsx", "", {"2024-12 loans": 970, "2024-12 deposits": 1170}),
    ("system-bilingual.xlsx", "", {"2024-12 loans": 970}),
    ("system-year-left-blank.xlsx", "", {"2025-01 loans": 975, "2025-02 loans": 980}),
    ("macro-hash.csv", "", INFLATION),
    ("neraca-hash-header.csv", 'columns = { BANK_NO = "bank", BALANCE = "value" }', LEDGER),
    (
        "neraca-hash-header.csv",
        'columns = { BANK_NO = "bank", BALANCE = "value", 4100 = "deposits" }',
        LEDGER,
    ),
    (
        "neraca-hash-header.csv",
        'columns = { "#MONTH" = "date", BANK_NO = "bank", BANK_NAME = "name", FORM = "", '
        'ACCOUNT = "", ACCOUNT_NAME = "series", BALANCE = "value" }',
        LEDGER | {"2024-06 00000011 name": "ALFA"},
    ),
    (
        "neraca-hash-header.csv",
        'columns = { BANK_NO = "bank", BALANCE = "deposits" }\nwhere = { ACCOUNT = "4100" }',
        LEDGER,
    ),
    (
        "neraca-hash-header.csv",
        'columns = { BANK_NO = "bank", BALANCE = "value" }\nwhere = { ACCOUNT = "4100" }\n'
        'series = "deposits"',
        LEDGER,
    ),
    (
        "neraca-hash-header.csv",
        'columns = { BANK_NO = "bank", BALANCE = "value" }\nwhere = { FORM = "77" }\n'
        'derive = { total_assets = "[1100] + [1600]" }\nother_columns = false',
        {"2024-06 00000011 total_assets": 1000.75},
    ),
    (
        "macro-flag-columns.xlsx",
        'columns = { Northland = "policy_rate" }',
        {"2021-12 policy_rate": 1.5, "2022-12 policy_rate": 2.25, "2023-12 policy_rate": 3.75},
    ),
    ("macro-bracketed-quarters.csv", "", {"2024-03 inflation": 4.1, "2024-09 inflation": 2.6}),
    ("macro-bracketed-months.csv", "", {"2024-01 inflation": 4.1, "2024-03 inflation": 2.6}),
    ("macro-xml-2003.xls", "", INFLATION),
    ("prices-GAMA.csv", "", {f"2024-06-0{day} GAMA price": 98 + day for day in (3, 4, 5)}),
    ("BETA.xlsx", "", {"2024-06-03 Close": 9.5, "2024-06-04 Close": 12.5}),
    ("BETA.xlsx", 'table = "prices"', {"2024-06-05 BETA price": 12}),
    (
        "neraca-2024-06-total-label.xlsx",
        "",
        {"2024-06 ALF total_assets": 100, "2024-06 GAM total_assets": 300, "2024-06 BET cash": 20},
    ),
    (
        "macro-name-and-id.xlsx",
        'columns = { "Official rate" = "policy_rate", "AB.2" = "overnight_rate" }',
        {"2024-03-31 policy_rate": 5.75, "2024-03-31 overnight_rate": 5.6},
    ),
    ("macro-short-rows.csv", "", {"2024-03-31 bill_rate": 6.4}),
    ("prices-ALFA.csv", "", {"2024-06-03 ALFA value": 5000, "2024-06-03 ALFA price": 100}),
    ("macro-stray-cell.xlsx", "", {"2024-02-29 inflation": 2.2}),
]


@pytest.mark.parametrize(("name", "lines", "expected"), READ, ids=[case[0] for case in READ])
def test_a_file_gives_its_figures_with_no_warning(name, lines, expected):
    values = values_of(CASES / name, settings=entry(lines))
    assert {key: values.get(key) for key in expected} == expected
    assert [p for p in problems_of(CASES / name, entry(lines)) if not p.startswith("note")] == []


@pytest.mark.parametrize(
    ("name", "word"),
    [("prices-GAMA.csv", "dividends"), ("balance_sheets-2024-03-01.xlsx", "as_of")],
)
def test_what_was_left_out_or_assumed_is_noted(name, word):
    assert any(p.startswith("note") and word in p for p in problems_of(CASES / name))


def test_the_numbers_of_tables_are_no_date():
    with pytest.raises(RefusedFileError, match="No dates"):
        values_of(CASES / "system-table-numbers.xlsx")


@pytest.mark.parametrize("name", ["system-2024-12.xlsx", "statistics.xlsx"])
def test_stacked_tables_are_refused_with_a_draft_that_works_as_pasted(tmp_path, name):
    files = {name: (CASES / "system-stacked-groups.xlsx").read_bytes()}
    assert "system" not in loaded(tmp_path, files).tables
    draft = draft_sources(survey(Workspace(tmp_path), Settings()).readings, Settings())
    after = loaded(tmp_path, files, draft)
    assert not after.unreadable()
    assert after.table("system").iloc[-1][["loans", "deposits"]].tolist() == [970, 1170]


@pytest.mark.parametrize(
    "settings", ["", '[payment_index.log]\ncolumns = { submitted = "time", date = "date" }']
)
def test_a_payments_day_and_time_may_stand_apart(tmp_path, settings):
    name = "transactions-day-time.csv"
    days = loaded(tmp_path, {name: (CASES / name).read_bytes()}, settings).tables["log_payments"]
    assert days[["outgoing", "early_outgoing"]].to_numpy().tolist() == [[140, 100], [10, 10]]
