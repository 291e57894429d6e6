"""One mail to one address, raising a different error for each way it can fail."""

import os
import re
import smtplib
import socket
import ssl
from base64 import b64encode
from collections.abc import Callable, Iterable
from contextlib import AbstractContextManager, closing, nullcontext, suppress
from pathlib import Path

from reporter.delivery.message import header_text
from reporter.delivery.oauth import request_token
from reporter.delivery.outcomes import DeferredError, RejectedError, ServerError, UnknownError
from reporter.messages import N_, Message, Verbatim, without_secrets
from reporter.settings.service import DeliverySettings, OAuthSettings, SmtpSettings

NO_SENDER = N_("No mail can go until sender is set under [delivery.smtp] in config/reporter.toml.")
_FULL_NAME = re.compile(r"(?!localhost\.)([a-z0-9-]+\.)+[a-z][a-z0-9-]*", re.I | re.A)
# Kept while the process lives, so that one token serves all the recipients of an edition.
_tokens: dict[OAuthSettings, str] = {}


class _LoginError(ServerError):
    """The server refused the password or the token."""


def check_mail(delivery: DeliverySettings, address: str, mail: bytes) -> None:
    """The checks that need no server."""
    if not delivery.allows(address):
        raise RejectedError(N_("The address is outside delivery.allowed_domains."))
    if len(mail) > delivery.smtp.max_megabytes * 1e6:
        raise RejectedError(
            N_(
                "The mail is %(size)s MB with its attachments, and "
                "delivery.smtp.max_megabytes is %(most)s."
            ),
            size=f"{len(mail) / 1e6:.3g}",
            most=f"{delivery.smtp.max_megabytes:g}",
        )
    if not delivery.smtp.sender:
        raise ServerError(NO_SENDER)


def send_mail(
    delivery: DeliverySettings,
    root: Path,
    address: str,
    mail: bytes,
    handing_over: Callable[[], AbstractContextManager[object]] = nullcontext,
) -> None:
    """``handing_over`` surrounds the one step during which a crash leaves the outcome unknown."""
    check_mail(delivery, address, mail)
    smtp = delivery.smtp
    with closing(_connect(smtp, root)) as server:
        try:
            size = [f"SIZE={len(mail)}"] if server.has_extn("size") else []
            _raise_unless_accepted(*server.mail(str(smtp.sender), size))
            _raise_unless_accepted(*server.rcpt(address))
        except OSError as error:
            failure = N_("%(server)s: %(cause)s")
            raise ServerError(failure, server=_host_port(smtp), cause=_cause(error)) from None
        with handing_over():
            try:
                answer = server.data(mail)
            except smtplib.SMTPDataError as error:
                answer = (error.smtp_code, _as_bytes(error.smtp_error))
            except OSError as error:
                failure = N_("No answer from %(server)s: %(cause)s")
                raise UnknownError(failure, server=_host_port(smtp), cause=_cause(error)) from None
            if not 200 <= answer[0] < 600:
                failure = N_("The answer from %(server)s made no sense.")
                raise UnknownError(failure, server=_host_port(smtp))
            _raise_unless_accepted(*answer)
        # The mail has been accepted, so a failure to quit does not matter.
        with suppress(OSError):
            server.quit()


def _connect(smtp: SmtpSettings, root: Path) -> smtplib.SMTP:
    if not smtp.oauth.token_url:
        return _log_in(smtp, root, _password(smtp, root) if smtp.username else "")

    def token() -> str:
        if smtp.oauth not in _tokens:
            trust = _tls_context(smtp, root)
            # The issuer may be public though the mail server is the unit's own.
            trust.load_default_certs()
            _tokens[smtp.oauth] = request_token(smtp.oauth, trust, smtp.timeout_seconds)
        return _tokens[smtp.oauth]

    try:
        return _log_in(smtp, root, token())
    except _LoginError:
        # Only the server can say whether a token has expired, so try once with a new one.
        _tokens.pop(smtp.oauth, None)
        return _log_in(smtp, root, token())


def _tls_context(smtp: SmtpSettings, root: Path) -> ssl.SSLContext:
    try:
        trust = ssl.create_default_context(cafile=root / smtp.ca_file if smtp.ca_file else None)
    except OSError as error:
        failure = N_("delivery.smtp.ca_file cannot be used: %(cause)s")
        raise ServerError(failure, cause=_cause(error)) from None
    # Without this, an authority in the file counts only if it is a root.
    trust.verify_flags |= ssl.VERIFY_X509_PARTIAL_CHAIN
    return trust


def _log_in(smtp: SmtpSettings, root: Path, secret: str) -> smtplib.SMTP:
    """``secret`` is the password or the token."""
    # smtplib checks no certificate and has no timeout unless it is given them. Given no name to
    # greet with, it would ask the DNS for one.
    trust, place = _tls_context(smtp, root), (smtp.host, smtp.port, "unset")
    bearer = f"user={smtp.username}\1auth=Bearer {secret}\1\1"
    server: smtplib.SMTP | None = None
    try:
        if smtp.security == "tls":
            server = smtplib.SMTP_SSL(*place, timeout=smtp.timeout_seconds, context=trust)
        else:
            server = smtplib.SMTP(*place, timeout=smtp.timeout_seconds)
        server.local_hostname = smtp.greeting or _greeting(server)
        if smtp.security == "starttls":
            server.starttls(context=trust)
        server.ehlo_or_helo_if_needed()
        if smtp.oauth.token_url:
            # To refuse, the server first sends a challenge, which needs an empty answer.
            server.auth("XOAUTH2", lambda challenge=None: bearer if challenge is None else "")
        elif smtp.username:
            server.login(smtp.username, secret)
    except (OSError, ValueError) as error:
        if server:
            server.close()
        # The server's own words may repeat what it was sent, as it was sent.
        sent = (secret, f"\0{smtp.username}\0{secret}", bearer)
        words = _cause(error, [secret, *(b64encode(text.encode()).decode() for text in sent)])
        failure = N_("%(server)s: %(cause)s")
        if isinstance(error, smtplib.SMTPAuthenticationError):
            text = N_("the login as %(user)s was refused: %(answer)s")
            cause = Message(text, {"user": Verbatim(smtp.username), "answer": Verbatim(words)})
            raise _LoginError(failure, server=_host_port(smtp), cause=cause) from None
        raise ServerError(failure, server=_host_port(smtp), cause=words) from None
    return server


def _greeting(server: smtplib.SMTP) -> str:
    """A full name or an address literal (RFC 5321, 4.1.4). Strict servers refuse a bare name."""
    name = socket.gethostname()
    if server.sock is None or _FULL_NAME.fullmatch(name):
        return name
    address = server.sock.getsockname()[0].partition("%")[0]
    return f"[IPv6:{address}]" if ":" in address else f"[{address}]"


def _password(smtp: SmtpSettings, root: Path) -> str:
    if smtp.password_file:
        source: str | Message = "delivery.smtp.password_file"
        try:
            password = (root / smtp.password_file).read_text("utf-8-sig", "replace").strip("\r\n")
        except OSError as error:
            failure = N_("%(source)s cannot be read: %(cause)s.")
            raise ServerError(failure, source=source, cause=error.strerror) from None
    else:
        source = Message(N_("the environment variable named by delivery.smtp.password_env"))
        password = os.environ.get(smtp.password_env, "")
    if not password:
        raise ServerError(N_("There is no password in %(source)s."), source=source)
    if not password.isascii():
        raise ServerError(N_("The password in %(source)s must be ASCII."), source=source)
    return password


def _raise_unless_accepted(code: int, words: bytes) -> None:
    answer = f"{code} {header_text(words.decode(errors='replace'))}"
    if code == 530:
        raise ServerError(N_("The server wants a login or TLS: %(answer)s"), answer=answer)
    if code >= 500:
        raise RejectedError(Verbatim(answer))
    if not 200 <= code < 300:
        raise DeferredError(Verbatim(answer))


def _host_port(smtp: SmtpSettings) -> str:
    return f"{smtp.host}:{smtp.port}"


def _cause(error: Exception, secrets: Iterable[str] = ()) -> str:
    words = str(error)
    if isinstance(error, smtplib.SMTPResponseException):
        words = f"{error.smtp_code} {_as_bytes(error.smtp_error).decode(errors='replace')}"
    return header_text(without_secrets(words, secrets)) or type(error).__name__


def _as_bytes(words: bytes | str) -> bytes:
    return words.encode() if isinstance(words, str) else words
