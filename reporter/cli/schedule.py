"""``status``, ``tick`` and ``log``."""

import datetime as dt
from collections import Counter
from dataclasses import asdict, replace
from functools import partial
from typing import Annotated

import typer

from reporter.cli.common import HERE, JsonOption, WorkspaceOption, print_json, print_table
from reporter.cli.context import (
    DryRunOption,
    local_time,
    open_context,
    open_with_progress,
    print_deliveries,
    print_fetches,
)
from reporter.errors import RefusedError
from reporter.messages import N_
from reporter.workspace import checked_period


def status(workspace: WorkspaceOption = HERE, as_json: JsonOption = False) -> None:
    """Show periods, revisions, deliveries, alerts and the next run."""
    from reporter.service import status as service

    context = open_context(workspace)
    found, local = service.status(context), partial(local_time, context)
    if as_json:
        print_json(asdict(found))
        return
    rows = []
    for edition in found.editions:
        key = (edition.period, edition.revision)
        states = Counter(d.state for d in found.deliveries if (d.period, d.revision) == key)
        held = str(edition) in found.holds and edition.state != "sent"
        rows.append(
            (
                edition,
                "held" if held else edition.state,
                edition.level + ", provisional" * edition.provisional,
                f"{local(edition.made_at)} by {edition.made_by}",
                edition.approved_by or "",
                ", ".join(f"{count} {state}" for state, count in states.items()),
            )
        )
    if rows:
        print_table(("edition", "state", "level", "made", "approved by", "deliveries"), rows)
    else:
        typer.echo("No edition yet. `reporter run` makes one.")
    if unsettled := [d for d in found.deliveries if d.state not in ("sent", "cancelled")]:
        typer.echo()
        print_deliveries(context, unsettled)
    if found.fetches:
        typer.echo()
        print_fetches(context, found.fetches)
    typer.echo()
    for period in found.overdue:
        typer.echo(f"{period.period} {period.state}: {period.detail}")
    for name, lines in found.holds.items():
        typer.echo(f"{name} is held: " + "\n  ".join(lines))
    for alert in found.alerts:
        words = f"{alert.summary} {alert.detail}".rstrip()
        typer.echo(f"Alert, {local(alert.at)}: {words} (alert {alert.id})")
    for job in found.jobs:
        typer.echo(f"Job {job.id}, {job.kind} for {job.who}: {job.progress or job.state}")
    typer.echo(f"Last pass of the scheduler: {local(found.last_pass) or 'never'}")
    typer.echo(f"Next run: {local(found.next_run)}, for {found.next_period}")


def tick(
    now: Annotated[
        str | None,
        typer.Option(
            metavar="TIME", help="Set the clock: ISO 8601, in the schedule's zone if bare."
        ),
    ] = None,
    dry_run: DryRunOption = False,
    workspace: WorkspaceOption = HERE,
    as_json: JsonOption = False,
) -> None:
    """Make one pass of the scheduler: make what is due, and send what may go."""
    from reporter.service import tick as service
    from reporter.service.daemon import tick_with_time_limit

    with open_with_progress(workspace) as context:
        if now is not None:
            context = replace(context, fixed_time=_moment(now, context.settings.schedule.zone))
        events = service.tick(context, dry_run=True) if dry_run else tick_with_time_limit(context)
    if as_json:
        print_json([asdict(event) for event in events])
    elif events:
        print_table(("period", "action", ""), [(e.period, e.action, e.detail) for e in events])
    else:
        typer.echo("Nothing to do.", err=True)
    if any(event.failed for event in events):
        raise typer.Exit(1)


def log(
    period: Annotated[str, typer.Argument(metavar="[PERIOD]", show_default=False)] = "",
    workspace: WorkspaceOption = HERE,
    as_json: JsonOption = False,
) -> None:
    """Show who did what, when and why."""
    context = open_context(workspace)
    actions = context.ledger.actions(period and checked_period(period))
    if as_json:
        print_json([asdict(action) for action in actions])
        return
    rows = [
        (
            local_time(context, action.at),
            action.who,
            action.action,
            action.period + (f"/r{action.revision}" if action.revision else ""),
            action.why,
            " ".join(action.detail.split()),
        )
        for action in actions
    ]
    print_table(("when", "who", "action", "edition", "why", "detail"), rows)


def _moment(text: str, zone: dt.tzinfo) -> dt.datetime:
    try:
        moment = dt.datetime.fromisoformat(text)
    except ValueError:
        moment = None
    if moment is None or not 1901 <= moment.year <= 2199:
        refusal = N_('"%(text)s" is not a time. Write it as 2024-07-10T07:00+07:00.')
        raise RefusedError(refusal, text=text)
    return moment if moment.tzinfo else moment.replace(tzinfo=zone)
