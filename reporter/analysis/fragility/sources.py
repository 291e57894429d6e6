"""The input tables as the frames that ``bankrisk.fragility`` takes."""

import numpy as np
import pandas as pd

from bankrisk import CovarOptions
from bankrisk.methods.covar.dates import Calendar
from bankrisk.methods.covar.prices import screen
from bankrisk.methods.fragility.signs import ITEMS
from reporter.analysis.adapting import options_like
from reporter.analysis.covar.sources import quotes
from reporter.analysis.inputs import Inputs

# A false jump may have set a false peak, which counts for twelve months after its own.
_PEAK_MONTHS = 13


def items(inputs: Inputs) -> dict[str, pd.DataFrame]:
    return {item: inputs.panel_with_last_returns(item) for item in ITEMS if item in inputs.returns}


def share_prices(inputs: Inputs) -> dict[str, pd.DataFrame]:
    """Month-end ``prices`` from CoVaR's cleaned returns, and the months with lone ``jumps``."""
    if inputs.table("prices").empty:
        return {}
    price, market_cap = quotes(inputs)
    calendar = Calendar.spanning(price.index[0], inputs.period)
    options = options_like(CovarOptions, inputs.settings.covar, false_jump_months=_PEAK_MONTHS)
    screened = screen(price, market_cap, calendar, options)
    index = np.e ** calendar.by_month(screened.log_returns).cumsum()
    usable = ~screened.status.isin(["", "no_price", "false_jumps"])
    return {"prices": index.where(usable), "jumps": calendar.by_month(screened.lone) > 0}
