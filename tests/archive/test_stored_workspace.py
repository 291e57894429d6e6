"""Workspaces that earlier versions wrote open whole. See tests/fixtures/README.md."""

import datetime as dt
import shutil
from pathlib import Path

import pytest

from reporter.archive.snapshot import load_snapshot
from reporter.archive.store import Store
from reporter.service import accounts, history, making, review
from reporter.service.context import Context
from reporter.service.status import status
from reporter.service.tick import tick
from reporter.settings import load_settings
from reporter.workspace import Workspace
from tests.fixtures.make_workspace import JUNE, PASSWORD

STORED = sorted((Path(__file__).parents[1] / "fixtures").glob("workspace-*"))


@pytest.fixture(params=STORED, ids=lambda folder: folder.name)
def context(request, tmp_path):
    workspace = Workspace(shutil.copytree(request.param, tmp_path / "workspace"))
    later = dt.datetime(2024, 8, 1, tzinfo=dt.UTC)
    # The stored settings name a mail server, which no test may call.
    settings = load_settings(workspace)
    smtp = settings.delivery.smtp.model_copy(update={"sender": None})
    delivery = settings.delivery.model_copy(update={"smtp": smtp})
    settings = settings.model_copy(update={"delivery": delivery})
    return Context(workspace, settings, "auditor", fixed_time=later)


def test_the_first_versions_workspace_is_kept():
    assert "workspace-0.1" in [folder.name for folder in STORED]


def test_the_ledger_still_says_who_did_what(context):
    found = status(context)
    assert [(str(e), e.state, e.level, e.approved_by) for e in found.editions] == [
        ("2024-06/r1", "superseded", "elevate", None),
        ("2024-06/r2", "sent", "guarded", "head"),
    ]
    assert [(d.revision, d.address, d.state) for d in found.deliveries] == [
        (2, "board@example.org", "sent")
    ]
    assert (found.overdue, found.alerts, found.next_period) == ([], [], "2024-07")
    assert ("head", "approved", "Read in full") in [
        (action.who, action.action, action.why) for action in context.ledger.actions(JUNE)
    ]
    assert accounts.user_with_password(context, "head", PASSWORD).role == "approver"


def test_the_files_verify_and_the_snapshot_holds_the_inputs_and_the_review(context):
    for edition in status(context).editions:
        assert edition.files.damage() == []
    snapshot = load_snapshot(Store(context.workspace), edition.files.manifest().snapshot)
    components = snapshot.dataset.table("payment_components")
    assert (len(components), components["liquidity"].iloc[-1]) == (30, 0.55)
    assert snapshot.settings.data.simulated
    assert edition.files.read("tables/levels.csv").split(b"\n")[0].endswith(b",simulated")
    assert [c.author for c in snapshot.comments] == ["analyst"]
    assert [(o.model, o.level) for o in snapshot.overrides] == [("overall", "guarded")]
    assert snapshot.comments == review.comments(context, JUNE)
    assert snapshot.overrides == review.overrides(context, JUNE)


def test_an_upgrade_neither_revises_nor_resends(context):
    assert tick(context) == []
    assert not making.run(context, JUNE).new


def test_levels_are_reproduced_exactly_and_numbers_within_tolerance(context, monkeypatch):
    # As under other versions, even while they are the same: this machine's Pango may differ.
    monkeypatch.setattr("reporter.archive.reproduce.versions", dict)
    outcome = history.reproduce(context, JUNE)
    assert (outcome.differences, outcome.damage) == ([], [])
    (change,) = history.compare(context, JUNE).levels
    assert (change.before, change.after, change.causes) == ("elevate", "guarded", ["override"])
