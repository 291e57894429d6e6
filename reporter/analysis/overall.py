"""Each bank's level and the overall level: the worst of the models, never an average."""

from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd

from bankrisk.levels import ELEVATE, GUARDED, NO_DATA, NORMAL, RANKS, SEVERE
from reporter.analysis.adapting import ranks_of
from reporter.analysis.declaration import Model, Role
from reporter.analysis.inputs import SILENCES
from reporter.analysis.outcome import Overall, Override
from reporter.analysis.result import ModelResult, level_rows
from reporter.long_columns import equals, factorize, places_of
from reporter.messages import N_

OVERALL = "overall"
AT_LEAST = N_("At least this level: a model that usually runs has none.")
MODEL_MISSING = N_("A model that usually runs has no level, and the rest are normal.")
TOO_DOUBTFUL = N_("Too much is missing or suspect to call the system normal.")
NO_MODEL = N_("No model has a level.")
SIGNALS_ALONE = N_("Judged on warning signals alone, with no run or stress-test level.")
NOT_ALL_MODELS = N_("Not every model has the data to judge this bank.")
VULNERABLE_AND_LOSING = N_("Vulnerable, and losing deposits.")
OVERRIDDEN = N_("Set by an override.")

# A model "usually runs" if it had a level in any of this many months before.
USUAL_MONTHS = 12
_NO_ROW = NO_DATA - 1
_ROLE_ORDER = [Role.PRESSURE, Role.LIMIT, Role.VULNERABILITY, Role.FORECAST, Role.MARKET]


def combined_levels(
    results: Mapping[str, ModelResult],
    models: Mapping[str, Model],
    period: str,
    overrides: Sequence[Override],
    by_role: bool = True,
    never_normal: pd.Series | None = None,
) -> pd.DataFrame:
    """The models' rows and the overall ones. An override of a model carries into the overall."""
    rows = pd.concat([result.levels for result in results.values()], ignore_index=True)
    rows = _overridden(rows.assign(driver=""), overrides)
    summary = rows.loc[equals(rows["indicator"], ""), ["period", "model", "bank", "level", "note"]]
    system = _system_rows(_system_ranks(summary, results, period), results, models)
    if never_normal is not None:
        doubted = system["period"].isin(never_normal.index[never_normal].astype(str))
        doubted &= system["level"] == "normal"
        system.loc[doubted, ["level", "note"]] = ["no_data", TOO_DOUBTFUL]
    banks = _bank_rows(summary[~equals(summary["bank"], "")], results, models, by_role)
    overall = _overridden(pd.concat([system, *banks], ignore_index=True), overrides)
    return pd.concat([overall, rows], ignore_index=True)


def headline(
    levels: pd.DataFrame,
    results: Mapping[str, ModelResult],
    models: Mapping[str, Model],
    period: str,
) -> Overall:
    system = levels[equals(levels["bank"], "")]
    summary = system[system["indicator"] == ""]
    overall = summary[summary["model"] == OVERALL].set_index("period")["level"]
    history = _system_ranks(summary, results, period)
    ranks, missing = _capped(history, models).iloc[-1], _missing(history, results).iloc[-1]
    return Overall(
        level=overall[period],
        previous=overall.get(str(pd.Period(period, "M") - 1), "no_data"),
        drivers=tuple(ranks.index[(ranks == ranks.max()) & (ranks > NORMAL)]),
        raised=int((ranks > NORMAL).sum()),
        judged=int((ranks > NO_DATA).sum()),
        missing=tuple(missing.index[missing]),
        provisional=any(result.provisional for result in results.values()),
    )


def _overridden(rows: pd.DataFrame, overrides: Sequence[Override]) -> pd.DataFrame:
    rows = rows.assign(computed=rows["level"])
    for override in overrides:
        hit = (
            (rows["period"] == override.period)
            & (rows["model"] == override.model)
            & (rows["bank"] == override.bank)
            & (rows["indicator"] == "")
        )
        rows.loc[hit, ["level", "note"]] = [override.level, OVERRIDDEN]
    return rows


def _system_ranks(
    summary: pd.DataFrame, results: Mapping[str, ModelResult], period: str
) -> pd.DataFrame:
    rows = summary[equals(summary["bank"], "")]
    rows = rows[rows["model"] != OVERALL]
    months = pd.period_range(min(rows["period"], default=period), period, freq="M").astype(str)
    ranks = rows.assign(rank=rows["level"].map(RANKS))
    grid = ranks.pivot(index="period", columns="model", values="rank")
    return grid.reindex(index=months, columns=list(results)).fillna(NO_DATA).astype(int)


def _capped(ranks: pd.DataFrame, models: Mapping[str, Model]) -> pd.DataFrame:
    ceilings = pd.Series({name: RANKS[models[name].overall_ceiling] for name in ranks.columns})
    return ranks.clip(upper=ceilings, axis=1)


def _missing(ranks: pd.DataFrame, results: Mapping[str, ModelResult]) -> pd.DataFrame:
    usual = (ranks > NO_DATA).astype(int).rolling(USUAL_MONTHS + 1, min_periods=1).max() > 0
    failed = np.array([results[name].status == "failed" for name in ranks.columns])
    return (ranks == NO_DATA) & (usual | failed)


def _system_rows(
    ranks: pd.DataFrame, results: Mapping[str, ModelResult], models: Mapping[str, Model]
) -> pd.DataFrame:
    capped = _capped(ranks, models)
    worst, missing = capped.max(axis=1), _missing(ranks, results).any(axis=1)
    notes = np.select(
        [worst == NO_DATA, missing & (worst == NORMAL), missing],
        [NO_MODEL, MODEL_MISSING, AT_LEAST],
        "",
    )
    rows = level_rows(
        OVERALL,
        worst.mask(missing & (worst == NORMAL), NO_DATA),
        (ranks > NORMAL).sum(axis=1).where(worst > NO_DATA),
        pd.Series(notes, ranks.index),
    )
    return rows.assign(driver=capped.idxmax(axis=1).where(worst > NORMAL, "").to_numpy())


def _bank_rows(
    rows: pd.DataFrame,
    results: Mapping[str, ModelResult],
    models: Mapping[str, Model],
    by_role: bool,
) -> list[pd.DataFrame]:
    """The worst of a bank's models, each up to its ceiling."""
    names = [name for name in results if models[name].bank_ceiling != "normal"]
    rows = rows[rows["model"].isin(names)]
    if rows.empty:
        return []
    # The first is named as the driver of a tie.
    names.sort(key=lambda n: (not models[n].decides, by_role and _ROLE_ORDER.index(models[n].role)))
    ceilings = np.array([RANKS[models[name].bank_ceiling] for name in names])
    deciding = np.array([models[name].decides for name in names])
    roles = np.array([models[name].role for name in names])
    month, months = factorize(rows["period"], sort=True)
    bank, banks = factorize(rows["bank"], sort=True)
    note, notes = factorize(rows["note"])
    cell = (places_of(rows["model"], pd.Index(names)), month, bank)
    ranks = np.full((len(names), len(months), len(banks)), _NO_ROW, dtype=np.int8)
    ranks[cell] = ranks_of(rows["level"])
    causes = np.zeros(ranks.shape, dtype=np.int16)
    causes[cell] = note

    capped = np.minimum(ranks, ceilings[:, None, None])
    # A narrow failure of a harsh test colours no bank: see ``Model.harsh``.
    harsh = np.array([by_role and models[name].harsh for name in names]) & (ceilings == GUARDED)
    under_pressure = (capped[roles == Role.PRESSURE] > NORMAL).any(axis=0)
    narrow = (ranks > NORMAL) & (ranks < np.where(under_pressure, ELEVATE, SEVERE))
    capped[narrow & harsh[:, None, None]] = NORMAL
    worst = capped.max(axis=0)
    failed = any(results[name].status == "failed" for name in np.array(names)[deciding])
    gap = (ranks[deciding] == NO_DATA).any(axis=0)
    text = np.full(worst.shape, "", dtype=object)
    text[(ranks[deciding] == _NO_ROW).all(axis=0)] = SIGNALS_ALONE
    unknown = failed | (gap & (not by_role))
    text[gap & (worst < SEVERE)] = NOT_ALL_MODELS
    if by_role:
        vulnerable = (capped[deciding & (roles != Role.PRESSURE)] > NORMAL).any(axis=0)
        both = under_pressure & vulnerable & (worst < ELEVATE)
        worst[both], text[both] = ELEVATE, VULNERABLE_AND_LOSING
    text[unknown & (worst < SEVERE)] = AT_LEAST
    level = np.where(unknown & (worst == NORMAL), NO_DATA, np.maximum(worst, NO_DATA))
    first_gap = (ranks == NO_DATA).argmax(axis=0)[None]
    cause = notes.to_numpy(dtype=object)[np.take_along_axis(causes, first_gap, axis=0)[0]]
    text = np.where(level == NO_DATA, MODEL_MISSING if failed else cause, text)
    # That a bank has stopped reporting matters at any level.
    for silence in SILENCES:
        if silence in notes:
            silent = ((causes == notes.get_loc(silence)) & (ranks == NO_DATA)).any(axis=0)
            text[silent] = silence
            level[silent & (level == NORMAL)] = NO_DATA

    def grid(cells: np.ndarray) -> pd.DataFrame:
        return pd.DataFrame(cells, months, banks, dtype=cells.dtype)

    judged = worst > _NO_ROW
    raised = np.where(level > NO_DATA, (ranks > NORMAL).sum(axis=0), np.nan)
    drivers = np.array([*names, ""], dtype=object)[
        np.where(level > NORMAL, capped.argmax(axis=0), -1)
    ]
    overall = level_rows(OVERALL, grid(level), grid(raised), grid(text), keep=grid(judged))
    return [overall.assign(driver=pd.array(drivers[judged], dtype="str"))]
