"""A stored edition in other forms. Nothing in the archive changes."""

from typing import get_args

from reporter.archive.store import Store
from reporter.audience import Audience
from reporter.errors import RefusedError
from reporter.messages import N_
from reporter.service.context import Context
from reporter.service.history import edition_files
from reporter.settings.section import LanguageCode

FORMATS = ("docx", "charts")


def export_edition(
    context: Context, name: str, kind: str, audience: str = "full", language: str | None = None
) -> dict[str, bytes]:
    """Files by name. ``name`` is as for ``edition_files``; the language is by default its first."""
    from reporter.archive.stored_edition import StoredEdition
    from reporter.publish.export import export
    from reporter.publish.redaction import copy_for

    for given, choices in ((kind, FORMATS), (language, get_args(LanguageCode))):
        if given is not None and given not in choices:
            raise _not_among(given, choices)
    try:
        reader = Audience(audience)
    except ValueError:
        raise _not_among(audience, ("full", "anonymous", "bank:CODE")) from None
    edition = StoredEdition(name, edition_files(context, name), Store(context.workspace))
    if reader.bank and reader.bank not in edition.bank_names:
        raise RefusedError(N_("No bank has the code %(names)s."), names=reader.bank)
    analysis, info = edition.as_published(context.workspace.cache, context.progress)
    language = language or edition.settings.report.languages[0]
    context.progress(f"Exporting ({audience}, {language})")
    files = export(kind, copy_for(audience, language, analysis, info, edition.settings), analysis)
    if not files:
        raise RefusedError(N_("This copy of the bulletin has no chart."))
    return {str(path): content for path, content in files.items()}


def _not_among(given: str, choices: tuple[str, ...]) -> RefusedError:
    refusal = N_('"%(given)s" is not one of %(choices)s.')
    return RefusedError(refusal, given=given, choices=", ".join(choices))
