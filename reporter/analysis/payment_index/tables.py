"""The payment index's result tables, and the notes on its levels."""

from bankrisk.methods.payment_index.options import PARTS
from reporter.analysis import columns as c
from reporter.analysis.columns import AMOUNT, CODE, COUNT, NUMBER, Column, Table, shared
from reporter.analysis.disclosure import ALWAYS, NEVER, across_banks
from reporter.messages import N_

REASONS = {
    "no_figures": N_("There are no payment figures for this month."),
    "few_parts": N_("Too few parts of the index have figures."),
    "short": N_("The payment figures do not go back far enough."),
    "base": N_("The base period holds too few payment figures, or they do not vary."),
    "constant": N_("The payment figures do not vary."),
}
PART_MISSING = N_("Provisional: a part of the index is missing.")
INDICATOR_MISSING = N_("Provisional: an indicator that is usually reported is missing.")
FEW_DAYS = N_("Provisional: payment figures cover only part of the month.")
NOT_KNOWN = N_("No figure for this month, or too short a history to scale it.")
NO_PAST = N_("Its past is too short or too flat to judge it on.")
LEFT_OUT = N_(
    "A reported indicator is left out of the payment index, as its past is too short or too flat."
)
OUTAGE = N_(
    "Weighted payment-system downtime reached %(hours)s hours in one day. Downtime does not "
    "count towards the payment index."
)
# Each part comes before its indicators.
_NAMES = {
    "liquidity": N_("Settlement liquidity"),
    "placements": N_("Central bank placements"),
    "turnover": N_("Turnover ratio"),
    "queue": N_("Queued payments"),
    "interbank": N_("Interbank market"),
    "interbank_count": N_("Number of interbank loans"),
    "spread": N_("Overnight rate less policy rate"),
    "interconnectedness": N_("Interconnectedness"),
    "earlier_index": N_("Earlier index (z-scores)"),
    "operational_index": N_("Operational index (hours down)"),
}
_RULES = {"fixed": N_("Fixed thresholds"), "past": N_("Its own past")}
_SOURCES = {
    "components": N_("Given components"),
    "figures": N_("Reported figures"),
    "log": N_("Payment log"),
}


def _shown(label: str, format: c.Format = NUMBER) -> Column:
    """For a figure of the whole payment system, or in the reader's own row."""
    return Column(label, format, ALWAYS)


INDEX = _shown(N_("Payment index"))
INDICATORS = {
    name: Column(label, NUMBER, ALWAYS, meaning=N_("Scaled pressure, not the reported figure"))
    for name, label in _NAMES.items()
} | {
    "earlier_index": _shown(_NAMES["earlier_index"]),
    "operational_index": _shown(_NAMES["operational_index"], c.number(1)),
}
_PAST = {"score": _shown(N_("Robust σ above past median")), "median": _shown(N_("Past median"))}
_BEYOND_BASE = _shown(N_("Outside the base range"), c.FLAG)
_OUTGOING = _shown(N_("Outgoing payments"), AMOUNT)
_MONTHLY = shared("period", "level", "note") | {
    **{part: INDICATORS[part] for part in PARTS},
    **_PAST,
    "index": INDEX,
    "rule": Column(N_("Judged on"), CODE, ALWAYS, _RULES),
    "guarded_from": _shown(N_("Guarded from")),
    "elevate_from": _shown(N_("Elevate from")),
    "severe_from": _shown(N_("Severe from")),
    "provisional": _shown(N_("Provisional"), c.FLAG),
    "low": _shown(N_("Lowest possible")),
    "high": _shown(N_("Highest possible")),
    "beyond_base": _BEYOND_BASE,
    "worst_day": _shown(N_("Worst day"), c.DAY),
    "worst_day_index": _shown(N_("Index on the worst day")),
    "source": Column(N_("Taken from"), CODE, ALWAYS, _SOURCES),
    "liquidity_adds": _shown(N_("Added by liquidity")),
    "interbank_adds": _shown(N_("Added by the interbank market")),
    "interconnectedness_adds": _shown(N_("Added by interconnectedness")),
}
BY_PART = shared("period", "level") | {
    **_PAST,
    "part": Column(N_("Part"), CODE, ALWAYS, _NAMES),
    "scaled": _shown(N_("Scaled, 0–1")),
    "weight": _shown(N_("Weight"), c.percent(0)),
    "contribution": _shown(N_("Contribution")),
}
_BY_INDICATOR = BY_PART | {
    "indicator": Column(N_("Indicator"), CODE, ALWAYS, _NAMES),
    "value": _shown(N_("Mean for the month"), c.MIXED),
    "beyond_base": _BEYOND_BASE,
}
DAILY = shared("date") | {
    "index": INDEX,
    "placements": _shown(_NAMES["placements"], AMOUNT),
    "turnover": _shown(_NAMES["turnover"], c.number(3)),
    "queue": _shown(_NAMES["queue"], AMOUNT),
    "interbank_count": _shown(_NAMES["interbank_count"], COUNT),
    "spread": _shown(_NAMES["spread"]),
    "interconnectedness": _shown(_NAMES["interconnectedness"], c.number(3)),
    "outgoing": _OUTGOING,
    "balance": _shown(N_("Settlement balances"), AMOUNT),
    # On a day with one or two loans, the total is what one or two banks borrowed.
    "interbank_volume": Column(N_("Interbank lending"), AMOUNT, across_banks("interbank_count")),
    "unsettled": _shown(N_("Unsettled payments"), AMOUNT),
    "operational_index": INDICATORS["operational_index"],
}
_ZONES = shared("period") | {
    "early_share": _shown(N_("Settled in zone I"), c.percent(0)),
    "middle_share": _shown(N_("Settled in zone II"), c.percent(0)),
    "late_share": _shown(N_("Settled in zone III"), c.percent(0)),
}
_SUPPORTING = _ZONES | {
    "earlier_index": INDICATORS["earlier_index"],
    "earlier_level": _shown(N_("Level of the earlier index"), c.LEVEL),
    "operational_index": INDICATORS["operational_index"],
    "operational_level": _shown(N_("Operational level"), c.LEVEL),
    "operational_day": _shown(N_("Day of longest downtime"), c.DAY),
    "rtgs_downtime": _shown(N_("RTGS downtime (hours)")),
    "clearing_downtime": _shown(N_("Clearing downtime (hours)")),
    "outage_days": _shown(N_("Days with an outage"), COUNT),
    "unsettled": DAILY["unsettled"],
    "unsettled_share": _shown(N_("Unsettled / outgoing"), c.percent(3)),
    "unsettled_days": _shown(N_("Days with unsettled payments"), COUNT),
}
EVENTS = shared("period") | {
    "end": _shown(N_("Final month"), c.MONTH),
    **shared("event"),
    "peak_index": _shown(N_("Highest index")),
    **shared("level"),
    "months_judged": _shown(N_("Months with a level"), COUNT),
    "months_high": _shown(N_("Months at elevate or worse"), COUNT),
    "first_high": _shown(N_("First at elevate or worse"), c.MONTH),
}
NETWORK = {
    "banks": _shown(N_("Banks"), COUNT),
    "links": _shown(N_("Lending links"), COUNT),
    "density": _shown(N_("Density"), c.PERCENT),
    "clustering": _shown(N_("Clustering"), c.PERCENT),
    "core_banks": _shown(N_("Core banks"), COUNT),
    "core_share": Column(N_("Lending through the core"), c.PERCENT, across_banks("core_banks")),
    "misfit": _shown(N_("Core–periphery errors per link")),
}
LINKS = {
    "lender_bank": _shown(N_("Lender"), c.BANK),
    "borrower_bank": _shown(N_("Borrower"), c.BANK),
    "amount": Column(N_("Amount"), AMOUNT, NEVER),
    "count": Column(N_("Number of loans"), COUNT, NEVER),
}
_BANKS = shared("bank") | {
    "outgoing": _OUTGOING,
    "incoming": _shown(N_("Incoming payments"), AMOUNT),
    "peak_use": _shown(N_("Peak intraday liquidity use"), AMOUNT),
    "peak_day": _shown(N_("Day of the peak"), c.DAY),
    "mean_peak_use": _shown(N_("Mean daily peak"), AMOUNT),
    "lent": _shown(N_("Lent"), AMOUNT),
    "borrowed": _shown(N_("Borrowed"), AMOUNT),
    "core": _shown(N_("In the core"), c.FLAG),
}
_FIXED = ("period", *PARTS, "index", "level")

TABLES = (
    Table("payment_index", INDEX.label, _MONTHLY, fixed=_FIXED),
    Table("payment_parts", N_("Payment index parts"), BY_PART),
    Table("payment_indicators", N_("Payment indicators"), _BY_INDICATOR),
    Table("payment_daily", N_("Payments by day"), DAILY),
    Table("payment_supporting", N_("Throughput and downtime"), _SUPPORTING),
    Table("payment_throughput", N_("Throughput in the log"), _ZONES),
    Table("payment_events", N_("Payment index record"), EVENTS),
    Table("payment_network", N_("Interbank network"), shared("period") | NETWORK),
    Table("payment_links", N_("Interbank links"), LINKS),
    Table("payment_banks", N_("Intraday liquidity"), _BANKS),
)
