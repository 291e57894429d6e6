"""What a rise in yields takes off a bond's price: the two methods of the paper's Appendix 1."""

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from bankrisk.arrays import Array


def present_value(coupon: float, maturity: float, bond_yield: float, per_year: int) -> float:
    """The price of 100 of face value, with accrued interest. Rates are in percent a year."""
    periods = np.arange(maturity * per_year, 1e-9, -1.0)
    discount = (1 + bond_yield / 100 / per_year) ** -periods
    return float(coupon / per_year * discount.sum() + 100 * discount[0])


def pricing_method(instruments: pd.DataFrame) -> pd.Series:
    """Present value is exact, so it is used wherever the coupon and maturity are known."""
    by_value = instruments["coupon"].notna() & instruments["maturity"].notna()
    methods = np.select(
        [by_value, instruments["duration"].notna()], ["present_value", "duration"], ""
    )
    return pd.Series(methods, instruments.index).where(
        instruments["side"] == "counterbalancing", ""
    )


def price_losses(instruments: pd.DataFrame, basis_points: ArrayLike, per_year: int) -> Array:
    """The share of each instrument's value that is lost; none where it is not a bond."""
    rises = np.broadcast_to(np.asarray(basis_points, dtype=float) / 100, len(instruments))
    losses = np.zeros(len(instruments))
    for row, (bond, rise) in enumerate(zip(instruments.to_dict("records"), rises, strict=True)):
        if bond["pricing"] == "duration":
            losses[row] = bond["duration"] * rise / 100
        elif bond["pricing"] == "present_value":
            # With no yield given, the bond stands at par.
            today = bond["coupon"] if np.isnan(bond["yield"]) else bond["yield"]
            before, after = (
                present_value(bond["coupon"], bond["maturity"], level, per_year)
                for level in (today, today + rise)
            )
            losses[row] = 1 - after / before
    return losses.clip(0, 1)
