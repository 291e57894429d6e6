import json
import shutil

import pandas as pd
import pytest
from pypdf import PdfReader
from typer.testing import CliRunner

from reporter.cli import app
from reporter.errors import RefusedError
from reporter.intake.dataset import Dataset
from reporter.simulation import simulate, write_workspace
from reporter.workspace import Workspace


@pytest.fixture(scope="module")
def workspace(tmp_path_factory):
    workspace = Workspace(tmp_path_factory.mktemp("scenario"))
    tables = simulate(banks=6, months=30, listed=0, positions=False).tables
    kept = {name: tables[name] for name in ("banks", "balance_sheets")}
    macro = tables["macro"][["date", "gdp_growth", "inflation"]].dropna(subset="inflation")
    write_workspace(Dataset(kept | {"macro": macro}), workspace)
    return workspace


def scenario(workspace, *words):
    arguments = ["scenario", *map(str, words), "--workspace", str(workspace.root)]
    return CliRunner().invoke(app, arguments, catch_exceptions=False).stdout


def test_a_new_scenario_stands_beside_the_editions_and_makes_no_edition(workspace):
    text = scenario(workspace, "--rate", "outflow=100", "--top", 1)
    assert "2024-06 (simulated data): on trial alone, the system is severe." in text
    assert "basel_lcr" in text
    assert text.count("Simulated Bank") == 1
    assert not workspace.outputs.exists()


def test_options_change_a_copy_of_a_named_scenario_and_win_over_the_file(workspace, tmp_path):
    file = tmp_path / "solvency.toml"
    file.write_text("gdp_growth = -1\n[bank_car]\nSB01 = [-1, -4]\n[rates]\ncash = 10\n")
    words = ["severe", "--file", file, "--gdp-growth", "-5,-25", "--rate", "time_deposits=30"]
    found = json.loads(scenario(workspace, *words, "--json"))
    by_name = {row["scenario"]: row for row in found["scenarios"]}
    shocks = ("gdp_growth", "inflation", "own_capital_paths")
    assert [by_name["trial"][shock] for shock in shocks] == [-25, 20, 1]
    assert [by_name["severe"][shock] for shock in shocks] == [-18, 20, 0]
    rates = {row["instrument"]: row["rate"] for row in found["rates"] if row["bucket"] == "1m"}
    assert (rates["cash"], rates["time_deposits"]) == pytest.approx((0.1, 0.3))
    assert {row["scenario"] for row in found["ladder"]} == {"trial"}


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        ([], "Name one of"),
        (["sever"], "Name one of"),
        (["--rate", "savings=5"], "No instrument is named savings"),
        (["--rate", "deposits=50"], "No instrument is named deposits"),
        (["--rate", "5"], "NAME=PERCENT"),
        (["--rate", "cash=500"], "rates: .* 100"),
        (["--car", "low"], "one number"),
        (["--yield-shock", "3"], "basis points"),
        (["--file", "absent.toml"], "absent.toml"),
        (["macro", "--period", "2022-06"], "too short"),
    ],
)
def test_a_scenario_that_cannot_be_tried_is_refused_with_its_cause(workspace, words, cause):
    with pytest.raises(RefusedError, match=cause):
        scenario(workspace, *words)


def test_a_shock_to_a_series_that_is_missing_is_refused(workspace, tmp_path):
    copy = Workspace(shutil.copytree(workspace.root, tmp_path / "copy"))
    macro = copy.data / "macro.csv"
    pd.read_csv(macro).drop(columns="gdp_growth").to_csv(macro, index=False)
    with pytest.raises(RefusedError, match="shocks gdp_growth"):
        scenario(copy, "--gdp-growth", -35, "--months", 1)
    assert "on trial alone" in scenario(copy, "--inflation", 35, "--months", 1)


def test_a_scenario_sheet_with_blank_keys_is_read_and_run(workspace, tmp_path):
    copy = Workspace(shutil.copytree(workspace.root, tmp_path / "copy"))
    (copy.data / "scenarios.csv").write_text(
        "scenario,month,bank,instrument,gdp_growth,car,yield_shock,rate\n"
        "solvency,3,,,-8,-2,250,\n"
        "solvency,0,SB01,,,17.5,,\n"
        "solvency,12,SB01,,,9.0,,\n"
        "solvency,,,short_borrowing,,,,100\n"
    )
    found = json.loads(scenario(copy, "solvency", "--json"))
    shocks = ("gdp_growth", "car", "yield_shock", "own_capital_paths")
    assert [found["scenarios"][0][shock] for shock in shocks] == [-8, -2, 250, 1]
    assert "stated" in {row["source"] for row in found["rates"]}


def test_the_pdf_asks_its_question_then_gives_the_same_figures_before_and_after(
    workspace, tmp_path
):
    file = tmp_path / "what-if.pdf"
    found = json.loads(
        scenario(workspace, "crisis", "--rate", "outflow=90", "--pdf", file, "--json")
    )
    (page,) = PdfReader(file).pages
    text = " ".join(page.extract_text().split())
    assert text.index("90% of all funding is withdrawn") < text.index("Before and after")
    rows = {row["scenario"]: row for row in found["scenarios"]}
    before, after = rows["crisis"], rows["trial"]
    assert before["banks_short"] < after["banks_short"]
    assert f"Banks short {before['banks_short']} {after['banks_short']}" in text
    assert f"Median cover {before['median_cover']:.2f} {after['median_cover']:.2f}" in text
    assert (found["currency"], found["unit"]) == ("IDR", "billion")
    shortfall = f"IDR {after['shortfall'] / 1000:.0f} trillion"
    assert shortfall in text
    assert shortfall in scenario(workspace, "crisis", "--rate", "outflow=90")
    assert "SIMULATED DATA" in text
    assert not workspace.outputs.exists()


def test_a_pdf_never_replaces_another_kind_of_file(workspace, tmp_path):
    with pytest.raises(RefusedError, match=r"ends in \.pdf"):
        scenario(workspace, "crisis", "--pdf", tmp_path / "reporter.toml")
