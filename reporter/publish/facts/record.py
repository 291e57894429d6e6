"""How the overall levels stood around each recorded event, misses included."""

from dataclasses import dataclass

import pandas as pd

from bankrisk.levels import ELEVATE, GUARDED, NO_DATA, RANKS, level_names
from bankrisk.track_record import track_record
from reporter.analysis.edition_tables import EDITION_TABLES
from reporter.analysis.outcome import Analysis
from reporter.analysis.overall import OVERALL
from reporter.analysis.record import AFTERMATH_MONTHS, LEAD_MONTHS
from reporter.analysis.rows import Row, Rows
from reporter.long_columns import equals


@dataclass(frozen=True)
class Record:
    events: Rows
    calm_months: int
    calm_raised: int
    false_alarms: int
    banks_raised: float | None
    scores: Rows
    """``track_record_summary``."""
    lead_months: int = LEAD_MONTHS
    # A raised level this near an event of the system is no false alarm.
    warning_months: int = LEAD_MONTHS
    wake_months: int = AFTERMATH_MONTHS

    @property
    def weak(self) -> bool:
        return 2 * self.calm_raised > self.calm_months

    @property
    def failures(self) -> Row | None:
        """The overall level's score on events at single banks."""
        return self.scores.where(model=OVERALL, scope="banks").first

    @property
    def beaten_by(self) -> str:
        """``chance`` or ``plain_rule``, if it would have warned of as many failures."""
        row = self.failures or {}
        rivals = (name for name in ("chance", "plain_rule") if row.get(name) is not None)
        return next((name for name in rivals if row[name] >= row["warned"]), "")


def event_record(analysis: Analysis) -> Record:
    """On computed levels: an override is a person's record, not the models'."""
    overall, events = analysis.levels[equals(analysis.levels["model"], OVERALL)], analysis.events
    judged = overall.loc[(overall["bank"] != "") & (overall["computed"] != "no_data"), "computed"]
    overall = overall[overall["bank"].isin(["", *events["bank"]])]
    ranks = overall.assign(rank=overall["computed"].map(RANKS))
    ranks = ranks.pivot(index="period", columns="bank", values="rank").fillna(NO_DATA)
    ranks.index = pd.PeriodIndex(ranks.index, freq="M")
    spans = events.assign(
        start=pd.PeriodIndex(events["period"], freq="M"),
        end=pd.PeriodIndex(events["end"], freq="M"),
    )
    record = track_record(ranks, spans, lead_months=LEAD_MONTHS, aftermath_months=AFTERMATH_MONTHS)
    found, calm = record.events, ranks.loc[record.calm[""], ""]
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
        scores=Rows(analysis.track_record_summary, EDITION_TABLES["track_record_summary"].columns),
    )
