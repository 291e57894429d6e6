from reporter.analysis.columns import PERCENT, Column, number
from reporter.analysis.declaration import Model, Role
from reporter.analysis.disclosure import ALWAYS, as_in
from reporter.analysis.fragility.adapter import NAME, run
from reporter.analysis.fragility.facts import FragilityFacts
from reporter.analysis.fragility.tables import TABLES
from reporter.analysis.fragility.view import FragilityView
from reporter.messages import N_
from reporter.settings.fragility import FragilitySettings

MODEL = Model(
    name=NAME,
    title=N_("Fragility"),
    needs=N_("Needs one return with assets and equity or liquid assets, or share prices."),
    role=Role.VULNERABILITY,
    # It is severe only on a collapse of the share price, which is pressure.
    bank_ceiling="severe",
    settings=FragilitySettings,
    configure=lambda model, settings: model if settings.fragility.enabled else None,
    reads=("balance_sheets", "prices", "banks"),
    run=run,
    system_measure=Column(
        N_("Share of the system in fragile banks"), PERCENT, as_in("fragility_system", "share")
    ),
    bank_measure=Column(N_("Points for signs of weakness"), number(1), ALWAYS),
    tables=TABLES,
    facts=FragilityFacts,
    view=FragilityView,
)
