"""How levels stood around known events. Every model's record, and the overall one, comes from here.

Like ``bankrisk.methods``, it is importable and not promised.
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from bankrisk.arrays import Flags
from bankrisk.levels import ELEVATE, NO_DATA

_MEASURES = ["before", "during", "months_judged", "months_raised", "lead", "onset", "outcome"]


@dataclass(frozen=True)
class EventWindow:
    """The months around one event."""

    before: Flags
    """Those in which an alarm warns of it."""
    during: Flags
    unsettled: Flags
    """Its own months and its aftermath."""


def event_window(
    months: np.ndarray, start: int, end: int, lead_months: int, aftermath_months: int = 0
) -> EventWindow:
    """Months are numbered from any origin."""
    begun = months >= start
    return EventWindow(
        before=~begun & (months >= start - lead_months),
        during=begun & (months <= end),
        unsettled=begun & (months <= end + aftermath_months),
    )


@dataclass(frozen=True)
class TrackRecord:
    events: pd.DataFrame
    """The events, with these columns added.

    ``before`` and ``during`` are the highest ranks. ``months_judged`` and ``months_raised`` count
    the event's own months. ``lead`` is the months from the first alarm to the start, and so zero or
    less for an alarm during the event; ``onset`` is the first month of the event with an alarm.
    ``outcome`` is ``warned`` (an alarm before it), ``late`` (only during it), ``missed``, or
    ``not_judged`` (no level in any of those months).
    """
    calm: pd.DataFrame
    """Like the ranks: whether there is a level, away from its bank's events and the system's."""


def track_record(
    ranks: pd.DataFrame,
    events: pd.DataFrame,
    *,
    lead_months: int,
    aftermath_months: int = 0,
    alarm: int = ELEVATE,
) -> TrackRecord:
    """``ranks`` is months × banks, with "" for the system. ``events`` has ``start, end, bank``.

    An alarm is a rank of ``alarm`` or worse. It warns of an event in the ``lead_months`` before its
    start. It is no false alarm from then until ``aftermath_months`` after the end.
    """
    months, cells = pd.PeriodIndex(ranks.index).asi8, ranks.to_numpy(dtype=int)
    calm, banks, rows = cells > NO_DATA, ranks.columns.to_numpy(dtype=object), []
    for start, end, bank in zip(events["start"], events["end"], events["bank"], strict=True):
        last = start if pd.isna(end) else max(start, end)
        window = event_window(months, start.ordinal, last.ordinal, lead_months, aftermath_months)
        before, during = window.before, window.during
        calm[np.ix_(before | window.unsettled, (banks == bank) | (not bank))] = False
        own = ranks[bank].to_numpy(dtype=int) if bank in ranks else np.full(len(months), NO_DATA)
        peaks = [int(own[span].max(initial=NO_DATA)) for span in (before, during)]
        alarms = months[(before | during) & (own >= alarm)] - start.ordinal
        inside = alarms[alarms >= 0]
        rows.append(
            (
                *peaks,
                int((own[during] > NO_DATA).sum()),
                len(inside),
                float(-alarms[0]) if len(alarms) else np.nan,
                start + int(inside[0]) if len(inside) else None,
                _outcome(*peaks, alarm=alarm),
            )
        )
    measures = pd.DataFrame(rows, events.index, _MEASURES)
    return TrackRecord(events.join(measures), pd.DataFrame(calm, ranks.index, ranks.columns))


def _outcome(before: int, during: int, *, alarm: int) -> str:
    if max(before, during) == NO_DATA:
        return "not_judged"
    return "warned" if before >= alarm else "late" if during >= alarm else "missed"
