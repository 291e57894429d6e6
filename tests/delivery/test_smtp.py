import socket
from base64 import b64encode

import pytest
import trustme

from reporter.delivery.outcomes import DeferredError, RejectedError, ServerError, UnknownError
from reporter.delivery.smtp import send_mail
from reporter.settings.service import DeliverySettings
from tests.service.mailbox import PASSWORD, Mailbox
from tests.service.rig import BOARD

MAIL = b"Subject: Test\r\n\r\nBody\r\n"


def send(server, **changes):
    delivery = DeliverySettings(smtp=server.settings | changes)
    send_mail(delivery, server.ca_file.parent, BOARD, MAIL)


@pytest.mark.parametrize("security", ["starttls", "tls"])
def test_mail_goes_only_to_a_server_whose_certificate_is_trusted(tmp_path, security):
    trustme.CA().cert_pem.write_to_path(tmp_path / "other.pem")
    with Mailbox(tmp_path, security) as server:
        for authority in ("", "other.pem"):
            with pytest.raises(ServerError, match="certificate verify failed"):
                send(server, ca_file=authority)
        send(server)
    assert [mail.raw for mail in server.mails] == [MAIL]


@pytest.mark.parametrize(
    ("options", "cause"), [({"name": "other.test"}, "mismatch"), ({"security": "none"}, "STARTTLS")]
)
def test_a_server_under_another_name_or_without_tls_gets_nothing(tmp_path, options, cause):
    with Mailbox(tmp_path, **options) as server, pytest.raises(ServerError, match=cause):
        send(server)
    assert server.mails == []


def test_the_password_may_come_from_the_environment_and_is_never_repeated(mailbox, monkeypatch):
    monkeypatch.delenv("REPORTER_SMTP_PASSWORD", raising=False)
    with pytest.raises(ServerError, match="no password"):
        send(mailbox, password_file="")
    monkeypatch.setenv("REPORTER_SMTP_PASSWORD", "old-secret")
    with pytest.raises(ServerError, match="login as reporter was refused") as refusal:
        send(mailbox, password_file="")
    assert "old-secret" not in str(refusal.value)
    monkeypatch.setenv("REPORTER_SMTP_PASSWORD", PASSWORD)
    send(mailbox, password_file="")
    assert len(mailbox.mails) == 1


@pytest.mark.parametrize(
    ("step", "answer", "outcome"),
    [
        ("at_recipient", "450 Later", DeferredError),
        ("at_recipient", "550 Never", RejectedError),
        ("at_data", "452 Later", DeferredError),
        ("at_data", "552 Too large", RejectedError),
        ("at_data", "drop", UnknownError),
    ],
)
def test_each_answer_has_its_own_outcome(mailbox, step, answer, outcome):
    getattr(mailbox, step)[BOARD] = [answer]
    with pytest.raises(outcome):
        send(mailbox)


def test_a_silent_server_times_out(mailbox):
    with (
        socket.create_server(("127.0.0.1", 0)) as silent,
        pytest.raises(ServerError, match="timed"),
    ):
        send(mailbox, port=silent.getsockname()[1], timeout_seconds=0.1)


@pytest.mark.parametrize(
    ("machine", "setting", "greeting"),
    [
        ("box", "", "[127.0.0.1]"),
        ("localhost.localdomain", "", "[127.0.0.1]"),
        ("box.example.org", "", "box.example.org"),
        ("box", "reporter.example.org", "reporter.example.org"),
    ],
)
def test_the_greeting_is_a_full_name_or_an_address(
    mailbox, monkeypatch, machine, setting, greeting
):
    monkeypatch.setattr(socket, "gethostname", lambda: machine)
    send(mailbox, greeting=setting)
    assert mailbox.greetings == [greeting]


def test_a_server_that_refuses_a_bare_name_takes_the_test_mail(rig):
    with pytest.raises(RejectedError, match="fully qualified"):
        send(rig.mailbox, greeting="box")
    assert rig.command("test-mail", BOARD, plain=False).returncode == 0
    assert len(rig.mailbox.mails) == 1


def test_an_intermediate_authority_is_enough_to_trust(tmp_path):
    with Mailbox(tmp_path, intermediate=True) as server:
        send(server)
    assert len(server.mails) == 1


def test_a_refused_login_is_told_in_the_servers_words_less_the_password(mailbox):
    plain = b64encode(f"\0reporter\0{PASSWORD}".encode()).decode()
    words = "535 5.7.30 Basic authentication is not supported"
    mailbox.login_refusal = f"{words} {PASSWORD} {plain} {b64encode(PASSWORD.encode()).decode()}"
    with pytest.raises(ServerError) as refusal:
        send(mailbox)
    assert str(refusal.value).endswith(f"{words} *** *** ***")
