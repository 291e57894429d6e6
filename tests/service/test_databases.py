import json
import signal
import sqlite3
from contextlib import closing
from typing import get_args

import pytest

from reporter.errors import RefusedError
from reporter.intake import database
from reporter.intake.files import InputFile
from reporter.service import daemon, fetching, making
from reporter.service.calendar import months_between
from reporter.service.status import status
from reporter.settings import parse_settings
from reporter.settings.intake import TableName
from tests.service.postgres import PASSWORD, cluster, postgres
from tests.service.rig import GUARDED, OPERATOR, SEVERE, finished, kill, wait_for

__all__ = ["cluster", "postgres"]

QUERY = "select date, x as liquidity, x as interbank, x as interconnectedness from figures"
FILE = "data/payment_components-database.csv"
# Figures that repeat would be set aside.
VALUES = [round(GUARDED + n * 0.003, 3) for n in range(18)]
ROWS = ", ".join(map(str, zip(months_between("2023-01", "2024-06"), VALUES, strict=True)))
FIGURES = f"create table figures (date text, x numeric); insert into figures values {ROWS}"


def use(rig, *queries, table="payment_components", **more):
    (rig.workspace.data / "payment_components.csv").unlink(missing_ok=True)
    entries = [{"url_env": "RETURNS_URL", "table": table, "query": q, **more} for q in queries]
    rig.configure(databases=entries)


def fetch(rig):
    return fetching.fetch_all(rig.context())


def stored(rig):
    return (rig.workspace.root / FILE).read_bytes()


@pytest.fixture
def sqlite(rig, monkeypatch):
    def execute(script):
        with closing(sqlite3.connect(rig.workspace.root / "returns #1.db")) as db:
            db.executescript(script)

    monkeypatch.setenv("RETURNS_URL", "sqlite:///returns #1.db")
    execute(FIGURES)
    use(rig, QUERY)
    return execute


def test_an_edition_from_postgresql_reproduces_after_the_server_has_stopped(rig, postgres):
    postgres.execute(FIGURES)
    use(rig, f"-- 100% of :all\n{QUERY} where date like '20%';")
    rig.configure(delivery={"operators": [OPERATOR]})
    done = rig.command("tick", "--now", "2024-07-10T07:00", "--json", plain=False)
    assert [event["action"] for event in json.loads(done.stdout)] == ["fetched", "made"], done
    assert [edition.level for edition in status(rig.context()).editions] == ["guarded"]
    postgres.stop()
    assert rig.tick() == [("", "not fetched")]
    assert "could not be fetched" in rig.mailbox.to(OPERATOR)[-1].text
    (rig.workspace.root / FILE).unlink()
    done = rig.command("reproduce", "2024-06", plain=False)
    assert done.returncode == 0, done.stdout + done.stderr
    files = [path for path in rig.workspace.root.rglob("*") if path.is_file()]
    assert not [path for path in files if b"w0rd" in path.read_bytes()]


def test_codes_dates_and_decimals_arrive_exactly(rig, postgres):
    rig.configure(schedule={"timezone": "Asia/Jakarta"})
    query = """select timestamptz '2024-06-30 00:00+07' as date, bank::char(5),
        loans::numeric(20, 3), deposits::float8, equity::numeric from (values
        ('008', 1.250, 950, 123456789012.345678), ('NA', 12.345, 1.125, null),
        ('1E5', 950, 1e20, 0.00001)) as t (bank, loans, deposits, equity)"""
    use(rig, query, table="balance_sheets")
    assert fetch(rig)[0].rows == 3
    assert "123456789012.345678" in (rig.workspace.root / fetch(rig)[0].file).read_text()
    dataset = making.read_data(rig.context())
    table = dataset.table("balance_sheets").set_index("bank")
    assert set(table["date"].astype(str)) == {"2024-06-30"}
    assert table["loans"].to_dict() == {"008": 1.25, "NA": 12.345, "1E5": 950}
    assert table["deposits"].to_dict() == {"008": 950, "NA": 1.125, "1E5": 1e20}
    assert table["equity"].dropna().to_dict() == {"008": 123456789012.345678, "1E5": 0.00001}
    assert not [fault for fault in dataset.faults if fault.kind == "number"]


@pytest.mark.parametrize(
    ("query", "cause"),
    [
        ("delete from figures returning *", "must start with SELECT"),
        ("with gone as (delete from figures returning *) select * from gone", "data-modifying"),
        ("select 1; commit; delete from figures; commit", "multiple commands"),
        ("select nextval('counter')", "read-only"),
    ],
)
def test_a_query_cannot_write_to_postgresql(rig, postgres, query, cause):
    postgres.execute(f"{FIGURES}; create sequence counter")
    use(rig, query)
    assert cause in fetch(rig)[0].detail
    assert postgres.execute("select count(*), nextval('counter') from figures") == [(18, 1)]


def test_a_connection_that_is_lost_after_many_rows_replaces_nothing(rig, postgres):
    rows = "select n as date, {} as liquidity from generate_series(1, 30000) as n"
    use(rig, rows.format(1))
    fetch(rig)
    before = stored(rig)
    use(rig, rows.format("case when n = 25000 then pg_terminate_backend(pg_backend_pid()) end"))
    assert (fetch(rig)[0].outcome, stored(rig), len(rig.alerts())) == ("failed", before, 1)


def test_a_query_that_hangs_is_given_up(rig, postgres):
    use(rig, "select pg_sleep(600)", timeout_seconds=0.2)
    assert "had not finished after 0.2 seconds" in fetch(rig)[0].detail


@pytest.mark.parametrize("killed", [True, False])
def test_a_fetch_that_is_cut_short_is_shown_as_failed(rig, postgres, killed):
    use(rig, "select pg_sleep(600)")
    process = rig.start("fetch", plain=False)
    wait_for(lambda: (rig.workspace.state / "fetched.csv").exists())
    assert status(rig.context()).fetches[0].outcome == "running"
    if killed:
        kill(process)
    else:
        process.send_signal(signal.SIGINT)
        assert finished(process).returncode != 0
        assert len(rig.alerts()) == 1
    (last,) = status(rig.context()).fetches
    assert (last.outcome, last.detail) == ("failed", fetching.INTERRUPTED)
    assert not list(rig.workspace.data.iterdir())


def test_a_refused_or_misspelt_password_is_never_repeated(rig, postgres, monkeypatch, caplog):
    use(rig, QUERY)
    bare = postgres.url.replace("p%40ss%2F", "p@ss/")
    for url, cause in [
        (postgres.url.replace("Zq7", "Zq8"), "authentication failed"),
        (bare, "write @ as %40"),
        (bare.replace("@ss/", "@ss:"), "write @ as %40"),
        (PASSWORD, "does not hold a SQLAlchemy URL"),
        ("", "is not set"),
    ]:
        monkeypatch.setenv("RETURNS_URL", url)
        assert cause in fetch(rig)[0].detail
    assert b"w0rd" not in rig.context().ledger.path.read_bytes() + caplog.text.encode()


@pytest.mark.parametrize(
    "url",
    [
        "postgresql://unit:w0rd%2F1@127.0.0.1/db",
        "postgresql://unit@127.0.0.1/db?password=w0rd%2F1",
        "mssql+pyodbc:///?odbc_connect=UID%3Dunit%3BPWD%3D%7Bw0rd%2F1%7D",
    ],
)
def test_a_driver_that_quotes_the_password_is_censored(rig, monkeypatch, url):
    def careless(*arguments, **options):
        raise RuntimeError(f"No login with w0rd/1 at {url}")

    monkeypatch.setattr(database, "create_engine", careless)
    monkeypatch.setenv("RETURNS_URL", url)
    use(rig, QUERY)
    assert fetch(rig)[0].detail == "The query failed: No login with *** at ***"


def test_a_url_in_the_settings_is_refused_without_being_repeated():
    entry = '[[databases]]\ntable = "macro"\nquery = "select 1"\nurl_env = "x://u:w0rd@h"'
    with pytest.raises(RefusedError, match="not the URL") as refusal:
        parse_settings(entry)
    assert "w0rd" not in str(refusal.value)


def test_only_changed_figures_make_a_new_revision(rig, sqlite):
    rig.tick()
    written = (rig.workspace.root / FILE).stat().st_mtime_ns
    assert rig.tick() == []
    assert (rig.workspace.root / FILE).stat().st_mtime_ns == written
    use(rig, f"{QUERY} order by date desc")
    assert rig.tick() == [("", "fetched")]
    assert not making.run(rig.context()).new
    sqlite(f"update figures set x = {SEVERE} where date = '2024-06'")
    assert rig.tick(dry_run=True) == []
    assert rig.tick() == [("", "fetched"), ("2024-06", "revised")]


@pytest.mark.parametrize(
    ("query", "cause"),
    [
        (f"{QUERY} where x > 9", "no rows"),
        ("select max(date) as date, sum(x) from figures where x > 9", "no rows"),
        ("select nullif(date, '2023-02') as date, x from figures", "Row 2 of the result has no"),
        ("select date, x'00' from figures", "binary"),
        ("select * from absent", "no such table"),
        ("with t as (select 1) delete from figures returning *", "readonly"),
    ],
)
def test_a_bad_result_replaces_nothing_and_alerts_until_a_good_one(rig, sqlite, query, cause):
    (first,), before = fetch(rig), stored(rig)
    use(rig, query)
    (failed,) = fetching.fetch_all(rig.context(now="2024-07-11"))
    assert cause in failed.detail
    assert (failed.succeeded_at, stored(rig), len(rig.alerts())) == (first.at, before, 1)
    assert status(rig.context()).fetches == [failed]
    use(rig, QUERY)
    assert (fetch(rig)[0].outcome, rig.alerts()) == ("unchanged", [])


def test_a_missing_sqlite_file_is_not_created(rig, sqlite, monkeypatch):
    monkeypatch.setenv("RETURNS_URL", "sqlite:///absent.db")
    done = rig.command("fetch", "--json", plain=False)
    assert (done.returncode, json.loads(done.stdout)[0]["outcome"]) == (1, "failed")
    assert not (rig.workspace.root / "absent.db").exists()
    assert "unable to open" in " ".join(rig.command("status", plain=False).stdout.split())


def test_an_entry_that_is_removed_leaves_no_old_figures_or_alert(rig, sqlite):
    use(rig, QUERY, QUERY.replace("x as liq", "0.9 as liq"), "select absent")
    assert [f.outcome for f in fetch(rig)] == ["changed", "changed", "failed"]
    assert set(making.read_data(rig.context()).table("payment_components")["liquidity"]) == {0.9}
    use(rig, QUERY)
    fetch(rig)
    assert set(making.read_data(rig.context()).table("payment_components")["liquidity"]) == {
        *VALUES
    }
    assert rig.alerts() == []


@pytest.mark.parametrize("table", get_args(TableName))
def test_a_stored_result_is_named_for_its_table(tmp_path, table):
    for number in (1, 2):
        file = InputFile(tmp_path, fetching._file(table, number).removeprefix("data/"))
        assert (file.table, file.period(())) == (table, "")


def test_the_service_fetches_at_intervals_and_when_a_month_falls_due(rig, monkeypatch):
    fetched, clock = [], {"seconds": 0, "now": "2024-07-10T06:00"}
    service = daemon.Service(rig.workspace)
    monkeypatch.setattr(daemon.time, "monotonic", lambda: clock["seconds"])
    monkeypatch.setattr(service, "context", lambda who: rig.context(now=clock["now"]))
    monkeypatch.setattr(daemon, "run_limited", lambda *given, stop: fetched.append(given[3]) or [])
    for minute, time in [(0, "06:40"), (2, "06:42"), (16, "06:56"), (20, "07:00"), (22, "07:02")]:
        clock.update(seconds=minute * 60, now=f"2024-07-10T{time}")
        service._pass_if_due()
    assert fetched == [True, False, True, True, False]
