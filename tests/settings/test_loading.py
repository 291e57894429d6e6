import re

import pytest

from reporter.errors import RefusedError
from reporter.settings import Settings, load_settings, parse_settings
from reporter.settings.reference import commented_toml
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
