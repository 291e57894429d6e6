"""The index's history in the shape that every model reports in."""

from dataclasses import replace

import numpy as np
import pandas as pd

from bankrisk.levels import NO_DATA, RANKS, level_names
from bankrisk.methods.payment_index.indicators import by_month
from bankrisk.methods.payment_index.network import describe_network
from bankrisk.methods.payment_index.options import PARTS
from reporter.analysis.adapting import flat
from reporter.analysis.inputs import Inputs
from reporter.analysis.payment_index import tables
from reporter.analysis.payment_index.facts import caveats, facts
from reporter.analysis.payment_index.sources import History, event_record, history, options_from
from reporter.analysis.result import ModelResult, level_rows

NAME = "payment_index"
_INDICATORS = ["placements", "turnover", "queue", "interbank_count", "spread", "interconnectedness"]


def run(inputs: Inputs) -> ModelResult:
    settings = inputs.settings.payment_index
    past = history(inputs, options_from(settings))
    if past is None:
        return ModelResult(NAME, "absent")
    notes = _notes(past, settings.min_days_share)
    provisional = (notes != "") & (past.monthly["level"] != "no_data")
    past = replace(past, monthly=past.monthly.assign(provisional=provisional))
    record = event_record(inputs, past.monthly["level"].map(RANKS))
    sources = _raw_indicators(past)
    adds = past.parts["contribution"].unstack()[list(PARTS)].add_suffix("_adds")
    found = {
        "payment_index": flat(past.monthly.drop(columns="reason").join(adds).assign(note=notes)),
        "payment_parts": flat(past.parts),
        "payment_indicators": flat(sources[sources["value"].notna()]),
        "payment_daily": past.daily[list(tables.DAILY)[1:]].dropna(how="all").reset_index(),
        "payment_supporting": flat(past.supporting),
        "payment_throughput": flat(past.log_zones),
        "payment_events": _events(record.events, past.monthly["index"]),
    }
    found = {name: table for name, table in found.items() if len(table)} | _log_tables(inputs)
    return ModelResult(
        NAME,
        levels=_levels(past, notes),
        tables=found,
        facts=facts(past, found, record),
        caveats=caveats(past, notes.iloc[-1]),
        method=settings.method,
        data_date=past.last_date.date().isoformat(),
        provisional=bool(provisional.iloc[-1]),
    )


def _raw_indicators(past: History) -> pd.DataFrame:
    """Given components have no indicators behind them."""
    sources = past.monthly["source"].reindex(past.indicators.index.get_level_values("period"))
    return past.indicators[sources.ne("components").to_numpy()]


def _notes(past: History, min_days_share: float) -> pd.Series:
    """Why a month has no level, or only a provisional one."""
    monthly = past.monthly
    scaled = _raw_indicators(past)["scaled"].unstack()
    used = scaled.reindex(index=monthly.index, columns=_INDICATORS).notna()
    lately = used.shift(fill_value=False).astype(float).rolling(12, min_periods=1).max() > 0
    days = by_month(past.daily[_INDICATORS]).count().reindex(monthly.index, fill_value=0)
    usual = days.where(days > 0).shift().rolling(12, min_periods=1).median()
    from_figures = monthly["source"] != "components"
    causes = {
        tables.PART_MISSING: monthly["provisional"],
        tables.INDICATOR_MISSING: from_figures & (lately & ~used).any(axis=1),
        tables.FEW_DAYS: (used & (days < min_days_share * usual)).any(axis=1),
    }
    provisional = np.select(list(causes.values()), list(causes), "")
    return monthly["reason"].map(tables.REASONS).where(monthly["reason"] != "", provisional)


def _levels(past: History, notes: pd.Series) -> pd.DataFrame:
    def rows(levels: pd.Series, values: pd.Series, name: str) -> list[pd.DataFrame]:
        if values.isna().all():
            return []
        levels, values = (
            x.reindex(notes.index).loc[values.first_valid_index() :] for x in (levels, values)
        )
        ranks = levels.fillna("no_data").map(RANKS)
        why = values.isna().map({True: tables.NOT_KNOWN, False: tables.NO_PAST})
        return [level_rows(NAME, ranks, values, why.where(ranks == NO_DATA, ""), name)]

    frames = [level_rows(NAME, past.monthly["level"].map(RANKS), past.monthly["index"], notes)]
    parts, indicators = (x[["level", "scaled"]].unstack() for x in (past.parts, past.indicators))
    for name in tables.INDICATORS:
        trace = parts if name in PARTS else indicators
        if name in trace["scaled"]:
            frames += rows(trace["level", name], trace["scaled", name], name)
    for name in ("earlier", "operational"):
        column = f"{name}_index"
        frames += rows(past.supporting[f"{name}_level"], past.supporting[column], column)
    return pd.concat(frames, ignore_index=True)


def _events(record: pd.DataFrame, index: pd.Series) -> pd.DataFrame:
    """Those that overlap the history."""
    rows = record[(record["end"] >= index.index[0]) & (record["start"] <= index.index[-1])]
    rows = rows.assign(
        peak_index=[index.loc[a:b].max() for a, b in zip(rows["start"], rows["end"], strict=True)],
        level=level_names(rows["during"].astype(int)),
    )
    names = {"start": "period", "months_raised": "months_high", "onset": "first_high"}
    return flat(rows.rename(columns=names)[list(tables.EVENTS)])


def _log_tables(inputs: Inputs) -> dict[str, pd.DataFrame]:
    """The network month by month; the links and the banks of the edition's month."""
    banks = inputs.table("log_banks")
    if banks.empty:
        return {}
    links = inputs.table("log_links").reindex(columns=["date", *tables.LINKS])
    links = links.astype({"lender_bank": str, "borrower_bank": str, "amount": float, "count": int})
    link_month, bank_month = links["date"].dt.to_period("M"), banks["date"].dt.to_period("M")
    edges = links.rename(columns={"lender_bank": "lender", "borrower_bank": "borrower"})
    rows = edges.groupby(link_month).indices
    networks = {
        month: describe_network(edges.iloc[rows.get(month, [])], int(size))
        for month, size in banks.groupby(bank_month).size().items()
    }
    shape = pd.DataFrame(
        [vars(net) | {"core_banks": len(net.core)} for net in networks.values()],
        pd.PeriodIndex(list(networks), name="period"),
        list(tables.NETWORK),
    )
    links = links[link_month == inputs.period].drop(columns="date").reset_index(drop=True)
    banks = banks[bank_month == inputs.period].drop(columns="date")
    core = networks[inputs.period].core if inputs.period in networks else ()

    def total(side: str) -> pd.Series:
        return banks["bank"].map(links.groupby(side)["amount"].sum()).fillna(0.0).astype(float)

    banks = banks.assign(
        lent=total("lender_bank"), borrowed=total("borrower_bank"), core=banks["bank"].isin(core)
    )
    return {
        "payment_network": flat(shape),
        "payment_links": links,
        "payment_banks": banks.sort_values(
            ["peak_use", "bank"], ascending=[False, True], ignore_index=True
        ),
    }
