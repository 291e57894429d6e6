"""Weekly volatility, as known after each price."""

import numpy as np
import pandas as pd

from bankrisk.methods.covar.options import CovarOptions

_WEEKDAYS = 5
_FIRST_RETURNS = 10


def volatility(
    returns: pd.DataFrame, weekdays: pd.DataFrame, options: CovarOptions
) -> pd.DataFrame:
    """An exponentially weighted root mean square, of daily moves or else of weekly ones.

    A share of the past median keeps a still market from making the next move look enormous.
    """
    spans = weekdays.where(returns.notna()).clip(upper=_WEEKDAYS)
    squares = returns.clip(-options.move_cap, options.move_cap) ** 2 * _WEEKDAYS / spans

    def smoothed(values: pd.DataFrame, half_life: float) -> pd.DataFrame:
        return values.ewm(halflife=half_life, ignore_na=True, min_periods=_FIRST_RETURNS).mean()

    weekly = smoothed(spans, options.half_life_weeks) > _WEEKDAYS / 2
    variance = smoothed(squares, options.half_life_days)
    variance = variance.mask(weekly, smoothed(squares, options.half_life_weeks))
    variance = variance.where(returns.notna())
    share = options.median_weight
    blended = (1 - share) * variance + share * variance.expanding().median()
    return pd.DataFrame(np.sqrt(blended.where(blended > 0)))
