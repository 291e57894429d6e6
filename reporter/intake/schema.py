"""The input tables: their keys, and the columns that the models know."""

from dataclasses import dataclass

ASSETS = (
    "cash",
    "central_bank",
    "interbank_assets",
    "short_securities",
    "long_securities",
    "commercial_loans",
    "consumer_loans",
    "other_loans",
    "fixed_assets",
    "other_assets",
)
LIABILITIES = (
    "demand_deposits",
    "savings_deposits",
    "time_deposits",
    "short_borrowing",
    "other_short_liabilities",
    "long_borrowing",
    "other_long_liabilities",
)
# Taken when given, else summed when all their parts are.
TOTALS = {
    "loans": ("commercial_loans", "consumer_loans", "other_loans"),
    "deposits": ("demand_deposits", "savings_deposits", "time_deposits"),
    "liquid_assets": ("cash", "central_bank", "interbank_assets", "short_securities"),
    "total_assets": ASSETS,
}
ITEMS = (*ASSETS, *LIABILITIES, "equity", *TOTALS)


@dataclass(frozen=True)
class Table:
    """Keys and ``texts`` are str ("" for blank), ``date`` and ``dates`` are datetime64 (NaT),
    ``flags`` are bool, and ``numbers`` and unknown numeric columns are float64 (NaN)."""

    keys: tuple[str, ...]
    numbers: tuple[str, ...] = ()
    texts: tuple[str, ...] = ()
    dates: tuple[str, ...] = ()
    flags: tuple[str, ...] = ()

    @property
    def columns(self) -> tuple[str, ...]:
        named = (*self.keys, *self.texts, *self.flags, *self.dates, *self.numbers)
        return tuple(dict.fromkeys(named))


TABLES = {
    "banks": Table(
        ("bank",),
        texts=("name", "group", "merged_into"),
        dates=("closed", "since"),
        flags=("systemic",),
    ),
    "balance_sheets": Table(("date", "bank"), (*ITEMS, "car")),
    "system": Table(("date",), ITEMS),
    "positions": Table(("date", "bank", "instrument", "currency"), ("amount",)),
    "instruments": Table(
        ("instrument",),
        ("haircut", "run_off", "duration", "coupon", "maturity"),
        texts=("side", "bucket"),
    ),
    "scenarios": Table(
        ("scenario", "month", "bank"), ("gdp_growth", "inflation", "car", "yield_shock")
    ),
    "macro": Table(
        ("date",),
        (
            "gdp_growth",
            "inflation",
            "policy_rate",
            "m2",
            "market_index",
            "deposit_rate",
            "overnight_rate",
            "overnight_high",
            "overnight_low",
            "interbank_3m",
            "foreign_3m",
        ),
    ),
    "prices": Table(("date", "bank"), ("price", "market_cap", "shares")),
    "payments": Table(
        ("date",),
        (
            "outgoing",
            "balance",
            "placements",
            "queue",
            "unsettled",
            "late_outgoing",
            "interbank_count",
            "interbank_volume",
            "interconnectedness",
            "rtgs_downtime",
            "clearing_downtime",
        ),
    ),
    "payment_components": Table(("date",), ("liquidity", "interbank", "interconnectedness")),
    "transactions": Table(
        (), ("amount",), texts=("sender", "receiver", "kind"), dates=("submitted", "settled")
    ),
    "events": Table(("date",), texts=("name", "bank"), dates=("end",)),
}
