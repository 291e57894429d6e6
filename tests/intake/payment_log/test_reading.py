import gzip
import os
import time

import duckdb
import pytest

from reporter.intake.payment_log.engine import engine, literal

HEAD = "submitted,settled,sender,receiver,amount,kind\n"
GOOD = "2024-06-03 09:00:00,2024-06-03 09:05:00,008,NA,1234.5,interbank\n"
OTHER_MONTH = GOOD.replace("-06-", "-07-")


def parquet(workspace, select):
    duckdb.sql(f"COPY (SELECT {select}) TO {literal(workspace.data / 'log.parquet')}")
    return {"log.parquet": None}


def assert_is_the_good_payment(result, banks=("008", "NA")):
    assert result.faults == ()
    [day] = result.tables["log_payments"].to_dict("records")
    assert str(day["date"].date()) == "2024-06-03"
    assert day["outgoing"] == day["early_outgoing"] == day["queue"] == 1234.5
    [link] = result.tables["log_links"].itertuples()
    assert (link.lender_bank, link.borrower_bank) == banks


@pytest.mark.parametrize(
    ("name", "content", "rules"),
    [
        ("log[1].csv", HEAD + GOOD, {}),
        ("log.csv", (HEAD + GOOD).replace("\n", "\r\n").encode("utf-8-sig"), {}),
        ("log.txt", (HEAD + GOOD).replace(",", "\t").encode("utf-16"), {}),
        ("log.csv.gz", gzip.compress((HEAD + GOOD).encode()), {}),
        ("log.csv", HEAD.upper().replace(",", " | ") + GOOD.replace(",", " | "), {}),
        ("log.csv", HEAD + "\n" + GOOD + ",,,,,\n", {}),
        ("log.csv", "sep=,\nRTGS; June\n\n" + HEAD + GOOD, {}),
        ("log.csv", HEAD + "  \n" + GOOD, {}),
        ("log.csv", (HEAD + GOOD.replace("\n", "\r\n") + ",,,,,\n").encode(), {}),
        ("log.csv", 'x,"a ""b",' + HEAD + '1,"two\nlines",' + GOOD, {}),
        (
            "log.csv",
            "Masuk;Selesai;sender;receiver;Nilai;kind\n"
            "03/06/2024 09.00;03/06/2024 09.05;008;NA;1.234,5;interbank\n",
            {
                "columns": {"submitted": "Masuk", "settled": "selesai", "amount": "Nilai"},
                "time_format": "%d/%m/%Y %H.%M",
                "decimal_comma": True,
            },
        ),
        (
            "log.csv",
            HEAD + "2024-06-02T23:00:00Z,2024-06-03 09:05:00+07:00,008,NA,1234.5,interbank\n",
            {"timezone": "Asia/Jakarta"},
        ),
    ],
    ids=[
        "brackets",
        "bom",
        "utf16",
        "gzip",
        "padded",
        "blank",
        "titles",
        "spaces",
        "line ends",
        "extra",
        "local",
        "offsets",
    ],
)
def test_a_log_reads_the_same_in_each_form(reduce, workspace, name, content, rules):
    (workspace.data / "log1.csv").write_text(HEAD + OTHER_MONTH)
    assert_is_the_good_payment(reduce({name: content}, **rules))


@pytest.mark.parametrize(
    ("time", "code", "amount"),
    [
        ("TIMESTAMP", "INTEGER", "DECIMAL(18, 2)"),
        ("VARCHAR", "DOUBLE", "VARCHAR"),
        ("TIMESTAMP_NS", "VARCHAR", "FLOAT"),
    ],
)
def test_parquet_is_read_whatever_its_types(reduce, workspace, time, code, amount):
    files = parquet(
        workspace,
        f"""'2024-06-03 09:00'::{time} AS submitted, '2024-06-03 09:05'::{time} AS settled,
        8::{code} AS sender, 14::{code} AS receiver, 1234.5::{amount} AS amount,
        'interbank' AS kind""",
    )
    assert_is_the_good_payment(reduce(files), ("8", "14"))


def test_zoned_parquet_times_need_the_systems_zone(reduce, workspace):
    files = parquet(
        workspace,
        """TIMESTAMPTZ '2024-06-02 23:00:00Z' AS submitted, '008' AS sender, 'NA' AS receiver,
        TIMESTAMPTZ '2024-06-03 02:05:00Z' AS settled, 1234.5 AS amount, 'interbank' AS kind""",
    )
    assert "row 1: submitted is" in str(reduce(files).faults[0])
    assert_is_the_good_payment(reduce(files, timezone="Asia/Jakarta"))


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("1234.5", "12x", 'amount is "12x", which is not a number'),
        ("1234.5", '"1,234"', "not a number"),
        ("1234.5", "nan", "not a number"),
        ("1234.5", "inf", "too large"),
        ("1234.5", "-5", "negative"),
        ("1234.5", "", "amount is blank"),
        ("008", " ", "sender is blank"),
        ("2024-06-03 09:00:00", "", "submitted is blank"),
        ("2024-06-03 09:00:00", "03/06/24 09:00:00", "not a time"),
        ("2024-06-03 09:05:00", "2024-06-31 09:05:00", 'settled is "2024-06-31 09:05:00"'),
        ("2024-06-03 09:05:00", "infinity", "not a time"),
        ("09:05:00", "09:05:00+07", "Set timezone"),
        ("09:05:00", "08:59:59", "before the payment was submitted"),
        (",interbank", "", "6 cells"),
        (",interbank", ",interbank,more", "6 cells"),
        ("NA", "N\udce9", "not UTF-8"),
    ],
)
def test_a_bad_row_is_refused_with_its_file_line_and_cause(reduce, old, new, cause):
    text = HEAD + GOOD + "\n" + GOOD.replace(old, new) + GOOD
    result = reduce({"bad.csv": text.encode(errors="surrogateescape"), "b.csv": HEAD + OTHER_MONTH})
    [fault] = result.faults
    assert str(fault).startswith("data/bad.csv, line 4: ")
    assert cause in str(fault)
    assert result.unreadable() == {"transactions"}
    assert result.tables["log_payments"]["date"].dt.month.tolist() == [7]


def test_a_decimal_point_is_not_taken_for_thousands(reduce):
    assert "not a number" in str(reduce({"log.csv": HEAD + GOOD}, decimal_comma=True).faults[0])


def test_faulty_lines_are_counted_and_spare_earlier_editions(reduce):
    bad = OTHER_MONTH.replace("1234.5", "?")
    result = reduce({"june.csv": HEAD + GOOD, "july.csv": HEAD + OTHER_MONTH + bad * 3})
    assert "line 3, the first of 3 faulty lines" in str(result.faults[0])
    assert not result.until("2024-06").unreadable()
    assert result.until("2024-07").unreadable()


@pytest.mark.parametrize(
    ("name", "content", "cause"),
    [
        ("log.csv", "", "no column sender, receiver, amount, settled"),
        ("log.csv", HEAD.replace("amount", "nilai") + GOOD, "no column amount"),
        ("log.csv", HEAD.replace("kind", "Amount") + GOOD, 'Two columns are headed "amount"'),
        ("log.csv", HEAD + GOOD.replace("NA", '"NA'), "quotation mark"),
        ("log.xlsx", b"PK\x03\x04", "Save it as CSV or Parquet"),
        ("log.parquet", b"PAR1 cut short", "could not be read"),
        ("log.csv.gz", b"plain", "could not be read"),
        ("absent.csv", None, "could not be read"),
    ],
)
def test_a_file_that_is_no_log_is_a_fault_and_not_a_crash(reduce, name, content, cause):
    [fault] = reduce({name: content}).faults
    assert (fault.severity, fault.file) == ("error", f"data/{name}")
    assert cause in str(fault)


def test_headings_alone_are_a_warning(reduce):
    result = reduce({"log.csv": HEAD})
    assert (result.tables, [fault.severity for fault in result.faults]) == ({}, ["warning"])


def test_a_cache_that_cannot_be_written_is_a_fault(reduce, workspace):
    workspace.state.write_text("in the way")
    assert reduce({"log.csv": HEAD + GOOD}).unreadable() == {"transactions"}


def test_only_a_new_file_and_its_month_are_worked_on(reduce):
    reduce({"june.csv": HEAD + GOOD})
    reduce({"june.csv": None, "july.csv": HEAD + OTHER_MONTH})
    assert reduce.steps == ["Reading july.csv", "Adding up the payments of 2024-07"]
    reduce({"june.csv": None, "july.csv": None, "more.csv": HEAD + GOOD.replace("008", "9")})
    assert reduce.steps == ["Reading more.csv", "Adding up the payments of 2024-06"]


@pytest.mark.parametrize("amount", ["1234.5", "bad"])
def test_an_unchanged_file_is_not_even_opened(reduce, monkeypatch, amount):
    first = reduce({"log.csv": HEAD + GOOD.replace("1234.5", amount)})
    monkeypatch.setattr("hashlib.file_digest", None)
    again = reduce({"log.csv": None})
    assert reduce.steps == []
    assert (again.faults, again.files) == (first.faults, first.files)


def test_a_replacement_of_the_same_size_and_date_is_noticed(reduce, workspace):
    reduce({"log.csv": HEAD + GOOD})
    path = workspace.data / "log.csv"
    before = path.stat()
    path.write_text(HEAD + GOOD.replace("1234.5", "9234.5"), newline="")
    os.utime(path, ns=(before.st_atime_ns, before.st_mtime_ns))
    assert reduce({"log.csv": None}).tables["log_payments"]["outgoing"][0] == 9234.5


@pytest.mark.parametrize("pattern", ["*.json", "*.parquet"])
def test_a_damaged_cache_is_rebuilt(reduce, workspace, pattern):
    reduce({"log.csv": HEAD + GOOD})
    for file in workspace.cache.rglob(pattern):
        file.write_bytes(file.read_bytes()[:20])
    assert_is_the_good_payment(reduce({"log.csv": None}))


def test_the_copy_of_a_withdrawn_file_goes_after_a_week(reduce, workspace):
    reduce({"june.csv": HEAD + GOOD, "july.csv": HEAD + OTHER_MONTH})
    reduce({"june.csv": None})
    assert len(list(workspace.cache.rglob("*.parquet"))) == 2
    for file in workspace.cache.rglob("*.*"):
        os.utime(file, (time.time() - 8 * 86_400,) * 2)
    reduce({"june.csv": None})
    assert reduce.steps == []
    assert len(list(workspace.cache.rglob("*.parquet"))) == 1


def test_the_engine_never_fetches_an_extension(tmp_path):
    with engine(tmp_path, "") as connection:
        for name in ("autoinstall_known_extensions", "autoload_known_extensions"):
            assert connection.execute("SELECT current_setting(?)", [name]).fetchone() == (False,)
