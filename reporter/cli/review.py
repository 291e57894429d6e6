"""``comment`` and ``override``: what an analyst adds to the next revision."""

from dataclasses import asdict
from pathlib import Path
from typing import Annotated

import typer

from reporter.cli.common import HERE, JsonOption, WorkspaceOption, print_json, print_table
from reporter.cli.context import PeriodArgument, ReasonOption, open_context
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
