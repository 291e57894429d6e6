"""One history of the index, each month taken whole from the best source it has.

Reported figures and a log's never form one series: a log counts queues and links in its own way.
"""

from dataclasses import dataclass

import pandas as pd

from bankrisk import PaymentIndexOptions, PaymentIndexResult, payment_index
from bankrisk.methods.payment_index.indicators import FIGURES
from bankrisk.methods.payment_index.options import PARTS
from bankrisk.track_record import TrackRecord, track_record
from reporter.analysis.adapting import options_like
from reporter.analysis.inputs import Inputs
from reporter.settings.payment_index import PaymentIndexSettings

RATES = ["overnight_rate", "policy_rate"]
# Shares of these are taken, so a log supplies all of them or none.
_FLOWS = ["outgoing", "early_outgoing", "late_outgoing", "unsettled"]
ZONES = ["early_share", "middle_share", "late_share"]
_EARLIER = ["earlier_index", "earlier_level"]


@dataclass(frozen=True)
class History:
    """The library's frames. ``monthly`` also has ``source``: components, figures or log."""

    monthly: pd.DataFrame
    parts: pd.DataFrame
    indicators: pd.DataFrame
    daily: pd.DataFrame
    supporting: pd.DataFrame
    log_zones: pd.DataFrame
    """Throughput by the log, also in months judged on another source."""
    base: tuple[str, str] | None
    last_date: pd.Timestamp


def options_from(settings: PaymentIndexSettings) -> PaymentIndexOptions:
    return options_like(PaymentIndexOptions, settings, base=settings.base or None)


def history(inputs: Inputs, options: PaymentIndexOptions) -> History | None:
    """None when there is no input."""
    # In order of preference, between sources that serve a month equally well.
    given = {
        "components": _dated(inputs, "payment_components", PARTS),
        "figures": _dated(inputs, "payments"),
        "log": _dated(inputs, "log_payments"),
    }
    dates = {source: pd.DatetimeIndex(frame.index) for source, frame in given.items() if len(frame)}
    if not dates:
        return None
    months = pd.period_range(min(each[0] for each in dates.values()), inputs.period, freq="M")
    ends = months[[0, -1]].end_time.normalize().as_unit("us").unique()
    market = _rates(inputs).loc[months[0].start_time :]

    def run(source: str) -> PaymentIndexResult:
        figures = given[source]
        if source == "log":
            figures = _with_reported(figures, given["figures"])
        if source != "components":
            figures = figures.drop(columns=RATES).join(market, how="outer")
        # Blank rows at both ends, so that a stale month is reported and not just absent.
        figures = figures.reindex(figures.index.union(ends))
        return payment_index(figures, scaled=source == "components", options=options)

    results = {source: run(source) for source in dates}
    merits = pd.DataFrame({s: _merit(results[s], dates[s], s == "components") for s in results})
    chosen = merits.idxmax(axis=1)
    # Given components have no daily or supporting figures, which come from the next best source.
    raw = merits.drop(columns="components", errors="ignore")
    detailed = raw.idxmax(axis=1).where(raw.max(axis=1) >= 0, chosen) if raw.size else chosen

    def spliced(name: str, sources: pd.Series) -> pd.DataFrame:
        pieces = [_within(getattr(results[s], name), sources == s) for s in sources.unique()]
        whole = pd.concat(pieces)
        return whole.iloc[whole.index.get_level_values(0).argsort(kind="stable")]

    daily, supporting = spliced("daily", detailed), spliced("supporting", detailed)
    # A day's index must be on the scale of its month's.
    daily["index"] = _within(daily, detailed == chosen)["index"]
    supporting[_EARLIER] = spliced("supporting", chosen)[_EARLIER]
    zones = results["log"].supporting[ZONES] if "log" in results else supporting[ZONES].iloc[:0]
    latest = str(chosen.iloc[-1])
    return History(
        spliced("monthly", chosen).assign(source=chosen),
        spliced("parts", chosen),
        spliced("indicators", chosen),
        daily,
        supporting,
        zones.dropna(),
        results[latest].base,
        dates[latest][-1],
    )


def event_record(inputs: Inputs, ranks: pd.Series) -> TrackRecord:
    """The index describes the present, so it is judged on an event's own months."""
    after = inputs.settings.payment_index.aftermath_months
    events = inputs.system_events
    return track_record(ranks.to_frame(""), events, lead_months=0, aftermath_months=after)


def _merit(result: PaymentIndexResult, dates: pd.DatetimeIndex, scaled: bool) -> pd.Series:
    """How well a source serves each month: by a level, then by the indicators behind it, then by
    having any figure. Given parts stand for all their indicators."""
    months = result.monthly.index
    used = result.indicators["scaled"].notna()
    if scaled:
        indicators_in = dict(zip(PARTS, (3, 2, 1), strict=True))
        used = used * result.indicators["part"].map(indicators_in)
    judged = result.monthly["level"] != "no_data"
    reported = months.isin(dates.to_period("M"))
    merit = 100 * judged + 2 * used.groupby("period").sum() + reported
    # Before its first month a source must change nothing, as if it had not yet come.
    return merit.where(months >= dates[0].to_period("M"), -1)


def _within(frame: pd.DataFrame, wanted: pd.Series) -> pd.DataFrame:
    when = frame.index.get_level_values(0)
    months = when.to_period("M") if isinstance(when, pd.DatetimeIndex) else when
    return frame[months.isin(wanted.index[wanted])]


def _dated(inputs: Inputs, table: str, columns: tuple[str, ...] = FIGURES) -> pd.DataFrame:
    """A table's rows by date, with all the columns whether it has them or not."""
    rows = inputs.table(table).set_index("date")
    return rows.reindex(columns=list(columns)).astype(float).dropna(how="all")


def _with_reported(log: pd.DataFrame, reported: pd.DataFrame) -> pd.DataFrame:
    """A log's figures, and the reported ones that it does not give, such as balances.

    Each column's source is settled by the log's first month, so that no later data moves it.
    """
    end = log.index[0].to_period("M").end_time
    in_log, in_reported = (frame.loc[:end].notna().any() for frame in (log, reported))
    loans_and_queue = ("queue", "interbank_count", "interbank_volume", "interconnectedness")
    own = [*_FLOWS, *(name for name in loans_and_queue if in_log[name] or not in_reported[name])]
    return reported.drop(columns=own).join(log[own], how="outer")


def _rates(inputs: Inputs) -> pd.DataFrame:
    """``overnight_rate`` and ``policy_rate`` by date, as known in each month."""
    macro, lags = _dated(inputs, "macro", tuple(RATES)), inputs.settings.data.publication_lags

    def at_month_ends(monthly: pd.Series) -> pd.Series:
        return monthly.set_axis(
            pd.PeriodIndex(monthly.index).end_time.normalize().as_unit("us")
        ).dropna()

    if any(lags.get(rate) for rate in RATES):
        return pd.DataFrame({rate: at_month_ends(inputs.monthly("macro", rate)) for rate in RATES})
    # A policy rate is often listed only when it is decided, and stands until the next decision.
    decided = macro["policy_rate"].dropna()
    standing = at_month_ends(inputs.monthly("macro", "policy_rate", "last"))
    months = [pd.DatetimeIndex(rate.index).to_period("M") for rate in (standing, decided)]
    undecided = ~months[0].isin(months[1])
    policy_rate = pd.concat([decided, standing[undecided]]).sort_index()
    return pd.DataFrame({"overnight_rate": macro["overnight_rate"], "policy_rate": policy_rate})
