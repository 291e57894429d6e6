"""Bank-run detection, as an edition uses it."""

from reporter.analysis.bank_runs.adapter import NAME, run
from reporter.analysis.bank_runs.restriction import restrict
from reporter.analysis.bank_runs.words import LABELS, SHEETS
from reporter.analysis.result import Measure, Model
from reporter.messages import N_

MODEL = Model(
    name=NAME,
    title=N_("Bank runs"),
    needs=N_("Needs monthly deposits for each bank."),
    tables=("balance_sheets", "banks"),
    run=run,
    system_measure=Measure(N_("Deposit share of banks at elevate or worse"), 1, percent=True),
    bank_measure=Measure(N_("Change in deposits over the month"), 1, percent=True),
    restrict=restrict,
    sheets=SHEETS,
    labels=LABELS,
)
