"""Each layout in a few lines, beside the values that it means."""

import datetime as dt

import pytest

from tests.intake.forms import RefusedFileError, understood

SYSTEM = {"2024-05 loans": 10, "2024-05 deposits": 20, "2024-06 loans": 11, "2024-06 deposits": 21}
TURN = {"2023-11 loans": 1, "2023-12 loans": 2, "2024-01 loans": 3, "2024-02 loans": 4}
BANKS = {
    "2024-05 008 loans": 10,
    "2024-05 NA loans": 30,
    "2024-06 008 loans": 11,
    "2024-06 NA loans": 31,
}
JUNE = {
    "2024-06 A loans": 1,
    "2024-06 A deposits": 2,
    "2024-06 B loans": 3,
    "2024-06 B deposits": 4,
}
ONE_BANK = {key.replace(" ", " BBCA "): value for key, value in SYSTEM.items()}
PRICES = {
    "2024-06-13 A price": 1,
    "2024-06-13 B price": 2,
    "2024-06-14 A price": 3,
    "2024-06-14 B price": 4,
}
POSITIONS = {"2024-06 A cash/IDR": 1, "2024-06 A cash/USD": 2, "2024-06 A bills/IDR": 3}

SYSTEMS = {
    "titles, row numbers, a total and notes": "Bank Umum\n(dalam angka)\n\nNo;Periode;KREDIT;dpk\n"
    "1;Mei 2024;10;20\n\n2;Juni 2024*;11;21\n;Jumlah;21;41\nSumber: OJK; 2024\n*) sementara",
    "an unlabelled total": "date,loans,deposits\n2024-04,,\n2024-05,10,20\n2024-06,11,21\n,21,41",
    "a total labelled in the column of row numbers": "No,date,loans,deposits\n1,2024-05,10,20\n"
    "2,2024-06,11,21\nTotal,,21,41",
    "statistics below": "date,loans,deposits\n2024-05,10,20\n2024-06,11,21\nMin,10,20\nMax,11,21",
    "a note with a comma": "date,loans,deposits\n2024-05,10,20\n2024-06,11,21\n"
    "Unaudited, may change",
    "a saved index": ",date,loans,deposits\n0,2024-05,10,20\n1,2024-06,11,21",
    "unlabelled dates": ",loans,deposits\n2024-05,10,20\n2024-06,11,21",
    "dates under an unknown word": "Mois,loans,deposits\n2024-05,10,20\n2024-06,11,21",
    "a preamble of pairs": "Period,June 2024\nPages,1\nSource,OJK\ndate,loans,deposits\n"
    "2024-05,10,20\n2024-06,11,21",
    "a header in two languages with units": "Tanggal,Kredit,DPK\nDate,Loans,Deposits\n"
    ",Rp miliar,Rp miliar\n(1),(2),(3)\n2024-05,10,20\n2024-06,11,21",
    "columns numbered without brackets": "date,loans,deposits\n1,2,3\n2024-05,10,20\n2024-06,11,21",
    "groups over the names": "Periode,Aset,Liabilitas\n,Kredit,DPK\n2024-05,10,20\n2024-06,11,21",
    "labels with synonyms and footnotes": "Bulan,Total Kredit 1),Dana Pihak Ketiga (DPK)\n"
    "2024M05,10,20\n2024M06,11,21",
    "a header on every page": "date,loans,deposits\n2024-05,10,20\nPage 1\n\n"
    "date,loans,deposits\n2024-06,11,21",
    "tables one under another": "date,loans\n2024-05,10\n2024-06,11\n\n"
    "date,deposits\n2024-05,20\n2024-06,21",
    "tables side by side": "date,loans,,date,deposits\n2024-05,10,,2024-06,21\n"
    "2024-06,11,,2024-05,20",
    "year and month apart": "Tahun,Bulan,Kredit,DPK\n2024,Mei,10,20\n,Juni,11,21",
    "year and month as numbers": "year,month,loans,deposits\n2024,5,10,20\n2024,6,11,21",
    "a year heading its months": "Periode,Kredit,DPK\n2024,99,99\nMei,10,20\nJun,11,21",
    "months with the year in the title": "Tahun 2024\nBulan,Kredit,DPK\nMei,10,20\nJuni,11,21",
    "long": "date,indicator,value\n202405,Kredit,10\n202405,DPK,20\n202406,Kredit,11\n"
    "202406,DPK,21",
    "long, as statistical offices give it": "FREQ,REF_AREA,MEASURE,TIME_PERIOD,OBS_VALUE,STATUS\n"
    "M,ID,loans,2024-M05,10,A\nM,ID,loans,2024-M06,11,P\nM,ID,deposits,2024-M05,20,A\n"
    "M,ID,deposits,2024-M06,21,P",
    "dates across": "No,Uraian,Mei-24,Jun-24,Total\n1,Kredit,10,11,21\n2,DPK,20,21,41",
    "dates across, newest first": ",Jun 2024,May 2024\nLoans,11,10\nDeposits,21,20",
    "coded dates across": "item,202405,202406\nloans,10,11\ndeposits,20,21",
    "sections and indented labels": "Pos,,2024-05,2024-06\nASET,,,\n,Kredit,10,11\nDPK,,20,21",
    "names under each date": ",2024-05,,2024-06,\n,Kredit,DPK,Kredit,DPK\nNilai,10,20,11,21",
    "months across with the year in the title": "Data 2024\n\n,Mei,Jun\nKredit,10,11\nDPK,20,21",
    "a table for each month": "Mei 2024\nPos,Jumlah\nKredit,10\nDPK,20\n\n"
    "Juni 2024\nPos,Jumlah\nKredit,11\nDPK,21",
    "a section for each month": "Pos,Jumlah\nMei 2024\nKredit,10\nDPK,20\nJuni 2024\nKredit,11\n"
    "DPK,21",
}
TURNS = {
    "years over months": ",2023,,2024,\n,Nov,Des,Jan,Feb\nKredit,1,2,3,4",
    "years over their last month": ",,2023,,2024\n,Nov,Des,Jan,Feb\nKredit,1,2,3,4",
    "years over months, newest first": ",2024,,2023,\n,Feb,Jan,Des,Nov\nKredit,4,3,2,1",
    "years over numbered months": ",2023,,2024,\n,11,12,1,2\nKredit,1,2,3,4",
    "a year's column among its months": ",2023,,,2024,\n,Nov,Des,2023,Jan,Feb\nKredit,1,2,9,3,4",
    "years down": "Kredit\nTahun,Jan,Feb,Nov,Des,Rata-rata\n2023,-,-,1,2,1.5\n2024,3,4,,,3.5",
    "unlabelled years down": "Loans, 2023-2024\n\n,Jan,Feb,Nov,Dec\n2023,,,1,2\n2024,3,4,,",
    "years across": "Kredit\nBulan,2023,2024\nJanuari,,3\nFebruari,,4\nNovember,1,\nDesember,2,",
    "a table for each year": ",2023,\n,Nov,Des\nKredit,1,2\n\n,2024,\n,Jan,Feb\nKredit,3,4",
    "a titled table for each year": "Tahun 2023\nPos,Nov,Des\nKredit,1,2\n\n"
    "Tahun 2024\nPos,Jan,Feb\nKredit,3,4",
    "the year only where it changes": "date,loans\n2023 Nov,1\nDec,2\n2024 Jan,3\nFeb,4",
    "the year only where it changes, across": "item,2023 Nov,Dec,2024 Jan,Feb\nloans,1,2,3,4",
    "one word over year and month": "Periode,,Kredit\n2023,Nov,1\n,Des,2\n2024,Jan,3\n,Feb,4",
    "first days": "date,loans\n2023-11-01,1\n2023-12-01,2\n2024-01-01,3\n2024-02-01,4",
    "years beside series": "Item,Year,Jan,Feb,Nov,Dec\nloans,2023,,,1,2\nloans,2024,3,4,,",
}
PANELS = {
    "tidy": "date,bank,loans\n2024-05,008,10\n2024-05,NA,30\n2024-06,008,11\n2024-06,NA,31",
    "dates only atop their group": "date,bank,loans\n2024-05,008,10\n,NA,30\n,Total,40\n"
    "2024-06,008,11\n,NA,31",
    "codes beside names": "Periode,Nama Bank,Kode,Kredit\n2024-05,Bank Satu,008,10\n"
    "2024-05,Bank Dua,NA,30\n2024-06,Bank Satu,008,11\n2024-06,Bank Dua,NA,31",
    "banks across": "Kredit\n\ndate,008,NA,Total\n2024-05,10,30,40\n2024-06,11,31,42",
    "banks down and dates across": "Kredit\nBank,2024-05,2024-06\n008,10,11\nNA,30,31\nTotal,40,42",
    "banks and items down": "bank,item,2024-05,2024-06\n008,loans,10,11\nNA,loans,30,31",
    "a table for each bank": "Bank: 008\ndate,loans\n2024-05,10\n2024-06,11\n\n"
    "Bank: NA\ndate,loans\n2024-05,30\n2024-06,31",
}
JUNES = {
    "banks down": "Posisi per Juni 2024\nDicetak 10 Juli 2024\nBank,Kredit,DPK\nA,1,2\nB,3,4\n"
    "Jumlah,4,6",
    "banks across": "Periode,Juni 2024\n\nPos,A,B,Total\nKredit,1,3,4\nDPK,2,4,6",
    "banks over items": ",A,,B,\ndate,loans,deposits,loans,deposits\n2024-06,1,2,3,4",
    "items over banks": "date,loans,,deposits,\n,A,B,A,B\n2024-06,1,3,2,4",
    "banks joined to items": "date,A_loans,A_deposits,B_loans,B_deposits\n2024-06,1,2,3,4",
    "a section for each bank": "Pos,Jun 2024\nA\nKredit,1\nDPK,2\nB\nKredit,3\nDPK,4",
    "a bank only atop its items": "Bank,Pos,Jun 2024\nA,Kredit,1\n,DPK,2\nB,Kredit,3\n,DPK,4",
    "long": "date,bank,item,amount\n2024-06,A,loans,1\n2024-06,A,deposits,2\n"
    "2024-06,B,loans,3\n2024-06,B,deposits,4",
    "banks under a word we do not know": "date,Perusahaan,loans,deposits\n2024-06,A,1,2\n"
    "2024-06,B,3,4",
    "the month over the names": ",Juni 2024,\nBank,Kredit,DPK\nA,1,2\nB,3,4",
}
QUOTES = {
    "banks across": "Date,A,B\n2024-06-13,1,2\n2024-06-14,3,4",
    "dates across": ",13 Jun 2024,14 Jun 2024\nA,1,3\nB,2,4",
    "long": "Tanggal,Kode Saham,Harga\n13/06/2024,A,1\n13/06/2024,B,2\n14/06/2024,A,3\n"
    "14/06/2024,B,4",
    "a row of tickers": "Price,Close,Close\nTicker,A,B\nDate,,\n2024-06-13,1,2\n2024-06-14,3,4",
    "tickers first": "Ticker,A,B\nPrice,Adj Close,Adj Close\nDate,,\n2024-06-13,1,2\n"
    "2024-06-14,3,4",
    "months over days": ",2024,\n,Mei,Jun,\n,31,13,14\nA,,1,3\nB,,2,4",
    "year, month and day apart": "Year,Month,Day,A,B\n2024,6,13,1,2\n2024,6,14,3,4",
}
HOLDINGS = {
    "currencies across": "date,bank,instrument,IDR,USD,Total\n2024-06,A,cash,1,2,3\n"
    "2024-06,A,bills,3,,3",
    "instruments across": "date,bank,currency,cash,bills\n2024-06,A,IDR,1,3\n2024-06,A,USD,2,",
    "dates across": "Bank,Instrumen,Mata Uang,Jun 2024\nA,cash,IDR,1\nA,cash,USD,2\nA,bills,IDR,3",
}
CASES = [
    pytest.param(name, text, values, id=f"{name}: {form}")
    for name, forms, values in (
        ("system.csv", SYSTEMS, SYSTEM),
        ("system.csv", TURNS, TURN),
        ("balance_sheets.csv", PANELS, BANKS),
        ("balance_sheets.csv", JUNES, JUNE),
        ("prices.csv", QUOTES, PRICES),
        ("positions.csv", HOLDINGS, POSITIONS),
    )
    for form, text in forms.items()
]


@pytest.mark.parametrize(("name", "text", "values"), CASES)
def test_a_layout_gives_the_values_that_it_means(tmp_path, name, text, values):
    assert understood(tmp_path, name, text) == values


@pytest.mark.parametrize(
    ("name", "text", "values"),
    [
        ("balance_sheets/BBCA.csv", "date,loans,deposits\n2024-05,10,20\n2024-06,11,21", ONE_BANK),
        ("Neraca BBCA 2024.csv", ",Mei,Jun\nKredit,10,11\nDPK,20,21", ONE_BANK),
        ("balance_sheets-2024-06.csv", "bank,loans,deposits\nA,1,2\nB,3,4", JUNE),
        ("balance_sheets_Juni_2024.csv", "bank,loans,deposits\nA,1,2\nB,3,4", JUNE),
        ("202406/balance_sheets.csv", "bank,loans,deposits\nA,1,2\nB,3,4", JUNE),
        ("balance_sheets/2024/Jun.csv", "bank,loans,deposits\nA,1,2\nB,3,4", JUNE),
        ("balance_sheets/008-2024-06.csv", "Pos,Nilai\nKredit,1", {"2024-06 008 loans": 1}),
        ("balance_sheets/2024-06/008.csv", "Pos,Nilai\nKredit,1", {"2024-06 008 loans": 1}),
        ("balance_sheets/24988.csv", "date,loans\n2024-06,1", {"2024-06 24988 loans": 1}),
        ("balance_sheets-loans.csv", PANELS["banks across"].removeprefix("Kredit"), BANKS),
        ("prices/MAR.csv", "Date,Close\n2024-06-13,1", {"2024-06-13 MAR price": 1}),
        (
            "prices/BBCA Historical Data (1).csv",
            "Date,Adj Close,Close\n2024-06-13,1,2",
            {"2024-06-13 BBCA price": 2, "2024-06-13 BBCA adj_close": 1},
        ),
        (
            "macro-BI-Rate.csv",
            "Tanggal;Rate\n16 Juli 2025;5.25 %",
            {"2025-07-16 policy_rate": 5.25},
        ),
        (
            "macro/IHSG.csv",
            "Date,Close,Open\n2024-06-13,1,2",
            {"2024-06-13 market_index": 1, "2024-06-13 ihsg_open": 2},
        ),
        ("macro/usdidr.csv", "Date,Close\n2024-06-13,1", {"2024-06-13 usdidr": 1}),
        (
            "macro.csv",
            "Price,Close,Open\nTicker,^JKSE,^JKSE\nDate,,\n2024-06-13,1,2",
            {"2024-06-13 market_index": 1, "2024-06-13 jkse_open": 2},
        ),
    ],
)
def test_a_name_gives_the_bank_month_or_series_that_the_file_lacks(tmp_path, name, text, values):
    assert understood(tmp_path, name, text) == values


def test_sheets_may_be_named_for_months_banks_or_series(tmp_path):
    by_month = {
        "Read me": [["Exported from the register"], ["Ask the unit"]],
        "Mei": [["Bank", "Kredit"], ["008", 10], ["NA", 30]],
        "Juni": [["Bank", "Kredit"], ["008", 11], ["NA", 31]],
    }
    by_bank = {
        "008": [["date", "loans"], ["2024-05", 10], ["2024-06", 11]],
        "NA": [["date", "loans"], ["2024-05", 30], ["2024-06", 31]],
    }
    by_series = {"Kredit": [["date", "008", "NA"], ["2024-05", 10, 30], ["2024-06", 11, 31]]}
    for sheets in (by_month, by_bank, by_series):
        assert understood(tmp_path, "balance_sheets-2024.xlsx", sheets) == BANKS


def test_merged_cells_label_all_that_they_cover(tmp_path):
    may, june = dt.date(2024, 5, 1), dt.date(2024, 6, 1)
    rows = [
        ["Laporan bulanan"],
        ["Periode", "Bank", "Aset", None],
        [None, None, "Kredit", "Catatan"],
        [may, "008", 10],
        [None, "NA", 30],
        [june, "008", 11],
        [None, "NA", 31],
        *("A1:D1", "A2:A3", "B2:B3", "C2:D2", "A4:A5", "A6:A7"),
    ]
    assert understood(tmp_path, "balance_sheets.xlsx", {"Sheet1": rows}) == BANKS


@pytest.mark.parametrize(
    "text",
    [
        "date,gdp_growth\n2023-Q4,1\n2024Q1,2\nTw II 2024,3",
        "date,gdp_growth\n2023-10-01,1\n2024-01-01,2\n2024-04-01,3",
        ",2023,2024,\n,IV,I,II\ngdp_growth,1,2,3",
        ",2023,2024,\n,Q4,Q1,Q2\ngdp_growth,1,2,3",
        "Tahun,Triwulan,gdp_growth\n2023,IV,1\n2024,I,2\n,II,3",
        "Pertumbuhan PDB\nTahun,Tw I,Tw II,Tw III,Tw IV\n2023,,,,1\n2024,2,3,,",
        "date,gdp_growth\n2023,9\n2023 Q4,1\n2024 Q1,2\n2024 Q2,3",
    ],
)
def test_a_quarter_is_dated_at_its_last_month(tmp_path, text):
    expected = {"2023-12 gdp_growth": 1, "2024-03 gdp_growth": 2, "2024-06 gdp_growth": 3}
    assert understood(tmp_path, "macro.csv", text) == expected


@pytest.mark.parametrize(
    "text",
    [
        "date,Kredit (yoy),Kredit (%),Kredit Valas\n2024-06,1,2,3",
        "date,Pertumbuhan,,Suku bunga\n,Kredit,DPK,Deposito\n2024-06,1,2,3",
        "date,Kredit,,DPK\n,Rupiah,Valas,%\n2024-06,1,2,3",
        "Pos,2024-06\nTabungan,1\nTabungan,2\nKredit macet,3",
        "date,Kredit,Loans,Credit risk\n2024-06,1,2,3",
        "Pos,Satuan,2024-06\nKredit,%,1\nDPK,persen,2\nLain,Rp,3",
    ],
)
def test_a_part_a_growth_rate_or_one_of_two_rivals_is_never_taken_for_the_item(tmp_path, text):
    values = understood(tmp_path, "system.csv", text)
    assert sorted(values.values()) == [1, 2, 3]
    items = {"loans", "deposits", "time_deposits", "savings_deposits"}
    assert items.isdisjoint(key.split()[1] for key in values)


@pytest.mark.parametrize(
    ("name", "text", "cause"),
    [
        (
            "system.csv",
            "date,loans\n2024-05,1\n2024-06,1,234",
            "line 3, column 3: .*no column name",
        ),
        ("system.csv", "date,loans,deposits\n2024-05,1,2\n2024-06,1", "line 3: .*fewer fields"),
        ("system.csv", "date,loans\n2024-06,1\n2024-06,2", "line 3.*twice, as 2 here and as 1"),
        ("system.csv", "date,loans,loans\n2024-06,1,2", "twice"),
        (
            "system.csv",
            "date,loans\n2024-05,1\n2024-13,2",
            'line 3, column 1: "2024-13" is not a date',
        ),
        ("system.csv", "date,loans\n2024-04,1\n,5\n2024-06,2", "line 3.*no date"),
        ("system.csv", "date,loans\n2024-06,l2", '"l2" is not a number'),
        ("system.csv", "date,loans\n2024-06,12%", "percentage where an amount"),
        ("system.csv", "2024-05,1\n2024-06,2", "No table"),
        ("system.csv", ",Jan,Feb\nloans,1,2", "to which year"),
        ("system.csv", "2024\n\n,Nov,Des,Jan\nloans,1,2,3", "to which year"),
        ("system.csv", "date,loans\n2023 Nov,1\nDec,2\nJan,3", "to which year"),
        ("system.csv", ",,2024,\n,Des,Jan,Feb\nloans,1,2,3", "to which year"),
        ("system.csv", 'date,loans\n2024-05,"1\n2024-06,2\n', "line 2: A quotation mark"),
        ("system.csv", "Tanggal,Periode,loans\n2024-07-10,2024-06,1", "Both .* hold dates"),
        ("system.csv", "", "empty"),
        (
            "balance_sheets.csv",
            "date,bank,loans\n2024-04,A,1\n2024-04,B,1\n,C,1\n2024-05,A,1\n,B,1\n,C,1",
            "no date",
        ),
        ("system.csv", "Tahun,Bulan,loans\n2023,Nov,1\n,Des,2\n,Jan,3", "to which year"),
        ("system.csv", "Tahun,Bulan,loans\n2023,Janvier,1", '"Janvier" is not a date'),
        ("system.csv", ",2021,\n,2024-01-01,2024-02-01\nloans,1,2", "under the year 2021"),
        ("system.csv", "Periode,Kredit\nJan 2024,12.500", "could be 12.5 or 12500"),
        ("balance_sheets.csv", "date,bank,loans\n2024-05,A,1\n2024-06,,2", "no bank"),
        ("balance_sheets.csv", "bank,loans\nA,1", "No dates"),
        ("balance_sheets.csv", "date,loans\n2024-06,1", "needs a column for bank"),
        ("balance_sheets-old.csv", "date,loans\n2024-06,1", "needs a column for bank"),
        ("balance_sheets.csv", "date,bank,loans\n2024-05,A,1\n2024-05,B,1\n2024-06,,2", "no bank"),
        ("balance_sheets-2024-06.csv", "Mei 2024\nbank,loans\nA,1", "different dates"),
        ("balance_sheets.csv", "Per 01/06/2024\nbank,loans\nA,1", "different dates"),
        ("positions.csv", "date,bank,instrument,amount\n2024-06,A,cash,1", "column for currency"),
        ("banks.csv", "bank,systemic\nA,maybe", "neither yes nor no"),
        ("banks.csv", "bank,group\nA,Large\nA,Small", "twice"),
    ],
)
def test_what_the_file_does_not_settle_is_refused_with_its_cause(tmp_path, name, text, cause):
    with pytest.raises(RefusedFileError, match=cause):
        understood(tmp_path, name, text)


def test_every_bad_cell_is_reported_at_once(tmp_path):
    text = "date,loans,deposits\n2024-04,x,1\nsoon,2,2\n2024-06,3,y"
    with pytest.raises(RefusedFileError) as refused:
        understood(tmp_path, "system.csv", text)
    assert all(cell in str(refused.value) for cell in ('"x"', '"soon"', '"y"'))


def test_a_sheet_of_the_tables_own_figures_is_never_passed_over(tmp_path):
    sheets = {"Jun 2024": [["bank", "loans"], ["A", 1]], "Latest": [["bank", "loans"], ["A", 2]]}
    with pytest.raises(RefusedFileError, match='sheet "Latest": No dates'):
        understood(tmp_path, "balance_sheets.xlsx", sheets)


def test_with_no_table_the_sheets_of_two_banks_or_series_are_kept_apart(tmp_path):
    def sheets(column, *names):
        return {name: [["date", column], ["2024-06", n]] for n, name in enumerate(names)}

    banks = understood(tmp_path, "x.xlsx", sheets("loans", "BCA", "008"))
    assert banks == {"2024-06 BCA loans": 0, "2024-06 008 loans": 1}
    assert len(understood(tmp_path, "x.xlsx", sheets("value", "Oil", "Gold"))) == 2


def test_a_table_of_nothing_but_totals_holds_no_figures(tmp_path):
    assert understood(tmp_path, "balance_sheets.csv", "date,bank,loans\n2024-06,Total,1") == {}
