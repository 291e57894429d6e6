"""TRANSITION: lets the models that are not yet declared in full run meanwhile."""

from dataclasses import dataclass
from typing import Any

from reporter.analysis.columns import MIXED, PERCENT, SHARED_COLUMNS, Chart, Column, Format, Table
from reporter.analysis.declaration import Model as Declared
from reporter.analysis.declaration import Role
from reporter.analysis.disclosure import ALWAYS


def Measure(label: str, decimals: int = 2, percent: bool = False, suffix: str = "") -> Column:
    return Column(label, Format("percent" if percent else "number", decimals, suffix), ALWAYS)


@dataclass(frozen=True)
class Sheet:
    table: str
    title: str
    x: str = ""
    series: tuple[str, ...] = ()
    split: str = ""
    chart: Any = "line"
    percent: tuple[str, ...] = ()


def Model(*, tables: Any, sheets: Any, labels: Any, **rest: Any) -> Declared:
    bank, overall = rest.pop("bank_ceiling", ""), rest.pop("overall_ceiling", "")
    role = Role.FORECAST if overall else Role.MARKET if bank else Role.PRESSURE
    declared = tuple(
        Table(
            s.table,
            s.title,
            SHARED_COLUMNS
            | {
                k: Column(v, PERCENT if k in s.percent else MIXED, words=labels)
                for k, v in labels.items()
            },
            Chart(s.x, s.series, s.chart, s.split) if s.x else None,
        )
        for s in sheets
    )
    rest.setdefault("restrict", lambda result, fewest: result)
    return Declared(role=role, reads=tables, tables=declared, words=labels, **rest)
