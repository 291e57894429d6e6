"""From an empty workspace to a bulletin, and what can go wrong with files, in a real browser."""

import datetime as dt
import sqlite3

import pytest
from playwright.sync_api import expect
from pypdf import PdfReader

from reporter.archive.editions import find_edition
from reporter.delivery.restored import held_since, hold_sending
from reporter.service import review
from reporter.service.tick import tick
from tests.console.test_feeding import LOG_HEADER, RATE, logged, payments, table
from tests.console.test_files import CORRECTION, data_files
from tests.console.visiting import NORMAL, PERIOD, R1, Site, start_workspace

NEXT_YEAR = str(dt.date.today().year + 1)
FILES = {
    "1.csv": "as-found/bi-policy-rate.csv",
    "2.csv": "indonesia/data/system.csv",
    "3.xlsx": "as-found/bi-inflation.xlsx",
}


def test_files_whose_names_say_nothing_end_in_a_downloaded_bulletin(shared, empty, tab):
    page = tab.page
    tick(empty.context)
    tab.visit(empty, "approver")
    tab.sees("There are no figures yet")
    assert "late" not in tab.text and "data/" not in tab.text
    tab.follow("Start on the Data page")
    tab.sees("There are no dated figures yet", "What to upload")
    assert tab.download("Totals of the banking system").read_text().startswith("date,cash,")
    assert not tab.offers("Make the first edition")
    tab.fill("Name, as the bulletin prints it", "Bank Percobaan")
    tab.fill("Reporting currency", "IDR")
    page.get_by_label("Unit of amounts").select_option("billion")
    tab.press("Save")
    tab.sees("Saved.")
    tab.upload({name: (shared / "data" / path).read_bytes() for name, path in FILES.items()})
    for name in FILES:
        tab.sees(f"{name} Uploaded, not yet accepted", "this is a guess")
        tab.press("Accept")
    tab.press("Make the first edition")
    tab.await_job()
    tab.follow("revision 1")
    first = PdfReader(tab.download("Bulletin (PDF)")).pages[0].extract_text()
    assert "bank percobaan" in first.lower() and "December 2014" in first


def test_with_no_users_the_login_page_names_a_person_and_no_command(tmp_path, tab):
    tab.visit(Site(start_workspace(tmp_path / "workspace")), None)
    assert tab.text == "Log in There are no users yet. Ask whoever runs the service for a login."


def test_a_file_is_taught_with_a_live_preview_and_its_successor_is_known(site, tab):
    tab.visit(site, "analyst")
    tab.upload({"unduh.csv": RATE})
    tab.sees("31/05/2024 6,25", "No model knows these series")
    column = tab.page.get_by_label("Angka", exact=True)
    column.focus()
    tab.page.keyboard.type("policy")
    expect(tab.page.locator("#effect")).to_contain_text("Policy rate")
    expect(column).to_be_focused()
    assert "No model knows" not in tab.text
    tab.press("Accept")
    tab.upload({"lain (1).csv": "Tanggal;Angka;Catatan\n31/07/2024;6,75;1\n"})
    tab.sees("Filled in as data/uploads/000001/unduh.csv was read")
    tab.press("Accept")
    assert table(site, "macro")["policy_rate"].tolist() == [6.25, 6.5, 6.75]


def test_a_publishers_file_under_its_own_name_needs_no_correction_of_the_guess(shared, empty, tab):
    found = {
        "IHSG.csv": ("investing-index.csv", "Share index"),
        "bi-inflation.xlsx": ("bi-inflation.xlsx", "Inflation"),
        "bi-money-supply.xls": ("bi-money-supply.xls", "Broad money (M2)"),
    }
    tab.visit(empty, "analyst")
    tab.upload(
        {n: (shared / "data/as-found" / file).read_bytes() for n, (file, _) in found.items()}
    )
    for name, (_, series) in found.items():
        tab.sees(f"{name} Uploaded")
        expect(tab.card("How it was understood").get_by_role("cell").first).to_have_text(series)
        assert "toml" not in tab.text
        tab.press("Accept")
    assert set(table(empty, "macro")) == {"date", "market_index", "inflation", "m2"}


def test_a_log_without_payments_and_a_future_date_are_refused(site, tab):
    refused = {
        "system.csv": (f"date,loans\n{NEXT_YEAR}-12,1\n", "in the future"),
        "transactions 1.csv": ("foo,bar\n1,2\n", ""),
        "transactions 2.csv": ("foo,bar\n", ""),
        "transactions 3.csv": (LOG_HEADER, ""),
        "transactions 4.csv": (payments(2).replace("2024", NEXT_YEAR), "in the future"),
    }
    tab.visit(site, "analyst")
    tab.upload({name: text for name, (text, _) in refused.items()})
    for name, (_, cause) in refused.items():
        tab.sees(f"{name} Uploaded", "cannot be accepted", cause)
        assert not tab.offers("Accept")
        assert "payment_index.log" not in tab.text and "state/uploads" not in tab.text
        tab.press("Discard")
    assert len(data_files(site)) == 1


def test_a_log_that_replaces_a_day_says_so_and_can_be_withdrawn(site, tab):
    (site.workspace.data / "transactions.csv").write_text(payments(40))
    tab.visit(site, "analyst")
    tab.upload({"transactions fix.csv": payments(5)})
    tab.sees("27 June 2024 would have 5 payments, in place of 40")
    assert "state/uploads" not in tab.text
    tab.press("Accept")
    assert table(site, "log_payments")["payments"].tolist() == [5]
    tab.follow("Withdraw transactions fix.csv")
    tab.sees("would have 40 payments, in place of 5")
    tab.fill("Reason", "Only a part of the day")
    tab.press("Withdraw")
    assert table(site, "log_payments")["payments"].tolist() == [40]


def test_a_late_upload_or_withdrawal_needs_a_tick_and_nothing_is_deleted(site, tab):
    box = tab.page.get_by_label("Approve it without the latest uploads")
    tab.visit(site, "approver")
    tab.upload({"payment_components.csv": CORRECTION})
    tab.press("Accept")
    tab.go("Review")
    tab.page.get_by_role("button", name="Approve revision 1").press("Enter")
    expect(box).to_be_focused()
    tab.fill("Reason", "Corrected")
    tab.press("Regenerate")
    tab.await_job()
    tab.follow("Review")
    assert tab.offers("Approve revision 2") and not box.count()

    files = data_files(site)
    tab.go("Data")
    tab.follow("Withdraw payment_components.csv")
    tab.sees("would go 3 Values that would change back 3", "Settlement liquidity 0.7 0.2")
    tab.fill("Reason", " ")
    tab.press("Withdraw")
    tab.sees("That was not done")
    tab.fill("Reason", "Wrong month")
    tab.press("Withdraw")
    assert table(site, "payment_components")["liquidity"].iloc[-1] == NORMAL
    assert [(a.who, a.why) for a in logged(site, "withdrew")] == [("approver", "Wrong month")]
    assert data_files(site) == files
    tab.open(f"/editions/{PERIOD}/r2/levels/{PERIOD}/payment_index")
    assert tab.download("data/uploads/000001").read_text() == CORRECTION
    tab.go("Review")
    box.press("Space")
    tab.press("Approve revision 2")
    tab.sees("Revision 2 is approved")


def test_each_tables_last_date_is_its_own(empty, tab):
    tab.visit(empty, "analyst")
    tab.upload(
        {
            "macro.csv": "date,m2\n2014-01,1\n2025-01,2\n",
            "system.csv": "date,loans\n2014-01,1\n2014-02,2\n",
        }
    )
    tab.press("Accept")
    tab.press("Accept")
    tab.sees("31 Jan 2014 31 Jan 2025 2", "31 Jan 2014 28 Feb 2014 2")


@pytest.mark.parametrize("newer", ["Newer words", ""])
def test_a_stale_tab_shows_both_texts_and_overwrites_nothing(site, tab, newer):
    review.set_comment(site.context, PERIOD, "stress_test", "First", cleared=["anonymous"])
    tab.visit(site, "analyst", "/review")
    box = tab.page.get_by_role("textbox", name="Comment").first
    tab.page.get_by_text("Edit", exact=True).press("Enter")
    box.fill("Mine")
    review.set_comment(site.context, PERIOD, "stress_test", newer)
    tab.press("Save")
    tab.sees("Someone changed or removed this comment", newer)
    expect(box).to_have_value("Mine")
    assert [c.text for c in review.comments(site.context, PERIOD)] == [newer] * bool(newer)
    tab.press("Save" if newer else "Add the comment")
    assert [c.text for c in review.comments(site.context, PERIOD)] == ["Mine"]
    tab.open(R1)
    tab.sees("commented Stress test (Anonymous): First")
    assert "stress_test" not in tab.text


def test_an_approver_resumes_sending_after_a_restore(site, tab):
    hold_sending(site.context.ledger, site.context.actor, "")
    tab.visit(site, "approver", "/review")
    tab.fill("Editions sent after the backup", "June")
    tab.fill("Reason", "Asked the board")
    tab.press("Resume sending")
    assert "That was not done" in tab.text and held_since(site.context.ledger)
    tab.fill("Editions sent after the backup", "2024-06/r1")
    tab.press("Resume sending")
    assert "Sending has resumed" in tab.text and not held_since(site.context.ledger)
    assert find_edition(site.context.ledger, PERIOD).state == "sent"


def test_a_database_is_fetched_on_request_and_a_failure_is_told_in_indonesian(
    site, tmp_path, monkeypatch, tab
):
    db = sqlite3.connect(tmp_path / "returns.db")
    db.executescript("CREATE TABLE t AS SELECT '2024-06' AS date, 5 AS m2")
    db.close()
    for name in ("returns", "absent"):
        monkeypatch.setenv(name.upper(), f"sqlite:///{tmp_path / name}.db")
    entry = {"url_env": "RETURNS", "table": "macro", "query": "SELECT * FROM t"}
    failing = [
        {"table": "system", "query": "SELECT * FROM gone"},
        {"table": "prices", "url_env": "ABSENT"},
    ]
    site.configure(databases=[entry, *(entry | change for change in failing)])
    tab.visit(site, "analyst", "/data")
    tab.sees("The latest complete month")
    tab.press("Fetch now")
    tab.await_job()
    tab.sees("market series new figures", "banking system failed", "Rows: 1.")
    assert table(site, "macro")["m2"].tolist() == [5]
    for path in ("/data?lang=id", "/"):
        tab.open(path)
        tab.sees(
            "Kueri tidak dapat dijalankan. Pesan asli basis data, untuk administrator:",
            "“no such table: gone”",
            "Basis data tidak dapat dihubungi, atau menolak akses.",
        )
