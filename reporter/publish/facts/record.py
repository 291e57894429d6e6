"""How the overall levels stood around each recorded event, misses included."""

from dataclasses import dataclass

import pandas as pd

from bankrisk.levels import ELEVATE, GUARDED, NO_DATA, RANKS, level_names
from bankrisk.track_record import track_record
from reporter.analysis.outcome import Analysis
from reporter.analysis.overall import OVERALL
from reporter.analysis.rows import Rows


@dataclass(frozen=True)
class Record:
    events: Rows
    calm_months: int
    calm_raised: int
    false_alarms: int
    banks_raised: float | None
    lead_months: int = 3
    # A raised level this near an event of the system is no false alarm.
    warning_months: int = 13
    wake_months: int = 6

    @property
    def weak(self) -> bool:
        return 2 * self.calm_raised > self.calm_months


def event_record(analysis: Analysis) -> Record:
    """On computed levels: an override is a person's record, not the models'."""
    overall, events = analysis.levels[analysis.levels["model"] == OVERALL], analysis.events
    judged = overall.loc[(overall["bank"] != "") & (overall["computed"] != "no_data"), "computed"]
    overall = overall[overall["bank"].isin(["", *events["bank"]])]
    ranks = overall.assign(rank=overall["computed"].map(RANKS))
    ranks = ranks.pivot(index="period", columns="bank", values="rank").fillna(NO_DATA)
    ranks.index = pd.PeriodIndex(ranks.index, freq="M")
    spans = events.assign(
        start=pd.PeriodIndex(events["period"], freq="M"),
        end=pd.PeriodIndex(events["end"], freq="M"),
    )
    found = track_record(ranks, spans, lead_months=Record.lead_months, alarm=GUARDED).events
    away = track_record(
        ranks, spans, lead_months=Record.warning_months, aftermath_months=Record.wake_months
    ).calm
    calm = ranks.loc[away[""], ""]
    events = events.assign(
        before=level_names(found["before"].to_numpy(int)),
        during=level_names(found["during"].to_numpy(int)),
        outcome=found["outcome"].replace({"late": "caught", "not_judged": "unjudged"}),
    )
    return Record(
        Rows(events),
        calm_months=len(calm),
        calm_raised=int((calm >= GUARDED).sum()),
        false_alarms=int((calm >= ELEVATE).sum()),
        banks_raised=float((judged != "normal").mean()) if len(judged) else None,
    )
