import pytest

from reporter.console import reading
from reporter.service import making
from reporter.service.daemon import Service
from reporter.simulation import simulate
from tests.console.visiting import PERIOD, Site, add_users, configure, copy_of, start_workspace
from tests.service.mailbox import Mailbox

CODE, NAME = "=1/../008", "=1+1 <b>x</b>"
LOG = """submitted,settled,sender,receiver,amount,kind
2024-06-03 09:00,2024-06-03 09:00,SB02,SB03,70,interbank
2024-06-04 09:00,2024-06-04 09:00,SB02,SB03,5,interbank
2024-06-28 09:00,2024-06-28 09:00,SB03,SB04,20,interbank
"""
OWN = {"title": "Lent out", "formula": "loans / deposits", "stress": "high"}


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


@pytest.fixture(scope="session")
def banking(tmp_path_factory):
    """Six simulated banks under every model. One has a troublesome code and name."""
    workspace = start_workspace(tmp_path_factory.mktemp("banking") / "workspace")
    (workspace.data / "payment_components.csv").unlink()
    (workspace.data / "transactions.csv").write_text(LOG)
    for name, table in simulate(banks=6, months=60, listed=3).tables.items():
        if not name.startswith("log_"):
            table = table.replace({"SB01": CODE, "Simulated Bank 01": NAME})
            table.to_csv(workspace.data / f"{name}.csv", index=False)
    own = {"lent": OWN | {"thresholds": [0.8, 0.9, 1.0]}}
    configure(workspace, data={"simulated": True}, indicators=own)
    add_users(workspace)
    with pytest.MonkeyPatch.context() as patch:
        plain_documents(patch)
        making.run(Service(workspace).context("scheduler"), PERIOD)
    return Site(workspace)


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
