"""A note on one bank, from a month's stored edition."""

from reporter.archive.editions import find_edition, list_editions
from reporter.archive.store import Store
from reporter.archive.stored_edition import StoredEdition
from reporter.errors import RefusedError
from reporter.messages import N_
from reporter.publish.note import render_note
from reporter.publish.redaction import copy_for
from reporter.service import making
from reporter.service.context import Context
from reporter.workspace import checked_period


def bank_note(
    context: Context,
    bank: str,
    period: str | None = None,
    revision: int | None = None,
    language: str | None = None,
) -> bytes:
    """A PDF that the bank itself may read. A month with no edition gets one first.

    By default: the latest complete month, its latest revision, and the unit's first language.
    """
    period = checked_period(period) if period else making.todays_snapshot(context, None).period
    if not list_editions(context.ledger, period):
        making.run(context, period)
    edition = find_edition(context.ledger, period, revision)
    stored = StoredEdition(str(edition), edition.files, Store(context.workspace))
    if bank not in stored.bank_names:
        raise RefusedError(N_("No bank has the code %(names)s."), names=bank)
    analysis, info = stored.as_published(context.workspace.cache, context.progress)
    language = language or stored.settings.report.languages[0]
    copy = copy_for(f"bank:{bank}", language, analysis, info, stored.settings)
    return render_note(copy, analysis)
