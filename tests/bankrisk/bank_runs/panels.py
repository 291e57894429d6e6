"""Simulated deposits in which the runs are known."""

from dataclasses import dataclass

import numpy as np
import pandas as pd


@dataclass
class Panel:
    deposits: pd.DataFrame
    in_run: np.ndarray
    starts: list
    """The month and bank of each run, as positions."""

    def score(self, result):
        """False signals per bank-month, and the share of runs signalled in month one or two."""
        rows = result.months
        signal = rows.pivot(index="period", columns="bank", values="signal").to_numpy()
        judged = rows["probability"].notna().sum()
        caught = [signal[month : month + 2, bank].any() for month, bank in self.starts]
        return (signal & ~self.in_run).sum() / judged, np.mean(caught)


def panel(seed, banks=102, months=216, unit=1.0, transient=False):
    """t(5) noise with a σ of 1–4%, seasons, inflow spikes, and runs of 2–6 months at 2.5–5 σ.

    A run lowers growth by its depth, under the same noise and seasons. ``unit`` is σ in standard
    deviations of the noise. ``transient`` spikes leave again after a month.
    """
    rng = np.random.default_rng(seed)
    index = pd.period_range("1988-01", periods=months, freq="M")
    sigma = rng.uniform(0.01, 0.04, banks)
    growth = 0.008 + sigma / unit * np.sqrt(3 / 5) * rng.standard_t(5, (months, banks))
    seasons = rng.normal(0, 0.005, (12, banks))
    year_end = rng.uniform(-0.03, 0.03, banks)
    seasons[11] += year_end
    seasons[0] -= year_end
    growth += seasons[index.month - 1]
    spikes = (rng.random((months, banks)) < 0.01) * sigma * rng.uniform(4, 8, (months, banks))
    in_run, starts = np.zeros((months, banks), dtype=bool), []
    for bank in range(banks):
        for start in rng.choice(
            np.arange(rng.integers(30, 45), months - 6, 13), rng.integers(0, 3), replace=False
        ):
            during = slice(start, start + rng.integers(2, 7))
            growth[during, bank] -= sigma[bank] * rng.uniform(2.5, 5)
            in_run[during, bank] = True
            starts.append((start, bank))
    spikes[in_run] = 0
    levels = np.cumsum(growth, axis=0) + (spikes if transient else np.cumsum(spikes, axis=0))
    names = [f"B{bank:04}" for bank in range(banks)]
    return Panel(pd.DataFrame(1000 * np.exp(levels), index, names), in_run, starts)


def calm(banks=6, months=72, sigma=0.01, seed=0):
    """Growth of 0.5% with bounded noise, so that nothing is ever a run by chance."""
    rng = np.random.default_rng(seed)
    rates = 0.005 + sigma * rng.uniform(-1.7, 1.7, (months, banks))
    index = pd.period_range("2010-01", periods=months, freq="M")
    return pd.DataFrame(rates, index, list("ABCDEFGHIJKLMNOPQRSTUVWXYZ"[:banks]))


def deposits_from(rates):
    return 1000 * (1 + rates).cumprod()


def month_of(result, bank, period):
    rows = result.months
    return rows[(rows["bank"] == bank) & (rows["period"] == period)].iloc[0]


def switching_series(seed, length=216):
    """The paper's own model: a calm state, and a volatile one with outflow."""
    rng = np.random.default_rng(seed)
    y, run = np.zeros(length), False
    for t in range(1, length):
        run = rng.random() < (0.8 if run else 0.05)
        y[t] = rng.normal(-2 + 0.3 * y[t - 1], 4) if run else rng.normal(1 + 0.1 * y[t - 1], 1)
    return y


def peer_model(y, order, **options):
    """MarkovRegression on lags is the paper's model; MarkovAutoregression is another."""
    from statsmodels.tsa.regime_switching.markov_regression import MarkovRegression

    lags = np.column_stack([y[order - lag : -lag] for lag in range(1, order + 1)])
    return MarkovRegression(y[order:], 2, exog=lags, switching_variance=True, **options)
