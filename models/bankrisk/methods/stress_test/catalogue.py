"""The instruments: on which side each stands, when it can flow, and what is assumed of it."""

import numpy as np
import pandas as pd

from bankrisk.methods.stress_test.bonds import pricing_method
from bankrisk.methods.stress_test.options import BUCKETS, AssumptionError

SIDES = ("counterbalancing", "inflow", "outflow")
_RANGES = {
    "haircut": (0, 100),
    "run_off": (0, 100),
    "lcr": (0, 100),
    "duration": (0, 100),
    "coupon": (0, 100),
    "maturity": (0.001, 100),
    "yield": (-10, 200),
}
# Basel's rates for what falls in no milder class: other funding, and other assets and inflows.
OTHER_FUNDING, OTHER_ASSETS = 100.0, 50.0
# Words of an instrument's name or counterparty.
_BORROWED = r"interbank|borrow|wholesale|liabilit|\b(?:repos?|bonds?|paper|loans?)\b"
_UNINSURED = r"uninsured|non ?resident"
_INSURED = r"insured|household|individual|retail"
_MONEY = r"\b(?:cash|reserves?|central bank)\b(?!.*\b(?:bills?|bonds?|securities)\b)"


def checked_catalogue(instruments: pd.DataFrame) -> pd.DataFrame:
    """Every column present and in range, with what follows from them.

    ``fixed`` is the rate that holds in every scenario, ``due`` the share of an inflow that falls
    due each month, ``opens`` the position of its first bucket, ``funding`` an outflow's class in a
    crisis.
    """
    if "instrument" not in instruments:
        raise AssumptionError("the instruments need a column named instrument")
    table = instruments.reindex(columns=list(_RANGES)).astype(float)
    for column in ("side", "bucket", "counterparty"):
        text = instruments.reindex(columns=[column])[column].astype(object).fillna("")
        table[column] = text.astype(str).str.strip().str.lower()
    table.index = pd.Index(instruments["instrument"].astype(str), name="instrument")
    _refuse_faults(table)

    outflow, inflow = table["side"] == "outflow", table["side"] == "inflow"
    due = table["run_off"].where(inflow)
    fixed = table["run_off"].where(outflow, table["haircut"].fillna(due * 0))
    # Without a first bucket, a claim is not counted on to come back overnight.
    bucket = table["bucket"].mask(table["bucket"] == "", np.where(inflow, "1m", "1d"))
    named = (table["counterparty"] == "") & table.index.str.contains("interbank", case=False)
    words = (table["counterparty"] + " " + table.index.str.lower()).str.replace(
        r"[\W_]+", " ", regex=True
    )
    has = words.str.contains
    wholesale = has(_BORROWED) | (table["counterparty"] == "financial")
    funding = np.select(
        [~outflow, wholesale, has(_UNINSURED), has(_INSURED)],
        ["", "wholesale", "uninsured", "insured"],
        "deposits",
    )
    # Once any liquid asset has a Basel class, one without is outside the classes.
    liquid = table["side"] == "counterbalancing"
    assumed = instruments.reindex(columns=["lcr_assumed"])["lcr_assumed"].eq(True).to_numpy()
    known = (table["lcr"].notna() | (liquid & (table["lcr"][liquid].count() > 0))) & ~assumed
    return table.assign(
        basel_known=known,
        basel_outside=liquid & known & ~(table["lcr"] <= OTHER_ASSETS),
        funding=funding,
        deposit=outflow & ~has(_BORROWED),
        security=liquid & ~has(_MONEY),
        fixed=fixed,
        due=due.fillna(100),
        opens=bucket.map(BUCKETS.index),
        pricing=pricing_method(table),
        interbank=named | (table["counterparty"] == "interbank"),
        basel=table["lcr"].fillna(fixed.fillna(OTHER_ASSETS).mask(outflow, OTHER_FUNDING)),
    )


def _refuse_faults(table: pd.DataFrame) -> None:
    side = table["side"]
    faults = {
        "it is listed twice": pd.Series(table.index.duplicated(), table.index),
        f"side must be one of {', '.join(SIDES)}": ~side.isin(SIDES),
        f"bucket must be one of {', '.join(BUCKETS)}": ~table["bucket"].isin(["", *BUCKETS]),
        "an outflow takes a run_off, not a haircut": (side == "outflow") & (table["haircut"] > 0),
        "a counterbalancing asset takes a haircut, not a run_off": (side == "counterbalancing")
        & (table["run_off"] > 0),
        "to be repriced it needs a duration, or both coupon and maturity": (
            (side == "counterbalancing")
            & table["duration"].isna()
            & (table["coupon"].isna() != table["maturity"].isna())
        ),
    }
    for column, (low, high) in _RANGES.items():
        outside = (table[column] < low) | (table[column] > high)
        faults[f"{column} must lie between {low} and {high}"] = outside
    for cause, found in faults.items():
        if found.any():
            raise AssumptionError(f'instrument "{table.index[found][0]}": {cause}')
