"""The index against the events table."""

import numpy as np
import pandas as pd

from bankrisk.levels import ELEVATE, GUARDED, NO_DATA, RANKS, level_names
from reporter.analysis.adapting import flat
from reporter.analysis.inputs import Inputs


def system_events(inputs: Inputs) -> list[tuple[str, pd.PeriodIndex]]:
    """Each event that is not one bank's, with its months."""
    events = inputs.system_events.itertuples()
    return [(each.event, pd.period_range(each.start, each.end)) for each in events]


def calm_months(inputs: Inputs, months: pd.PeriodIndex) -> np.ndarray:
    """Those neither in an event nor in its aftermath, when a high index is no false alarm."""
    calm, after = np.ones(len(months), bool), inputs.settings.payment_index.aftermath_months
    for _, span in system_events(inputs):
        calm &= (months < span[0]) | (months > span[-1] + after)
    return calm


def track_record(inputs: Inputs, monthly: pd.DataFrame) -> tuple[pd.DataFrame, dict[str, int]]:
    """How high the index stood in each event, and how often it was high outside them.

    The index describes the present, so it is judged on an event's own months.
    """
    ranks = monthly["level"].map(RANKS)
    rows, calm = [], (ranks != NO_DATA) & calm_months(inputs, ranks.index)
    for name, months in system_events(inputs):
        during = ranks[ranks.index.isin(months)]
        if len(during):
            high = during.index[during >= ELEVATE]
            rows.append(
                {
                    "period": months[0],
                    "end": str(months[-1]),
                    "event": name,
                    "peak_index": monthly.loc[during.index, "index"].max(),
                    "level": str(level_names([during.max()])[0]),
                    "months_judged": int((during != NO_DATA).sum()),
                    "months_high": len(high),
                    "first_high": str(high[0]) if len(high) else "",
                }
            )
    peaks = np.array([RANKS[row["level"]] for row in rows])
    counts = {
        "events": int((peaks != NO_DATA).sum()),
        "caught": int((peaks >= ELEVATE).sum()),
        "calm_months": int(calm.sum()),
        "calm_raised": int((ranks[calm] >= GUARDED).sum()),
        "calm_high": int((ranks[calm] >= ELEVATE).sum()),
    }
    return (flat(pd.DataFrame(rows))), counts
