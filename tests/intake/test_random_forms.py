"""Random tables in random forms come back as they were, or are refused with a cause."""

import calendar
import csv
import datetime as dt
import io
import random

import pytest

from reporter.intake.cells.dates import date_candidates, dates_in
from reporter.intake.cells.numbers import parse_figure
from tests.intake.forms import RefusedFileError, understood

ITEMS = {"loans": "Kredit", "deposits": "DPK", "demand_deposits": "Giro", "equity": "Ekuitas"}
BANKS = ["008", "NA", "BBCA", "24988", "C", "Bank Satu", "ALL"]
BULAN = "Januari Februari Maret April Mei Juni Juli Agustus September Oktober November Desember"
DATES = [
    lambda d: f"{d:%Y-%m}",
    lambda d: f"{d:%Y-%m-%d}",
    lambda d: f"{d:%Y%m}",
    lambda d: f"{d:%Y}-M{d:%m}",
    lambda d: f"{d:%d/%m/%Y}",
    lambda d: f"{d:%m/%d/%y}",
    lambda d: f"01/{d:%m/%Y}",
    lambda d: f"{d.month}/1/{d.year}",
    lambda d: f"{calendar.month_abbr[d.month]}-{d:%y}",
    lambda d: f"{BULAN.split()[d.month - 1]} {d.year}",
    lambda d: f"{d.day} {BULAN.split()[d.month - 1][:3]} {d.year}*",
    lambda d: str((d - dt.date(1899, 12, 30)).days),
]


def random_table(rng):
    start = rng.randrange(12 * 1995, 12 * 2030)
    months = [divmod(start + n, 12) for n in range(rng.choice([1, 2, 3, 7, 14]))]
    days = [dt.date(y, m + 1, calendar.monthrange(y, m + 1)[1]) for y, m in months]
    banks, items = rng.sample(BANKS, rng.randint(1, 3)), rng.sample(list(ITEMS), rng.randint(1, 3))
    # Sizes that look like years, serials and coded months are the hard ones.
    low, high = rng.choice([(1, 13), (1, 999), (1990, 2030), (900, 99e3), (44e3, 46e3), (2e5, 9e8)])
    places = rng.choice([0, 0, 1, 2, 3])
    values = {
        (day, bank, item): round(rng.uniform(low, high), places) * rng.choice([1] * 9 + [-1])
        for day in days
        for bank in banks
        for item in items
    }
    for key in rng.sample(list(values), len(values) // 8):
        values[key] = None
    return days[:: rng.choice([1, -1])], banks, items, values, places


def number_style(rng, places, typed):
    point, group = rng.choice([(".", ""), (".", ","), (",", ""), (",", "."), (",", "\u00a0")])
    missing, negative = rng.choice(["", "-", "n/a", ".."]), rng.choice(["-{}", "({})"])
    currency = rng.choice(["", "", "Rp "])

    def write(value):
        if value is None or typed:
            return missing if value is None else value
        digits = f"{abs(value):,.{places}f}".translate({ord(","): group, ord("."): point})
        return (negative if value < 0 else "{}").format(currency + digits)

    return write, point, group


def laid_out(rng, days, banks, items, cell, typed):
    date = (lambda day: day) if typed and rng.random() < 0.5 else rng.choice(DATES)
    local, case = rng.random() < 0.5, rng.choice([str, str.upper])
    names = [case(ITEMS[item] if local else item) for item in items]
    when, who, what = ("Tanggal", "Kode Bank", "Uraian") if local else ("date", "bank", "item")
    series = list(zip(items, names, strict=True))
    pairs = [(bank, item, name) for bank in banks for item, name in series]
    across = [[bank, name, *(cell(day, bank, item) for day in days)] for bank, item, name in pairs]
    years = [d.year if n == 0 or d.year != days[n - 1].year else "" for n, d in enumerate(days)]
    months = [BULAN.split()[day.month - 1][:3] for day in days]
    return rng.choice(
        [
            (
                [[when, who, *names]],
                [[date(d), b, *(cell(d, b, i) for i in items)] for d in days for b in banks],
            ),
            (
                [[who, what, when, "value"]],
                [[b, name, date(d), cell(d, b, i)] for b, i, name in pairs for d in days],
            ),
            (
                [["Tahun", "Bulan", who, *names]],
                [
                    [d.year, d.month, b, *(cell(d, b, i) for i in items)]
                    for d in days
                    for b in banks
                ],
            ),
            ([[who, what, *map(date, days)]], across),
            ([[who, what, *years], ["", "", *months]], across),
            (
                [["Ticker", *(b for b, _, _ in pairs)], [when, *(name for _, _, name in pairs)]],
                [[date(d), *(cell(d, b, i) for b, i, _ in pairs)] for d in days],
            ),
        ]
    )


def dressed(rng, head, body):
    if rng.random() < 0.3 and head[0][0] != "Ticker":
        head = [["No" if n == 0 else "", *row] for n, row in enumerate(head)]
        body = [[n, *row] for n, row in enumerate(body, 1)]
    if rng.random() < 0.3:
        body.insert(rng.randrange(len(body) + 1), [])
    above = rng.choice([[], [["Laporan bank umum"], []], [["Monthly returns"], ["Unaudited"]]])
    below = rng.choice([[], [[], ["Sumber: OJK"]], [["*) angka sementara"]]])
    margin = rng.choice([[], [], [""]])
    return [margin + row for row in (*above, *head, *body, *below)]


def random_file(seed):
    rng = random.Random(seed)
    days, banks, items, values, places = random_table(rng)
    workbook = rng.random() < 0.15
    typed = workbook and rng.random() < 0.7
    write, point, group = number_style(rng, places, typed)
    rows = dressed(rng, *laid_out(rng, days, banks, items, lambda *k: write(values[k]), typed))
    expected = {f"{d:%Y-%m} {b} {i}": v for (d, b, i), v in values.items() if v is not None}
    if workbook:
        return {
            "Sheet1": [[cell if cell != "" else None for cell in row] for row in rows]
        }, expected
    # No program groups thousands with points between bare commas.
    separator = rng.choice(";\t|" if (point, group) == (",", ".") else ",;\t|")
    text = io.StringIO()
    csv.writer(text, delimiter=separator, lineterminator=rng.choice(["\n", "\r\n"])).writerows(rows)
    return text.getvalue().encode(rng.choice(["utf-8", "utf-8-sig", "utf-16", "cp1252"])), expected


def outcome(folder, seed):
    content, expected = random_file(seed)
    try:
        values = understood(folder, "balance_sheets.csv", content)
    except RefusedFileError as refused:
        causes = ("Nothing else in the file settles it", "Nothing in the file settles how")
        # One serial in a header could as well be a bank's code.
        causes += ("No dates were found",) * (len({key[:7] for key in expected}) == 1)
        assert any(cause in str(refused) for cause in causes), f"seed {seed}: {refused}"
        return "refused"
    by_month = {f"{key[:7]} {key.split(' ', 1)[1]}": value for key, value in values.items()}
    assert by_month == expected, f"seed {seed}"
    return "read"


def test_a_random_table_comes_back_as_it_was_or_is_refused_as_ambiguous(tmp_path):
    outcomes = [outcome(tmp_path, seed) for seed in range(200)]
    assert outcomes.count("read") > 0.8 * len(outcomes)


PIECES = [
    *("date", "bank", "loans", "Tahun", "Bulan", "Total", "item", "value", "No", "Ticker", "unit"),
    *("2024", "2023", "Jan", "Des", "Q1", "I", "II", "1", "2", "3", "12", "0", "008", "202406"),
    *("2024-06", "2024-05", "01/02/2024", "13/02/24", "1.234", "1,5", "(2)", "5%", "45471", "day"),
    *("", "", "", "-", "NA", "#REF!", "²", "٣", "Sumber: x", "*", "IDR", "name", "instrument"),
]


def random_grid(seed):
    rng = random.Random(seed)
    if seed % 2:
        content, _ = random_file(seed)
        rows = content["Sheet1"] if isinstance(content, dict) else None
        if rows is None:
            text = content.decode("utf-16" if content[:2] == b"\xff\xfe" else "latin-1")
            separator = max(",;\t|", key=text.count)
            rows = list(csv.reader(io.StringIO(text), delimiter=separator))
        rows = [list(row) for row in rows if row][:12]
        for _ in range(rng.randint(1, 5)):
            row = rng.choice(rows)
            row[rng.randrange(len(row))] = rng.choice(PIECES)
    else:
        width = rng.randint(1, 6)
        rows = [rng.choices(PIECES, k=width) for _ in range(rng.randint(1, 7))]
    name = rng.choice(["x", "system", "balance_sheets", "prices", "positions", "banks", "events"])
    text = "\n".join(";".join(str(cell or "") for cell in row) for row in rows)
    return f"{name}{rng.choice(['', '-2024-06', '/A'])}.csv", text


def survives(folder, seed):
    try:
        understood(folder, *random_grid(seed))
    except RefusedFileError as refused:
        return "stopped the reader" not in str(refused)
    return True


def test_no_grid_of_awkward_cells_crashes_the_reader(tmp_path):
    assert [seed for seed in range(400) if not survives(tmp_path, seed)] == []


@pytest.mark.parametrize("parser", [parse_figure, date_candidates, dates_in])
def test_no_text_crashes_or_hangs_a_parser(parser):
    rng = random.Random(1)
    bits = [*PIECES, *"0123456789.,-/ ():%eE'+*", "0000", "99999", "tw", "M", "Rp", "T00:00", "of"]
    texts = ["".join(rng.choices(bits, k=rng.randint(1, 6))) for _ in range(5000)]
    results = [parser(text) for text in (*texts, *(bit * 20_000 for bit in "1 ,.(-"))]
    assert any(results)
