import pytest

from reporter.console import reading
from reporter.service import making
from reporter.service.daemon import Service
from tests.console.visiting import Site, add_users, copy_of, start_workspace
from tests.service.mailbox import Mailbox


def plain_documents(patch):
    """All of an edition is real but its PDF and workbook, which take seconds."""
    for name in ("bulletin", "workbook"):
        patch.setattr(
            f"reporter.publish.{name}.render_{name}", lambda copy: repr(copy.info).encode()
        )


@pytest.fixture(scope="session")
def first_edition(tmp_path_factory):
    workspace = start_workspace(tmp_path_factory.mktemp("console") / "workspace")
    add_users(workspace)
    with pytest.MonkeyPatch.context() as patch:
        plain_documents(patch)
        making.run(Service(workspace).context("scheduler"))
    return workspace


@pytest.fixture
def in_process(monkeypatch):
    """The browser test has the real worker, which takes seconds to start."""
    monkeypatch.setattr(reading, "run_limited", lambda work, *given, stop: work(*given))


@pytest.fixture
def site(first_edition, tmp_path, monkeypatch, in_process):
    plain_documents(monkeypatch)
    return Site(copy_of(first_edition, tmp_path / "workspace"))


@pytest.fixture
def mailbox(tmp_path):
    with Mailbox(tmp_path) as server:
        yield server
