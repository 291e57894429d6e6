from reporter.analysis.calibration.payment_index import propose
from reporter.analysis.declaration import Model, Role
from reporter.analysis.payment_index.adapter import NAME, run
from reporter.analysis.payment_index.facts import PaymentFacts
from reporter.analysis.payment_index.tables import INDEX, INDICATORS, TABLES
from reporter.analysis.payment_index.view import PaymentView
from reporter.messages import N_
from reporter.settings.payment_index import PaymentIndexSettings

MODEL = Model(
    name=NAME,
    title=N_("Payment system"),
    needs=N_("Needs daily payment figures, a payment log, or the index’s three parts."),
    role=Role.PRESSURE,
    settings=PaymentIndexSettings,
    reads=("payments", "payment_components", "transactions", "macro"),
    run=run,
    calibrate=propose,
    system_measure=INDEX,
    indicators=INDICATORS,
    tables=TABLES,
    facts=PaymentFacts,
    view=PaymentView,
)
