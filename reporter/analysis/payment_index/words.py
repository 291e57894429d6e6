"""The adapter's sentences, and the words for its tables' columns and codes."""

from reporter.messages import N_

NEEDS = N_("Needs daily payment figures, a payment log, or the index’s three parts.")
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
RANGE = N_(
    "A part of the payment index is missing. With it, the index would lie between %(low)s and "
    "%(high)s."
)
LEFT_OUT = N_(
    "A reported indicator is left out of the payment index, as its past is too short or too flat."
)
BEYOND_BASE = N_("A payment indicator lies outside the range of its base period.")
OUTAGE = N_(
    "Weighted payment-system downtime reached %(hours)s hours in one day. Downtime does not "
    "count towards the payment index."
)

SOURCES = {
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
LABELS = SOURCES | {
    "index": N_("Payment index"),
    "rule": N_("Judged on"),
    "fixed": N_("Fixed thresholds"),
    "past": N_("Its own past"),
    "score": N_("Robust σ above past median"),
    "median": N_("Past median"),
    "guarded_from": N_("Guarded from"),
    "elevate_from": N_("Elevate from"),
    "severe_from": N_("Severe from"),
    "provisional": N_("Provisional"),
    "low": N_("Lowest possible"),
    "high": N_("Highest possible"),
    "beyond_base": N_("Outside the base range"),
    "worst_day": N_("Worst day"),
    "worst_day_index": N_("Index on the worst day"),
    "source": N_("Taken from"),
    "components": N_("Given components"),
    "figures": N_("Reported figures"),
    "log": N_("Payment log"),
    "part": N_("Part"),
    "scaled": N_("Scaled, 0–1"),
    "weight": N_("Weight"),
    "contribution": N_("Contribution"),
    "liquidity_adds": N_("Added by liquidity"),
    "interbank_adds": N_("Added by the interbank market"),
    "interconnectedness_adds": N_("Added by interconnectedness"),
    "outgoing": N_("Outgoing payments"),
    "balance": N_("Settlement balances"),
    "interbank_volume": N_("Interbank lending"),
    "unsettled": N_("Unsettled payments"),
    "unsettled_share": N_("Unsettled / outgoing"),
    "unsettled_days": N_("Days with unsettled payments"),
    "earlier_level": N_("Level of the earlier index"),
    "operational_level": N_("Operational level"),
    "operational_day": N_("Day of longest downtime"),
    "rtgs_downtime": N_("RTGS downtime (hours)"),
    "clearing_downtime": N_("Clearing downtime (hours)"),
    "early_share": N_("Settled in zone I"),
    "middle_share": N_("Settled in zone II"),
    "late_share": N_("Settled in zone III"),
    "banks": N_("Banks"),
    "links": N_("Lending links"),
    "density": N_("Density"),
    "clustering": N_("Clustering"),
    "core": N_("In the core"),
    "core_banks": N_("Core banks"),
    "core_share": N_("Lending through the core"),
    "misfit": N_("Core–periphery errors per link"),
    "lender_bank": N_("Lender"),
    "borrower_bank": N_("Borrower"),
    "amount": N_("Amount"),
    "count": N_("Number of loans"),
    "peak_use": N_("Peak intraday liquidity use"),
    "peak_day": N_("Day of the peak"),
    "mean_peak_use": N_("Mean daily peak"),
    "incoming": N_("Incoming payments"),
    "lent": N_("Lent"),
    "borrowed": N_("Borrowed"),
    "end": N_("Final month"),
    "peak_index": N_("Highest index"),
    "months_judged": N_("Months with a level"),
    "months_high": N_("Months at elevate or worse"),
    "first_high": N_("First at elevate or worse"),
}
