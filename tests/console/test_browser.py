"""The real service and a real browser, on loopback."""

import io
import os
import re
import shutil
import subprocess
import sys
from contextlib import contextmanager

import pytest
from playwright.sync_api import expect, sync_playwright
from pypdf import PdfReader

from reporter.archive.editions import list_editions
from reporter.service import jobs
from reporter.service.daemon import Service
from tests.console import visiting
from tests.console.visiting import BOARD, PASSWORD, PERIOD, SEVERE
from tests.service.rig import PATIENCE_SECONDS, kill, wait_for

# Chromium would otherwise call its maker.
OFFLINE = """--disable-gpu --disable-quic --no-first-run --disable-background-networking
    --disable-component-update --disable-sync"""


@pytest.fixture
def page():
    chromium = shutil.which("chromium") or shutil.which("chromium-browser")
    if not chromium and not os.environ.get("CI"):
        pytest.skip("Chromium is not on the PATH")
    assert chromium, "CI must install Chromium"
    expect.set_options(timeout=PATIENCE_SECONDS * 1000)
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=chromium, args=OFFLINE.split())
        page = browser.new_page(viewport={"width": 820, "height": 1180})
        page.set_default_timeout(PATIENCE_SECONDS * 1000)
        yield page
        browser.close()


@contextmanager
def serving(workspace, port=0):
    """Its address. It ends without warning, as in a power cut."""
    command = [sys.executable, "-m", "reporter", "serve", "--port", str(port)]
    process = subprocess.Popen(command, cwd=workspace.root, stdout=subprocess.PIPE, text=True)
    try:
        yield re.fullmatch(r"Serving on (http://127.0.0.1:\d+)/\n", process.stdout.readline())[1]
    finally:
        kill(process)


def log_in(page, name):
    expect(page.get_by_label("User name")).to_be_focused()
    page.keyboard.type(name)
    page.keyboard.press("Tab")
    page.keyboard.type(PASSWORD)
    page.keyboard.press("Enter")
    expect(page.get_by_role("button", name="Log out")).to_be_visible()


def go(page, name):
    page.get_by_role("navigation").get_by_role("link", name=name).click()


def test_a_correction_goes_from_upload_to_mailbox_across_a_restart(
    first_edition, tmp_path, mailbox, page
):
    workspace = visiting.copy_of(first_edition, tmp_path / "workspace")
    delivery = {"smtp": mailbox.settings, "second_person": True}
    visiting.configure(workspace, delivery=delivery, schedule={"poll_seconds": 3600})
    context = Service(workspace).context("it")
    correction = tmp_path / "payment_components (corrected).csv"
    correction.write_text(visiting.components({PERIOD: SEVERE}))
    asked, faults = [], []
    page.on("request", lambda request: asked.append(request.url))
    page.on("pageerror", faults.append)
    page.on("console", lambda said: "Policy" in said.text and faults.append(said.text))

    with serving(workspace) as address:
        page.goto(address)
        log_in(page, "analyst")
        expect(page.locator(".word")).to_have_text("Normal")
        page.locator(".heat [tabindex='0']").focus()
        page.keyboard.press("ArrowLeft")
        page.keyboard.press("Enter")
        expect(page.locator(".word")).to_have_text("Guarded")
        assert page.evaluate("document.fonts.load('1em \"Console Sans\"').then(f => f.length)") == 1

        go(page, "Data")
        page.locator("input[type=file]").set_input_files(correction)
        page.get_by_role("button", name="Upload and check").click()
        expect(page.get_by_role("row", name="liquidity 0.2 0.7")).to_be_visible()
        page.get_by_role("button", name="Accept").click()
        expect(page.get_by_text("Accepted as data/uploads/000001/")).to_be_visible()

        go(page, "Regenerate")
        page.get_by_label("Reason").fill("June was misreported")
        page.get_by_role("button", name="Regenerate").dblclick()
        page.wait_for_url("**/jobs/1")
        wait_for(lambda: jobs.find_job(context, 1).state == "running")
    expect(page.get_by_text("The service does not answer")).to_be_visible()

    with serving(workspace, port=address.rpartition(":")[2]):
        page.get_by_role("link", name="Compare").click()
        expect(page.get_by_role("heading", name="Comparison")).to_be_visible()
        expect(page.get_by_role("row", name="Payment system normal severe")).to_be_visible()
        assert [(job.state, job.starts) for job in jobs.list_jobs(context)] == [("done", 2)]
        go(page, "Review")
        expect(page.get_by_text("That is for an approver.")).to_be_visible()
        page.get_by_role("button", name="Log out").click()
        assert not mailbox.to(BOARD)

        log_in(page, "approver")
        page.get_by_role("link", name="June 2024, revision 2").last.click()
        page.get_by_role("button", name="Approve revision 2").click()
        page.get_by_role("button", name="Send now").click()
        expect(page.get_by_role("row", name=f"{BOARD} sent")).to_be_visible()

    (mail,) = mailbox.to(BOARD)
    bulletin = next(content for name, content in mail.attachments.items() if name.endswith(".pdf"))
    assert "Liquidity risk is severe" in PdfReader(io.BytesIO(bulletin)).pages[0].extract_text()
    _, revised = list_editions(context.ledger)
    assert (revised.state, revised.made_by, revised.approved_by) == ("sent", "analyst", "approver")
    assert all(url.startswith(address) for url in asked) and not faults


def test_a_supervisor_with_a_phone_learns_why_a_cell_has_its_colour(banking, tmp_path, page):
    workspace = visiting.copy_of(banking.workspace, tmp_path / "workspace")
    visiting.configure(workspace, schedule={"poll_seconds": 3600, "first_period": "2999-01"})
    page.set_viewport_size({"width": 390, "height": 800})

    def fits():
        assert page.evaluate("document.documentElement.scrollWidth") <= 390

    def draws():
        page.wait_for_load_state()
        assert page.locator("figure img").first.evaluate("image => image.naturalWidth")

    with serving(workspace) as address:
        page.goto(address)
        log_in(page, "analyst")
        page.locator(".heat [tabindex='0']").focus()
        for _ in range(12):
            page.keyboard.press("ArrowLeft")
            label, cell = (page.locator(s).first.bounding_box() for s in ("th.label", ":focus"))
            assert cell["x"] >= label["x"] + label["width"]

        page.get_by_role("link", name="Turnover ratio, June 2024").press("Enter")
        expect(page.locator(".headline")).to_contain_text("Mean for the month")
        expect(page.get_by_role("link", name="data/")).to_have_text(["data/payments.csv"])
        draws()
        fits()

        go(page, "Daily")
        expect(page.get_by_text("drove it most")).to_be_visible()
        fits()

        go(page, "Regenerate")
        page.get_by_label("Question").fill("A slump")
        page.get_by_label("Bond yields").fill("900")
        page.keyboard.press("Enter")
        expect(page.get_by_role("heading", name="Who runs short")).to_be_visible()
        fits()

        go(page, "Banks")
        page.get_by_role("link", name="Indonesia").click()
        expect(page.get_by_role("heading", level=1)).to_contain_text("Juni")
        assert page.locator(".scroll").evaluate("box => box.scrollWidth <= box.clientWidth")
        page.get_by_role("link", name="Simulated Bank 03").press("Enter")
        expect(page.get_by_role("heading", name="Angka utama")).to_be_visible()
        draws()
        fits()

        page.get_by_role("link", name="(PDF)").click()
        with page.expect_download() as download:
            page.get_by_role("link", name="note-SB03-id.pdf").click()
        assert "Simulated Bank 03" in PdfReader(download.value.path()).pages[0].extract_text()
