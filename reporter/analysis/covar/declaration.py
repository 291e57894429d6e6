from reporter.analysis.columns import NUMBER, Column
from reporter.analysis.covar.adapter import NAME, run
from reporter.analysis.covar.facts import CovarFacts
from reporter.analysis.covar.tables import TABLES
from reporter.analysis.covar.view import CovarView
from reporter.analysis.declaration import Model, Role
from reporter.analysis.disclosure import ALWAYS, as_in
from reporter.messages import N_
from reporter.settings.covar import CovarSettings

MODEL = Model(
    name=NAME,
    title=N_("Systemic risk (CoVaR)"),
    needs=N_("Needs daily or weekly share prices of listed banks, for three years or more."),
    role=Role.MARKET,
    settings=CovarSettings,
    reads=("prices",),
    run=run,
    system_measure=Column(
        N_("Spillover of losses, times the usual"), NUMBER, as_in("covar_system", "ratio")
    ),
    bank_measure=Column(N_("Own risk, times the usual"), NUMBER, ALWAYS),
    tables=TABLES,
    impact_table="covar_impact",
    facts=CovarFacts,
    view=CovarView,
)
