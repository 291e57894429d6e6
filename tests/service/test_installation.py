"""The set-up that the manual gives an IT department: several accounts, and systemd."""

import multiprocessing
import os
import re
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

import pytest

from reporter.cli import main
from tests.service.rig import Rig

MANUAL = (Path(__file__).resolve().parents[2] / "docs" / "service.md").read_text("utf-8")
GROUP, ANALYST, SERVICE, APPROVER = range(61000, 61004)


def run_as(user, umask, root, *arguments):
    """The command's exit status. No account is needed for a number."""

    def command():
        os.setgroups([GROUP])
        os.setgid(user)
        os.setuid(user)
        os.umask(umask)
        sys.argv = ["reporter", *arguments, "--workspace", str(root)]
        main()

    child = multiprocessing.get_context("fork").Process(target=command)
    child.start()
    child.join()
    return child.exitcode


@pytest.fixture
def shared_rig(rig, monkeypatch):
    if os.name != "posix" or os.geteuid():
        pytest.skip("Only root can act as other accounts")
    # Other accounts may be unable to read this Python, so all that they need is imported first.
    for arguments in (["run"], ["approve", "2024-06"], ["send", "2024-06"]):
        monkeypatch.setattr(sys, "argv", ["", *arguments, "--workspace", str(rig.workspace.root)])
        with pytest.raises(SystemExit):
            main()
    with tempfile.TemporaryDirectory() as folder:
        Path(folder).chmod(0o755)
        made = Rig(Path(folder) / "workspace", rig.mailbox)
        made.configure(recipients=[], delivery={"folders": [{"path": "../share"}]})
        (Path(folder) / "share").mkdir(0o700)
        commands = re.search(r"```sh\n(chgrp.*?)```", MANUAL, re.DOTALL)[1]
        commands = commands.replace("/srv/liquidity", str(made.workspace.root))
        subprocess.run(["sh", "-ec", commands.replace("-R liquidity", f"-R {GROUP}")], check=True)
        yield made


@pytest.mark.parametrize("umask", [0o007, 0o022, 0o077], ids=oct)
def test_whoever_runs_first_locks_nobody_in_the_group_out(shared_rig, umask):
    root = shared_rig.workspace.root
    assert run_as(ANALYST, umask, root, "run") == 0
    shared_rig.figures("2024-06", {"2024-06": 0.4})
    assert run_as(SERVICE, 0o007, root, "run") == 0
    assert run_as(APPROVER, 0o022, root, "approve", "2024-06") == 0
    assert shared_rig.editions() == {"2024-06/r1": "superseded", "2024-06/r2": "approved"}


def test_a_closed_folder_is_named_with_no_bare_errno(shared_rig, capfd):
    root = shared_rig.workspace.root
    (root / "state").mkdir(0o700)
    assert run_as(SERVICE, 0o007, root, "run") == 1
    assert f"is not permitted to use {root / 'state'}" in capfd.readouterr().err
    (root / "state").rmdir()
    run_as(SERVICE, 0o007, root, "run")
    run_as(SERVICE, 0o007, root, "approve", "2024-06")
    assert run_as(SERVICE, 0o007, root, "send", "2024-06") == 1
    assert "share cannot be used: Permission denied." in shared_rig.deliveries()[0].detail


@pytest.mark.skipif(not shutil.which("systemd-analyze"), reason="systemd is not installed")
def test_systemd_accepts_the_manuals_unit(tmp_path):
    unit = re.search(r"```ini\n(.*?)```", MANUAL, re.DOTALL)[1]
    _, *shares = re.search("^ReadWritePaths=(.*)", unit, re.MULTILINE)[1].split()
    assert {path[0] for path in shares} == {"-"}
    file = tmp_path / "liquidity-reporter.service"
    file.write_text(re.sub(r"ExecStart=\S+", f"ExecStart={sys.executable}", unit))
    result = subprocess.run(["systemd-analyze", "verify", file], capture_output=True, text=True)
    assert (result.returncode, file.name in result.stdout + result.stderr) == (0, False)
