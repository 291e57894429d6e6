"""What the run model reads besides monthly deposits."""

import datetime as dt

import pandas as pd

from reporter.analysis.inputs import Inputs
from reporter.analysis.stress_test.sources import from_positions
from reporter.analysis.totals import with_totals
from reporter.settings.bank_runs import BankRunsSettings

# A country that keeps each holiday, and its name there.
HOLIDAYS = {
    "idul_fitri": ("ID", "Eid al-Fitr"),
    "lunar_new_year": ("SG", "Chinese New Year"),
    "easter": ("SG", "Good Friday"),
}
# Days this close together belong to one holiday.
_ONE_HOLIDAY = dt.timedelta(days=30)


def holiday_dates(settings: BankRunsSettings, months: pd.PeriodIndex) -> list[dt.date]:
    """The first day of each holiday, with a year to spare at both ends for its run-up."""
    if settings.holiday_dates or settings.holiday == "none":
        return list(settings.holiday_dates)
    import holidays

    country, name = HOLIDAYS[settings.holiday]
    years = range(months[0].year - 1, months[-1].year + 2)
    days = sorted(holidays.country_holidays(country, years=years, language="en_US").get_named(name))
    return [day for n, day in enumerate(days) if n == 0 or day - days[n - 1] > _ONE_HOLIDAY]


def daily_deposits(inputs: Inputs) -> pd.DataFrame | None:
    """Days × banks, for the banks that have filed deposits more than once in a month."""
    rows = inputs.table("balance_sheets")
    if len(rows) == len(inputs.returns):
        return None
    rows = with_totals(rows)[["date", "bank", "deposits"]].dropna()
    often = rows.assign(month=rows["date"].dt.to_period("M")).duplicated(["bank", "month"])
    rows = rows[rows["bank"].isin(rows.loc[often, "bank"])]
    return rows.pivot(index="date", columns="bank", values="deposits") if len(rows) else None


def covariates(inputs: Inputs) -> dict[str, pd.Series | pd.DataFrame]:
    """Those that the settings name and the data have."""
    found: dict[str, pd.Series | pd.DataFrame] = {}
    for name in inputs.settings.bank_runs.covariates:
        if name in inputs.returns.select_dtypes("number"):
            found[name] = inputs.panel(name)
        elif name in inputs.table("macro").select_dtypes("number"):
            found[name] = inputs.monthly("macro", name)
    return found


def revaluation(inputs: Inputs) -> pd.DataFrame:
    """Months × banks: the growth in deposits that came from inflation and the exchange rate."""
    inflation = (1 + inputs.monthly("macro", "inflation").clip(lower=-50) / 100) ** (1 / 12)
    rate = inputs.monthly("macro", "exchange_rate", "last")
    depreciation = (rate / rate.where(rate > 0).ffill().shift() - 1).where(rate > 0).fillna(0)
    exchange = 1 + _foreign_share(inputs).shift().mul(depreciation, axis=0).fillna(0)
    return exchange.mul(inflation.fillna(1), axis=0) - 1


def _foreign_share(inputs: Inputs) -> pd.DataFrame:
    """Of each bank's funding, by its last positions; blank without them."""
    rows = inputs.table("positions")
    blank = pd.DataFrame(index=inputs.months, columns=inputs.register.codes, dtype=float)
    if rows.empty or "exchange_rate" not in inputs.table("macro"):
        return blank
    sides = from_positions(inputs, rows).instruments
    rows = rows[rows["instrument"].isin(sides.loc[sides["side"] == "outflow", "instrument"])]
    if rows.empty:
        return blank
    home = inputs.settings.data.currency
    if not (rows["currency"] == home).any():
        first = rows[rows["date"] == rows["date"].min()]
        home = str(first.groupby("currency")["amount"].sum().idxmax())
    keys = [rows["date"].dt.to_period("M"), rows["bank"]]
    foreign = rows["amount"].where(rows["currency"] != home, 0).groupby(keys).sum()
    share = foreign / rows["amount"].groupby(keys).sum()
    return inputs.carried(share.unstack().reindex_like(blank)).clip(0, 1)
