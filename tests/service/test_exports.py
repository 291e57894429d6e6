"""One stored edition in every format, each read back as its reader would get it."""

import html
import io
import re
from dataclasses import replace
from functools import cache

import docx
import openpyxl
import pandas as pd
import pytest
from docx.oxml.ns import qn
from pypdf import PdfReader
from typer.testing import CliRunner

from reporter.analysis.models import MODELS
from reporter.archive import stored_edition
from reporter.archive.results import analyse_snapshot
from reporter.cli import app
from reporter.cli.context import open_context
from reporter.errors import FailedError, RefusedError
from reporter.intake.dataset import Dataset
from reporter.publish.theme import LEVEL_COLOURS
from reporter.service import making
from reporter.service.exports import export_edition
from reporter.simulation import simulate, write_workspace
from reporter.workspace import Workspace
from tests.console.visiting import configure
from tests.publish.toy import listing

PERIOD = "2024-06"


@pytest.fixture(scope="module")
def context(tmp_path_factory):
    workspace = Workspace(tmp_path_factory.mktemp("exports"))
    tables = simulate(banks=12, months=48, listed=0, positions=False).tables
    write_workspace(
        Dataset({name: tables[name] for name in ("banks", "balance_sheets")}), workspace
    )
    data = {"simulated": True, "currency": "IDR", "unit": "billion"}
    configure(
        workspace, data=data, recipients=[{"email": "press@example.org", "audience": "anonymous"}]
    )
    context = open_context(workspace.root)
    making.run(context)
    return context


@pytest.fixture(autouse=True)
def no_model_runs(context, monkeypatch):
    monkeypatch.delattr("reporter.archive.stored_edition.analyse_snapshot")


def squeezed(text):
    return "".join(text.split()).casefold()


def issued(context, audience, name):
    return context.workspace.edition(PERIOD, 1) / audience / name


def pdf_pages(context, audience):
    return pages_of(issued(context, audience, f"bulletin-{PERIOD}-en.pdf"))


@cache
def pages_of(file):
    reader = PdfReader(file)
    # Painted order keeps a wrapped cell together; layout keeps a row with its label.
    modes = ("plain", "layout")
    return [
        squeezed("".join(p.extract_text(extraction_mode=m) for m in modes)) for p in reader.pages
    ]


def word(context, audience, language="en"):
    (content,) = export_edition(context, PERIOD, "docx", audience, language).values()
    return docx.Document(io.BytesIO(content))


def text_of(element):
    return "".join(run.text for run in element.iter(qn("w:t")))


def command(context, *words):
    arguments = ["export", *map(str, words), "--workspace", str(context.workspace.root)]
    return CliRunner().invoke(app, arguments, catch_exceptions=False).stdout


@pytest.mark.parametrize("audience", ["full", "anonymous"])
def test_the_word_file_says_what_the_issued_pdf_says(context, audience):
    document, printed = word(context, audience), "".join(pdf_pages(context, audience))
    lines = [text_of(p._p) for p in document.paragraphs if p.style.name != "Caption"]
    rows = [text_of(row._tr) for table in document.tables for row in table.rows]
    assert len(lines) > 30 < len(rows)
    # A page's end may fall inside a paragraph.
    halves = (squeezed(re.sub(r"^\d\. ", "", line)) for line in lines)
    assert [t for t in halves if t[:40] not in printed and t[-40:] not in printed] == []
    assert [row for row in rows if squeezed(row) not in printed] == []
    assert "SIMULATED DATA" in document.sections[0].header.paragraphs[0].text
    assert ("Simulated Bank" in "".join(lines + rows)) == (audience == "full")


@pytest.fixture(scope="module")
def document(context):
    return word(context, "full")


@pytest.fixture(scope="module")
def texts(context, document):
    """The full copy in PDF, Word and both forms of the mail."""
    markup = issued(context, "full", "mail-en.html").read_text("utf-8")
    return {
        "pdf": "".join(pdf_pages(context, "full")),
        "word": squeezed(text_of(document.element)),
        "mail": squeezed(issued(context, "full", "mail-en.txt").read_text("utf-8")),
        "html": squeezed(html.unescape(re.sub("<[^>]+>", "", markup))),
    }


@pytest.fixture(scope="module")
def book(context):
    return openpyxl.load_workbook(issued(context, "full", f"heatmap-{PERIOD}-en.xlsx"))


def table(context, name):
    rows = pd.read_csv(issued(context, "tables", f"{name}.csv"), dtype={"bank": str})
    return rows.fillna({"bank": "", "indicator": ""})


def test_every_format_gives_the_levels_of_the_result_tables(context, texts, book, document):
    levels = table(context, "levels").query("indicator == ''")
    now = levels[levels["period"] == PERIOD].set_index(["bank", "model"])["level"]
    summary = {row[0]: row[2] for row in book["Summary"].iter_rows(values_only=True)}
    heatmap = {
        text_of(row._tr.tc_lst[0]): [tc.xpath(".//w:shd/@w:fill") for tc in row._tr.tc_lst[1:]]
        for each in reversed(document.tables)  # The system's comes before any bank's.
        for row in each.rows
        if len(row._tr.tc_lst) == 25
    }
    assert now[""].nunique() > 2
    for model, level in now[""].items():
        if level == "no_data":
            continue
        title = "Overall level" if model == "overall" else MODELS[model].title
        assert summary[title.removesuffix(" level")] == level
        history = levels.query("bank == '' and model == @model")["level"].tail(24)
        assert heatmap[title] == [[LEVEL_COLOURS[each][1:]] for each in history]
        said = "liquidityrisk[a-z]*?" if model == "overall" else f"{squeezed(title)}:?"
        for form, text in texts.items():
            assert re.search(said + level, text), (form, model)
    names = table(context, "banks").set_index("bank")["name"]
    overall = now.xs("overall", level="model").drop("")
    rows = listing(book["Banks by model"])
    assert {r["Bank"].value: r["Overall"].value for r in rows} == overall.to_dict()

    def pairs(rows):
        banks = rows.index.get_level_values("bank")
        return {(squeezed(names[bank]), level) for bank, level in zip(banks, rows, strict=True)}

    listed = pairs(overall[overall.isin(["elevate", "severe"])])
    assert listed
    for form, text in texts.items():
        name, colour = r"(?P<name>simulatedbank\d\d)", "(?P<level>normal|guarded|elevate|severe)"
        found = re.finditer(colour + name if form == "html" else f"{name}:?{colour}", text)
        named = {(each["name"], each["level"]) for each in found}
        assert listed <= named, form
        # A model's own table of banks gives their levels in that model.
        assert named <= (
            pairs(now.drop("", level="bank")) if form in ("pdf", "word") else pairs(overall)
        ), form


def test_every_format_gives_the_key_figures_of_the_result_tables(context, texts, book):
    rows = table(context, "key_figures").query("period == @PERIOD")
    figures = rows.set_index(["bank", "figure"])["value"]
    summary = {row[0]: row[1:5] for row in book["Summary"].iter_rows(values_only=True)}
    sheet = [r for r in listing(book["Key figures"]) if f"{r['Month'].value:%Y-%m}" == PERIOD]
    assert (sheet[0]["Name"].value, len(sheet)) == ("System", rows["bank"].nunique())
    for item in ("deposits", "loans", "liquid_assets"):
        label = item.replace("_", " ").capitalize()
        own = [figures["", item + span] for span in ("", "_month", "_quarter", "_year")]
        assert summary[label] == pytest.approx(own, rel=1e-12)
        for row in sheet:
            assert row[label].value == pytest.approx(figures[row["Bank"].value or "", item])
        trillions = own[0] / 1000
        amount = f"{trillions:,.0f}" if trillions >= 100 else f"{trillions:#.3g}"
        changes = f"{own[1]:+.1%} in a month {own[3]:+.1%} in a year".replace("-", "−")
        for form, text in texts.items():
            said = squeezed(f"{label} IDR {amount} trillion {changes}")
            assert re.sub("[:;,]", "", said) in re.sub("[:;,]", "", text), (form, item)


def test_another_versions_edition_is_exported_only_if_its_levels_come_out_again(
    context, monkeypatch
):
    def worse(*arguments):
        found = analyse_snapshot(*arguments)
        return replace(found, levels=found.levels.assign(level="severe"))

    stored = text_of(word(context, "anonymous").element)
    monkeypatch.setattr(stored_edition, "analysis_version", lambda: "later")
    monkeypatch.setattr(stored_edition, "analyse_snapshot", analyse_snapshot, raising=False)
    assert text_of(word(context, "anonymous").element) == stored
    monkeypatch.setattr(stored_edition, "analyse_snapshot", worse)
    with pytest.raises(FailedError, match="does not give the levels"):
        word(context, "anonymous")


def test_a_bank_that_is_no_recipient_gets_its_own_copy_in_either_language(context):
    text = text_of(word(context, "bank:SB03", "id").element)
    assert set(re.findall(r"Simulated Bank \d\d", text)) == {"Simulated Bank 03"}
    assert "Juni 2024" in text


def test_the_command_writes_each_chart_in_three_forms(context, tmp_path):
    printed = command(
        context, PERIOD, "--format", "charts", "--to", tmp_path, "--audience", "anonymous"
    )
    files = sorted(tmp_path.iterdir())
    assert sorted(printed.split()) == list(map(str, files))
    assert files[0].name == f"anonymous-chart-{PERIOD}-en-01.csv"
    assert [file.suffix for file in files] == [".csv", ".png", ".svg"] * (len(files) // 3)
    numbers = re.findall(r"chart(\d)", "".join(pdf_pages(context, "anonymous")))
    assert len(files) // 3 == max(map(int, numbers))


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        ([PERIOD, "--format", "pdf"], "not one of docx, charts"),
        ([PERIOD, "--format", "docx", "--language", "fr"], "not one of en, id"),
        ([PERIOD, "--format", "docx", "--audience", "press"], "not one of full"),
        ([PERIOD, "--format", "docx", "--audience", "bank:XX"], "No bank has the code XX"),
        (["2024-05", "--format", "docx"], "2024-05"),
    ],
)
def test_what_cannot_be_exported_is_refused_and_writes_nothing(context, tmp_path, words, cause):
    with pytest.raises(RefusedError, match=cause):
        command(context, *words, "--to", tmp_path / "out")
    assert not (tmp_path / "out").exists()


def test_nothing_is_exported_into_the_archive(context):
    with pytest.raises(RefusedError, match="outside"):
        command(context, PERIOD, "--format", "docx", "--to", issued(context, "full", ""))
