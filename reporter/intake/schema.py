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
# Parts of those items, or other measures of them, which enter no total.
MEMO_ITEMS = (
    "uninsured_deposits",
    "central_bank_borrowing",
    "htm_securities_cost",
    "htm_securities_fair_value",
    "encumbered_assets",
)
_PAYMENT_AMOUNTS = (
    "outgoing",
    "balance",
    "placements",
    "queue",
    "unsettled",
    "early_outgoing",
    "late_outgoing",
)
# Money, in the reporting unit.
AMOUNTS = frozenset(
    (*ITEMS, *MEMO_ITEMS, *_PAYMENT_AMOUNTS, "interbank_volume", "amount", "m2", "market_cap")
)
MACRO_RATES = (
    "gdp_growth",
    "inflation",
    "policy_rate",
    "deposit_rate",
    "overnight_rate",
    "overnight_high",
    "overnight_low",
    "interbank_3m",
    "foreign_3m",
)
# In percent.
RATES = frozenset(
    (*MACRO_RATES, "car", "haircut", "run_off", "coupon", "lcr", "nsfr", "yield", "rate")
)
# From 0 to 1.
FRACTIONS = frozenset(("liquidity", "interbank", "interconnectedness"))
# The two banks of a row of exposures.
LINK_ENDS = ("lender", "borrower")


@dataclass(frozen=True)
class Table:
    """Keys and ``texts`` are str ("" for blank), ``date`` and ``dates`` are datetime64 (NaT),
    ``flags`` are bool, and ``numbers`` and unknown numeric columns are float64 (NaN)."""

    keys: tuple[str, ...]
    numbers: tuple[str, ...] = ()
    texts: tuple[str, ...] = ()
    dates: tuple[str, ...] = ()
    flags: tuple[str, ...] = ()
    optional: tuple[str, ...] = ()
    """Columns that also tell one row from another, but may be blank or absent."""

    @property
    def identity(self) -> tuple[str, ...]:
        return tuple(dict.fromkeys((*self.keys, *self.optional)))

    @property
    def is_series(self) -> bool:
        """Figures over time, as against a list."""
        return "date" in self.keys and not self.texts

    @property
    def columns(self) -> tuple[str, ...]:
        named = (*self.keys, *self.texts, *self.flags, *self.dates, *self.numbers)
        return tuple(dict.fromkeys(named))


COMPACT = "positions"
"""It may have tens of millions of rows, so its few texts are held as categories."""
TABLES = {
    "banks": Table(
        ("bank",),
        texts=("name", "group", "merged_into"),
        dates=("closed", "since"),
        flags=("systemic",),
        optional=("since",),
    ),
    "balance_sheets": Table(("date", "bank"), (*ITEMS, *MEMO_ITEMS, "car", "lcr", "nsfr")),
    "system": Table(("date",), ITEMS),
    "positions": Table(("date", "bank", "instrument", "currency"), ("amount",)),
    "instruments": Table(
        ("instrument",),
        ("haircut", "run_off", "duration", "coupon", "maturity", "yield", "lcr"),
        texts=("side", "bucket", "counterparty"),
    ),
    "scenarios": Table(
        ("scenario", "month", "bank", "instrument"),
        ("month", "gdp_growth", "inflation", "car", "yield_shock", "rate"),
        optional=("month", "bank", "instrument"),
    ),
    "exposures": Table(("date", *LINK_ENDS), ("amount",), texts=LINK_ENDS),
    "macro": Table(("date",), (*MACRO_RATES, "m2", "market_index", "exchange_rate")),
    "prices": Table(("date", "bank"), ("price", "market_cap", "shares")),
    "payments": Table(
        ("date",),
        (
            *_PAYMENT_AMOUNTS,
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
    "events": Table(("date",), texts=("name", "bank"), dates=("end",), optional=("name", "bank")),
}
