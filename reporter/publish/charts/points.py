"""Banks as points: against two measures, or round a circle with their links."""

from collections.abc import Sequence
from dataclasses import KW_ONLY, dataclass
from typing import Any

import numpy as np

from reporter.analysis.rows import Rows, numbers
from reporter.publish.charts.canvas import LINE, Cell, Figures, padded, plain, shortened, widest
from reporter.publish.theme import MUTED, SERIES_COLOURS, tint


@dataclass(frozen=True)
class Scatter:
    rows: Rows
    x: str
    y: str
    _: KW_ONLY
    title: str = ""
    unit: str = ""
    x_unit: str = ""
    percent: bool = False
    label: str = ""

    @property
    def empty(self) -> bool:
        return not np.isfinite(numbers(self.rows, self.x) + numbers(self.rows, self.y)).any()

    def figures(self) -> Figures:
        rows = self.rows.known(self.x).known(self.y)
        points = rows.column(self.label) if self.label else range(1, len(rows) + 1)
        yield self.x_unit or self.x, points, numbers(rows, self.x)
        yield self.unit or self.y, points, numbers(rows, self.y)

    def draw(self, cell: Cell) -> None:
        rows = self.rows.known(self.x).known(self.y)
        x, y = numbers(rows, self.x), numbers(rows, self.y)
        cell.axes.plot(x, y, "o", color=SERIES_COLOURS[0], ms=4, mec="white", mew=0.4)
        cell.scale("x", *padded(np.nanmin(x), np.nanmax(x), 0.14), self.percent)
        cell.scale("y", *padded(np.nanmin(y), np.nanmax(y), 0.14), self.percent)
        if self.x_unit:
            cell.axes.set_xlabel(plain(self.x_unit), color=MUTED, labelpad=2)
            cell.bottom += LINE
        if self.label:
            _label_points(cell, x, y, [shortened(text, 22) for text in rows.column(self.label)])


def _label_points(cell: Cell, x: np.ndarray, y: np.ndarray, labels: list[str]) -> None:
    """In the rows' order, each name takes the first free side; with none it is left out."""
    (left, right), (bottom, top) = cell.axes.get_xlim(), cell.axes.get_ylim()
    width, height = cell.width - cell.left - cell.right, cell.height - cell.bottom - 2.5 * LINE
    points = np.c_[(x - left) / (right - left) * width, (y - bottom) / (top - bottom) * height]
    taken = [(*point, 0.6, 0.6) for point in points]
    for point, at, label in zip(points, zip(x, y, strict=True), labels, strict=True):
        half = widest([label]) * 0.45
        for shift in ((half + 1.2, 0), (-half - 1.2, 0), (0, 2.2), (0, -2.4)):
            across, up = point + shift
            clear = all(abs(across - a) > half + w or abs(up - b) > 1.2 + h for a, b, w, h in taken)
            if clear and half <= across <= width - half:
                taken.append((across, up, half, 1.2))
                offset = (shift[0] * 72 / 25.4, shift[1] * 72 / 25.4)
                style: dict[str, Any] = {"ha": "center", "va": "center", "size": 7}
                cell.axes.annotate(label, at, offset, textcoords="offset points", **style)
                break


@dataclass(frozen=True)
class Network:
    rows: Rows
    source: str
    target: str
    weight: str
    _: KW_ONLY
    title: str = ""
    unit: str = ""
    highlight: Sequence[str] = ()

    @property
    def empty(self) -> bool:
        return not (np.abs(numbers(self.rows, self.weight)) > 0).any()

    def figures(self) -> Figures:
        for source in self.rows.unique(self.source):
            links = self.rows.where(**{self.source: source})
            yield source, links.column(self.target), numbers(links, self.weight)

    def draw(self, cell: Cell) -> None:
        from matplotlib.patches import FancyArrowPatch

        axes, links = cell.axes, self.rows.known(self.weight)
        sources, targets = links.column(self.source), links.column(self.target)
        banks = sorted({*sources, *targets})
        angles = np.pi / 2 - 2 * np.pi * (np.arange(len(banks)) + 0.5) / len(banks)
        places = dict(zip(banks, np.c_[np.cos(angles), np.sin(angles)].tolist(), strict=True))
        weights = np.abs(numbers(links, self.weight))
        strengths = (weights / np.nanmax(weights)) ** 2
        for strength, source, target in sorted(zip(strengths, sources, targets, strict=True)):
            arrow = FancyArrowPatch(
                places[source],
                places[target],
                arrowstyle="-|>",
                connectionstyle="arc3,rad=0.12",
                mutation_scale=7,
                shrinkA=4,
                shrinkB=4,
                lw=0.4 + 1.1 * strength,
                color=tint(SERIES_COLOURS[0], 0.3 + 0.7 * strength),
            )
            axes.add_artist(arrow)
        for bank, (across, up) in places.items():
            fill = SERIES_COLOURS[0] if bank in self.highlight or not self.highlight else "white"
            axes.plot(across, up, "o", ms=5.5, mfc=fill, mec=SERIES_COLOURS[0], mew=0.8, zorder=3)
            side = "left" if across > 0.01 else "right" if across < -0.01 else "center"
            axes.text(1.12 * across, 1.15 * up, shortened(bank, 18), ha=side, va="center", size=7)
        axes.set(xlim=(-1.1, 1.1), ylim=(-1.22, 1.22))
        axes.set_axis_off()
        cell.left = cell.right = max(19, (cell.width - 1.3 * cell.height) / 2)
        cell.bottom = 1
