"""The input tables as the frames that ``bankrisk.covar`` takes."""

import numpy as np
import pandas as pd

from bankrisk.methods.covar.options import PAPER_VARIABLES
from reporter.analysis.inputs import Inputs
from reporter.long_columns import factorize


def quotes(inputs: Inputs) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Prices and capitalisation, dates × banks, up to the month in which a bank closed."""
    rows = inputs.table("prices")
    day, days = pd.factorize(rows["date"], sort=True)
    bank, banks = factorize(rows["bank"], sort=True)
    existed = inputs.is_open.shift(fill_value=True).reindex(
        pd.DatetimeIndex(days).to_period("M"), columns=banks
    )

    def wide(column: str) -> pd.DataFrame:
        grid = np.full((len(days), len(banks)), np.nan)
        if column in rows:
            grid[day, bank] = rows[column].to_numpy()
        return pd.DataFrame(
            np.where(existed.to_numpy(bool) & (grid > 0), grid, np.nan), days, banks
        )

    price = wide("price")
    return price, wide("market_cap").fillna(price * wide("shares"))


def books(inputs: Inputs, banks: pd.Index) -> dict[str, pd.DataFrame]:
    """The paper form needs assets and equity themselves; the default form only a size."""
    if inputs.settings.covar.method == "default":
        return {"assets": inputs.weights[banks]}
    return {"assets": inputs.panel("total_assets")[banks], "equity": inputs.panel("equity")[banks]}


def state(inputs: Inputs) -> pd.DataFrame:
    """The columns of ``macro`` that the model asks for, each dated when it was published."""
    settings = inputs.settings.covar
    wanted = settings.state_variables or (PAPER_VARIABLES if settings.method == "paper" else ())
    macro = inputs.table("macro").set_index("date").filter(list(wanted)).select_dtypes("number")
    lags = inputs.settings.data.publication_lags
    columns = {name: _delayed(macro[name].dropna(), lags.get(str(name), 0)) for name in macro}
    published = pd.DataFrame(columns, index=None if columns else macro.index).sort_index()
    return published[published.index <= inputs.period.end_time].dropna(axis="columns", how="all")


def _delayed(series: pd.Series, months: int) -> pd.Series:
    dates = pd.DatetimeIndex(series.index)
    later = dates + pd.DateOffset(months=months)
    later = later.where(~dates.is_month_end, later + pd.offsets.MonthEnd(0))
    return series.groupby(later).last()
