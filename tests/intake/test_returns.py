"""Regulators' monthly tables of banks, under one entry of the settings."""

import datetime as dt
import random

import pandas as pd
import pytest

from reporter.errors import RefusedError
from reporter.intake.cells.dates import dates_in
from reporter.intake.contents import contents
from reporter.intake.files import InputFile
from reporter.settings import Settings, parse_settings
from tests.intake.forms import RefusedFileError, entry, loaded, problems_of, understood, write

ENTRY = """[[sources]]
file = "returns-*.xlsx"
sheet = "Balance sheet*"
block = "Table 1*"
table = "balance_sheets"
as_of = "opening"
columns = { "Reg. no" = "bank", "Institution" = "name", "Client funds" = "deposits" }
derive = { long_securities = "[Bonds for sale] + [Bonds held] - [Pledged bonds]" }
other_columns = false
"""
HEADINGS = ("No", "Reg. no", "Institution", "Client funds", "Bonds for sale", "Bonds held")
BANKS = {"46": "Alfa", "6": "Bank Beta", "274": "Gamma", "305": "Delta Trust", "91": "Omega"}


def monthly_file(chance, day, groups, figures):
    """One month's table, typed afresh."""

    def retyped(text):
        case = chance.choice((str, str.upper, str.lower))
        return case(text).replace(" ", chance.choice((" ", "  ", "\n", "\xa0")))

    def total(codes):
        return [sum(figures[code][n] for code in codes) for n in range(4)]

    rows = [[]] * chance.randrange(3) + [[retyped("Table 1. Balances of banks")]]
    rows += chance.choice(([], [["(under resolution 373 of 24 October 2011)"]]))
    rows += chance.choice(([], [[None, None, day]], [[f"As at 1 {day:%B %Y}"]]))
    rows += [[]] * chance.randrange(2) + [[*map(retyped, (*HEADINGS, "Pledged bonds"))]]
    rows += chance.choice(([], [[1, 2, 3, 4, 5, 6, 7]], [[1, 2, None, 4, 5, 6, 7]]))
    style, column = chance.choice(("Total", "Разом", "above")), chance.choice((0, 2))
    for group, codes in groups.items():
        rows.append(
            [None, None, group, *total(codes)] if style == "above" else [None] * column + [group]
        )
        rows += [[n, int(code), BANKS[code], *figures[code]] for n, code in enumerate(codes, 1)]
        rows += [] if style == "above" else [[None, None, f"{style}: {group}", *total(codes)]]
        rows += [[]] * chance.randrange(2)
    rows += chance.choice(([], [[None, None, "Banking system", *total(BANKS)]]))
    other = [[], ["Table 2. Of which in dollars"], [*HEADINGS], [1, 46, "Alfa", 1, 1, 1]]
    rows += chance.choice(([], other))
    margin = [None] * chance.randrange(2)
    name = chance.choice(("Balance sheet", "BALANCE  SHEETS", " Balance sheet (2)"))
    return {"Notes": [["Loans", 5]], name: [margin + row for row in rows]}


def test_one_entry_serves_years_of_files_that_are_typed_differently(tmp_path):
    chance, files, expected = random.Random(1), {}, []
    for month in pd.period_range("2021-01", "2023-12", freq="M"):
        groups = {"State banks": ["46", "6"], "Private banks": ["274", "305"]}
        groups["State banks" if month.year == 2023 else "Private banks"].append("91")
        figures = {
            code: [chance.randrange(9000, 9999), *chance.sample(range(500, 900), 3)]
            for code in BANKS
        }
        day = dt.date((month + 1).year, (month + 1).month, 1)
        files[f"returns-{day}.xlsx"] = monthly_file(chance, day, groups, figures)
        expected += [[str(month), code, a, b + c - d] for code, (a, b, c, d) in figures.items()]
    dataset = loaded(tmp_path, files, ENTRY)
    assert [str(fault) for fault in dataset.faults if fault.severity != "note"] == []
    table = dataset.table("balance_sheets")
    table = table.assign(date=table["date"].dt.strftime("%Y-%m"))
    assert table[["date", "bank", "deposits", "long_securities"]].to_numpy().tolist() == sorted(
        expected
    )
    banks = dataset.table("banks")
    assert dict(zip(banks["bank"], banks["name"], strict=True)) == BANKS
    moved = banks[banks["bank"] == "91"]
    assert moved["group"].tolist() == ["Private banks", "State banks"]
    assert (len(banks), f"{moved['since'].iloc[1]:%Y-%m}") == (6, "2023-01")


GROUPED = "Code,Bank,Loans\n,State,\n1,Alfa,10\n2,Beta,15\n,Private,\n3,Gamma,7\n"


def test_the_units_own_list_of_banks_overrules_the_returns(tmp_path):
    files = {"balance_sheets-2024-06.csv": GROUPED, "banks.csv": "bank,group\n001,Large\n002,Small"}
    banks = loaded(tmp_path, files, entry('columns = { Code = "bank" }')).table("banks")
    assert set(banks["group"]) == {"", "Large", "Small"}
    assert set(banks["bank"] + banks["name"]) == {"001", "002", "001Alfa", "002Beta"}


def test_a_row_with_no_code_that_adds_up_nothing_is_refused(tmp_path):
    text = GROUPED.replace(",Private,", ",Zeta,26\n,Private,")
    with pytest.raises(RefusedFileError, match="figures but no bank"):
        understood(tmp_path, "neraca-2024-06.csv", text, entry('columns = { Code = "bank" }'))


def test_a_bad_file_of_the_first_holds_up_the_month_that_it_closes(tmp_path):
    files = {"neraca-2024-01-01.csv": "bank,loans\nA,x"}
    [error] = loaded(tmp_path, files, entry('as_of = "opening"')).faults
    assert error.period == "2023-12"


@pytest.mark.parametrize(
    ("name", "text", "dates"),
    [
        (
            "system.csv",
            "date,loans\n2024-01-01,1\n2024-04-01,1\n2024-07-01,1",
            "2023-12 2024-03 2024-06",
        ),
        ("system.csv", "date,loans\n2024-03-01,1\n2024-03-31,1", "2024-02-29 2024-03-31"),
        ("system.csv", "date,loans\n2024-02-29,1\n2024-03-01,1", "2024-02-29 2024-03-01"),
        ("system-2024-02.csv", "As at 1 March 2024\nItem,Value\nLoans,1", "2024-02"),
        ("system-2024-03.csv", "As at 1 March 2024\nItem,Value\nLoans,1", "2024-02"),
    ],
)
def test_an_opening_figure_closes_the_month_before(tmp_path, name, text, dates):
    values = understood(tmp_path, name, text, entry('as_of = "opening"'))
    assert [key.split()[0] for key in values] == dates.split()


@pytest.mark.parametrize(
    ("text", "warning"),
    [
        ("date,A,B,loans\n2024-06,1,,5", "loans is unknown for 2024-06-30"),
        ("date,A,loans\n2024-06,1,5", 'has no line "B"'),
    ],
)
def test_a_sum_that_lacks_a_line_is_unknown(tmp_path, text, warning):
    settings = entry('derive = { loans = "[A] + [B]" }')
    assert "2024-06 loans" not in understood(tmp_path, "system.csv", text, settings)
    [said] = problems_of(tmp_path / "system.csv", settings)
    assert warning in said


def test_a_sum_is_converted_once_and_may_use_an_earlier_sum(tmp_path):
    text = "date,Firms (million),Homes (billion),Bad (million)\n2024-06,3000,2,1000"
    lines = 'derive = { loans = "[Firms (million)] + [Homes (billion)]", '
    lines += 'other_loans = "loans - [Bad (million)]" }\nother_columns = false'
    values = understood(tmp_path, "system.csv", text, f'[data]\nunit = "billion"\n{entry(lines)}')
    assert values == {"2024-06 loans": 5, "2024-06 other_loans": 4}


def test_a_term_that_could_be_two_columns_is_refused(tmp_path):
    text = "date,Firms,,Homes,\n,Long,Short,Long,Short\n2024-06,1,2,3,4"
    with pytest.raises(RefusedFileError, match='"Firms Long" or "Homes Long"'):
        understood(tmp_path, "system.csv", text, entry('derive = { loans = "[Long]" }'))


@pytest.mark.parametrize("formula", ["", "[A] * [B]", "[A] [B]", "[A] +", "[A", "[]", "2 + [A]"])
def test_derive_takes_only_sums_of_labels(formula):
    with pytest.raises(RefusedError, match="not a sum"):
        parse_settings(entry(f'derive = {{ loans = "{formula}" }}'))


@pytest.mark.parametrize(
    ("text", "months"),
    [
        ("Deposits 2.10-2.12", []),
        ("Deposits 1.10.12", []),
        ("Table 10.11.12", []),
        ("Table 3.12 2024", [(2024, 12, 0, 12)]),
        ("Table 3 June 2024", [(2024, 6, 0, 1)]),
        ("Table 06-2024", [(2024, 6, 0, 1)]),
        ("Table 28.06.2024", [(2024, 6, 28, 0)]),
        ("Deposits 28.06.24", [(2024, 6, 28, 0)]),
    ],
)
def test_a_tables_number_is_no_part_of_a_date(text, months):
    assert [next(iter(ways.values())) for ways in dates_in(text)[0]] == months


@pytest.mark.parametrize(
    ("text", "months"),
    [
        (",Jan 2024,Feb 2024,Mar 2024\n,2,3,4\nLoans,7,8,9", "2024-01 2024-02 2024-03"),
        (",2023,,2024\n,Nov,Dec,Jan\nItem,1,2,3\nLoans,7,8,9", "2023-11 2023-12 2024-01"),
        (",2024,,\n,Q3,Q4,Q1\nLoans,7,8,9", "2024-09 2024-12 2025-03"),
        (",2024,2024,2025\n,Dec,Jan,Feb\nLoans,7,8,9", "2024-12 2025-01 2025-02"),
        ("# Made, by, us\n#Item,2024-01,2024-02,2024-03\nLoans,7,8,9", "2024-01 2024-02 2024-03"),
    ],
)
def test_columns_keep_their_months(tmp_path, text, months):
    expected = {f"{month} loans": 7 + n for n, month in enumerate(months.split())}
    assert understood(tmp_path, "system.csv", text) == expected


@pytest.mark.parametrize("numbers", ["1,2,3,4,5,6", "A,B,1,2,3,4", "1,2,3,4,5,3+4", "1,2,4,3,5,6"])
def test_the_numbers_of_columns_are_no_bank(tmp_path, numbers):
    text = f"Bank,Place,Loans,Cash,Equity,Deposits\n{numbers}\n46,Town,7,7,7,7"
    values = understood(tmp_path, "neraca-2024-06.csv", text)
    assert {key.split()[1] for key in values} == {"46"}


def test_one_year_over_both_sides_of_its_end_is_refused(tmp_path):
    with pytest.raises(RefusedFileError, match="to which year"):
        understood(tmp_path, "system.csv", ",2024,2024,2024\n,Nov,Dec,Jan\nLoans,7,8,9")


def test_another_zones_midnights_are_queried_and_a_close_in_utc_is_not(tmp_path):
    path = write(tmp_path / "prices-A.csv", "date,close\n2024-06-02T15:00Z,1\n2024-06-03T15:00Z,2")
    assert "a day early" in problems_of(path)[0]
    closes = "date,close\n2024-06-03T20:00Z,1\n2024-06-04T20:00Z,2"
    assert understood(tmp_path, path.name, closes)["2024-06-03 A price"] == 1
    assert problems_of(path) == []


def test_each_listed_block_is_chosen_by_its_selector(tmp_path):
    def table(title, loans):
        return [[title], ["Item", "2024-06"], ["Loans", loans], ["- Other", 1], []]

    titles = ("All banks, June 2024", "State banks, June 2024", None)
    sheets = {"Notes": [["Read me"], ["first"]], "Data": []}
    for n, title in enumerate(titles):
        sheets["Data"] += table(title, 10 + n)
    path = write(tmp_path / "system.xlsx", sheets)
    notes, data = contents(InputFile(path, path.name), Settings())
    assert (notes.name, notes.blocks, notes.problem.kind) == ("Notes", (), "no_table")
    assert [block.selector for block in data.blocks] == ["All banks,*", "State banks,*", "#3"]
    assert (data.blocks[0].title, data.blocks[0].labels) == (
        titles[0],
        ("Item", "Loans", "- Other"),
    )
    for n, block in enumerate(data.blocks):
        values = understood(tmp_path, path.name, sheets, entry(f'block = "{block.selector}"'))
        assert values["2024-06 loans"] == 10 + n
