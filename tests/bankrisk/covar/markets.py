"""Simulated share prices whose risks are known in closed form."""

import numpy as np
import pandas as pd

DAILY = 0.01


def market(years=6, loadings=(0.9, 0.8, 0.7, 0.6, 0.5, 0.3), seed=0, start="2000-01-03"):
    """Jointly normal daily returns of 1%, each with its loading on one common factor."""
    days = pd.bdate_range(start, f"{int(start[:4]) + years - 1}-12-31", unit="us")
    rng, loadings = np.random.default_rng(seed), np.array(loadings)
    common, own = rng.normal(size=(len(days), 1)), rng.normal(size=(len(days), len(loadings)))
    returns = DAILY * (loadings * common + np.sqrt(1 - loadings**2) * own)
    banks = [chr(ord("A") + number) for number in range(len(loadings))]
    return pd.DataFrame(100 * np.cumprod(1 + returns, axis=0), days, banks)


def stormy(prices, start, end=None, factor=3.0, banks=slice(None)):
    """The same prices, with each day's move between two dates multiplied."""
    returns = prices.pct_change().fillna(0)
    returns.loc[start:end, banks] *= factor
    return 100 * (1 + returns).cumprod()


def moved(prices, bank, start, factor, end=None):
    """One bank's prices between two dates, multiplied."""
    prices = prices.copy()
    prices.loc[start:end, bank] *= factor
    return prices
