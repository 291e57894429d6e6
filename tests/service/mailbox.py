"""A real SMTP server on loopback, with TLS and a login, whose answers a test can script."""

import asyncio
import ssl
import threading
from base64 import b64decode
from dataclasses import dataclass
from email import message_from_bytes, policy

import trustme
from aiosmtpd.smtp import SMTP, AuthResult

USER, PASSWORD = "reporter", "correct-horse-7"


@dataclass
class Received:
    recipients: list
    raw: bytes

    @property
    def message(self):
        return message_from_bytes(self.raw, policy=policy.default)

    @property
    def text(self):
        return self.message.get_body(("plain",)).get_content()

    @property
    def attachments(self):
        return {part.get_filename(): part.get_content() for part in self.message.iter_attachments()}


class Mailbox:
    """``at_recipient`` and ``at_data`` hold, by address, the answers to give before accepting.

    At the data, "drop" keeps the mail and hangs up without a word, and a number delays the answer.
    """

    def __init__(self, folder, security="starttls", name="127.0.0.1", intermediate=False):
        self.mails, self.connections = [], 0
        self.at_recipient, self.at_data = {}, {}
        self.greetings, self.tokens, self.login_refusal = [], set(), ""
        self.security, self.ca_file = security, folder / "authority.pem"
        self.password_file = folder / "password"
        self.password_file.write_text(PASSWORD + "\n")
        authority = trustme.CA().create_child_ca() if intermediate else trustme.CA()
        authority.cert_pem.write_to_path(self.ca_file)
        self._tls = ssl.create_default_context(ssl.Purpose.CLIENT_AUTH)
        authority.issue_cert(name).configure_cert(self._tls)

    def __enter__(self):
        self._loop = asyncio.new_event_loop()
        wrapped = self._tls if self.security == "tls" else None
        listening = self._loop.create_server(self._protocol, "127.0.0.1", 0, ssl=wrapped)
        self._server = self._loop.run_until_complete(listening)
        self.port = self._server.sockets[0].getsockname()[1]
        self._thread = threading.Thread(target=self._loop.run_forever, daemon=True)
        self._thread.start()
        return self

    def __exit__(self, *error):
        self._loop.call_soon_threadsafe(self._loop.stop)
        self._thread.join()
        self._server.close()
        for task in asyncio.all_tasks(self._loop):
            task.cancel()
        self._loop.run_until_complete(asyncio.sleep(0.01))
        self._loop.close()

    @property
    def settings(self):
        """The ``[delivery.smtp]`` table that reaches it."""
        return {
            "host": "127.0.0.1",
            "port": self.port,
            "security": "tls" if self.security == "tls" else "starttls",
            "ca_file": str(self.ca_file),
            "sender": "stability@example.org",
            "username": USER,
            "password_file": str(self.password_file),
        }

    def to(self, address):
        return [mail for mail in self.mails if address in mail.recipients]

    def subjects(self, address):
        return [mail.message["Subject"] for mail in self.to(address)]

    def _protocol(self):
        self.connections += 1
        starttls = self.security == "starttls"
        return SMTP(
            self,
            hostname="mailbox.test",
            loop=self._loop,
            tls_context=self._tls if starttls else None,
            require_starttls=starttls,
            auth_required=starttls,
            auth_require_tls=starttls,
            authenticator=self._log_in,
        )

    def _log_in(self, server, session, envelope, mechanism, given):
        if self.login_refusal:
            return AuthResult(success=False, handled=False, message=self.login_refusal)
        right = (given.login, given.password) == (USER.encode(), PASSWORD.encode())
        # A careless server that repeats the password in its refusal.
        refusal = f"535 5.7.8 Not {given.password.decode()}"
        return AuthResult(success=right, handled=False, message=None if right else refusal)

    async def auth_XOAUTH2(self, server, arguments):
        user, bearer, *end = b64decode(arguments[1]).decode().split("\x01")
        token = bearer.removeprefix("auth=Bearer ")
        if (user, end) == (f"user={USER}", ["", ""]) and token in self.tokens and token != bearer:
            return AuthResult(success=True)
        assert await server.challenge_auth('{"status": "401"}') == b""
        refusal = f"535 5.7.3 Expired: {token} in {arguments[1]}"
        return AuthResult(success=False, handled=False, message=refusal)

    async def handle_MAIL(self, server, session, envelope, address, options):
        self.greetings.append(session.host_name)
        if "." not in session.host_name:
            return "504 5.5.2 Greet with a fully qualified name"
        envelope.mail_from = address
        return "250 OK"

    async def handle_RCPT(self, server, session, envelope, address, options):
        if self.at_recipient.get(address):
            return self.at_recipient[address].pop(0)
        envelope.rcpt_tos.append(address)
        return "250 OK"

    async def handle_DATA(self, server, session, envelope):
        answers = self.at_data.get(envelope.rcpt_tos[0])
        answer = answers.pop(0) if answers else 0
        if isinstance(answer, str) and answer != "drop":
            return answer
        self.mails.append(Received(list(envelope.rcpt_tos), envelope.original_content))
        if answer == "drop":
            server.transport.abort()
        else:
            await asyncio.sleep(answer)
        return "250 OK"
