"""The stored edition that a page asks for."""

import re

from flask import abort

from reporter.archive.editions import list_editions
from reporter.archive.store import Store
from reporter.archive.stored_edition import StoredEdition
from reporter.console.current import console, context, or_404
from reporter.service.history import edition_files
from reporter.workspace import MONTH

EDITION_NAME = f"(?:{MONTH}/r[1-9][0-9]{{0,5}}|what-if/{MONTH}-[0-9a-f]+)"


def latest_name() -> str:
    """Of the latest month's latest revision; blank before the first edition."""
    editions = list_editions(context().ledger)
    return str(editions[-1]) if editions else ""


def finished(name: str) -> StoredEdition:
    """``name`` is "2024-06/r2", or a what-if's."""
    if not re.fullmatch(EDITION_NAME, name):
        abort(404)
    files, store = or_404(edition_files, context(), name), Store(context().workspace)
    return console().editions.get((name, files.seal), lambda: StoredEdition(name, files, store))
