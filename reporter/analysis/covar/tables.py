"""The result tables, flat and with banks named only in ``bank`` and ``affected_bank``."""

import pandas as pd

import bankrisk
from bankrisk.levels import NO_DATA, level_names
from reporter.analysis.adapting import flat
from reporter.analysis.inputs import Inputs

# An event's lead-up, over which the track record looks for a warning.
MONTHS_BEFORE = 6


def tables(
    inputs: Inputs, result: "bankrisk.CovarResult", system: pd.DataFrame
) -> dict[str, pd.DataFrame]:
    pairs = _pairs(result)
    monthly = system.drop(columns=["rank", "note"]).reset_index()
    found = {
        "covar": result.weekly,
        "covar_system": monthly,
        "covar_system_weekly": result.weekly_system.dropna(subset="return"),
        "covar_banks": result.banks,
        "covar_ranks": result.ranking,
        "covar_impact": _impact(result.ranking, pairs),
        "covar_pairs": pairs,
        "covar_backtest": result.backtest,
        "covar_coefficients": result.coefficients,
        "covar_status": _status(inputs, result.banks),
        "covar_price_events": result.price_events,
        "covar_events": _events(inputs.system_events, system["rank"]),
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


def _events(events: pd.DataFrame, ranks: pd.Series) -> pd.DataFrame:
    """The system's highest level before and during each system-wide event."""
    rows = []
    for start, end, event, _ in events.itertuples(index=False):
        spans = ranks.loc[start - MONTHS_BEFORE : start - 1], ranks.loc[start:end]
        rows.append((start, event, *level_names([max(span, default=NO_DATA) for span in spans])))
    return pd.DataFrame(rows, columns=["period", "event", "before_level", "during_level"])
