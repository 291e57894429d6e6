"""``fetch``."""

from dataclasses import asdict

import typer

from reporter.cli.common import HERE, JsonOption, WorkspaceOption, print_json, showing_progress
from reporter.cli.context import open_context, print_fetches
from reporter.errors import RefusedError
from reporter.messages import N_


def fetch(workspace: WorkspaceOption = HERE, as_json: JsonOption = False) -> None:
    """Run each database's query, and store its result in data/."""
    from reporter.service.fetching import fetch_all

    with showing_progress() as progress:
        context = open_context(workspace, progress)
        if not context.settings.databases:
            refusal = N_("There is nothing to fetch. Add [[databases]] to config/reporter.toml.")
            raise RefusedError(refusal)
        fetches = fetch_all(context)
    if as_json:
        print_json([asdict(fetch) for fetch in fetches])
    else:
        print_fetches(context, fetches)
    if any(fetch.outcome == "failed" for fetch in fetches):
        raise typer.Exit(1)


COMMANDS = {"fetch": fetch}
