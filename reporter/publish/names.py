"""Where each audience's files lie inside an edition."""

from dataclasses import dataclass
from pathlib import PurePosixPath
from urllib.parse import quote

from reporter.audience import Audience


@dataclass(frozen=True)
class CopyFiles:
    bulletin: PurePosixPath
    workbook: PurePosixPath
    mail_text: PurePosixPath
    mail_html: PurePosixPath


def audience_folder(audience: str) -> str:
    """A bank's code is the user's text, so it is escaped until it can only be one folder."""
    kind, code = Audience(audience).kind, Audience(audience).bank
    return f"{kind}-{quote(code, safe='').replace('.', '%2E')}" if code else kind


def copy_files(period: str, audience: str, language: str) -> CopyFiles:
    folder = PurePosixPath(audience_folder(audience))
    return CopyFiles(
        folder / f"bulletin-{period}-{language}.pdf",
        folder / f"heatmap-{period}-{language}.xlsx",
        folder / f"mail-{language}.txt",
        folder / f"mail-{language}.html",
    )
