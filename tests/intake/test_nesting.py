"""A row's meaning includes its parents, however the table shows that it has any."""

import openpyxl
import pytest
from openpyxl.styles import Alignment

from reporter.intake.schema import ITEMS
from tests.intake.forms import RefusedFileError, entry, problems_of, understood, values_of, write


def items(tmp_path, rows, lines=""):
    head = "Item,,2024-06\n" if rows.split("\n")[-1].count(",") == 2 else "Item,2024-06\n"
    values = understood(tmp_path, "system.csv", head + rows, entry(lines))
    return {key.split()[1]: value for key, value in values.items() if key.split()[1] in ITEMS}


PROVISIONS = {
    "dashes": "Provisions,44\n- Loans,39\n- Other,5\nDeposits,1170",
    "bullets under an unknown word": "Reserves,44\n• Loans,39\nDeposits,1170",
    "spaces": "Reserves,44\n   Loans,39\nDeposits,1170",
    "the next column": "Reserves,,44\n,Loans,39\nDeposits,,1170",
    "letters under numbers": "1. Reserves,44\na. Loans,39\nb. Other,5\n2. Deposits,1170",
    "numbers under numerals": "I,Reserves,44\n1,Loans,39\nII,Deposits,1170",
    "dotted numbers": "1,Reserves,44\n1.1,Loans,39\n2,Deposits,1170",
    "no mark under a letter": "h.,Reserves,44\n,Loans,39\n,Other,5\ni.,Deposits,1170",
    "a heading with no figures": "Impairment,\nLoans,39\nFunding,\nDeposits,1170",
    "a heading over rows set in": "Impairment,\n  Loans,39\nDeposits,1170",
    "nothing but the sum": "Provisions,44\nLoans,39\nOther,5\nDeposits,1170",
    "a grandparent": "a.,Reserves,44\n,- Assets,40\n,    Loans,39\nb.,Deposits,1170",
    "one currency": "Deposits,1170\n  Foreign currency,160\n  Time deposits,62",
}


@pytest.mark.parametrize("form", PROVISIONS)
def test_a_part_of_something_else_is_not_the_item(tmp_path, form):
    assert items(tmp_path, PROVISIONS[form]) == {"deposits": 1170}


@pytest.mark.parametrize("form", PROVISIONS)
def test_the_item_is_found_beside_a_part_of_its_name(tmp_path, form):
    first = {1: "Loans,970\n", 2: "Loans,,970\n"}[PROVISIONS[form].split("\n")[-1].count(",")]
    if PROVISIONS[form].split(",")[0] in ("I", "1", "h.", "a."):
        first = ",Loans,970\n"
    assert items(tmp_path, first + PROVISIONS[form]) == {"loans": 970, "deposits": 1170}


def test_a_column_under_provisions_or_placements_is_not_the_item(tmp_path):
    text = "date,Provisions,,Due from banks,,Assets\n,Loans,Other,Time deposits,Call,Cash\n"
    values = understood(tmp_path, "system.csv", text + "2024-06,39,5,20,30,7")
    assert {key.split()[1] for key in values} & set(ITEMS) == {"cash"}


def test_a_cells_indent_nests_it(tmp_path):
    rows = [["Item", "2024-06"], ["Reserves", 44], ["Loans", 39], ["Deposits", 1170]]
    book = openpyxl.load_workbook(path := write(tmp_path / "system.xlsx", {"A": rows}))
    book["A"]["A3"].alignment = Alignment(horizontal="left", indent=1)
    book.save(path)
    assert "2024-06 loans" not in values_of(path)
    [warning] = problems_of(path)
    assert '"Loans" is a part of "Reserves"' in warning
    chosen = entry('columns = { "Reserves > Loans" = "loans" }')
    assert values_of(path, settings=chosen)["2024-06 loans"] == 39


@pytest.mark.parametrize(
    "rows",
    [
        "Total assets,30\n- Loans,10\nLiabilities,25\n- Deposits,20",
        "Commercial banks,\n  Loans,10\n  Deposits,20",
        "1. Loans,10\nDeposits,20",
        "Other,50\n Loans,10\nDeposits,20",
        "Other,30\nLoans,10\nDeposits,20",
        "Loans,10\nRupiah,8\nValas,2\nDeposits,20",
        "- Loans,10\n- Deposits,20",
    ],
)
def test_an_item_under_its_own_side_or_beside_others_keeps_its_meaning(tmp_path, rows):
    assert items(tmp_path, rows).items() >= {"loans": 10, "deposits": 20}.items()


BY_CURRENCY = "DPK,30\n Rupiah,20\n Giro,5\n Deposito,15\n Valas,10\n Giro,4\n Deposito,6\nModal,3"


@pytest.mark.parametrize("indent", ["", "   "])
def test_an_item_in_local_and_in_foreign_currency_is_their_sum(tmp_path, indent):
    assert items(tmp_path, BY_CURRENCY.replace("\n ", f"\n{indent}")) == {
        "deposits": 30,
        "demand_deposits": 9,
        "time_deposits": 21,
        "equity": 3,
    }


def test_a_repeated_label_is_named_by_its_number_or_its_parent(tmp_path):
    rows = "Claims,9\n- Other,1\nDebts,8\n- Other,2"
    lines = 'columns = { "Other (1)" = "other_assets", "debts > other" = "long_borrowing" }'
    assert items(tmp_path, rows, lines) == {"other_assets": 1, "long_borrowing": 2}
    assert items(tmp_path, rows, 'derive = { cash = "[Claims] - [Claims > Other]" }') == {"cash": 8}


def test_rows_whose_labels_differ_only_in_punctuation_are_two_series(tmp_path):
    values = understood(tmp_path, "system.csv", "Item,2024-06\nMisc.,1\nMisc,2")
    assert values == {"2024-06 misc": 1, "2024-06 misc_2": 2}


@pytest.mark.parametrize(
    ("label", "known"),
    [
        ("Kredit / Pembiayaan / Credit / Financing", True),
        ("Kredit Loans", True),
        ("Loans / GDP", False),
        ("Kredit / DPK", False),
        ("Credit", False),
    ],
)
def test_a_label_in_two_languages_is_known_and_a_ratio_is_not(tmp_path, label, known):
    assert ("loans" in items(tmp_path, f"{label},5\nCash,1")) == known


@pytest.mark.parametrize(
    "titles", [("All banks\n", "State banks\n"), ("", ""), ("June 2024\n", "June 2024\n")]
)
def test_a_second_table_never_replaces_the_first(tmp_path, titles):
    text = "{}date,loans\n2024-06,9\n\n{}date,loans\n2024-06,2".format(*titles)
    with pytest.raises(RefusedFileError, match="Choose one with block"):
        understood(tmp_path, "system.csv", text)


def test_stacked_tables_of_one_month_are_told_apart(tmp_path):
    text = "All banks\nItem,2024-06\nLoans,9\n\nState banks\nItem,2024-06\nLoans,2"
    assert understood(tmp_path, "system.csv", text, entry('block = "All*"')) == {"2024-06 loans": 9}


def test_tables_of_different_titles_that_share_no_month_are_queried(tmp_path):
    text = "All banks\ndate,loans\n2024-05,9\n\nState banks\ndate,loans\n2024-06,2"
    [warning] = problems_of(write(tmp_path / "system.csv", text))
    assert "were read as one" in warning


def test_a_block_keeps_the_sheets_unit_and_each_may_feed_its_own_table(tmp_path):
    text = "Rp million\nA. Rates\ndate,inflation\n2024-06,3\n\nB. Banks\ndate,loans\n2024-06,2000"
    settings = '[data]\nunit = "billion"\n' + entry('block = "b.banks"\ntable = "system"')
    assert understood(tmp_path, "x.csv", text, settings) == {"2024-06 loans": 2}
    settings += entry('block = "A.*"\ntable = "macro"')
    assert len(understood(tmp_path, "x.csv", text, settings)) == 2
    with pytest.raises(RefusedFileError, match='No table in the file has the title "C'):
        understood(tmp_path, "system.csv", text, entry('block = "C.*"'))
