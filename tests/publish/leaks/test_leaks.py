import io
from dataclasses import replace
from pathlib import PurePath
from typing import Annotated, TypedDict

import pandas as pd
import pytest
import xlsxwriter
from pypdf import PdfWriter
from pypdf.annotations import Text
from pypdf.generic import NameObject

from reporter.analysis.disclosure import ALWAYS
from reporter.audience import Audience
from reporter.errors import FailedError
from reporter.messages import Message
from reporter.publish import edition
from reporter.publish.edition_info import Comment
from reporter.publish.leaks import LeakSearch
from reporter.publish.pdf import write_pdf
from reporter.publish.workbook import render_workbook
from reporter.settings import Settings
from tests.publish.toy import (
    BANKS,
    INFO,
    copy_of,
    declare,
    public_table,
    toy_analysis,
    toy_model,  # noqa: F401
)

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
        ("fell\u200bBMRI\u200bfell", "BMRI"),
        ("BM\u200eR\u2063I", "BMRI"),
        ("本月BMRI存款", "BMRI"),
        ("ธนาคาร24988ลดลง", "24988"),
        ("Citigroup은", "Citigroup"),
        ("本月Bank C下降", "C"),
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
    class Facts(TypedDict):
        worst: Annotated[list, ALWAYS]

    declare([public_table("worst", "*")], facts=Facts)
    late = Message("%(who)s is late.", {"who": code})
    breaches = [
        ("facts", {"worst": [{"who": code}]}),
        ("facts", {"worst": [{code: 0.5}]}),
        ("caveats", (late,)),
        ("caveats", (Message("Note: %(note)s", {"note": late}),)),
        ("tables", {"worst": pd.DataFrame({"who": [code]})}),
        ("tables", {"worst": pd.DataFrame({code: [0.5]})}),
    ]
    for part, breach in breaches:
        with pytest.raises(FailedError, match=f'"{code}"'):
            search(toy_analysis(**{part: breach})).check_data()


def test_data_that_was_never_stripped_is_caught(analysis):
    copy = replace(copy_of(analysis), audience=Audience("anonymous"))
    with pytest.raises(FailedError, match="levels"):
        LeakSearch(analysis, copy).check_data()
    with pytest.raises(FailedError, match=r"heatmap\.xlsx"):
        LeakSearch(analysis, copy).check_files({PurePath("heatmap.xlsx"): render_workbook(copy)})


def test_a_currency_a_group_or_a_cell_address_may_look_like_a_code():
    declare([public_table("flows", "currency")])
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
    declare([public_table("flows", "currency")])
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
    "css content": lambda x: html_with(
        f'<style>p::after {{ color: #024988; content: "\\{ord(x[0]):x} {x[1:]}" }}</style>'
    ),
    "svg label": lambda x: {PurePath("1.svg"): f'<svg><text x="24988">{x}</text></svg>'.encode()},
    "html comment": lambda x: html_with(f"<!-- {x} -->"),
    "html attribute": lambda x: html_with(f'<img alt="{x}">'),
}


@pytest.mark.parametrize("place", HIDING_PLACES)
def test_comments_and_metadata_are_searched(analysis, place):
    anonymous = search(analysis)
    anonymous.check_files(HIDING_PLACES[place]("Harmless"))
    with pytest.raises(FailedError, match="Citigroup"):
        anonymous.check_files(HIDING_PLACES[place]("Citigroup"))


@pytest.mark.parametrize(
    ("name", "naming", "innocent"),
    [
        ("示例商业银行股份有限公司", "本月示例商业\n银行存款下降", "本月商业银行存款下降"),
        ("株式会社サンプル銀行", "今月はｻﾝﾌﾟﾙ銀行の預金が減少", "今月は銀行の預金が減少"),
        ("주식회사 예시은행", "이달 예시은행의 예금", "이달 은행의 예금"),
        ("ธนาคารตัวอย่าง จำกัด (มหาชน)", "ของธนาคาร\u200bตัวอย่างลดลง", "ของธนาคารลดลง"),
        ("ທະນາຄານຕົວຢ່າງ", "ຂອງທະນາຄານຕົວຢ່າງຫຼຸດລົງ", "ຂອງທະນາຄານຫຼຸດລົງ"),
        ("ធនាគារគំរូ", "របស់ធនាគារគំរូបានធ្លាក់", "របស់ធនាគារបានធ្លាក់"),
        ("နမူနာဘဏ်", "ယခုလနမူနာဘဏ်တွင်", "ယခုလဘဏ်တွင်"),
    ],
)
def test_a_name_is_found_in_a_script_without_spaces(name, naming, innocent):
    analysis = toy_analysis([*BANKS, ("X9", name, "", 1, "normal")])
    commented(analysis, innocent).check_data()
    with pytest.raises(FailedError, match=name[:4]):
        commented(analysis, naming).check_data()
    with pytest.raises(FailedError, match=name[:4]):
        search(analysis).check_files({PurePath("mail.txt"): naming.encode()})


def printed(text):
    font = "@font-face { font-family: Ours; src: url(fonts/sans.ttf) } p { font-family: Ours }"
    return write_pdf(f"<title>Title</title><style>{font}</style><p>{text}", {})


def test_a_character_with_no_glyph_hides_no_code_and_stops_no_innocent_copy(analysis):
    search(analysis).check_files({PurePath("a.pdf"): printed("\uf0b7 Deposits fell")})
    with pytest.raises(FailedError, match='page 1: "BMRI"'):
        search(analysis).check_files({PurePath("a.pdf"): printed("\uf0b7 BMRI fell")})


@pytest.mark.parametrize(
    ("name", "html"),
    [
        ("بنك المثال الأول", "Deposits at {} fell"),
        ("בנק לדוגמה", "Deposits at {} fell"),
        ("בנק לדוגמה", "{}"),
        ("Nordost-Beispiel Kasse", '<p style="width: 3em">{}'),
        ("Beispiel Kasse", '<p style="position: absolute; left: -900px">{}'),
        ("Beispiel Kasse", '<p style="opacity: 0.5; transform: rotate(90deg)">{}'),
        ("Beispiel Kasse", '<p style="color: transparent; font-size: 0.1px">{}'),
    ],
)
def test_a_name_is_found_on_a_page_however_it_is_set(name, html):
    analysis = toy_analysis([*BANKS, ("X9", name, "", 1, "normal")])
    with pytest.raises(FailedError, match=f'page 1: "{name}"'):
        search(analysis).check_files({PurePath("a.pdf"): printed(html.format(name))})


def test_a_pdf_whose_text_cannot_be_read_back_is_refused(analysis):
    writer, file = PdfWriter(clone_from=io.BytesIO(printed("BMRI fell"))), io.BytesIO()
    for font in writer.pages[0]["/Resources"]["/Font"].values():
        del font.get_object()[NameObject("/ToUnicode")]
    writer.write(file)
    with pytest.raises(FailedError, match="cannot be read back"):
        search(analysis).check_files({PurePath("a.pdf"): file.getvalue()})


def test_a_file_with_no_reader_is_refused(analysis):
    with pytest.raises(FailedError, match=r"a\.odt cannot be searched"):
        search(analysis).check_files({PurePath("a.odt"): b""})


def test_a_code_in_a_template_is_found_before_the_pdf_is_made(analysis, tmp_path):
    info = replace(INFO, templates={"bulletin/bulletin.html": "<p>\uf0b7 BMRI</p>".encode()})
    with pytest.raises(FailedError, match=r'bulletin\.html, text: "BMRI"'):
        edition.publish(analysis, info, Settings(), [("anonymous", "en")], tmp_path)
