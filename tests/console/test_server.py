"""``serve`` around the console, on loopback."""

import re
import threading
from contextlib import closing, nullcontext
from http.client import HTTPConnection
from types import SimpleNamespace
from urllib.parse import urlencode

import pytest
from typer.testing import CliRunner

from reporter.cli import app
from reporter.console import server
from reporter.service.daemon import Service
from tests.console.visiting import PASSWORD, configure, start_workspace

HOST = "liquidity.example.org"


def log_in_by_proxy(port, client, name, password):
    """The status, given the headers of the manual's proxy."""
    headers = {"Host": HOST, "X-Forwarded-For": client, "X-Forwarded-Proto": "https"}
    with closing(HTTPConnection("127.0.0.1", port, timeout=60)) as connection:
        connection.request("GET", "/login", headers=headers)
        page = connection.getresponse()
        token = re.search(r'name="csrf_token" value="(.*?)"', page.read().decode())[1]
        headers |= {
            "Cookie": page.headers["Set-Cookie"].partition(";")[0],
            "Referer": f"https://{HOST}/login",
            "Content-Type": "application/x-www-form-urlencoded",
        }
        form = urlencode({"csrf_token": token, "name": name, "password": password})
        connection.request("POST", "/login", form, headers)
        return connection.getresponse().status


@pytest.mark.parametrize(("proxy", "status"), [("127.0.0.1", 303), ("", 429)])
def test_forwarded_addresses_are_believed_only_from_the_proxy(site, proxy, status):
    site.configure(console={"names": [HOST], "tls_proxy": proxy, "login_attempts": 1})
    for name in "abc":
        site.console.throttle.admits(name, "192.0.2.1" if proxy else "127.0.0.1")
    web, _ = server.listen(site.app, site.console.settings, 0)
    running = threading.Thread(target=web.run, daemon=True)
    running.start()
    try:
        port = int(web.effective_port)
        assert log_in_by_proxy(port, "192.0.2.1", "viewer", "wrong") == 403
        assert log_in_by_proxy(port, "192.0.2.1", "analyst", PASSWORD) == 429
        assert log_in_by_proxy(port, "192.0.2.2", "analyst", PASSWORD) == status
    finally:
        web.task_dispatcher.shutdown()
        web.trigger.pull_trigger(web.close)
        running.join(60)


def test_serve_prints_a_working_link_only_while_there_are_no_users(site, tmp_path, monkeypatch):
    apps = []

    def listen(web_app, settings, port):
        apps.append(web_app)
        return SimpleNamespace(run=lambda: None), "http://localhost/"

    monkeypatch.setattr(server, "listen", listen)
    monkeypatch.setattr(Service, "running", lambda self: nullcontext())
    monkeypatch.setattr("signal.signal", lambda *given: None)
    fresh = start_workspace(tmp_path / "fresh")
    configure(fresh, console={"host": "0.0.0.0"})
    first, later = (
        CliRunner().invoke(app, ["serve", "--workspace", str(workspace.root)])
        for workspace in (fresh, site.workspace)
    )
    answer = apps[0].test_client().get(first.stdout.splitlines()[2], follow_redirects=True)
    assert "Make the first edition" in answer.text and "without TLS" in first.stderr
    assert later.output == "Serving on http://localhost/\n"
