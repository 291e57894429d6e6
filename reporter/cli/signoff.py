"""Reviewing, approving and sending."""

from dataclasses import asdict
from pathlib import Path
from typing import Annotated

import typer

from reporter.cli.common import (
    HERE,
    JsonOption,
    WorkspaceOption,
    print_json,
    print_table,
    showing_progress,
    warn,
)
from reporter.cli.context import (
    DryRunOption,
    PeriodArgument,
    ReasonOption,
    RevisionOption,
    open_context,
    print_deliveries,
)
from reporter.errors import RefusedError
from reporter.messages import N_
from reporter.workspace import checked_period

RemoveOption = Annotated[bool, typer.Option("--remove", help="Take it away.")]


def comment(
    period: PeriodArgument,
    text: Annotated[
        str, typer.Argument(metavar="[TEXT]", help="Markdown.", show_default=False)
    ] = "",
    file: Annotated[
        Path | None, typer.Option(exists=True, dir_okay=False, help="Read the text from a file.")
    ] = None,
    section: Annotated[str, typer.Option(help="summary, watchlist or a model's name.")] = "summary",
    language: Annotated[str, typer.Option(help="en or id. Default: both.")] = "",
    clear_for: Annotated[
        list[str] | None,
        typer.Option(metavar="AUDIENCE", help="Also show it to anonymous or bank:CODE."),
    ] = None,
    remove: RemoveOption = False,
    workspace: WorkspaceOption = HERE,
    as_json: JsonOption = False,
) -> None:
    """Write an analyst's comment for the month's next revision, or list the comments."""
    from reporter.service import review

    context = open_context(workspace)
    if sum(map(bool, (text, file, remove))) > 1:
        raise RefusedError(N_("Give one of TEXT, --file and --remove."))
    try:
        text = file.read_text(encoding="utf-8-sig") if file else text
    except UnicodeDecodeError as error:
        refusal = N_("%(file)s: not UTF-8 text. Save it again as UTF-8.")
        raise RefusedError(refusal, file=file) from error
    if text.strip() or remove:
        review.set_comment(context, period, section, text, language, clear_for or ())
        typer.echo(f"`reporter run --period {period}` puts the change in a revision.", err=True)
    elif file or clear_for:
        raise RefusedError(N_("The comment has no text."))
    comments = review.comments(context, checked_period(period))
    if as_json:
        print_json([asdict(comment) for comment in comments])
        return
    for c in comments:
        audiences = ", ".join(("full", *c.cleared))
        typer.echo(f"{c.section} ({c.language or 'any language'}; {audiences}), by {c.author}:")
        typer.echo(f"{c.text}\n")


def override(
    period: PeriodArgument,
    level: Annotated[
        str,
        typer.Argument(
            metavar="[LEVEL]", help="normal, guarded, elevate or severe.", show_default=False
        ),
    ] = "",
    model: Annotated[str, typer.Option(help="overall or a model's name.")] = "overall",
    bank: Annotated[str, typer.Option(metavar="CODE", help="Default: the system.")] = "",
    reason: ReasonOption = "",
    remove: RemoveOption = False,
    workspace: WorkspaceOption = HERE,
    as_json: JsonOption = False,
) -> None:
    """Put your level in place of a computed one, with a reason, or list the overrides."""
    from reporter.service import review

    context = open_context(workspace)
    if bool(level) == remove and (level or reason):
        raise RefusedError(N_("Give either a LEVEL or --remove."))
    if level or remove:
        review.set_override(context, period, model, level or None, reason, bank)
        typer.echo(f"`reporter run --period {period}` puts the change in a revision.", err=True)
    found = [o for o in review.overrides(context, checked_period(period)) if o.period == period]
    if as_json:
        print_json([asdict(override) for override in found])
    else:
        rows = [(o.model, o.bank or "system", o.level, o.author, o.reason) for o in found]
        print_table(("model", "of", "level", "by", "reason"), rows)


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
    # Before the approval, after which the scheduler may send it.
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
            typer.echo(f"For {to.address} ({to.audience}, {to.language})", err=True)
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
    with showing_progress() as progress:
        context = open_context(workspace, progress)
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


def send_test_mail(address: str, workspace: WorkspaceOption = HERE) -> None:
    """Send a mail with no figures in it, to check the mail settings."""
    from reporter.service import signoff

    signoff.send_test_mail(open_context(workspace), address)
    typer.echo(f"The server took a test mail for {address}.")


COMMANDS = {
    "comment": comment,
    "override": override,
    "approve": approve,
    "send": send,
    "retry": retry,
    "retire": retire,
    "dismiss": dismiss,
    "test-mail": send_test_mail,
}
