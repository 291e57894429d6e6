"""From an empty workspace to a bulletin, in a real browser and with no command but ``serve``."""

import shutil

from playwright.sync_api import expect
from pypdf import PdfReader

from reporter.service import review
from reporter.service.daemon import Service
from reporter.service.starter import init_workspace
from reporter.workspace import Workspace
from tests.console import test_browser
from tests.console.test_browser import go, log_in, serving
from tests.console.test_feeding import NEXT_YEAR
from tests.console.visiting import add_users

page = test_browser.page
FILES = {
    "1.csv": "as-found/bi-policy-rate.csv",
    "2.csv": "indonesia/data/system.csv",
}


def press(page, name):
    page.get_by_role("button", name=name, exact=True).press("Enter")


def test_files_whose_names_say_nothing_end_in_a_downloaded_bulletin(shared, tmp_path, page):
    workspace, faults = Workspace(tmp_path / "workspace"), []
    init_workspace(workspace)
    add_users(workspace)
    files = [shutil.copy(shared / "data" / path, tmp_path / name) for name, path in FILES.items()]
    files.append(tmp_path / "3.csv")
    files[-1].write_text(f"date,loans\n{NEXT_YEAR}-12,1\n")
    page.on("pageerror", lambda error: faults.append(error))

    with serving(workspace) as address:
        page.goto(address)
        log_in(page, "approver")
        page.get_by_role("link", name="Start on the Data page").press("Enter")
        page.get_by_label("Name, as the bulletin prints it").fill("Bank Percobaan")
        page.get_by_label("Unit of amounts").select_option("billion")
        press(page, "Save")
        expect(page.get_by_text("Saved.")).to_be_visible()
        page.locator("input[type=file]").set_input_files(files)
        press(page, "Upload and check")

        expect(page.get_by_text("No figures were taken from it")).to_be_visible()
        page.get_by_label("Rate", exact=True).focus()
        page.keyboard.type("policy")
        expect(page.locator("#effect")).to_contain_text("2025-07-16")
        expect(page.get_by_label("Rate", exact=True)).to_be_focused()
        for name in FILES:
            expect(page.get_by_role("heading", name=name)).to_be_visible()
            press(page, "Accept")
        expect(page.get_by_text("which is in the future")).to_be_visible()
        press(page, "Discard")

        press(page, "Make the first edition")
        page.get_by_role("main").get_by_role("link", name="Review").press("Enter")
        with page.expect_download() as download:
            page.get_by_role("link", name="Bulletin", exact=True).click(modifiers=["Alt"])
        assert "bank percobaan" in PdfReader(download.value.path()).pages[0].extract_text().lower()

        go(page, "Data")
        page.get_by_role("link", name="Withdraw 2.csv").press("Enter")
        expect(page.get_by_text("Nothing would be left in system")).to_be_visible()
        page.get_by_label("Reason").fill("Not ours")
        press(page, "Withdraw")
        expect(page.get_by_text("2.csv is withdrawn")).to_be_visible()
        go(page, "Review")
        expect(page.get_by_label("Approve it without the latest uploads")).to_be_visible()

        page.get_by_role("textbox", name="Comment").fill("First words")
        press(page, "Add the comment")
        page.get_by_text("Edit", exact=True).press("Enter")
        period = page.url.rpartition("/")[2]
        review.set_comment(Service(workspace).context("analyst"), period, "summary", "Newer words")
        press(page, "Save")
        expect(page.get_by_text("Newer words")).to_be_visible()
        expect(page.get_by_role("textbox", name="Comment").first).to_have_value("First words")
    assert not faults
