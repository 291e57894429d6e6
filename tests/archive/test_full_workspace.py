"""A released workspace with five models, a user and its own templates: tests/fixtures/README.md."""

import csv
import datetime as dt
import re
import shutil
from pathlib import Path

import pytest
from pypdf import PdfReader

from reporter.archive.formats import digest
from reporter.archive.ledger import Actor
from reporter.archive.snapshot import load_snapshot
from reporter.archive.store import Store
from reporter.service import history, making, review
from reporter.service.context import Context
from reporter.settings import load_settings
from reporter.workspace import Workspace
from tests.console.visiting import Site
from tests.fixtures.make_full_workspace import JUNE, PASSWORD

STORED = Path(__file__).parents[1] / "fixtures/full-0.1.tar.xz"
MODELS = ("early_warning", "stress_test", "bank_runs", "payment_index", "covar")
# What the shipped pages decide: where a page's head and foot fall, and the tables' numbers.
LAYOUT = re.compile(r"(Liquidity bulletin|Buletin likuiditas) · .{0,200}? \d+ / \d+|Tab(le|el) \d+")


def hashes(workspace):
    """Of all that is stored, but for the ledger, which records what is done."""
    folders = (workspace.outputs, Store(workspace).folder, workspace.templates, workspace.data)
    files = [workspace.settings_file, *(path for folder in folders for path in folder.rglob("*"))]
    return {file: digest(file.read_bytes()) for file in files if file.is_file()}


def words(pdf):
    return " ".join(" ".join(page.extract_text() for page in PdfReader(pdf).pages).split())


def headings(edition):
    tables = (edition / "tables").iterdir()
    return {
        (t.name, name)
        for t in tables
        for name in next(csv.reader(t.read_text("utf-8").splitlines()))
    }


@pytest.fixture
def context(tmp_path):
    shutil.unpack_archive(STORED, tmp_path, filter="data")
    workspace = Workspace(tmp_path)
    stored = hashes(workspace)
    cut_off = (
        history.edition_files(Context(workspace, load_settings(workspace), ""), JUNE)
        .manifest()
        .cut_off
    )
    # The next day, while its token is valid.
    now = dt.datetime.fromisoformat(cut_off) + dt.timedelta(days=1)
    yield Context(workspace, load_settings(workspace), "auditor", fixed_time=now)
    assert stored.items() <= hashes(workspace).items()


def test_it_opens_whole_and_an_upgrade_makes_no_revision(context):
    files = history.edition_files(context, JUNE)
    manifest = files.manifest()
    assert {name: model["status"] for name, model in manifest.models.items()} == dict.fromkeys(
        MODELS, "ok"
    )
    snapshot = load_snapshot(Store(context.workspace), manifest.snapshot)
    assert snapshot.identity() == manifest.identity
    assert (len(snapshot.comments), len(snapshot.overrides)) == (2, 2)
    assert snapshot.comments == review.comments(context, JUNE)
    assert snapshot.overrides == review.overrides(context, JUNE)
    assert not making.run(context, JUNE).new


def test_its_user_and_its_token_reach_it_in_the_console(context, monkeypatch):
    monkeypatch.setattr(Actor, "now", lambda self: context.fixed_time)
    site, edition = Site(context.workspace), f"/editions/{JUNE}/r2"
    head = site.stranger()
    assert head.log_in("head", PASSWORD).path == "/"
    pages = ["/", "/banks", "/editions", edition, f"{edition}/heatmap", f"/review/{JUNE}"]
    pages += [f"{edition}/levels/{JUNE}/{model}" for model in (*MODELS, "overall")]
    pages += [f"{edition}/bank?code=SB02"]
    assert {page: head.open(page).status for page in pages} == dict.fromkeys(pages, 200)
    assert "Thin trading" in head.open(f"/review/{JUNE}").text
    token = (context.workspace.root / "token.txt").read_text().strip()
    answer = site.stranger().client.get(
        f"/api/v1{edition}", headers={"Authorization": f"Bearer {token}"}
    )
    assert (answer.status_code, answer.json["revision"]) == (200, 2)


def test_it_reproduces_and_its_templates_print_what_they_printed(context):
    again = context.workspace.root / "again"
    outcome = history.reproduce(context, JUNE, into=again)
    assert (outcome.differences, outcome.damage) == ([], [])
    for copy in (f"full/bulletin-{JUNE}-en.pdf", f"anonymous/bulletin-{JUNE}-id.pdf"):
        folders = context.workspace.edition(JUNE, 2), again
        then, now = (" ".join(LAYOUT.sub("", words(f / copy)).split()) for f in folders)
        for start, end in (
            ("Prepared for the Committee", "Levels:"),
            ("Sums:", "House table"),
            ("House thresholds", "64"),
        ):
            assert then[then.index(start) :].partition(end)[0] in now


def test_its_next_revision_has_every_column_and_uses_its_templates(context):
    edition = making.regenerate(context, JUNE, "After the upgrade").edition
    manifest = edition.files.manifest()
    assert (manifest.revision, manifest.failures()) == (3, [])
    assert headings(context.workspace.edition(JUNE, 2)) - headings(edition.folder) == set()
    text = words(edition.folder / f"full/bulletin-{JUNE}-en.pdf")
    assert "Sums: 9 3 50% 3 3 ba b 18 ab 0.13 5% end." in text
    assert "House rule: 50.0%, 30.0% and 20.0%." in text
    assert b"House mail for June 2024" in edition.files.read("full/mail-en.txt")
    assert "SB02" not in words(edition.folder / f"anonymous/bulletin-{JUNE}-id.pdf")
