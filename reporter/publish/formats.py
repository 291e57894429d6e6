"""The files of one audience's copy, and where they lie inside an edition."""

import hashlib
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import PurePosixPath
from pkgutil import resolve_name
from typing import TYPE_CHECKING
from urllib.parse import quote

from reporter.audience import FULL, Audience

if TYPE_CHECKING:
    from reporter.publish.audience_copy import AudienceCopy

LONGEST_NAME = 255
Writer = Callable[["AudienceCopy"], bytes]
Reader = Callable[[bytes], Iterator[tuple[str, str]]]


@dataclass(frozen=True)
class OutputFormat:
    """Its functions are imported on first use, so that sending mail loads no chart library."""

    file_name: str
    writer: str
    """``module:function`` in this package."""
    reader: str
    """The function of ``leaks/texts.py`` that gives the leak search all of the file's text."""
    full_only: bool = False

    def write(self, copy: "AudienceCopy") -> bytes:
        writer: Writer = resolve_name(f"reporter.publish.{self.writer}")
        return writer(copy)

    def read(self, content: bytes) -> Iterator[tuple[str, str]]:
        reader: Reader = resolve_name(f"reporter.publish.leaks.texts:{self.reader}")
        return reader(content)


FORMATS = {
    "bulletin": OutputFormat(
        "bulletin-{period}-{language}.pdf", "bulletin:render_bulletin", "pdf_texts"
    ),
    "workbook": OutputFormat(
        "heatmap-{period}-{language}.xlsx", "workbook:render_workbook", "workbook_texts"
    ),
    "tables": OutputFormat(
        "tables-{period}-{language}.xlsx", "workbook:render_tables", "workbook_texts", True
    ),
    "mail_text": OutputFormat("mail-{language}.txt", "mail:mail_text", "plain_texts"),
    "mail_html": OutputFormat("mail-{language}.html", "mail:mail_html", "html_texts"),
}


def audience_folder(audience: str) -> str:
    """A bank's code is the user's text, so it is escaped until it can only be one folder."""
    kind, code = Audience(audience).kind, Audience(audience).bank
    name = f"{kind}-{quote(code, safe='').replace('.', '%2E')}" if code else kind
    if len(name) <= LONGEST_NAME:
        return name
    # No escaped code has a plus sign, so this is no other bank's folder.
    return f"{name[:50]}+{hashlib.sha256(code.encode()).hexdigest()[:32]}"


def copy_files(period: str, audience: str, language: str) -> dict[str, PurePosixPath]:
    """By format. An edition of the first release has no ``tables``."""
    folder = PurePosixPath(audience_folder(audience))
    return {
        name: folder / output.file_name.format(period=period, language=language)
        for name, output in FORMATS.items()
        if audience == FULL or not output.full_only
    }
