"""From a payment system's daily figures to the indicators of Himsar (2018), section 3."""

from dataclasses import dataclass
from typing import Any, overload

import numpy as np
import pandas as pd

from bankrisk.methods.payment_index.options import PARTS, PaymentIndexOptions

FIGURES = (
    "outgoing",
    "balance",
    "placements",
    "queue",
    "unsettled",
    "early_outgoing",
    "late_outgoing",
    "interbank_count",
    "interbank_volume",
    "interconnectedness",
    "rtgs_downtime",
    "clearing_downtime",
    "overnight_rate",
    "policy_rate",
)


@dataclass(frozen=True)
class Indicator:
    name: str
    part: str
    sign: int = 1
    """−1 where a low value is pressure."""


COMPONENTS = tuple(Indicator(part, part) for part in PARTS)


def index_indicators(options: PaymentIndexOptions) -> tuple[Indicator, ...]:
    """The six of the 2016 index (section 3.9.4)."""
    return (
        Indicator("placements", "liquidity", -1),
        Indicator("turnover", "liquidity"),
        Indicator("queue", "liquidity"),
        Indicator("interbank_count", "interbank", -1),
        Indicator("spread", "interbank"),
        _links(options),
    )


def earlier_indicators(options: PaymentIndexOptions) -> tuple[Indicator, ...]:
    """Those of the 2015 index (section 2.2), less foreign exchange and cash withdrawals."""
    return (
        Indicator("balance_turnover", "liquidity"),
        Indicator("late_share", "liquidity"),
        Indicator("queue", "liquidity"),
        Indicator("unsettled", "liquidity"),
        Indicator("balance", "liquidity", -1),
        Indicator("interbank_count", "interbank", -1),
        Indicator("interbank_volume", "interbank", -1),
        _links(options),
    )


def _links(options: PaymentIndexOptions) -> Indicator:
    sign = 1 if options.links_raise_pressure else -1
    return Indicator("interconnectedness", "interconnectedness", sign)


def daily_indicators(figures: pd.DataFrame) -> pd.DataFrame:
    """The figures, with the ratios made from them. An absent figure is unknown, never zero."""
    days = figures.reindex(columns=list(FIGURES)).astype(float)
    balance, placements = _through_month(days["balance"]), _through_month(days["placements"])
    policy_rate = _through_month(days["policy_rate"]).ffill()
    # A rate stands from its decision to the month's end; a month with no figure has none.
    policy_rate = policy_rate.where(by_month(days["policy_rate"]).transform("count") > 0)
    return days.assign(
        turnover=ratio(days["outgoing"], balance + placements),  # equation 4
        balance_turnover=ratio(days["outgoing"], balance),
        late_share=ratio(days["late_outgoing"], days["outgoing"]),  # equation 5
        spread=days["overnight_rate"] - policy_rate,
    )


@overload
def by_month(days: pd.Series) -> "pd.api.typing.SeriesGroupBy[Any, Any]": ...
@overload
def by_month(days: pd.DataFrame) -> "pd.api.typing.DataFrameGroupBy[Any, Any]": ...
def by_month(days: pd.Series | pd.DataFrame) -> object:
    return days.groupby(pd.DatetimeIndex(days.index).to_period("M"))


def ratio(top: pd.Series, bottom: pd.Series) -> pd.Series:
    return top / bottom.where(bottom > 0)


def _through_month(stock: pd.Series) -> pd.Series:
    """A month's only figure, dated at its last day, is a monthly one and holds for all its days."""
    month_end = by_month(stock.where(pd.DatetimeIndex(stock.index).is_month_end)).transform("last")
    monthly = by_month(stock).transform("count") == 1
    return stock.fillna(month_end.where(monthly, np.nan))
