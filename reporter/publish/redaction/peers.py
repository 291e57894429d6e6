"""How the other banks stand, as counts and quartiles that point to none of them."""

import numpy as np
import pandas as pd

from bankrisk.levels import LEVELS, NO_DATA, RANKS
from reporter.analysis.outcome import Analysis
from reporter.analysis.overall import OVERALL
from reporter.long_columns import equals
from reporter.settings.audiences import AudienceSettings

_COUNTS = (*LEVELS, "no_data")
_QUARTILES = {"lower": 0.25, "median": 0.5, "upper": 0.75}
_COLUMNS = ["model", "indicator", "value", "level", "banks", *_QUARTILES, *_COUNTS]


def banks_this_month(analysis: Analysis) -> pd.DataFrame:
    """Banks' rows of levels. An open bank that no model covers is ``no_data``, as in ``groups``."""
    levels, banks = analysis.levels, analysis.banks
    month = levels[equals(levels["period"], analysis.period)]
    month = month[month["bank"] != ""]
    uncovered = banks.loc[~banks["closed"] & ~banks["bank"].isin(month["bank"]), ["bank"]]
    if month.empty or uncovered.empty:
        return month
    return pd.concat([month, uncovered.assign(model=OVERALL, indicator="", level="no_data")])


def peer_table(analysis: Analysis, bank: str, rules: AudienceSettings | None) -> pd.DataFrame:
    """A row for each model and indicator that judges banks. Without ``rules``, all is shown."""
    rows = []
    lines = banks_this_month(analysis).groupby(["model", "indicator"], sort=False)
    for (model, indicator), judged in lines:
        own, peers = judged[judged["bank"] == bank], judged[judged["bank"] != bank]
        if rules and (len(peers) < rules.min_banks or _all_flagged(peers["level"], rules)):
            continue
        values = peers["value"][np.isfinite(peers["value"])]
        # Of fewer banks, a quartile would give away the lowest or the highest figure.
        enough = len(values) >= (rules.min_banks + 2 if rules else 1)
        quartiles = np.quantile(values, list(_QUARTILES.values())) if enough else [np.nan] * 3
        value, level = own[["value", "level"]].iloc[0] if len(own) else (np.nan, "")
        counts = [int((peers["level"] == name).sum()) for name in _COUNTS]
        rows.append((model, indicator, value, level, len(peers), *quartiles, *counts))
    return pd.DataFrame(rows, columns=_COLUMNS)


def _all_flagged(levels: pd.Series, rules: AudienceSettings) -> bool:
    judged = [RANKS[level] for level in levels.unique() if RANKS[level] > NO_DATA]
    return bool(judged) and min(judged) >= RANKS[rules.sensitive_level]
