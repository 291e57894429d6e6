"""The simulated economy and stock market."""

import numpy as np
import pandas as pd

from reporter.simulation.cycle import Array, Cycle, ar1_noise, fat_tails


def simulate_macro(cycle: Cycle, rng: np.random.Generator) -> pd.DataFrame:
    """Quarterly growth, monthly prices and rates, and daily markets, in one table."""
    months, days = len(cycle.months), len(cycle.days)
    boom, stress = cycle.boom, cycle.stress
    policy = np.round(4 * (5 + 1.5 * boom + stress + 0.08 * ar1_noise(rng, months, 0.95))) / 4
    growth = 5 + boom - 6 * stress + 0.2 * ar1_noise(rng, months, 0.8)
    monthly = pd.DataFrame(
        {
            "gdp_growth": np.where(cycle.months.month % 3 == 0, growth, np.nan),
            "inflation": 3.2 + 1.5 * boom + 2 * stress + 0.2 * ar1_noise(rng, months, 0.9),
            "policy_rate": policy,
            "m2": 3e6 * np.exp(np.cumsum(0.007 + 0.005 * fat_tails(rng, months))),
            "deposit_rate": policy + 0.3 + 1.2 * stress + 0.05 * ar1_noise(rng, months, 0.8),
            "interbank_3m": policy + 0.6 + 2 * stress + 0.06 * ar1_noise(rng, months, 0.8),
            "foreign_3m": 2 + 0.05 * ar1_noise(rng, months, 0.95),
        },
        cycle.ends,
    )
    daily_stress = cycle.by_day(stress)
    overnight = cycle.by_day(policy) - 0.2 + 1.4 * daily_stress + 0.09 * ar1_noise(rng, days, 0.93)
    spread = (0.15 + 0.8 * daily_stress) * rng.lognormal(0, 0.25, days)
    fall = cycle.by_day(np.diff(stress, prepend=0)) * 0.012
    returns = 0.0004 - fall + 0.008 * _volatility(cycle) * fat_tails(rng, days)
    daily = pd.DataFrame(
        {
            "market_index": 4000 * np.cumprod(1 + returns.clip(-0.2, 0.2)),
            "overnight_rate": overnight,
            "overnight_high": overnight + spread,
            "overnight_low": overnight - spread,
        },
        cycle.days,
    )
    return monthly.join(daily, how="outer").round(2).reset_index(names="date")


def simulate_prices(
    cycle: Cycle, sheets: pd.DataFrame, macro: pd.DataFrame, listed: int, rng: np.random.Generator
) -> pd.DataFrame:
    """The largest banks' shares, moved by the market, the sector and their own news."""
    by_bank = sheets.groupby("bank")
    equity, last_return = by_bank["equity"].first()[:listed], by_bank["date"].last()[:listed]
    shape = (len(cycle.days), len(equity))
    market = macro["market_index"].dropna().pct_change().fillna(0).to_numpy()
    volatility = _volatility(cycle)[:, None]
    sector = market[:, None] + 0.005 * volatility * fat_tails(rng, (shape[0], 1))
    own = rng.uniform(0.008, 0.014, shape[1]) * np.sqrt(volatility) * fat_tails(rng, shape)
    worth = np.cumprod(1 + (rng.uniform(0.7, 1.3, shape[1]) * sector + own).clip(-0.3, 0.3), axis=0)
    day, bank = np.nonzero(cycle.days.to_numpy()[:, None] <= last_return.to_numpy())
    return pd.DataFrame(
        {
            "date": cycle.days[day],
            "bank": equity.index.take(bank),
            "price": (worth * rng.uniform(1500, 8000, shape[1]))[day, bank].round(2),
            "market_cap": (worth * 1.6 * equity.to_numpy())[day, bank].round(2),
        }
    )


def _volatility(cycle: Cycle) -> Array:
    return 1 + 2.0 * cycle.by_day(cycle.stress) ** 2
