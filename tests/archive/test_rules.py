"""A release that changes a level rule, played by patching the table of earlier rules.

The stored workspace's June index is 0.55: elevate on the released thresholds, severe on the new.
"""

import datetime as dt
import json
import shutil
from pathlib import Path

import pytest

from reporter.archive import rules
from reporter.archive.snapshot import load_snapshot
from reporter.archive.store import Store
from reporter.errors import FailedError
from reporter.service import due, history, making
from reporter.service.context import Context
from reporter.settings import Settings, add_section, load_settings, remove_section
from reporter.settings.payment_index import PaymentIndexSettings
from reporter.settings.section import Section
from reporter.workspace import Workspace
from tests.fixtures.make_workspace import JUNE
from tests.service.rig import plain_renderer

RELEASED, NEW = [0.33, 0.51, 0.64], [0.2, 0.3, 0.5]


class NewModelSettings(Section):
    enabled: bool = True
    limit: int = 3


@pytest.fixture
def upgraded(tmp_path, monkeypatch):
    """Call with lines to add to the stored reporter.toml, for a context under the new rules."""
    stored = Path(__file__).parents[1] / "fixtures/workspace-0.1"
    workspace = Workspace(shutil.copytree(stored, tmp_path / "workspace"))

    def rebuild():
        for section in (PaymentIndexSettings, Settings):
            section.model_rebuild(force=True)

    def context(lines=""):
        with workspace.settings_file.open("a") as file:
            file.write(lines)
        later = dt.datetime(2024, 8, 1, tzinfo=dt.UTC)
        return Context(workspace, load_settings(workspace), "analyst", fixed_time=later)

    with monkeypatch.context() as patch:
        earlier = {"payment_index.thresholds": RELEASED, "new_model.enabled": False}
        patch.setattr(
            rules, "EARLIER_RULES", rules.EARLIER_RULES | {rules.current_rules(): earlier}
        )
        patch.setattr(PaymentIndexSettings.model_fields["thresholds"], "default", tuple(NEW))
        add_section("new_model", NewModelSettings)
        rebuild()
        yield context
        remove_section("new_model")
    rebuild()


@pytest.fixture
def no_documents(monkeypatch):
    """The edition's facts, as the renderer would have been given them."""
    told = []
    render = plain_renderer().publish

    def publish(analysis, info, *rest):
        told.append(info)
        render(analysis, info, *rest)

    monkeypatch.setattr("reporter.publish.edition.publish", publish)
    return told


def causes(comparison):
    return {c.model: (c.before, c.after, c.causes) for c in comparison.levels}


def test_an_older_snapshot_keeps_its_rules_and_its_identity(upgraded):
    context = upgraded()
    manifest = history.edition_files(context, JUNE).manifest()
    snapshot = load_snapshot(Store(context.workspace), manifest.snapshot)
    assert (snapshot.rules, snapshot.settings.new_model.enabled) == (1, False)
    assert list(snapshot.settings.payment_index.thresholds) == RELEASED
    assert snapshot.identity() == manifest.identity
    assert context.settings.new_model.enabled
    assert list(context.settings.payment_index.thresholds) == NEW


def test_an_older_edition_reproduces_under_new_rules(upgraded):
    outcome = history.reproduce(upgraded(), JUNE)
    assert (outcome.verdict, outcome.differences) == ("equivalent", [])


@pytest.mark.parametrize("lines", ["", f"[payment_index]\nthresholds = {RELEASED}\n"])
def test_new_rules_alone_make_no_revision(upgraded, lines):
    assert not making.run(upgraded(lines), JUNE).new


def test_revised_data_are_judged_by_the_rules_of_the_issued_edition(upgraded):
    context = upgraded()
    edition = making.run(context, JUNE).edition
    file = context.workspace.data / "payment_components.csv"
    for figure, changed in (("0.56", 0), ("0.90", 1)):
        file.write_text(file.read_text().rpartition(JUNE)[0] + f"{JUNE}{f',{figure}' * 3}\n")
        assert due.levels_revised(context, making.read_data(context), edition) == changed


def test_editions_say_that_the_rules_are_new_until_one_has_been_sent(
    upgraded, no_documents, monkeypatch
):
    context = upgraded()
    for _ in range(2):
        manifest = making.regenerate(context, JUNE, "Upgraded").edition.files.manifest()
        assert (manifest.rules, manifest.new_rules) == (rules.current_rules(), True)
    monkeypatch.setattr(making, "revisions_held", lambda ledger: {JUNE: 4})
    making.regenerate(context, JUNE, "Again")
    assert [info.new_rules for info in no_documents] == [True, True, False]
    assert not making.run(context, JUNE).new


def test_diff_tells_changed_rules_from_changed_settings(upgraded, no_documents):
    making.regenerate(upgraded(), JUNE, "Upgraded")
    found = history.compare(upgraded(), JUNE)
    assert causes(found) == {"payment_index": ("elevate", "severe", ["changed rules"])}
    assert "changed rules" in found.other
    context = upgraded("[payment_index]\nthresholds = [0.6, 0.7, 0.8]\n")
    making.run(context, JUNE)
    found = history.compare(context, f"{JUNE}/r2", JUNE)
    assert causes(found) == {"payment_index": ("elevate", "normal", ["changed settings"])}


def test_a_setting_that_changed_twice_takes_the_value_of_the_snapshots_day(monkeypatch):
    monkeypatch.setattr(rules, "EARLIER_RULES", {1: {"a.x": 1}, 2: {"a.x": 2, "a.y": 5}})
    filled = [rules.filled_in({}, version) for version in (1, 2, 3)]
    assert filled == [{"a": {"x": 1, "y": 5}}, {"a": {"x": 2, "y": 5}}, {}]
    assert rules.filled_in({"a": {"x": 9}}, 1) == {"a": {"x": 9, "y": 5}}


def test_a_snapshot_under_later_rules_is_refused(tmp_path):
    store = Store(Workspace(tmp_path))
    record = {"format": 1, "rules": rules.current_rules() + 1, "settings": {}}
    with pytest.raises(FailedError, match="Upgrade"):
        load_snapshot(store, store.put(json.dumps(record).encode()))
