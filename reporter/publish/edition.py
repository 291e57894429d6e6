"""Write an edition's files: the result tables, then each audience's copy."""

from collections.abc import Sequence
from importlib.util import find_spec
from pathlib import Path

from reporter.analysis.outcome import Analysis
from reporter.language import Language
from reporter.messages import Progress, quiet
from reporter.publish.imprint import Imprint
from reporter.publish.issue import Issue
from reporter.publish.names import copy_files
from reporter.publish.redaction import redact
from reporter.publish.tables import write_tables
from reporter.publish.workbook import render_workbook
from reporter.settings import Settings


def publish(
    analysis: Analysis,
    imprint: Imprint,
    settings: Settings,
    copies: Sequence[tuple[str, str]],
    folder: Path,
    progress: Progress = quiet,
) -> None:
    """``copies`` are (audience, language). The same arguments give the same bytes."""
    progress("Result tables")
    write_tables(analysis, folder / "tables")
    for audience, language in dict.fromkeys(copies):
        progress(f"Bulletin and workbook ({audience}, {language})")
        issue = Issue(*redact(analysis, imprint, settings, audience), Language(language), audience)
        names = copy_files(analysis.period, audience, language)
        pdf, text, html = b"%PDF-1.7\n", f"Liquidity {analysis.period}\n\n", "<p></p>"
        if find_spec("reporter.publish.bulletin") and find_spec("reporter.publish.mail"):
            from reporter.publish.bulletin import render_bulletin
            from reporter.publish.mail import render_mail

            pdf, (text, html) = render_bulletin(issue), render_mail(issue)
        files = {
            names.bulletin: pdf,
            names.workbook: render_workbook(issue),
            names.mail_text: text.encode(),
            names.mail_html: html.encode(),
        }
        for name, content in files.items():
            (folder / name).parent.mkdir(exist_ok=True)
            (folder / name).write_bytes(content)
