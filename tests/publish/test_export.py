"""The Word file and the charts, from a unit's own small bulletin."""

import io
import zipfile
from dataclasses import replace
from pathlib import PurePath

import docx
import pandas as pd
import pytest
from docx.oxml.ns import qn
from PIL import Image

from reporter.errors import FailedError
from reporter.publish.export import export
from reporter.publish.leaks import LeakSearch
from reporter.publish.theme import LEVEL_COLOURS
from tests.publish.toy import INFO, copy_of, toy_analysis, toy_model  # noqa: F401

HEAD = """{% from "bulletin/parts.html" import badge, figure, table %}
<title>Ours</title><style>{% include "bulletin/bulletin.css" %} .gone { display: none }</style>
"""
CHART = """{% set recent = e.models[0].table("toy_history").where(side="in").tail(2) %}
{{ figure("Shares rose", lines(recent, "period", {"share": "Share"}, percent=true)) }}"""


def exported(kind, body, audience="full", templates=None, analysis=None, **settings):
    analysis = analysis or toy_analysis()
    templates = {"bulletin/bulletin.html": (HEAD + body).encode(), **(templates or {})}
    copy = copy_of(analysis, audience, info=replace(INFO, templates=templates), **settings)
    return {str(name): content for name, content in export(kind, copy, analysis).items()}


def word(body, **options):
    return docx.Document(io.BytesIO(exported("docx", body, **options)["bulletin-2024-06-en.docx"]))


def test_headings_lists_and_emphasis_are_words_own_and_hidden_text_stays_out():
    document = word(
        "<h2>One</h2><h3>Two</h3><p>\n Plain <b>bold </b> <!-- c -->end<i class=gone>x</i></p>"
        "<ul><li>Dot</li></ul><ol><li>A</li><li><p>B</p></li></ol><ol><li>C\x0b&lt;w:p&gt;</li></ol>"
    )
    assert [(p.style.name, p.text) for p in document.paragraphs] == [
        ("Heading 1", "One"),
        ("Heading 2", "Two"),
        ("Normal", "Plain bold end"),
        ("List Bullet", "Dot"),
        ("List", "1. A"),
        ("List", "2. B"),
        ("List", "1. C <w:p>"),
    ]
    assert [run.text for run in document.paragraphs[2].runs if run.bold] == ["bold "]


def test_a_table_keeps_its_header_its_spans_and_the_colour_of_each_level():
    (table,) = word(
        "<table><thead><tr><th>A<th>B<th>C</thead>"
        "<tr><td rowspan=2>a<td class=severe>S<td>{{ badge('guarded') }}"
        "<tr><td colspan=2>wide</table>"
    ).tables
    cells = [[cell.text for cell in row.cells] for row in table.rows]
    assert cells == [["A", "B", "C"], ["a", "S", "guarded"], ["", "wide", "wide"]]
    assert [len(row._tr.xpath(".//w:tblHeader")) for row in table.rows] == [1, 0, 0]
    assert [bool(row._tr.xpath(".//w:keepNext")) for row in table.rows] == [True, True, False]
    fills = ["#" + shade.get(qn("w:fill")) for shade in table._tbl.iter(qn("w:shd"))]
    assert fills == [LEVEL_COLOURS["severe"], LEVEL_COLOURS["guarded"]]


def test_a_column_beside_a_long_text_has_room_for_a_bold_word():
    row = "<tr><td>{{ badge('guarded') }}<td>" + "word " * 200
    (table,) = word(f"<table class=data>{row}</table>").tables
    # As LibreOffice draws it where Calibri is missing, at 8.5 points, and with the cell's margins.
    assert 40 + 4 < table.columns[0].width.pt < 60


def test_a_chart_is_a_described_picture_under_its_numbered_title():
    document = word(CHART * 2 + "<img src=logo.svg alt=Crest>", templates={"logo.svg": b"<svg/>"})
    captions = [p._p for p in document.paragraphs if p.style.name == "Caption"]
    assert ["".join(p.xpath(".//w:t/text()")) for p in captions] == [
        "Chart 1 Shares rose",
        "Chart 2 Shares rose",
    ]
    described = "Shares rose. Share from 16.5% (May 2024) to 17.1% (June 2024)."
    assert [s._inline.docPr.get("descr") for s in document.inline_shapes] == [described] * 2
    assert document.paragraphs[-1].text == "[Crest]"


@pytest.mark.parametrize("simulated", [True, False])
def test_a_charts_csv_holds_only_what_is_drawn_and_simulated_data_says_so(simulated):
    files = exported("charts", CHART, data={"simulated": simulated})
    png, svg, csv = (files.pop(f"chart-2024-06-en-01.{end}") for end in ("png", "svg", "csv"))
    assert not files
    assert Image.open(io.BytesIO(png)).width > 1300
    assert b">Shares rose<" in svg
    assert (b"SIMULATED DATA" in svg) == simulated
    rows = pd.read_csv(io.BytesIO(csv))
    assert list(rows) == ["panel", "unit", "series", "at", "value", *["simulated"] * simulated]
    assert rows[["unit", "series", "at"]].to_numpy().tolist() == [
        ["%", "Share", "2024-05"],
        ["%", "Share", "2024-06"],
    ]
    assert rows["value"].tolist() == pytest.approx([2800 / 170, 2900 / 170])


def test_charts_are_numbered_as_they_are_printed_and_one_never_printed_is_left_out():
    late, unused = (CHART.replace("Shares rose", title) for title in ("Annex", "Unused"))
    held = f"{{% set annex %}}{late}{{% endset %}}{{% set unused %}}{unused}{{% endset %}}"
    files = exported("charts", held + CHART + "{{ annex }}")
    assert len(files) == 6
    assert b"Annex" in files["chart-2024-06-en-02.svg"]


def test_bars_points_and_links_give_their_figures_and_no_other_column():
    files = exported(
        "charts",
        """{% set r = rows([{"a": "=x", "b": "y", "u": 1, "v": 2, "secret": 731}]) %}
        {{ figure("T", [bars(r, "a", {"u": "U"}, line={"v": "V"}), scatter(r, "u", "v", label="b"),
          network(r, "a", "b", "v")]) }}""",
    )
    assert files["chart-2024-06-en-01.csv"].decode().splitlines()[1:] == [
        *(",,U,'=x,1.0", ",,V,'=x,2.0"),
        *(",,u,y,1.0", ",,v,y,2.0"),
        ",,'=x,y,2.0",
    ]


@pytest.mark.parametrize(
    ("kind", "body", "place"),
    [
        ("docx", "<p>Gold<b>man</b> Sachs</p>", "docx, word/document"),
        ("docx", "<div class=running><b id=run-title>Goldman Sachs</b></div>", "word/header"),
        ("docx", CHART.replace("percent=true", "title='Goldman Sachs'"), "svg"),
        ("charts", CHART.replace("Shares rose", "Goldman Sachs"), "svg"),
        # A lone line under a title has no label in the picture.
        ("charts", CHART.replace('"Share"}', '"Goldman Sachs"}, title="T"'), "csv"),
    ],
)
def test_a_restricted_export_that_would_name_a_bank_is_refused(kind, body, place):
    assert exported(kind, body.replace("Sachs", "Sacks"), "anonymous")
    with pytest.raises(FailedError, match=f'{place}.*"Goldman Sachs"'):
        exported(kind, body, "anonymous")


@pytest.mark.parametrize("where", ["title", "description"])
def test_the_search_reads_a_word_files_properties_and_descriptions(where):
    document, file = word(CHART), io.BytesIO()
    if where == "title":
        document.core_properties.title = "Goldman Sachs"
    else:
        document.inline_shapes[0]._inline.docPr.set("descr", "Goldman Sachs")
    document.save(file)
    search = LeakSearch(toy_analysis(), copy_of(toy_analysis(), "anonymous"))
    with pytest.raises(FailedError, match="Goldman Sachs"):
        search.check_files({PurePath("a.docx"): file.getvalue()})
    assert not any("thumbnail" in name for name in zipfile.ZipFile(file).namelist())
