import json
import ssl
import threading
from http.server import BaseHTTPRequestHandler, HTTPServer
from urllib.parse import parse_qsl

import pytest
import trustme

from reporter.delivery import smtp
from reporter.delivery.outcomes import ServerError
from reporter.errors import RefusedError
from reporter.settings import parse_settings
from reporter.settings.service import DeliverySettings
from tests.service.rig import BOARD

SECRET = "s3cret+&=~"


class Issuer(BaseHTTPRequestHandler):
    """Issues token-1, token-2 and so on, unless the server has an ``answer`` to give."""

    def do_POST(self):
        form = dict(parse_qsl(self.rfile.read(int(self.headers["Content-Length"])).decode()))
        self.server.forms.append(form)
        status, body = 200, json.dumps({"access_token": f"token-{len(self.server.forms)}"})
        if form["client_secret"] != SECRET:
            words = f"{form['client_secret']} has expired"
            status, body = 401, json.dumps({"error": "invalid_client", "error_description": words})
        status, body = self.server.answer or (status, body)
        self.send_response(status)
        self.send_header("Location", "/elsewhere")
        self.end_headers()
        self.wfile.write(body.encode())

    def log_message(self, *arguments):
        pass


@pytest.fixture
def issuer(mailbox, monkeypatch):
    monkeypatch.setenv("REPORTER_SMTP_CLIENT_ID", "unit")
    monkeypatch.setenv("REPORTER_SMTP_CLIENT_SECRET", SECRET)
    monkeypatch.setattr(smtp, "_tokens", {})
    authority, tls = trustme.CA(), ssl.create_default_context(ssl.Purpose.CLIENT_AUTH)
    authority.issue_cert("127.0.0.1").configure_cert(tls)
    authority.cert_pem.write_to_path(mailbox.ca_file, append=True)
    with HTTPServer(("127.0.0.1", 0), Issuer) as server:
        server.socket = tls.wrap_socket(server.socket, server_side=True)
        server.forms, server.answer = [], None
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        yield server
        server.shutdown()


def send(mailbox, issuer, **changes):
    oauth = {"token_url": f"https://127.0.0.1:{issuer.server_port}/token"}
    delivery = DeliverySettings(smtp=mailbox.settings | {"oauth": oauth} | changes)
    smtp.send_mail(delivery, mailbox.ca_file.parent, BOARD, b"Subject: Test\r\n\r\nBody\r\n")


def test_one_token_serves_until_it_expires_and_is_then_replaced(mailbox, issuer):
    mailbox.tokens = {"token-1"}
    send(mailbox, issuer)
    send(mailbox, issuer)
    assert issuer.forms == [
        {
            "grant_type": "client_credentials",
            "client_id": "unit",
            "client_secret": SECRET,
            "scope": "https://outlook.office365.com/.default",
        }
    ]
    mailbox.tokens = {"token-2"}
    send(mailbox, issuer)
    assert (len(mailbox.mails), len(issuer.forms)) == (3, 2)


def test_a_server_that_refuses_a_new_token_too_is_quoted_without_it(mailbox, issuer):
    with pytest.raises(ServerError) as refusal:
        send(mailbox, issuer)
    assert str(refusal.value).endswith("was refused: 535 5.7.3 Expired: *** in ***")
    assert (mailbox.mails, len(issuer.forms)) == ([], 2)


def test_an_issuer_that_refuses_is_quoted_without_the_secret(mailbox, issuer, monkeypatch):
    monkeypatch.setenv("REPORTER_SMTP_CLIENT_SECRET", "old-secret")
    with pytest.raises(ServerError, match=r"401 Unauthorized invalid_client \*\*\* has expired"):
        send(mailbox, issuer)
    monkeypatch.delenv("REPORTER_SMTP_CLIENT_SECRET")
    with pytest.raises(ServerError, match="REPORTER_SMTP_CLIENT_SECRET is not set"):
        send(mailbox, issuer)
    assert mailbox.connections == 0


@pytest.mark.parametrize(
    "answer", [(502, "<html>"), (307, ""), (200, "[]"), (200, '{"access_token": "a\\r\\nb"}')]
)
def test_an_answer_with_no_usable_token_sends_nothing(mailbox, issuer, answer):
    issuer.answer = answer
    with pytest.raises(ServerError, match=f"gave no token: {answer[0]}"):
        send(mailbox, issuer)
    assert (mailbox.connections, len(issuer.forms)) == (0, 1)


def test_the_secret_goes_only_to_an_issuer_whose_certificate_is_trusted(mailbox, issuer):
    with pytest.raises(ServerError, match="certificate verify failed"):
        send(mailbox, issuer, ca_file="")
    assert issuer.forms == []
    with pytest.raises(RefusedError, match="must start with https"):
        parse_settings('[delivery.smtp.oauth]\ntoken_url = "http://issuer.invalid/token"')
