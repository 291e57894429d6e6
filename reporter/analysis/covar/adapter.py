"""Runs the model, and allows for the banks whose prices are missing."""

import numpy as np
import pandas as pd

import bankrisk
from bankrisk.levels import NO_DATA, NORMAL, RANKS, as_printed, level_names
from reporter.analysis.adapting import options_like
from reporter.analysis.covar import market, words
from reporter.analysis.covar.facts import caveats, facts
from reporter.analysis.covar.tables import tables
from reporter.analysis.inputs import LOW_COVERAGE, PARTIAL_COVERAGE, Inputs
from reporter.analysis.result import ModelResult, held_up, level_rows, without_level
from reporter.messages import N_, Message

NAME = "covar"
_LATE = pd.Timedelta(days=7)


def run(inputs: Inputs) -> ModelResult:
    settings = inputs.settings.covar
    price, cap = market.quotes(inputs)
    days = price.index[(price.notna() | cap.notna()).any(axis=1)]
    if days.empty:
        return ModelResult(NAME, "absent")
    # These two tables hold the model up only when it reads them.
    paper = settings.method == "paper"
    reads = {
        "macro": paper or bool(settings.state_variables),
        "balance_sheets": paper or bool(cap.isna().all(axis=None)),
    }
    if unread := [table for table in inputs.dataset.unreadable() if reads.get(table)]:
        return held_up(NAME, inputs.period, unread)
    state = market.state(inputs)
    if unknown := [name for name in settings.state_variables if name not in state]:
        text = N_("The settings name state variables that the macro table lacks: %(names)s.")
        reason = Message(text, {"names": ", ".join(unknown)})
        return without_level(NAME, inputs.period, "failed", reason, words.UNKNOWN_STATE)
    result = bankrisk.covar(
        price,
        market_cap=cap,
        state=state,
        until=inputs.period,
        options=options_like(bankrisk.CovarOptions, settings),
        **market.books(inputs, price.columns),
    )
    grids = result.banks.pivot(index="period", columns="bank")
    is_open = inputs.is_watched.loc[grids.index, grids["status"].columns]
    system = _system(inputs, result, grids, is_open, days)
    own = tables(inputs, result, system)
    now = system.iloc[-1]
    return ModelResult(
        NAME,
        levels=pd.concat(
            [
                level_rows(NAME, system["rank"], system["ratio"], system["note"]),
                _bank_rows(inputs, grids, is_open),
            ],
            ignore_index=True,
        ),
        tables=own,
        facts=facts(inputs, result, system, own),
        caveats=caveats(inputs, result, system),
        method=settings.method,
        data_date=f"{days[-1]:%Y-%m-%d}",
        provisional=bool(now["rank"] != NO_DATA and now["note"]),
    )


def _system(
    inputs: Inputs,
    result: "bankrisk.CovarResult",
    grids: pd.DataFrame,
    is_open: pd.DataFrame,
    days: pd.DatetimeIndex,
) -> pd.DataFrame:
    """The system by month, with ``coverage``, ``rank`` and ``note``.

    Banks with no prices can turn a calm level grey. Banks set aside for bad prices only make it
    provisional, so that one bank's bad file cannot decide the system's colour.
    """
    system, status = result.system.set_index("period"), grids["status"]
    # Like with like: each bank at its last weight among those that were estimated.
    weights = grids["weight"].astype(float).ffill(limit=inputs.settings.covar.missing_months)
    weights = weights.where(is_open)

    def share(flags: pd.DataFrame) -> pd.Series:
        return (weights.where(flags).sum(axis=1) / weights.sum(axis=1)).fillna(0)

    coverage = share(~status.isin(["stopped", "no_price"]))
    judged = system["level"].map(RANKS)
    ranks, notes = inputs.with_coverage(judged, coverage)
    # A crash at one bank may be an error, so it colours nothing. If it is real, all is not well.
    crashed = _lone_falls(result.price_events, status)
    left = as_printed(coverage - share(crashed & (status != "stopped")), 3)
    systemic = inputs.register.systemic().loc[status.index, status.columns]
    doubted = (crashed & systemic).any(axis=1) | (left < inputs.settings.data.minimum_coverage)
    doubted &= crashed.any(axis=1) & (ranks == NORMAL)
    ranks = ranks.mask(doubted, NO_DATA)
    counted = ~crashed & (status == "estimated") & grids["in_system"].eq(True)
    sound = as_printed(share(counted), 3) >= inputs.settings.data.provisional_coverage
    last_day = days.to_series().groupby(days.to_period("M")).max().reindex(system.index)
    causes = {
        words.NO_PRICES: (status.isna() | (status == "no_price")).all(axis=1),
        words.UNKNOWN_STATE: (status == "no_state").any(axis=1),
        words.NONE_ESTIMABLE: system["banks"] == 0,
        words.SHORT_PAST: system["usual"].isna(),
        words.NO_USUAL_LOSS: judged == NO_DATA,
        words.LONE_FALL: doubted,
        words.TOO_FEW_PRICED: notes == LOW_COVERAGE,
        words.PARTLY_PRICED: (notes == PARTIAL_COVERAGE) | ~sound,
        words.LATE_PRICES: system.index.end_time.normalize() - last_day > _LATE,
    }
    note = np.select(list(causes.values()), list(causes), "")
    return system.assign(coverage=coverage, rank=ranks, level=level_names(ranks), note=note)


def _lone_falls(events: pd.DataFrame, like: pd.DataFrame) -> pd.DataFrame:
    """Months × banks: falls that no other bank shared, and that the month did not undo."""
    lone = events[events["kind"] == "lone_jump"]
    kept = (1 + lone["counted"]).groupby([lone["date"].dt.to_period("M"), lone["bank"]]).prod()
    return kept.unstack().reindex_like(like).astype(float) < 1


def _bank_rows(inputs: Inputs, grids: pd.DataFrame, is_open: pd.DataFrame) -> pd.DataFrame:
    status = grids["status"]
    ranks = grids["level"].map(lambda level: RANKS.get(level, NO_DATA))
    notes = status.map(lambda cause: words.NOTES.get(cause, "")).astype(object)
    unjudged = (ranks == NO_DATA) & (notes == "")
    notes = notes.mask(
        unjudged, np.where(grids["usual"].isna(), words.SHORT_PAST, words.NO_USUAL_LOSS)
    )
    # A share that has long been silent is delisted, and is no longer owed a level.
    priced = status.notna() & (status != "no_price")
    seen = (priced | (status.notna() & status.shift().isna())).astype(int)
    owed = seen.rolling(inputs.settings.data.absent_months + 1, min_periods=1).max() > 0
    return level_rows(NAME, ranks, grids["ratio"], notes, keep=owed & is_open)
