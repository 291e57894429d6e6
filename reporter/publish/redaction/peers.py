"""How the other banks stand, as counts and quartiles that point to none of them."""

import numpy as np
import pandas as pd

from bankrisk._levels import LEVELS
from reporter.publish.redaction.groups import all_flagged
from reporter.settings.audiences import AudienceSettings

_COUNTS = (*LEVELS, "no_data")
_QUARTILES = {"lower": 0.25, "median": 0.5, "upper": 0.75}
_COLUMNS = ["model", "indicator", "value", "level", "banks", *_QUARTILES, *_COUNTS]


def peer_table(month: pd.DataFrame, bank: str, rules: AudienceSettings) -> pd.DataFrame:
    """A row for each model and indicator in one month's levels; ``bank`` may be ""."""
    rows = []
    for (model, indicator), judged in month[month["bank"] != ""].groupby(
        ["model", "indicator"], sort=False
    ):
        own, peers = judged[judged["bank"] == bank], judged[judged["bank"] != bank]
        if len(peers) < rules.min_banks or all_flagged(peers["level"], rules):
            continue
        values = peers["value"][np.isfinite(peers["value"])]
        # Of fewer banks, a quartile would give away the lowest or the highest figure.
        enough = len(values) >= rules.min_banks + 2
        quartiles = np.quantile(values, list(_QUARTILES.values())) if enough else [np.nan] * 3
        value, level = own[["value", "level"]].iloc[0] if len(own) else (np.nan, "")
        counts = [int((peers["level"] == name).sum()) for name in _COUNTS]
        rows.append((model, indicator, value, level, len(peers), *quartiles, *counts))
    return pd.DataFrame(rows, columns=_COLUMNS)
