from reporter.analysis.calibration.early_warning import propose
from reporter.analysis.columns import NUMBER, Column, number, percent
from reporter.analysis.declaration import Model, Role
from reporter.analysis.disclosure import ALWAYS
from reporter.analysis.early_warning.adapter import NAME, run
from reporter.analysis.early_warning.facts import EarlyWarningFacts
from reporter.analysis.early_warning.tables import INDICATORS, TABLES
from reporter.analysis.early_warning.view import EarlyWarningView
from reporter.messages import N_
from reporter.settings.early_warning import EarlyWarningSettings

_SCORE = N_("Gap from its trend towards stress, in usual gaps (σ)")

MODEL = Model(
    name=NAME,
    title=N_("Early warning"),
    needs=N_("Needs monthly loans and deposits, for the system or for each bank."),
    role=Role.FORECAST,
    settings=EarlyWarningSettings,
    # An unreadable file of rates, payments or events gives a caveat; the vote goes ahead.
    reads=("system", "balance_sheets", "banks"),
    run=run,
    calibrate=propose,
    system_measure=Column(N_("Indicators signalling (overlaps count once)"), percent(0), ALWAYS),
    indicators={
        name: Column(label, number(2, "σ"), ALWAYS, meaning=_SCORE)
        for name, label in INDICATORS.items()
    }
    | {"*": Column("", NUMBER, ALWAYS, meaning=_SCORE)},
    tables=TABLES,
    facts=EarlyWarningFacts,
    view=EarlyWarningView,
)
