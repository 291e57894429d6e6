"""A mail as bytes. Whatever text it is given stays inside its own header."""

import datetime as dt
from collections.abc import Mapping
from email.header import Header
from email.mime.application import MIMEApplication
from email.mime.base import MIMEBase
from email.mime.multipart import MIMEMultipart
from email.mime.text import MIMEText
from email.utils import format_datetime, formataddr
from pathlib import PurePosixPath

from reporter.archive.editions import Edition
from reporter.archive.formats import json_digest
from reporter.archive.manifest import TamperedError
from reporter.messages import printable_line
from reporter.settings.service import SmtpSettings

_SUBTYPES = {".pdf": "pdf", ".xlsx": "vnd.openxmlformats-officedocument.spreadsheetml.sheet"}
_LONGEST_SUBJECT = 250


def message_id(smtp: SmtpSettings, *identity: object) -> str:
    """The same for every attempt at one delivery, so that a mailbox can drop a repeat."""
    domain = (smtp.sender or "").rpartition("@")[2] or "liquidity-reporter.invalid"
    return f"<{json_digest(identity)[:32]}@{domain}>"


def edition_message_id(smtp: SmtpSettings, edition: Edition, *recipient: str) -> str:
    """It follows the edition's content, so one that is made again after a restore keeps it.

    One with other figures gets another, or a mailbox might drop it as a repeat.
    """
    try:
        content: object = edition.files.manifest().identity
    except (TamperedError, OSError):
        # Reading the attachments meets the same fault, and reports it.
        content = edition.seal
    return message_id(smtp, edition.period, edition.revision, edition.level, content, *recipient)


def compose(
    smtp: SmtpSettings,
    *,
    to: str,
    name: str = "",
    subject: str,
    text: str,
    html: str = "",
    attachments: Mapping[str, bytes] | None = None,
    identifier: str,
    date: dt.datetime,
) -> bytes:
    # EmailMessage parses and refolds the headers it is given, decoding encoded words and dropping
    # the quotes around a long name. The older classes write what they are told.
    mail: MIMEBase = MIMEText(text, "plain", "utf-8")
    if html:
        mail = MIMEMultipart("alternative", _subparts=[mail, MIMEText(html, "html", "utf-8")])
    if attachments:
        mail = MIMEMultipart("mixed", _subparts=[mail])
        for file, content in attachments.items():
            part = MIMEApplication(content, _SUBTYPES[PurePosixPath(file).suffix])
            part.add_header("Content-Disposition", "attachment", filename=file)
            mail.attach(part)
    subject = header_text(subject)[:_LONGEST_SUBJECT].rstrip()
    charset = "us-ascii" if subject.isascii() else "utf-8"
    mail["From"] = formataddr((header_text(smtp.sender_name), smtp.sender or ""))
    mail["To"] = formataddr((header_text(name), to))
    mail["Subject"] = Header(subject, charset, header_name="Subject").encode()
    mail["Date"] = format_datetime(date)
    mail["Message-ID"] = identifier
    mail["Auto-Submitted"] = "auto-generated"
    return mail.as_bytes(policy=mail.policy.clone(linesep="\r\n"))


def header_text(text: str) -> str:
    """One printable line, in which no reader will find an encoded word to decode."""
    return printable_line(text).replace("=?", "= ?")
