"""What the bulletin says about the edition's month, as plain JSON that names no bank."""

from typing import Annotated, Any, TypedDict, cast

import numpy as np
import pandas as pd

from bankrisk.levels import ELEVATE, GUARDED, NO_DATA, RANKS, as_printed
from bankrisk.track_record import TrackRecord
from reporter.analysis.adapting import json_ready
from reporter.analysis.disclosure import ALWAYS, Rebuilt, Tables
from reporter.analysis.payment_index.sources import History
from reporter.analysis.payment_index.tables import LEFT_OUT, OUTAGE, PART_MISSING
from reporter.messages import N_, Message

Figure = Annotated[float | None, ALWAYS]
Word = Annotated[str | None, ALWAYS]


def _network(tables: Tables) -> Any:
    rows = tables.get("payment_network", pd.DataFrame({"period": []}))
    rows = rows[rows["period"] == tables["payment_index"]["period"].iloc[-1]]
    return json_ready(rows.to_dict("records")[0]) if len(rows) else None


class PaymentFacts(TypedDict):
    """Those up to ``source`` are this month's row of ``History.monthly``."""

    liquidity: Figure
    interbank: Figure
    interconnectedness: Figure
    index: Figure
    level: Word
    rule: Word
    score: Figure
    median: Figure
    guarded_from: Figure
    elevate_from: Figure
    severe_from: Figure
    provisional: Annotated[bool, ALWAYS]
    low: Figure
    high: Figure
    beyond_base: Annotated[bool, ALWAYS]
    worst_day: Word
    worst_day_index: Figure
    reason: Word
    source: Word
    previous_index: Figure
    change: Figure
    mover: Word
    mover_share: Figure
    driver: Word
    last_judged: Word
    last_level: Word
    streak: Annotated[int, ALWAYS]
    base: Annotated[list[str] | None, ALWAYS]
    parts: Annotated[list[dict[str, Any]], ALWAYS]
    indicators: Annotated[list[dict[str, Any]], ALWAYS]
    supporting: Annotated[dict[str, Any], ALWAYS]
    network: Annotated[dict[str, Any] | None, Rebuilt(_network)]
    record: Annotated[dict[str, int], ALWAYS]


def facts(past: History, tables: Tables, record: TrackRecord) -> PaymentFacts:
    monthly, period = past.monthly, past.monthly.index[-1]
    now = monthly.iloc[-1]
    before = monthly.iloc[-2] if len(monthly) > 1 else pd.Series(np.nan, monthly.columns)
    parts, indicators = _sources(past.parts, period), _sources(past.indicators, period)
    change = round(float(as_printed(now["index"], 2) - as_printed(before["index"], 2)), 2)
    # Parts explain a change only if both months are made of the same ones.
    moves = parts["change"].dropna() * np.sign(change)
    comparable = (parts["contribution"].isna() == parts["previous"].isna()).all()
    mover = moves.idxmax() if comparable and abs(change) > 0 and moves.max() > 0 else None
    judged = monthly[monthly["level"] != "no_data"]
    peaks, calm = record.events["during"], monthly["level"].map(RANKS)[record.calm[""]]
    found = {
        **now,
        "previous_index": before["index"],
        "change": change,
        "mover": mover,
        "mover_share": moves[mover] / moves[moves > 0].sum() if mover else None,
        "driver": _driver(parts),
        "streak": (monthly["level"][::-1] == now["level"]).cummin().sum(),
        "last_judged": str(judged.index[-1]) if len(judged) else None,
        "last_level": judged["level"].iloc[-1] if len(judged) else None,
        "base": past.base if now["rule"] == "fixed" else None,
        "parts": parts.reset_index().to_dict("records"),
        "indicators": indicators.reset_index().to_dict("records"),
        "supporting": dict(past.supporting.iloc[-1].drop("outage_days")),
        "network": _network(tables),
        "record": {
            "events": (peaks != NO_DATA).sum(),
            "caught": (peaks >= ELEVATE).sum(),
            "calm_months": len(calm),
            "calm_raised": (calm >= GUARDED).sum(),
            "calm_high": (calm >= ELEVATE).sum(),
        },
    }
    return cast(PaymentFacts, json_ready(found))


def caveats(past: History, note: str) -> tuple[Message, ...]:
    now, beside = past.monthly.iloc[-1], past.supporting.iloc[-1]
    found, judged = [], now["level"] != "no_data"
    if note == PART_MISSING:
        text = N_(
            "A part of the payment index is missing. With it, the index would lie between %(low)s "
            "and %(high)s."
        )
        found.append(Message(text, {"low": float(now["low"]), "high": float(now["high"])}))
    elif note and judged:
        found.append(Message(note))
    sources = past.indicators.loc[past.monthly.index[-1]]
    if judged and (sources["value"].notna() & sources["scaled"].isna()).any():
        found.append(Message(LEFT_OUT))
    if now["beyond_base"]:
        found.append(Message(N_("A payment indicator lies outside the range of its base period.")))
    if RANKS[beside["operational_level"]] >= ELEVATE:
        found.append(Message(OUTAGE, {"hours": float(beside["operational_index"])}))
    return tuple(found)


def _sources(trace: pd.DataFrame, period: pd.Period) -> pd.DataFrame:
    months = trace.index.get_level_values("period")
    now = trace[months == period].droplevel("period")
    previous = trace[months == period - 1].droplevel("period")["contribution"].reindex(now.index)
    return now.assign(previous=previous, change=now["contribution"] - previous)


def _driver(sources: pd.DataFrame) -> str | None:
    """The source that adds most beyond its usual amount; with no past, that adds most."""
    used = sources[sources["contribution"].notna()]
    excess = used["weight"] * (used["scaled"] - used["median"])
    excess = used["contribution"] if excess.isna().any() else excess
    return str(excess.idxmax()) if len(excess) and excess.max() > 0 else None
