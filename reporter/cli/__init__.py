"""The ``reporter`` command. Commands import their work when called, so that help is instant."""

import atexit
import gc
import io
import os
import sys
from collections.abc import Callable
from typing import Annotated

import typer

from reporter.cli import (
    backups,
    calibrate,
    data,
    editions,
    export,
    review,
    scenario,
    schedule,
    serve,
    signoff,
    start,
    users,
)
from reporter.cli.common import HERE, WorkspaceOption, current_user
from reporter.errors import MessageError, RefusedError

# In the order of the help. A command is named after its function: add_user is add-user.
_PANELS: dict[str, tuple[Callable[..., None], ...]] = {
    "Start": (start.demo, start.init),
    "Data": (data.read, data.check, data.fetch),
    "Editions": (
        *(editions.run, editions.regenerate, editions.reproduce, editions.diff, editions.backfill),
        *(export.export, export.note),
    ),
    "Sign-off and delivery": (
        *(review.comment, review.override, signoff.approve, signoff.send, signoff.retry),
        *(signoff.retire, signoff.dismiss, signoff.test_mail),
    ),
    "Analysis": (calibrate.calibrate, scenario.scenario),
    "Service": (
        *(schedule.status, schedule.tick, schedule.log, serve.serve),
        *(backups.backup, backups.restore, backups.resume),
    ),
    "Users": (
        *(users.users, users.add_user, users.change_user, users.remove_user),
        *(users.add_token, users.remove_token),
    ),
}

app = typer.Typer(add_completion=False, no_args_is_help=True, pretty_exceptions_enable=False)
for _panel, _commands in _PANELS.items():
    for _command in _commands:
        app.command(rich_help_panel=_panel)(_command)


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
    # By default Python collects after every 700 new objects, and imports make a million.
    gc.set_threshold(300_000)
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
