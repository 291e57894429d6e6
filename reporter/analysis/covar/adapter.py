"""Runs the model, and allows for the banks whose prices are missing."""

import numpy as np
import pandas as pd

import bankrisk
from bankrisk.levels import NO_DATA, NORMAL, RANKS, as_printed, level_names
from bankrisk.track_record import track_record
from reporter.analysis.adapting import flat, options_like
from reporter.analysis.covar import sources, tables
from reporter.analysis.covar.facts import caveats, facts
from reporter.analysis.disclosure import Tables
from reporter.analysis.inputs import LOW_COVERAGE, PARTIAL_COVERAGE, Inputs
from reporter.analysis.result import ModelResult, held_up, level_rows, without_level
from reporter.messages import N_, Message

NAME = "covar"
_LATE = pd.Timedelta(days=7)
_LEAD_MONTHS = 6


def run(inputs: Inputs) -> ModelResult:
    settings = inputs.settings.covar
    price, cap = sources.quotes(inputs)
    days = pd.DatetimeIndex(price.index[(price.notna() | cap.notna()).any(axis=1)])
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
    state = sources.state(inputs)
    if unknown := [name for name in settings.state_variables if name not in state]:
        text = N_("The settings name state variables that the macro table lacks: %(names)s.")
        reason = Message(text, {"names": ", ".join(unknown)})
        return without_level(NAME, inputs.period, "failed", reason, tables.UNKNOWN_STATE)
    result = bankrisk.covar(
        price,
        market_cap=cap,
        state=state,
        until=inputs.period,
        options=options_like(bankrisk.CovarOptions, settings),
        **sources.books(inputs, price.columns),
    )
    by_month = result.banks.set_index(["period", "bank"])
    grids = {str(name): column.unstack() for name, column in by_month.items()}
    watched = inputs.is_watched.loc[grids["status"].index, grids["status"].columns]
    system = _system(inputs, result, grids, watched, days)
    own = _tables(inputs, result, system)
    now = system.iloc[-1]
    return ModelResult(
        NAME,
        levels=pd.concat(
            [
                level_rows(NAME, system["rank"], system["ratio"], system["note"]),
                _bank_rows(inputs, grids, watched),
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
    grids: Tables,
    watched: pd.DataFrame,
    days: pd.DatetimeIndex,
) -> pd.DataFrame:
    """The system by month, with ``coverage``, ``rank`` and ``note``.

    Banks with no prices can turn a calm level grey. Banks set aside for bad prices only make it
    provisional, so that one bank's bad file cannot decide the system's colour.
    """
    system, status = result.system.set_index("period"), grids["status"]
    # A bank without prices counts at the last weight that it had.
    weights = grids["weight"].astype(float).ffill(limit=inputs.settings.covar.missing_months)
    weights = weights.where(watched)

    def share(flags: pd.DataFrame) -> pd.Series:
        return (weights.where(flags).sum(axis=1) / weights.sum(axis=1)).fillna(0)

    coverage = share(~status.isin(["stopped", "no_price"]))
    judged = system["level"].map(RANKS)
    ranks, notes = inputs.with_coverage(judged, coverage)
    # A crash at one bank may be a data error, so it raises no level; but it rules out normal.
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
        tables.NO_PRICES: (status.isna() | (status == "no_price")).all(axis=1),
        tables.UNKNOWN_STATE: (status == "no_state").any(axis=1),
        tables.NONE_ESTIMABLE: system["banks"] == 0,
        tables.SHORT_PAST: system["usual"].isna(),
        tables.NO_USUAL_LOSS: judged == NO_DATA,
        tables.LONE_FALL: doubted,
        tables.TOO_FEW_PRICED: notes == LOW_COVERAGE,
        tables.PARTLY_PRICED: (notes == PARTIAL_COVERAGE) | ~sound,
        tables.LATE_PRICES: pd.PeriodIndex(system.index).end_time.normalize() - last_day > _LATE,
    }
    note = np.select(list(causes.values()), list(causes), "")
    return system.assign(coverage=coverage, rank=ranks, level=level_names(ranks), note=note)


def _lone_falls(events: pd.DataFrame, like: pd.DataFrame) -> pd.DataFrame:
    """Months × banks: falls that no other bank shared, and that the month did not undo."""
    lone = events[events["kind"] == "lone_jump"]
    kept = (1 + lone["counted"]).groupby([lone["date"].dt.to_period("M"), lone["bank"]]).prod()
    return kept.unstack().reindex_like(like).astype(float) < 1


def _bank_rows(inputs: Inputs, grids: Tables, watched: pd.DataFrame) -> pd.DataFrame:
    status = grids["status"]
    ranks = grids["level"].map(lambda level: RANKS.get(level, NO_DATA))
    notes = status.map(lambda cause: tables.NOTES.get(cause, "")).astype(object)
    unjudged = (ranks == NO_DATA) & (notes == "")
    notes = notes.mask(unjudged, tables.NO_USUAL_LOSS)
    notes = notes.mask(unjudged & grids["usual"].isna(), tables.SHORT_PAST)
    # A share that has long been silent is delisted, and no longer needs a level.
    priced = status.notna() & (status != "no_price")
    seen = (priced | (status.notna() & status.shift().isna())).astype(int)
    expected = seen.rolling(inputs.settings.data.absent_months + 1, min_periods=1).max() > 0
    return level_rows(NAME, ranks, grids["ratio"], notes, keep=expected & watched)


def _tables(
    inputs: Inputs, result: "bankrisk.CovarResult", system: pd.DataFrame
) -> dict[str, pd.DataFrame]:
    pairs = _pairs(result)
    monthly = system.drop(columns=["rank", "note"]).reset_index()
    found = {
        "covar": result.weekly,
        "covar_system": monthly,
        "covar_system_weekly": result.weekly_system.dropna(subset="return"),
        "covar_banks": result.banks,
        "covar_ranks": result.ranking.join(_linkage(result.pair_ratio), on="bank"),
        "covar_impact": _impact(result.ranking, pairs),
        "covar_pairs": pairs,
        "covar_backtest": result.backtest,
        "covar_coefficients": result.coefficients,
        "covar_status": _status(inputs, result.banks),
        "covar_price_events": result.price_events,
        "covar_events": _events(inputs, system["rank"]),
    }
    return {name: flat(table) for name, table in found.items()}


def _pairs(result: "bankrisk.CovarResult") -> pd.DataFrame:
    """The three matrices as one list, the strongest link first."""
    matrices = {
        "covar": result.pair_covar,
        "delta_covar": result.pair_delta_covar,
        "added_share": result.pair_ratio,
    }
    banks = result.pair_covar.columns
    index = pd.MultiIndex.from_product([banks, banks], names=["bank", "affected_bank"])
    pairs = pd.DataFrame({name: m.to_numpy().T.ravel() for name, m in matrices.items()}, index)
    pairs = pairs.dropna(subset="covar").reset_index()
    return pairs.sort_values("added_share", ascending=False, kind="stable")


def _linkage(ratios: pd.DataFrame) -> pd.DataFrame:
    """The mean link that each bank gives and receives, ranked (the paper's Tables 11 and 12)."""
    means = pd.DataFrame({"given": ratios.mean(), "received": ratios.mean(axis=1)})
    return means.join(means.rank(ascending=False, method="min").add_suffix("_rank"))


def _impact(ranking: pd.DataFrame, pairs: pd.DataFrame) -> pd.DataFrame:
    """The bank most affected is judged against its own VaR, or it would be the most volatile."""
    hurt = pairs[pairs["added_share"] > 0].drop_duplicates("bank").set_index("bank")
    return ranking[["bank"]].assign(
        impact=(-ranking["delta_covar"]).clip(lower=0),
        affected_bank=hurt["affected_bank"].reindex(ranking["bank"]).fillna("").to_numpy(object),
    )


def _status(inputs: Inputs, banks: pd.DataFrame) -> pd.DataFrame:
    status = banks[banks["period"] == inputs.period].set_index("bank")["status"]
    still_open = inputs.register.codes[inputs.is_open.iloc[-1].to_numpy()]
    return status.reindex(still_open, fill_value="not_listed").rename_axis("bank").reset_index()


def _events(inputs: Inputs, ranks: pd.Series) -> pd.DataFrame:
    record = track_record(ranks.to_frame(""), inputs.system_events, lead_months=_LEAD_MONTHS).events
    levels = {f"{s}_level": level_names(record[s].astype(int)) for s in ("before", "during")}
    return record[["start", "event"]].rename(columns={"start": "period"}).assign(**levels)
