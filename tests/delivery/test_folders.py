import errno
import os
import shutil
import stat
import threading

import pytest

from reporter.delivery import folders
from reporter.publish.formats import audience_folder
from reporter.service import making, signoff
from tests.service.rig import BOARD

AUGUST = "2024-08-10T07:00"


@pytest.fixture
def share(rig, tmp_path):
    (tmp_path / "share").mkdir()
    delivery = {"approval": False, "folders": [{"path": str(tmp_path / "share")}]}
    rig.configure(recipients=[], delivery=delivery)
    rig.figures("2024-07")
    return tmp_path / "share"


def test_an_empty_mount_point_is_not_filled(rig, share):
    rig.tick()
    mounted = share.rename(share.with_name("elsewhere"))
    share.mkdir()
    rig.tick(AUGUST)
    assert (rig.deliveries()[-1].state, list(share.iterdir())) == ("pending", [])
    assert "may not be mounted" in rig.deliveries()[-1].detail
    share.rmdir()
    mounted.rename(share)
    rig.tick("2024-08-11")
    assert rig.deliveries()[-1].state == "sent"


@pytest.mark.parametrize("change", ["emptied by its readers", "moved to a new server", "accepted"])
def test_a_folder_is_still_the_right_one_when_it_was(rig, share, change):
    rig.tick()
    if change == "emptied by its readers":
        shutil.rmtree(share / "2024-06")
    elif change == "moved to a new server":
        shutil.copytree(share.rename(share.with_name("old")), share)
    else:
        share.rename(share.with_name("old"))
        (share / "2024-07").mkdir(parents=True)
    rig.tick(AUGUST)
    assert [delivery.state for delivery in rig.deliveries()] == ["sent", "sent"]


@pytest.mark.skipif(os.name != "posix", reason="Windows has no modes")
@pytest.mark.parametrize(("folder", "file"), [(0o755, 0o644), (0o2770, 0o640), (0o700, 0o600)])
@pytest.mark.parametrize("umask", [0o007, 0o077], ids=oct)
def test_whoever_may_read_the_folder_may_read_and_not_write_its_files(
    rig, share, folder, file, umask
):
    share.chmod(folder)
    before = os.umask(umask)
    try:
        rig.tick()
    finally:
        os.umask(before)
    modes = {(path.is_dir(), stat.S_IMODE(path.stat().st_mode)) for path in share.rglob("*")}
    assert modes == {(True, folder), (False, file)}


def test_a_delivery_cut_short_is_finished_and_replaces_nothing(rig, share, monkeypatch):
    write = folders.write_whole

    def full_after_one(path, content, mode):
        if path.suffix == ".xlsx":
            raise OSError(errno.ENOSPC, "No space left on device")
        write(path, content, mode)

    with monkeypatch.context() as patch:
        patch.setattr(folders, "write_whole", full_after_one)
        rig.tick()
    assert f"{share} cannot be used: No space left on device." in rig.deliveries()[0].detail
    (bulletin,) = share.rglob("*.pdf")
    whole = bulletin.read_bytes()
    bulletin.write_text("Annotated by a reader")
    (delivery,) = signoff.send(rig.context(), "2024-06")
    assert (delivery.state, bulletin.read_text()) == ("failed", "Annotated by a reader")
    bulletin.write_bytes(whole)
    (delivery,) = signoff.send(rig.context(), "2024-06")
    assert (delivery.state, len(list(share.rglob("*.*")))) == ("sent", 2)


def test_a_share_that_hangs_does_not_hold_up_the_mail(rig, share, monkeypatch):
    rig.configure(recipients=[{"email": BOARD}])
    making.run(rig.context(), "2024-06")
    glob, mailed = type(share).glob, []
    answered = threading.Event()

    def hanging(path, pattern):
        if path == share:
            answered.wait(30)
            mailed.append(len(rig.mailbox.to(BOARD)))
        return glob(path, pattern)

    monkeypatch.setattr(type(share), "glob", hanging)
    monkeypatch.setattr(folders, "LISTING_SECONDS", 0.05)
    signoff.send(rig.context(), "2024-06")
    assert (len(rig.mailbox.to(BOARD)), mailed) == (1, [])
    answered.set()


def test_a_long_code_in_thai_has_a_folder_of_its_own(tmp_path):
    names = {audience_folder(f"bank:{'ธนาคาร' * 6}{n}") for n in (1, 2)}
    for name in names:
        (tmp_path / name).mkdir()
    assert len(names) == 2
    assert audience_folder("bank:" + "A" * 250) == "bank-" + "A" * 250
