"""``export`` and ``note``: documents from an edition, written where the user says."""

from pathlib import Path
from typing import Annotated

import typer

from reporter.archive.disk import write_whole
from reporter.cli.common import HERE, WorkspaceOption, refuse_in_archive
from reporter.cli.context import PeriodArgument, PeriodOption, RevisionOption, open_with_progress
from reporter.errors import RefusedError
from reporter.messages import N_
from reporter.settings.section import LanguageCode


def export(
    period: PeriodArgument,
    kind: Annotated[
        str,
        typer.Option(
            "--format", metavar="docx|charts", help="A Word file, or charts as PNG, SVG and CSV."
        ),
    ],
    to: Annotated[Path, typer.Option(metavar="DIR", help="The folder; made if it is missing.")],
    audience: Annotated[str, typer.Option(help="full, anonymous or bank:CODE.")] = "full",
    language: Annotated[
        str | None, typer.Option(metavar="CODE", help="en or id. Default: the edition's first.")
    ] = None,
    revision: RevisionOption = None,
    workspace: WorkspaceOption = HERE,
) -> None:
    """Write an edition's bulletin as a Word file, or its charts."""
    from reporter.publish.formats import audience_folder
    from reporter.service.exports import export_edition

    if to.exists() and not to.is_dir():
        raise RefusedError(N_("%(path)s is not a folder."), path=to)
    with open_with_progress(workspace) as context:
        refuse_in_archive(context.workspace, to)
        name = f"{period}/r{revision}" if revision else period
        files = export_edition(context, name, kind, audience, language)
    # In one folder, a restricted file must not be mistaken for the full one, or replace it.
    prefix = "" if audience == "full" else f"{audience_folder(audience)}-"
    for file, content in files.items():
        write_whole(to / f"{prefix}{file}", content)
        typer.echo(to / f"{prefix}{file}")


def note(
    bank: Annotated[str, typer.Option(metavar="CODE", help="The bank's code.")],
    to: Annotated[Path, typer.Option(metavar="FILE.pdf", help="Where to write the note.")],
    period: PeriodOption = None,
    language: Annotated[
        LanguageCode | None, typer.Option(help="Default: the first of report.languages.")
    ] = None,
    workspace: WorkspaceOption = HERE,
) -> None:
    """Write a note on one bank, which names no other. Makes the month's edition if it has none."""
    if to.is_dir() or to.suffix.lower() != ".pdf":
        raise RefusedError(N_("%(file)s: give the name of a file that ends in .pdf."), file=str(to))
    with open_with_progress(workspace) as context:
        refuse_in_archive(context.workspace, to)
        from reporter.service.notes import bank_note

        write_whole(to, bank_note(context, bank, period, language=language))
    typer.echo(to)
