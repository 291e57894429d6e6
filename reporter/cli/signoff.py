"""Approving and sending, and clearing what stands in their way."""

from dataclasses import asdict
from typing import Annotated

import typer

from reporter.cli.common import HERE, JsonOption, WorkspaceOption, print_json, print_table, warn
from reporter.cli.context import (
    DryRunOption,
    PeriodArgument,
    ReasonOption,
    RevisionOption,
    open_context,
    open_with_progress,
    print_deliveries,
)
from reporter.errors import RefusedError
from reporter.workspace import checked_period


def approve(
    period: PeriodArgument,
    revision: RevisionOption = None,
    reason: ReasonOption = "",
    workspace: WorkspaceOption = HERE,
    as_json: JsonOption = False,
) -> None:
    """Sign off a month's edition, exactly as its files now are."""
    from reporter.archive.editions import find_edition
    from reporter.delivery.addressees import addressees
    from reporter.service import advice, holds, signoff

    context = open_context(workspace)
    read = find_edition(context.ledger, checked_period(period), revision)
    read.files.verify()
    # Gathered first, since the scheduler may send the edition as soon as it is approved.
    warnings, hold = list(advice.warnings(context, read)), holds.hold_on(context, read)
    edition = signoff.approve(context, period, read.revision, reason)
    for warning in [*warnings, *(hold.details if hold else ())]:
        warn(warning)
    if as_json:
        print_json(asdict(edition))
    elif edition.approved_by:
        typer.echo(f"{edition} ({edition.level}) is approved by {edition.approved_by}.")
    else:
        typer.echo(f"{edition} was released without sign-off.")
    if edition.state == "approved":
        for to in addressees(context.ledger, context.settings, period):
            typer.echo(f"For {to.label}", err=True)
        for to in advice.former_readers(context, edition):
            warn(
                f"{to.address} has left the settings, but holds an earlier revision and gets this "
                f"one too ({to.audience}). To stop that, list it in delivery.withdrawn."
            )
        typer.echo(advice.next_step(context, edition), err=True)


def send(
    period: PeriodArgument,
    revision: RevisionOption = None,
    dry_run: DryRunOption = False,
    anyway: Annotated[
        bool, typer.Option("--anyway", help="Send it although it is out of date.")
    ] = False,
    reason: ReasonOption = "",
    workspace: WorkspaceOption = HERE,
    as_json: JsonOption = False,
) -> None:
    """Deliver what is approved and not yet delivered."""
    from reporter.service import holds, signoff, staleness

    if dry_run:
        context = open_context(workspace)
        edition, objections = signoff.preview_send(context, period, revision)
        found = staleness.check(context, edition, remember=False)
        if not anyway and (stale := staleness.unaccepted(context, edition, found)):
            raise RefusedError(signoff.out_of_date(edition, stale))
        if as_json:
            print_json([to._asdict() | {"objection": why} for to, why in objections.items()])
        else:
            rows = [(edition, *to[1:], why or "would send") for to, why in objections.items()]
            print_table(("edition", "to", "audience", "language", ""), rows)
        raise typer.Exit(int(any(objections.values())))
    with open_with_progress(workspace) as context:
        deliveries = signoff.send(context, period, reason, revision, anyway)
    for delivery in deliveries:
        if delivery.state == "pending" and (doubts := holds.doubts_about_copy(context, delivery)):
            warn(f"{delivery} is held until `reporter approve {period}`. {doubts[0]}")
    if as_json:
        print_json([asdict(delivery) for delivery in deliveries])
    else:
        print_deliveries(context, deliveries)
    if any(delivery.state not in ("sent", "cancelled") for delivery in deliveries):
        raise typer.Exit(1)


def retry(
    delivery: Annotated[int, typer.Argument(help="Its number, from `reporter status`.")],
    reason: ReasonOption,
    dismiss: Annotated[
        bool, typer.Option("--dismiss", help="Send nothing, and close its alert.")
    ] = False,
    workspace: WorkspaceOption = HERE,
) -> None:
    """Try again a delivery that failed, or whose outcome is unknown."""
    from reporter.service import signoff

    context = open_context(workspace)
    if dismiss:
        signoff.dismiss(context, delivery, reason)
        return
    outcome = signoff.retry(context, delivery, reason)
    print_deliveries(context, [outcome])
    if outcome.state != "sent":
        raise typer.Exit(1)


def retire(
    kind: Annotated[str, typer.Argument(help="table, model or bank.")],
    name: Annotated[str, typer.Argument(help="Its name, or the bank's code.")],
    reason: ReasonOption,
    workspace: WorkspaceOption = HERE,
) -> None:
    """Record that a table, model or bank has gone on purpose, so that nothing waits for it."""
    from reporter.service import memory

    memory.retire(open_context(workspace), kind, name, reason)
    typer.echo(f"The {kind} {name} is retired. The next edition without it says so.")


def dismiss(
    alert: Annotated[int, typer.Argument(help="Its number, from `reporter status`.")],
    reason: ReasonOption,
    workspace: WorkspaceOption = HERE,
) -> None:
    """End an alert about a draft or a correction that will not be sent."""
    from reporter.service import attention

    attention.dismiss_alert(open_context(workspace), alert, reason)


def test_mail(address: str, workspace: WorkspaceOption = HERE) -> None:
    """Send a mail with no figures in it, to check the mail settings."""
    from reporter.service import signoff

    signoff.send_test_mail(open_context(workspace), address)
    typer.echo(f"The server took a test mail for {address}.")
