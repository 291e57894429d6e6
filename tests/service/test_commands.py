"""The commands as a script sees them: streams, JSON and exit status."""

import shutil
import subprocess
import sys

import pytest
from pypdf import PdfReader

from reporter.publish import edition as real_renderer
from reporter.service import signoff
from tests.service.rig import BOARD, SEVERE

DOCUMENTS = ("bulletin-2024-06-en.pdf", "heatmap-2024-06-en.xlsx")


def test_the_monthly_routine(rig, reporter):
    made = reporter("run")
    assert "Made 2024-06/r1: normal." in made.out
    assert "Storing the snapshot" in made.err
    assert reporter("run", "--json")["new"] is False
    assert "**Calm**" in reporter("comment", "2024-06", "**Calm**", "--clear-for", "anonymous").out
    reporter("override", "2024-06", "guarded", status=2)
    reporter("override", "2024-06", "guarded", "--reason", "An outage")
    reporter("regenerate", "2024-06", status=2)
    assert reporter("regenerate", "2024-06", "--reason", "Review", "--json")["level"] == "guarded"
    assert "normal  guarded  override" in reporter("diff", "2024-06").out
    assert "not approved" in reporter("send", "2024-06", status=2).err
    reporter("approve", "2024-06")
    assert "would send" in reporter("send", "2024-06", "--dry-run").out
    rig.mailbox.at_recipient[BOARD] = ["550 No such user"]
    reporter("send", "2024-06", status=1)
    assert "550 No such user" in reporter("status").out
    reporter("retry", "1", "--reason", "Mailbox opened")
    assert [e["state"] for e in reporter("status", "--json")["editions"]] == ["superseded", "sent"]
    assert "Mailbox opened" in reporter("log", "2024-06").out
    assert reporter("override", "2024-06", "--remove", "--reason", "Over", "--json") == []
    assert [e["new"] for e in reporter("backfill", "2024-05", "2024-06", "--json")] == [True, False]


def test_check_says_which_bank_each_recipient_sees_and_run_warns_of_none(rig, reporter):
    rig.table("banks", "bank,name", [["B12", "Bank Twelve"]])
    rig.configure(recipients=[{"email": BOARD, "audience": f"bank:{c}"} for c in ("B12", "B21")])
    checked, warning = reporter("check").out, 'no bank has the code "B21"'
    assert f"{BOARD}  B12        Bank Twelve" in checked
    assert warning in checked
    assert warning in reporter("run").err


def test_an_unreadable_file_is_a_warning_and_under_strict_a_failure(rig, reporter):
    (rig.workspace.data / "prices.csv").write_text("date,bank,price\n2024-06-28,A,dear\n")
    assert "warning: data/prices.csv" in reporter("run").err
    reporter("run", "--strict", status=1)


@pytest.mark.parametrize(
    "arguments",
    [
        ("tick", "--now", "tomorrow"),
        ("backfill", "2024-06", "2024-01"),
        ("approve", "2024-06"),
        ("reproduce", "2024-13"),
        ("diff", "2024-06/../r1"),
        ("comment", "2024-06", "Text", "--clear-for", "everyone"),
        ("status", "--workspace", "nowhere"),
        ("demo", "."),
    ],
)
def test_bad_usage_is_refused_with_status_2(reporter, arguments):
    assert "error: " in reporter(*arguments, status=2).err


def test_a_new_workspace_has_nothing_to_report_and_says_so(reporter):
    reporter("init", "new")
    assert "No edition yet" in reporter("status", "--workspace", "new").out
    assert "No month is complete" in reporter("run", "--workspace", "new", status=2).err


def test_status_imports_nothing_heavy(rig, reporter):
    reporter("run")
    program = [sys.executable, "-X", "importtime", "-m", "reporter", "status"]
    imported = subprocess.run(program, capture_output=True, text=True, check=True).stderr
    assert "reporter.service.status" in imported
    assert not [name for name in ("numpy", "holidays", "smtplib", "flask") if name in imported]


def test_a_real_edition_is_reproduced_byte_for_byte_from_a_restored_backup(rig, tmp_path):
    """With the real renderer and every model, in two processes, after all its inputs changed."""
    made = rig.command("run", "--strict", plain=False, PYTHONHASHSEED="1")
    assert made.returncode == 0, made.stderr
    restored = shutil.copytree(rig.workspace.root, tmp_path / "restored")
    rig.figures("2024-08", {"2024-06": SEVERE})
    rig.configure(report={"institution": "Another"}, schedule={"timezone": "Asia/Tokyo"})
    for part in ("data", "config"):
        shutil.copytree(rig.workspace.root / part, restored / part, dirs_exist_ok=True)
    arguments = ("reproduce", "2024-06", "--workspace", restored, "--into", tmp_path / "again")
    outcome = rig.command(*arguments, plain=False, PYTHONHASHSEED="2", TZ="America/Lima")
    assert (outcome.returncode, "byte for byte" in outcome.stdout) == (0, True), outcome.stdout

    def files(folder):
        return {p.relative_to(folder): p.read_bytes() for p in folder.rglob("*.*")}

    issued = rig.workspace.edition("2024-06", 1)
    assert files(tmp_path / "again") == files(issued)

    signoff.approve(rig.context(), "2024-06")
    signoff.send(rig.context(), "2024-06", anyway=True)
    (mail,) = rig.mailbox.mails
    assert "June 2024" in mail.message["Subject"]
    assert mail.attachments == {name: (issued / "full" / name).read_bytes() for name in DOCUMENTS}


def test_a_note_makes_the_months_edition_if_it_has_none_and_refuses_an_unknown_bank(
    rig, reporter, tmp_path, monkeypatch
):
    # The rig's plain renderer stores too little to make a note from.
    monkeypatch.setitem(sys.modules, "reporter.publish.edition", real_renderer)
    rig.table("banks", "bank,name", [["B12", "Bank Twelve"], ["B13", "Bank Thirteen"]])
    note = tmp_path / "note.pdf"
    reporter("note", "--bank", "B12", "--to", str(note))
    assert "Bank Twelve" in PdfReader(note).pages[0].extract_text()
    assert "B99" in reporter("note", "--bank", "B99", "--to", str(note), status=2).err
    reporter("note", "--bank", "B12", "--to", str(tmp_path), status=2)
    assert list(rig.editions()) == ["2024-06/r1"]
