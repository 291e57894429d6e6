"""Each chart of the bulletin by itself: as PNG, as SVG, and its figures as CSV."""

import io
import textwrap
from collections.abc import Iterator, Sequence
from pathlib import PurePath

import numpy as np
import pandas as pd
from matplotlib.transforms import offset_copy

from reporter.publish.charts.canvas import NO_METADATA, figure_of, plain
from reporter.publish.export.html import Bulletin, Chart, Node
from reporter.publish.tables import csv_lines
from reporter.publish.templating import environment, macros
from reporter.publish.theme import MUTED, PAPER
from reporter.publish.views import EditionView

_DOTS_AN_INCH = 200


def chart_files(bulletin: Bulletin, stem: str) -> dict[PurePath, bytes]:
    """Numbered as in the bulletin. Each picture carries its title, its note and any marks."""
    copy, files = bulletin.copy, dict[PurePath, bytes]()
    marks = plain(macros(environment(copy), "sentences").marks()).upper()
    edition = [marks, EditionView(copy).classification, copy.language.month(copy.info.period)]
    flags = {"simulated": copy.settings.data.simulated, "what_if": copy.info.what_if}
    words = dict(_captions(bulletin.root))
    for number, (path, chart) in enumerate(bulletin.charts.items(), 1):
        title, note = words[path]
        png, svg = pictures(chart, title, [note, " · ".join(filter(None, edition))])
        rows = _figures(chart).assign(**{name: True for name, flag in flags.items() if flag})
        forms = {"png": png, "svg": svg, "csv": "".join(csv_lines(rows)).encode()}
        files |= {PurePath(f"chart-{stem}-{number:02}.{end}"): forms[end] for end in forms}
    return files


def pictures(chart: Chart, title: str = "", notes: Sequence[str] = ()) -> tuple[bytes, bytes]:
    """PNG and SVG, saved from one figure."""
    png, svg = io.BytesIO(), io.BytesIO()
    with figure_of(chart.panels, chart.reader, chart.columns, chart.height, chart.width) as figure:
        if title:
            above = offset_copy(figure.transFigure, figure, y=4, units="points")
            lines = textwrap.fill(title, int(chart.width / 1.65))
            figure.text(0, 1, lines, transform=above, va="bottom", size=10, weight=600)
        if notes:
            below = offset_copy(figure.transFigure, figure, y=-4, units="points")
            lines = "\n".join(textwrap.fill(n, int(chart.width / 1.2)) for n in notes if n)
            figure.text(0, 0, lines, transform=below, va="top", size=7.5, color=MUTED)
        for key in figure.legends:  # Otherwise it follows the picture's edge as that grows.
            key.set_bbox_to_anchor((0, 0, 1, 1), figure.transFigure)
        box = "tight" if title or notes else None
        figure.savefig(svg, format="svg", metadata=NO_METADATA, bbox_inches=box, facecolor=PAPER)
        figure.savefig(
            png, dpi=_DOTS_AN_INCH, metadata={"Software": None}, bbox_inches=box, facecolor=PAPER
        )
    return png.getvalue(), svg.getvalue()


def _captions(root: Node) -> Iterator[tuple[str, tuple[str, str]]]:
    """Each picture's caption without its number, or else its description, and its note."""
    for node in root.walk():
        notes = [note.text for note in node.within("p") if node.tag == "figure"]
        titles = [
            caption.text.removeprefix(
                "".join(n.text for n in caption.walk() if "number" in n.classes)
            )
            for caption in node.within("figcaption")
        ]
        for image in node.within("img"):
            words = next(iter(titles), image.attributes.get("alt", "")).strip(), " ".join(notes)
            yield image.attributes.get("src", ""), words


def _figures(chart: Chart) -> pd.DataFrame:
    """A row for each point or bar, in the unit of its axis."""
    rows = []
    for panel in chart.panels:
        percent = getattr(panel, "percent", False)
        unit = plain(panel.unit)
        unit = f"{unit} (%)" if percent and unit and "%" not in unit else unit or "%" * percent
        for series, places, values in panel.figures():
            shown = values * (100 if percent else 1)
            rows += [
                (plain(panel.title), unit, plain(series), plain(place), float(f"{value:.15g}"))
                for place, value in zip(places, shown.tolist(), strict=True)
                if np.isfinite(value)
            ]
    return pd.DataFrame(rows, columns=["panel", "unit", "series", "at", "value"])
