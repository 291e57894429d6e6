"""``backup``, ``restore`` and ``resume``."""

from pathlib import Path
from typing import Annotated

import typer

from reporter.cli.common import (
    HERE,
    WorkspaceOption,
    current_user,
    open_workspace,
    showing_progress,
    warn,
)
from reporter.cli.context import ReasonOption, open_with_progress
from reporter.workspace import Workspace


def backup(
    file: Annotated[Path, typer.Argument(metavar="FILE", help="A new .tar.gz file.")],
    workspace: WorkspaceOption = HERE,
) -> None:
    """Copy the workspace into one file, and check the copy. The service may be running."""
    from reporter.archive.ledger import Actor
    from reporter.service import backups

    with showing_progress() as progress:
        warnings = backups.back_up(open_workspace(workspace), Actor(current_user()), file, progress)
    for warning in warnings:
        warn(warning)
    typer.echo(file.resolve())


def restore(
    file: Annotated[Path, typer.Argument(metavar="FILE", exists=True, dir_okay=False)],
    workspace: WorkspaceOption = HERE,
) -> None:
    """Check a backup and unpack it into a new or empty folder. Sending is then held."""
    from reporter.archive.ledger import Actor
    from reporter.service import backups

    root = workspace.resolve()
    index = backups.restore(Workspace(root), Actor(current_user()), file)
    typer.echo(f"Restored {len(index.files)} files into {root}, as they were at {index.taken}.")


def resume(
    editions: Annotated[
        list[str],
        typer.Argument(
            metavar="EDITION...",
            help='Each sent after the backup, as 2024-06/r1; or "none".',
        ),
    ],
    reason: ReasonOption,
    workspace: WorkspaceOption = HERE,
) -> None:
    """After a restore, say what went out since the backup, so that sending can go on."""
    from reporter.service import backups

    named = [] if editions == ["none"] else editions
    with open_with_progress(workspace) as context:
        sent = backups.resume(context, named, reason)
    for name in sent:
        source = "" if name in named else ", as a delivery folder shows"
        typer.echo(f"{name} is recorded as sent{source}.")
    typer.echo("Sending goes on. `reporter tick --dry-run` shows what is due.", err=True)
