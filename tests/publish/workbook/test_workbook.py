import datetime as dt
import io
import re
import zipfile
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from python_calamine import CalamineWorkbook

from reporter.analysis.columns import MONTH, Column
from reporter.analysis.models import MODELS
from reporter.analysis.outcome import Override
from reporter.intake.dataset import Fault, SourceFile
from reporter.messages import Message
from reporter.publish.edition_info import Comment, LevelChange
from reporter.publish.theme import LEVEL_COLOURS
from reporter.publish.workbook import limits, render_tables, render_workbook
from tests.publish.toy import (
    BANKS,
    INFO,
    TOY,
    all_text,
    copy_of,
    listing,
    opened,
    toy_analysis,
    toy_model,  # noqa: F401
)

JUNE, MAY, APRIL = (dt.datetime(2024, month, 1) for month in (6, 5, 4))


def colour(cell):
    return "#" + cell.fill.fgColor.rgb[2:]


def by(rows, heading):
    return {row[heading].value: row for row in rows}


def toy_lines(book):
    return by([row for row in listing(book["Bank values"]) if row["Model"].value == "Toy"], "Bank")


def test_a_number_is_named_for_what_it_is():
    _, model, part = listing(opened(copy_of(toy_analysis()))["System values"])
    assert (model["Indicator"].value, model["Measure"].value) == (None, "Toy share")
    assert (part["Indicator"].value, part["Measure"].value) == ("Toy part", "Gap in σ")


def test_a_supervisor_gets_the_columns_that_explain_a_colour_and_no_technical_table():
    book, tables = (opened(copy_of(toy_analysis()), to) for to in (render_workbook, render_tables))
    assert list(listing(book["Toy banks"])[0]) == ["Bank", "Name", "Level", "Cover"]
    assert "Toy history" not in book
    assert tables.sheetnames == ["Contents", "All levels", "Toy history", "Toy banks"]
    assert "Group" in listing(tables["Toy banks"])[0]


def test_the_tables_are_the_same_bytes_in_a_revision_with_a_comment_and_an_override():
    later = replace(INFO, revision=3, cut_off=INFO.cut_off + dt.timedelta(9), reason="Late")
    later = replace(later, comments=(Comment("summary", "Hm."),))
    overridden = toy_analysis(overrides=[Override("2024-06", "toy", "severe", "Why", bank="C")])
    assert render_tables(copy_of(overridden, info=later)) == render_tables(copy_of(toy_analysis()))


def test_a_heatmap_cell_has_its_levels_letter_and_colour():
    book = opened(copy_of(toy_analysis()))
    model = listing(book["System heatmap"])[1]
    assert [model[month].value for month in (JUNE, MAY, APRIL)] == ["E", "G", "–"]
    expected = [LEVEL_COLOURS[level] for level in ("elevate", "guarded", "no_data")]
    assert [colour(model[month]) for month in (JUNE, MAY, APRIL)] == expected
    banks = by(listing(book["Banks by month"]), "Bank")
    assert list(banks)[:3] == ["12", "ALL", "GS"]
    assert [banks[code][JUNE].value for code in ("12", "ALL", "GS", "008")] == ["S", "G", "–", "N"]


def test_a_long_name_makes_its_row_taller_and_no_other():
    long = "BANK OF CHINA LTD JHB BRANCH (T/A BANK OF CHINA JHB BRANCH)"
    banks = [*BANKS, ("BOC", long, "Small", 1, "normal")]
    sheet = opened(copy_of(toy_analysis(banks)))["Banks by month"]
    rows = by(listing(sheet), "Bank")
    height = {code: sheet.row_dimensions[row["Bank"].row].height for code, row in rows.items()}
    assert height["BOC"] >= 27
    assert height["GS"] is None


def test_a_number_in_a_heatmap_is_unrounded_and_shown_behind_its_letter():
    book = opened(copy_of(toy_analysis()))
    _, model, part = listing(book["System values"])
    assert model[JUNE].value == 29 / 170
    assert model[JUNE].number_format == '"E "#,##0.0%;"E "-#,##0.0%'
    assert (part[MAY].value, part[MAY].number_format[-6:]) == (-3 * (28 / 170), '000"σ"')
    assert model[APRIL].value == "–"
    cell = toy_lines(book)["12"][JUNE]
    assert (cell.value, cell.number_format[:4]) == (1 + (29 * 8 + 4) / 7, '"S "')


def test_a_month_before_a_bank_existed_is_blank_and_not_green():
    book = opened(copy_of(toy_analysis(born={"008": "2024-05"})))
    row = by(listing(book["Banks by month"]), "Bank")["008"]
    assert (row[MAY].value, row[APRIL].value, row[APRIL].fill.fill_type) == ("N", None, None)


def test_a_second_reader_finds_every_level_in_the_long_form():
    analysis = toy_analysis()
    content = io.BytesIO(render_tables(copy_of(analysis)))
    rows = CalamineWorkbook.from_filelike(content).get_sheet_by_name("All levels").to_python()
    start = next(n for n, row in enumerate(rows) if row[0] == "Month")
    assert len(rows) - start - 1 == len(analysis.results["toy"].levels)
    expected = [JUNE.date(), "Toy", "008", "Zebra Savings", "Small", "", "Toy cover"]
    assert [*expected, 1 + 237 / 7, "normal", ""] in rows


def test_an_override_prints_both_levels_wherever_it_shows():
    overrides = [
        Override("2024-06", "overall", "severe", "Queues at branches", author="Head of unit"),
        Override("2024-06", "toy", "elevate", "Rumour", bank="C"),
    ]
    book = opened(copy_of(toy_analysis(overrides=overrides)))
    assert listing(book["System heatmap"])[0][JUNE].value == "S (E)"
    assert toy_lines(book)["C"][JUNE].number_format.startswith('"E (N) "')
    cell = by(listing(book["Banks by model"]), "Bank")["C"]["Toy"]
    assert (cell.value, colour(cell)) == ("elevate (normal)", LEVEL_COLOURS["elevate"])
    assert "severe (elevate)" in all_text(book["Summary"])
    assert "Queues at branches — Head of unit" in all_text(book["Summary"])
    assert "before any override" in all_text(book["Toy banks"])


def test_a_comment_is_signed_by_the_unit_and_not_by_a_login():
    info = replace(INFO, comments=(Comment("summary", "We have called them.", "root"),))
    book = opened(copy_of(toy_analysis(), info=info, report={"institution": "Our Unit"}))
    assert "We have called them. — Our Unit" in all_text(book["Summary"])


def test_every_sheet_is_marked_when_simulated_or_a_what_if_and_only_then():
    what_if = replace(INFO, what_if=True)
    marked = copy_of(toy_analysis(), info=what_if, data={"simulated": True})
    for sheet in (*opened(marked), *opened(marked, render_tables)):
        for mark in ("SIMULATED", "WHAT-IF"):
            assert mark in sheet["A2"].value
            assert mark in sheet.oddHeader.center.text
    assert not any("SIMULATED" in all_text(sheet) for sheet in opened(copy_of(toy_analysis())))


def test_links_lead_to_the_row_that_they_name():
    book = opened(copy_of(toy_analysis()))

    def followed(cell):
        sheet, address = cell.hyperlink.location.rsplit("!", 1)
        return book[sheet.strip("'")][address]

    listed = listing(book["Watchlist"])[0]["Bank"]
    assert followed(listed).parent.title == "Banks by model"
    assert followed(listed).value == followed(followed(listed)).value == "12"
    entries = [cell for cell in book["Contents"]["A"] if cell.hyperlink]
    assert [followed(cell).parent.title for cell in entries] == book.sheetnames[1:]


def test_sheets_are_visible_and_ready_to_filter_and_print_and_nothing_runs_or_calls_out():
    copy = copy_of(toy_analysis())
    book = opened(copy)
    for sheet in book:
        assert sheet.sheet_state == "visible"
        assert sheet.sheet_properties.pageSetUpPr.fitToPage
        assert "revision 1" in sheet.oddFooter.left.text
        assert bool(sheet.freeze_panes) == bool(sheet.auto_filter.ref)
    assert book["Bank values"].print_area.endswith("$A$1:$P$21")
    assert max(merged.max_col for merged in book["Bank values"].merged_cells.ranges) <= 16
    assert book["Toy banks"].freeze_panes == "C6"
    package = zipfile.ZipFile(io.BytesIO(render_workbook(copy)))
    assert not re.search("vba|external", " ".join(package.namelist()), re.I)
    assert not any(b'"External"' in package.read(part) for part in package.namelist())


def test_a_chart_refers_to_the_cells_of_its_own_series():
    book = opened(copy_of(toy_analysis()))
    (series,) = (chart.series[0] for chart in book["Summary"]._charts)

    def cells(reference):
        sheet, address = reference.numRef.f.rsplit("!", 1)
        return [cell for row in book[sheet.strip("'")][address.replace("$", "")] for cell in row]

    assert len(cells(series.val)) == 30
    assert (cells(series.cat)[0].value, cells(series.val)[0].value) == (JUNE, 29 / 170)


@pytest.mark.parametrize(
    "text",
    [
        "=1+1 <b>x</b>",
        "{=SUM(1,1)}",
        "<r><t>&</r>",
        "http://example.org",
        " _x0041_ ",
        "A!B1",
        "007",
    ],
)
def test_users_text_stays_text_in_short_and_long_tables(text):
    analysis = toy_analysis([("X", text, text, 1, "severe"), *BANKS])
    info = replace(INFO, reason=text)
    content = render_workbook(copy_of(analysis, info=info, report={"institution": text}))
    book = CalamineWorkbook.from_filelike(io.BytesIO(content))
    for name in ("Summary", "Watchlist", "Banks by month", "Groups", "Bank values"):
        cells = [cell for row in book.get_sheet_by_name(name).to_python() for cell in row]
        assert text.rstrip() in [cell.rstrip() for cell in cells if isinstance(cell, str)], name
    package = zipfile.ZipFile(io.BytesIO(content))
    assert not any(re.search(b"<f[ >]", package.read(part)) for part in package.namelist())


def test_users_text_is_no_code_in_a_page_header():
    copy = copy_of(toy_analysis(), report={"classification": "R&D"})
    package = zipfile.ZipFile(io.BytesIO(render_workbook(copy)))
    assert b"R&amp;&amp;D" in package.read("xl/worksheets/sheet1.xml")


def test_values_that_excel_lacks_become_blanks_or_signs():
    awkward = pd.DataFrame(
        {
            "cover": [np.inf, -np.inf, np.nan],
            "count": pd.array([1, None, 3], dtype="Int64"),
            "day": pd.to_datetime(["2024-06-28", None, "2024-06-03"]),
            "start": ["2024-06", "", None],
            "flag": [True, False, True],
            "words": ["a\x00b", "x" * 40_000, None],
        }
    )
    declared = replace(TOY.tables[1], columns={"start": Column("Start", MONTH)})
    MODELS["toy"] = replace(TOY, tables=(declared,))
    copy = copy_of(toy_analysis(tables={"toy_banks": awkward}))
    rows = listing(opened(copy, render_tables)["Toy banks"])
    first, second, third = ([cell.value for cell in row.values()] for row in rows)
    assert first == ["∞", 1, dt.datetime(2024, 6, 28), JUNE, "yes", "a b"]
    assert second[:5] == ["−∞", None, None, None, "no"]
    assert len(second[5]) <= 32_767
    assert third[0] is None


def test_any_titles_give_valid_and_distinct_sheet_names():
    titles = ["Cover [a/b]: *all* of it, at great length", "CONTENTS", "History", "it's"]
    tables = tuple(replace(TOY.tables[1], title=title) for title in [*titles, titles[0]])
    MODELS["toy"] = replace(TOY, tables=tables)
    names = opened(copy_of(toy_analysis()), render_tables).sheetnames
    assert len({name.lower() for name in names}) == len(names) == 7
    assert max(map(len, names)) <= 31
    assert "History" not in names


def test_a_cut_sheet_keeps_the_latest_months_and_says_where_the_rest_is(monkeypatch):
    monkeypatch.setattr(limits, "TABLE_CELLS", 15)
    monkeypatch.setattr(limits, "HEATMAP_CELLS", 8 * 25)
    book = opened(copy_of(toy_analysis()), render_tables)
    assert {row["Month"].value for row in listing(book["Toy history"])} == {JUNE, MAY}
    assert "3 of 8 rows. All are in tables/toy_banks.csv" in all_text(book["Toy banks"])
    monkeypatch.setattr(limits, "TABLE_CELLS", 7 * 20)
    sheet = opened(copy_of(toy_analysis()), render_tables)["All levels"]
    assert {row["Month"].value for row in listing(sheet) if row["Bank"].value} == {JUNE, MAY}
    assert "76 of 300 rows. All are in tables/levels.csv" in all_text(sheet)
    book = opened(copy_of(toy_analysis()))
    assert "24 of 30 months" in all_text(book["Bank values"])
    assert "25 of 30 months. All are in tables/levels.csv" in all_text(book["Banks by month"])
    assert "cut:" not in all_text(book["System heatmap"])


def test_faults_files_comments_and_corrections_are_shown_in_the_full_copy_only():
    analysis = replace(
        toy_analysis(),
        faults=(Fault("error", "cell", Message("Not a number."), "macro", "data/secret.csv"),),
        files=(SourceFile("data/secret.csv", "macro", "f" * 64, "2020-01", "2024-06"),),
    )
    change = LevelChange("2024-05", "toy", "008", "severe", "normal")
    info = replace(INFO, reason="Late", changes=(change,), comments=(Comment("toy", "*Hm*."),))
    full, anonymous = (
        "\n".join(map(all_text, opened(copy_of(analysis, audience, info=info))))
        for audience in ("full", "anonymous")
    )
    for text in ("Not a number.", "data/secret.csv", "f" * 64, "Late\n", "Hm.", "Zebra Savings"):
        assert text in full
        assert text not in anonymous
    assert "No fault" not in full + anonymous
    assert "No bank is on the watchlist" not in anonymous


def test_the_summary_counts_all_banks_for_every_audience():
    for audience in ("full", "anonymous", "bank:12"):
        rows = opened(copy_of(toy_analysis(), audience))["Summary"].iter_rows(values_only=True)
        counts = {row[0]: row[1] for row in rows if isinstance(row[1], int)}
        assert counts == {"severe": 1, "elevate": 0, "guarded": 1, "normal": 5, "no data": 1}


def test_an_open_bank_that_no_model_covers_is_grey_and_counted():
    book = opened(copy_of(toy_analysis(born={"008": "2030-01"})))
    assert by(listing(book["Banks by model"]), "Bank")["008"]["Overall"].value == "no data"
    assert listing(book["Peers"])[0]["No data"].value == 2


def test_a_withheld_figure_is_explained_and_never_charted_as_a_flat_zero():
    earlier = replace(TOY.system_measure, disclose=lambda rows, _: rows["period"] < "2024-06")
    MODELS["toy"] = replace(TOY, system_measure=earlier)
    analysis = toy_analysis()
    analysis = replace(analysis, levels=analysis.levels.assign(value=0.0))
    book = opened(copy_of(analysis, "anonymous"))
    assert "could point to one bank" in all_text(book["Summary"])
    assert book["Summary"]._charts == []


def test_the_indonesian_workbook_has_local_words_letters_and_months():
    book = opened(copy_of(toy_analysis(), language="id"))
    assert book.sheetnames[:2] == ["Daftar isi", "Ringkasan"]
    header, overall, *_ = (sheet := book["Peta risiko sistem"])[sheet.auto_filter.ref]
    assert [cell.value for cell in overall[2:4]] == ["S", "W"]
    assert header[2].number_format == "[$-421]mmm yyyy"


def test_the_bytes_depend_on_the_cut_off_and_not_on_the_clock():
    content = render_workbook(copy_of(toy_analysis()))
    assert content == render_workbook(copy_of(toy_analysis()))
    package = zipfile.ZipFile(io.BytesIO(content))
    assert {entry.date_time[0] for entry in package.infolist()} == {1980}
    times = re.findall(rb"\d{4}-\d\d-\d\dT[\d:]+", package.read("docProps/core.xml"))
    assert set(times) == {b"2024-07-10T07:00:00"}
