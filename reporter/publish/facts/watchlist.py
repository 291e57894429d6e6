"""The watchlist, in the parts that every output counts alike."""

import pandas as pd

from reporter.analysis.overall import NOT_ALL_MODELS, SIGNALS_ALONE
from reporter.analysis.rows import Rows


def without_routine_notes(watchlist: pd.DataFrame) -> pd.DataFrame:
    """What holds for most banks would only crowd the list. A bank's own page still says it."""
    return watchlist.assign(note=watchlist["note"].replace([SIGNALS_ALONE, NOT_ALL_MODELS], ""))


class Watchlist:
    def __init__(self, rows: Rows, most_rows: int) -> None:
        self.listed, self.left = rows.without(change="left"), rows.where(change="left")
        self.entered = rows.where(change="entered")
        self.urgent = self.listed.where(on_signals=False)
        self.on_signals = self.listed.where(on_signals=True)
        self.brief = (self.urgent or self.listed).head(5)
        self.shown = self.listed.head(min(most_rows, len(self.urgent) + 10))
