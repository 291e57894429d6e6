import re
import subprocess
import sys
from dataclasses import replace

import pytest

from reporter.analysis.models import MODELS, add_model, remove_model
from reporter.archive.snapshot import content_of
from reporter.errors import RefusedError
from reporter.settings import ANALYSIS_SECTIONS, Settings, load_settings, parse_settings
from reporter.settings.reference import commented_toml
from reporter.settings.section import Section
from reporter.workspace import Workspace


def test_an_unknown_setting_is_refused_with_its_line_and_a_guess():
    with pytest.raises(RefusedError) as refusal:
        parse_settings('[report]\ninstitution = "X"\n\n[schedule]\ntimezon = "UTC"\n')
    assert str(refusal.value) == (
        'config/reporter.toml, line 5: schedule.timezon: unknown setting; did you mean "timezone"?'
    )


def test_all_faults_come_at_once():
    with pytest.raises(RefusedError) as refusal:
        parse_settings('[report]\ncolour = "red"\n[payment_index]\nthresholds = [3, 2, 1]\n')
    assert re.findall(r"line \d", str(refusal.value)) == ["line 2", "line 4"]


def test_a_file_from_a_later_version_is_refused():
    with pytest.raises(RefusedError, match="version"):
        parse_settings("version = 2")


def test_a_file_saved_by_notepad_is_read(tmp_path):
    workspace = Workspace(tmp_path)
    workspace.settings_file.parent.mkdir()
    workspace.settings_file.write_bytes('\ufeff[report]\r\ninstitution = "Côte"\r\n'.encode())
    assert load_settings(workspace).report.institution == "Côte"


def test_the_commented_defaults_are_the_defaults():
    single_tables = [
        block
        for block in commented_toml().split("\n\n\n")
        if not re.search(r"^#\[(\[|.*NAME)", block, re.MULTILINE)
    ]
    uncommented = re.sub(r"^#(?=\S)", "", "\n".join(single_tables), flags=re.MULTILINE)
    assert uncommented.count("\n[") > 8
    assert parse_settings(uncommented) == Settings()


@pytest.mark.parametrize(
    ("section", "line", "cause"),
    [
        ("bank_runs", "signal_fall = 2", "bank_runs.signal_fall: Input should be less than 1"),
        (
            "bank_runs",
            "max_lag = 13",
            "bank_runs.max_lag: Input should be less than or equal to 12",
        ),
        ("bank_runs", "run_depth = inf", "finite"),
        ("bank_runs", "min_months = 24.5", "valid integer"),
        ("bank_runs", "absent_months = 3", "unknown setting"),
        ("covar", "refit_months = 5", "1, 2, 3, 4, 6 or 12"),
        ("covar", "draws = 5", "at least 20 draws"),
        ("early_warning", "weights = { nsfr = {} }", "required_funding"),
        ("stress_test", "cover_thresholds = [1, 2, 3]", "must fall"),
    ],
)
def test_the_librarys_bounds_and_the_services_limits_both_hold(section, line, cause):
    with pytest.raises(RefusedError, match=f"line 2: .*{cause}"):
        parse_settings(f"[{section}]\n{line}")


def test_options_that_contradict_each_other_are_refused():
    with pytest.raises(RefusedError, match="window_months must reach min_months"):
        parse_settings("[bank_runs]\nwindow_months = 12")


def test_every_shipped_model_has_its_section():
    assert ["data", "levels", *MODELS] == ANALYSIS_SECTIONS


def test_an_added_model_has_a_checked_section_that_snapshots_store():
    class SpreadSettings(Section):
        limit: int = 3

    add_model(replace(MODELS["covar"], name="spread", settings=SpreadSettings))
    try:
        assert content_of(parse_settings("spread.limit = 5"))["spread"] == {"limit": 5}
        assert content_of(Settings(), exclude_defaults=True) == {}
        with pytest.raises(RefusedError, match='did you mean "limit"'):
            parse_settings("spread.limti = 5")
    finally:
        remove_model("spread")
    with pytest.raises(RefusedError, match="unknown setting"):
        parse_settings("spread.limit = 5")


@pytest.mark.parametrize("command", ["--help", "status"])
def test_quick_commands_import_neither_pandas_nor_numpy(command, tmp_path):
    (tmp_path / "config").mkdir()
    (tmp_path / "data").mkdir()
    (tmp_path / "config/reporter.toml").write_text('payment_index.base = ["2005-01", "2015-12"]')
    program = [sys.executable, "-X", "importtime", "-m", "reporter", command]
    done = subprocess.run(program, cwd=tmp_path, capture_output=True, text=True, check=True)
    imported = {line.rpartition("|")[2].strip() for line in done.stderr.splitlines()}
    assert imported & {"reporter.cli", "numpy", "pandas"} == {"reporter.cli"}
