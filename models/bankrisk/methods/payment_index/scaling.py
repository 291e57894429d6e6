"""Each month's scale: which months are its base, and where 0 and 1 lie on each indicator."""

from dataclasses import dataclass
from typing import Literal

import numpy as np
import pandas as pd

from bankrisk.methods.payment_index.options import PAPER_BASE, PaymentIndexOptions


@dataclass(frozen=True)
class Scale:
    """Months × indicators; scaled = (value − origin) / unit, NaN where the base will not do."""

    origin: pd.DataFrame
    unit: pd.DataFrame
    fixed: pd.Series
    """Months whose scale no longer moves, so that fixed thresholds mean something."""


def base_period(months: pd.DataFrame, options: PaymentIndexOptions) -> tuple[str, str] | None:
    """The fixed base. The paper form takes 2005–2015, or all the data if that holds too little."""
    if options.base or options.method != "paper":
        return options.base
    known = months.dropna(how="all").index
    if not len(known):
        return None
    inside = known[(known >= PAPER_BASE[0]) & (known <= PAPER_BASE[1])]
    chosen = inside if len(inside) >= options.min_months else known
    return str(chosen[0]), str(chosen[-1])


def scale_on_base(
    months: pd.DataFrame,
    base: tuple[str, str] | None,
    options: PaymentIndexOptions,
    how: Literal["min_max", "z_score"],
) -> Scale:
    """Equation 2 (min–max) or 1 (z-scores).

    The paper scales 2005 by what happened up to 2015. By default a fixed base applies only from
    its last month, and earlier months are scaled on what was known in them.
    """
    origin, unit = _origin_and_unit(months, options.min_months, how)
    fixed = pd.Series(False, months.index)
    if base:
        first, last = pd.Period(base[0], "M"), pd.Period(base[1], "M")
        fixed[:] = True if options.method == "paper" else months.index >= last
        inside = months.loc[first:last]
        # A base that the user chose may be short, but not mostly empty.
        length = last.ordinal - first.ordinal + 1
        needed = (
            min(options.min_months, max(2, length // 2)) if options.base else options.min_months
        )
        for moving, settled in zip(
            (origin, unit), _origin_and_unit(inside, needed, how), strict=True
        ):
            moving.loc[fixed] = settled.iloc[-1].to_numpy() if len(inside) else np.nan
    return Scale(origin, unit, fixed)


def already_scaled(months: pd.DataFrame) -> Scale:
    zeros = pd.DataFrame(0.0, months.index, months.columns)
    return Scale(zeros, zeros + 1, pd.Series(True, months.index))


def _origin_and_unit(
    months: pd.DataFrame, needed: int, how: Literal["min_max", "z_score"]
) -> tuple[pd.DataFrame, pd.DataFrame]:
    so_far = months.expanding(needed)
    low, high = so_far.min(), so_far.max()
    # Means of a constant differ in their last bits, which min–max would stretch to 0–1.
    varies = high - low > 1e-10 * np.maximum(high.abs(), low.abs())
    if how == "min_max":
        return low, (high - low).where(varies)
    return so_far.mean(), so_far.std().where(varies)
