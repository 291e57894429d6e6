"""How the overall levels stood around each recorded event, misses included."""

from typing import Any

import pandas as pd

from bankrisk.levels import ELEVATE, GUARDED, NO_DATA, RANKS, level_names
from reporter.analysis.outcome import Analysis
from reporter.analysis.overall import OVERALL
from reporter.analysis.rows import Rows

LEAD_MONTHS = 3
# A raised level this close to an event of the system is a warning or its wake, not a false alarm.
WARNING_MONTHS, WAKE_MONTHS = 13, 6


def event_record(analysis: Analysis) -> dict[str, Any]:
    """On computed levels: an override is a person's record, not the models'."""
    overall = analysis.levels[analysis.levels["model"] == OVERALL]
    judged = overall.loc[(overall["bank"] != "") & (overall["computed"] != "no_data"), "computed"]
    overall = overall[overall["bank"].isin(["", *analysis.events["bank"]])]
    ranks = overall.assign(rank=overall["computed"].map(RANKS)).set_index("period")
    by_bank = {bank: rows["rank"].sort_index() for bank, rows in ranks.groupby("bank")}
    system = by_bank[""]
    calm, events = system[system > NO_DATA], []
    for event in analysis.events.to_dict("records"):
        start = pd.Period(event["period"], "M")
        end = max(start, pd.Period(event["end"] or start, "M"))
        own = by_bank.get(event["bank"], system[:0])
        before, during = _peak(own, start - LEAD_MONTHS, start - 1), _peak(own, start, end)
        best = max(before, during)
        outcome = "warned" if before >= GUARDED else "caught" if during >= GUARDED else "missed"
        names = dict(zip(("before", "during"), level_names([before, during]), strict=True))
        events.append(event | names | {"outcome": "unjudged" if best == NO_DATA else outcome})
        if not event["bank"]:
            calm = calm[
                (calm.index < str(start - WARNING_MONTHS)) | (calm.index > str(end + WAKE_MONTHS))
            ]
    return {
        "events": Rows(events),
        "calm_months": len(calm),
        "calm_raised": int((calm >= GUARDED).sum()),
        "false_alarms": int((calm >= ELEVATE).sum()),
        "banks_raised": float((judged != "normal").mean()) if len(judged) else None,
        "lead_months": LEAD_MONTHS,
        "warning_months": WARNING_MONTHS,
        "wake_months": WAKE_MONTHS,
    }


def _peak(ranks: pd.Series, first: pd.Period, last: pd.Period) -> int:
    return int(max(ranks.loc[str(first) : str(last)], default=NO_DATA))
