"""Deposit growth, like with like."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from bankrisk.levels import as_printed
from bankrisk.methods.bank_runs.options import BankRunsOptions


@dataclass(frozen=True)
class Growth:
    """Months × banks."""

    deposits: pd.DataFrame
    expected: pd.DataFrame
    """True from a bank's first figure until it closes: it should have a level."""
    base: pd.DataFrame
    """Its last deposits before the month, with those of any bank that it absorbs."""
    absorbed: pd.DataFrame
    """The deposits that it took over in the month, where its return shows them; else zero."""
    rate: pd.DataFrame
    change: pd.DataFrame
    """``rate``, and after a gap the change since the last figure."""
    reason: pd.DataFrame
    """Why there is no rate, or ""."""
    large: np.ndarray
    """Systemic, or of a size that alone would take the system to elevate."""
    failed: np.ndarray
    """A large bank closes in this month, and nobody takes its deposits."""


def deposit_growth(
    deposits: pd.DataFrame,
    closed: pd.Series,
    merged_into: pd.Series,
    systemic: np.ndarray,
    options: BankRunsOptions,
) -> Growth:
    """``closed`` holds months; ``merged_into`` the acquirers, whose base grows in that month.

    A bank with no acquirer is still judged in the month that it closes, if it filed or was large.
    """
    leaves = pd.PeriodIndex(closed.reindex(deposits.columns), freq="M")
    months = pd.PeriodIndex(deposits.index).asi8[:, None]
    is_open = leaves.isna() | (months < leaves.asi8)
    acquired = merged_into.reindex(deposits.columns).fillna("").to_numpy() != ""
    closing = (months == leaves.asi8) & ~acquired
    given = deposits.where(is_open | closing)
    usable = given.where(np.isfinite(given) & (given >= 0))
    own = usable.ffill(limit=options.absent_months).shift()
    base = own if options.method == "paper" else own + _absorbed(own, closed, merged_into)
    sizes = base.where(is_open | closing)
    share = as_printed(sizes.div(sizes.sum(axis=1), axis=0), 3)
    large = systemic | (share >= options.system_thresholds[1])
    failed = closing & large & (base > 0).to_numpy()
    is_open |= failed | (closing & given.notna().to_numpy())
    change = usable / base.where(base > 0) - 1
    alone = usable / own.where(own > 0) - 1
    # If the return looks as though nothing was absorbed, either the deposits arrive in another
    # month or they have run. The figures cannot tell which.
    fall = -options.signal_fall
    unclear = (change <= fall) & (alone > fall) & (alone.abs() < change.abs())
    causes = {
        "missing": given.isna(),
        "invalid": usable.isna(),
        "no_deposits": (usable == 0) & ~(base > 0),
        "merger": unclear,
        "no_base": usable.shift().isna() | (base == 0),
        "unchanged": usable == own,
    }
    cause = np.select(list(causes.values()), range(1, len(causes) + 1), 0)
    reason = np.array(["", *causes], dtype=object)[cause]
    return Growth(
        deposits=usable,
        expected=given.notna().cummax() & is_open,
        base=base.where(is_open),
        absorbed=(base - own).mask(unclear).fillna(0),
        rate=change.where(cause == 0),
        change=change.mask(unclear),
        reason=pd.DataFrame(reason, deposits.index, deposits.columns, dtype=object),
        large=large,
        failed=failed,
    )


def _absorbed(last: pd.DataFrame, closed: pd.Series, merged_into: pd.Series) -> np.ndarray:
    absorbed = np.zeros(last.shape)
    for bank, acquirer in merged_into.items():
        month = closed.get(bank)
        if bank in last and acquirer in last and pd.notna(month) and month in last.index:
            cell = last.index.get_loc(month), last.columns.get_loc(acquirer)
            absorbed[cell] += last[bank].fillna(0).to_numpy()[cell[0]]
    return absorbed
