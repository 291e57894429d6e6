import json
import sys

import pytest

from reporter.cli import main
from tests.service.rig import OPERATOR, mailbox, rig

__all__ = ["mailbox", "rig"]


@pytest.fixture
def reporter(rig, monkeypatch, capsys):
    def call(*arguments, status=0):
        monkeypatch.setattr(sys, "argv", ["reporter", *arguments])
        with pytest.raises(SystemExit) as stop:
            main()
        printed = capsys.readouterr()
        assert (stop.value.code or 0) == status, printed.err
        return json.loads(printed.out) if "--json" in arguments else printed

    monkeypatch.chdir(rig.workspace.root)
    return call


@pytest.fixture
def unattended(rig):
    rig.configure(delivery={"approval": False, "operators": [OPERATOR]})
    return rig
