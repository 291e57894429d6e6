"""The note on one bank."""

from pathlib import Path
from typing import Annotated

import typer

from reporter.archive.disk import write_whole
from reporter.cli.common import HERE, WorkspaceOption, refuse_in_archive, showing_progress
from reporter.cli.context import open_context
from reporter.errors import RefusedError
from reporter.messages import N_
from reporter.settings.section import LanguageCode


def note(
    bank: Annotated[str, typer.Option(metavar="CODE", help="The bank's code.")],
    to: Annotated[Path, typer.Option(metavar="FILE.pdf", help="Where to write the note.")],
    period: Annotated[
        str | None, typer.Option(metavar="YYYY-MM", help="Default: the latest complete month.")
    ] = None,
    language: Annotated[
        LanguageCode | None, typer.Option(help="Default: the first of report.languages.")
    ] = None,
    workspace: WorkspaceOption = HERE,
) -> None:
    """Write a note on one bank, which names no other. Makes the month's edition if it has none."""
    if to.is_dir() or to.suffix.lower() != ".pdf":
        raise RefusedError(N_("%(file)s: give the name of a file that ends in .pdf."), file=str(to))
    with showing_progress() as progress:
        context = open_context(workspace, progress)
        refuse_in_archive(context.workspace, to)
        from reporter.service.notes import bank_note

        write_whole(to, bank_note(context, bank, period, language=language))
    typer.echo(to)


COMMANDS = {"note": note}
