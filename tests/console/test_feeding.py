"""Teaching the console a file, withdrawing one, and starting from nothing."""

import io
import json

import pytest

from reporter.archive.editions import find_edition
from reporter.archive.snapshot import load_snapshot
from reporter.archive.store import Store
from reporter.console import reading
from reporter.errors import FailedError, RefusedError
from reporter.intake.load import load_dataset
from reporter.service.checking import check_workspace
from reporter.settings import load_settings
from tests.console.conftest import plain_documents
from tests.console.test_files import CORRECTION, data_files, upload
from tests.console.visiting import PERIOD
from tests.intake.forms import write

REVIEW = f"/review/{PERIOD}"
RATE = "Tanggal;Angka;Catatan\n31/05/2024;6,25;1\n30/06/2024;6,5;2\n"
AS_RATE = {"table": "macro", "column:Angka": "policy_rate"}
LOG_HEADER = "submitted,settled,sender,receiver,amount,kind\n"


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


def test_a_mapping_serves_next_months_file_that_is_put_in_the_folder(site):
    teach_rate(site.visitor("analyst"))
    (site.workspace.data / "unduh-2024-08.csv").write_text("Tanggal;Angka\n31/08/2024;7\n")
    assert table(site, "macro")["policy_rate"].tolist() == [6.25, 6.5, 7]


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


def test_a_damaged_file_says_so_whatever_its_name(site):
    assert "The file is damaged" in upload(site.visitor("analyst"), "x.xlsx", "PK\x03\x04x").text


def test_a_withdrawn_files_mapping_is_not_used_again(site):
    analyst = site.visitor("analyst")
    teach_rate(analyst)
    page = analyst.await_page("/data/accepted/1")
    assert "Nothing would be left in “Macro and market series”" in page.text
    analyst.submit(page, "/withdraw", reason="Not the policy rate")
    assert "No model knows" in upload(analyst, "unduh-2024-07.csv", RATE).text


def test_the_service_does_not_forget_choices_whose_file_has_gone(site):
    teach_rate(site.visitor("analyst"))
    sources = site.service.settings.sources
    site.workspace.choices_file.unlink()
    assert sources and site.service.settings.sources == sources


def test_what_an_approver_sets_up_is_checked_and_reaches_the_first_edition(empty, monkeypatch):
    plain_documents(monkeypatch)
    empty.workspace.settings_file.unlink()
    empty.restart()
    approver = empty.visitor("approver")
    page = approver.await_page("/data")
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


def test_a_page_that_was_opened_before_an_upload_cannot_approve_without_the_tick(site):
    analyst, approver = site.visitor("analyst"), site.visitor("approver")
    read = approver.open(REVIEW)
    analyst.submit(upload(analyst), "/accept")
    asked = approver.submit(read, "/approve")
    assert asked.status == 422 and 'name="anyway"' in asked.html


# The largest, the supervisor's workbook, takes seconds to open; tests/intake reads it.
@pytest.mark.parametrize(
    ("file", "series"),
    [
        ("bi-policy-rate.csv", "Policy rate 55"),
        ("investing-index.csv", "Share index 988"),
        ("yfinance-index.csv", "Share index 1,694"),
        ("investing-monthly.csv", "Share price 24 Bank x"),
        ("fed-h8.csv", "Deposits 20"),
        ("fred-ted-spread.csv", "No model knows"),
        ("bps-inflation.csv", "No model knows"),
    ],
)
def test_a_publishers_file_under_a_name_that_says_nothing_gets_a_guess(site, shared, file, series):
    page = upload_file(site.visitor("analyst"), shared / "data" / "as-found" / file, "x.csv")
    assert series in page.text and "/accept" in page.html


def test_series_in_rows_can_still_be_chosen_once_one_has_been(site):
    analyst, text = site.visitor("analyst"), "Item,2024-05,2024-06\nAlpha,1,2\nBeta,3,4\n"
    page = choose(analyst, upload(analyst, "x.csv", text), table="macro", **{"column:Alpha": "m2"})
    assert 'name="column:Beta"' in page.html


def test_a_failure_to_read_stands_so_that_a_waiting_page_shows_it(site, monkeypatch):
    attempts = []

    def failing(*given, stop):
        attempts.append(given)
        raise FailedError("Stopped at the time limit.")

    monkeypatch.setattr(reading, "run_limited", failing)
    viewer = site.visitor("viewer")
    assert "time limit" in viewer.await_page("/data").text
    assert "time limit" in viewer.open("/data").text and len(attempts) == 1
