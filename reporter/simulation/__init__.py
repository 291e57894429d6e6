"""A seeded, simulated banking system that feeds every model, for the demo and the tests."""

import numpy as np
import pandas as pd

from reporter.intake.dataset import Dataset
from reporter.simulation.banks import simulate_banks
from reporter.simulation.cycle import Cycle
from reporter.simulation.files import write_workspace
from reporter.simulation.markets import simulate_macro, simulate_prices
from reporter.simulation.payments import simulate_log, simulate_payments

__all__ = ["simulate", "simulate_log", "write_workspace"]


def simulate(
    banks: int = 30,
    months: int = 120,
    listed: int = 10,
    seed: int = 1,
    end: str = "2024-06",
    positions: bool = True,
) -> Dataset:
    """Amounts are in billions. One crisis runs its course; a second breaks as the data end."""
    if banks < 1 or months < 12:
        raise ValueError("a simulation needs at least one bank and twelve months")
    cycle = Cycle(pd.period_range(end=end, periods=months, freq="M"))
    for_banks, for_macro, for_prices, for_payments = np.random.default_rng(seed).spawn(4)
    tables = simulate_banks(cycle, banks, for_banks, positions)
    tables["macro"] = simulate_macro(cycle, for_macro)
    if listed:
        tables["prices"] = simulate_prices(
            cycle, tables["balance_sheets"], tables["macro"], listed, for_prices
        )
    tables["payments"] = simulate_payments(cycle, for_payments)
    return Dataset(tables)
