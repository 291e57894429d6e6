"""One history of the index, each month taken whole from the best source it has."""

from dataclasses import dataclass

import pandas as pd

from bankrisk import PaymentIndexOptions, PaymentIndexResult, payment_index
from bankrisk.methods.payment_index.options import PARTS
from reporter.analysis.adapting import options_like
from reporter.analysis.inputs import Inputs
from reporter.analysis.payment_index.figures import RATES, dated, rates, with_reported
from reporter.settings.payment_index import PaymentIndexSettings

_ZONES = ["early_share", "middle_share", "late_share"]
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
        "components": dated(inputs, "payment_components", PARTS),
        "figures": dated(inputs, "payments"),
        "log": dated(inputs, "log_payments"),
    }
    dates = {source: frame.index for source, frame in given.items() if len(frame)}
    if not dates:
        return None
    months = pd.period_range(min(each[0] for each in dates.values()), inputs.period, freq="M")
    ends = months[[0, -1]].end_time.normalize().as_unit("us").unique()
    market = rates(inputs).loc[months[0].start_time :]

    def run(source: str) -> PaymentIndexResult:
        figures = given[source]
        if source == "log":
            figures = with_reported(figures, given["figures"])
        if source != "components":
            figures = figures.drop(columns=RATES).join(market, how="outer")
        # Blank rows at both ends, so that a stale month is reported and not just absent.
        figures = figures.reindex(figures.index.union(ends))
        return payment_index(figures, scaled=source == "components", options=options)

    results = {source: run(source) for source in dates}
    merits = pd.DataFrame({s: _merit(results[s], dates[s], s == "components") for s in results})
    chosen = merits.idxmax(axis=1)
    raw = merits.drop(columns="components", errors="ignore")
    beside = raw.idxmax(axis=1).where(raw.max(axis=1) >= 0, chosen) if raw.size else chosen

    def spliced(name: str, sources: pd.Series) -> pd.DataFrame:
        pieces = [_within(getattr(results[s], name), sources == s) for s in sources.unique()]
        whole = pd.concat(pieces)
        return whole.iloc[whole.index.get_level_values(0).argsort(kind="stable")]

    daily, supporting = spliced("daily", beside), spliced("supporting", beside)
    # A day's index must be on the scale of its month's.
    daily["index"] = _within(daily["index"], beside == chosen)
    supporting[_EARLIER] = spliced("supporting", chosen)[_EARLIER]
    zones = results["log"].supporting[_ZONES] if "log" in results else supporting[_ZONES].iloc[:0]
    return History(
        spliced("monthly", chosen).assign(source=chosen),
        spliced("parts", chosen),
        spliced("indicators", chosen),
        daily,
        supporting,
        zones.dropna(),
        results[chosen.iloc[-1]].base,
        dates[chosen.iloc[-1]][-1],
    )


def _merit(result: PaymentIndexResult, dates: pd.DatetimeIndex, scaled: bool) -> pd.Series:
    """How well a source serves each month: by a level, then by the indicators behind it, then by
    having any figure. Given parts stand for all their indicators."""
    months = result.monthly.index
    used = result.indicators["scaled"].notna()
    if scaled:
        sizes = dict(zip(PARTS, (3, 2, 1), strict=True))
        used = used * result.indicators["part"].map(sizes)
    judged = result.monthly["level"] != "no_data"
    reported = months.isin(dates.to_period("M"))
    merit = 100 * judged + 2 * used.groupby("period").sum() + reported
    # Before its first month a source must change nothing, as if it had not yet come.
    return merit.where(months >= dates[0].to_period("M"), -1)


def _within(frame: pd.DataFrame | pd.Series, wanted: pd.Series) -> pd.DataFrame | pd.Series:
    when = frame.index.get_level_values(0)
    months = when.to_period("M") if isinstance(when, pd.DatetimeIndex) else when
    return frame[months.isin(wanted.index[wanted])]
