"""Which banks to watch, in what order, and how the groups stand."""

from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd

from bankrisk.levels import GUARDED, LEVELS, NO_DATA, level_names
from bankrisk.months import as_rows
from reporter.analysis.adapting import ranks_of
from reporter.analysis.declaration import Model, Role
from reporter.analysis.inputs import SILENCES, Inputs
from reporter.analysis.overall import OVERALL, OVERRIDDEN, USUAL_MONTHS
from reporter.messages import N_

CLOSED = N_("The bank has closed or merged.")
NOT_JUDGED = N_("No model covers the bank any longer.")
# A bank of this share of the system is listed at any level above normal.
LARGE_SHARE = 0.05


def bank_table(inputs: Inputs) -> pd.DataFrame:
    sizes = inputs.weights.iloc[-1]
    shares = sizes / sizes.sum() if sizes.sum() > 0 else sizes * np.nan
    closed = ~inputs.is_open.iloc[-1].to_numpy(dtype=bool)
    return inputs.register.current().assign(share=shares.to_numpy(dtype=float), closed=closed)


def member_table(inputs: Inputs) -> pd.DataFrame:
    is_open = inputs.is_open.set_axis(inputs.months.astype(str))
    grids = {"group": inputs.register.groups().to_numpy(), "size": inputs.weights.to_numpy(float)}
    return as_rows(is_open, grids)


def watchlist(
    levels: pd.DataFrame,
    banks: pd.DataFrame,
    impacts: Sequence[pd.DataFrame],
    period: str,
    models: Mapping[str, Model],
    by_role: bool,
) -> pd.DataFrame:
    """Banks above normal, and banks that went silent or lost their level while listed.

    A bank that is guarded on a model's frequent signals alone comes last. With ``by_role``, one
    that is guarded and only vulnerable is listed only if it is large, or has an override.
    """
    rows = _bank_levels(levels)
    last_month = str(pd.Period(period, "M") - 1)
    months = pd.period_range(min([last_month, *rows["period"].unique()]), period, freq="M")
    vulnerability = [
        n for n, model in models.items() if by_role and model.role is Role.VULNERABILITY
    ]
    signals = [name for name, model in models.items() if not model.decides]
    overridden = levels[levels["note"] == OVERRIDDEN]
    silent = rows["note"].isin(SILENCES)
    always_listed = silent.copy()
    for month, bank in zip(overridden["period"], overridden["bank"], strict=True):
        always_listed |= (rows["period"] == month) & (rows["bank"] == bank)
    rows = rows.assign(
        only_vulnerable=(rows["driver"].isin(vulnerability) & ~always_listed).astype(float),
        rank=ranks_of(rows["level"]).astype(float),
        silent=silent.astype(float),
    )

    def grid(column: str) -> pd.DataFrame:
        wide = rows.pivot(index="period", columns="bank", values=column)
        return wide.reindex(months.astype(str))

    ranks = grid("rank")
    known = ranks.where(ranks > NO_DATA).ffill()
    unknown = (ranks == NO_DATA) & ((grid("silent") == 1) | (known >= GUARDED))
    register = banks.set_index("bank").reindex(ranks.columns)
    small = ~register["systemic"].astype(bool) & ~(register["share"] >= LARGE_SHARE)
    routine = (ranks == GUARDED) & (grid("only_vulnerable") == 1) & small
    listed = (((ranks >= GUARDED) & ~routine) | unknown).astype(bool)
    now, before = listed.iloc[-1].astype(bool), listed.iloc[-2].astype(bool)
    current = rows[rows["period"] == period].set_index("bank").reindex(ranks.columns)
    impact = pd.concat(impacts) if impacts else pd.DataFrame(columns=["bank"])
    impact = impact.drop_duplicates("bank").set_index("bank")
    impact = impact.reindex(index=ranks.columns, columns=["impact", "affected_bank"])

    def names(month: pd.Series) -> np.ndarray:
        return level_names(month.fillna(NO_DATA))

    # Silence ranks just above the level at which the bank was last seen.
    urgency = known.iloc[-1].fillna(0).clip(lower=GUARDED) + unknown.iloc[-1] / 2
    # A year's silence is no longer news: the banks table has most likely missed a closure.
    urgency = urgency.where((ranks.iloc[-USUAL_MONTHS - 1 :] > NO_DATA).any(), GUARDED / 4)
    on_signals = current["driver"].isin(signals) & (current["silent"] != 1)
    on_signals &= ranks.iloc[-1] == GUARDED
    table = pd.DataFrame(
        {
            "level": names(ranks.iloc[-1]),
            "previous": names(ranks.iloc[-2]),
            "last_level": names(known.iloc[-1]),
            "driver": current["driver"].fillna(""),
            "note": current["note"]
            .fillna(NOT_JUDGED)
            .mask(register["closed"].astype(bool), CLOSED),
            "change": np.select([now & before, now], ["stayed", "entered"], "left"),
            "months_listed": listed[::-1].astype(int).cumprod().sum().astype(int),
            "share": register["share"],
            "impact": impact["impact"].astype(float),
            "affected_bank": impact["affected_bank"].astype("str").fillna(""),
            "on_signals": on_signals.astype(bool),
            **({"as_of": current["as_of"].fillna("")} if "as_of" in current else {}),
            "urgency": (urgency - on_signals / 2) * now,
        },
        ranks.columns,
    )[now | before]
    table = table.sort_values(["urgency", "impact", "share"], ascending=False, kind="stable")
    return table.drop(columns="urgency").reset_index(names="bank")


def group_table(levels: pd.DataFrame, banks: pd.DataFrame, period: str) -> pd.DataFrame:
    current = _bank_levels(levels[levels["period"] == period]).set_index("bank")["level"]
    members = banks[~banks["closed"] & (banks["group"] != "")]
    level = current.reindex(members["bank"], fill_value="no_data").set_axis(members.index)
    by_group = members.groupby("group")["share"]
    share = by_group.sum(min_count=1)
    counts = {
        name: (level == name).groupby(members["group"]).sum() for name in (*LEVELS, "no_data")
    }
    sizes = {"banks": by_group.size(), "share": share, "largest": by_group.max() / share}
    return pd.DataFrame(sizes | counts).reset_index(names="group")


def _bank_levels(levels: pd.DataFrame) -> pd.DataFrame:
    return levels[(levels["model"] == OVERALL) & (levels["bank"] != "")]
