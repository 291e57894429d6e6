"""``read``, ``check`` and ``fetch``: getting data in, and seeing what is wrong with them."""

import sys
from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from reporter.cli.common import (
    HERE,
    JsonOption,
    WorkspaceOption,
    open_workspace,
    print_json,
    print_table,
    showing_progress,
    warn,
)
from reporter.cli.context import open_with_progress, print_fetches
from reporter.errors import RefusedError
from reporter.messages import N_, Message
from reporter.workspace import Workspace

if TYPE_CHECKING:
    from reporter.intake.dataset import Fault
    from reporter.service.checking import Checked

_DOUBTS_SHOWN = 12
_SHOWN_OF_A_KIND = 10


def read(
    file: Annotated[Path, typer.Argument(help="Any input file; it needs no workspace.")],
    table: Annotated[
        str, typer.Option(help="Read it as this table, whatever its name.", show_default=False)
    ] = "",
    workspace: WorkspaceOption = HERE,
    as_json: JsonOption = False,
) -> None:
    """Print a file as it is understood: CSV with date, bank, series, value."""
    from reporter.intake.checks import revision_faults
    from reporter.intake.dataset import Fault
    from reporter.intake.drafts import draft_sources
    from reporter.intake.listing import as_csv, listing, locate
    from reporter.intake.load import is_log
    from reporter.intake.reading import read_file
    from reporter.intake.schema import TABLES
    from reporter.settings import load_settings
    from reporter.settings.intake import Source

    if not file.is_file():
        raise RefusedError(N_("%(file)s: there is no such file."), file=file)
    if table and table not in TABLES:
        refusal = N_('"%(table)s" is not a table. Choose from %(names)s.')
        raise RefusedError(refusal, table=table, names=", ".join(TABLES))
    home = _workspace_of(file, workspace)
    settings, located = load_settings(home), locate(file, home.data)
    if table:
        sources = (*settings.sources, Source.model_validate({"file": "*", "table": table}))
        settings = settings.model_copy(update={"sources": sources})
    if is_log(located, settings):
        refusal = N_("%(file)s is a payment log, which `reporter check` reads and reports on.")
        raise RefusedError(refusal, file=file)
    reading = read_file(located, settings, any_table=True)
    rows, revisions = listing(reading)
    faults = [
        Fault(found.severity, found.kind, found.message, name, str(file), found.place)
        for name, found in reading.problems
    ]
    if errors := [fault for fault in faults if fault.severity == "error"]:
        if draft := draft_sources([reading], settings):
            heading = Message(N_("A draft for config/reporter.toml:"))
            raise RefusedError(*errors, "", heading, "", draft.strip())
        raise RefusedError(*errors)
    faults += revision_faults(revisions, settings.intake)
    for fault in faults:
        typer.echo(f"{fault.severity}: {fault}", err=True)
    if rows.empty:
        warn(f"{file} holds no figures.")
    if as_json:
        print_json({"rows": rows.to_dict("records"), "faults": [_as_json(f) for f in faults]})
    else:
        sys.stdout.write(as_csv(rows))


def _workspace_of(file: Path, asked: Path) -> Workspace:
    """The workspace whose settings apply: the one asked for, else the one that the file is in."""
    inside = [folder.parent for folder in file.absolute().parents if folder.name == "data"]
    homes = [Workspace(root.absolute()) for root in ([] if asked != HERE else inside)]
    given = Workspace(asked.absolute())
    return given if given in homes else next(iter(homes), given)


def check(
    workspace: WorkspaceOption = HERE,
    every: Annotated[
        bool, typer.Option("--all", help="List every fault, not the latest of each kind.")
    ] = False,
    as_json: JsonOption = False,
) -> None:
    """Report on settings and data: what can run, and what is missing or suspect."""
    from reporter.service.checking import check_workspace
    from reporter.settings import load_settings

    home = open_workspace(workspace)
    settings = load_settings(home)
    with showing_progress() as progress:
        checked = check_workspace(home, settings, progress, every=every or as_json)
    if as_json:
        print_json(
            {
                "period": checked.period,
                "waiting_for": checked.waiting_for,
                "models": [asdict(model) for model in checked.models],
                "tables": checked.coverage.to_dict("records"),
                "files": [asdict(file) for file in checked.survey.dataset.files],
                "faults": [_as_json(fault) for fault in checked.faults],
                "doubts": [
                    {**vars(doubt), "message": str(doubt.message), "edition": month}
                    for month, doubts in checked.doubts.items()
                    for doubt in doubts
                ],
                "draft": checked.draft,
            }
        )
    else:
        _print_report(checked, every)
    if files := dict.fromkeys(f.file or f.table for f in checked.faults if f.severity == "error"):
        raise RefusedError(N_("not read: %(names)s"), names=", ".join(files))
    if any(model.state == "failed" for model in checked.models):
        raise typer.Exit(1)


def _print_report(checked: "Checked", every: bool) -> None:
    from reporter.intake.faults import KINDS, digest

    typer.echo("The settings are in order.")
    if checked.period:
        tables = ", ".join(checked.waiting_for)
        waiting = f" The next waits for {tables}." if tables else ""
        typer.echo(f"The latest complete month is {checked.period}.{waiting}\n")
    else:
        typer.echo("No month is complete yet. Put input files in data/.\n")
    print_table(("Model", "State", ""), ((m.model, m.state, m.detail) for m in checked.models))
    if len(checked.coverage):
        typer.echo()
        print_table(
            ("Table", "First", "Last", "Step", "Fresh", "Rows", "Banks", "Columns"),
            (
                (
                    *(row[name] for name in ("table", "first", "last", "frequency")),
                    row["last"] and ("yes" if row["current"] else "stale"),
                    row["rows"],
                    row["banks"] or "",
                    _first_few(row["columns"]),
                )
                for row in checked.coverage.to_dict("records")
            ),
        )
    if checked.bank_readers:
        typer.echo()
        print_table(("Recipient", "Sees bank", ""), checked.bank_readers)
    for month, doubts in checked.doubts.items():
        if doubts:
            typer.echo(f"\nDoubts about the edition for {month}, the gravest first:")
        shown = doubts if every else doubts[:_DOUBTS_SHOWN]
        for doubt in shown:
            typer.echo(
                f"  {'holds the edition' if doubt.holds_edition else 'caveat'}: {doubt.message}"
            )
        if len(doubts) > len(shown):
            typer.echo(f"  And {len(doubts) - len(shown)} more, which --all lists.")
    errors = [fault for fault in checked.faults if fault.severity == "error"]
    others, left_out = digest(
        checked.faults[len(errors) :], sys.maxsize if every else _SHOWN_OF_A_KIND
    )
    if checked.faults or not any(checked.doubts.values()):
        typer.echo("\nFaults, the worst first:" if checked.faults else "\nNo faults were found.")
    for fault in (*errors, *others):
        typer.echo(f"  {fault.severity}: {fault}")
    if left_out:
        counts = ", ".join(f"{KINDS.get(kind, kind).lower()} {n}" for kind, n in left_out.items())
        typer.echo(f"  Earlier ones, which --all lists: {counts}.")
    if checked.draft:
        typer.echo(
            "\nDrafts for config/reporter.toml. Check them, and complete the marked lines:\n"
        )
        typer.echo(checked.draft)


def _first_few(names: list[str], most: int = 6) -> str:
    return ", ".join(names[:most]) + (f" and {len(names) - most} more" if len(names) > most else "")


def _as_json(fault: "Fault") -> dict[str, str]:
    return {
        "severity": fault.severity,
        "kind": fault.kind,
        "table": fault.table,
        "file": fault.file,
        "place": str(fault.place or ""),
        "period": fault.period,
        "bank": fault.message.bank,
        "message": str(fault.message),
    }


def fetch(workspace: WorkspaceOption = HERE, as_json: JsonOption = False) -> None:
    """Run each database's query, and store its result in data/."""
    from reporter.service.fetching import fetch_all

    with open_with_progress(workspace) as context:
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
