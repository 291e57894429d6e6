"""The crisis scenario: a run of the size that Argentina saw in 1995, and Brazil in 2008.

It is not in the paper, and needs no history.
"""

import numpy as np
import pandas as pd

from bankrisk.arrays import Array
from bankrisk.methods.stress_test.panel import Panel

RUN_OFF = {"insured": 0.075, "deposits": 0.15, "uninsured": 0.225, "wholesale": 0.30}
"""The share of each class of funding that leaves in the first month."""
PACE = {1: 1.0, 3: 5 / 3, 6: 2.0, 12: 2.0}
"""The run-off after so many months, as a multiple of the first month's."""
REAL_RUNS = {"argentina_1995": (0.17, 0.23, 0.37), "brazil_2008": (0.14, 0.22, 0.30)}
"""The fall in deposits in a bank's worst month: the median, the worst quarter and worst tenth."""


def crisis_changes(panel: Panel, uninsured: Array) -> dict[str, Array]:
    """One month's changes by source. ``uninsured`` is each bank's share of deposits, or NaN."""
    series = panel.series
    rate = series["funding"].map(RUN_OFF).to_numpy(dtype=float)[:, None]
    mixed = RUN_OFF["insured"] + uninsured * (RUN_OFF["uninsured"] - RUN_OFF["insured"])
    rate = np.where(_rows(series["funding"] == "deposits") & ~np.isnan(mixed), mixed, rate)
    return {"real_runs": np.asarray(-rate), "basel": -series["lcr"].to_numpy()[:, None] / 100}


def unsaleable_shares(panel: Panel, holdings: Array, amount: Array) -> Array:
    """Series × banks. Each bank's ``amount`` comes out of its securities, all alike.

    Notes and reserves are never pledged. Any amount beyond the securities lies in its loans.
    """
    securities = _rows(panel.series["security"])
    held = (holdings.clip(min=0) * securities).sum(axis=0)
    share = np.nan_to_num(amount) / np.where(held > 0, held, np.inf)
    return np.asarray(securities * share.clip(0, 1))


def _rows(flags: pd.Series) -> np.ndarray:
    return flags.to_numpy(dtype=bool)[:, None]
