"""What the bulletin and the mail say, in every kind of month."""

import datetime as dt
import io
import re
from dataclasses import replace
from functools import cache

import pytest
from markupsafe import Markup
from pypdf import PdfReader

from reporter.analysis.inputs import with_totals
from reporter.analysis.outcome import Override
from reporter.analysis.runner import combine, run_models
from reporter.errors import FailedError
from reporter.intake.dataset import Dataset, Fault
from reporter.messages import Message
from reporter.publish.bulletin import bulletin_html, render_bulletin
from reporter.publish.edition_info import Comment, EditionInfo
from reporter.publish.mail import mail_text
from reporter.publish.note import render_note
from reporter.publish.redaction import copy_for
from reporter.publish.views import EditionView
from reporter.settings import Settings
from reporter.simulation import simulate
from tests.publish.test_pdf import tags

END = "2024-06"
SETTINGS = Settings.model_validate({"data": {"simulated": True}, "report": {"bank_pages": 1}})
CUT_OFF = dt.datetime(2024, 7, 10, 7, tzinfo=dt.UTC)


@cache
def case(name):
    whole = simulate(banks=8, months=60, listed=4)
    unread = Fault("error", "unreadable", Message("No header."), "prices", "data/prices.csv")
    dataset, period = {
        "crisis": (whole, END),
        "calm": (whole, "2023-09"),
        "first month": (whole, "2019-07"),
        "one bank": (simulate(banks=1, months=48, listed=1), END),
        "one model": (Dataset({"payments": whole.tables["payments"]}), END),
        "failed": (Dataset({"payments": whole.tables["payments"]}, (unread,)), END),
        "nothing": (Dataset(), END),
    }[name]
    return dataset, period, run_models(dataset, SETTINGS, period)


def made(name="one model", language="en", audience="full", overrides=(), report=None, **info):
    dataset, period, results = case(name)
    settings = SETTINGS.model_copy(update={"report": SETTINGS.report.model_copy(update=report)})
    analysis = combine(dataset, settings, period, results, overrides)
    info = replace(EditionInfo(period, 1, CUT_OFF), **info)
    return copy_for(audience, language, analysis, info, settings)


def words(copy):
    body = bulletin_html(copy)[0].partition("<body>")[2]
    return Markup(re.sub(r"</(td|th|p|li|h\d|figcaption)>|<br>", " | ", body)).striptags()


def pages(copy):
    reader = PdfReader(io.BytesIO(render_bulletin(copy)))
    return [" ".join(page.extract_text().split()) for page in reader.pages], reader


@pytest.mark.parametrize(
    ("name", "language", "audience"),
    [
        ("crisis", "id", "full"),
        ("crisis", "en", "bank:SB07"),
        ("calm", "en", "full"),
        ("first month", "en", "full"),
        ("one bank", "en", "full"),
        ("one bank", "id", "anonymous"),
        ("failed", "en", "anonymous"),
        ("nothing", "en", "full"),
    ],
)
def test_no_sentence_has_a_hole_in_it(name, language, audience):
    copy = made(name, language, audience)
    text = words(copy) + mail_text(copy).decode()
    holes = r"\b(nan|NaN|None|inf|NaT)\b|%\(|[a-z]{2}\.[A-Z][a-z]|\b(of|at|from|to|is) –"
    assert not [text[hit.start() - 40 : hit.end() + 20] for hit in re.finditer(holes, text)]


def test_with_no_level_nothing_is_called_normal():
    front = words(made("nothing")).partition("What changed")[0]
    assert "normal" not in front.lower()


def test_a_comment_is_markdown_that_brings_in_nothing():
    text = "**Watch** <script>x</script> ![a](b.png) {{ 1 + 1 }}"
    html = bulletin_html(made(comments=(Comment("payment_index", text),)))[0]
    assert "<strong>Watch</strong> &lt;script&gt;x&lt;/script&gt; ![a](b.png) {{ 1 + 1 }}" in html


def test_every_page_carries_the_imprint_and_the_fonts_are_embedded():
    logo = b'<svg xmlns="http://www.w3.org/2000/svg" width="9" height="9"/>'
    report = {"classification": 'Board "only"', "logo": "our logo.svg"}
    texts, reader = pages(made(revision=2, report=report, templates={"our logo.svg": logo}))
    for number, text in enumerate(texts, 1):
        marks = (
            "June 2024",
            "SIMULATED DATA",
            'BOARD "ONLY"',
            "Data to 28 June 2024 · Produced on 10 July 2024",
        )
        assert all(mark in text for mark in (*marks, "Revision 2", f"{number} / {len(texts)}"))
    tagged = list(tags(reader.root_object["/StructTreeRoot"]))
    assert {"/H1", "/H2", "/TH", "/Figure"} <= {tag.get("/S") for tag in tagged}
    assert all(tag.get("/Alt") for tag in tagged if tag.get("/S") == "/Figure")
    assert "Heatmap" in [entry.title for entry in reader.outline]
    for font in reader.pages[0]["/Resources"]["/Font"].values():
        assert "/FontFile2" in font["/DescendantFonts"][0]["/FontDescriptor"]


def test_the_fullest_bulletin_has_at_most_14_pages_and_none_near_empty():
    long = "A reason that goes on and on. " * 8
    overrides = [Override(END, model, "severe", long) for model in case("crisis")[2]]
    comment = Comment("summary", "A comment of some length. " * 17)
    copy = made("crisis", "id", overrides=overrides, comments=(comment,), report={"bank_pages": 3})
    texts, reader = pages(copy)
    assert len(texts) <= 14
    assert min(map(len, texts[:-1])) >= 600
    starts = {entry.title: reader.get_destination_page_number(entry) for entry in reader.outline}
    assert starts[copy.language.gettext("Heatmap")] < 4


def test_the_papers_terms_are_in_the_technical_annex_alone():
    terms = ("σ", "λ", "AUROC", "the paper", "ΔCoVaR")
    short, whole = (words(made("crisis", report={"technical_annex": on})) for on in (False, True))
    assert [term for term in terms if term in short] == []
    assert [term for term in terms if term not in whole] == []


def test_a_model_that_a_unit_overrides_is_printed_whole_though_it_is_calm():
    parts = ("finding", "distance", "body", "record", "rules", "annex")
    own = "".join(f"{{% macro {part}(m) %}}[{part}]{{% endmacro %}}" for part in parts)
    own += "{% macro bank(m, code) %}{% endmacro %}"
    copy = made("calm", templates={"bank_runs.html": own.encode()})
    assert EditionView(copy).model("bank_runs").calm
    text = words(copy)
    assert [part for part in parts if f"[{part}]" not in text] == []
    assert "AUROC" not in text


def test_page_one_and_the_mail_give_the_sum_of_the_returns():
    sheets = case("crisis")[0].tables["balance_sheets"]
    total = with_totals(sheets[sheets["date"] == sheets["date"].max()])["deposits"].sum()
    copy = made("crisis")
    for text in (words(copy).partition("The banking system")[0], mail_text(copy).decode()):
        assert f"{total:,.0f}" in text


def test_a_banks_own_copy_opens_with_it_and_its_note_has_two_pages_at_most():
    copy, whole = made("crisis", "id", "bank:SB07"), made("crisis").analysis
    assert re.search("<h2.*?>(.*?)<", bulletin_html(copy)[0])[1] == "Simulated Bank 07"
    note = PdfReader(io.BytesIO(render_note(copy, whole))).pages
    assert len(note) <= 2
    assert set(re.findall(r"Bank 0\d", " ".join(p.extract_text() for p in note))) == {"Bank 07"}


def test_a_note_that_would_name_another_bank_is_refused():
    copy = made("crisis", audience="bank:SB07", templates={"house.css": b"/* Simulated Bank 02 */"})
    with pytest.raises(FailedError, match="Simulated Bank 02"):
        render_note(copy, made("crisis").analysis)


def test_a_comment_is_signed_by_the_unit_and_not_by_a_login():
    comments = (Comment("summary", "Calm.", author="root"),)
    text = words(made(comments=comments, report={"institution": "Stability Unit"}))
    assert "comment · Stability Unit" in text
    assert "root" not in text


def test_a_line_that_just_fits_is_not_broken_after_its_first_word():
    ours = {"rules.html": b"<table><tr><td>Fits exactly.\n  </td></tr></table>"}
    assert "<td>Fits exactly.</td>" in bulletin_html(made(templates=ours))[0]


def test_a_template_is_overridden_by_name_and_can_reach_the_original():
    ours = b'{% include "default/bulletin/rules.html" %}<p>For {{ e.period|month }}</p>'
    text = words(made(templates={"rules.html": ours}))
    assert "Rules and sources" in text
    assert "For June 2024" in text


def test_one_copys_language_never_reaches_the_next():
    ours = {"rules.html": b'<p>[{{ "severe"|level }} {{ 0.5|number }}]</p>'}
    assert "[severe 0.50]" in words(made(templates=ours))
    assert "[parah 0,50]" in words(made(language="id", templates=ours))


@pytest.mark.parametrize(
    ("template", "cause"),
    [
        ("\n{{ e.perod }}", "line 2: UndefinedError"),
        ("{{ e.system._frame }}", "line 1: SecurityError"),
        ("{% if %}", "line 1: TemplateSyntaxError"),
    ],
)
def test_a_broken_template_fails_with_its_file_and_line(template, cause):
    with pytest.raises(FailedError, match=f"templates/rules.html, {cause}"):
        bulletin_html(made(templates={"rules.html": template.encode()}))


def test_a_missing_logo_fails_the_build():
    with pytest.raises(FailedError, match=r'no file "logo\.png"'):
        bulletin_html(made(report={"logo": "logo.png"}))
