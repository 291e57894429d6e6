import datetime as dt
from dataclasses import replace

import pytest

from reporter.console.server import is_exposed
from reporter.console.throttle import Throttle
from reporter.service import accounts
from reporter.settings.console import ConsoleSettings
from tests.console.visiting import PASSWORD, R1, Site, start_workspace


def test_the_right_password_leads_to_the_page_that_was_asked_for(site):
    page = site.stranger().log_in("Analyst", address=R1)
    assert (page.path, page.status) == (R1, 200)
    assert site.context.ledger.actions()[-1].who == "analyst"


def test_a_wrong_password_and_an_unknown_name_get_the_same_answer(site):
    visitor = site.stranger()
    wrong, unknown = visitor.log_in("analyst", "not the password"), visitor.log_in("nobody")
    assert (wrong.status, wrong.text) == (403, unknown.text)
    assert visitor.open("/").path == "/login"


@pytest.mark.parametrize(
    "target", ["//example.org", "/\\example.org", "https://example.org", "/\t/x"]
)
def test_a_login_never_leads_to_another_site(site, target):
    visitor = site.stranger()
    form = visitor.csrf() | {"name": "viewer", "password": PASSWORD}
    assert visitor.client.post("/login", query_string={"next": target}, data=form).location == "/"


def test_after_too_many_failures_even_the_right_password_waits(site):
    site.configure(console={"login_attempts": 2})
    visitor = site.stranger()
    assert [visitor.log_in(name, "wrong").status for name in ("viewer", "VIEWER")] == [403, 403]
    assert visitor.log_in("viewer").status == 429
    assert visitor.log_in("analyst").path == "/"


def test_failures_count_by_name_and_by_address_until_they_lapse():
    now = [0.0]
    throttle = Throttle(attempts=1, minutes=15, clock=lambda: now[0])
    assert [throttle.admits(name, "here") for name in "abcde"] == [True] * 4 + [False]
    assert not throttle.admits("a", "elsewhere")
    throttle.forgive("d", "here")
    assert not throttle.admits("a", "here")
    now[0] = 15 * 60
    assert throttle.admits("a", "here")


def test_a_copy_of_the_cookie_is_useless_after_logging_out(site):
    visitor, name = site.visitor("viewer"), site.app.config["SESSION_COOKIE_NAME"]
    page, copy = visitor.open("/"), site.stranger()
    copy.client.set_cookie(name, visitor.client.get_cookie(name).value)
    assert copy.open("/").path == "/"
    visitor.submit(page, "/logout")
    assert copy.open("/").path == "/login"


def test_a_login_outlives_a_restart(site):
    name = site.app.config["SESSION_COOKIE_NAME"]
    cookie = site.visitor("viewer").client.get_cookie(name).value
    site.restart()
    visitor = site.stranger()
    visitor.client.set_cookie(name, cookie)
    assert visitor.open("/").path == "/"


def test_a_change_of_role_password_or_existence_takes_effect_at_once(site):
    visitor, other = site.visitor("approver"), site.visitor("viewer")
    accounts.set_role(site.context, "approver", "viewer")
    assert visitor.open("/regenerate").status == 403
    accounts.set_password(site.context, "approver", "another long phrase")
    accounts.remove_user(site.context, "viewer")
    assert visitor.open("/").path == other.open("/").path == "/login"


def test_logins_and_tokens_expire(site):
    login = accounts.start_login(site.context, "viewer", hours=8)
    token = accounts.add_token(site.context, "cron", "viewer", "viewer", days=1)

    def valid(hours):
        context = replace(site.context, fixed_time=site.context.now() + dt.timedelta(hours=hours))
        users = (
            accounts.user_with_login(context, login, None),
            accounts.user_with_token(context, token),
        )
        return [user is not None for user in users]

    assert [valid(7), valid(9), valid(25)] == [[True, True], [False, True], [False, False]]


def test_the_ledger_holds_no_password_token_or_login(site):
    token = accounts.add_token(site.context, "cron", "viewer", "viewer", days=1)
    login = accounts.start_login(site.context, "viewer", hours=1)
    stored = site.context.ledger.path.read_bytes()
    assert not [secret for secret in (PASSWORD, token, login) if secret.encode() in stored]


def test_the_first_run_link_works_only_until_there_is_a_user(tmp_path):
    site = Site(start_workspace(tmp_path / "workspace"))
    link, visitor = f"/login?secret={site.console.first_secret}", site.stranger()
    assert [visitor.open(f"/login?secret={s}").status for s in ("", "guess", "é")] == [403] * 3
    assert "operator · approver" in visitor.open(link).text
    accounts.add_user(site.context, "head", "approver", PASSWORD)
    assert visitor.open("/").path == "/login"
    assert visitor.open(link).status == 403
    accounts.remove_user(site.context, "head")
    assert visitor.open("/").path == "/login"
    assert visitor.open(link).status == 403


def test_a_service_that_started_with_users_has_no_link(site):
    for role in accounts.ROLES:
        accounts.remove_user(site.context, role)
    assert site.stranger().open("/login?secret=").status == 403


def test_behind_a_tls_proxy_the_cookie_is_for_https_only(site):
    plain = site.stranger().client.get("/login").headers
    site.configure(console={"tls_proxy": "127.0.0.1"})
    proxied = site.stranger().client.get("/login").headers
    assert all(flag in proxied["Set-Cookie"] for flag in ("Secure", "HttpOnly", "SameSite=Lax"))
    assert "Secure" not in plain["Set-Cookie"]
    assert "Strict-Transport-Security" in proxied


def test_only_loopback_or_a_proxy_counts_as_safe():
    assert not is_exposed(ConsoleSettings())
    assert is_exposed(ConsoleSettings(host="0.0.0.0"))
    assert not is_exposed(ConsoleSettings(host="0.0.0.0", tls_proxy="127.0.0.1"))
