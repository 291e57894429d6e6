"""The console's users and API tokens."""

import sys
from dataclasses import asdict
from typing import Annotated

import typer

from reporter.cli.common import HERE, JsonOption, WorkspaceOption, print_json, print_table
from reporter.cli.context import local_time, open_context
from reporter.errors import RefusedError
from reporter.messages import N_

Name = Annotated[str, typer.Argument(metavar="NAME")]
_ROLES = "viewer, analyst or approver."


def users(as_json: JsonOption = False, workspace: WorkspaceOption = HERE) -> None:
    """List the console's users and API tokens."""
    from reporter.service import accounts

    context = open_context(workspace)
    people, tokens = accounts.list_users(context), accounts.list_tokens(context)
    if as_json:
        print_json({"users": list(map(asdict, people)), "tokens": list(map(asdict, tokens))})
        return
    if not people:
        typer.echo("There are no users. `reporter add-user NAME --role ROLE` adds one.")
        return
    print_table(("user", "role"), [(user.name, user.role) for user in people])
    if tokens:
        typer.echo()
        rows = [(t.name, t.user, t.role, local_time(context, t.until)) for t in tokens]
        print_table(("token", "user", "role", "valid until"), rows)


def add_user(
    name: Name,
    role: Annotated[str, typer.Option("--role", metavar="ROLE", help=_ROLES)] = "viewer",
    workspace: WorkspaceOption = HERE,
) -> None:
    """Add a user. The password is asked for, or read from standard input."""
    from reporter.service import accounts

    accounts.add_user(open_context(workspace), name, role, _password())
    typer.echo(f"Added {name} as {role}.")


def change_user(
    name: Name,
    role: Annotated[str | None, typer.Option("--role", metavar="ROLE", help=_ROLES)] = None,
    password: Annotated[
        bool, typer.Option("--password", help="Ask for a new one, and end the user's logins.")
    ] = False,
    workspace: WorkspaceOption = HERE,
) -> None:
    """Change a user's role or password."""
    from reporter.service import accounts

    if role is None and not password:
        raise RefusedError(N_("Give --role ROLE or --password."))
    context = open_context(workspace)
    if role is not None:
        accounts.set_role(context, name, role)
        typer.echo(f"{name} now has the role {role}.")
    if password:
        accounts.set_password(context, name, _password())
        typer.echo(f"{name} has a new password.")


def remove_user(name: Name, workspace: WorkspaceOption = HERE) -> None:
    """Remove a user, with their logins and tokens."""
    from reporter.service import accounts

    accounts.remove_user(open_context(workspace), name)
    typer.echo(f"Removed {name}.")


def add_token(
    name: Name,
    user: Annotated[str, typer.Option("--user", metavar="NAME", help="In whose name it acts.")],
    role: Annotated[
        str, typer.Option("--role", metavar="ROLE", help="viewer or analyst.")
    ] = "viewer",
    days: Annotated[
        int, typer.Option("--days", metavar="N", min=1, max=3660, help="How long it is valid.")
    ] = 365,
    workspace: WorkspaceOption = HERE,
) -> None:
    """Make an API token and print it, once."""
    from reporter.service import accounts

    typer.echo(accounts.add_token(open_context(workspace), name, user, role, days))


def remove_token(name: Name, workspace: WorkspaceOption = HERE) -> None:
    """Withdraw an API token."""
    from reporter.service import accounts

    accounts.remove_token(open_context(workspace), name)
    typer.echo(f"Removed the token {name}.")


def _password() -> str:
    """Never an argument, which other users of the machine could read."""
    if sys.stdin.isatty():
        return str(typer.prompt("Password", hide_input=True, confirmation_prompt=True, err=True))
    return sys.stdin.readline().rstrip("\r\n")
