"""The index's history in the shape that every model reports in."""

from dataclasses import replace

import numpy as np
import pandas as pd

from bankrisk.levels import ELEVATE, RANKS
from bankrisk.methods.payment_index.indicators import by_month
from bankrisk.methods.payment_index.options import PARTS
from reporter.analysis.adapting import flat
from reporter.analysis.inputs import Inputs
from reporter.analysis.payment_index import words
from reporter.analysis.payment_index.facts import month_facts
from reporter.analysis.payment_index.history import History, history, options_from
from reporter.analysis.payment_index.record import track_record
from reporter.analysis.payment_index.tables import log_tables
from reporter.analysis.result import ModelResult, level_rows
from reporter.messages import Message

NAME = "payment_index"
INDICATORS = ["placements", "turnover", "queue", "interbank_count", "spread", "interconnectedness"]
_DAILY = [
    "index",
    *INDICATORS,
    "outgoing",
    "balance",
    "interbank_volume",
    "unsettled",
    "operational_index",
]


def run(inputs: Inputs) -> ModelResult:
    settings = inputs.settings.payment_index
    past = history(inputs, options_from(settings))
    if past is None:
        return ModelResult(NAME, "absent")
    notes = _notes(past, settings.min_days_share)
    provisional = (notes != "") & (past.monthly["level"] != "no_data")
    past = replace(past, monthly=past.monthly.assign(provisional=provisional))
    events, record = track_record(inputs, past.monthly)
    sources = _raw_indicators(past)
    adds = past.parts["contribution"].unstack()[list(PARTS)].add_suffix("_adds")
    tables = {
        "payment_index": flat(past.monthly.drop(columns="reason").join(adds).assign(note=notes)),
        "payment_parts": flat(past.parts),
        "payment_indicators": flat(sources[sources["value"].notna()]),
        "payment_daily": past.daily[_DAILY].dropna(how="all").reset_index(),
        "payment_supporting": flat(past.supporting),
        "payment_throughput": flat(past.log_zones),
        "payment_events": events,
    }
    tables = {name: table for name, table in tables.items() if len(table)} | log_tables(inputs)
    return ModelResult(
        NAME,
        levels=_levels(past, notes),
        tables=tables,
        facts=month_facts(past, tables) | {"record": record},
        caveats=_caveats(past, notes.iloc[-1]),
        method=settings.method,
        data_date=past.last_date.date().isoformat(),
        provisional=bool(provisional.iloc[-1]),
    )


def _raw_indicators(past: History) -> pd.DataFrame:
    """Given components have no indicators behind them."""
    sources = past.monthly["source"].reindex(past.indicators.index.get_level_values("period"))
    return past.indicators[sources.to_numpy() != "components"]


def _notes(past: History, min_days_share: float) -> pd.Series:
    """Why a month has no level, or only a provisional one."""
    monthly = past.monthly
    scaled = _raw_indicators(past)["scaled"].unstack()
    used = scaled.reindex(index=monthly.index, columns=INDICATORS).notna()
    lately = used.shift(fill_value=False).astype(float).rolling(12, min_periods=1).max() > 0
    days = by_month(past.daily[INDICATORS]).count().reindex(monthly.index, fill_value=0)
    usual = days.where(days > 0).shift().rolling(12, min_periods=1).median()
    from_figures = monthly["source"] != "components"
    causes = {
        words.PART_MISSING: monthly["provisional"],
        words.INDICATOR_MISSING: from_figures & (lately & ~used).any(axis=1),
        words.FEW_DAYS: (used & (days < min_days_share * usual)).any(axis=1),
    }
    provisional = np.select(list(causes.values()), list(causes), "")
    return monthly["reason"].map(words.REASONS).where(monthly["reason"] != "", provisional)


def _levels(past: History, notes: pd.Series) -> pd.DataFrame:
    def rows(levels: pd.Series, values: pd.Series, name: str) -> list[pd.DataFrame]:
        if values.isna().all():
            return []
        levels, values = (
            x.reindex(notes.index).loc[values.first_valid_index() :] for x in (levels, values)
        )
        ranks = levels.fillna("no_data").map(RANKS)
        why = np.where(values.isna(), words.NOT_KNOWN, words.NO_PAST)
        why = pd.Series(why, ranks.index).where(ranks < 0, "")
        return [level_rows(NAME, ranks, values, why, name)]

    frames = [level_rows(NAME, past.monthly["level"].map(RANKS), past.monthly["index"], notes)]
    parts, indicators = (x[["level", "scaled"]].unstack() for x in (past.parts, past.indicators))
    for name in words.SOURCES:  # each part above its indicators
        trace = parts if name in PARTS else indicators
        if name in trace["scaled"]:
            frames += rows(trace["level", name], trace["scaled", name], name)
    for name in ("earlier", "operational"):
        column = f"{name}_index"
        frames += rows(past.supporting[f"{name}_level"], past.supporting[column], column)
    return pd.concat(frames, ignore_index=True)


def _caveats(past: History, note: str) -> tuple[Message, ...]:
    now, beside = past.monthly.iloc[-1], past.supporting.iloc[-1]
    caveats = []
    if note == words.PART_MISSING:
        caveats.append(Message(words.RANGE, {"low": float(now["low"]), "high": float(now["high"])}))
    elif note and now["level"] != "no_data":
        caveats.append(Message(note))
    sources = past.indicators.loc[past.monthly.index[-1]]
    if now["level"] != "no_data" and (sources["value"].notna() & sources["scaled"].isna()).any():
        caveats.append(Message(words.LEFT_OUT))
    if now["beyond_base"]:
        caveats.append(Message(words.BEYOND_BASE))
    if RANKS[beside["operational_level"]] >= ELEVATE:
        caveats.append(Message(words.OUTAGE, {"hours": float(beside["operational_index"])}))
    return tuple(caveats)
