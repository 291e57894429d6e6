"""What the bulletin says about the edition's month, as plain JSON that names no bank."""

from typing import Any

import numpy as np
import pandas as pd

from bankrisk.levels import as_printed
from reporter.analysis.adapting import json_ready
from reporter.analysis.payment_index.history import History


def month_facts(past: History, tables: dict[str, pd.DataFrame]) -> dict[str, Any]:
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
    network = tables.get("payment_network", pd.DataFrame({"period": []}))
    network = network[network["period"] == str(period)]
    return json_ready(
        {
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
            "supporting": dict(past.supporting.iloc[-1]),
            "network": network.to_dict("records")[0] if len(network) else None,
        }
    )


def _sources(trace: pd.DataFrame, period: pd.Period) -> pd.DataFrame:
    now = trace.loc[period]
    months = trace.index.get_level_values("period")
    previous = trace[months == period - 1].droplevel("period")["contribution"].reindex(now.index)
    return now.assign(previous=previous, change=now["contribution"] - previous)


def _driver(sources: pd.DataFrame) -> str | None:
    """The source that adds most beyond its usual amount; with no past, that adds most."""
    used = sources[sources["contribution"].notna()]
    excess = used["weight"] * (used["scaled"] - used["median"])
    excess = used["contribution"] if excess.isna().any() else excess
    return excess.idxmax() if len(excess) and excess.max() > 0 else None
