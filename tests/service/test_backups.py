"""After a restore no reader gets a month twice, and no delivered file changes."""

import gzip
import io
import json
import shutil
import stat
import tarfile
import threading
import zlib
from contextlib import suppress

import pytest
from typer.testing import CliRunner

from reporter.archive import backup
from reporter.archive.ledger import Actor, record
from reporter.cli import app
from reporter.errors import FailedError, RefusedError
from reporter.messages import quiet
from reporter.service import backups, making, signoff
from reporter.workspace import Workspace
from tests.service.rig import BOARD, OPERATOR, SEVERE

JUNE, LATER, IT = "2024-06", "2024-07-12T07:00", Actor("it")


@pytest.fixture
def file(tmp_path):
    return tmp_path / "backup.tar.gz"


@pytest.fixture
def share(rig, tmp_path):
    (tmp_path / "share").mkdir()
    rig.configure(delivery={"folders": [{"path": str(tmp_path / "share")}]})
    return tmp_path / "share"


def contents(folder):
    return {p.relative_to(folder): p.read_bytes() for p in folder.rglob("*") if p.is_file()}


def back_up(rig, file):
    return backups.back_up(rig.workspace, IT, file, quiet)


def lose_and_restore(rig, file):
    shutil.rmtree(rig.workspace.root)
    backups.restore(rig.workspace, IT, file)


def resume(rig, *editions):
    return backups.resume(rig.context(now=LATER), editions, "From the mail log")


def correct(rig):
    context = rig.context(now=LATER)
    edition = making.regenerate(context, JUNE, "Revised").edition
    rig.tick(LATER)
    assert rig.editions()[str(edition)] == "draft"
    signoff.approve(context, JUNE)
    signoff.send(context, JUNE)
    return edition.files.manifest()


def test_a_restored_workspace_has_every_file_and_none_of_the_cache(rig, file, tmp_path):
    rig.tick()
    secret = rig.workspace.root / "config" / "password"
    secret.touch(0o600)
    assert back_up(rig, file) == []
    backups.restore(Workspace(tmp_path / "new"), IT, file)
    old, new = contents(rig.workspace.root), contents(tmp_path / "new")
    assert {p.parts[1] for p in old.keys() - new.keys()} <= {"cache", "locks"}
    assert [p.name for p in new if new[p] != old[p]] == ["ledger.sqlite"]
    assert not (tmp_path / "new/state/cache").exists()
    for private in (file, tmp_path / "new/config/password"):
        assert stat.S_IMODE(private.stat().st_mode) == 0o600


def test_a_backup_never_holds_half_a_transaction(rig, file, tmp_path):
    ledger, stop, begun = rig.context().ledger, threading.Event(), threading.Event()

    def write():
        while not stop.wait(0.002):
            with ledger.writing() as db:
                record(db, IT, "first half")
                record(db, IT, "second half")
            begun.set()

    writer = threading.Thread(target=write)
    writer.start()
    try:
        begun.wait()
        back_up(rig, file)
    finally:
        stop.set()
        writer.join()
    lose_and_restore(rig, file)
    actions = [action.action for action in ledger.actions()]
    assert actions.count("first half") == actions.count("second half") > 0


def test_a_backup_warns_of_damage_and_of_what_it_leaves_out(rig, file):
    rig.tick()
    (rig.workspace.edition(JUNE, 1) / "tables" / "levels.csv").write_text("altered")
    next(rig.workspace.state.glob("snapshots/*/*")).write_text("altered")
    (rig.workspace.root / "notes.txt").touch()
    edition, snapshot, left_out = back_up(rig, file)
    assert ("levels.csv" in edition, "snapshots" in snapshot) == (True, True)
    assert "notes.txt" in left_out


def test_a_file_that_changes_while_it_is_copied_leaves_no_backup(rig, file, monkeypatch):
    add = tarfile.TarFile.addfile

    def changing(archive, member, content=None):
        add(archive, member, content)
        if member.name.endswith(".csv"):
            (rig.workspace.root / member.name).write_text("new")

    monkeypatch.setattr(tarfile.TarFile, "addfile", changing)
    with pytest.raises(FailedError, match="try again"):
        back_up(rig, file)
    assert not [path for path in file.parent.iterdir() if path.name.startswith((".", "backup"))]


def test_a_backup_replaces_no_file_and_is_no_part_of_itself(rig, file):
    file.write_text("earlier")
    for target in (file, rig.workspace.data / "backup.tar.gz"):
        with pytest.raises(RefusedError):
            back_up(rig, target)
    assert file.read_text() == "earlier"


def test_a_restore_leaves_a_folder_that_has_anything_in_it_alone(rig, file):
    back_up(rig, file)
    rig.tick()
    before = contents(rig.workspace.root)
    with pytest.raises(RefusedError, match="is not empty"):
        backups.restore(rig.workspace, IT, file)
    assert contents(rig.workspace.root) == before


def test_a_backup_that_is_cut_or_altered_anywhere_is_refused(rig, file, tmp_path):
    back_up(rig, file)
    whole = file.read_bytes()
    places = [*range(0, len(whole), len(whole) // 20), len(whole) - 1]
    altered = [whole[:n] + bytes([whole[n] ^ 255]) + whole[n + 1 :] for n in places]
    for damaged in (b"", b"text", *altered, *(whole[:n] for n in places)):
        with suppress(OSError, EOFError, zlib.error):
            # Such as a match that points to other zeros: it unpacks to the same bytes.
            if gzip.decompress(damaged) == gzip.decompress(whole):
                continue
        file.write_bytes(damaged)
        with pytest.raises(RefusedError, match="is damaged"):
            backups.restore(Workspace(tmp_path / "new"), IT, file)
    assert not (tmp_path / "new").exists()


@pytest.mark.parametrize(
    ("name", "kind", "cause"),
    [
        ("../outside", tarfile.REGTYPE, "not a file or folder of a workspace"),
        ("data/../../../outside", tarfile.REGTYPE, "not a file or folder of a workspace"),
        ("{tmp}/outside", tarfile.REGTYPE, "not a file or folder of a workspace"),
        ("data/link", tarfile.SYMTYPE, "not a file or folder of a workspace"),
        ("data/link", tarfile.LNKTYPE, "not a file or folder of a workspace"),
        ("data/unlisted.csv", tarfile.REGTYPE, "is not as backup.json lists it"),
    ],
)
def test_a_member_that_is_no_file_of_the_workspace_is_refused(file, tmp_path, name, kind, cause):
    member, index = tarfile.TarInfo(name.format(tmp=tmp_path)), tarfile.TarInfo(backup.INDEX)
    member.type, member.linkname = kind, str(tmp_path / "outside")
    listed = json.dumps({"format": 1, "taken": "", "files": {}}).encode()
    index.size = len(listed)
    with tarfile.open(file, "w:gz") as archive:
        archive.addfile(member)
        archive.addfile(index, io.BytesIO(listed))
    with pytest.raises(RefusedError, match=cause):
        backups.restore(Workspace(tmp_path / "new"), IT, file)
    assert list(tmp_path.iterdir()) == [file]


def test_an_approved_edition_that_went_after_the_backup_is_not_sent_again(rig, file):
    rig.configure(delivery={"operators": [OPERATOR]})
    rig.tick()
    signoff.approve(rig.context(), JUNE)
    back_up(rig, file)
    rig.tick()
    lose_and_restore(rig, file)
    assert rig.tick(LATER) == [("", "held")]
    assert "sending is held" in rig.mailbox.to(OPERATOR)[-1].text
    with pytest.raises(RefusedError, match="reporter resume"):
        signoff.send(rig.context(), JUNE)
    resume(rig, "2024-06/r1")
    rig.tick(LATER)
    signoff.send(rig.context(), JUNE)
    assert (len(rig.mailbox.to(BOARD)), rig.editions()) == (1, {"2024-06/r1": "sent"})
    assert rig.alerts() == []
    rig.figures(JUNE, {JUNE: SEVERE})
    correction = correct(rig)
    assert (correction.corrects, correction.compared, bool(correction.changes)) == (1, True, True)


def test_a_retry_sends_nothing_while_sending_is_held(rig, file):
    rig.configure(delivery={"approval": False})
    rig.mailbox.at_recipient[BOARD] = ["451 Later"]
    rig.tick()
    back_up(rig, file)
    lose_and_restore(rig, file)
    assert signoff.retry(rig.context(), 1, "Impatient").state == "pending"
    assert rig.mailbox.to(BOARD) == []


def test_what_had_not_gone_goes_once_a_person_says_so(rig, file):
    rig.configure(delivery={"approval": False})
    back_up(rig, file)
    lose_and_restore(rig, file)
    rig.tick()
    assert (rig.mailbox.to(BOARD), rig.editions()) == ([], {})
    resume(rig)
    rig.tick(LATER)
    assert len(rig.mailbox.to(BOARD)) == 1


@pytest.mark.parametrize("made_again", [False, True])
def test_a_month_that_was_lost_is_not_sent_again_and_can_be_corrected(rig, file, made_again):
    rig.configure(delivery={"approval": False})
    back_up(rig, file)
    rig.tick()
    lose_and_restore(rig, file)
    rig.figures(JUNE, {JUNE: SEVERE})
    if made_again:
        making.run(rig.context(now=LATER), JUNE)
    resume(rig, "2024-06/r1")
    rig.tick(LATER)
    with pytest.raises(RefusedError, match="regenerate" if made_again else "has no edition"):
        signoff.send(rig.context(), JUNE)
    assert (len(rig.mailbox.to(BOARD)), rig.alerts()) == (1, [])
    correction = correct(rig)
    assert (correction.revision, correction.corrects, correction.compared) == (2, 1, False)
    assert len(rig.mailbox.to(BOARD)) == 2


def test_a_folder_shows_what_went_though_the_person_forgot_it(rig, file, share):
    rig.configure(delivery={"approval": False})
    back_up(rig, file)
    rig.tick()
    lose_and_restore(rig, file)
    assert resume(rig) == ["2024-06/r1"]
    rig.tick(LATER)
    assert len(rig.mailbox.to(BOARD)) == 1


@pytest.mark.parametrize("in_the_copy", [False, True])
def test_a_folder_shows_that_a_plain_copy_was_restored(rig, share, tmp_path, in_the_copy):
    rig.configure(delivery={"approval": False})
    if in_the_copy:
        making.run(rig.context(), JUNE)
    shutil.copytree(rig.workspace.root, tmp_path / "copy")
    rig.tick()
    delivered = contents(share)
    shutil.rmtree(rig.workspace.root)
    (tmp_path / "copy").rename(rig.workspace.root)
    if not in_the_copy:
        rig.figures(JUNE, {JUNE: SEVERE})
    rig.tick(LATER)
    assert any("sending is held" in alert for alert in rig.alerts())
    resume(rig)
    rig.tick(LATER)
    assert rig.editions() == {"2024-06/r1": "sent" if in_the_copy else "superseded"}
    assert (len(rig.mailbox.to(BOARD)), contents(share), rig.alerts()) == (1, delivered, [])
    assert correct(rig).compared is in_the_copy
    assert delivered.items() < contents(share).items()


@pytest.mark.parametrize("name", ["2024-06", "2024-06/r0", "2042-06/r1"])
def test_a_mistyped_edition_ends_no_hold(rig, file, name):
    back_up(rig, file)
    lose_and_restore(rig, file)
    with pytest.raises(RefusedError):
        resume(rig, name)
    assert rig.tick() == [("", "held")]


def test_the_three_commands(rig, file, tmp_path):
    def run(folder, *arguments):
        result = CliRunner().invoke(app, [*map(str, arguments), "--workspace", str(folder)])
        assert result.exit_code == 0, result.output
        return result.output

    run(rig.workspace.root, "backup", file)
    assert "Restored 3 files" in run(tmp_path / "new", "restore", file)
    assert "sending is held" in run(tmp_path / "new", "status")
    run(tmp_path / "new", "resume", "none", "--reason", "Nothing went")
    assert "sending is held" not in run(tmp_path / "new", "status")
