"""What readers were last told, and how an analysis differs from it."""

from collections.abc import Collection, Iterator
from dataclasses import dataclass, field, replace

import pandas as pd

from bankrisk.levels import RANKS
from reporter.analysis.outcome import Analysis
from reporter.analysis.overall import OVERALL
from reporter.messages import N_
from reporter.publish.edition_info import Gone, LevelChange, SinceTold

DATA_GONE = N_("Data of the last edition sent have gone, and the rest are normal.")


@dataclass(frozen=True)
class Told:
    """With every field blank, readers have had nothing yet."""

    period: str = ""
    """The last month before the edition's own that was sent."""
    levels: dict[str, str] = field(default_factory=dict)
    """That month's system levels, by model and overall."""
    history: dict[str, str] = field(default_factory=dict)
    """The overall level of each month, as readers last saw it."""
    expected_from: str = ""
    """The month of the last edition sent. For a correction, that is its own."""
    expected: dict[str, list[str]] = field(default_factory=dict)
    """By kind (table, model, bank): what that edition had, or itself was missing."""
    retired: dict[str, list[str]] = field(default_factory=dict)
    """By kind: what a person has since said will not come again."""
    accepted_unseen: list[str] = field(default_factory=list)
    """Registered banks that had never filed when a person approved an edition that said so."""


def table_names(stored: Collection[str]) -> list[str]:
    """As users know them. Events bear on no level."""
    return sorted({"transactions" if n.startswith("log_") else n for n in stored} - {"events"})


def since_told(analysis: Analysis, told: Told, tables: Collection[str]) -> SinceTold:
    gone = tuple(_gone(analysis, told, table_names(tables)))
    now = overall_levels(analysis.system_levels)
    revised = [
        LevelChange(month, OVERALL, "", before, now[month])
        for month, before in told.history.items()
        if month < analysis.period and now.get(month, before) != before
    ]
    revised.sort(key=lambda c: (c.period == told.period, RANKS[c.after], c.period), reverse=True)
    # The past as computed without a model or a bank is not a revision of it.
    partial = any(item.kind != "table" and item.state != "silent" for item in gone)
    return SinceTold(told.period, told.levels, () if partial else tuple(revised), gone)


def with_losses(analysis: Analysis, since: SinceTold) -> Analysis:
    """While a model or a bank that readers saw is lost, the overall level is not normal."""
    if not since.incomplete:
        return analysis
    levels, overall = analysis.levels.copy(), analysis.overall
    own = (levels["period"] == analysis.period) & (levels["bank"] == "")
    calm = own & (levels["model"] == OVERALL) & (levels["computed"] == "normal")
    overridden = any(
        (o.period, o.model, o.bank) == (analysis.period, OVERALL, "") for o in analysis.overrides
    )
    levels.loc[calm, "computed"] = "no_data"
    if calm.any() and not overridden:
        levels.loc[calm, ["level", "note"]] = ["no_data", DATA_GONE]
        overall = replace(overall, level="no_data")
    if since.period == str(pd.Period(analysis.period, "M") - 1):
        overall = replace(overall, previous=since.levels[OVERALL])
    missing = tuple(dict.fromkeys([*overall.missing, *since.names("model", "lost")]))
    return replace(analysis, levels=levels, overall=replace(overall, missing=missing))


def overall_levels(levels: pd.DataFrame) -> dict[str, str]:
    """The system's, by month."""
    rows = levels[(levels["model"] == OVERALL) & (levels["bank"] == "")]
    return dict(zip(rows["period"], rows["level"], strict=True))


def _gone(analysis: Analysis, told: Told, tables: list[str]) -> Iterator[Gone]:
    if not any(told.expected.values()):
        return

    def state(kind: str, name: str) -> Gone:
        return Gone(kind, name, "retired" if name in told.retired.get(kind, ()) else "lost")

    start = min(told.expected_from, str(pd.Period(analysis.period, "M") - 1))
    periods = analysis.levels["period"]
    rows = analysis.levels[periods.isin([month for month in periods.unique() if month >= start])]
    rows = rows[(rows["computed"] != "no_data") & (rows["indicator"] == "")]
    # A model that failed says so itself.
    models = {*rows["model"], *(n for n, r in analysis.results.items() if r.status == "failed")}
    yield from (state("table", n) for n in told.expected.get("table", ()) if n not in tables)
    yield from (state("model", n) for n in told.expected.get("model", ()) if n not in models)
    rows = rows[rows["model"] != OVERALL]
    recent, judged = set(rows["bank"]), set(rows["bank"][rows["period"] == analysis.period])
    closed = set(analysis.banks["bank"][analysis.banks["closed"]])
    for bank in told.expected.get("bank", ()):
        if bank not in judged and bank not in closed:
            yield Gone("bank", bank, "silent") if bank in recent else state("bank", bank)
