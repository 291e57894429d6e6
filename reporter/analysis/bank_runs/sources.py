"""What the run model reads besides monthly deposits."""

import datetime as dt

import pandas as pd

from reporter.analysis.inputs import Inputs, with_totals
from reporter.settings.bank_runs import BankRunsSettings

# A country that keeps each holiday, and its name there.
HOLIDAYS = {
    "idul_fitri": ("ID", "Eid al-Fitr"),
    "lunar_new_year": ("SG", "Chinese New Year"),
    "easter": ("SG", "Good Friday"),
}
_ONE_FEAST = dt.timedelta(days=30)


def holiday_dates(settings: BankRunsSettings, months: pd.PeriodIndex) -> list[dt.date]:
    """The first day of each feast, with a year to spare at both ends for its run-up."""
    if settings.holiday_dates or settings.holiday == "none":
        return list(settings.holiday_dates)
    import holidays

    country, name = HOLIDAYS[settings.holiday]
    years = range(months[0].year - 1, months[-1].year + 2)
    days = sorted(holidays.country_holidays(country, years=years, language="en_US").get_named(name))
    return [day for n, day in enumerate(days) if n == 0 or day - days[n - 1] > _ONE_FEAST]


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
