"""The daily figures, as reported or as reduced from a log.

The two are never spliced into one series: a log counts queues and links in its own way.
"""

import pandas as pd

from bankrisk.methods.payment_index.indicators import FIGURES
from reporter.analysis.inputs import Inputs

RATES = ["overnight_rate", "policy_rate"]
# Shares of these are taken, so a log supplies all of them or none.
_FLOWS = ["outgoing", "early_outgoing", "late_outgoing", "unsettled"]


def dated(inputs: Inputs, table: str, columns: tuple[str, ...] = FIGURES) -> pd.DataFrame:
    """A table's rows by date, with all the columns whether it has them or not."""
    rows = inputs.table(table).set_index("date")
    return rows.reindex(columns=list(columns)).astype(float).dropna(how="all")


def with_reported(log: pd.DataFrame, reported: pd.DataFrame) -> pd.DataFrame:
    """A log's figures, and the reported ones that it does not give, such as balances.

    Each column's source is settled by the log's first month, so that no later data moves it.
    """
    end = log.index[0].to_period("M").end_time
    in_log, in_reported = (frame.loc[:end].notna().any() for frame in (log, reported))
    loans_and_queue = ("queue", "interbank_count", "interbank_volume", "interconnectedness")
    own = [*_FLOWS, *(name for name in loans_and_queue if in_log[name] or not in_reported[name])]
    return reported.drop(columns=own).join(log[own], how="outer")


def rates(inputs: Inputs) -> pd.DataFrame:
    """``overnight_rate`` and ``policy_rate`` by date, as known in each month."""
    macro, lags = dated(inputs, "macro", tuple(RATES)), inputs.settings.data.publication_lags

    def at_month_ends(monthly: pd.Series) -> pd.Series:
        return monthly.set_axis(monthly.index.end_time.normalize().as_unit("us")).dropna()

    if any(lags.get(rate) for rate in RATES):
        return pd.DataFrame({rate: at_month_ends(inputs.monthly("macro", rate)) for rate in RATES})
    # A policy rate is often listed only when it is decided, and stands until the next decision.
    decided = macro["policy_rate"].dropna()
    standing = at_month_ends(inputs.monthly("macro", "policy_rate", "last"))
    silent = ~standing.index.to_period("M").isin(decided.index.to_period("M"))
    policy_rate = pd.concat([decided, standing[silent]]).sort_index()
    return pd.DataFrame({"overnight_rate": macro["overnight_rate"], "policy_rate": policy_rate})
