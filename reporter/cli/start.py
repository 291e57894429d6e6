"""``demo`` and ``init``."""

from pathlib import Path
from typing import Annotated

import typer

from reporter.cli.common import HERE, JsonOption, WorkspaceOption, showing_progress
from reporter.cli.context import open_context, report_made
from reporter.workspace import Workspace

FolderArgument = Annotated[Path | None, typer.Argument(metavar="[DIR]", show_default=False)]


def demo(
    folder: FolderArgument = None, workspace: WorkspaceOption = HERE, as_json: JsonOption = False
) -> None:
    """Make a workspace of simulated data (default: demo) and its latest edition."""
    from reporter.service import making
    from reporter.service.starter import init_demo

    folder = folder or (Path("demo") if workspace == HERE else workspace)
    with showing_progress() as progress:
        progress("Simulating a banking system")
        init_demo(Workspace(folder.resolve()))
        made = making.run(open_context(folder, progress))
    report_made(made, as_json)


def init(folder: FolderArgument = None, workspace: WorkspaceOption = HERE) -> None:
    """Make an empty workspace, with commented settings and blank input sheets."""
    from reporter.service.starter import init_workspace

    root = (folder or workspace).resolve()
    made = init_workspace(Workspace(root))
    for name in made:
        typer.echo(root / name)
    done = "Put your files in data/, then run `reporter check`." if made else "Nothing to add."
    typer.echo(done, err=True)
