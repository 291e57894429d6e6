"""Teaching the console a file, withdrawing one, and starting from nothing."""

import datetime as dt
import io
import json
import re
import sqlite3

import pytest
from flask import g

from reporter.archive.editions import find_edition
from reporter.archive.snapshot import load_snapshot
from reporter.archive.store import Store
from reporter.console.advice import for_browser
from reporter.delivery.restored import held_since, hold_sending
from reporter.errors import RefusedError
from reporter.intake.load import load_dataset
from reporter.language import Language, catalogue
from reporter.service import review
from reporter.service.checking import check_workspace
from reporter.settings import load_settings
from reporter.workspace import Workspace
from tests.console.conftest import plain_documents
from tests.console.test_files import CORRECTION, data_files, upload
from tests.console.visiting import NORMAL, PERIOD, R1, Site, add_users
from tests.intake.forms import write

REVIEW = f"/review/{PERIOD}"
RATE = "Tanggal;Angka;Catatan\n31/05/2024;6,25;1\n30/06/2024;6,5;2\n"
AS_RATE = {"table": "macro", "column:Angka": "policy_rate"}
NEXT_YEAR = str(dt.date.today().year + 1)
LOG_HEADER = "submitted,settled,sender,receiver,amount,kind\n"


@pytest.fixture
def empty(tmp_path, in_process, monkeypatch):
    plain_documents(monkeypatch)
    workspace = Workspace(tmp_path / "empty")
    workspace.data.mkdir(parents=True)
    add_users(workspace)
    return Site(workspace)


def choose(visitor, page, **typed):
    page = visitor.submit(page, "/choose", **typed)
    return visitor.await_page(page.path) if page.status == 200 else page


def upload_file(visitor, path, name):
    file = (io.BytesIO(path.read_bytes()), name)
    return visitor.await_page(visitor.submit(visitor.open("/data"), "/uploads", file=file).path)


def teach_rate(visitor, name="unduh-2024-06.csv"):
    visitor.submit(choose(visitor, upload(visitor, name, RATE), **AS_RATE), "/accept")


def table(site, name):
    """As a command would read it."""
    return load_dataset(site.workspace, load_settings(site.workspace)).table(name)


def logged(site, action):
    return [a for a in site.context.ledger.actions() if a.action == action]


def payments(count):
    return LOG_HEADER + "".join(
        f"2024-06-27 09:{n:02},2024-06-27 09:{n:02},A,B,{n + 1},\n" for n in range(count)
    )


def test_a_taught_file_is_read_so_by_commands_and_is_in_the_log_and_the_snapshot(site):
    analyst, written = site.visitor("analyst"), site.workspace.settings_file.read_bytes()
    page = upload(analyst, "unduh.csv", RATE)
    assert "31/05/2024 6,25" in page.text and "/accept" not in page.html
    analyst.submit(choose(analyst, page, **AS_RATE), "/accept")
    assert table(site, "macro").drop(columns="date").to_dict("list") == {"policy_rate": [6.25, 6.5]}
    assert json.loads(logged(site, "mapped")[0].detail)["columns"] == {"Angka": "policy_rate"}
    assert site.workspace.settings_file.read_bytes() == written
    assert not check_workspace(site.workspace, load_settings(site.workspace)).faults
    analyst.submit(analyst.open(REVIEW), "/regenerate", reason="Rates")
    site.work()
    manifest = find_edition(site.context.ledger, PERIOD).files.manifest()
    (source,) = load_snapshot(Store(site.workspace), manifest.snapshot).settings.sources
    assert (source.file, source.columns) == (
        "data/uploads/000001/unduh.csv",
        {"Angka": "policy_rate"},
    )


def test_a_mapping_serves_next_months_file_uploaded_or_put_in_the_folder(site):
    analyst = site.visitor("analyst")
    teach_rate(analyst)
    page = upload(analyst, "lain (1).csv", "Tanggal;Angka;Catatan\n31/07/2024;6,75;1\n")
    assert "data/uploads/000001/unduh-2024-06.csv" in page.text
    analyst.submit(page, "/accept")
    (site.workspace.data / "unduh-2024-08.csv").write_text("Tanggal;Angka\n31/08/2024;7\n")
    assert table(site, "macro")["policy_rate"].tolist() == [6.25, 6.5, 6.75, 7]


def test_another_file_of_the_same_name_leaves_the_first_as_it_was_read(site):
    analyst = site.visitor("analyst")
    teach_rate(analyst, "unduh.csv")
    page = upload(analyst, "unduh.csv", RATE.replace("6,", "2,"))
    page = choose(analyst, page, **AS_RATE | {"column:Angka": "inflation"})
    analyst.submit(page, "/accept")
    assert table(site, "macro").iloc[-1][["policy_rate", "inflation"]].tolist() == [6.5, 2.5]


def test_a_sheet_a_block_a_unit_and_a_dating_can_be_chosen(site, tmp_path):
    site.configure(data={"unit": "billion"})
    analyst, head = site.visitor("analyst"), ["Item", "2024-06-01", "2024-07-01"]
    rows = [["All banks"], head, ["Loans", 9000, 9100], ["Deposits", 9500, 9600], [], []]
    rows += [["State banks"], head, ["Loans", 4000, 4100], ["Deposits", 4500, 4600]]
    path = write(tmp_path / "x.xlsx", {"Other": [head, ["Loans", 1, 2]], "Main": rows})
    typed = {"table": "system", "sheet": "Main"}
    page = choose(analyst, upload_file(analyst, path, "x.xlsx"), **typed)
    page = choose(analyst, page, **typed, block="State banks", unit="million", as_of="opening")
    analyst.submit(page, "/accept")
    last = table(site, "system").iloc[-1]
    assert (str(last["date"].date()), last["loans"]) == ("2024-06-30", pytest.approx(4.1))


def test_a_choice_made_after_the_preview_cannot_be_accepted_unseen(site):
    analyst = site.visitor("analyst")
    seen = choose(analyst, upload(analyst, "unduh.csv", RATE), **AS_RATE)
    choose(analyst, seen, **AS_RATE | {"column:Angka": "inflation"})
    assert analyst.submit(seen, "/accept").status == 422
    assert len(data_files(site)) == 1


@pytest.mark.parametrize("typed", [{"table": "../x"}, {"unit": "lots"}, {"column:Angka": "../x"}])
def test_a_choice_that_the_settings_would_refuse_is_refused(site, typed):
    analyst = site.visitor("analyst")
    assert choose(analyst, upload(analyst, "unduh.csv", RATE), **AS_RATE | typed).status == 422


def test_a_stored_choice_names_only_an_upload(site):
    analyst = site.visitor("analyst")
    page = choose(analyst, upload(analyst, "unduh.csv", RATE), **AS_RATE, file="../../*")
    analyst.submit(page, "/accept")
    files = [source.file for source in load_settings(site.workspace).sources]
    assert files == ["data/unduh.csv", "data/uploads/000001/unduh.csv"]
    site.workspace.choices_file.write_text('{"withdrawn": ["data/uploads/000001/../../../x"]}')
    with pytest.raises(RefusedError, match=r"console\.json"):
        load_settings(site.workspace)


def test_several_files_go_up_at_once_and_are_shown_one_after_another(site):
    analyst = site.visitor("analyst")
    texts = {
        "a.csv": CORRECTION,
        "b.csv": "date,name,end\n2008-10,Crisis,2009-01",
        "c.csv": payments(2),
    }
    files = [(io.BytesIO(text.encode()), name) for name, text in texts.items()]
    page = analyst.submit(analyst.open("/data"), "/uploads", file=files)
    for _ in texts:
        page = analyst.submit(analyst.await_page(page.path), "/accept")
    dataset = load_dataset(site.workspace, load_settings(site.workspace))
    assert page.path == "/data"
    assert {"payment_components", "events", "log_payments"} <= set(dataset.tables)


@pytest.mark.parametrize(
    ("file", "name", "series"),
    [
        ("bi-inflation.xlsx", "bi-inflation.xlsx", "inflation"),
        ("bi-money-supply.xls", "bi-money-supply.xls", "m2"),
        ("investing-index.csv", "IHSG.csv", "market_index"),
    ],
)
def test_a_publishers_file_needs_no_correction_of_the_guess(empty, shared, file, name, series):
    analyst = empty.visitor("analyst")
    page = upload_file(analyst, shared / "data" / "as-found" / file, name)
    assert "toml" not in page.text
    analyst.submit(page, "/accept")
    assert list(table(empty, "macro")) == ["date", series]


@pytest.mark.parametrize("text", ["foo,bar\n1,2\n", "foo,bar\n", LOG_HEADER])
def test_a_log_without_payments_is_refused(site, text):
    page = upload(site.visitor("analyst"), "transactions.csv", text)
    assert "cannot be accepted" in page.text and "/accept" not in page.html
    assert "payment_index.log" not in page.text and "state/uploads" not in page.text


@pytest.mark.parametrize(
    ("name", "text"), [("transactions.csv", payments(2)), ("system.csv", "date,loans\n2024-06,1\n")]
)
def test_a_future_date_is_refused(site, name, text):
    page = upload(site.visitor("analyst"), name, text.replace("2024", NEXT_YEAR))
    assert "in the future" in page.text and "/accept" not in page.html


def test_a_damaged_file_says_so_whatever_its_name(site):
    assert "The file is damaged" in upload(site.visitor("analyst"), "x.xlsx", "PK\x03\x04x").text


def test_a_log_that_replaces_a_day_says_so_and_can_be_withdrawn(site):
    (site.workspace.data / "transactions.csv").write_text(payments(40))
    analyst = site.visitor("analyst")
    page = upload(analyst, "transactions fix.csv", payments(5))
    assert "27 June 2024 would have 5 payments, in place of 40" in page.text
    assert "state/uploads" not in page.text
    analyst.submit(page, "/accept")
    assert table(site, "log_payments")["payments"].tolist() == [5]
    page = analyst.await_page("/data/accepted/1")
    assert "would have 40 payments, in place of 5" in page.text
    analyst.submit(page, "/withdraw", reason="Only a part of the day")
    assert table(site, "log_payments")["payments"].tolist() == [40]


def test_withdrawing_restores_the_data_and_deletes_nothing(site):
    analyst = site.visitor("analyst")
    analyst.submit(upload(analyst), "/accept")
    analyst.submit(analyst.open(REVIEW), "/regenerate", reason="Corrected")
    site.work()
    files, page = data_files(site), analyst.await_page("/data/accepted/1")
    assert "would go 3 Values that would change back 3" in page.text
    assert "liquidity 0.7 0.2" in page.text
    assert analyst.submit(page, "/withdraw", reason=" ").status == 422
    analyst.submit(page, "/withdraw", reason="Wrong month")
    assert table(site, "payment_components")["liquidity"].iloc[-1] == NORMAL
    assert [(a.who, a.why) for a in logged(site, "withdrew")] == [("analyst", "Wrong month")]
    assert data_files(site) == files
    kept = f"{R1[:-1]}2/inputs/data/uploads/000001/payment_components.csv"
    with analyst.client.get(kept) as response:
        assert response.text == CORRECTION
    assert 'name="anyway"' in site.visitor("approver").open(REVIEW).html


def test_a_withdrawn_files_mapping_is_not_used_again(site):
    analyst = site.visitor("analyst")
    teach_rate(analyst)
    page = analyst.await_page("/data/accepted/1")
    assert "Nothing would be left in macro" in page.text
    analyst.submit(page, "/withdraw", reason="Not the policy rate")
    assert "/accept" not in upload(analyst, "unduh-2024-07.csv", RATE).html


def test_the_service_does_not_forget_choices_whose_file_has_gone(site):
    teach_rate(site.visitor("analyst"))
    sources = site.service.settings.sources
    site.workspace.choices_file.unlink()
    assert sources and site.service.settings.sources == sources


def test_each_tables_last_date_is_its_own(empty):
    (empty.workspace.data / "macro.csv").write_text("date,m2\n2014-01,1\n2025-01,2\n")
    (empty.workspace.data / "system.csv").write_text("date,loans\n2014-01,1\n2014-02,1\n")
    text = empty.visitor("viewer").await_page("/data").text
    assert "31 Jan 2014 31 Jan 2025 2" in text and "31 Jan 2014 28 Feb 2014 2" in text


def test_an_empty_workspace_is_set_up_and_makes_its_first_edition(empty):
    approver = empty.visitor("approver")
    page = approver.await_page("/data")
    assert "/data/blank/system.csv" in page.links() and 'action="/run"' not in page.html
    assert approver.client.get("/data/blank/system.csv").text.startswith("date,cash,")
    assert approver.submit(page, "/house", unit="dozen").status == 422
    house = {"institution": "Bank <Uji>", "currency": "Rp", "unit": "billion", "languages": "id"}
    assert "Bank <Uji>" in approver.submit(page, "/house", **house).text
    approver.submit(upload(approver, "1.csv"), "/accept")
    approver.submit(approver.await_page("/data"), "/run")
    empty.work()
    manifest = find_edition(empty.context.ledger, "2024-07").files.manifest()
    settings = load_snapshot(Store(empty.workspace), manifest.snapshot).settings
    assert (settings.report.institution, settings.data.unit) == ("Bank <Uji>", "billion")
    assert manifest.copies == [["full", "id"]] and len(logged(empty, "set up")) == 1
    assert not empty.workspace.settings_file.exists()


def test_what_the_settings_file_states_is_not_changed_in_the_browser(site):
    approver = site.visitor("approver")
    approver.submit(approver.await_page("/data"), "/house", institution="Ours", currency="Rp")
    site.configure(data={"currency": "ZAR"})
    approver = site.visitor("approver")
    assert approver.submit(approver.await_page("/data"), "/house", currency="Rp").status == 422
    settings = load_settings(site.workspace)
    assert (settings.report.institution, settings.data.currency) == ("Ours", "ZAR")


@pytest.mark.parametrize("newer", ["Newer words", ""])
def test_a_stale_tab_shows_both_texts_and_overwrites_nothing(site, newer):
    analyst = site.visitor("analyst")
    tab = analyst.submit(analyst.open(REVIEW), "/comment", section="summary", text="First")
    address, fields = next(form for form in tab.forms if "version" in form[1])
    review.set_comment(site.context, PERIOD, "summary", newer)
    answer = analyst.client.post(address, data=fields | {"text": "Mine"})
    assert answer.status_code == 422 and ">Mine</textarea>" in answer.text and newer in answer.text
    assert [c.text for c in review.comments(site.context, PERIOD)] == [newer] * bool(newer)
    address, fields = next(form for form in analyst.open(REVIEW).forms if form[0] == address)
    analyst.client.post(address, data={"section": "summary"} | fields | {"text": "Mine"})
    assert [c.text for c in review.comments(site.context, PERIOD)] == ["Mine"]


def test_approving_a_revision_made_before_an_upload_needs_a_tick(site):
    analyst, approver = site.visitor("analyst"), site.visitor("approver")
    read = approver.open(REVIEW)
    analyst.submit(upload(analyst), "/accept")
    asked = approver.submit(read, "/approve")
    assert asked.status == 422 and 'name="anyway"' in asked.html
    analyst.submit(analyst.open(REVIEW), "/regenerate", reason="Corrected")
    site.work()
    assert approver.submit(approver.open(REVIEW), "/approve").status == 200


def test_an_approver_resumes_sending_after_a_restore(site):
    hold_sending(site.context.ledger, site.context.actor, "")
    approver = site.visitor("approver")
    page = approver.open(REVIEW)
    assert approver.submit(page, "/resume", sent="June", reason="Asked").status == 422
    assert held_since(site.context.ledger)
    approver.submit(page, "/resume", sent="2024-06/r1", reason="Asked the board")
    assert not held_since(site.context.ledger)
    assert find_edition(site.context.ledger, PERIOD).state == "sent"


def test_a_database_is_fetched_on_request_and_a_failure_shows(site, tmp_path, monkeypatch):
    db = sqlite3.connect(tmp_path / "returns.db")
    db.executescript("CREATE TABLE t AS SELECT '2024-06' AS date, 5 AS m2")
    db.close()
    monkeypatch.setenv("RETURNS_URL", f"sqlite:///{tmp_path / 'returns.db'}")
    entry = {"url_env": "RETURNS_URL", "table": "macro", "query": "SELECT * FROM t"}
    site.configure(databases=[entry, entry | {"table": "system", "query": "SELECT * FROM gone"}])
    analyst = site.visitor("analyst")
    job = analyst.submit(analyst.await_page("/data"), "/fetch")
    site.work()
    text = analyst.await_page(job.path).text
    assert "macro new figures" in text and "system failed" in text and "Rows: 1." in text
    assert table(site, "macro")["m2"].tolist() == [5]


@pytest.mark.parametrize("code", ["en", "id"])
def test_no_advice_in_the_browser_names_a_command_or_the_settings_file(site, code):
    elsewhere = re.compile(r"`reporter |\. [A-Z].*(reporter\.toml|payment_index\.log)")
    with site.app.test_request_context():
        g.language = Language(code)
        texts = [g.language.gettext(text) for text in catalogue("id")]
        advice = [text for text in texts if elsewhere.search(text)]
        assert len(advice) > 20
        assert [text for text in map(for_browser, advice) if elsewhere.search(text)] == []
