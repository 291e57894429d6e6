"""Amounts side by side or stacked, by category or by month."""

from collections.abc import Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field
from typing import Any

import numpy as np

from reporter.analysis.rows import Rows, numbers
from reporter.publish.charts.calendar import in_years, time_axis
from reporter.publish.charts.canvas import Cell, Figures, padded, plain, shortened, widest
from reporter.publish.theme import INK, MUTED


@dataclass(frozen=True)
class Bars:
    rows: Rows
    x: str
    series: Mapping[str, str]
    _: KW_ONLY
    title: str = ""
    unit: str = ""
    percent: bool = False
    stacked: bool = False
    horizontal: bool = False
    labels: Sequence[str] = ()
    line: Mapping[str, str] = field(default_factory=dict)
    rule: float | None = None

    @property
    def empty(self) -> bool:
        return not any(np.isfinite(numbers(self.rows, column)).any() for column in self.series)

    def figures(self) -> Figures:
        for column, label in {**self.series, **self.line}.items():
            yield label, self.labels or self.rows.column(self.x), numbers(self.rows, column)

    def draw(self, cell: Cell) -> None:
        from matplotlib.collections import PolyCollection

        axes, places, room = cell.axes, *self._places(cell)
        width = room if self.stacked else room / len(self.series)
        above, below = np.zeros((2, len(places)))
        seen = [np.zeros(1)]
        for number, (column, label) in enumerate(self.series.items()):
            values = np.nan_to_num(numbers(self.rows, column))
            left = places - room / 2 + (0 if self.stacked else number * width)
            base = np.where(values < 0, below, above) * self.stacked
            above, below = above + values.clip(min=0), below + values.clip(max=0)
            tip, right = base + values, left + width
            corners = np.array([[left, base], [left, tip], [right, tip], [right, base]])
            boxes = corners.transpose(2, 0, 1)[values != 0, :, :: -1 if self.horizontal else 1]
            keyed = len(self.series) > 1 or self.line
            colour = cell.colour(plain(label) if keyed else "")
            bars = PolyCollection(list(boxes), facecolors=colour, linewidths=0, zorder=2)
            axes.add_collection(bars, autolim=False)
            seen.append(tip)
            if label and keyed:
                cell.key[plain(label)] = bars
        for (column, label), shape in zip(self.line.items(), "oDs", strict=False):
            seen.append(numbers(self.rows, column))
            points = (seen[-1], places) if self.horizontal else (places, seen[-1])
            joined = "" if self.horizontal else "-"
            style: dict[str, Any] = {
                "color": INK,
                "mfc": "white",
                "ms": 3.5 if len(places) < 40 else 0,
                "lw": 1,
            }
            (cell.key[plain(label)],) = axes.plot(*points, shape + joined, zorder=3, **style)
        draw_rule = axes.axvline if self.horizontal else axes.axhline
        draw_rule(0, color=MUTED, lw=0.6)
        if self.rule is not None:
            draw_rule(self.rule, color=INK, lw=0.7, ls="--", zorder=3)
            seen.append(np.array([self.rule]))
        every = np.concatenate(seen)
        limits = padded(np.nanmin(every), np.nanmax(every))
        cell.scale("x" if self.horizontal else "y", *limits, self.percent)

    def _places(self, cell: Cell) -> tuple[np.ndarray, float]:
        """Where each row's bars are centred, and the width that they share."""
        axes, values = cell.axes, self.rows.column(self.x)
        if self.x in ("period", "date") and not self.labels:
            time_axis(cell, values)
            return in_years(values), 0.8 / (12 if self.x == "period" else 365)
        places = np.arange(len(values), dtype=float)
        room = cell.width * (0.56 if self.horizontal else 0.9 / len(values))
        labels = [shortened(label, room) for label in self.labels or values]
        if self.horizontal:
            axes.set_yticks(places, labels)
            axes.set_ylim(len(values) - 0.4, -0.6)
            cell.left = widest(labels) + 2.5
        else:
            axes.set_xticks(places, labels)
            axes.set_xlim(-0.6, len(values) - 0.4)
        return places, 0.7
