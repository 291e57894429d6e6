"""What the commands that work on editions share."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import asdict
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from reporter.cli.common import (
    current_user,
    open_workspace,
    print_json,
    print_table,
    showing_progress,
    warn,
)
from reporter.messages import Progress, quiet

if TYPE_CHECKING:
    from reporter.delivery.deliveries import Delivery
    from reporter.service.context import Context
    from reporter.service.fetching import Fetch
    from reporter.service.making import Made

PeriodArgument = Annotated[str, typer.Argument(metavar="PERIOD", help="A month, as YYYY-MM.")]
RevisionOption = Annotated[
    int | None, typer.Option("--revision", metavar="N", min=1, help="Default: the latest.")
]
ReasonOption = Annotated[str, typer.Option("--reason", metavar="TEXT", help="Why, for the log.")]
PeriodOption = Annotated[
    str | None, typer.Option(metavar="YYYY-MM", help="Default: the latest complete month.")
]
StrictOption = Annotated[
    bool, typer.Option("--strict", help="Exit 1 if a file is unreadable or a model fails.")
]
DryRunOption = Annotated[
    bool, typer.Option("--dry-run", help="Say what would be done, and do none of it.")
]


def open_context(folder: Path, progress: Progress = quiet) -> "Context":
    from reporter.service.context import Context
    from reporter.settings import load_settings

    workspace = open_workspace(folder)
    return Context(workspace, load_settings(workspace), current_user(), progress)


@contextmanager
def open_with_progress(folder: Path) -> Iterator["Context"]:
    with showing_progress() as progress:
        yield open_context(folder, progress)


def local_time(context: "Context", moment: str | None) -> str:
    """In the schedule's zone; blank for no time."""
    from reporter.service.calendar import local_text

    return local_text(context.settings.schedule, moment) if moment else ""


def describe_made(made: "Made") -> dict[str, Any]:
    manifest = made.edition.files.manifest()
    return asdict(made.edition) | {
        "new": made.new,
        "models": manifest.models,
        "late_tables": manifest.late_tables,
        "changes": manifest.changes,
        "warnings": [*manifest.failures(), *made.undeliverable],
        "files": list(manifest.outputs),
    }


def report_made(made: "Made", as_json: bool, strict: bool = False) -> None:
    edition, facts = made.edition, describe_made(made)
    for warning in facts["warnings"]:
        warn(warning)
    manifest = edition.files.manifest()
    for subject in manifest.lapsed:
        warn(
            f"The override of {subject} has lapsed: its computed level has worsened. "
            "Set it again to confirm it."
        )
    if edition.hold and edition.unsigned:
        warn(" ".join([f"Held for a person: {edition.hold}.", *map(str, manifest.hold_details())]))
    if facts["late_tables"]:
        warn(f"Provisional: {', '.join(facts['late_tables'])} had not reached the month's end.")
    if as_json:
        print_json(facts)
    else:
        outcome = f"Made {edition}" if made.new else f"{edition} is up to date"
        typer.echo(f"{outcome}: {edition.level}{', provisional' * edition.provisional}.\n")
        rows = [(name, model["level"], model["reason"]) for name, model in facts["models"].items()]
        print_table(("model", "level", ""), rows)
        typer.echo()
        for name in facts["files"]:
            if name.endswith((".pdf", ".xlsx")):
                typer.echo(edition.folder / name)
    if strict and facts["warnings"]:
        raise typer.Exit(1)


def print_deliveries(context: "Context", deliveries: "list[Delivery]") -> None:
    rows = []
    for d in deliveries:
        again = f"Next attempt {local_time(context, d.next_attempt)}."
        note = f"{d.detail} {again if d.state == 'pending' else ''}".strip()
        rows.append((d.id, d.edition_name, d.to.label, d.state, note))
    print_table(("delivery", "edition", "to", "state", ""), rows)


def print_fetches(context: "Context", fetches: "list[Fetch]") -> None:
    rows, local = [], partial(local_time, context)
    for f in fetches:
        held = f"{f.rows} rows, as of {local(f.succeeded_at)}." if f.succeeded_at else ""
        rows.append((f.file, f.url_env, local(f.at), f.outcome, f"{held} {f.detail}".strip()))
    print_table(("file", "from", "last fetch", "outcome", ""), rows)
