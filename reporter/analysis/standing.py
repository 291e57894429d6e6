"""Between returns that come less often than monthly, the last one's level stands.

This fills finished rows. A model whose system level rests on its banks' levels must carry those
first, with ``bankrisk.months.standing``.
"""

from dataclasses import replace

import numpy as np
import pandas as pd

from bankrisk.months import standing
from reporter.analysis.inputs import Inputs
from reporter.analysis.result import ModelResult


def with_standing_levels(result: ModelResult, inputs: Inputs) -> ModelResult:
    """A grey row for a month in which nothing was due takes the row of the month before."""
    if not inputs.not_due.any(axis=None):
        return result
    rows = result.levels.reset_index(drop=True)
    stands = _not_due(*inputs.cells_of(rows), inputs) & (rows["level"] == "no_data")
    source = rows.index.to_series().mask(stands)[rows["period"].argsort(kind="stable")]
    source = source.groupby([rows["bank"], rows["indicator"]]).ffill().sort_index()
    taken = rows.loc[source.fillna(rows.index.to_series()).astype(int), ["value", "level", "note"]]
    return replace(result, levels=rows.assign(**{str(n): c.array for n, c in taken.items()}))


def standing_since(levels: pd.DataFrame, inputs: Inputs) -> pd.Series:
    """The month of the return on which a bank's level stands; blank if it is the month's own."""
    if not inputs.not_due.any(axis=None):
        return pd.Series("", levels.index, dtype="str")
    months = np.tile(inputs.months.astype(str).to_numpy()[:, None], len(inputs.register.codes))
    since = standing(pd.DataFrame(months, dtype=object), inputs.not_due.to_numpy()).to_numpy()
    month, bank = inputs.cells_of(levels)
    stands = _not_due(month, bank, inputs) & (bank >= 0) & (levels["level"] != "no_data").to_numpy()
    found = pd.Series("", levels.index, dtype=object)
    found[stands] = since[month[stands], bank[stands]]
    return found.astype("str")


def _not_due(month: np.ndarray, bank: np.ndarray, inputs: Inputs) -> np.ndarray:
    """For each row. The system's bank is -1, which is the last column here."""
    cells = np.column_stack([inputs.not_due, inputs.system_not_due]).astype(bool)
    return np.asarray(cells[month, bank] & (month >= 0))
