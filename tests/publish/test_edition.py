"""A whole edition of the five models, read back as its recipients would get it."""

import html
import re
import zipfile
from dataclasses import replace
from functools import partial
from unittest import mock

import openpyxl
import pandas as pd
import pytest
from pypdf import PdfReader
from python_calamine import CalamineWorkbook

from reporter import parallel
from reporter.analysis.models import MODELS
from reporter.analysis.outcome import Override
from reporter.analysis.runner import analyse
from reporter.archive.build import kept_chart
from reporter.archive.cache import DiskCache
from reporter.errors import FailedError
from reporter.intake.dataset import Dataset, Fault, SourceFile
from reporter.messages import Message
from reporter.publish.bulletin import bulletin_html
from reporter.publish.edition import publish
from reporter.publish.edition_info import Comment, LevelChange
from reporter.publish.formats import copy_files
from reporter.publish.redaction import copy_for
from reporter.publish.theme import LEVEL_COLOURS
from reporter.settings import Settings
from reporter.simulation import simulate
from tests.publish.toy import INFO, PERIOD, listing

AWKWARD = "=1+1 <b>x</b>"
CODES = {"SB01": "C", "SB02": "ALL", "SB03": "1", "SB04": "GS", "SB05": "24988", "SB06": "RGB"}
LETTERS = {"normal": "N", "guarded": "G", "elevate": "E", "severe": "S", "no_data": "–"}
SETTINGS = Settings.model_validate({"data": {"simulated": True}, "report": {"bank_pages": 1}})
NOTED = replace(
    INFO,
    revision=2,
    corrects=1,
    reason="Simulated Bank 09 restated",
    changes=(LevelChange(PERIOD, "overall", "SB07", "normal", "severe"),),
    comments=(Comment("summary", "Watch Simulated Bank 08."),),
)


@pytest.fixture(scope="module")
def analysis():
    tables = {
        name: rows.replace({"bank": CODES, "merged_into": CODES})
        for name, rows in simulate(banks=12, months=48, listed=4).tables.items()
    }
    tables["banks"] = tables["banks"].replace({"name": {"Simulated Bank 07": AWKWARD}})
    fault = Fault("warning", "jump", Message("SB08 jumps."), "prices", "data/prices/SB08.csv")
    dataset = Dataset(tables, (fault,), (SourceFile(fault.file, "prices", "0" * 64),))
    overrides = [
        Override("2024-05", "overall", "guarded", "Only SB09 was hit"),
        Override(PERIOD, "overall", "severe", "Queues", bank="SB07"),
    ]
    found = analyse(dataset, SETTINGS, PERIOD, overrides)
    assert {result.status for result in found.results.values()} == {"ok"}
    return found


@pytest.fixture(scope="module")
def folder(analysis, tmp_path_factory):
    folder = tmp_path_factory.mktemp("edition")
    copies = [("full", "en"), ("anonymous", "id"), ("bank:C", "en")]
    # On two cores here, and on one where its bytes are compared.
    with mock.patch.object(parallel, "MOST_PROCESSES", 2):
        publish(analysis, NOTED, SETTINGS, copies, folder)
    return folder


@pytest.fixture(scope="module")
def full(folder):
    files = copy_files(PERIOD, "full", "en")
    return PdfReader(folder / files["bulletin"]), openpyxl.load_workbook(folder / files["workbook"])


@pytest.fixture(scope="module")
def levels(folder):
    rows = pd.read_csv(folder / "tables/levels.csv", dtype=str, keep_default_na=False)
    return rows.set_index(["model", "bank", "indicator", "period"]).sort_index()


def squeezed(text):
    return "".join(text.split())


def page_text(pdf, number, mode="plain"):
    """Painted order keeps a wrapped cell together; layout keeps a row with its label."""
    return squeezed(pdf.pages[number].extract_text(extraction_mode=mode))


def page_of(pdf, anchor):
    return pdf.get_destination_page_number(pdf.named_destinations[anchor])


def label(model, indicator=""):
    if model == "overall":
        return "Overall"
    return MODELS[model].indicators[indicator].label if indicator else MODELS[model].title


def strip(rows, months):
    """A row of a heatmap in the bulletin, where a star marks an override."""
    rows = rows.reindex(pd.period_range(end=PERIOD, periods=months, freq="M").astype(str))
    rows = rows.fillna("no_data")
    return "".join(LETTERS[r.level] + "*" * (r.level != r.computed) for r in rows.itertuples())


def test_the_workbooks_heatmaps_show_exactly_the_levels_in_the_tables(full, levels):
    _, book = full
    of_colour = {f"FF{colour[1:]}": level for level, colour in LEVEL_COLOURS.items()}

    def shown(row):
        for month, cell in row.items():
            if not isinstance(month, str) and cell.value is not None:
                level = of_colour[cell.fill.fgColor.rgb]
                letter = cell.value[0] if isinstance(cell.value, str) else cell.number_format[1]
                assert letter == LETTERS[level]
                yield f"{month:%Y-%m}", level

    def owed(model, bank="", indicator=""):
        return levels.loc[model, bank, indicator]["level"].to_dict()

    lines = list(levels.xs("", level="bank").index.droplevel("period").unique())
    for name in ("System heatmap", "System values"):
        rows = {(r["Model"].value, r["Indicator"].value): r for r in listing(book[name])}
        assert len(rows) == len(lines) > 15
        for model, indicator in lines:
            key = (label(model), label(model, indicator) if indicator else None)
            assert dict(shown(rows[key])) == owed(model, indicator=indicator)
    values = {(r["Bank"].value, r["Model"].value): r for r in listing(book["Bank values"])}
    pairs = levels.xs("", level="indicator").index.droplevel("period").unique()
    for model, bank in (pair for pair in pairs if pair[1]):
        assert dict(shown(values[bank, label(model)])) == owed(model, bank)
    for row in listing(book["Banks by month"]):
        assert dict(shown(row)) == owed("overall", row["Bank"].value)


def test_the_workbooks_lists_show_the_levels_in_the_tables(full, levels, analysis):
    _, book = full
    models = {label(name): name for name in ("overall", *analysis.models)}

    def owed(model, bank="", period=PERIOD):
        level, computed = levels.loc[model, bank, "", period][["level", "computed"]]
        return (level if level == computed else f"{level} ({computed})").replace("_", " ")

    summary = [row for row in book["Summary"].iter_rows(values_only=True) if row[0] in models]
    for title, _, now, before, *_ in summary[: len(models)]:
        assert (now, before) == (owed(models[title]), owed(models[title], period="2024-05"))
    for row in listing(book["Banks by model"]):
        for title in set(row) & set(models):
            if row[title].value:
                assert row[title].value == owed(models[title], row["Bank"].value)
    for row in listing(book["Watchlist"]):
        assert row["Level"].value == owed("overall", row["Bank"].value)


def test_only_the_full_copy_has_the_workbook_of_tables(folder, full):
    _, book = full
    assert len(book.sheetnames) <= 16
    assert {"Signs of weakness this month", "Cover by bank"} < set(book.sheetnames)
    assert list(folder.rglob("tables-*")) == [folder / f"full/tables-{PERIOD}-en.xlsx"]


def test_the_bulletin_shows_the_levels_in_the_tables(full, levels, analysis):
    pdf, _ = full

    def from_anchor(anchor, mode="plain"):
        first = page_of(pdf, anchor)
        return "".join(page_text(pdf, number, mode) for number in (first, first + 1))

    front, text = page_text(pdf, 0), from_anchor("heatmap", "layout")
    assert "Overalllevel" + strip(levels.loc["overall", "", ""], 24) in text
    for model in MODELS.keys() - {"indicators"}:
        rows = levels.loc[model, "", ""]
        assert squeezed(label(model)) + rows["level"][PERIOD] in front
        assert squeezed(label(model)) + strip(rows, 24) in text
    names = analysis.banks.set_index("bank")["name"].map(squeezed)
    listed = analysis.watchlist.query("change != 'left'")["bank"]
    text = from_anchor("watchlist")
    for bank in listed:
        word = squeezed(levels.loc["overall", bank, ""]["level"][PERIOD].replace("_", " "))
        assert re.search(f"{re.escape(names[bank])}†?{word}", text)
    page = from_anchor("banks", "layout")
    first = min(listed, key=lambda bank: (page + names[bank]).index(names[bank]))
    for model, rows in levels.xs((first, ""), level=[1, 2]).groupby("model"):
        title = names[first] if model == "overall" else squeezed(label(model))
        assert (rows["level"] == "no_data").all() or title + strip(rows.loc[model], 24) in page


@pytest.mark.parametrize(("audience", "language"), [("anonymous", "id"), ("bank:C", "en")])
def test_no_restricted_file_holds_another_banks_name_or_code(folder, analysis, audience, language):
    files = copy_files(PERIOD, audience, language)
    reader, package = (
        PdfReader(folder / files["bulletin"]),
        zipfile.ZipFile(folder / files["workbook"]),
    )
    texts = [page.extract_text() for page in reader.pages]
    texts += [str(reader.metadata), str(reader.outline), str(reader.named_destinations)]
    texts += [package.read(part).decode() for part in package.namelist()]
    texts += [
        (folder / name).read_text("utf-8") for name in (files["mail_text"], files["mail_html"])
    ]
    text = squeezed(html.unescape("\n".join(texts)))
    own = {"SimulatedBank01"} if audience == "bank:C" else set()
    assert set(re.findall(r"SimulatedBank\d\d|SB\d\d|=1\+1|Simulatedcrisis|>24988</t", text)) == own
    book = CalamineWorkbook.from_path(folder / files["workbook"])
    sheets = [book.get_sheet_by_name(name).to_python() for name in book.sheet_names]
    cells = {cell for sheet in sheets for row in sheet for cell in row}
    # The text "1" is also a list of one significant lag.
    assert cells & set(analysis.banks["bank"]) - {"1"} == ({"C"} if own else set())


def test_a_name_like_a_formula_or_markup_is_plain_text_everywhere(folder, full):
    pdf, book = full
    files = copy_files(PERIOD, "full", "en")
    assert squeezed(AWKWARD) in page_text(pdf, 0)
    cell = listing(book["Watchlist"])[0]["Name"]
    assert (cell.value, cell.data_type) == (AWKWARD, "s")
    assert AWKWARD in (folder / files["mail_text"]).read_text("utf-8")
    markup = (folder / files["mail_html"]).read_text("utf-8")
    assert html.escape(AWKWARD) in markup
    assert "<b>x</b>" not in markup
    assert f"SB07,'{AWKWARD}," in (folder / "tables/banks.csv").read_text("utf-8")


def test_tables_workbook_and_mail_are_the_same_bytes_whatever_else_is_made(
    analysis, folder, tmp_path, monkeypatch
):
    monkeypatch.setattr("reporter.publish.edition.bulletin_from", lambda *given: b"")
    publish(analysis, NOTED, SETTINGS, [("full", "en")], tmp_path)
    written = [path for path in tmp_path.rglob("*.*") if path.suffix != ".pdf"]
    assert sum(path.parent.name == "full" for path in written) == 4
    for path in written:
        assert path.read_bytes() == (folder / path.relative_to(tmp_path)).read_bytes(), path.name


def test_a_cleared_comment_that_names_a_bank_stops_the_edition(analysis, tmp_path):
    info = replace(INFO, comments=(Comment("summary", "ALL fell.", cleared=("anonymous",)),))
    with pytest.raises(FailedError, match='the comment on summary: "ALL"'):
        publish(analysis, info, SETTINGS, [("anonymous", "en")], tmp_path)
    assert not (tmp_path / "anonymous").exists()


def test_a_template_that_names_a_bank_stops_the_edition(analysis, tmp_path):
    # The name is whole only on the printed page.
    page = b"<title>t</title><style>p::after { content: ' Bank 08' }</style><p><i>Simulated</i></p>"
    info = replace(INFO, templates={"bulletin/bulletin.html": page})
    with pytest.raises(FailedError, match=r'\.pdf, page 1: "Simulated Bank 08"'):
        publish(analysis, info, SETTINGS, [("bank:C", "en")], tmp_path)
    assert not (tmp_path / "bank-C").exists()


def test_a_chart_is_kept_until_its_figures_or_language_change_or_it_is_damaged(analysis, tmp_path):
    kept = partial(kept_chart, DiskCache(tmp_path, 100))

    def drawn(analysis=analysis, info=INFO, language="en"):
        draw = mock.Mock(return_value=b"<svg/>")
        copy = replace(copy_for("full", language, analysis, info, SETTINGS), kept_charts=kept)
        assert set(bulletin_html(copy, draw)[1].values()) == {b"<svg/>"}
        return draw.call_count

    every = drawn()
    assert (drawn(info=NOTED), drawn(language="id")) == (0, every)
    figures = analysis.key_figures
    loans = (figures["figure"] == "loans_to_deposits") & (figures["bank"] == "")
    figures = figures.assign(value=figures["value"] + 1e-9 * loans)
    assert drawn(replace(analysis, key_figures=figures)) == 1
    for file in tmp_path.iterdir():
        file.write_bytes(file.read_bytes()[:-2])
    assert drawn() == every > 3


def test_no_chart_of_a_restricted_copy_is_kept_or_taken_from_those_kept(
    analysis, tmp_path, monkeypatch
):
    monkeypatch.setattr("reporter.publish.edition.bulletin_from", lambda *given: b"")
    monkeypatch.setattr("reporter.publish.leaks.LeakSearch.check_files", lambda *given: None)
    kept = mock.Mock()
    publish(analysis, INFO, SETTINGS, [("anonymous", "en")], tmp_path, kept_charts=kept)
    assert (tmp_path / "anonymous").is_dir() and not kept.called
