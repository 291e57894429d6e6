"""The ``reporter`` command. Commands import their work when called, so that help is instant."""

import atexit
import gc
import io
import os
import sys
from typing import Annotated

import typer

from reporter.cli import (
    backups,
    calibrate,
    data,
    editions,
    export,
    fetch,
    note,
    scenario,
    schedule,
    serve,
    signoff,
    start,
    users,
)
from reporter.cli.common import HERE, WorkspaceOption, current_user
from reporter.errors import MessageError, RefusedError

_PANELS = {
    "Start": (start,),
    "Data": (data, fetch),
    "Editions": (editions, export, note),
    "Sign-off and delivery": (signoff,),
    "Analysis": (calibrate, scenario),
    "Service": (schedule, serve, backups),
    "Users": (users,),
}

app = typer.Typer(add_completion=False, no_args_is_help=True, pretty_exceptions_enable=False)
for _panel, _modules in _PANELS.items():
    for _module in _modules:
        for _name, _command in _module.COMMANDS.items():
            app.command(_name, rich_help_panel=_panel)(_command)


def _print_version(asked: bool) -> None:
    if asked:
        from importlib.metadata import version

        typer.echo(version("liquidity-reporter"))
        raise typer.Exit


@app.callback()
def _before_any_command(
    context: typer.Context,
    workspace: WorkspaceOption = HERE,
    version: Annotated[
        bool, typer.Option("--version", callback=_print_version, help="Print the version.")
    ] = False,
) -> None:
    """A monthly bank-liquidity bulletin and heatmap, from six models."""
    # --workspace may stand before the command or after it.
    context.default_map = {str(context.invoked_subcommand): {"workspace": workspace}}


def main() -> None:
    # Banks are spread over the cores already, and threaded BLAS sums in a varying order.
    for variable in ("OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS"):
        os.environ.setdefault(variable, "1")
    # We have no plugins, and pydantic would read every installed package's metadata to find out.
    os.environ.setdefault("PYDANTIC_DISABLE_PLUGINS", "__all__")
    # Collecting garbage on the way out is a tenth of a short command's time.
    atexit.register(gc.freeze)
    # By default Python looks for it after every 700 new objects, and imports make a million.
    gc.set_threshold(20_000)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(encoding="utf-8", errors="backslashreplace")
    try:
        app(prog_name="reporter")
    except PermissionError as error:
        advice = "To share a workspace between accounts, see the manual's service.md."
        place = error.filename or "a file"
        typer.echo(f"error: {current_user()} is not permitted to use {place}. {advice}", err=True)
        sys.exit(1)
    except (MessageError, OSError) as error:
        typer.echo(f"error: {error}", err=True)
        sys.exit(2 if isinstance(error, RefusedError) else 1)
