"""Series over time, with thresholds as pale bands."""

from collections.abc import Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field
from typing import Any

import numpy as np

from bankrisk.levels import LEVELS
from reporter.analysis.rows import Rows, numbers
from reporter.messages import N_
from reporter.publish.charts.calendar import HALF_MONTH, in_years, time_axis
from reporter.publish.charts.canvas import Cell, Figures, padded, plain, shortened, widest
from reporter.publish.theme import INK, LEVEL_COLOURS, MUTED, SERIES_COLOURS, tint

EVENT = N_("Recorded event")
_BAND_STRENGTH = {"guarded": 0.22, "elevate": 0.22, "severe": 0.2}


@dataclass(frozen=True)
class Lines:
    rows: Rows
    x: str
    series: Mapping[str, str]
    _: KW_ONLY
    title: str = ""
    unit: str = ""
    percent: bool = False
    split: str = ""
    dashed: Sequence[str] = ()
    bands: Sequence[float | str] = ()
    falling: bool = False
    shade: tuple[str, str, str] | None = None
    marks: Mapping[str, str] = field(default_factory=dict)
    rule: float | None = None
    events: bool = False

    @property
    def empty(self) -> bool:
        return not any(np.isfinite(numbers(rows, name)).any() for *_, rows, name in self._parts())

    def figures(self) -> Figures:
        for _, label, rows, column in self._parts():
            yield label, rows.column(self.x), numbers(rows, column)
        if self.shade:
            for edge in self.shade[:2]:
                yield (
                    f"{self.shade[2]} ({edge})",
                    self.rows.column(self.x),
                    numbers(self.rows, edge),
                )

    def draw(self, cell: Cell) -> None:
        axes, dates = cell.axes, self.rows.column(self.x)
        span, years = time_axis(cell, dates), in_years(dates)
        curves = [curve for curve in self._curves() if np.isfinite(curve[3]).any()]
        seen = [values for _, _, _, values in curves]
        if self.shade:
            *edges, label = self.shade
            lower, upper = (numbers(self.rows, edge) for edge in edges)
            area = axes.fill_between(years, lower, upper, color=tint(SERIES_COLOURS[1], 0.25), lw=0)
            cell.key[plain(label)] = area
            seen += [lower, upper]
        if self.rule is not None:
            axes.axhline(self.rule, color=MUTED, lw=0.6)
            seen.append(np.array([self.rule]))
        every = np.concatenate(seen)
        low, high = self._draw_bands(cell, years, span, np.nanmin(every), np.nanmax(every))
        cell.scale("y", low, high, self.percent)
        ends = []
        for number, (name, label, when, values) in enumerate(curves):
            keyed = len(curves) > 1 or not self.title
            colour = cell.colour(label if keyed else "")
            style = "--" if name in self.dashed else "-"
            weight = (1.4 if number == 0 else 1.0) * (0.7 if len(values) > 300 else 1)
            (line,) = axes.plot(
                when, values, style, color=colour, lw=weight, zorder=4 - number / 20
            )
            known = np.isfinite(values)
            lonely = known & ~np.r_[False, known[:-1]] & ~np.r_[known[1:], False]
            if lonely.any():
                axes.plot(when[lonely], values[lonely], "o", color=colour, ms=2.5, zorder=4)
            ends.append((values[known][-1], label, colour))
            if label and keyed and not cell.alone:
                cell.key[label] = line
        if cell.alone and len(curves) > 1:
            _label_ends(cell, ends)
        for (column, label), shape in zip(self.marks.items(), "oDs", strict=False):
            flagged = numbers(self.rows, column) == 1
            if flagged.any():
                heights = numbers(self.rows, next(iter(self.series)))[flagged]
                look: dict[str, Any] = {
                    "color": INK,
                    "mfc": "white",
                    "ms": 3,
                    "mew": 0.8,
                    "zorder": 5,
                }
                (cell.key[plain(label)],) = axes.plot(years[flagged], heights, shape, **look)
        if self.events:
            _mark_events(cell, span)

    def _curves(self) -> list[tuple[str, str, np.ndarray, np.ndarray]]:
        """Each line's name, label, times and values."""
        return [
            (name, shortened(label, 60), in_years(rows.column(self.x)), numbers(rows, column))
            for name, label, rows, column in self._parts()
            if rows
        ]

    def _parts(self) -> list[tuple[str, str, Rows, str]]:
        """Each line's name, label, rows and column."""
        if self.split:
            value = next(iter(self.series))
            names = self.rows.unique(self.split)
            return [(name, name, self.rows.where(**{self.split: name}), value) for name in names]
        return [(name, label, self.rows, name) for name, label in self.series.items()]

    def _draw_bands(
        self, cell: Cell, years: np.ndarray, span: tuple[float, float], low: float, high: float
    ) -> tuple[float, float]:
        """Returns limits that show the data and the next threshold beyond them."""
        edges = [
            numbers(self.rows, edge) if isinstance(edge, str) else np.full(len(years), edge)
            for edge in self.bands
        ]
        latest = [edge[np.isfinite(edge)][-1] for edge in edges if np.isfinite(edge).any()]
        beyond = next((x for x in latest if (x < low if self.falling else x > high)), None)
        if beyond is not None:
            low, high = padded(min(low, beyond), max(high, beyond), 0.04)
        low, high = padded(low, high)
        edges.append(
            np.full(len(years), low - abs(low) - 1 if self.falling else high + abs(high) + 1)
        )
        wide = np.r_[span[0], years, span[1]]
        for level, start, end in zip(LEVELS[1:], edges, edges[1:], strict=False):
            start, end = (np.pad(np.clip(edge, low, high), 1, "edge") for edge in (start, end))
            if (np.abs(start - end) > 0).any():
                colour = tint(LEVEL_COLOURS[level], _BAND_STRENGTH[level])
                area = cell.axes.fill_between(wide, start, end, color=colour, lw=0, zorder=0)
                cell.key[cell.reader.language.level(level).capitalize()] = area
        return low, high


def _label_ends(cell: Cell, ends: list[tuple[float, str, str]]) -> None:
    """Name each line where it ends, moving names apart where they would collide."""
    low, high = cell.axes.get_ylim()
    gap = 3.3 / (cell.height - 12)
    ends = sorted(ends)
    heights = [(value - low) / (high - low) for value, _, _ in ends]
    for n in range(1, len(heights)):
        heights[n] = max(heights[n], heights[n - 1] + gap)
    for n, (height, (_, label, colour)) in enumerate(zip(heights, ends, strict=True)):
        height = min(height, 1 - gap * (len(ends) - 1 - n))
        cell.axes.text(
            1.01, height, label, color=colour, va="center", transform=cell.axes.transAxes
        )
    cell.right = max(cell.right, widest([label for _, label, _ in ends]) + 2)


def _mark_events(cell: Cell, span: tuple[float, float]) -> None:
    for event in cell.reader.events:
        start, end = in_years(event) + np.array([-HALF_MONTH, HALF_MONTH])
        if end > span[0] and start < span[1]:
            cell.axes.axvspan(start, end, 0.965, 1, color=MUTED, lw=0, zorder=3)
            line = cell.axes.axvline(start, color=MUTED, lw=0.7, ls=":")
            cell.key[cell.reader.language.gettext(EVENT)] = line
