"""A value of a result table as a reader sees it, and the columns that a template asks for."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import islice
from typing import Any

import numpy as np
from markupsafe import Markup

from reporter.analysis.columns import COUNT, Column, Format
from reporter.analysis.declaration import Model
from reporter.analysis.overall import OVERALL
from reporter.analysis.rows import Rows, declared_column
from reporter.language import BLANK, Language
from reporter.messages import N_
from reporter.publish.charts.canvas import plain
from reporter.settings.data import DataSettings

_UNITS = ("", N_("thousand"), N_("million"), N_("billion"), N_("trillion"))
_DECIMALS = {"number": 2, "signed": 2, "percent": 1, "change": 1}
_LONGEST_NAME = 44
_BREADTH = Column(N_("Models above normal"), COUNT)


@dataclass(frozen=True)
class Cells:
    language: Language
    data: DataSettings
    bank_names: Mapping[str, str]

    def written(self, value: Any, column: Column) -> str:
        language, how = self.language, column.format
        if value is None or value == "":
            return BLANK
        match how.kind:
            case "number" | "signed" | "count":
                return language.number(value, how.decimals, how.kind == "signed") + how.suffix
            case "mixed":
                size = abs(value)
                return language.number(value, 0 if size >= 1000 else 4 if 0 < size < 0.1 else 2)
            case "percent":
                return language.percent(value, how.decimals)
            case "ratio":
                return self.ratio(value)
            case "change":
                return self.ratio(value, signed=True)
            case "chance":
                return self.chance(value)
            case "amount":
                return self.amount(value)
            case "month":
                return language.month(value, "MMM yyyy")
            case "day":
                return language.day(value, "d MMM yyyy")
            case "level":
                return Markup('<span class="badge {}">{}</span>').format(
                    value, language.level(value)
                )
            case "bank":
                name = self.bank_name(value)
                return name if len(name) <= _LONGEST_NAME else name[: _LONGEST_NAME - 1] + "…"
            case "flag":
                return language.gettext(N_("yes") if value else N_("no"))
            case "label" if value in column.words:
                return language.gettext(column.words[value])
            case "note":
                return language.gettext(value)
        return value if isinstance(value, str) else str(value)

    def bank_name(self, code: str) -> str:
        return self.bank_names.get(code, code)

    def chance(self, probability: float) -> str:
        """Never 0% or 100%: no model is that sure."""
        percent, word = self.language.percent, self.language.gettext
        if probability > 0.99:
            return word(N_("over %(share)s")) % {"share": percent(0.99, 0)}
        if probability < 0.0005:
            return word(N_("under %(share)s")) % {"share": percent(0.001)}
        return percent(probability)

    def amount(self, value: float | None) -> str:
        """With three or four digits where the unit is known, as in "IDR 1.25 trillion"."""
        if not value:
            return BLANK if value is None else "0"
        factor, unit = self._unit_for(value)
        value *= factor
        digits = self.language.number(
            value, 0 if abs(value) >= 100 else 1 if abs(value) >= 10 else 2
        )
        parts = (self.data.currency, digits, self.language.gettext(unit))
        return "\N{NO-BREAK SPACE}".join(part for part in parts if part)

    def in_money(self, panel: Any) -> Any:
        """A chart of amounts, in the unit that suits its largest."""
        sizes = [abs(panel.rows.max(name) or 0) for name in panel.series]
        factor, unit = self._unit_for(max(sizes, default=0))
        words = f"{self.data.currency} {self.language.gettext(unit)}".strip()
        return replace(panel, rows=panel.rows.scaled(factor, *panel.series), unit=words)

    def described(self, panels: Sequence[Any]) -> str:
        """For a reader who cannot see a chart: where each series over time starts and ends."""
        sentences = []
        for panel in (panel for panel in panels if not panel.empty):
            heading = ", ".join(plain(words) for words in (panel.title, panel.unit) if words)
            over_time = getattr(panel, "series", ()) and panel.x in ("period", "date")
            figures = islice(panel.figures(), len(panel.series)) if over_time else ()
            courses = "; ".join(filter(None, (self._course(panel, *one) for one in figures)))
            sentences.append(": ".join(filter(None, (heading, courses))))
        return " ".join(f"{sentence}." for sentence in sentences if sentence)

    def _course(self, panel: Any, label: str, dates: Sequence[str], values: np.ndarray) -> str:
        if not len(known := np.flatnonzero(np.isfinite(values))):
            return ""
        write = self.language.percent if panel.percent else self.language.number
        when = self.language.month if panel.x == "period" else self.language.day
        first, last = (f"{write(values[at])} ({when(dates[at])})" for at in known[[0, -1]])
        words = self.language.gettext(N_("from %(first)s to %(last)s"))
        return f"{plain(label)} {words % {'first': first, 'last': last}}".strip()

    def _unit_for(self, value: float) -> tuple[float, str]:
        """Figures of no stated currency or unit are left as they are."""
        factor, unit = 1.0, _UNITS.index(self.data.unit)
        stated = self.data.unit or self.data.currency
        while stated and abs(value) * factor >= 999.5 and unit < len(_UNITS) - 1:
            factor, unit = factor / 1000, unit + 1
        return factor, _UNITS[unit]

    def ratio(self, fraction: float | None, signed: bool = False) -> str:
        """One beyond 1,000% has next to nothing as its base."""
        if fraction is not None and abs(fraction) >= 10:
            return self.language.gettext(N_("not meaningful"))
        return self.language.percent(fraction, 1, signed)

    def share(self, fraction: float | None) -> str:
        """Of the system. No bank's is nothing."""
        if fraction is not None and fraction < 0.0005:
            return self.language.gettext(N_("under %(share)s")) % {"share": self.ratio(0.001)}
        return self.ratio(fraction)

    def columns(self, rows: Rows, wanted: Sequence[Any], m: Any = None) -> list[tuple[str, Column]]:
        """A bare name is printed as it is declared, and left out if it holds no value."""
        found = []
        for entry in wanted:
            if not isinstance(entry, str):
                name, heading, kind = entry[:3]
                decimals = entry[3] if len(entry) > 3 else _DECIMALS.get(kind, 0)
                words = (
                    {code: m.word(code) for code in rows.unique(name)} if kind == "label" else {}
                )
                found.append((name, Column(heading, Format(kind, decimals), words=words)))
            elif rows.has(entry):
                column = declared_column(rows, entry) or Column(entry)
                heading = self.language.gettext(column.label or entry)
                found.append((entry, Column(heading, column.format, words=column.words)))
        return found

    def spelled_out(self, rows: Rows, wanted: Sequence[Any]) -> tuple[Rows, list[Any]]:
        """The same table with no bare names, for a ``table`` macro that takes none."""
        columns = []
        for entry in wanted:
            if not isinstance(entry, str) and entry[2] != "change":
                columns.append(entry)
                continue
            for name, column in self.columns(rows, [entry]):
                kind = column.format.kind
                if kind in ("chance", "change", "ratio", "mixed", "label") or column.format.suffix:
                    rows, kind = self._as_text(rows, name, column), "text"
                columns.append((name, column.label, kind, column.format.decimals))
        return rows, columns

    def _as_text(self, rows: Rows, name: str, column: Column) -> Rows:
        return rows.with_column(name, lambda row: self.written(row[name], column))


def measure(models: Mapping[str, Model], name: str, indicator: str, of_bank: bool) -> Column:
    """What the ``value`` of a row of levels is."""
    return _BREADTH if name == OVERALL else models[name].measure(indicator, of_bank)
