import hashlib
import json
import os
import shutil
import sys

import pytest

from reporter.analysis import runner
from reporter.archive.snapshot import load_snapshot
from reporter.archive.store import Store
from reporter.errors import FailedError, RefusedError
from reporter.service import history, making, review, signoff, what_if
from tests.service.rig import DEPUTY, GUARDED, SEVERE


@pytest.fixture
def model_runs(monkeypatch):
    runs, real = [], runner.run_models
    monkeypatch.setattr(runner, "run_models", lambda *given: runs.append(given[2]) or real(*given))
    return runs


def test_run_makes_the_latest_complete_month_once(rig):
    first, second = making.run(rig.context()), making.run(rig.context(now="2024-08-01"))
    assert (str(first.edition), first.new, second.new) == ("2024-06/r1", True, False)
    assert rig.folders() == ["2024-06/r1"]
    assert rig.mailbox.connections == 0


def test_the_manifest_has_the_hash_of_every_input_and_output(rig):
    folder = making.run(rig.context()).edition.folder
    manifest = json.loads((folder / "manifest.json").read_text())

    def hashes(root, pattern):
        files = (p for p in root.glob(pattern) if p.is_file() and p.name != "manifest.json")
        return {
            p.relative_to(root).as_posix(): hashlib.sha256(p.read_bytes()).hexdigest()
            for p in files
        }

    assert manifest["outputs"] == hashes(folder, "**/*")
    assert manifest["inputs"] == hashes(rig.workspace.root, "data/*")
    assert {"pandas", "weasyprint", "pango", "liquidity-reporter"} <= manifest["versions"].keys()


def test_next_months_rows_and_a_new_mail_server_revise_nothing(rig):
    making.run(rig.context())
    rig.figures("2024-07", {"2024-07": SEVERE})
    rig.configure(smtp={"sender": "other@example.org"}, schedule={"day": 3})
    rig.configure(recipients=[{"email": DEPUTY}], payment_index={"method": "default"})
    assert not making.run(rig.context(), "2024-06").new


def test_each_kind_of_change_in_content_makes_the_next_revision(rig):
    def add_template():
        rig.workspace.templates.mkdir()
        (rig.workspace.templates / "extra.css").write_text("p {}")

    making.run(rig.context())
    changes = {
        "data": lambda: rig.figures("2024-06", {"2023-02": GUARDED}),
        "settings": lambda: rig.configure(report={"institution": "A"}),
        "templates": add_template,
        "comments": lambda: review.set_comment(rig.context(), "2024-06", "summary", "Calm."),
        "overrides": lambda: review.set_override(
            rig.context(), "2024-06", "overall", "severe", "x"
        ),
        "audiences": lambda: rig.configure(recipients=[{"email": DEPUTY, "audience": "anonymous"}]),
    }
    for part, change in changes.items():
        change()
        assert making.run(rig.context()).edition.reason == f"Changed: {part}."
    assert list(rig.editions().values()) == ["superseded"] * 6 + ["draft"]


def test_a_comment_override_template_or_audience_runs_no_model_again(rig, model_runs):
    making.run(rig.context())
    review.set_comment(rig.context(), "2024-06", "summary", "Calm.")
    review.set_override(rig.context(), "2024-06", "payment_index", "elevate", "An outage")
    rig.workspace.templates.mkdir()
    (rig.workspace.templates / "extra.css").write_text("p {}")
    rig.configure(report={"languages": ["en", "id"]})
    assert making.regenerate(rig.context(), "2024-06", "Comment").edition.level == "elevate"
    assert len(model_runs) == 1


def test_changed_data_settings_or_code_and_a_damaged_cache_run_the_models(
    rig, model_runs, monkeypatch
):
    def level():
        return making.regenerate(rig.context(), "2024-06", "Again").edition.level

    assert level() == "normal"
    rig.figures("2024-06", {"2024-06": GUARDED})
    assert level() == "guarded"
    rig.configure(payment_index={"thresholds": [0.1, 0.2, 0.3]})
    assert level() == "severe"
    for file in (rig.workspace.cache / "results").iterdir():
        file.write_bytes(file.read_bytes()[:-40])
    assert level() == "severe"
    monkeypatch.setattr("reporter.archive.results.analysis_version", lambda: "patched")
    assert level() == "severe"
    assert len(model_runs) == 5


def test_a_comment_reads_no_file_again_and_a_changed_figure_or_lost_snapshot_does(rig, monkeypatch):
    readings, real = [], making.load_dataset
    monkeypatch.setattr(making, "load_dataset", lambda *given: readings.append(1) or real(*given))

    def again():
        return making.regenerate(rig.context(), "2024-06", "Again").edition

    first = making.run(rig.context()).edition.files.manifest()
    review.set_comment(rig.context(), "2024-06", "summary", "Calm.")
    second = again().files.manifest()
    assert len(readings) == 1
    assert (second.identity["data"], second.inputs) == (first.identity["data"], first.inputs)
    assert (second.late_tables, second.current_tables) == ([], ["payment_components"])

    file = rig.workspace.data / "payment_components.csv"
    before = file.stat()
    rig.figures("2024-06", {"2024-06": GUARDED})
    os.utime(file, ns=(before.st_atime_ns, before.st_mtime_ns))
    assert file.stat().st_size == before.st_size
    assert again().level == "guarded"
    name = again().files.manifest().snapshot
    (Store(rig.workspace).folder / name[:2] / name[2:]).unlink()
    assert again().level == "guarded"
    assert len(readings) == 3


def test_tables_are_carried_over_unless_they_were_altered_or_would_differ(rig, monkeypatch):
    renderer, carried = sys.modules["reporter.publish.edition"], []
    real = renderer.publish

    def publish(analysis, info, settings, copies, folder, *rest):
        carried.append(sorted(path.name for path in folder.rglob("*.*")))
        real(analysis, info, settings, copies, folder, *rest)

    def again():
        return making.regenerate(rig.context(), "2024-06", "Again").edition

    monkeypatch.setattr(renderer, "publish", publish)
    again()
    review.set_comment(rig.context(), "2024-06", "summary", "Calm.")
    for file in again().folder.rglob("*.*"):
        if "tables" in str(file.relative_to(rig.workspace.root)):
            file.unlink()
    again()
    review.set_override(rig.context(), "2024-06", "overall", "severe", "An outage")
    again()
    assert carried == [[], ["levels.csv", "tables-2024-06-en.xlsx"], [], []]


def test_a_comment_survives_regeneration_and_a_new_text_loses_its_clearance(rig):
    def printed():
        edition = making.regenerate(rig.context("other"), "2024-06", "Again").edition
        return load_snapshot(Store(rig.workspace), edition.files.manifest().snapshot).comments

    review.set_comment(rig.context(), "2024-06", "summary", "**Calm**", cleared=["anonymous"])
    review.set_comment(rig.context(), "2024-05", "summary", "Another month")
    assert printed() == printed()
    assert [(c.text, c.author, c.cleared) for c in printed()] == [
        ("**Calm**", "analyst", ("anonymous",))
    ]
    review.set_comment(rig.context(), "2024-06", "summary", "The largest bank is weak")
    assert printed()[0].cleared == ()
    review.set_comment(rig.context(), "2024-06", "summary", "")
    assert printed() == ()


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (("overall", "severe", " \n"), "Give a reason"),
        (("overall", "red", "Why"), "not a level"),
        (("sixth", "severe", "Why"), "not a model"),
        (("overall", "severe", "Why", "B99"), "no level of overall for bank B99"),
        (("overall", None, "Why"), "no override"),
    ],
)
def test_an_override_that_would_do_nothing_or_has_no_reason_is_refused(rig, arguments, cause):
    making.run(rig.context())
    with pytest.raises(RefusedError, match=cause):
        review.set_override(rig.context(), "2024-06", *arguments)


def test_one_request_makes_one_revision(rig):
    made = [making.regenerate(rig.context(), "2024-06", "Why", request) for request in "aab"]
    assert [m.edition.revision for m in made] == [1, 1, 2]


def test_backfill_makes_the_months_that_have_no_edition_and_sends_none(rig):
    rig.configure(delivery={"approval": False})
    making.run(rig.context(), "2024-02")
    rig.figures("2024-06", {"2024-02": SEVERE})
    made = [(str(m.edition), m.new) for m in making.backfill(rig.context(), "2024-01", "2024-03")]
    assert made == [("2024-01/r1", True), ("2024-02/r1", False), ("2024-03/r1", True)]
    rig.tick()
    assert [mail.message["Subject"] for mail in rig.mailbox.mails] == ["Bulletin 2024-06 r1"]


@pytest.mark.parametrize("period", ["2022-12", "2024-07", "2024-6", "../2024-06"])
def test_a_month_outside_the_data_is_refused(rig, period):
    with pytest.raises(RefusedError):
        making.run(rig.context(), period)
    assert rig.folders() == []


def test_a_blank_document_makes_no_edition(rig, monkeypatch):
    renderer = sys.modules["reporter.publish.edition"]
    real = renderer.publish

    def blank(*given):
        real(*given)
        next(given[4].rglob("*.pdf")).write_bytes(b"")

    monkeypatch.setattr(renderer, "publish", blank)
    with pytest.raises(FailedError, match="came out empty"):
        making.run(rig.context())
    assert (rig.folders(), rig.editions()) == ([], {})


def test_a_folder_unknown_to_the_ledger_is_neither_written_over_nor_sent_again(rig):
    rig.configure(delivery={"approval": False})
    manifest = making.run(rig.context()).edition.folder / "manifest.json"
    before = manifest.read_bytes()
    shutil.rmtree(rig.workspace.state)
    assert making.run(rig.context()).edition.revision == 2
    rig.tick()
    assert (manifest.read_bytes(), rig.mailbox.mails) == (before, [])


def test_run_replaces_an_edition_whose_files_are_gone(rig):
    making.run(rig.context())
    shutil.rmtree(rig.workspace.outputs)
    assert "missing or altered" in making.run(rig.context()).edition.reason
    assert rig.folders() == ["2024-06/r2"]


def test_a_what_if_is_marked_comparable_and_no_revision(rig):
    rig.configure(delivery={"approval": False})
    making.run(rig.context())
    changes = {"payment_index": {"thresholds": [0.05, 0.1, 0.15]}}
    made, again = (
        what_if.make_what_if(rig.context(), "2024-06", changes, "Try", "k") for _ in "12"
    )
    assert (made.level, again) == ("severe", made)
    files = history.edition_files(rig.context(), made.name)
    assert b"what_if=True" in files.read("full/bulletin-2024-06-en.pdf")
    change = history.compare(rig.context(), "2024-06", made.name).levels[0]
    assert (change.after, change.causes) == ("severe", ["changed settings"])
    assert rig.editions() == {"2024-06/r1": "draft"}
    with pytest.raises(RefusedError):
        signoff.send(rig.context(), made.name)
    rig.tick()
    (mail,) = rig.mailbox.mails
    assert b"what_if=False" in mail.attachments["bulletin-2024-06-en.pdf"]


@pytest.mark.parametrize(
    "changes",
    [{}, {"delivery": {"approval": False}}, {"covar": {"x": 1}}, {"data": {"simulated": True}}],
)
def test_a_what_if_changes_only_the_models_settings(rig, changes):
    with pytest.raises(RefusedError):
        what_if.what_if_settings(rig.context().settings, changes)
