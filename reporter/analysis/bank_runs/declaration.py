from reporter.analysis.bank_runs.adapter import NAME, run
from reporter.analysis.bank_runs.facts import BankRunsFacts
from reporter.analysis.bank_runs.tables import TABLES
from reporter.analysis.bank_runs.view import BankRunsView
from reporter.analysis.columns import PERCENT, Column
from reporter.analysis.declaration import Model, Role
from reporter.analysis.disclosure import ALWAYS, as_in
from reporter.messages import N_
from reporter.settings.bank_runs import BankRunsSettings

MODEL = Model(
    name=NAME,
    title=N_("Bank runs"),
    needs=N_("Needs two returns with each bank’s deposits."),
    role=Role.PRESSURE,
    settings=BankRunsSettings,
    reads=("balance_sheets", "banks"),
    run=run,
    system_measure=Column(
        N_("Deposit share of banks that it puts at elevate or worse"),
        PERCENT,
        as_in("bank_runs_system", "share"),
    ),
    bank_measure=Column(N_("Change in deposits"), PERCENT, ALWAYS),
    tables=TABLES,
    facts=BankRunsFacts,
    view=BankRunsView,
)
