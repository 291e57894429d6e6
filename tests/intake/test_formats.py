import datetime as dt
import shutil
import subprocess
import zipfile

import duckdb
import openpyxl
import pytest

from reporter.intake import formats, reading
from reporter.intake.vocabulary import Vocabulary
from reporter.settings.intake import IntakeSettings
from tests.intake.forms import RefusedFileError, loaded, understood, values_of, write

TEXT = "date;bank;loans\n2024-06;Crédit;1,5\n2024-06;008;2\n"
VALUES = {"2024-06 Crédit loans": 1.5, "2024-06 008 loans": 2}
FORMATTED = [
    ["date", "bank", "car", "loans"],
    [dt.date(2024, 6, 30), (8, "000"), (0.1825, "0.00%"), (12.5, "#,##0")],
    [dt.date(2024, 6, 30), "NA", (21.5, '0.0"%"'), "=1/0"],
]
SHOWN = {"2024-06-30 008 car": 18.25, "2024-06-30 008 loans": 12.5, "2024-06-30 NA car": 21.5}


@pytest.mark.parametrize("end", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252"]
)
def test_encodings_and_line_ends_change_nothing(tmp_path, encoding, end):
    assert understood(tmp_path, "x.csv", TEXT.replace("\n", end).encode(encoding)) == VALUES


@pytest.mark.parametrize(
    "text",
    [
        TEXT.replace(";", "\t"),
        TEXT.replace(";", "|"),
        TEXT.replace("1,5", "1.5").replace(";", "   "),
        TEXT.replace("1,5", '"1,5"').replace(";", ", "),
        TEXT.replace("\n", ";\n"),
        TEXT.replace("008", '="008"'),
        "sep=!\n" + TEXT.replace(";", "!"),
        "Loans, by bank, in June\n" + TEXT,
    ],
)
def test_separators_are_found_whatever_the_extension(tmp_path, text):
    assert understood(tmp_path, "x.xls", text) == VALUES


def test_a_web_page_saved_as_xls_is_read_with_its_spans(tmp_path):
    page = """<html><style>td {}</style><h1>Laporan &amp; data</h1><table>
        <tr><th rowspan=2>Periode<th rowspan=2>Bank<th colspan=2>Aset
        <tr><th>Kredit<sup>1</sup><th>Kas
        <tr><td rowspan="2">Juni&nbsp;2024</td><td><b>Crédit</b></td><td>1,5</td><td></td></tr>
        <tr><td>008</td><td>2</td><td>-</td></tr></table><p>Sumber: OJK</p>"""
    assert understood(tmp_path, "x.xls", page) == VALUES


def test_a_workbook_is_read_as_it_is_shown_and_an_error_cell_is_reported(tmp_path):
    assert understood(tmp_path, "x.xlsx", {"Data": FORMATTED}) == SHOWN
    rows = [["date", "loans", "cash"], ["2024-06", "#DIV/0!", 1]]
    [fault] = loaded(tmp_path, {"system.xlsx": {"Neraca": rows}}).faults
    assert str(fault).startswith('data/system.xlsx, sheet "Neraca", cell B2: The cell holds a spr')


@pytest.fixture(scope="module")
def profile(tmp_path_factory):
    """Shared, since LibreOffice is slow to set one up."""
    return f"-env:UserInstallation={tmp_path_factory.mktemp('profile').as_uri()}"


@pytest.mark.skipif(not shutil.which("soffice"), reason="LibreOffice writes these formats")
@pytest.mark.parametrize("kind", ["xls", "ods"])
def test_percentages_and_far_cells_survive_in_older_and_open_workbooks(tmp_path, profile, kind):
    rows = [[("008" if cell == (8, "000") else cell) for cell in row] for row in FORMATTED]
    source = write(tmp_path / "system" / "x.xlsx", {"Data": rows})
    far = write(tmp_path / "system" / "far.xlsx", {"Data": [[], [], [], *rows]})
    book = openpyxl.load_workbook(far)
    book["Data"]["IV65000"] = "x"
    book.save(far)
    command = ["soffice", profile, "--headless", "--convert-to", kind, "--outdir", tmp_path, source]
    subprocess.run([*command, far], check=True, capture_output=True)
    assert values_of(tmp_path / f"x.{kind}") == values_of(tmp_path / f"far.{kind}") == SHOWN
    assert cells_loaded(tmp_path / f"far.{kind}") < 50


@pytest.mark.parametrize(
    ("name", "query", "values"),
    [
        (
            "balance_sheets[1].parquet",
            "select date '2024-06-30' date, '008' bank, 5.1::float car, 7::bigint loans",
            {"2024-06-30 008 car": 5.1, "2024-06-30 008 loans": 7},
        ),
        (
            "prices.parquet",
            "select timestamp '2024-06-28 16:00' date, 24988 bank, 1.25::decimal(9, 2) price",
            {"2024-06-28 24988 price": 1.25},
        ),
        ("system.parquet", "select 'loans' item, 1.5 \"2024-06\"", {"2024-06 loans": 1.5}),
        ("banks.parquet", "select 'A' bank, true systemic, null::date closed", {"A systemic": 1}),
    ],
)
def test_parquet_is_read_whatever_its_types(tmp_path, name, query, values):
    duckdb.sql(query).write_parquet(str(tmp_path / "made.parquet"))
    assert values_of((tmp_path / "made.parquet").rename(tmp_path / name)) == values


def long_file(last="", separator=",", mark="."):
    rows = [f"{2000 + n // 12}-{n % 12 + 1:02}" for n in range(240)]
    lines = [f"{day},{bank},{n}.25,{n}" for n, day in enumerate(rows) for bank in LONG_BANKS]
    text = "\n".join(["date,bank,loans,cash", *lines, last])
    return text.replace(",", separator).replace(".", mark)


LONG_BANKS = ("008", "009", "010", "011", "012", "013", "014", "015")


@pytest.mark.parametrize(("separator", "mark"), [(",", "."), (";", ","), ("\t", ".")])
def test_a_large_tidy_file_takes_the_fast_path_and_keeps_its_codes(
    tmp_path, monkeypatch, separator, mark
):
    monkeypatch.delattr(formats, "read_delimited")
    values = understood(
        tmp_path, "balance_sheets.csv", long_file("2020-01,NA,1.5,", separator, mark)
    )
    assert (values["2019-12 008 loans"], values["2020-01 NA loans"]) == (239.25, 1.5)
    assert len(values) == 240 * 8 * 2 + 1


@pytest.mark.parametrize(
    ("last", "cause"),
    [
        ("2020-01,008,x,1", 'line 1922, column 3: "x" is not a number'),
        ("2020-01,008,1", "line 1922: The row has fewer fields"),
        ("2020-01,008,1,234,5", "line 1922, column 5: The figure stands under no column name"),
        ("2020-13,008,1,2", 'line 1922, column 1: "2020-13" is not a date'),
        ("2020-01,,1,2", "line 1922, column 2: The row has figures but no bank"),
        ("\n2000-01,008,9,0", "line 1923, column 3: loans for 2000-01-31 008 is given twice"),
    ],
)
def test_a_fault_at_the_end_of_a_large_file_is_found_with_its_line(tmp_path, last, cause):
    with pytest.raises(RefusedFileError, match=cause):
        understood(tmp_path, "balance_sheets.csv", long_file(last))


def test_the_fast_path_does_not_take_thousands_for_decimals(tmp_path):
    text = long_file(separator=";").replace(".25;", ".250;").replace(";0.250", ";1.250")
    with pytest.raises(RefusedFileError, match="could be"):
        understood(tmp_path, "balance_sheets.csv", text)
    values = understood(tmp_path, "balance_sheets.csv", text + "2020-01;008;1.000.000;1")
    assert values["2019-12 008 loans"] == 239_250


@pytest.mark.parametrize(
    ("limit", "content"),
    [
        ("max_file_mb = 0.00001", TEXT),
        ("max_unpacked_mb = 0.00001", TEXT),
        ("max_rows = 1", TEXT),
        ("max_rows = 100", long_file()),
        ("max_columns = 2", TEXT),
        ("max_cells = 8", TEXT),
        ("max_cells = 1000", "<table><tr><td colspan=2000>x"),
        ("max_sheets = 1", {"A": FORMATTED, "B": FORMATTED}),
        ("max_columns = 3", {"A": FORMATTED}),
    ],
    ids=lambda value: str(value)[:20],
)
def test_a_file_past_a_limit_is_refused_by_the_limits_name(tmp_path, limit, content):
    with pytest.raises(RefusedFileError, match=f"intake.{limit.split()[0]}"):
        understood(tmp_path, "x.csv", content, f"[intake]\n{limit}")


def rewritten(path, member, change):
    with zipfile.ZipFile(path) as old:
        parts = {name: old.read(name) for name in old.namelist()}
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as new:
        for name, data in parts.items():
            new.writestr(name, change(data) if name == member else data)
    return path


def with_far_cell(path, cell, value):
    book = openpyxl.load_workbook(write(path, {"A": [["Title"], [], [], [], *FORMATTED, "A1:D1"]}))
    book["A"][cell] = value
    book.save(path)
    return path


def cells_loaded(path):
    return formats.open_file(path, Vocabulary(""), IntakeSettings())[0].cells.size


def test_one_far_off_cell_costs_no_more_than_a_near_one_and_keeps_its_place(tmp_path):
    path = with_far_cell(tmp_path / "x.xlsx", "XFD1048576", "x")
    assert (values_of(path), cells_loaded(path)) == (SHOWN, 7 * 6)
    with pytest.raises(RefusedFileError, match="cell A1048576: The row has figures but no date"):
        values_of(with_far_cell(path, "XFD1048576", 1))
    with pytest.raises(RefusedFileError, match="cell XFD6: The figure stands under no column"):
        values_of(with_far_cell(path, "XFD6", 1))


def test_a_great_many_blank_lines_are_one_gap(tmp_path):
    path = write(tmp_path / "x.csv", "\n" * 250_000 + TEXT + "2024-13;A;1" + ";" * 40)
    assert cells_loaded(path) < 250
    with pytest.raises(RefusedFileError, match="line 250004"):
        values_of(path)


def test_cells_scattered_over_too_many_rows_and_columns_are_refused_unloaded(tmp_path):
    rows = [[None] * n + [1] for n in range(40)]
    with pytest.raises(RefusedFileError, match="max_cells"):
        understood(tmp_path, "x.xlsx", {"A": rows}, "[intake]\nmax_cells = 1000")


def test_excel_2003_xml_is_read_as_it_is_shown(tmp_path):
    def cell(value, kind="String", more=""):
        return f'<Cell {more}><Data ss:Type="{kind}">{value}</Data></Cell>'

    day = cell("2024-06-30T00:00:00.000", "DateTime", 'ss:MergeDown="1"')
    rows = (
        "".join(map(cell, FORMATTED[0])),
        day + cell("008") + cell(0.1825, "Number", 'ss:StyleID="p"') + cell(12.5, "Number"),
        cell("NA", more='ss:Index="2"') + cell(21.5, "Number") + cell("#DIV/0!", "Error"),
    )
    space = "urn:schemas-microsoft-com:office:spreadsheet"
    text = f"""<?xml version="1.0"?><?mso-application progid="Excel.Sheet"?>
        <Workbook xmlns="{space}" xmlns:ss="{space}">
        <Styles><Style ss:ID="p"><NumberFormat ss:Format="Percent"/></Style></Styles>
        <Worksheet ss:Name="A"><Table><Row>{"</Row><Row>".join(rows)}</Row>
        <Row ss:Index="1000000">{cell("x", more='ss:Index="200"')}</Row>
        </Table></Worksheet></Workbook>"""
    assert understood(tmp_path, "x.xls", text) == SHOWN
    assert cells_loaded(tmp_path / "x.xls") < 50
    with pytest.raises(RefusedFileError, match="damaged"):
        understood(tmp_path, "x.xls", text[:-30])


def test_a_small_workbook_that_unpacks_to_a_large_one_is_refused(tmp_path):
    path = write(tmp_path / "x.xlsx", {"A": FORMATTED})
    rewritten(path, "xl/worksheets/sheet1.xml", lambda xml: xml + b" " * 3_000_000)
    with pytest.raises(RefusedFileError, match="max_unpacked_mb"):
        values_of(path, settings="[intake]\nmax_unpacked_mb = 2")


@pytest.mark.parametrize(
    "start", [b"PK\x03\x04", b"\xd0\xcf\x11\xe0", b"PAR1", b"%PDF-1.7", b"\x00\x01", b"<html>"]
)
def test_a_damaged_file_is_refused_as_one(tmp_path, start):
    with pytest.raises(RefusedFileError, match="damaged"):
        understood(tmp_path, "x.xlsx", start + b"not what it claims to be")


@pytest.mark.parametrize("writes", [1, 99])
def test_a_file_that_changes_while_it_is_read_is_read_again(tmp_path, monkeypatch, writes):
    path = write(tmp_path / "system.csv", "date,loans\n2024-06,1")
    pending = iter(range(writes))

    def open_while_written(*arguments):
        opened = formats.open_file(*arguments)
        if next(pending, None) is not None:
            path.write_text(path.read_text() + "0")
        return opened

    monkeypatch.setattr(reading, "open_file", open_while_written)
    monkeypatch.setattr(reading.time, "sleep", lambda seconds: None)
    if writes == 1:
        assert values_of(path) == {"2024-06 loans": 10}
    else:
        with pytest.raises(RefusedFileError, match="kept changing"):
            values_of(path)


def test_a_large_file_whose_codes_are_all_digits_keeps_their_zeros(tmp_path):
    assert "2000-01 008 loans" in understood(tmp_path, "balance_sheets.csv", long_file())


def test_a_figure_in_a_merged_cell_is_one_figure(tmp_path):
    rows = [["date", "loans", "cash"], ["2024-06", "1,5"], "B2:C2"]
    assert understood(tmp_path, "x.xlsx", {"Data": rows}) == {"2024-06 loans": 1.5}


def test_a_hidden_sheet_overrules_nothing(tmp_path):
    sheets = {name: [["date", "loans"], ["2024-06", n]] for n, name in enumerate(("Data", "Old"))}
    path = write(tmp_path / "system.xlsx", sheets)
    book = openpyxl.load_workbook(path)
    book["Old"].sheet_state = "hidden"
    book.save(path)
    assert values_of(path) == {"2024-06 loans": 0}
