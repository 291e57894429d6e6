"""One stored edition in every format, each read back as its reader would get it."""

import io
import re

import docx
import pytest
from docx.oxml.ns import qn
from pypdf import PdfReader
from typer.testing import CliRunner

from reporter.cli import app
from reporter.cli.context import open_context
from reporter.errors import RefusedError
from reporter.intake.dataset import Dataset
from reporter.service import making
from reporter.service.exports import export_edition
from reporter.simulation import simulate, write_workspace
from reporter.workspace import Workspace
from tests.console.visiting import configure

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
    reader = PdfReader(issued(context, audience, f"bulletin-{PERIOD}-en.pdf"))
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
    assert len(files) // 3 == len(word(context, "anonymous").inline_shapes)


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
