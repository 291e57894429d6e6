"""The page on which panels are drawn. Margins are set by hand: a layout engine draws twice.

matplotlib is imported where it is used, since a bulletin whose charts were kept does not need it.
"""

from __future__ import annotations

import math
import threading
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import cache
from typing import TYPE_CHECKING, Any, Protocol

import numpy as np
from markupsafe import Markup

from reporter.language import Language
from reporter.messages import printable_line
from reporter.publish.fonts import SANS, font_files
from reporter.publish.theme import INK, MUTED, RULE, SERIES_COLOURS

if TYPE_CHECKING:
    from matplotlib.artist import Artist
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

PAGE_WIDTH = 176.0
"""Of the text, in millimetres, as are all lengths here."""
LINE = 3.8
FONT_SIZE = 8
_STYLE: dict[Any, Any] = {
    "svg.fonttype": "none",
    "svg.hashsalt": "chart",
    "font.family": SANS,
    "font.size": FONT_SIZE,
    "text.parse_math": False,
    "text.color": INK,
    "axes.edgecolor": MUTED,
    "axes.linewidth": 0.5,
    "axes.axisbelow": True,
    "axes.titley": 1,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.spines.left": False,
    "xtick.color": MUTED,
    "xtick.major.width": 0.5,
    "xtick.major.size": 2.5,
    "ytick.color": MUTED,
    "ytick.major.size": 0,
    "grid.color": RULE,
    "grid.linewidth": 0.4,
    "legend.frameon": False,
}
# matplotlib's settings are global to the process.
_DRAWING = threading.Lock()
NO_METADATA = dict.fromkeys(("Creator", "Date", "Format", "Type"))
Figures = Iterator[tuple[str, Sequence[object], np.ndarray]]
"""What a panel draws, and no more: each series' name, its dates or labels, and its values."""


@dataclass(frozen=True)
class Reader:
    """What every chart of one copy shares."""

    language: Language
    events: Sequence[tuple[str, str]]
    """The first and last month of each event of the whole system."""


@dataclass
class Cell:
    """A panel's axes, the room it asks for around them, and what it adds to the key."""

    axes: Axes
    reader: Reader
    width: float
    height: float
    alone: bool
    colours: dict[str, str]
    """By label, shared by the panels so that one key serves them all."""
    left: float = 1.0
    right: float = 3.0
    bottom: float = 6.0
    key: dict[str, Artist] = field(default_factory=dict)

    def colour(self, label: str) -> str:
        if not label:
            return SERIES_COLOURS[0]
        return self.colours.setdefault(
            label, SERIES_COLOURS[len(self.colours) % len(SERIES_COLOURS)]
        )

    def scale(self, axis: str, low: float, high: float, percent: bool = False) -> None:
        """Round ticks in the reader's own digits, with a grid line at each."""
        from matplotlib.ticker import MaxNLocator

        if not high > low:
            low, high = low - (abs(low) * 0.1 or 1), high + (abs(high) * 0.1 or 1)
        room = self.height / 8 if axis == "y" else self.width / 22
        locator = MaxNLocator(max(4, min(6, int(room))), steps=[1, 2, 5, 10])
        ticks = list(locator.tick_values(low, high))
        step = (ticks[1] - ticks[0]) * (100 if percent else 1)
        decimals = max(0, -math.floor(math.log10(step) + 1e-9))
        ticks = [tick for tick in ticks if low <= tick <= high]
        language = self.reader.language
        write: Callable[[float, int], str] = language.percent if percent else language.number
        labels = [write(tick, decimals) for tick in ticks]
        getattr(self.axes, f"{axis}axis").set_ticks(ticks, labels)
        getattr(self.axes, f"set_{axis}lim")(low, high)
        self.axes.grid(axis="y" if axis == "y" else "x")
        if axis == "y":
            self.left = max(self.left, widest(labels) + 2.5)
        else:
            self.right = max(self.right, widest(labels) / 2)


class Panel(Protocol):
    @property
    def title(self) -> str: ...
    @property
    def unit(self) -> str: ...
    def draw(self, cell: Cell) -> None: ...
    def figures(self) -> Figures: ...


def plain(text: object) -> str:
    """Translated text reaches a chart escaped for HTML, and matplotlib escapes it again."""
    words = text.striptags() if isinstance(text, Markup) else str(text)
    return printable_line(words)


def shortened(text: object, room: float) -> str:
    words = plain(text)
    while len(words) > 2 and widest([words]) > room:
        words = words[: min(len(words) - 2, int(room))] + "…"
    return words


def widest(texts: Sequence[str]) -> float:
    """An estimate, on the wide side, that saves laying the text out."""
    widths = (sum(1.75 if c.isupper() else 0.8 if c in " .,il" else 1.42 for c in t) for t in texts)
    return max(widths, default=0.0)


def padded(low: float, high: float, share: float = 0.06) -> tuple[float, float]:
    room = share * (high - low)
    return low - (room if low else 0), high + (room if high else 0)


def draw(
    panels: Sequence[Panel],
    reader: Reader,
    columns: int,
    height: float,
    width: float,
    outlines: bool = False,
) -> bytes:
    from reporter.publish.charts.svg import as_svg

    with figure_of(panels, reader, columns, height, width, outlines) as figure:
        figure.patch.set_visible(False)
        return as_svg(figure, NO_METADATA)


@contextmanager
def figure_of(
    panels: Sequence[Panel],
    reader: Reader,
    columns: int,
    height: float,
    width: float,
    outlines: bool = False,
) -> Iterator[Figure]:
    """``height`` is that of one row of panels; a key that they share goes underneath.

    ``outlines`` draws the letters as shapes: a browser gives an image none of the page's fonts.
    """
    import matplotlib
    from matplotlib.figure import Figure

    letters: dict[Any, Any] = {"svg.fonttype": "path"} if outlines else {}
    with _DRAWING, matplotlib.rc_context({**_defaults(), **_STYLE, **letters}):
        figure = Figure()
        cell_width = (width - 5 * (columns - 1)) / columns
        alone, colours = len(panels) == 1, dict[str, str]()
        cells = [
            Cell(figure.add_axes((0, 0, 1, 1)), reader, cell_width, height, alone, colours)
            for _ in panels
        ]
        key: dict[str, Artist] = {}
        for panel, cell in zip(panels, cells, strict=True):
            panel.draw(cell)
            key |= cell.key
        across = len(key)
        if sum(widest([label]) + 10 for label in key) > width:
            across = max(1, int(width // (widest(list(key)) + 10)))
        footer = (LINE + 0.6) * math.ceil(len(key) / across) if key else 0
        whole = height * math.ceil(len(panels) / columns) + footer
        figure.set_size_inches(width / 25.4, whole / 25.4)
        for number, (panel, cell) in enumerate(zip(panels, cells, strict=True)):
            row, column = divmod(number, columns)
            _place(panel, cell, column * (cell_width + 5), whole - row * height, (width, whole))
        if key:
            spacing = {"borderaxespad": 0, "borderpad": 0.1, "columnspacing": 1.4}
            figure.legend(key.values(), key, loc="lower left", ncols=across, **spacing)
        yield figure


def _place(panel: Panel, cell: Cell, left: float, top: float, size: tuple[float, float]) -> None:
    width, height = size
    floor = top - cell.height + cell.bottom
    for text, style in ((panel.title, {"weight": 600}), (panel.unit, {"color": MUTED})):
        if text:
            top -= LINE
            words = shortened(text, cell.width + 4)
            cell.axes.figure.text(left / width, (top + 0.8) / height, words, **style)
    across, up = cell.width - cell.left - cell.right, top - 1.8 - floor
    cell.axes.set_position(
        ((left + cell.left) / width, floor / height, across / width, up / height)
    )


@cache
def _defaults() -> dict[Any, Any]:
    """matplotlib's own defaults, so that a user's matplotlibrc cannot change an edition."""
    import matplotlib
    from matplotlib import font_manager

    for path in font_files().values():
        font_manager.fontManager.addfont(path)
    return {name: value for name, value in matplotlib.rcParamsDefault.items() if name != "backend"}
