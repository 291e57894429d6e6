"""The bulletin in other forms, made from its own HTML so that nothing is worded twice."""

from collections.abc import Callable
from pathlib import PurePath

from reporter.analysis.outcome import Analysis
from reporter.publish.audience_copy import AudienceCopy
from reporter.publish.export.html import Bulletin
from reporter.publish.export.pictures import chart_files, pictures
from reporter.publish.export.word import word_file
from reporter.publish.leaks import LeakSearch

Files = dict[PurePath, bytes]


def _docx(bulletin: Bulletin, stem: str) -> tuple[Files, Files]:
    drawn = {path: pictures(chart) for path, chart in bulletin.charts.items()}
    images = {path: png for path, (png, _) in drawn.items()}
    document = word_file(bulletin, {**bulletin.copy.info.templates, **images})
    twins = {PurePath(path): svg for path, (_, svg) in drawn.items()}
    return {PurePath(f"bulletin-{stem}.docx"): document}, twins


def _charts(bulletin: Bulletin, stem: str) -> tuple[Files, Files]:
    return chart_files(bulletin, stem), {}


# Each gives its files, and the SVG twins of any pictures inside them.
_EXPORTS: dict[str, Callable[[Bulletin, str], tuple[Files, Files]]] = {
    "docx": _docx,
    "charts": _charts,
}


def export(kind: str, copy: AudienceCopy, unredacted: Analysis) -> Files:
    """A restricted copy that would name a bank raises ``FailedError``, and gives no file."""
    search = None if copy.audience == "full" else LeakSearch(unredacted, copy)
    if search:
        search.check_data()
    bulletin = Bulletin(copy)
    files, twins = _EXPORTS[kind](bulletin, f"{copy.analysis.period}-{copy.language.code}")
    if search:
        # A PNG cannot be read back, but the SVG that was saved from the same figure can.
        readable = {name: content for name, content in files.items() if name.suffix != ".png"}
        search.check_files(readable | twins)
    return files
