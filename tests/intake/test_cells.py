import datetime as dt

import pytest

from tests.intake.forms import RefusedFileError, understood


def dates(folder, cells, table="prices/A.csv", settings=""):
    text = "date;v\n" + "".join(f"{cell};{n}\n" for n, cell in enumerate(cells))
    values = understood(folder, table, text.replace(";v", ";price"), settings)
    return [key.split()[0] for key in sorted(values, key=values.get)]


def figures(folder, cells, column="loans", settings="", separator=";"):
    rows = [f"2024-{month:02}{separator}{cell}" for month, cell in enumerate(cells, 1)]
    text = "\n".join([f"date{separator}{column}", *rows])
    return list(understood(folder, "x.csv", text, settings).values())


@pytest.mark.parametrize(
    ("written", "meant"),
    [
        (written, meant)
        for meant, forms in {
            "2024-06": "2024-06|2024/6|06/2024|6-2024|202406|2024.06|2024-M06|2024M6|2024Jun|Jun-24"
            "|Juni 2024|JUNE 2024|Jun. '24|Jun 2024*|Jun 2024 (p)|Juni 2024 r)|Jun 2024¹"
            "|2024-Q2|2024Q2|Q2 2024|2Q24|Tw II 2024|Triwulan II-2024|2024 H1|Semester I 2024",
            "2024-06-28": "2024-06-28|2024/6/28|20240628|28/06/2024|6/28/24|28.06.2024|28062024"
            "|28 Juni 2024|28-Jun-24|June 28th, 2024|Jumat, 28 Juni 2024|45471|45471.5|28JUN2024"
            "|2024-06-28T23:30:00+07:00|2024-06-28 00:00:00|28/06/2024 4:05 PM",
            "2026-01": "Jan-26|202601",
            "2026-01-31": "46053",
            "2026-02-01": "2026-02-01",
            "1998-08": "Agu-98|Ags 1998|Agustus 1998",
            "2023-12": "2023|Des 2023|Desember 2023",
        }.items()
        for written in forms.split("|")
    ],
)
def test_a_date_is_read_however_it_is_written(tmp_path, written, meant):
    assert dates(tmp_path, [written]) == [meant]


@pytest.mark.parametrize(
    ("cells", "first"),
    [
        (["01/02/2024", "13/02/2024"], "2024-02-01"),
        (["01/02/2024", "02/13/2024"], "2024-01-02"),
        (["11/01/2023", "12/01/2023", "01/01/2024", "02/01/2024"], "2023-11"),
        (["01/11/2023", "01/12/2023", "01/01/2024", "01/02/2024"], "2023-11"),
        (["04/03/2024", "05/03/2024", "08/03/2024", "11/03/2024"], "2024-03-04"),
        (["16/07/25", "21/05/25", "15/01/24"], "2025-07-16"),
        (["24/01/31", "24/02/29", "24/03/31"], "2024-01-31"),
        (["23-Nov", "23-Dec", "24-Jan"], "2023-11"),
        (["05/05/2024"], "2024-05-05"),
    ],
)
def test_the_whole_column_settles_day_or_month_first(tmp_path, cells, first):
    assert dates(tmp_path, cells)[0] == first


@pytest.mark.parametrize(
    ("cells", "cause"),
    [
        (["01/02/2024"], "date_order"),
        (["01/01/2024", "01/02/2024", "01/03/2024"], "date_order"),
        (["01/01/2024", "01/02/2024", "01/05/2024"], "date_order"),
        (["13/01/2024", "01/13/2024"], "does not fit the order"),
        (["24-Jun", "25-Jun", "26-Jun"], "date_order"),
        (["Jan 26", "Jan 27", "Jan 28", "Feb 01", "Feb 02"], "to which year"),
        (["2009/10", "2010/11"], "financial year"),
        (["2024-02-30"], "not a date"),
        (["2024.1"], "not a date"),
    ],
)
def test_a_doubtful_date_is_refused(tmp_path, cells, cause):
    with pytest.raises(RefusedFileError, match=cause):
        dates(tmp_path, cells)


@pytest.mark.parametrize(
    ("setting", "meant"),
    [
        ('date_order = "mdy"', "2024-01-02"),
        ('locale = "id"', "2024-02-01"),
        ('locale = "en-US"', "2024-01-02"),
    ],
)
def test_a_source_settles_the_order_of_dates(tmp_path, setting, meant):
    assert dates(tmp_path, ["01/02/2024"], settings=f'[[sources]]\nfile = "*"\n{setting}') == [
        meant
    ]


def test_dates_that_excel_half_converted_are_refused(tmp_path):
    days = [dt.date(2024, 11, 3), dt.date(2024, 12, 3), "13/03/2024", "14/03/2024"]
    rows = [["date", "price"], *([day, 1] for day in days)]
    with pytest.raises(RefusedFileError, match="swapped"):
        understood(tmp_path, "prices/A.xlsx", {"Sheet1": rows})


@pytest.mark.parametrize(
    ("written", "meant"),
    [
        ("1.234,5", 1234.5),
        ("1,234.5", 1234.5),
        ("1.234.567", 1234567),
        ("1 234,5", 1234.5),
        ("1\u00a0234", 1234),
        ("1'234.5", 1234.5),
        ("12,34,567", 1234567),
        ("0,125", 0.125),
        ("1234,567", 1234.567),
        (",5", 0.5),
        ("(1.234,5)", -1234.5),
        ("−12", -12),
        ("12-", -12),
        ("+12", 12),
        ("Rp1.250.000,-", 1250000),
        ("-Rp 12,5", -12.5),
        ("$(12.50)", -12.5),
        ("1,5E+3", 1500),
        ("13,83B", 13.83e9),
        ("12,5*", 12.5),
        ("12¹", 12),
        ("１２", 12),
    ],
)
def test_a_figure_is_read_however_it_is_written(tmp_path, written, meant):
    assert figures(tmp_path, [written]) == [meant]


@pytest.mark.parametrize("mark", ["", "-", "–", ".", "..", "…", ":", "NA", "n.a.", "#N/A", "NaN"])
def test_a_mark_for_missing_is_never_zero(tmp_path, mark):
    assert figures(tmp_path, [mark, "7"]) == [7]


@pytest.mark.parametrize(
    ("cells", "column", "meant"),
    [
        (["12.500", "1.5"], "loans", [12.5, 1.5]),
        (["12.500", "1,5"], "loans", [12500, 1.5]),
        (["12.500", "1.000.000"], "loans", [12500, 1e6]),
        (["12.500", "950"], "loans", [12500, 950]),
        (["5,125", "5,250"], "inflation", [5.125, 5.25]),
        (["5.125%"], "spread", [5.125]),
    ],
)
def test_the_whole_column_settles_the_decimal_mark(tmp_path, cells, column, meant):
    assert figures(tmp_path, cells, column) == meant


def test_other_columns_settle_the_decimal_mark_but_codes_do_not(tmp_path):
    assert understood(tmp_path, "x.csv", "date;a;b\n2024-06;4,730;0.21%")["2024-06 a"] == 4730
    with pytest.raises(RefusedFileError, match=r"could be 4\.73 or 4730"):
        understood(tmp_path, "x.csv", "No;date;a\n1.1;2024-06;4.730")


def test_a_point_is_decimal_where_commas_separate_unless_figures_are_quoted(tmp_path):
    assert figures(tmp_path, ["12.345"], separator=",") == [12.345]
    with pytest.raises(RefusedFileError, match="could be"):
        figures(tmp_path, ['"12.345"'], separator=",")


@pytest.mark.parametrize(
    ("cells", "cause"),
    [
        (["1.234"], r'line 2, column 2: "1\.234" could be 1\.234 or 1234'),
        (["1,234", "567"], "could be"),
        (["1,5", "2,5", "3.5"], 'line 4, column 2: "3.5" does not fit the decimal mark'),
        (["1,23,4"], "not a number"),
        (["(5"], "not a number"),
        (["1e999"], "not a number"),
        (["<5"], "not a number"),
        (["1,5M"], "million in English and billion in Indonesian"),
    ],
)
def test_a_doubtful_figure_is_refused(tmp_path, cells, cause):
    with pytest.raises(RefusedFileError, match=cause):
        figures(tmp_path, cells)


def test_a_source_settles_the_decimal_mark_and_a_figure_that_contradicts_it_is_refused(tmp_path):
    settings = '[[sources]]\nfile = "*"\nlocale = "id"'
    assert figures(tmp_path, ["1.234"], settings=settings) == [1234]
    with pytest.raises(RefusedFileError, match="does not fit"):
        figures(tmp_path, ["1.5"], settings=settings)


def test_other_dates_settle_the_order_but_codes_and_figures_do_not(tmp_path):
    events = understood(tmp_path, "events.csv", "date,name,end\n01/08/2005,Crisis,30/11/2005")
    assert "2005-08-01 Crisis/end" in events
    with pytest.raises(RefusedFileError, match="date_order"):
        understood(tmp_path, "x.csv", "date;ref;loans\n01/05/2005;1.13.20;2 021,40")


def test_a_percent_sign_on_a_share_of_one_is_a_hundredth(tmp_path):
    values = understood(tmp_path, "payment_components.csv", "date,liquidity\n2024-06,42%")
    assert values == {"2024-06 liquidity": 0.42}
