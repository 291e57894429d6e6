import json
import tomllib

import pytest
from typer.testing import CliRunner

from reporter.analysis.calibration.proposal import Proposal, Proposed
from reporter.analysis.early_warning.declaration import MODEL
from reporter.analysis.inputs import Inputs
from reporter.cli import app
from reporter.errors import RefusedError
from reporter.intake.load import load_dataset
from reporter.service.calibration import Calibration
from reporter.settings import parse_settings
from reporter.simulation import simulate
from reporter.workspace import Workspace

OWN = '[early_warning.indicators.capital]\nstress = "low"\ncolumn = "liquid_assets"\nvote = false\n'


def calibrate(workspace, *options):
    arguments = ["calibrate", "--workspace", str(workspace.root), *options]
    return CliRunner().invoke(app, arguments, catch_exceptions=False).stdout


@pytest.fixture
def workspace(tmp_path):
    workspace = Workspace(tmp_path)
    workspace.data.mkdir()
    for name, table in simulate(4, 120, 0, positions=False).tables.items():
        table.to_csv(workspace.data / f"{name}.csv", index=False)
    return workspace


def test_the_pasted_proposal_loads_and_puts_the_best_rules_in_use(workspace):
    workspace.settings_file.parent.mkdir()
    workspace.settings_file.write_text(OWN)
    settings = parse_settings(calibrate(workspace))
    assert workspace.settings_file.read_text() == OWN
    assert settings.early_warning.indicators["capital"].column == "liquid_assets"
    assert settings.payment_index != parse_settings("").payment_index

    result = MODEL.run(Inputs(load_dataset(workspace, settings), settings, "2024-06"))
    rules = result.tables["early_warning_evaluation"]
    assert len(settings.early_warning.indicators) >= 5
    for name in settings.early_warning.indicators:
        own = rules[(rules["indicator"] == name) & (rules["power"] >= 2 / 3)]
        assert own["loss"][own["in_use"]].item() == own["loss"].min()


def test_json_holds_the_same_proposal_and_its_evidence(workspace):
    report = json.loads(calibrate(workspace, "--json", "--period", "2022-12"))
    warning, pasted = report["proposals"][0], tomllib.loads(report["toml"])["early_warning"]
    assert (report["period"], warning["figures"]["events"]) == ("2022-12", ["2020-01"])
    proposed = {tuple(s["key"]): s["value"] for s in warning["settings"] if s["value"] is not None}
    assert proposed == {
        ("indicators", name, key): value
        for name, table in pasted["indicators"].items()
        for key, value in table.items()
    }


def test_without_events_no_threshold_is_proposed_and_the_reason_is_given(workspace):
    (workspace.data / "events.csv").unlink()
    text = calibrate(workspace)
    assert "early_warning" not in tomllib.loads(text)
    assert "The events table needs an event" in text


def test_a_weak_or_noisy_rule_is_not_proposed(real_workspace):
    text = calibrate(real_workspace("indonesia"))
    assert {*tomllib.loads(text)["early_warning"]["indicators"]} == {
        "ldr_change",
        "funding_gap_change",
    }
    assert "ldr (does not vote): unchanged. Enough power costs too many false alarms." in text
    assert "funding_gap (does not vote): unchanged. No rule has power" in text


def test_an_unreadable_file_or_an_empty_workspace_is_refused(workspace):
    (workspace.data / "events.csv").write_text("date,name\nsoon,Crisis\n")
    with pytest.raises(RefusedError, match=r"events\.csv"):
        calibrate(workspace)
    for file in workspace.data.iterdir():
        file.unlink()
    with pytest.raises(RefusedError, match="no complete month"):
        calibrate(workspace)


def test_a_line_break_in_the_evidence_cannot_become_a_setting():
    setting = Proposed(("weights",), [0.5, 0.3, 0.2], ('Crisis\nmethod = "paper"\r\x00',))
    text = Calibration("2024-06", (Proposal("payment_index", (setting,)),)).toml()
    assert tomllib.loads(text) == {"payment_index": {"weights": [0.5, 0.3, 0.2]}}
