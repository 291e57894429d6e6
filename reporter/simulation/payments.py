"""The simulated payment system: daily figures, and a small log of single payments."""

import numpy as np
import pandas as pd

from reporter.intake.dataset import Dataset
from reporter.simulation.cycle import Array, Cycle, ar1_noise


def simulate_payments(cycle: Cycle, rng: np.random.Generator) -> pd.DataFrame:
    days = len(cycle.days)
    daily_stress = cycle.by_day(cycle.stress + 0.1 * cycle.boom)

    def figure(usual: float, under_stress: float, noise: float) -> Array:
        monthly_noise = cycle.by_day(0.6 * noise * ar1_noise(rng, len(cycle.months), 0.7))
        return usual * np.exp(
            under_stress * daily_stress + monthly_noise + noise * ar1_noise(rng, days, 0.3)
        )

    def outages(chance: float) -> Array:
        return np.where(rng.random(days) < chance, rng.exponential(0.6, days), 0)

    outgoing = figure(90_000, 0.10, 0.07)
    figures = {
        "outgoing": outgoing,
        "balance": figure(110_000, -0.10, 0.04),
        "placements": figure(160_000, -0.40, 0.08),
        "queue": figure(3_000, 0.75, 0.16),
        "unsettled": np.where(rng.random(days) < 0.02 + 0.2 * daily_stress, figure(60, 1, 0.5), 0),
        "late_outgoing": outgoing * figure(0.36, 0.2, 0.04),
        "interbank_count": figure(130, -0.40, 0.09).round(),
        "interbank_volume": figure(9_000, -0.45, 0.10),
        "interconnectedness": figure(0.11, 0.25, 0.07),
        "rtgs_downtime": outages(0.012),
        "clearing_downtime": outages(0.02),
    }
    return pd.DataFrame(figures, cycle.days).round(3).reset_index(names="date")


def simulate_log(
    dataset: Dataset, months: int = 2, daily: int = 400, seed: int = 1
) -> pd.DataFrame:
    """``transactions`` for the last months, adding up to about the daily figures."""
    rng = np.random.default_rng(seed)
    figures, sheets = dataset.tables["payments"], dataset.tables["balance_sheets"]
    last = sheets[sheets["date"] == sheets["date"].max()]
    start = (last["date"].iloc[0].to_period("M") - months + 1).start_time
    days = figures[figures["date"] >= start]
    days = days.loc[days.index.repeat(daily)].reset_index(drop=True)
    count = len(days)
    size = np.sqrt(last["demand_deposits"].to_numpy())
    sender, receiver = rng.choice(len(last), (2, count), p=size / size.sum())
    receiver = np.where(sender == receiver, (receiver + 1) % len(last), receiver)
    late = rng.random(count) < days["late_outgoing"] / days["outgoing"]
    hours = np.where(late, rng.uniform(14, 16, count), rng.uniform(7, 13.9, count))
    submitted = days["date"] + pd.to_timedelta((hours * 3600).astype(int), unit="s")
    queued = rng.random(count) < days["queue"] / days["outgoing"]
    wait = pd.to_timedelta(np.where(queued, rng.integers(300, 3600, count), 0), unit="s")
    loan = rng.random(count) < days["interbank_count"] / daily
    usual = np.where(
        loan,
        days["interbank_volume"] / days["interbank_count"],
        (days["outgoing"] - days["interbank_volume"])
        / np.maximum(daily - days["interbank_count"], 1),
    )
    log = pd.DataFrame(
        {
            "submitted": submitted,
            "settled": (submitted + wait).mask(queued & (rng.random(count) < 0.01)),
            "sender": last["bank"].to_numpy()[sender],
            "receiver": last["bank"].to_numpy()[receiver],
            "amount": (usual * rng.lognormal(-0.32, 0.8, count)).round(3),
            "kind": np.where(loan, "interbank", "customer"),
        }
    )
    return log.sort_values("submitted", kind="stable", ignore_index=True)
