"""The loans between banks that contagion runs over."""

from dataclasses import dataclass

import pandas as pd

from reporter.analysis.inputs import Inputs
from reporter.analysis.stress_test.sources import MONTHS_CARRIED, Source, latest_figures
from reporter.intake.schema import LINK_ENDS


@dataclass(frozen=True)
class Links:
    """What is known of loans between banks in the edition's month."""

    source: str
    """``exposures``, ``payment_log`` or ``estimate``; blank where contagion is off."""
    loans: pd.DataFrame | None = None
    totals: pd.DataFrame | None = None


def links_of(inputs: Inputs, source: Source) -> Links:
    """The first source that is current, and has a loan between two banks with returns."""
    if not inputs.settings.stress_test.contagion:
        return Links("")
    log = inputs.table("log_links").rename(columns={f"{end}_bank": end for end in LINK_ENDS})
    if "amount" in log:
        # The log adds up a month's new loans. Taken as overnight, a day's mean is outstanding.
        days = inputs.table("log_payments")["date"].dt.to_period("M").value_counts()
        log = log.assign(amount=log["amount"] / log["date"].dt.to_period("M").map(days))
    banks = list(source.positions["bank"].unique())
    for name, rows in (("exposures", inputs.table("exposures")), ("payment_log", log)):
        loans = _latest_loans(rows, inputs.period)
        if loans[list(LINK_ENDS)].isin(banks).all(axis=1).any():
            return Links(name, loans)
    totals = latest_figures(inputs, lent="interbank_assets", borrowed="short_borrowing")
    return Links("estimate", totals=totals if (totals.sum() > 0).all() else None)


def _latest_loans(rows: pd.DataFrame, period: pd.Period) -> pd.DataFrame:
    """Each lender's last list in the table's last month. A loan that is not on it was repaid."""
    columns = [*LINK_ENDS, "amount"]
    if "amount" not in rows:
        return pd.DataFrame(columns=columns)
    first = max(rows["date"].max().to_period("M"), period - MONTHS_CARRIED)
    rows = rows[rows["date"] >= first.start_time]
    rows = rows[rows["date"] == rows.groupby("lender")["date"].transform("max")]
    return rows.loc[(rows["amount"] > 0) & (rows["lender"] != rows["borrower"]), columns]
