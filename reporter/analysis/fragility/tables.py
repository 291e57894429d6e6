"""The fragility model's result tables."""

import pandas as pd

from reporter.analysis.columns import CODE, COUNT, PERCENT, RATIO, Column, Table, number, shared
from reporter.analysis.disclosure import ALWAYS, NEVER, Reader, across_banks
from reporter.messages import N_

SIGNS = {
    "liquidity": N_("Liquid assets to liabilities"),
    "capital": N_("Equity to assets"),
    "car": N_("Reported capital ratio"),
    "losses": N_("Equity lost in a year, to assets"),
    "support": N_("Central-bank borrowing to assets"),
    "uninsured": N_("Uninsured deposits to assets"),
    "price": N_("Share’s fall from its peak, beyond its peers’"),
}
RULE_NOTES = {
    "collapse": N_("The share price has collapsed."),
    "many_signs": N_("Several strong signs of weakness."),
    "weakest": N_("Among the few weakest banks."),
    "floor": N_("A ratio is beyond its floor."),
    "weak": N_("Weaker than most banks."),
}
_BANKS = Column(N_("Banks judged"), COUNT, ALWAYS)


def _hides_its_bank(rows: pd.DataFrame, reader: Reader) -> "pd.Series[bool]":
    """The median of a few banks is close to the figure of each."""
    return rows["banks"] >= reader.fewest + 2


TABLES = (
    Table(
        "fragility_system",
        N_("Fragility of the system"),
        shared("period", "level")
        | {
            "banks": _BANKS,
            "weak": Column(N_("Fragile banks"), COUNT, ALWAYS),
            "share": Column(N_("Share of system"), PERCENT, across_banks("weak")),
        },
    ),
    Table(
        "fragility_signs",
        N_("Signs of weakness this month"),
        shared("bank")
        | {
            "sign": Column(N_("Sign of weakness"), CODE, ALWAYS, SIGNS),
            "value": Column(N_("This bank"), RATIO, ALWAYS),
            "median": Column(N_("Median"), PERCENT, _hides_its_bank),
            "points": Column(N_("Points"), number(1), ALWAYS),
            "banks": _BANKS,
        },
        for_supervisors=("bank", "sign", "value", "median", "points"),
    ),
    Table(
        "fragility",
        N_("Fragility by bank"),
        shared("period", "bank", "level")
        | {
            "score": Column(N_("Points"), number(1), ALWAYS),
            "place": Column(N_("Place, weakest first"), COUNT, ALWAYS),
            "rule": Column(N_("Rule"), CODE, ALWAYS, RULE_NOTES),
        }
        | {sign: Column(label, RATIO, ALWAYS) for sign, label in SIGNS.items()}
        | {
            # Each follows its sign. A median may rest on a few banks, and they are not counted.
            "*_median": Column(N_("Median"), PERCENT, NEVER),
            "*_points": Column(N_("Points"), number(1), ALWAYS),
        },
    ),
)
