"""What each model and the overall level said before each event, beside chance and a plain rule."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from bankrisk.levels import ELEVATE, NO_DATA
from bankrisk.track_record import event_window, track_record
from reporter.analysis.adapting import flat, ranks_of
from reporter.analysis.edition_tables import EDITION_TABLES
from reporter.analysis.inputs import Inputs
from reporter.analysis.overall import OVERALL
from reporter.long_columns import equals, factorize, places_of

LEAD_MONTHS = 12
"""A warning is elevate or worse in this many months before an event."""
AFTERMATH_MONTHS = 6
"""After an event of the system, these months are not calm."""


@dataclass(frozen=True)
class _Sample:
    """The banks or the system, as every model is scored on them. Grids are months × ``codes``."""

    scope: str
    codes: pd.Index
    events: pd.DataFrame
    """Those with a return in the months before."""
    calm: np.ndarray
    plain: np.ndarray | None = None
    """The plain rule's measure: the lower, the weaker."""


def record_tables(levels: pd.DataFrame, inputs: Inputs) -> dict[str, pd.DataFrame]:
    """``track_record`` and ``track_record_summary``. An override is a person's, and is ignored."""
    events = inputs.events.sort_values("start", kind="stable")
    # What follows a bank's first event is no longer a forecast.
    events = events[(events["bank"] == "") | ~events["bank"].duplicated()]
    grids = dict(_grids(levels, inputs)) if len(events) else {}
    samples = _samples(grids[OVERALL], events, inputs) if OVERALL in grids else []
    rows, scores = [], []
    for model, ranks in grids.items():
        found = track_record(
            ranks[ranks.columns.intersection(list(events["bank"]))], events, lead_months=LEAD_MONTHS
        ).events
        for sample in samples:
            own = ranks[sample.codes].to_numpy()
            if model == OVERALL or (own > NO_DATA).any():
                in_scope = found[(found["bank"] == "") == (sample.scope == "system")]
                rows.append(in_scope.assign(period=in_scope["start"], model=model))
                if len(sample.events):
                    outcomes = found.loc[sample.events.index]
                    scores.append({"model": model, **_score(own, outcomes, sample, inputs.months)})
    frames = {
        "track_record": pd.concat(rows) if rows else pd.DataFrame(),
        "track_record_summary": pd.DataFrame(scores),
    }
    return {
        name: flat(frame.reindex(columns=list(EDITION_TABLES[name].columns)))
        for name, frame in frames.items()
    }


def _grids(levels: pd.DataFrame, inputs: Inputs) -> Iterator[tuple[str, pd.DataFrame]]:
    """The ranks of each model that has any: months × banks, with "" for the system."""
    kept = equals(levels["indicator"], "") & ~equals(levels["computed"], "no_data")
    codes, months = inputs.register.codes.insert(0, ""), inputs.months.astype(str)
    rows = levels.loc[kept, ["model", "period", "bank", "computed"]]
    month, bank = places_of(rows["period"], months), places_of(rows["bank"], codes)
    rank, (model, names) = ranks_of(rows["computed"]), factorize(rows["model"])
    for place, name in enumerate(names):
        own = (model == place) & (month >= 0)
        ranks = np.full((len(months), len(codes)), NO_DATA, np.int8)
        ranks[month[own], bank[own]] = rank[own]
        yield str(name), pd.DataFrame(ranks, inputs.months, codes)


def _samples(overall: pd.DataFrame, events: pd.DataFrame, inputs: Inputs) -> Sequence[_Sample]:
    """A return has deposits above zero. Where a bank never gives deposits, a level will do."""
    judged, months = overall > NO_DATA, inputs.months.asi8
    # A return that was set aside counts too, or frozen banks would drop out of the record.
    deposits = inputs.as_filed("deposits").ffill().where(inputs.filed)
    deposits = deposits.reindex(columns=overall.columns)
    filed = np.where(deposits.notna().any().to_numpy(), deposits > 0, judged)
    calm, counted = filed.copy(), []
    places = overall.columns.get_indexer(pd.Index(events["bank"]))
    for start, end, place in zip(events["start"], events["end"], places, strict=True):
        window = event_window(months, start.ordinal, end.ordinal, LEAD_MONTHS, AFTERMATH_MONTHS)
        counted.append(place >= 0 and filed[window.before, place].any())
        if place == 0:
            calm[window.before, 0] = False
            calm[window.unsettled] = False
        elif place > 0:
            calm[window.before | (months >= start.ordinal), place] = False
    events = events[np.array(counted, dtype=bool)]
    of_system = events["bank"] == ""
    return (
        _Sample("system", overall.columns[:1], events[of_system], calm[:, :1]),
        _Sample(
            "banks", overall.columns[1:], events[~of_system], calm[:, 1:], _plain_measure(inputs)
        ),
    )


def _plain_measure(inputs: Inputs) -> np.ndarray | None:
    """A bank's mean place among the month's banks, on whichever of the two ratios it gives."""
    assets = inputs.as_filed("total_assets")
    liquidity, capital = (
        (inputs.as_filed(item) / assets.where(assets > 0)).rank(axis=1, pct=True)
        for item in ("liquid_assets", "equity")
    )
    places = ((liquidity.fillna(capital) + capital.fillna(liquidity)) / 2).to_numpy()
    return np.where(np.isnan(places), np.inf, places) if np.isfinite(places).any() else None


def _score(
    ranks: np.ndarray, outcomes: pd.DataFrame, sample: _Sample, months: pd.PeriodIndex
) -> dict[str, object]:
    alarms, calm = ranks >= ELEVATE, int(sample.calm.sum())
    raised = int(alarms[sample.calm].sum())
    # An event on any calm date would count as warned of if there was an alarm in the year to then.
    so_far = alarms.cumsum(axis=0)
    lately = so_far > np.pad(so_far, ((LEAD_MONTHS, 0), (0, 0)))[: len(months)]
    return {
        "scope": sample.scope,
        "events": len(outcomes),
        "judged": int((outcomes["before"] > NO_DATA).sum()),
        "warned": int((outcomes["outcome"] == "warned").sum()),
        "chance": len(outcomes) * lately[sample.calm].mean() if calm else np.nan,
        "plain_rule": _caught_by_plain_rule(sample, raised, months) if calm else np.nan,
        "alarm_rate": raised / calm if calm else np.nan,
    }


def _caught_by_plain_rule(sample: _Sample, alarms: int, months: pd.PeriodIndex) -> float:
    """At the loosest cut-off that raises as many alarms on calm returns. Ties favour the rule."""
    if sample.plain is None:
        return np.nan
    calm = np.concatenate([[-np.inf], np.sort(sample.plain[sample.calm]), [np.inf]])
    flagged = (sample.plain <= calm[alarms]) | (sample.plain < calm[alarms + 1])
    flagged &= np.isfinite(sample.plain)
    places = sample.codes.get_indexer(pd.Index(sample.events["bank"]))
    starts = (start.ordinal for start in sample.events["start"])
    before = (event_window(months.asi8, start, start, LEAD_MONTHS).before for start in starts)
    return float(sum(flagged[cells].any() for cells in zip(before, places, strict=True)))
