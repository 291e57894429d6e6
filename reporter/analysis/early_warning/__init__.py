"""Early-warning indicators, for the system and for each bank."""

from reporter.analysis.early_warning import words
from reporter.analysis.early_warning.adapter import run
from reporter.analysis.early_warning.calibration import propose
from reporter.analysis.transition import Measure, Model, Sheet
from reporter.messages import N_

_VOTES = Measure(N_("Indicators signalling (overlaps count once)"), decimals=0, percent=True)

MODEL = Model(
    name=words.NAME,
    title=N_("Early warning"),
    needs=words.NEEDS,
    # An unreadable file of rates, payments or events costs candidates and the record, not the vote.
    tables=("system", "balance_sheets", "banks"),
    run=run,
    calibrate=propose,
    system_measure=_VOTES,
    bank_measure=_VOTES,
    indicators={name: Measure(label, suffix="σ") for name, label in words.INDICATORS.items()},
    bank_ceiling="guarded",
    overall_ceiling="elevate",
    sheets=(
        Sheet("early_warning_latest", N_("Indicators this month")),
        Sheet(
            "early_warning",
            N_("Indicators and their trends"),
            x="period",
            series=("value", "trend", "threshold"),
            split="indicator",
        ),
        Sheet("early_warning_banks", N_("Indicators by bank")),
        Sheet("early_warning_events", N_("Signals before each event")),
        Sheet("early_warning_selection", N_("Best rule for each indicator")),
        Sheet("early_warning_smoothing", N_("Two values of λ")),
        Sheet("early_warning_evaluation", N_("Every rule tried")),
        Sheet("early_warning_leave_one_out", N_("Leave-one-out")),
    ),
    labels=words.LABELS,
)
