"""Made-up figures in the forms that statistics offices, central banks and price sites use."""

import datetime as dt

import pytest

from reporter.archive.snapshot import data_digest
from reporter.intake.formats import open_file
from reporter.intake.sheet import Block
from reporter.intake.vocabulary import Vocabulary
from reporter.settings.intake import IntakeSettings
from tests.intake.forms import RefusedFileError, loaded, said, understood

LOANS = {"2024-05 loans": 1.5, "2024-06 loans": 2.125}
AREAS = {"2024-05 DE": 2.8, "2024-06 DE": 2.5, "2024-06 FR": 1.5}
FORMS = {
    "flags after the figures": (
        "unit,geo\\TIME_PERIOD\t2024-05 \t2024-06 \nPC,DE\t2.8 b\t2.5 ep\nPC,FR\t: c\t1.5 \n",
        {key.replace(" ", " PC,"): value for key, value in AREAS.items()},
    ),
    "SDMX with attributes": (
        "DATAFLOW,LAST UPDATE,geo,TIME_PERIOD,OBS_VALUE,OBS_FLAG,CONF_STATUS,DECIMALS,BASE\n"
        "X,17/07/24 11:00:00,DE,2024-05,2.8,b,,1,2015\n"
        "X,17/07/24 11:00:00,DE,2024-06,2.5,p,,1,2015\n"
        "X,17/07/24 11:00:00,FR,2024-06,1.5,e,,1,2015\n",
        AREAS,
    ),
    "SDMX with labelled columns": (
        "REF_AREA:Area,TIME_PERIOD:Period or range,OBS_VALUE:Observation,OBS_STATUS:Status\n"
        "DE,2024-05,2.8,A\nDE,2024-06,2.5,A\nFR,2024-05,,M\nFR,2024-06,1.5,A\n",
        AREAS,
    ),
    "SDMX with every cell quoted": (
        '"TIME PERIOD","Loans"\n"2024May","1.501"\n"2024Jun","2.125"\n',
        LOANS | {"2024-05 loans": 1.501},
    ),
    "a blank column of flags": (
        "LOCATION,TIME,Value,Marks\nDE,2024-05,2.8,\nDE,2024-06,2.5,\nFR,2024-06,1.5,\n",
        AREAS,
    ),
    "a date's word over the labels, and a legend": (
        "TIME,2024-05,,2024-06,\nGEO (Labels),,,,\nDE,2.8,,2.5,p\nFR,no data,,1.5,e\n\n"
        "Special value,,,,\n:,not shown,,,\n",
        AREAS,
    ),
    "rows of metadata; years, quarters and months in one column": (
        "Title,Loans,GDP\nCDID,AAAA,BBBB\nPreUnit,,£\nUnit,m,m\n"
        "Release date,17-07-2024,17-07-2024\nNext release,14 August 2024,14 August 2024\n"
        "Important notes,,\n2024,9,8\n2024 Q2,7,6\n2024 MAY,1.5,\n2024 JUN,2.125,\n",
        LOANS | {"2024-06 GDP": 6},
    ),
    "metadata with numbers, and a column of remarks": (
        ",Loans,Loans_FLAGS\n,All banks,\nDecimals,3,\nunit multiplier,One,\n"
        "last update,2024-07-01 10:11:12,\n2024-04,.,None yet\n2024-05,1.5,\n2024-06,2.125,Draft\n",
        LOANS,
    ),
    "whole years before the months": (
        "Indikator,2022,2023,2024,\n,,,Mei,Jun\nKredit,7,8,1.5,2.125\n",
        LOANS | {"2022-12 loans": 7, "2023-12 loans": 8},
    ),
    "a yearly rate under the months": (
        "Bulan,2023,2024\nMei,,1.5\nJuni,1,2\nTingkat Inflasi,3,\n",
        {"2023-06 value": 1, "2024-05 value": 1.5, "2024-06 value": 2},
    ),
    "columns lined up with spaces": (
        "Title:  Loans, all banks\n\nDATE        Loans\n"
        "2024-04-01      .\n2024-05-01    1.5\n2024-06-01  2.125\n",
        LOANS,
    ),
    "several countries under the same columns": (
        "Country,Time,GDP,CPI\nPeru,2022,1,2\nPeru,2023,3,\nChad,2022,4,\n",
        {
            "2022-12 Peru GDP": 1,
            "2022-12 Peru CPI": 2,
            "2023-12 Peru GDP": 3,
            "2022-12 Chad GDP": 4,
        },
    ),
    "German months": (
        "Monat;Kredit\nMrz 24;#NV\nMai 24;1,5\nJun 24;2,125\n",
        LOANS,
    ),
    "French months": (
        "Mois;Kredit\nfévr.-24;1\nmai-24;1,5\njuin-24;2,125\n",
        LOANS | {"2024-02 loans": 1},
    ),
    "a time written with stops": (
        "Tanggal;Kredit\n31/05/2024 00.00;1,5\n30/06/2024 14.05.00;2\n",
        {"2024-05-31 loans": 1.5, "2024-06-30 loans": 2},
    ),
    "weeks": (
        "date,loans\n2024-W01,1\n2024-W24,2\n",
        {"2024-01-07 loans": 1, "2024-06-16 loans": 2},
    ),
}


@pytest.mark.parametrize("form", FORMS)
def test_a_publishers_form_needs_no_settings(tmp_path, form):
    content, values = FORMS[form]
    assert understood(tmp_path, "download.csv", content) == values


def test_a_letter_after_a_figure_is_a_flag_only_where_the_file_says_so(tmp_path):
    with pytest.raises(RefusedFileError, match='b" is not a number'):
        understood(tmp_path, "system.csv", "date,loans\n2024-05,2.8 b\n2024-06,2.5\n")


@pytest.mark.parametrize(
    "content",
    [
        "TITLE,TIME_PERIOD,OBS_VALUE,UNIT,UNIT_MULT\nLoans,2024-06-30,2500,EUR,6\n",
        "REF_DATE,Kind,SCALAR_FACTOR,SCALAR_ID,VALUE\n2024-06-30,Loans,millions,6,2500\n",
        "date,unit,loans\n2024-06-30,juta,2500\n",
        {
            "Data": [
                ["D2 LENDING"],
                ["Title", "Loans"],
                ["Units", "$ million"],
                [],
                ["Publication date", dt.date(2024, 7, 1)],
                ["Series ID", "DLCA"],
                [dt.date(2024, 6, 30), 2500],
            ]
        },
    ],
)
def test_a_scale_in_a_column_or_a_row_of_metadata_is_converted(tmp_path, content):
    name = "system.xlsx" if isinstance(content, dict) else "system.csv"
    values = understood(tmp_path, name, content, '[data]\nunit = "billion"')
    assert values == {"2024-06-30 loans": 2.5}


def test_monthly_inflation_is_not_taken_for_yearly(tmp_path):
    content = "Inflasi Bulanan\n\nPeriode,Inflasi\n2024-05,0.2\n2024-06,0.3\n"
    assert "2024-06 inflation" not in understood(tmp_path, "macro.csv", content)


def test_the_value_traded_is_no_rival_to_the_close(tmp_path):
    content = "No,Kode Saham,Penutupan,Nilai\n1,BBCA,9250,500000\n2,BBRI,4180,600000\n"
    assert understood(tmp_path, "prices-20240614.csv", content)["2024-06-14 BBRI price"] == 4180


def test_a_ticker_that_is_also_a_word_is_a_bank(tmp_path):
    tickers = ["BBCA", "NO", "DAY", "ID", "LOW", "SUM", "TW", "IDR", "MAR", "YR", "UNIT", "TIME"]
    first = [50 + 7 * n for n in range(len(tickers))]
    # The share ID is suspended.
    second = [price + 5 * (ticker != "ID") for ticker, price in zip(tickers, first, strict=True)]
    rows = {"Date": tickers, "2024-06-13": first, "2024-06-14": second}
    content = "".join(f"{day},{','.join(map(str, row))}\n" for day, row in rows.items())
    assert understood(tmp_path, "prices.csv", content) == {
        f"{day} {ticker} price": price
        for day in ("2024-06-13", "2024-06-14")
        for ticker, price in zip(tickers, rows[day], strict=True)
    }


@pytest.mark.parametrize(
    ("name", "content"),
    [
        ("prices/NO.csv", "Date,Close\n2024-06-14,20.5\n"),
        ("prices.csv", "Price,Close,Close\nTicker,A,NO\nDate,,\n2024-06-14,1,20.5\n"),
    ],
)
def test_such_a_ticker_may_name_a_file_or_stand_under_close(tmp_path, name, content):
    assert understood(tmp_path, name, content)["2024-06-14 NO price"] == 20.5


def test_true_row_numbers_days_and_times_are_not_tickers(tmp_path):
    content = "DATE,NO,DAY,TIME,BBCA\n2024-06-13,1,13,153000,7\n2024-06-14,2,14,153000,8\n"
    values = understood(tmp_path, "prices.csv", content)
    assert values == {"2024-06-13 BBCA price": 7, "2024-06-14 BBCA price": 8}


def test_a_column_taken_for_a_total_is_reported(tmp_path):
    dataset = loaded(tmp_path, {"prices.csv": "Date,A,POS,TOTAL\n2024-06-14,1,2,3\n"})
    assert set(dataset.tables["prices"]["bank"]) == {"A", "POS"}
    assert '"TOTAL" was taken for a total' in said(dataset, "left_out")[0][1]


def test_next_months_rows_move_a_warning_but_revise_nothing(tmp_path):
    rows = "2024-05,#DIV/0!,3\n2024-04,1,2\n"
    before, after = (
        loaded(tmp_path, {"system.csv": f"date,loans,deposits\n{newer}{rows}"}).until("2024-05")
        for newer in ("", "2024-06,1,3\n")
    )
    assert before.faults[0].place != after.faults[0].place
    assert data_digest(before) == data_digest(after)


def test_titles_keep_their_meaning_and_lines_their_numbers_on_the_fast_path(tmp_path):
    rows = [f"2024-06-28;B{n};{n}000,5\n" for n in range(1, 2000)]
    head, name = "Neraca;;\r\nJuta Rp\r\n\r\ndate;bank;loans\r\n", "balance_sheets.csv"
    values = understood(tmp_path, name, head + "".join(rows), '[data]\nunit = "billion"')
    assert isinstance(open_file(tmp_path / name, Vocabulary(""), IntakeSettings()), Block)
    assert len(values) == 1999
    assert values["2024-06-28 B1 loans"] == 1.0005
    with pytest.raises(RefusedFileError, match=r"line 2004, column 3: .* in row 5"):
        understood(tmp_path, name, head + "".join(rows) + "2024-06-28;B1;7\n")
