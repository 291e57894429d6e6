"""One audience's bulletin, as a PDF."""

import re
from collections.abc import Callable, Mapping, Sequence
from functools import partial
from pathlib import PurePath
from typing import Any

from reporter.analysis.rows import Rows
from reporter.errors import FailedError
from reporter.messages import N_
from reporter.parallel import no_collection
from reporter.publish import charts
from reporter.publish.audience_copy import AudienceCopy
from reporter.publish.charts.canvas import PAGE_WIDTH
from reporter.publish.pdf import write_pdf
from reporter.publish.templating import environment, render

# When a line fits but for its last space, WeasyPrint breaks it after the first word.
_TRAILING_SPACE = re.compile(r"(?<!\s)\s+(?=</(?:p|td|li)>)", re.ASCII)


def render_bulletin(copy: AudienceCopy) -> bytes:
    return bulletin_from(copy, bulletin_sources(copy))


def bulletin_from(copy: AudienceCopy, sources: Mapping[PurePath, bytes]) -> bytes:
    files = {name.as_posix(): content for name, content in sources.items()}
    # Layout keeps its boxes to the end, and searching them for garbage took a tenth of it.
    with no_collection():
        return write_pdf(files.pop("bulletin.html").decode(), {**copy.info.templates, **files})


def bulletin_sources(copy: AudienceCopy) -> dict[PurePath, bytes]:
    """What the PDF is made from, since not all that is printed can be read back from it."""
    html, drawn = bulletin_html(copy)
    files = {"bulletin.html": html.encode(), **drawn}
    return {PurePath(name): content for name, content in files.items()}


def bulletin_html(
    copy: AudienceCopy,
    draw: Callable[..., bytes] = charts.draw,
    template: str = "bulletin/bulletin.html",
) -> tuple[str, dict[str, bytes]]:
    """The page, and the charts that it refers to by path."""
    logo = copy.settings.report.logo
    if logo and logo not in copy.info.templates:
        raise FailedError(N_('report.logo: there is no file "%(logo)s" in templates/.'), logo=logo)
    events = copy.analysis.events[copy.analysis.events["bank"] == ""]
    spans = [
        (start, end or start) for start, end in zip(events["period"], events["end"], strict=True)
    ]
    reader = charts.Reader(copy.language, spans)
    drawn: dict[str, bytes] = {}

    def chart(panels: Sequence[Any], columns: int, height: float) -> str:
        """The chart's path; blank when there is nothing to draw."""
        panels = [panel for panel in panels if not panel.empty]
        if not panels:
            return ""
        path = f"charts/{len(drawn) + 1}.svg"
        columns = min(columns or 3, len(panels))
        anew = partial(draw, panels, reader, columns, height, PAGE_WIDTH)
        if copy.kept_charts:
            description = [copy.language.code, spans, columns, height, *map(_contents, panels)]
            drawn[path] = copy.kept_charts(repr(description), anew)
        else:
            drawn[path] = anew()
        return path

    sandbox = environment(copy)
    sandbox.globals["chart"] = chart
    return _TRAILING_SPACE.sub("", render(sandbox, template)), drawn


def _contents(panel: object) -> list[object]:
    values = [list(value) if isinstance(value, Rows) else value for value in vars(panel).values()]
    return [type(panel).__name__, *values]
