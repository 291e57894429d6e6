from reporter.analysis.columns import PERCENT, Column
from reporter.analysis.declaration import Model, Role
from reporter.analysis.disclosure import as_in
from reporter.analysis.stress_test.adapter import NAME, run
from reporter.analysis.stress_test.facts import StressTestFacts, disclosed_caveat
from reporter.analysis.stress_test.tables import COVER, INDICATORS, SHARE_SHORT, TABLES
from reporter.analysis.stress_test.view import StressTestView
from reporter.messages import N_
from reporter.settings.stress_test import StressTestSettings

MODEL = Model(
    name=NAME,
    title=N_("Stress test"),
    needs=N_("Needs banks’ positions, or their deposits and liquid assets."),
    role=Role.VULNERABILITY,
    harsh=True,
    settings=StressTestSettings,
    reads=(
        "positions",
        "instruments",
        "scenarios",
        "exposures",
        "balance_sheets",
        "banks",
        "macro",
    ),
    run=run,
    system_measure=Column(SHARE_SHORT, PERCENT, as_in("stress_history", "share_short")),
    bank_measure=COVER,
    # Scenarios differ by a bank or two, which the difference of two shares would name.
    indicators={
        name: Column(label, PERCENT, lambda rows, reader: rows["value"] == 0, meaning=SHARE_SHORT)
        for name, label in INDICATORS.items()
    },
    tables=TABLES,
    facts=StressTestFacts,
    disclosed_caveat=disclosed_caveat,
    view=StressTestView,
)
