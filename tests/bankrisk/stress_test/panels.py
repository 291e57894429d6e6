"""Simulated positions with planted effects, and small hand-made ones."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from statsmodels.regression.linear_model import OLS

from bankrisk import StressScenario, StressTestOptions, stress_test

PLANTED = {"gdp_growth": 0.004, "inflation": -0.003, "car": 0.002, "amount": -0.2}


@dataclass
class Planted:
    amounts: dict
    """Months × banks, by instrument."""
    macro: pd.DataFrame
    capital: pd.DataFrame

    def positions(self):
        return long_form(self.amounts)

    def instruments(self):
        names = [name for name in self.amounts if name != "cash"]
        funding = [{"instrument": name, "side": "outflow"} for name in names]
        cash = {"instrument": "cash", "side": "counterbalancing", "haircut": 0}
        return pd.DataFrame([*funding, cash])

    def run(self, scenarios=None, frames=None, **options):
        if scenarios:
            options["scenarios"] = scenarios
        return stress_test(
            self.positions(),
            self.instruments(),
            **{"macro": self.macro, "capital": self.capital} | (frames or {}),
            options=StressTestOptions(**options),
        )


def long_form(amounts, currency="IDR"):
    rows = pd.concat(
        {name: frame.stack() for name, frame in amounts.items()},
        names=["instrument", "date", "bank"],
    )
    rows = rows.dropna().rename("amount").reset_index()
    return rows.assign(date=rows["date"].dt.to_timestamp(how="end"), currency=currency)


def planted(banks=12, months=60, instruments=1, seed=0, effects=PLANTED, gaps=0.0, common=0.003):
    rng = np.random.default_rng(seed)
    index = pd.period_range("2011-01", periods=months, freq="M")
    codes = [f"B{n:03}" for n in range(banks)]

    def wander(*shape):
        steps = rng.normal(size=(months, *shape))
        for month in range(1, months):
            steps[month] += 0.8 * steps[month - 1]
        return steps

    gdp, inflation, car = wander(), wander(), wander(banks)
    amounts = {}
    for number in range(instruments):
        rates = np.zeros((months, banks))
        drift = rng.normal(0.005, 0.004, banks)
        for month in range(1, months):
            rates[month] = (
                drift
                + effects["gdp_growth"] * gdp[month]
                + effects["inflation"] * inflation[month]
                + effects["car"] * car[month - 1]
                + effects["amount"] * rates[month - 1]
                + common * rng.normal()
                + 0.02 * rng.normal(size=banks)
            )
        frame = pd.DataFrame(1000 * np.cumprod(1 + rates, axis=0), index, codes)
        amounts[f"deposits_{number}"] = frame
    amounts["cash"] = sum(amounts.values()) * np.linspace(0.02, 0.3, banks)
    absent = rng.random((months, banks)) < gaps
    absent[-2:] = False
    return Planted(
        {name: frame.mask(absent) for name, frame in amounts.items()},
        pd.DataFrame({"gdp_growth": 5 + gdp, "inflation": 4 + inflation}, index),
        pd.DataFrame(18 + car + rng.normal(0, 3, banks), index, codes),
    )


def one_month(holdings, instruments, frames=None, scenario=None, **options):
    """Run ``{(bank, instrument, currency): amount}`` on fixed rates, as the scenario "fixed"."""
    rows = [(pd.Timestamp("2024-06-30"), *key, amount) for key, amount in holdings.items()]
    fixed = StressScenario(name="fixed", base="market_wide", sets_level=True, **(scenario or {}))
    return stress_test(
        pd.DataFrame(rows, columns=["date", "bank", "instrument", "currency", "amount"]),
        pd.DataFrame([{"instrument": name, **row} for name, row in instruments.items()]),
        **(frames or {}),
        options=StressTestOptions(**{"scenarios": [fixed]} | options),
    )


def rates_of(result, scenario, bucket="1m", instrument="deposits_0"):
    rates = result.rates.set_index(["scenario", "instrument", "bucket"])
    return rates.loc[scenario, instrument, bucket]


def run_off(result, data, scenario, bucket="1m"):
    """Each bank's rate, read back from the ladder of a panel with one kind of deposit."""
    ladder = result.ladder.query("scenario == @scenario and bucket == @bucket").set_index("bank")
    return ladder["outflow"] / data.amounts["deposits_0"].iloc[-1]


def design(data, lags, capital_lags=None):
    """The regression's rows, laid out by pandas alone."""
    amounts = data.amounts["deposits_0"]
    rates = amounts / amounts.shift() - 1
    own = range(1, max(lags, 1) + 1)
    columns = {("y", 0): rates}
    for name in ("gdp_growth", "inflation"):
        wide = pd.DataFrame(dict.fromkeys(amounts, data.macro[name]))
        columns |= {(name, lag): wide.shift(lag) for lag in range(lags + 1)}
    columns |= {("car", lag): data.capital.shift(lag) for lag in capital_lags or own}
    columns |= {("amount", lag): rates.shift(lag) for lag in own}
    rows = pd.DataFrame(
        {f"{name} {lag}": frame.to_timestamp().unstack() for (name, lag), frame in columns.items()}
    ).dropna()
    return rows.pop("y 0"), rows


def with_dummies(y, rows):
    dummies = pd.get_dummies(rows.index.get_level_values(0), dtype=float).set_axis(rows.index)
    return OLS(y, rows.join(dummies)).fit()


def cut(data, months):
    return Planted(
        {name: frame.iloc[:months] for name, frame in data.amounts.items()},
        data.macro.iloc[:months],
        data.capital.iloc[:months],
    )
