"""Simulated banks: their register, balance sheets, positions and the runs they suffer."""

import numpy as np
import pandas as pd

from reporter.intake.schema import ASSETS, LIABILITIES
from reporter.simulation.cycle import Array, Cycle, ar1_noise, fat_tails
from reporter.workspace import bundled

GROUPS = ("Private", "Regional", "Foreign")
FOREIGN_SHARE = 0.15
# The monthly step in a class of depositor's share of a bank's funding.
FUNDING_VOLATILITY = {"individual": 0.025, "interbank": 0.15}
# Shares of a bank's deposits.
FUNDING = {
    "demand_deposits": 0.26,
    "savings_deposits": 0.34,
    "time_deposits": 0.40,
    "short_borrowing": 0.04,
    "other_short_liabilities": 0.02,
    "long_borrowing": 0.05,
    "other_long_liabilities": 0.02,
}
LOANS = {"commercial_loans": 0.62, "consumer_loans": 0.32, "other_loans": 0.06}
BUFFER = {
    "cash": 0.08,
    "central_bank": 0.27,
    "interbank_assets": 0.12,
    "short_securities": 0.20,
    "long_securities": 0.33,
}


def simulate_banks(
    cycle: Cycle, count: int, rng: np.random.Generator, positions: bool
) -> dict[str, pd.DataFrame]:
    """Banks are numbered from the largest. The last two merge into the first, and close."""
    number = np.arange(count)
    digits = max(2, len(str(count)))
    codes = pd.Index([f"SB{n + 1:0{digits}}" for n in number], dtype="str")
    large = number < min(5, -(-count // 6))
    fragile = ~large & (number % 9 == 6)
    deposits, runs = _deposits(cycle, large, fragile, rng)
    items = _balance_sheets(cycle, deposits, fragile, rng)

    length = len(cycle.months)
    leaves = np.full(count, length)
    merged_into = np.full(count, "", dtype=object)
    if count >= 6:
        leaves[-1], merged_into[-1] = int(0.35 * length), codes[0]
        leaves[-2] = min(cycle.breaks[0] + 4, length - 1)
        for amounts in items.values():
            amounts[leaves[-1] :, 0] += amounts[leaves[-1] :, -1]
    month, bank = np.nonzero(np.arange(length)[:, None] < leaves)
    keys = pd.DataFrame({"date": cycle.ends[month], "bank": codes.take(bank)})
    rows = {item: items[item][month, bank].round(3) for item in (*ASSETS, *LIABILITIES)}
    equity = sum(rows[item] for item in ASSETS) - sum(rows[item] for item in LIABILITIES)
    risk_weighted = sum(rows[item] for item in LOANS) + 0.3 * rows["long_securities"]
    sheets = keys.assign(**rows, equity=np.round(equity, 3))
    tables = {
        "banks": pd.DataFrame(
            {
                "bank": codes,
                "name": "Simulated Bank " + codes.str[2:],
                "group": np.where(large, "Large", np.take(GROUPS, number % len(GROUPS))),
                "merged_into": pd.array(merged_into, dtype="str"),
                "systemic": large,
                "closed": pd.Series(cycle.ends).reindex(leaves).to_numpy(),
            }
        ),
        "balance_sheets": sheets.assign(car=np.round(100 * equity / risk_weighted, 2)),
        "events": _events(cycle, [(t, codes[b]) for t, b in runs if t < leaves[b]]),
    }
    if positions:
        tables["positions"] = _positions(sheets, (month, bank), fragile, rng)
    return tables


def _deposits(
    cycle: Cycle, large: np.ndarray, fragile: np.ndarray, rng: np.random.Generator
) -> tuple[Array, list[tuple[int, int]]]:
    shape = (len(cycle.months), len(large))
    noise = np.where(large, 0.009, rng.uniform(0.012, 0.024, shape[1]))
    # Year-end window dressing, undone in January.
    season = 0.015 * ((cycle.months.month == 12).astype(float) - (cycle.months.month == 1))
    growth = 0.007 + season[:, None] + noise * fat_tails(rng, shape)
    growth += np.where(large, 0.003, -0.004) * cycle.stress[:, None]
    failing = np.arange(shape[1]) == (shape[1] - 2 if shape[1] >= 6 else -1)
    victims = (fragile | failing, fragile & (np.cumsum(fragile) % 3 != 0))
    runs = []
    for start, struck in zip(cycle.breaks, victims, strict=True):
        for bank in np.flatnonzero(struck):
            months = growth[start : start + 3, bank]
            months[:] = -noise[bank] * rng.uniform(3.5, 5.5, len(months))
            runs.append((start, int(bank)))
    sizes = 400_000 / np.arange(1, shape[1] + 1) ** 1.05
    return sizes * np.exp(np.cumsum(growth, axis=0)), runs


def _balance_sheets(
    cycle: Cycle, deposits: Array, fragile: np.ndarray, rng: np.random.Generator
) -> dict[str, Array]:
    """Loans follow past deposits, so a run drains the liquid buffer first."""
    shape = deposits.shape

    def split(total: Array, shares: dict[str, float], step: float) -> dict[str, Array]:
        parts = {
            item: share
            * rng.lognormal(0, 0.15, shape[1])
            * np.exp(step * ar1_noise(rng, shape, 0.9))
            for item, share in shares.items()
        }
        scale = total * sum(shares.values()) / sum(parts.values())
        return {item: part * scale for item, part in parts.items()}

    items = split(deposits, FUNDING, 0.01)
    past_deposits = pd.DataFrame(deposits).ewm(halflife=4).mean().to_numpy()
    capital = rng.uniform(0.12, 0.18, shape[1]) * np.exp(0.01 * ar1_noise(rng, shape, 0.95))
    assets = sum(items.values()) + past_deposits * capital * (1 - 0.2 * cycle.stress[:, None])
    items["fixed_assets"], items["other_assets"] = 0.02 * past_deposits, 0.04 * past_deposits
    earning = assets - 0.06 * past_deposits
    loan_ratio = np.where(fragile, 0.93, rng.uniform(0.74, 0.86, shape[1]))
    loan_ratio = loan_ratio + 0.10 * cycle.boom[:, None] + 0.003 * ar1_noise(rng, shape, 0.8)
    loans = np.minimum(past_deposits * loan_ratio, 0.955 * earning)
    return items | split(loans, LOANS, 0.004) | split(earning - loans, BUFFER, 0.02)


def _positions(
    sheets: pd.DataFrame,
    cells: tuple[np.ndarray, np.ndarray],
    fragile: np.ndarray,
    rng: np.random.Generator,
) -> pd.DataFrame:
    """Each balance-sheet item, split over the catalogue's instruments and two currencies."""
    catalogue = pd.read_csv(bundled("config", "instruments.csv"), comment="#")
    currencies = {"local": ["IDR"], "foreign": ["USD"], "both": ["IDR", "USD"]}
    series = catalogue.assign(currency=catalogue["currencies"].map(currencies)).explode("currency")
    series = series.sort_values(["instrument", "currency"], ignore_index=True)
    shape = (cells[0].max() + 1, cells[1].max() + 1)
    amounts = np.empty((len(sheets), len(series)))
    for item, members in series.groupby("item"):
        for column, member in zip(members.index, members.to_dict("records"), strict=True):
            share = 1.0
            if member["currency"] == "USD":
                # Banks hold more foreign liquidity than their foreign funding alone would need.
                share = FOREIGN_SHARE * (1 if member["side"] == "outflow" else 1.8)
            share *= 3 if member["instrument"].startswith(("government_b", "individual")) else 1
            step = np.full(shape[1], 0.02)
            if member["side"] == "outflow":
                # Wholesale money moves more than households', and most of all at fragile banks.
                step[:] = FUNDING_VOLATILITY.get(member["counterparty"], 0.09)
                step *= np.where(fragile, 2.7, 1)
            drift = np.exp(step * ar1_noise(rng, shape, 0.93) + rng.normal(0, 0.15, shape[1]))
            amounts[:, column] = share * drift[cells]
        parts = amounts[:, members.index]
        amounts[:, members.index] = parts * (sheets[item].to_numpy() / parts.sum(axis=1))[:, None]
    which = np.tile(np.arange(len(series), dtype=np.int8), len(sheets))
    return pd.DataFrame(
        {
            "date": sheets["date"].array.repeat(len(series)),
            "bank": sheets["bank"].array.repeat(len(series)),
            "instrument": series["instrument"].astype("str").array.take(which),
            "currency": series["currency"].astype("str").array.take(which),
            "amount": amounts.round(3, out=amounts).ravel(),
        },
        copy=False,
    )


def _events(cycle: Cycle, runs: list[tuple[int, str]]) -> pd.DataFrame:
    last = len(cycle.months) - 1
    events = [(cycle.breaks[0], 4, "Simulated crisis", "")]
    events += [(start, 2, "Simulated run", bank) for start, bank in runs]
    rows = [
        (cycle.ends[start], name, bank, cycle.ends[min(start + months, last)])
        for start, months, name, bank in events
    ]
    return pd.DataFrame(rows, columns=["date", "name", "bank", "end"])
