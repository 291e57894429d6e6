"""``reporter export``."""

from pathlib import Path
from typing import Annotated

import typer

from reporter.archive.disk import write_whole
from reporter.cli.common import HERE, WorkspaceOption, refuse_in_archive, showing_progress
from reporter.cli.context import PeriodArgument, RevisionOption, open_context
from reporter.errors import RefusedError
from reporter.messages import N_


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
    with showing_progress() as progress:
        context = open_context(workspace, progress)
        refuse_in_archive(context.workspace, to)
        name = f"{period}/r{revision}" if revision else period
        files = export_edition(context, name, kind, audience, language)
    # In one folder, a restricted file must not be mistaken for the full one, or replace it.
    prefix = "" if audience == "full" else f"{audience_folder(audience)}-"
    for file, content in files.items():
        write_whole(to / f"{prefix}{file}", content)
        typer.echo(to / f"{prefix}{file}")


COMMANDS = {"export": export}
