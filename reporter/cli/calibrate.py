"""``calibrate``."""

from typing import Annotated

import typer

from reporter.cli.common import (
    HERE,
    JsonOption,
    WorkspaceOption,
    open_workspace,
    print_json,
    showing_progress,
)
from reporter.workspace import checked_period


def calibrate(
    period: Annotated[
        str | None,
        typer.Option(metavar="YYYY-MM", help="The last month to use; the latest complete one."),
    ] = None,
    as_json: JsonOption = False,
    workspace: WorkspaceOption = HERE,
) -> None:
    """Propose thresholds and weights from your own history, as TOML to paste."""
    opened, period = open_workspace(workspace), period and checked_period(period)
    from reporter.service import calibration

    with showing_progress() as progress:
        found = calibration.calibrate(opened, period, progress)
    if as_json:
        print_json(found.json())
    else:
        typer.echo(found.toml(), nl=False)
