"""Every route, as a stranger and as each role."""

import pytest

from reporter.service.accounts import ROLES, TOKEN_ROLES
from tests.console.visiting import PERIOD, R1

# Written apart from the code, so that opening a route takes two decisions.
LEAST_ROLE = {
    None: "login.health login.form login.attempt",
    "viewer": """
        assets.styles assets.script assets.font now.show now.level editions.index editions.show
        editions.levels editions.output editions.source compare.show jobs.show review.latest
        review.show data.show daily.show daily.chart daily.network banks.index banks.show
        banks.model_chart
        banks.chart api.editions api.edition api.file api.job login.leave data.blank now.chart
        exports.edition exports.note exports.scenario""",
    "analyst": """
        regenerate.show regenerate.revise regenerate.run regenerate.what_if editions.reproduce
        compare.explain review.comment review.override uploads.receive uploads.preview
        uploads.choose uploads.accept uploads.discard uploads.preview_withdrawal uploads.withdraw
        data.fetch api.regenerate""",
    "approver": """
        review.approve review.send review.retry review.dismiss review.retire
        review.dismiss_alert review.resume data.set_house""",
}
NEEDS = {endpoint: role for role, names in LEAST_ROLE.items() for endpoint in names.split()}
VALUES = {
    "name": "2024-06/r1",
    "period": PERIOD,
    "revision": 1,
    "file": "tables/levels.csv",
    "model": "payment_index",
    "indicator": "index",
    "kind": "docx",
    "number": 1,
    "delivery": 1,
    "alert": 1,
    "key": "0",
    "table": "macro",
}


def requests(site):
    """Logging out comes last."""
    urls = site.app.url_map.bind("localhost")
    for rule in sorted(site.app.url_map.iter_rules(), key=lambda r: r.endpoint == "login.leave"):
        values = {name: VALUES[name] for name in rule.arguments}
        values |= {"name": "sans"} if rule.endpoint == "assets.font" else {}
        for method in sorted(rule.methods):
            yield rule.endpoint, method, urls.build(rule.endpoint, values, method)


def allowed(role, endpoint):
    return NEEDS[endpoint] is None or ROLES.index(role) >= ROLES.index(NEEDS[endpoint])


def turned_away(response):
    to_login = response.status_code == 303 and response.location.startswith("/login")
    return to_login or response.status_code in (401, 403)


def test_the_table_of_roles_has_every_route(site):
    assert set(site.app.view_functions) == set(NEEDS)


def test_a_stranger_reaches_only_the_health_check_and_the_login(site):
    stranger, before = site.stranger(), site.context.ledger.actions()
    form = stranger.csrf()
    reached = {
        endpoint
        for endpoint, method, url in requests(site)
        if not turned_away(stranger.client.open(url, method=method, data=form))
    }
    assert reached == set(LEAST_ROLE[None].split())
    assert site.context.ledger.actions() == before


@pytest.mark.parametrize("role", ROLES)
def test_a_login_opens_the_pages_of_its_role_and_never_the_api(site, role):
    visitor = site.visitor(role)
    form = visitor.csrf()
    for endpoint, method, url in requests(site):
        response = visitor.client.open(url, method=method, data=form)
        opens = allowed(role, endpoint) and not url.startswith("/api/")
        assert response.status_code < 500, url
        assert turned_away(response) != opens or endpoint == "login.leave", (method, url)
    assert visitor.open("/").path == "/login"


@pytest.mark.parametrize("role", TOKEN_ROLES)
def test_a_token_opens_the_api_of_its_role_and_never_a_page(site, role):
    client, headers = site.app.test_client(), site.bearer(role)
    for endpoint, method, url in requests(site):
        opens = NEEDS[endpoint] is None or (allowed(role, endpoint) and url.startswith("/api/"))
        assert turned_away(client.open(url, method=method, headers=headers)) != opens, (method, url)


def test_a_route_that_names_no_role_is_closed_to_everyone(site):
    site.app.add_url_rule("/forgotten", "forgotten", lambda: "bank names")
    assert turned_away(site.stranger().client.get("/forgotten"))
    assert site.visitor("approver").client.get("/forgotten").status_code == 403


def test_a_stranger_cannot_tell_which_pages_exist(site):
    client = site.stranger().client
    assert all(turned_away(client.get(url)) for url in (R1, "/editions/2020-01/r9", "/api/v1/x"))


def test_no_form_is_taken_without_its_own_sessions_token(site):
    approver, foreign = site.visitor("approver"), site.stranger().csrf()
    approver.csrf()
    before = site.context.ledger.actions()
    for _, method, url in requests(site):
        for token in ({}, foreign) if method == "POST" and not url.startswith("/api/") else ():
            response = approver.client.post(url, data=token)
            assert (response.status_code, "earlier login" in response.text) == (400, True), url
    assert site.context.ledger.actions() == before


def test_every_answer_has_a_strict_policy_and_no_figures_are_cached(site):
    client = site.visitor("approver").client
    for endpoint, method, url in requests(site):
        headers = client.open(url, method=method).headers
        policy = headers["Content-Security-Policy"]
        assert policy.startswith("default-src 'none'"), url
        # A chart has styles of its own, and may run no script at all.
        assert ("script" if endpoint in ("daily.chart", "now.chart") else "unsafe") not in policy, (
            url
        )
        assert headers["X-Content-Type-Options"] == "nosniff"
        assert headers["Cache-Control"] == "no-store" or endpoint.startswith("assets."), url


@pytest.mark.parametrize(
    ("host", "status"),
    [
        ("localhost", 200),
        ("127.0.0.1:8750", 200),
        ("[::1]:8750", 200),
        ("Liquidity.example.org", 200),
        ("other.example.org", 400),
        ("localhost.example.org", 400),
        ("localhost:80.example.org", 400),
        ("[::2]", 400),
    ],
)
def test_only_the_consoles_own_host_names_are_answered(site, host, status):
    site.configure(console={"names": ["liquidity.example.org"]})
    for url in ("/health", "/login"):
        assert site.stranger().client.get(url, headers={"Host": host}).status_code == status
