"""The system's models and indicators whose level differs from last month's."""

from collections.abc import Iterator
from typing import Literal, NamedTuple

from reporter.analysis.rows import Row, Rows
from reporter.analysis.view import ModelView, level_in


class Change(NamedTuple):
    model: ModelView
    now: Row
    before: Row
    why: Literal["figures", "withheld", "new", ""]


def changes(m: ModelView, system: Rows) -> Iterator[Change]:
    own = system.where(model=m.name, period=[m.previous_period, m.period])
    for now in sorted(own.where(period=m.period), key=lambda row: row["indicator"] != ""):
        before = level_in(own.where(indicator=now["indicator"]), m.previous_period)
        if now["level"] == before["level"]:
            continue
        if None not in (now["value"], before["value"]):
            # Where another rule set the level, the model's figure is not the one that moved it.
            explains = all(m.basis(r).by_thresholds in (None, r["computed"]) for r in (now, before))
            yield Change(m, now, before, "figures" if explains else "")
        elif before["level"] == "no_data":
            yield Change(m, now, before, "new")
        else:
            withheld = m.restricted and now["level"] != "no_data"
            yield Change(m, now, before, "withheld" if withheld else "")
