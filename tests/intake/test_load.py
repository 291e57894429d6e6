import os

import pandas as pd
import pytest

from reporter.intake.drafts import draft_sources
from reporter.intake.faults import digest
from reporter.intake.files import upload_path
from reporter.intake.load import load_dataset, survey
from reporter.intake.preview import preview_upload
from reporter.intake.schema import TABLES
from reporter.language import Language
from reporter.messages import Message
from reporter.service.starter import init_workspace
from reporter.settings import Settings, parse_settings
from reporter.settings.intake import TableName
from reporter.workspace import Workspace
from tests.intake.forms import loaded, said, write


def loans(dataset):
    return dataset.table("system")["loans"].tolist()


def june(value, label="loans"):
    return f"date,{label}\n2024-06,{value}"


def test_the_settings_know_every_table():
    assert set(TableName.__args__) == set(TABLES)


def test_blank_sheets_and_the_litter_of_other_programs_are_no_fault(tmp_path):
    init_workspace(Workspace(tmp_path))
    litter = [
        "~$system.xlsx",
        ".~lock.system.csv#",
        ".git/system.csv",
        "system.csv.bak",
        "README.txt",
    ]
    dataset = loaded(tmp_path, dict.fromkeys(litter, b"\x00junk"))
    assert (dataset.tables, dataset.faults, dataset.files) == ({}, (), ())


def test_sheets_as_init_wrote_them_draw_no_warning_but_other_files_without_rows_do(tmp_path):
    init_workspace(Workspace(tmp_path))
    headings = (tmp_path / "data" / "system.csv").read_text()
    older = (tmp_path / "data" / "macro.csv").read_text().replace(",exchange_rate", "")
    assert loaded(tmp_path, {"system-2024-06.csv": june(1), "macro.csv": older}).faults == ()

    empty = {"system-2024-07.csv": headings, "prices.csv": "date,bank,price\n"}
    empty["transactions-2024-07.csv"] = (tmp_path / "data" / "transactions.csv").read_text()
    assert {(f.kind, f.file, f.period) for f in loaded(tmp_path, empty).faults} == {
        ("no_rows", "data/system-2024-07.csv", "2024-07"),
        ("no_rows", "data/prices.csv", ""),
        ("no_rows", "data/transactions-2024-07.csv", "2024-07"),
    }


def test_a_lone_file_of_headings_may_be_an_empty_export(tmp_path):
    headings = ",".join(TABLES["payment_components"].columns) + "\n"
    dataset = loaded(tmp_path, {"system.csv": june(1), "payment_components.csv": headings})
    assert [fault.kind for fault in dataset.faults] == ["no_rows"]


def test_a_file_belongs_to_the_table_that_its_name_folder_or_sheet_starts_with(tmp_path):
    book = {"banks": [["bank"], ["A"]], "Makro": [["date", "m2"], ["2024-06", 1]], "Notes": [["x"]]}
    files = {
        "Payment Components 2024.CSV": june(0.5, "liquidity"),
        "payments-new.tsv": "date\tqueue\n2024-06-03\t1",
        "prices/banks.csv": "date,bank,price\n2024-06-03,A,1",
        "all.xlsx": book,
        "stray.csv": june(1),
    }
    dataset = loaded(tmp_path, files)
    assert set(dataset.tables) == {"payment_components", "payments", "prices", "banks", "macro"}
    assert [(fault.kind, fault.file) for fault in dataset.faults] == [
        ("unassigned", "data/stray.csv")
    ]


@pytest.mark.parametrize(
    ("loser", "winner"),
    [
        ("system.csv", "system-fixed.csv"),
        ("system-v9.csv", "system-v10.csv"),
        ("system Mei 2024.csv", "system Juni 2024.csv"),
        ("system-2024-06.csv", "system-2024-06-revised.csv"),
        ("system-2030-01.csv", "uploads/system.csv"),
        ("uploads/000009/system-z.csv", "uploads/000010/system-a.csv"),
    ],
)
def test_overlap_follows_names_not_times_and_is_reported(tmp_path, loser, winner):
    os.utime(write(tmp_path / "data" / winner, june(101)), (0, 0))
    dataset = loaded(tmp_path, {loser: june(100)})
    assert loans(dataset) == [101]
    [fault] = dataset.faults
    assert (fault.kind, fault.file, fault.period) == ("revision", f"data/{winner}", "2024-06")
    assert f"101 replaces 100 from data/{loser}" in str(fault)


def test_a_blank_or_an_equal_value_revises_nothing(tmp_path):
    files = {
        "system.csv": "date,loans,cash\n2024-06,0.30000000000000004,5",
        "uploads/system.csv": "date,loans,cash\n2024-06-01,0.3,\n2024-07-01,0.4,6",
    }
    dataset = loaded(tmp_path, files)
    assert (dataset.table("system")["cash"].tolist(), dataset.faults) == ([5, 6], ())


def test_many_revisions_are_counted_in_an_edition_and_all_kept_for_the_analyst(tmp_path):
    def returns(step):
        return "date,bank,loans\n" + "".join(
            f"2024-06,B{n},{100 + step * n}\n" for n in range(1, 11)
        )

    dataset = loaded(
        tmp_path, {"balance_sheets.csv": returns(0), "balance_sheets2.csv": returns(1)}
    )
    assert [fault.message.bank for fault in dataset.faults] == ["B10", "B9", "B8", ""]
    assert "7 more" in str(dataset.faults[-1])
    assert len(survey(Workspace(tmp_path), Settings()).revisions) == 10
    assert digest(dataset.faults, 1) == (dataset.faults[:1], {"revision": 3})


def test_an_unreadable_file_holds_up_only_its_table_and_no_earlier_month(tmp_path):
    files = {
        "system.csv": june(1),
        "prices.xlsx": b"PK\x03\x04",
        "macro-2024-07.csv": june("x", "m2"),
    }
    dataset = loaded(tmp_path, files)
    assert loans(dataset) == [1]
    assert dataset.unreadable() == {"prices", "macro"}
    assert dataset.until("2024-06").unreadable() == {"prices"}


def test_a_bank_may_have_several_rows_and_a_date_several_events(tmp_path):
    files = {
        "banks.csv": "bank,group,systemic,since\nA,Small,,2020-01\nA,Large,yes,\nB,,,",
        "events.csv": "date,name,bank\n2020-03,Run,A\n2020-03,Run,B\n2020-03,Pandemic,",
        "scenarios.csv": "scenario,month,car\nbad,,-1\nbad,3,-2",
    }
    dataset = loaded(tmp_path, files)
    assert dataset.faults == ()
    assert dataset.table("banks")[["group", "systemic"]].values.tolist() == [
        ["Large", True],
        ["Small", True],
        ["", False],
    ]
    assert dataset.table("events")["bank"].tolist() == ["", "A", "B"]
    assert dataset.table("scenarios").fillna(0).values.tolist() == [
        ["bad", 0, "", "", -1],
        ["bad", 3, "", "", -2],
    ]


def test_other_spellings_are_taken_for_the_listed_bank_and_said_to_be(tmp_path):
    files = {
        "banks.csv": "bank,name\n008,PT Bank Satu Tbk\nBBCA,Dua\n01,Tiga\n1,Empat",
        "balance_sheets.csv": "date,bank,loans\n2024-05,8,1\n2024-06,Bank Satu,2\n2024-06,1,3",
        "prices/bbca.jk.csv": "date,close\n2024-06-03,1",
    }
    dataset = loaded(tmp_path, files)
    assert dataset.table("balance_sheets")["bank"].tolist() == ["008", "008", "1"]
    assert dataset.table("prices")["bank"].tolist() == ["BBCA"]
    assert [fault.kind for fault in dataset.faults] == ["spelling"] * 3


def test_with_no_list_of_banks_the_earliest_spelling_stands(tmp_path):
    text = "date,bank,instrument,currency,amount\n2024-05,008,cash,IDR,1\n2024-06,8,Cash,idr,2"
    rows = loaded(tmp_path, {"positions.csv": text}).table("positions")
    assert rows.iloc[1].tolist()[1:] == ["008", "cash", "IDR", 2]


def test_stated_units_are_converted_or_else_must_agree(tmp_path):
    files = {"system.csv": "(Miliar Rp)\ndate,loans,DPK (Rp triliun),ldr\n2024-06,7000,8.5,82"}
    rows = loaded(tmp_path, files, '[data]\nunit = "trillion"').table("system")
    assert rows.iloc[0].tolist()[1:] == [7, 8.5, 82]
    assert loans(loaded(tmp_path, files, '[data]\nunit = "million"')) == [7e6]
    assert loaded(tmp_path, files).unreadable() == {"system"}


def test_a_source_maps_file_sheet_rows_columns_unit_and_locale(tmp_path):
    rows = [["Wann", "Land", "K", "EK", "X"], ["01.06.2024", "ID", "1.234", 0.2, 1]]
    book = {
        "Alt": [["date", "loans"], ["2024-06", 9]],
        "Neu 1": [*rows, ["01.06.2024", "MY", 5, 5, 5]],
    }
    settings = """
        [data]
        unit = "billion"
        [[sources]]
        file = "Export [*].xlsx"
        sheet = "neu*"
        table = "balance_sheets"
        bank = "008"
        where = { Land = "id" }
        columns = { Wann = "date", K = "loans", EK = "car" }
        other_columns = false
        unit = "million"
        scale = { car = 100 }
        locale = "de"
        [[sources]]
        file = "macro*"
        skip = true
    """
    dataset = loaded(tmp_path, {"uploads/export [1].xlsx": book, "macro.csv": "junk"}, settings)
    assert dataset.table("balance_sheets").to_dict("records") == [
        {"date": pd.Timestamp("2024-06-30"), "bank": "008", "loans": 1.234, "car": 20}
    ]
    assert {fault.severity for fault in dataset.faults} == {"note"}


def test_words_can_be_added_and_an_unknown_column_is_kept(tmp_path):
    settings = '[intake.vocabulary]\nloans = ["Pembiayaan"]'
    files = {"system.csv": "date,Pembiayaan,TED Spread (%)\n2024-06,1,2"}
    assert list(loaded(tmp_path, files, settings).table("system")) == [
        "date",
        "loans",
        "ted_spread",
    ]


def test_a_draft_guesses_nothing_and_works_once_it_is_completed(tmp_path):
    files = {"bi.csv": "Tanggal;Kredit;DPK\n13/06/2024;1,5;2", "macro.csv": june(1, "Suku")}
    files["prices/A.csv"] = "date;price\n2024-06-03;1.234"
    before = loaded(tmp_path, files)
    draft = draft_sources(survey(Workspace(tmp_path), Settings()).readings, Settings())
    assert len(parse_settings(draft).sources) == 3
    assert loaded(tmp_path, files, draft).unreadable() == before.unreadable() == {"prices"}
    after = loaded(tmp_path, files, draft.replace("\n# ", "\n").replace("NAME", "policy_rate"))
    assert (after.faults, loans(after)) == ((), [1.5])
    assert after.table("prices")["price"].tolist() == [1234]
    assert "policy_rate" in after.table("macro")


def test_a_preview_shows_what_an_upload_would_change_and_changes_nothing(tmp_path):
    workspace = Workspace(tmp_path)
    before = loaded(
        tmp_path, {"balance_sheets.csv": "date,bank,deposits\n2024-05,A,100\n2024-06,A,99"}
    )
    path = write(tmp_path / "incoming", "Bank;DPK\nA;50\nB;7")
    preview = preview_upload(workspace, Settings(), path, "Neraca Juni 2024.csv")
    assert (preview.acceptable, preview.tables, preview.added) == (True, ("balance_sheets",), 1)
    assert preview.understood.values.tolist()[1] == ["2024-06", "B", "deposits", "7"]
    assert preview.changed[["bank", "series", "old", "new"]].values.tolist() == [
        ["A", "deposits", 99, 50]
    ]
    assert [fault.kind for fault in preview.faults] == ["large_fall"]
    assert load_dataset(workspace, Settings()).files == before.files

    write(upload_path(workspace, "Neraca Juni 2024.csv"), path.read_bytes())
    assert len(said(load_dataset(workspace, Settings()), "revision")) == 1
    assert upload_path(workspace, "x.csv") == workspace.uploads / "000002" / "x.csv"


@pytest.mark.parametrize("name", ["balance_sheets.csv", "holiday.csv", "system.pdf"])
def test_an_upload_that_would_feed_nothing_is_not_acceptable(tmp_path, name):
    path = write(tmp_path / "incoming", "Bank;DPK\nA;50")
    preview = preview_upload(Workspace(tmp_path), Settings(), path, name)
    assert not preview.acceptable
    assert preview.faults


def test_a_payment_log_goes_to_its_own_reader(tmp_path):
    log = "submitted,settled,sender,receiver,amount,kind\n2024-06-03 09:00,2024-06-03 09:00,A,B,5,"
    dataset = loaded(tmp_path, {"transactions/june.csv": log + "\n", "system.csv": june(1)})
    assert dataset.table("log_payments")["outgoing"].tolist() == [5]
    assert {file.table for file in dataset.files} == {"system", "transactions"}


def test_flaws_in_next_months_rows_are_nothing_to_this_month(tmp_path):
    text = "date,loans,cash\n2024-05,1,2\n2024-06,2,3\n"
    before = loaded(tmp_path, {"system.csv": text})
    after = loaded(tmp_path, {"system.csv": text + "2024-07,#REF!,4\n2024-07,,4\n"})
    assert {fault.kind for fault in after.faults} == {"number", "duplicate"}
    assert after.until("2024-06").faults == before.faults == ()


def test_figures_under_a_title_about_growth_are_not_taken_for_amounts(tmp_path):
    files = {
        "system.csv": "Pertumbuhan (% yoy)\nBulan,Kredit\n2024-06,12.1",
        "macro.csv": "Inflasi bulanan (M-to-M)\nBulan,Inflasi\n2024-06,0.3",
    }
    dataset = loaded(tmp_path, files)
    assert "loans" not in dataset.table("system")
    assert "inflation" not in dataset.table("macro")
    assert len(said(dataset, "left_out")) == 2


def test_two_spellings_on_one_date_are_not_made_one_bank(tmp_path):
    files = {
        "banks.csv": "bank\n008",
        "balance_sheets.csv": "date,bank,loans\n2024-06,008,1\n2024-06,8,2",
    }
    dataset = loaded(tmp_path, files)
    assert dataset.table("balance_sheets")["bank"].tolist() == ["008", "8"]
    assert [fault.kind for fault in dataset.faults] == ["unknown_bank"]


def test_a_repeated_label_is_mapped_by_its_number_and_a_mistyped_one_is_reported(tmp_path):
    settings = '[[sources]]\nfile = "*"\ncolumns = { "Pinjaman (2)" = "loans", Kaz = "cash" }'
    text = "Pos,2024-05,2024-06\nPinjaman 1),1,2\nPinjaman 1),3,4\nKas,5,6"
    dataset = loaded(tmp_path, {"system.csv": text}, settings)
    assert loans(dataset) == [3, 4]
    [(_, message)] = said(dataset, "left_out")
    assert '"Kaz"' in message


@pytest.mark.parametrize(("bad", "more"), [(6, "1 more cell."), (7, "2 more cells.")])
def test_bad_cells_beyond_the_first_five_are_counted(tmp_path, bad, more):
    rows = "".join(f"2024-{month:02},x{month}\n" for month in range(1, bad + 1))
    dataset = loaded(tmp_path, {"macro.csv": f"date,inflation\n{rows}2024-12,3.5\n"})
    assert str(dataset.faults[-1].message).endswith(more)
    assert "sel lainnya" in Language("id").say(dataset.faults[-1].message)


def test_a_fault_stored_before_it_had_a_singular_is_still_translated():
    stored = Message("The same goes for %(count)s more cells.", {"count": 2})
    assert "2 sel lainnya" in Language("id").say(stored)


def test_the_cause_of_damage_is_translated_with_its_sentence(tmp_path):
    [fault] = loaded(tmp_path, {"macro.csv": b"%PDF-1.7"}).faults
    assert "(bukan teks)" in Language("id").say(fault.message)
