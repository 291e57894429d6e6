import shutil
from dataclasses import astuple, replace

import pytest

from reporter.analysis import runner
from reporter.archive import reproduce
from reporter.archive.vintages import revised_only, table_changes
from reporter.errors import FailedError, RefusedError
from reporter.service import history, making, review
from reporter.simulation import simulate
from tests.service.rig import ELEVATE, GUARDED, SEVERE

JUNE = "2024-06"


def causes(changes):
    overall = (change for change in changes if change.model == "overall")
    return {change.period: (change.before, change.after, change.causes) for change in overall}


def test_each_changed_level_is_put_down_to_its_own_cause(rig):
    rig.figures(JUNE, {"2024-01": 0.3, "2024-03": ""})
    making.run(rig.context())
    rig.figures(JUNE, {"2024-01": 0.3, "2024-02": SEVERE, "2024-03": ELEVATE, JUNE: 0.28})
    rig.configure(payment_index={"thresholds": [0.25, 0.51, 0.64]})
    review.set_override(rig.context(), JUNE, "overall", "severe", "An outage")
    making.run(rig.context())
    found = history.compare(rig.context(), JUNE)
    assert causes(found.history) == {
        "2024-01": ("normal", "guarded", ["changed settings"]),
        "2024-02": ("normal", "severe", ["revised data"]),
        "2024-03": ("no_data", "elevate", ["new data"]),
    }
    assert causes(found.levels) == {JUNE: ("normal", "severe", ["changed settings", "override"])}
    assert [astuple(table) for table in found.tables] == [("payment_components", 3, 6, 0)]
    assert found.settings == {"payment_index.thresholds": [[0.33, 0.51, 0.64], [0.25, 0.51, 0.64]]}


def test_between_months_a_revision_of_the_old_month_is_told_from_the_new_month(rig):
    making.run(rig.context(), "2024-05")
    rig.figures(JUNE, {"2024-05": GUARDED, JUNE: SEVERE})
    making.run(rig.context())
    found = history.compare(rig.context(), JUNE, "2024-05")
    assert found == history.compare(rig.context(), JUNE)
    assert causes(found.levels) == {JUNE: ("normal", "severe", ["revised data", "new data"])}
    assert causes(found.history) == {"2024-05": ("normal", "guarded", ["revised data"])}
    with pytest.raises(RefusedError, match="no edition before"):
        history.compare(rig.context(), "2024-05")


def test_a_late_return_is_new_data_in_every_kind_of_table():
    after = simulate(banks=5, months=14, listed=2).until(JUNE)
    sheets = after.tables["balance_sheets"]
    before = replace(after, tables=after.tables | {"balance_sheets": sheets.iloc[:-1]})
    known = revised_only(before, after)
    assert all(known.tables[name].equals(rows) for name, rows in before.tables.items())
    cells = int(sheets.iloc[-1].notna().sum()) - 2
    assert [astuple(t) for t in table_changes(before, after)] == [("balance_sheets", cells, 0, 0)]


def test_reproduction_finds_an_altered_file_and_can_give_back_the_original(rig, tmp_path):
    edition = making.run(rig.context()).edition
    next(edition.folder.rglob("*.pdf")).write_text("other")
    outcome = rig.command("reproduce", JUNE, "--into", tmp_path / "again")
    assert (outcome.returncode, "en.pdf has been altered" in outcome.stdout) == (1, True)
    shutil.copytree(tmp_path / "again", edition.folder, dirs_exist_ok=True)
    assert edition.files.damage() == []


def test_a_manifest_rewritten_to_fit_an_altered_file_is_found(rig):
    edition = making.run(rig.context()).edition
    forged = replace(edition.files.manifest(), outputs={})
    (edition.folder / "manifest.json").write_bytes(forged.to_bytes())
    with pytest.raises(FailedError, match=r"manifest\.json has been altered"):
        history.reproduce(rig.context(), JUNE)


def test_only_files_in_the_manifest_can_be_read(rig):
    with pytest.raises(RefusedError):
        making.run(rig.context()).edition.files.read("../../../config/reporter.toml")


@pytest.mark.parametrize(
    ("upgraded", "factor", "level", "verdict"),
    [
        (True, 1 + 1e-9, "normal", "equivalent"),
        (True, 1 + 1e-4, "normal", "different"),
        (True, 1, "guarded", "different"),
        (False, 1 + 1e-9, "normal", "different"),
    ],
)
def test_under_other_versions_levels_must_be_exact_and_numbers_close(
    rig, monkeypatch, upgraded, factor, level, verdict
):
    def drifted(*given):
        result = real(*given[:-1])["payment_index"]
        rows = result.levels.assign(value=result.levels["value"] * factor)
        rows = rows.replace({"level": {"normal": level}})
        return {"payment_index": given[-1](replace(result, levels=rows))}

    making.run(rig.context())
    real, versions = runner.run_models, reproduce.versions()
    monkeypatch.setattr(runner, "run_models", drifted)
    if upgraded:
        monkeypatch.setattr(reproduce, "versions", lambda: versions | {"pandas": "9"})
    assert history.reproduce(rig.context(), JUNE).verdict == verdict
