"""Editions: every month and revision, with its files, deliveries and history."""

from itertools import groupby
from pathlib import PurePosixPath

import tomli_w
from flask import Blueprint, Response, g, render_template, request
from flask.typing import ResponseReturnValue

from reporter.archive.editions import Edition, list_editions
from reporter.archive.manifest import Manifest
from reporter.archive.snapshot import stored_overrides
from reporter.archive.store import Store
from reporter.console import downloads
from reporter.console.access import needs
from reporter.console.current import context, or_404, queued, stored_edition
from reporter.delivery.deliveries import list_deliveries
from reporter.errors import FailedError
from reporter.publish.formats import copy_files
from reporter.service.accounts import ANALYST, VIEWER
from reporter.service.history import edition_files
from reporter.service.holds import Hold, hold_on
from reporter.service.what_if import list_what_ifs

routes = Blueprint("editions", __name__)
routes.add_app_template_global(copy_files)
routes.add_app_template_global(tomli_w.dumps, "as_toml")


@routes.app_template_global()
def entry_of(name: str) -> Edition | None:
    """The ledger's entry; a what-if has none."""
    return next((e for e in list_editions(context().ledger, name[:7]) if str(e) == name), None)


@routes.app_template_global()
def hold_of(entry: Edition) -> Hold | None:
    return hold_on(context(), entry)


@routes.app_template_global()
def overall_star(name: str) -> str:
    """The mark of an override on the level that the ledger gives an edition or a what-if."""
    try:
        manifest = edition_files(context(), name).manifest()
        overrides = stored_overrides(Store(context().workspace), manifest.snapshot)
    except FailedError:
        return "?"
    return "*" * any((one.period, one.bank) == (manifest.period, "") for one in overrides)


@routes.app_template_global()
def own_copy(manifest: Manifest) -> dict[str, PurePosixPath]:
    """The full copy, in the reader's language if there is one."""
    languages = [language for audience, language in manifest.copies if audience == "full"]
    language = g.language.code if g.language.code in languages else languages[0]
    return copy_files(manifest.period, "full", language)


@routes.get("/editions")
@needs(VIEWER)
def index() -> str:
    editions = list_editions(context().ledger)[::-1]
    return render_template(
        "editions.html",
        editions=editions,
        months=[list(revisions) for _, revisions in groupby(editions, lambda e: e.period)],
        what_ifs=list_what_ifs(context())[::-1],
    )


@routes.get("/editions/<edition:name>")
@needs(VIEWER)
def show(name: str) -> str:
    """It needs only the manifest, so that it opens when a table is damaged."""
    ledger, manifest = context().ledger, or_404(edition_files, context(), name).manifest()
    revisions = list_editions(ledger, manifest.period)
    deliveries = list_deliveries(ledger, manifest.period)
    return render_template(
        "edition.html",
        name=name,
        manifest=manifest,
        entry=entry_of(name),
        what_if=next((made for made in list_what_ifs(context()) if made.name == name), None),
        revisions=revisions,
        deliveries=[d for d in deliveries if d.revision == manifest.revision],
        actions=ledger.actions(manifest.period)[::-1],
    )


@routes.get("/editions/<edition:name>/heatmap")
@needs(VIEWER)
def levels(name: str) -> str:
    return render_template("levels.html", edition=stored_edition(name))


@routes.get("/editions/<edition:name>/files/<path:file>")
@needs(VIEWER)
def output(name: str, file: str) -> Response:
    return downloads.output_file(name, file, inline="view" in request.args)


@routes.get("/editions/<edition:name>/inputs/<path:file>")
@needs(VIEWER)
def source(name: str, file: str) -> Response:
    return downloads.input_file(name, file)


@routes.post("/editions/<month:period>/r<int(max=999999):revision>/reproduce")
@needs(ANALYST)
def reproduce(period: str, revision: int) -> ResponseReturnValue:
    return queued("reproduce", period=period, revision=revision)
