import io
from dataclasses import replace
from pathlib import PurePath

import pandas as pd
import pytest
import xlsxwriter
from pypdf import PdfWriter
from pypdf.annotations import Text

from reporter.errors import FailedError
from reporter.messages import Message
from reporter.publish.edition_info import Comment
from reporter.publish.leaks import LeakSearch
from reporter.publish.workbook import render_workbook
from tests.publish.toy import BANKS, INFO, copy_of, toy_analysis, toy_model  # noqa: F401

MORE = [("B12", "Bank Indonesia", "", 1, "normal"), ("A", "PT Bank Élang Tbk", "", 1, "normal")]


@pytest.fixture
def analysis():
    return toy_analysis([*BANKS, *MORE])


def search(analysis, audience="anonymous", **options):
    return LeakSearch(analysis, copy_of(analysis, audience, **options))


def commented(analysis, text):
    comments = (Comment("summary", text, cleared=("anonymous",)),)
    return search(analysis, info=replace(INFO, comments=comments))


@pytest.mark.parametrize(
    ("text", "bank"),
    [
        ("CITIGROUP's deposits", "Citigroup"),
        ("at Zebra\nSavings", "Zebra Savings"),
        ("Gold‐\nman Sachs", "Goldman Sachs"),
        ("Citi\u200bgroup", "Citigroup"),
        ("African Bank fell", "African Bank Limited"),
        ("bank elang", "PT Bank Élang Tbk"),
        ("Standard Bank fell", "Standard Bank"),
        ("prices_bmri.csv", "BMRI"),
        ("banks 24988,262293", "24988"),
        ("see 008.", "008"),
        ("Bank C fell", "C"),
        ("bank ALL fell", "ALL"),
        ("B12", "B12"),
    ],
)
def test_a_name_or_code_is_found_in_a_finished_file(analysis, text, bank):
    with pytest.raises(FailedError, match=f'mail.txt, text: "{bank}"'):
        search(analysis).check_files({PurePath("mail.txt"): text.encode()})


def test_ordinary_words_and_figures_are_not_taken_for_banks(analysis):
    text = (
        "ALL LEVELS. All banks, in all. A + C. 12 months to 2024-12-12, 12.5% or 12%, 24,988 or "
        "0.24988 or 0,008 and 249880. N G S GS NGS. The standard bank return. Citigroups. "
        "Source: Bank Indonesia. Bank\n12"
    )
    search(analysis).check_files({PurePath("mail.txt"): text.encode()})


@pytest.mark.parametrize(
    ("text", "bank"),
    [
        ("C is short of cash.", "C"),
        ("Outflows at **ALL** went on.", "ALL"),
        ("GS stopped reporting.", "GS"),
        ("Deposits left bank 12.", "12"),
        ("One lender (12) is short.", "12"),
        ("Bank A is short.", "A"),
        ("Ask standard bank.", "Standard Bank"),
    ],
)
def test_an_ordinary_looking_code_is_found_in_a_cleared_comment(analysis, text, bank):
    with pytest.raises(FailedError, match=f'the comment on summary: "{bank}"'):
        commented(analysis, text).check_data()


def test_a_comments_author_is_searched_too(analysis):
    comment = Comment("summary", "Calm.", author="Desk for ALL", cleared=("anonymous",))
    with pytest.raises(FailedError, match='"ALL"'):
        search(analysis, info=replace(INFO, comments=(comment,))).check_data()


def test_an_innocent_comment_passes(analysis):
    text = "A calm month. All banks kept cover for 12 months, and all met item c of the rules."
    commented(analysis, text).check_data()


@pytest.mark.parametrize("code", ["C", "ALL", "12", "NA"])
def test_a_model_that_breaks_the_rules_is_caught_whatever_the_code(code):
    breaches = {
        "facts": {"worst": [{"who": code}]},
        "caveats": (Message("%(who)s is late.", {"who": code}),),
        "tables": {"worst": pd.DataFrame({"who": [code]})},
    }
    for part, breach in breaches.items():
        with pytest.raises(FailedError, match=f'"{code}"'):
            search(toy_analysis(**{part: breach})).check_data()


def test_data_that_was_never_stripped_is_caught(analysis):
    copy = replace(copy_of(analysis), audience="anonymous")
    with pytest.raises(FailedError, match="levels"):
        LeakSearch(analysis, copy).check_data()
    with pytest.raises(FailedError, match=r"heatmap\.xlsx"):
        LeakSearch(analysis, copy).check_files({PurePath("heatmap.xlsx"): render_workbook(copy)})


def test_a_currency_a_group_or_a_cell_address_may_look_like_a_code():
    banks = [
        (code, name, {"Large": "C", "Small": "12"}[g], *rest) for code, name, g, *rest in BANKS
    ]
    analysis = toy_analysis(
        [*banks, ("A1", "Bank 2", "C", 1, "normal")],
        tables={"flows": pd.DataFrame({"currency": ["ALL"]})},
    )
    copy = copy_of(analysis, "anonymous")
    assert set(copy.analysis.groups["group"]) == {"C", "12"}
    LeakSearch(analysis, copy).check_data()
    LeakSearch(analysis, copy).check_files({PurePath("heatmap.xlsx"): render_workbook(copy)})
    LeakSearch(analysis, copy).check_files({PurePath("contents.txt"): b"Bank . . . . 2"})


def test_a_currency_excuses_its_code_in_tables_but_not_in_a_comment():
    analysis = toy_analysis(tables={"flows": pd.DataFrame({"currency": ["BMRI"]})})
    search(analysis).check_files({PurePath("mail.txt"): b"Amounts in BMRI"})
    with pytest.raises(FailedError, match="BMRI"):
        commented(analysis, "BMRI is short.").check_data()


def test_a_group_that_is_named_after_a_bank_is_a_hit():
    banks = [(code, name, "Citigroup and others", *rest) for code, name, _, *rest in BANKS]
    copy = copy_of(toy_analysis(banks), "anonymous")
    with pytest.raises(FailedError, match="Citigroup"):
        search(toy_analysis(banks)).check_files({PurePath("a.xlsx"): render_workbook(copy)})


def test_the_readers_own_name_neither_hides_nor_is_taken_for_a_longer_or_shorter_one(analysis):
    short, long = (
        {PurePath("mail.txt"): name} for name in (b"Bank Mandiri", b"Bank Mandiri Taspen")
    )
    search(analysis, "bank:12").check_files(long)
    search(analysis, "bank:BMRI").check_files(short)
    for audience, files in (("bank:12", short), ("bank:BMRI", long)):
        with pytest.raises(FailedError):
            search(analysis, audience).check_files(files)


def pdf_with(change):
    writer, file = PdfWriter(), io.BytesIO()
    writer.add_blank_page(100, 100)
    change(writer)
    writer.write(file)
    return {PurePath("bulletin.pdf"): file.getvalue()}


def workbook_with(change):
    file = io.BytesIO()
    with xlsxwriter.Workbook(file) as book:
        sheet = book.add_worksheet()
        sheet.write_number("B12", 24988)
        sheet.print_area("A1:B12")
        sheet.set_header("&C&8Page")
        change(book, sheet)
    return {PurePath("heatmap.xlsx"): file.getvalue()}


def chart_named(book, sheet, name):
    chart = book.add_chart({"type": "line"})
    chart.add_series({"values": "=Sheet1!$B$12:$B$12", "name": name})
    sheet.insert_chart("D1", chart)


def html_with(markup):
    return {PurePath("mail.html"): f'<p style="color:#024988" width="24988">{markup}</p>'.encode()}


HIDING_PLACES = {
    "pdf title": lambda x: pdf_with(lambda w: w.add_metadata({"/Title": x})),
    "pdf bookmark": lambda x: pdf_with(lambda w: w.add_outline_item(title=x, page_number=0)),
    "pdf note": lambda x: pdf_with(lambda w: w.add_annotation(0, Text(rect=(0, 0, 9, 9), text=x))),
    "pdf attachment": lambda x: pdf_with(lambda w: w.add_attachment("a.txt", x.encode())),
    "pdf xmp": lambda x: pdf_with(lambda w: setattr(w, "xmp_metadata", f"<a>{x}</a>".encode())),
    "cell": lambda x: workbook_with(lambda b, s: s.write("A1", x)),
    "cell comment": lambda x: workbook_with(lambda b, s: s.write_comment("A1", x)),
    "sheet name": lambda x: workbook_with(lambda b, s: b.add_worksheet(x)),
    "footer": lambda x: workbook_with(lambda b, s: s.set_footer(f"&L&8{x}")),
    "properties": lambda x: workbook_with(lambda b, s: b.set_properties({"keywords": x})),
    "chart": lambda x: workbook_with(lambda b, s: chart_named(b, s, x)),
    "link": lambda x: workbook_with(lambda b, s: s.write_url("A1", "internal:A2", None, "a", x)),
    "html entity": lambda x: html_with(f"&#{ord(x[0])};{x[1:]}"),
    "html tags": lambda x: html_with(f"<b>{x[:4]}</b>{x[4:]}"),
    "html comment": lambda x: html_with(f"<!-- {x} -->"),
    "html attribute": lambda x: html_with(f'<img alt="{x}">'),
}


@pytest.mark.parametrize("place", HIDING_PLACES)
def test_comments_and_metadata_are_searched(analysis, place):
    anonymous = search(analysis)
    anonymous.check_files(HIDING_PLACES[place]("Harmless"))
    with pytest.raises(FailedError, match="Citigroup"):
        anonymous.check_files(HIDING_PLACES[place]("Citigroup"))
