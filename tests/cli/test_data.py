import json

import pytest
from typer.testing import CliRunner

from reporter.cli import app
from reporter.errors import RefusedError
from tests.intake.forms import write

MONTHS = [f"{year}-{month:02}" for year in (2022, 2023) for month in range(1, 13)]
COMPONENTS = "date,liquidity,interbank,interconnectedness\n" + "".join(
    f"{month},0.{10 + n},0.2,0.3\n" for n, month in enumerate(MONTHS)
)


def reporter(*words):
    return CliRunner().invoke(app, [str(word) for word in words])


def test_read_needs_no_workspace_and_prints_only_the_table_to_standard_output(tmp_path):
    path = write(tmp_path / "x.csv", "Periode;Bank;Kredit\nJuni 2024;008;-1.234,5\nTotal;;1")
    result = reporter("read", path)
    assert result.stdout == "date,bank,series,value\n2024-06,008,loans,-1234.5\n"
    assert "totals were left out" in result.stderr


def test_read_prints_no_cell_that_a_spreadsheet_would_run(tmp_path):
    path = write(tmp_path / "banks.csv", "bank,name\nA,=1+1 <b>x</b>")
    assert reporter("read", path).stdout.splitlines()[1] == ",A,name,'=1+1 <b>x</b>"


def test_read_refuses_with_a_draft_and_then_follows_the_files_own_workspace(tmp_path):
    path = write(tmp_path / "data" / "system.csv", "date;loans\n2024-06;1.234")
    error = reporter("read", path).exception
    assert isinstance(error, RefusedError)
    assert "line 2, column 2" in str(error)
    draft = str(error)[str(error).index("[[sources]]") :]
    write(tmp_path / "config" / "reporter.toml", draft.replace("\n# ", "\n"))
    assert json.loads(reporter("read", path, "--json").stdout)["rows"][0]["value"] == "1234"


def test_read_can_be_told_the_table(tmp_path):
    path = write(tmp_path / "x.csv", "date,A,B\n2024-06-03,1,2")
    assert "2024-06-03,B,price,2" in reporter("read", path, "--table", "prices").stdout


@pytest.fixture
def workspace(tmp_path):
    write(tmp_path / "data" / "payment_components.csv", COMPONENTS)
    return tmp_path


def test_check_says_what_can_run_and_what_the_rest_need(workspace):
    result = reporter("check", "--workspace", workspace, "--json")
    report = json.loads(result.stdout)
    states = {model["model"]: model["state"] for model in report["models"]}
    assert (result.exit_code, report["period"], report["faults"]) == (0, "2023-12", [])
    assert states.pop("payment_index") == "ready"
    assert set(states.values()) == {"needs input"}
    assert [(row["table"], row["last"], row["rows"]) for row in report["tables"]] == [
        ("payment_components", "2023-12-31", 24)
    ]


def test_check_lists_all_faults_worst_first_and_refuses_for_an_unread_file(workspace):
    write(workspace / "data" / "system.csv", "date,deposits\n2023-11,100\n2023-12,50")
    write(workspace / "data" / "macro.csv", "date,m2\n2099-12,1")
    write(workspace / "data" / "prices" / "A.csv", "date;price\n01/02/2023;1")
    write(workspace / "config" / "reporter.toml", '[[sources]]\nfile = "mistyped.csv"')
    result = reporter("check", "--workspace", workspace)
    assert isinstance(result.exception, RefusedError)
    said = [
        "error: data/prices/A.csv",
        "in the future",
        "fell by 50",
        "matches no file",
        "# date_order",
    ]
    places = [result.stdout.index(words) for words in said]
    assert places == sorted(places)
    assert "A file of prices could not be read" in result.stdout


def test_check_of_an_empty_workspace_says_what_each_model_needs(tmp_path):
    (tmp_path / "data").mkdir()
    result = reporter("check", "--workspace", tmp_path)
    assert (result.exit_code, result.stdout.count("needs input")) == (0, 6)
