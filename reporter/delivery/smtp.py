"""One mail to one address, raising a different error for each way it can fail."""

import os
import smtplib
import socket
import ssl
from collections.abc import Callable
from contextlib import AbstractContextManager, closing, nullcontext, suppress
from pathlib import Path

from reporter.delivery.message import header_text
from reporter.delivery.outcomes import DeferredError, RejectedError, ServerError, UnknownError
from reporter.messages import N_, Message, Verbatim
from reporter.settings.service import DeliverySettings, SmtpSettings

NO_SENDER = N_("No mail can go until sender is set under [delivery.smtp] in config/reporter.toml.")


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
            _accept(*server.mail(str(smtp.sender), size))
            _accept(*server.rcpt(address))
        except OSError as error:
            failure = N_("%(server)s: %(cause)s")
            raise ServerError(failure, server=_name(smtp), cause=_cause(error)) from None
        with handing_over():
            try:
                answer = server.data(mail)
            except smtplib.SMTPDataError as error:
                answer = (error.smtp_code, _as_bytes(error.smtp_error))
            except OSError as error:
                failure = N_("No answer from %(server)s: %(cause)s")
                raise UnknownError(failure, server=_name(smtp), cause=_cause(error)) from None
            if not 200 <= answer[0] < 600:
                failure = N_("The answer from %(server)s made no sense.")
                raise UnknownError(failure, server=_name(smtp))
            _accept(*answer)
        # The mail is taken, however the server says goodbye.
        with suppress(OSError):
            server.quit()


def _connect(smtp: SmtpSettings, root: Path) -> smtplib.SMTP:
    password = _password(smtp, root) if smtp.username else ""
    # smtplib checks no certificate and has no timeout unless it is given them.
    try:
        trust = ssl.create_default_context(cafile=root / smtp.ca_file if smtp.ca_file else None)
    except OSError as error:
        failure = N_("delivery.smtp.ca_file cannot be used: %(cause)s")
        raise ServerError(failure, cause=_cause(error)) from None
    place = (smtp.host, smtp.port, socket.gethostname())
    server: smtplib.SMTP | None = None
    try:
        if smtp.security == "tls":
            server = smtplib.SMTP_SSL(*place, timeout=smtp.timeout_seconds, context=trust)
        else:
            server = smtplib.SMTP(*place, timeout=smtp.timeout_seconds)
        if smtp.security == "starttls":
            server.starttls(context=trust)
        server.ehlo_or_helo_if_needed()
        if smtp.username:
            server.login(smtp.username, password)
    except (OSError, UnicodeError) as error:
        if server:
            server.close()
        cause: str | Message = _cause(error)
        if isinstance(error, smtplib.SMTPAuthenticationError):
            # The server's own words may repeat what it was sent.
            text = N_("the login as %(user)s was refused (%(code)s)")
            cause = Message(text, {"user": smtp.username, "code": error.smtp_code})
        raise ServerError(N_("%(server)s: %(cause)s"), server=_name(smtp), cause=cause) from None
    return server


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


def _accept(code: int, words: bytes) -> None:
    answer = f"{code} {header_text(words.decode(errors='replace'))}"
    if code == 530:
        raise ServerError(N_("The server wants a login or TLS: %(answer)s"), answer=answer)
    if code >= 500:
        raise RejectedError(Verbatim(answer))
    if not 200 <= code < 300:
        raise DeferredError(Verbatim(answer))


def _name(smtp: SmtpSettings) -> str:
    return f"{smtp.host}:{smtp.port}"


def _cause(error: Exception) -> str:
    return header_text(str(error)) or type(error).__name__


def _as_bytes(words: bytes | str) -> bytes:
    return words.encode() if isinstance(words, str) else words
