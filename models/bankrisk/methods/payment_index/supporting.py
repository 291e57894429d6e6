"""What is watched beside the index: the 2015 index, downtime, throughput, unsettled payments."""

import pandas as pd

from bankrisk.levels import grade, level_names
from bankrisk.methods.payment_index.composite import compose
from bankrisk.methods.payment_index.indicators import Indicator, by_month, ratio
from bankrisk.methods.payment_index.options import PaymentIndexOptions
from bankrisk.methods.payment_index.scaling import base_period, scale_on_base


def earlier_index(
    values: pd.DataFrame, indicators: tuple[Indicator, ...], options: PaymentIndexOptions
) -> pd.Series:
    """The weighted z-scores of equation 1. ``values`` already rise with pressure."""
    scale = scale_on_base(values, base_period(values, options), options, "z_score")
    scores = (values - scale.origin) / scale.unit
    return compose(scores, indicators, options.earlier_weights, options.min_weight).index


def operational_index(days: pd.DataFrame, options: PaymentIndexOptions) -> pd.Series:
    """Weighted hours of downtime (section 2.4). A system that is not reported is not "up"."""
    hours = days[["rtgs_downtime", "clearing_downtime"]]
    weights = [options.rtgs_weight, 1 - options.rtgs_weight]
    known = hours.notna().mul(weights).sum(axis=1)
    weighted = hours.mul(weights).sum(axis=1)
    return weighted / known.where(known >= options.min_weight - 1e-9)


def supporting_figures(
    days: pd.DataFrame, earlier: pd.Series, options: PaymentIndexOptions
) -> pd.DataFrame:
    """By month, on ``earlier``'s months."""

    def share(column: str) -> pd.Series:
        both = by_month(days[[column, "outgoing"]].dropna()).sum()
        return ratio(both[column], both["outgoing"])

    zones = by_month(days[["early_outgoing", "late_outgoing", "outgoing"]].dropna()).sum()
    early_or_late = ratio(zones["early_outgoing"] + zones["late_outgoing"], zones["outgoing"])
    # The worst day, since a mean over the month would hide a whole day's outage.
    downtime = by_month(days["operational_index"].dropna())
    outages = days["operational_index"].dropna() > 0
    unsettled = by_month(days["unsettled"].dropna())
    table = pd.DataFrame(
        {
            "earlier_index": earlier,
            "operational_index": downtime.max(),
            "operational_day": downtime.idxmax(),
            "rtgs_downtime": by_month(days["rtgs_downtime"]).sum(min_count=1),
            "clearing_downtime": by_month(days["clearing_downtime"]).sum(min_count=1),
            "outage_days": by_month(outages).sum().astype(float),
            "early_share": share("early_outgoing"),
            "middle_share": 1 - early_or_late,
            "late_share": share("late_outgoing"),
            "unsettled": unsettled.sum(),
            "unsettled_share": share("unsettled"),
            "unsettled_days": by_month(days["unsettled"].dropna() > 0).sum().astype(float),
        }
    ).reindex(earlier.index)
    return table.assign(
        earlier_level=level_names(grade(table["earlier_index"], options.earlier_thresholds)),
        operational_level=level_names(
            grade(table["operational_index"], options.downtime_thresholds, 1)
        ),
    )
