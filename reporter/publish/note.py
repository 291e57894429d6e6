"""The note on one bank, for a call to its chief executive."""

from pathlib import PurePath

from reporter.analysis.outcome import Analysis
from reporter.publish.audience_copy import AudienceCopy
from reporter.publish.bulletin import bulletin_html
from reporter.publish.leaks import LeakSearch
from reporter.publish.pdf import write_pdf


def render_note(copy: AudienceCopy, unredacted: Analysis) -> bytes:
    """``copy`` is that bank's own. A note that would name another bank raises ``FailedError``."""
    search = LeakSearch(unredacted, copy)
    search.check_data()
    html, drawn = bulletin_html(copy, template="bulletin/note.html")
    sources = {"note.html": html.encode(), **drawn}
    search.check_files({PurePath(name): content for name, content in sources.items()})
    pdf = write_pdf(html, {**copy.info.templates, **drawn})
    search.check_files({PurePath("note.pdf"): pdf})
    return pdf
