import os
import shutil
import threading
from concurrent.futures import ThreadPoolExecutor

import pytest
from playwright.sync_api import expect, sync_playwright
from werkzeug.serving import make_server

from reporter.console import reading
from reporter.service import making, review
from reporter.service.daemon import Service
from reporter.service.starter import init_workspace
from reporter.simulation import simulate
from reporter.workspace import Workspace
from tests.console.browsing import FLAGS, Tab
from tests.console.visiting import PERIOD, Site, add_users, configure, copy_of, start_workspace
from tests.service.mailbox import Mailbox
from tests.service.rig import PATIENCE_SECONDS

CODE, NAME = "=1/../008", "=1+1 <b>x</b>"
LOG = """submitted,settled,sender,receiver,amount,kind
2024-06-03 09:00,2024-06-03 09:00,SB02,SB03,70,interbank
2024-06-04 09:00,2024-06-04 09:00,SB02,SB03,5,interbank
2024-06-28 09:00,2024-06-28 09:00,SB03,SB04,20,interbank
"""
OWN = {"title": "Lent out", "formula": "loans / deposits", "stress": "high"}


def plain_documents(patch):
    """All of an edition is real but its PDF and workbooks, which take seconds."""
    patch.setattr("reporter.publish.edition.bulletin_sources", lambda copy: {})
    for name in ("edition.bulletin_from", "workbook.render_workbook", "workbook.render_tables"):
        patch.setattr(f"reporter.publish.{name}", lambda copy, *more: repr(copy.info).encode())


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
    configure(
        workspace, data={"simulated": True, "currency": "IDR", "unit": "billion"}, indicators=own
    )
    add_users(workspace)
    with pytest.MonkeyPatch.context() as patch:
        plain_documents(patch)
        making.run(Service(workspace).context("scheduler"), PERIOD)
    return Site(workspace)


@pytest.fixture(scope="session")
def overridden(banking, tmp_path_factory):
    """A second revision, in which two models are set to severe for SB03, and so is the whole."""
    site = Site(copy_of(banking.workspace, tmp_path_factory.mktemp("r2") / "workspace"))
    for model, bank in (("bank_runs", "SB03"), ("stress_test", "SB03"), ("overall", "")):
        review.set_override(site.context, PERIOD, model, "severe", "A drill", bank)
    with pytest.MonkeyPatch.context() as patch:
        plain_documents(patch)
        making.regenerate(site.context, PERIOD, "x")
    return site


@pytest.fixture
def in_process(monkeypatch):
    """One browser test has the real worker, which takes seconds to start."""
    monkeypatch.setattr(reading, "run_limited", lambda work, *given, stop: work(*given))
    monkeypatch.setattr(reading, "WAIT_SECONDS", PATIENCE_SECONDS)


@pytest.fixture
def site(first_edition, tmp_path, monkeypatch, in_process):
    plain_documents(monkeypatch)
    return Site(copy_of(first_edition, tmp_path / "workspace"))


@pytest.fixture
def empty(tmp_path, in_process):
    workspace = Workspace(tmp_path / "empty")
    init_workspace(workspace)
    add_users(workspace)
    return Site(workspace)


@pytest.fixture(scope="module")
def chromium():
    """Its one page. It ends with the module, since Playwright occupies the thread's event loop."""
    program = shutil.which("chromium") or shutil.which("chromium-browser")
    if not program and not os.environ.get("CI"):
        pytest.skip("Chromium is not on the PATH")
    assert program, "CI must install Chromium"
    expect.set_options(timeout=PATIENCE_SECONDS * 1000)
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=program, args=FLAGS)
        page = browser.new_page()
        page.set_default_timeout(PATIENCE_SECONDS * 1000)
        yield page
        browser.close()


@pytest.fixture(scope="module")
def web_server():
    """One address for every test, so that the browser keeps the styles and fonts."""
    server = make_server("127.0.0.1", 0, None, threaded=True)
    threading.Thread(target=server.serve_forever, args=[0.05], daemon=True).start()
    yield server
    server.shutdown()


@pytest.fixture
def tab(chromium, web_server, in_process):
    with Tab(chromium, web_server) as opened:
        yield opened


@pytest.fixture
def mailbox(tmp_path):
    """Opened in another thread, as Playwright may occupy this one's event loop."""
    server = Mailbox(tmp_path)
    with ThreadPoolExecutor(1) as thread:
        yield thread.submit(server.__enter__).result()
        thread.submit(server.__exit__, None, None, None).result()
