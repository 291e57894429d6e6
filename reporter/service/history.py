"""Looking back: an edition's verified files, its reproduction, and comparisons."""

import re
import tempfile
from pathlib import Path
from typing import TYPE_CHECKING

from reporter.archive.editions import find_edition, list_editions
from reporter.archive.ledger import record
from reporter.archive.manifest import MANIFEST, EditionFiles
from reporter.errors import RefusedError
from reporter.messages import N_
from reporter.service.context import Context
from reporter.workspace import checked_period

if TYPE_CHECKING:
    from reporter.archive.compare import Comparison
    from reporter.archive.reproduce import Reproduction

WHAT_IF = "what-if"


def edition_files(context: Context, name: str) -> EditionFiles:
    """The files of "2024-06" (its latest revision), "2024-06/r2", or a what-if by its name."""
    if name.startswith(f"{WHAT_IF}/"):
        rows = context.ledger.rows("SELECT seal FROM what_ifs WHERE name = ?", name)
        if not rows:
            raise RefusedError(N_("There is no %(name)s."), name=name)
        return EditionFiles(context.workspace.outputs / name, rows[0]["seal"])
    named = re.fullmatch(r"(.*)/r([0-9]{1,6})", name)
    period, revision = (named[1], int(named[2])) if named else (name, None)
    return find_edition(context.ledger, checked_period(period), revision).files


def compare(context: Context, before: str, after: str | None = None) -> "Comparison":
    """Any two, named as for ``edition_files``; or one with the edition before it.

    It may run the models again, once for each cause but the last.
    """
    from reporter.archive.compare import compare_editions

    first = edition_files(context, before).manifest()
    if after is None:
        key = (first.period, first.revision)
        earlier = [e for e in list_editions(context.ledger) if (e.period, e.revision) < key]
        if not earlier:
            refusal = N_("There is no edition before %(before)s to compare it with.")
            raise RefusedError(refusal, before=before)
        pair = [earlier[-1].files.manifest(), first]
    else:
        pair = sorted([first, edition_files(context, after).manifest()], key=lambda m: m.period)
    return compare_editions(context.workspace, pair[0], pair[1], context.progress)


def reproduce(
    context: Context, period: str, revision: int | None = None, into: Path | None = None
) -> "Reproduction":
    """The rebuilt files are thrown away, unless ``into`` names a new folder for them."""
    from reporter.archive.reproduce import rebuild

    edition = find_edition(context.ledger, checked_period(period), revision)
    if into and into.exists():
        raise RefusedError(N_("%(into)s exists. Name a new folder."), into=into)
    with tempfile.TemporaryDirectory() as scratch:
        outcome = rebuild(context.workspace, edition.files, into or Path(scratch), context.progress)
    if into and outcome.verdict == "identical":
        (into / MANIFEST).write_bytes(edition.files.read(MANIFEST))
    with context.ledger.writing() as db:
        detail = " ".join([f"{outcome.verdict}.", *outcome.differences, *outcome.damage])
        record(db, context.actor, "reproduced", period, edition.revision, detail=detail)
    return outcome
