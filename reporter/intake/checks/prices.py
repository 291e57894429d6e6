"""Prices that jump for no economic reason."""

from collections.abc import Iterator, Mapping

import numpy as np
import pandas as pd

from reporter.intake.checks.findings import Findings, keys_of
from reporter.long_columns import factorize
from reporter.messages import N_
from reporter.settings.intake import IntakeSettings

SNAPPED_BACK = N_(
    "%(bank)s: the price jumped from %(before)s to %(jumped)s and was back at %(price)s on "
    "%(date)s. The jump is probably false."
)
SPLIT = N_(
    "%(bank)s, %(date)s: the price went from %(before)s to %(price)s while the capitalisation "
    "hardly moved, as in a split."
)
JUMP = N_(
    "%(bank)s, %(date)s: the price went from %(before)s to %(price)s. "
    "It is kept; please confirm it."
)
NOT_POSITIVE = N_("%(bank)s, %(date)s: the price is %(price)s.")
_BACK_WITHIN = 5
# A move under this share of the jump, in logarithms, counts as none.
_NEARLY = 0.2


def check(tables: Mapping[str, pd.DataFrame], rules: IntakeSettings) -> Iterator[Findings]:
    if "price" not in tables.get("prices", ()):
        return
    rows = tables["prices"].dropna(subset="price")
    worthless = rows["price"] <= 0
    began = worthless & ~worthless.groupby(rows["bank"]).shift(fill_value=False)
    yield Findings("negative", "prices", NOT_POSITIVE, rows[began])

    rows = rows[~worthless]
    banks = factorize(rows["bank"])[0]
    prices = rows["price"].groupby(banks)
    before = prices.shift()
    move, least = np.log(rows["price"] / before), np.log(rules.price_jump)
    jumped = move.abs() >= least
    if not jumped.any():
        return
    found = keys_of(rows).assign(price=rows["price"], before=before, size=move.abs())
    if "market_cap" in rows:
        capitalisation = np.log(rows["market_cap"].where(rows["market_cap"] > 0))
        split = jumped & (capitalisation.groupby(banks).diff().abs() < _NEARLY * move.abs())
    else:
        split = jumped & False
    # A return to the old level is itself a jump, and is reported on the day it is seen.
    back = jumped & False
    for steps in range(1, _BACK_WITHIN + 1):
        away, level = move.groupby(banks).shift(steps), prices.shift(steps + 1)
        home = np.log(rows["price"] / level).abs() < _NEARLY * away.abs()
        now = (away.abs() >= least) & home & (move.abs() > away.abs() / 2) & ~back
        found.loc[now, "before"], found.loc[now, "jumped"] = level[now], prices.shift(steps)[now]
        back |= now
    yield Findings("price_jump", "prices", SNAPPED_BACK, found[back])
    yield Findings("price_jump", "prices", SPLIT, found[split & ~back])
    # A jump that snaps back within its month has been reported above.
    month = rows["date"].dt.to_period("M")
    ahead = back[::-1].groupby([banks[::-1], month[::-1]]).cummax()[::-1]
    yield Findings("price_jump", "prices", JUMP, found[jumped & ~split & ~ahead])
