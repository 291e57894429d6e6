"""The payment index's adapter."""

from reporter.analysis.payment_index import words
from reporter.analysis.payment_index.adapter import NAME, run
from reporter.analysis.payment_index.calibration import propose
from reporter.analysis.transition import Measure, Model, Sheet
from reporter.messages import N_

MODEL = Model(
    name=NAME,
    title=N_("Payment system"),
    needs=words.NEEDS,
    tables=("payments", "payment_components", "transactions", "macro"),
    run=run,
    calibrate=propose,
    system_measure=Measure(N_("Payment index")),
    indicators={
        name: Measure(label, decimals=1 if name == "operational_index" else 2)
        for name, label in words.SOURCES.items()
    },
    sheets=(
        Sheet(
            "payment_index",
            N_("Payment index"),
            x="period",
            series=("index", "liquidity", "interbank", "interconnectedness"),
        ),
        Sheet("payment_parts", N_("Payment index parts"), percent=("weight",)),
        Sheet("payment_indicators", N_("Payment indicators"), percent=("weight",)),
        Sheet("payment_daily", N_("Payments by day"), x="date", series=("index",)),
        Sheet(
            "payment_supporting",
            N_("Throughput and downtime"),
            percent=("early_share", "middle_share", "late_share", "unsettled_share"),
        ),
        Sheet(
            "payment_throughput",
            N_("Throughput in the log"),
            percent=("early_share", "middle_share", "late_share"),
        ),
        Sheet("payment_events", N_("Payment index record")),
        Sheet(
            "payment_network",
            N_("Interbank network"),
            x="period",
            series=("density", "clustering"),
            percent=("density", "clustering", "core_share"),
        ),
        Sheet("payment_links", N_("Interbank links")),
        Sheet("payment_banks", N_("Intraday liquidity")),
    ),
    labels=words.LABELS,
)
