"""Options and output that the commands share: results to stdout, all else to stderr."""

import getpass
import json
import os
import sys
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Annotated

import typer

from reporter.archive.disk import share_with_group
from reporter.errors import RefusedError
from reporter.messages import N_, Progress
from reporter.workspace import Workspace

HERE = Path()
WorkspaceOption = Annotated[
    Path, typer.Option("--workspace", metavar="DIR", help="The workspace folder.")
]
JsonOption = Annotated[bool, typer.Option("--json", help="Print JSON instead of text.")]


def open_workspace(folder: Path) -> Workspace:
    workspace = Workspace(folder.resolve())
    if not workspace.data.is_dir():
        raise RefusedError(
            N_(
                "%(root)s has no data folder. Give --workspace DIR, or make a workspace "
                "with `reporter init` or `reporter demo`."
            ),
            root=workspace.root,
        )
    share_with_group(workspace)
    if not os.access(os.path.expanduser("~"), os.W_OK):  # noqa: PTH111 (Path.home can raise)
        # With nowhere to keep them, fonts would be indexed and loops compiled at every start.
        os.environ.setdefault("XDG_CACHE_HOME", str(workspace.cache))
        os.environ.setdefault("MPLCONFIGDIR", str(workspace.cache / "matplotlib"))
    return workspace


def refuse_in_archive(workspace: Workspace, path: Path) -> None:
    """Editions never change, and a file among the data would be read as an input."""
    for folder in (workspace.outputs, workspace.state, workspace.data):
        if path.resolve().is_relative_to(folder.resolve()):
            raise RefusedError(N_("Choose a place outside %(folder)s."), folder=folder)


def current_user() -> str:
    """Who the operating system says is acting, for the log."""
    try:
        return getpass.getuser()
    except (KeyError, OSError, ImportError):  # Windows has no `pwd` module to fall back on.
        return "unnamed user"


def warn(text: object) -> None:
    typer.echo(f"warning: {text}", err=True)


def print_json(data: object) -> None:
    typer.echo(json.dumps(data, indent=2, default=str, allow_nan=False))


def print_table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """Aligned plain text, never wrapped or cut, so that it can be searched and pasted."""
    lines = [list(header), *([str(cell) for cell in row] for row in rows)]
    widths = [max(map(len, column)) for column in zip(*lines, strict=True)]
    for line in lines:
        typer.echo("  ".join(map(str.ljust, line, widths)).rstrip())


@contextmanager
def showing_progress() -> Iterator[Progress]:
    """A spinner on a terminal; a line for each step in a log."""
    if not sys.stderr.isatty():
        yield lambda step: typer.echo(f"{step} ...", err=True)
        return
    from rich.console import Console
    from rich.text import Text

    with Console(stderr=True).status("") as status:
        yield lambda step: status.update(Text(step))
