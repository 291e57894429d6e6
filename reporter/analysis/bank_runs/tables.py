"""The run model's result tables."""

import pandas as pd

from reporter.analysis import columns as c
from reporter.analysis.columns import CODE, COUNT, PERCENT, Column, Table, percent, shared
from reporter.analysis.disclosure import (
    ALWAYS,
    GROUP_SHARE,
    NEVER,
    Reader,
    across_banks,
    group_change,
)
from reporter.messages import N_

REASONS = {
    "missing": N_("The return has no figure for deposits."),
    "invalid": N_("Deposits are negative or not a number."),
    "no_deposits": N_("The bank holds no deposits."),
    "merger": N_("The return does not show the deposits of the bank absorbed this month."),
    "no_base": N_("There are no deposits of the month before to compare with."),
    "unchanged": N_("Deposits are exactly those of the month before."),
    "short_history": N_("The history of deposits is too short."),
    "not_estimable": N_("The run model cannot be estimated for this bank and month."),
}
RULE_NOTES = {
    "replaced": N_(
        "A run signal, but long-term borrowing rose as much: perhaps a reclassification."
    ),
    "severe_fall": N_("A run signal with a very large fall in deposits."),
    "two_months": N_("Run signals in two months running, with a large loss of deposits."),
    "closed": N_("A large bank has closed, and no acquirer is named."),
    "large_bank": N_("A very large fall in deposits at a large bank."),
    "elevate_fall": N_("A run signal with a large fall in deposits."),
    "second_signal": N_("A repeated run signal."),
    "first_signal": N_("A run signal."),
    "large_fall": N_("A large fall in deposits, without a run signal."),
    "severe_size": N_("A very large fall in deposits since the last return."),
    "elevate_size": N_("A large fall in deposits since the last return."),
    "guarded_size": N_("A marked fall in deposits since the last return."),
    "deep_drain": N_("Deposits have drained fast within six months."),
    "drain": N_("Deposits have been draining for months."),
    "gap_fall": N_("A large fall in deposits since the last usable return."),
}
_SYSTEM_RULES = {
    "share": N_("Deposits at stake"),
    "systemic": N_("A systemic bank"),
    "losing": N_("Many banks lose deposits"),
    "drain": N_("The system’s deposits drain"),
    "breadth": N_("Many banks signal"),
}
_SCORED_RULES = {
    "filter": N_("Run signal"),
    "any_level": N_("Guarded or worse"),
    "plain": N_("Plain percentage rule"),
}
_OUTCOMES = {
    "caught": N_("Caught"),
    "missed": N_("Missed"),
    "open": N_("No signal yet"),
    "not_judged": N_("Not judged"),
}

_SIGNAL = {
    "growth": Column(N_("Change in deposits"), PERCENT, ALWAYS),
    "fall": Column(N_("Fall judged"), PERCENT, ALWAYS),
    "probability": Column(N_("Run probability"), c.CHANCE, ALWAYS),
    "signal": Column(N_("Run signal"), c.FLAG, ALWAYS),
}
_USUAL = {
    "scale": Column(N_("Usual swing"), PERCENT, ALWAYS),
    "borrowed": Column(N_("Peers’ parameters"), c.FLAG, ALWAYS),
}
_COUNTS = {
    "banks": Column(N_("Banks judged"), COUNT, ALWAYS),
    "signals": Column(N_("Run signals"), COUNT, ALWAYS),
}
_RATES = _COUNTS | {
    "bank_months": Column(N_("Bank-months"), COUNT, ALWAYS),
    "signal_rate": Column(N_("Signals per bank-month"), percent(2), ALWAYS),
    "false_signals": Column(N_("False signals"), COUNT, ALWAYS),
    "false_rate": Column(N_("False per bank-month"), percent(2), ALWAYS),
    "false_share": Column(N_("False per signal"), percent(0), ALWAYS),
}
_SCORED = {
    "rule": Column(N_("Rule"), CODE, ALWAYS, _SCORED_RULES),
    "lead": Column(N_("Lead, months"), c.number(1), ALWAYS),
}


def _enough_banks(rows: pd.DataFrame, reader: Reader) -> "pd.Series[bool]":
    return rows["banks"] >= reader.fewest


TABLES = (
    Table(
        "bank_runs_system",
        N_("Run signals in the system"),
        shared("period", "level")
        | _COUNTS
        | {
            "raised": Column(N_("Banks at elevate or worse"), COUNT, ALWAYS),
            "share": Column(N_("Share of deposits"), PERCENT, across_banks("raised")),
            # Coverage is withheld: 1 - coverage reveals the size of the banks that did not report.
            "coverage": Column(N_("Deposits judged"), PERCENT, NEVER),
            "growth": Column(N_("Change in deposits"), PERCENT, _enough_banks),
            "rule": Column(N_("Rule"), CODE, ALWAYS, _SYSTEM_RULES),
            "losing": Column(N_("Banks losing deposits"), COUNT, ALWAYS),
            "losing_share": Column(N_("Share of banks losing deposits"), PERCENT, ALWAYS),
            "drain": Column(N_("Drain, against usual growth"), PERCENT, _enough_banks),
            "drain_months": Column(N_("Months of the drain"), COUNT, ALWAYS),
            "real_fall": Column(N_("Real fall in those months"), PERCENT, _enough_banks),
        },
    ),
    Table(
        "bank_runs",
        N_("Deposit runs by bank"),
        shared("period", "bank", "level")
        | _SIGNAL
        | _USUAL
        | {
            "deposits": Column(N_("Deposits"), c.AMOUNT, ALWAYS),
            "change": Column(N_("Change since the last return"), PERCENT, ALWAYS),
            "drain_3m": Column(N_("Drain over three months"), PERCENT, ALWAYS),
            "drain_6m": Column(N_("Drain over six months"), PERCENT, ALWAYS),
            "drain_12m": Column(N_("Drain over a year"), PERCENT, ALWAYS),
            "streak": Column(N_("Months in a row"), COUNT, ALWAYS),
            "rule": Column(N_("Rule"), CODE, ALWAYS, RULE_NOTES),
            "reason": Column(N_("Why not judged"), CODE, ALWAYS, REASONS),
            "usual": Column(N_("Usual change"), PERCENT, ALWAYS),
            "season": Column(N_("Of which seasonal"), PERCENT, ALWAYS),
            "filtered": Column(N_("Filtered probability"), PERCENT, ALWAYS),
            "smoothed": Column(N_("Smoothed probability"), PERCENT, ALWAYS),
            "ahead": Column(N_("Probability a month ahead"), PERCENT, ALWAYS),
        },
        for_supervisors=(
            *("period", "bank", "level", "rule", "deposits", "growth", "usual", "scale", "fall"),
            *("probability", "drain_3m", "drain_6m", "drain_12m", "reason"),
        ),
        fixed=("period", "bank", "growth", "probability", "signal", "level"),
    ),
    Table(
        "bank_runs_banks",
        N_("Run signals by bank"),
        shared("bank", "group")
        | _COUNTS
        | {
            "months": Column(N_("Months judged"), COUNT, ALWAYS),
            "episodes": Column(N_("Spells of signals"), COUNT, ALWAYS),
            "persistent": Column(N_("Spells of two months or more"), COUNT, ALWAYS),
            "longest": Column(N_("Longest spell, months"), COUNT, ALWAYS),
            "last_signal": Column(N_("Last signal"), c.MONTH, ALWAYS),
        },
    ),
    Table(
        "bank_runs_groups",
        N_("Deposits by group"),
        shared("period", "group")
        | _COUNTS
        | {
            "share": Column(N_("Share of deposits"), PERCENT, GROUP_SHARE),
            "growth": Column(N_("Change in deposits"), PERCENT, group_change(1)),
            "quarter_growth": Column(N_("Change over three months"), PERCENT, group_change(3)),
        },
    ),
    Table("bank_runs_days", N_("Daily run signals"), shared("date", "bank") | _SIGNAL),
    Table(
        "bank_runs_fits",
        N_("Run model parameters"),
        shared("bank")
        | _USUAL
        | {
            "mean": Column(N_("Mean growth"), percent(2), ALWAYS),
            "depth": Column(N_("Depth of a run, in swings"), c.NUMBER, ALWAYS),
            "entry": Column(N_("Chance that a run starts"), percent(2), ALWAYS),
            "stay": Column(N_("Chance that the state lasts"), PERCENT, ALWAYS),
            "state": Column(
                N_("Regime"), CODE, ALWAYS, {"calm": N_("Calm"), "run": N_("Run state")}
            ),
            "lag": Column(N_("Lags"), COUNT, ALWAYS),
            "intercept": Column(N_("Intercept"), percent(2), ALWAYS),
            "sigma": Column(N_("Standard deviation"), percent(2), ALWAYS),
            "loglike": Column(N_("Log-likelihood"), c.NUMBER, ALWAYS),
            "aic": Column(N_("AIC"), c.NUMBER, ALWAYS),
            "sbc": Column(N_("SBC"), c.NUMBER, ALWAYS),
            "converged": Column(N_("Converged"), c.FLAG, ALWAYS),
            "phi_*": Column("", c.MIXED, ALWAYS),
            "probit_*": Column("", c.MIXED, ALWAYS),
        },
    ),
    Table(
        "bank_runs_record",
        N_("Run track record"),
        _SCORED
        | _RATES
        | {name: Column(_OUTCOMES[name], COUNT, ALWAYS) for name in ("caught", "missed")},
    ),
    Table("bank_runs_group_record", N_("Run record by group"), shared("group") | _RATES),
    Table(
        "bank_runs_events",
        N_("Runs and events"),
        shared("event", "bank")
        | _SCORED
        | {
            "start": Column(N_("Began"), c.MONTH, ALWAYS),
            "outcome": Column(N_("Outcome"), CODE, ALWAYS, _OUTCOMES),
        },
    ),
)
