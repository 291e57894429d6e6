import json

import pytest
from typer.testing import CliRunner

from reporter.cli import app
from reporter.errors import RefusedError
from reporter.service import accounts
from tests.console.visiting import PASSWORD


def command(site, line, password=PASSWORD):
    arguments = [*line.split(), "--workspace", str(site.workspace.root)]
    return CliRunner().invoke(app, arguments, f"{password}\n", catch_exceptions=False).stdout


def test_users_and_tokens_are_managed_and_logged(site):
    command(site, "add-user head")
    assert accounts.user_with_password(site.context, "head", PASSWORD).role == "viewer"
    command(site, "change-user head --role approver --password", " spaces are kept ")
    assert accounts.user_with_password(site.context, "head", " spaces are kept ").role == "approver"
    token = command(site, "add-token cron --user head --role analyst").strip()
    assert accounts.user_with_token(site.context, token) == accounts.User("head", "analyst")
    listed = command(site, "users --json")
    assert json.loads(listed)["tokens"][0]["user"] == "head" and token not in listed
    assert "cron" in command(site, "users")
    command(site, "remove-token cron")
    assert accounts.user_with_token(site.context, token) is None
    command(site, "remove-user head")
    assert [action.action for action in site.context.ledger.actions()[-6:]] == [
        *("added user", "changed role", "changed password"),
        *("added token", "removed token", "removed user"),
    ]


@pytest.mark.parametrize(
    ("line", "password", "cause"),
    [
        ("add-user head", "short", "from 12"),
        ("add-user Viewer", PASSWORD, "already"),
        ("add-user Scheduler", PASSWORD, "service's own name"),
        ("add-user <b>", PASSWORD, "cannot be a name"),
        ("add-user head --role admin", PASSWORD, "Choose from"),
        ("change-user nobody --role viewer", "", "no user nobody"),
        ("change-user viewer", "", "Give --role"),
        ("add-token cron --user viewer --role analyst", "", "more than its user"),
        ("add-token cron --user approver --role approver", "", "Choose from viewer, analyst"),
        ("remove-token cron", "", "no token"),
    ],
)
def test_a_mistake_is_refused_and_changes_nothing(site, line, password, cause):
    before = site.context.ledger.actions()
    with pytest.raises(RefusedError, match=cause):
        command(site, line, password)
    assert site.context.ledger.actions() == before
