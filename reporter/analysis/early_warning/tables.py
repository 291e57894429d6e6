"""The early-warning model's result tables."""

import pandas as pd

from reporter.analysis import columns as c
from reporter.analysis.columns import Column, Table, shared
from reporter.analysis.disclosure import ALWAYS, Reader, Rule
from reporter.messages import N_

INDICATORS = {
    "ldr_change": N_("Loans / deposits, yearly change"),
    "funding_gap_change": N_("Funding gap, yearly change"),
    "liquidity_creation_change": N_("Liquidity creation, yearly change"),
    "inverse_nsfr_change": N_("Inverse NSFR, yearly change"),
    "short_term_liquidity": N_("Short-term liquidity"),
    "ldr": N_("Loans / deposits"),
    "funding_gap": N_("Funding gap"),
    "liquidity_creation": N_("Liquidity creation"),
    "inverse_nsfr": N_("Inverse NSFR"),
    "liquid_to_deposits": N_("Liquid assets / deposits"),
    "liquid_to_non_core": N_("Liquid assets / non-core deposits"),
    "deposit_spread": N_("Deposit rate less policy rate"),
    "overnight_spread": N_("Overnight rate less policy rate"),
    "overnight_range": N_("Overnight high less low"),
    "three_month_spread": N_("Three-month rate less foreign rate"),
    "interbank_volume": N_("Interbank lending"),
    "rtgs_balance": N_("Settlement balances"),
    "rtgs_turnover": N_("Outgoing payments / balances"),
    "queue": N_("Largest queue of the month"),
}
_TRENDS = {
    "hp": N_("HP filter"),
    "hp_slow": N_("Slow HP filter"),
    "moving_average": N_("Moving average"),
}
_UNITS = {
    "percent": N_("Percent"),
    "points": N_("Percentage points"),
    "amount": N_("Amount"),
    "own": N_("As in the input"),
}
_SIDES = {"high": N_("above trend"), "low": N_("below trend")}
_TIMINGS = {
    "leading": N_("Leading"),
    "near_term": N_("Near-term"),
    "coincident": N_("Coincident"),
    "silent": N_("No signal"),
    "not_judged": N_("Too early to judge"),
}


def enough_banks(rows: pd.DataFrame, reader: Reader) -> "pd.Series[bool]":
    """The system's figure for an indicator that only one or two banks report would be theirs."""
    banks = reader.tables.get("early_warning_banks", rows[:0])["indicator"].value_counts()
    return ~rows["indicator"].isin(banks.index[reader.too_few(banks)])


def _reading(rule: Rule) -> dict[str, Column]:
    return {
        "value": Column(N_("Value"), c.MIXED, rule),
        "trend": Column(N_("Trend"), c.MIXED, rule),
        "gap": Column(N_("Gap from trend"), c.MIXED, rule),
        "sigma": Column(N_("Usual gap (σ)"), c.MIXED, rule),
        "threshold": Column(N_("Signal threshold"), c.MIXED, rule),
        "distance": Column(N_("Distance to next level"), c.MIXED, rule),
    }


_COLUMNS = shared("period", "bank", "event", "level", "note") | {
    "indicator": Column(N_("Indicator"), c.CODE, ALWAYS, INDICATORS),
    "votes": Column(N_("Has a vote"), c.FLAG, ALWAYS),
    "stress": Column(N_("Stress when"), c.CODE, ALWAYS, _SIDES),
    "unit": Column(N_("Unit"), c.CODE, ALWAYS, _UNITS),
    "trend": Column(N_("Trend"), c.CODE, ALWAYS, _TRENDS),
    "trend_kind": Column(N_("Kind of trend"), c.CODE, ALWAYS, _TRENDS),
    "k": Column(N_("k (σ)"), c.NUMBER, ALWAYS),
    "signal": Column(N_("Signal"), c.FLAG, ALWAYS),
    "score": Column(N_("Gap towards stress, in σ"), c.NUMBER, ALWAYS),
    "sigma_months": Column(N_("Months behind σ"), c.COUNT, ALWAYS),
    "a": Column(N_("Right signals (A)"), c.COUNT, ALWAYS),
    "b": Column(N_("False alarms (B)"), c.COUNT, ALWAYS),
    "c": Column(N_("Missed months (C)"), c.COUNT, ALWAYS),
    "d": Column(N_("Rightly quiet (D)"), c.COUNT, ALWAYS),
    "power": Column(N_("Predictive power"), c.NUMBER, ALWAYS),
    "loss": Column(N_("Loss (L)"), c.number(3), ALWAYS),
    "silent_loss": Column(N_("Loss if never signalling"), c.number(3), ALWAYS),
    "auroc": Column(N_("AUROC"), c.NUMBER, ALWAYS),
    "first_signal": Column(N_("First signal"), c.MONTH, ALWAYS),
    "lead_months": Column(N_("Lead, months"), c.number(1), ALWAYS),
    "timing": Column(N_("Class"), c.CODE, ALWAYS, _TIMINGS),
    "in_use": Column(N_("In use"), c.FLAG, ALWAYS),
    "best": Column(N_("Best rule"), c.FLAG, ALWAYS),
    "enough_power": Column(N_("Enough power"), c.FLAG, ALWAYS),
    "unseen_power": Column(N_("Power, leave-one-out"), c.NUMBER, ALWAYS),
    "unseen_loss": Column(N_("Loss, leave-one-out"), c.number(3), ALWAYS),
    "slow_power": Column(N_("Power, slow trend"), c.NUMBER, ALWAYS),
    "slow_loss": Column(N_("Loss, slow trend"), c.number(3), ALWAYS),
    "slow_first_signal": Column(N_("First signal, slow trend"), c.MONTH, ALWAYS),
    "events": Column(N_("Events"), c.COUNT, ALWAYS),
    "start": Column(N_("Month of the event"), c.MONTH, ALWAYS),
    "months": Column(N_("Months judged before it"), c.COUNT, ALWAYS),
    "hits": Column(N_("Months signalled before it"), c.COUNT, ALWAYS),
}
_SYSTEM = _COLUMNS | _reading(enough_banks)
HISTORY = ("period", "indicator", "value", "trend", "gap", "sigma", "threshold", "signal", "level")
RULES = ("indicator", "trend", "k", *"abcd", "power", "loss", "first_signal")

TABLES = (
    Table("early_warning_latest", N_("Indicators this month"), _SYSTEM),
    Table("early_warning", N_("Indicators and their trends"), _SYSTEM, fixed=HISTORY),
    Table("early_warning_banks", N_("Indicators by bank"), _COLUMNS | _reading(ALWAYS)),
    Table("early_warning_events", N_("Signals before each event"), _COLUMNS),
    Table("early_warning_selection", N_("Best rule for each indicator"), _COLUMNS),
    Table("early_warning_smoothing", N_("Two values of λ"), _COLUMNS),
    Table("early_warning_evaluation", N_("Every rule tried"), _COLUMNS, fixed=RULES),
    Table("early_warning_leave_one_out", N_("Leave-one-out"), _COLUMNS),
)
