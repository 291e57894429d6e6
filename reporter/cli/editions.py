"""Making editions, and looking back at them."""

from typing import Annotated

import typer

from reporter.cli.common import (
    HERE,
    JsonOption,
    WorkspaceOption,
    print_json,
    showing_progress,
    warn,
)
from reporter.cli.desk import (
    PeriodArgument,
    ReasonOption,
    StrictOption,
    describe_made,
    open_desk,
    report_made,
)


def run(
    period: Annotated[
        str | None, typer.Option(metavar="YYYY-MM", help="Default: the latest complete month.")
    ] = None,
    strict: StrictOption = False,
    workspace: WorkspaceOption = HERE,
    as_json: JsonOption = False,
) -> None:
    """Make a month's edition, unless an identical one exists. Sends nothing."""
    with showing_progress() as progress:
        desk = open_desk(workspace, progress)
        from reporter.service import making

        made = making.run(desk, period)
    report_made(made, as_json, strict)


def regenerate(
    period: PeriodArgument,
    reason: ReasonOption,
    strict: StrictOption = False,
    workspace: WorkspaceOption = HERE,
    as_json: JsonOption = False,
) -> None:
    """Make the next revision from today's data. Sends nothing."""
    with showing_progress() as progress:
        desk = open_desk(workspace, progress)
        from reporter.service import making

        made = making.regenerate(desk, period, reason)
    report_made(made, as_json, strict)


def backfill(
    first: Annotated[str, typer.Argument(metavar="FROM", help="The first month.")],
    last: Annotated[str, typer.Argument(metavar="TO", help="The last month.")],
    strict: StrictOption = False,
    workspace: WorkspaceOption = HERE,
    as_json: JsonOption = False,
) -> None:
    """Make editions for the past months that have none. Sends nothing."""
    from reporter.service import making

    editions = []
    with showing_progress() as progress:
        for made in making.backfill(open_desk(workspace, progress), first, last):
            editions.append(describe_made(made))
            for warning in editions[-1]["warnings"]:
                warn(f"{made.edition}: {warning}")
            if not as_json:
                typer.echo(
                    f"{made.edition}  {'made' if made.new else 'kept'}  {made.edition.level}"
                )
    if as_json:
        print_json(editions)
    if strict and any(edition["warnings"] for edition in editions):
        raise typer.Exit(1)


COMMANDS = {"run": run, "regenerate": regenerate, "backfill": backfill}
