"""What the central bank would have to lend, and how much of it the banks could secure."""

import pandas as pd

from bankrisk.methods.stress_test.catalogue import checked_catalogue
from reporter.analysis.inputs import Inputs
from reporter.analysis.stress_test.sources import Source, last_reported

STEP = ["scenario", "currency", "bucket"]


def needs(ladder: pd.DataFrame) -> pd.Series:
    """A bank's largest shortfall up to each bucket: money that comes later is too late."""
    return ladder.groupby(["scenario", "bank", "currency"])["shortfall"].cummax()


def collateral(inputs: Inputs, source: Source, holdings: pd.DataFrame) -> pd.Series:
    """By bank, what it could borrow against its free loans; NaN where they are not known.

    ``holdings`` are the assets that the ladder has already spent, and the funding.
    """

    def latest(item: str) -> pd.Series:
        return last_reported(inputs, item).iloc[-1]

    def by_bank(rows: pd.Series) -> pd.Series:
        amounts = holdings["amount"].clip(lower=0).where(rows, 0)
        return amounts.groupby(holdings["bank"]).sum().reindex(inputs.register.codes)

    is_security = holdings["instrument"].map(checked_catalogue(source.instruments)["security"])
    loans = latest("loans").fillna(latest("total_assets") - by_bank(holdings["side"] != "outflow"))
    # The scenario takes what is pledged out of securities first.
    pledged = latest("encumbered_assets") - by_bank(is_security.astype(bool)).fillna(0)
    advance = 1 - inputs.settings.stress_test.collateral_haircut / 100
    drawn = latest("central_bank_borrowing").fillna(0)
    used = (advance * pledged.clip(lower=0)).fillna(drawn)
    return (advance * loans - used).clip(lower=0)


def lending(ladder: pd.DataFrame, limits: pd.Series) -> pd.DataFrame:
    """Added up bank by bank. A bank's ``limits`` are shared among its currencies by their need."""
    rows = ladder[["bank", *STEP]].assign(need=needs(ladder))
    whole = rows.groupby(["scenario", "bank", "bucket"])["need"].transform("sum")
    share = (rows["bank"].map(limits).astype(float) / whole).clip(upper=1)
    share = share.where(rows["need"] > 0, 1)
    rows = rows.assign(
        secured=rows["need"] * share,
        banks=1,
        banks_short=(rows["need"] > 0).astype(int),
        banks_unsecured=(~(share >= 1)).astype(int),
    )
    return rows.drop(columns="bank").groupby(STEP, sort=False, as_index=False).sum(skipna=False)
