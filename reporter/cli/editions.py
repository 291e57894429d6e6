"""Making editions, and looking back at them."""

import json
from dataclasses import asdict, astuple
from pathlib import Path
from typing import Annotated

import typer

from reporter.cli.common import HERE, JsonOption, WorkspaceOption, print_json, print_table, warn
from reporter.cli.context import (
    PeriodArgument,
    PeriodOption,
    ReasonOption,
    RevisionOption,
    StrictOption,
    describe_made,
    open_with_progress,
    report_made,
)

_VERDICTS = {
    "identical": "The rebuild matches: every file is identical, byte for byte, to what was issued.",
    "equivalent": "The rebuild matches under other versions: the same levels, and numbers within "
    "a millionth. The bytes differ.",
    "different": "The rebuild does NOT match.",
}


def run(
    period: PeriodOption = None,
    strict: StrictOption = False,
    workspace: WorkspaceOption = HERE,
    as_json: JsonOption = False,
) -> None:
    """Make a month's edition, unless an identical one exists. Sends nothing."""
    with open_with_progress(workspace) as context:
        from reporter.service import making

        made = making.run(context, period)
    report_made(made, as_json, strict)


def regenerate(
    period: PeriodArgument,
    reason: ReasonOption,
    strict: StrictOption = False,
    workspace: WorkspaceOption = HERE,
    as_json: JsonOption = False,
) -> None:
    """Make the next revision from today's data. Sends nothing."""
    with open_with_progress(workspace) as context:
        from reporter.service import making

        made = making.regenerate(context, period, reason)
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
    with open_with_progress(workspace) as context:
        for made in making.backfill(context, first, last):
            editions.append(describe_made(made))
            for warning in editions[-1]["warnings"]:
                warn(f"{made.edition}: {warning}")
            if not as_json:
                outcome = "made" if made.new else "kept"
                typer.echo(f"{made.edition}  {outcome}  {made.edition.level}")
    if as_json:
        print_json(editions)
    if strict and any(edition["warnings"] for edition in editions):
        raise typer.Exit(1)


def reproduce(
    period: PeriodArgument,
    revision: RevisionOption = None,
    into: Annotated[
        Path | None, typer.Option(metavar="DIR", help="Keep the rebuilt files in this new folder.")
    ] = None,
    workspace: WorkspaceOption = HERE,
    as_json: JsonOption = False,
) -> None:
    """Rebuild an edition from its snapshot, and say whether it matches."""
    from reporter.service import history

    with open_with_progress(workspace) as context:
        outcome = history.reproduce(context, period, revision, into)
    if as_json:
        print_json(asdict(outcome))
    else:
        typer.echo(_VERDICTS[outcome.verdict])
        for name, (then, now) in outcome.versions.items():
            typer.echo(f"Version of {name}: {then[:16]} then, {now[:16]} now.")
        for line in (*outcome.differences, *outcome.damage):
            typer.echo(line)
    if outcome.verdict == "different" or outcome.damage:
        raise typer.Exit(1)


def diff(
    first: Annotated[str, typer.Argument(metavar="PERIOD", help="2024-06, or 2024-06/r2.")],
    second: Annotated[str | None, typer.Argument(metavar="[PERIOD]", show_default=False)] = None,
    workspace: WorkspaceOption = HERE,
    as_json: JsonOption = False,
) -> None:
    """Show which levels changed between two revisions or months, and why."""
    from reporter.service import history

    with open_with_progress(workspace) as context:
        found = history.compare(context, first, second)
    if as_json:
        print_json(asdict(found))
        return
    typer.echo(f"From {found.before} to {found.after}. Levels changed: {len(found.levels)}.")
    for title, changes in (("", found.levels), ("Earlier months:\n", found.history)):
        if changes:
            typer.echo(f"\n{title}", nl=False)
            rows = [
                (c.period, c.model, c.bank or "system", c.before, c.after, ", ".join(c.causes))
                for c in changes
            ]
            print_table(("period", "model", "of", "before", "after", "cause"), rows)
    if found.tables:
        typer.echo()
        print_table(("table", "new cells", "revised", "removed"), map(astuple, found.tables))
    if found.settings:
        typer.echo()
        values = [(name, *map(json.dumps, pair)) for name, pair in found.settings.items()]
        print_table(("setting", "before", "after"), values)
    if found.other:
        typer.echo(f"\nAlso changed: {', '.join(found.other)}.")
