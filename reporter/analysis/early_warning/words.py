"""The adapter's sentences, and the words for its tables' columns and codes."""

from reporter.messages import N_

NAME = "early_warning"
NEEDS = N_("Needs monthly loans and deposits, for the system or for each bank.")
NO_FIGURE = N_("A figure for this month, or for the same month a year before, is missing.")
SHORT = N_("The history is too short to measure the usual gap from trend.")
CONSTANT = N_("The figures have not moved from their trend, so there is no usual gap.")
HELD = N_("Held at this level after recent signals.")
FEWER_VOTES = N_("Provisional: an indicator that usually votes is missing.")
PROVISIONAL = N_("Early warning is provisional: some banks or indicators are missing this month.")
UNREAD = N_(
    "A file of the table %(tables)s could not be read, so some early-warning indicators or their "
    "record may be incomplete."
)
NOT_FOUND = N_(
    "The settings ask for the early-warning indicator %(indicator)s, but the data do not give it."
)

INDICATORS = {
    "ldr_change": N_("Loans / deposits, yearly change"),
    "funding_gap_change": N_("Funding gap, yearly change"),
    "liquidity_creation_change": N_("Liquidity creation, yearly change"),
    "inverse_nsfr_change": N_("Inverse NSFR, yearly change"),
    "short_term_liquidity": N_("Short-term liquidity"),
    "ldr": N_("Loans / deposits"),
    "funding_gap": N_("Funding gap"),
    "liquidity_creation": N_("Liquidity creation"),
    "inverse_nsfr": N_("Inverse NSFR"),
    "liquid_to_deposits": N_("Liquid assets / deposits"),
    "liquid_to_non_core": N_("Liquid assets / non-core deposits"),
    "deposit_spread": N_("Deposit rate less policy rate"),
    "overnight_spread": N_("Overnight rate less policy rate"),
    "overnight_range": N_("Overnight high less low"),
    "three_month_spread": N_("Three-month rate less foreign rate"),
    "interbank_volume": N_("Interbank lending"),
    "rtgs_balance": N_("Settlement balances"),
    "rtgs_turnover": N_("Outgoing payments / balances"),
    "queue": N_("Largest queue of the month"),
}
LABELS = INDICATORS | {
    "trend": N_("Trend"),
    "trend_kind": N_("Kind of trend"),
    "hp": N_("HP filter"),
    "hp_slow": N_("Slow HP filter"),
    "moving_average": N_("Moving average"),
    "gap": N_("Gap from trend"),
    "sigma": N_("Usual gap (σ)"),
    "sigma_months": N_("Months behind σ"),
    "threshold": N_("Signal threshold"),
    "signal": N_("Signal"),
    "score": N_("Gap towards stress, in σ"),
    "distance": N_("Distance to next level"),
    "votes": N_("Has a vote"),
    "stress": N_("Stress when"),
    "high": N_("above trend"),
    "low": N_("below trend"),
    "unit": N_("Unit"),
    "percent": N_("Percent"),
    "points": N_("Percentage points"),
    "amount": N_("Amount"),
    "own": N_("As in the input"),
    "k": N_("k (σ)"),
    "a": N_("Right signals (A)"),
    "b": N_("False alarms (B)"),
    "c": N_("Missed months (C)"),
    "d": N_("Rightly quiet (D)"),
    "power": N_("Predictive power"),
    "loss": N_("Loss (L)"),
    "silent_loss": N_("Loss if never signalling"),
    "auroc": N_("AUROC"),
    "first_signal": N_("First signal"),
    "lead_months": N_("Lead, months"),
    "timing": N_("Class"),
    "leading": N_("Leading"),
    "near_term": N_("Near-term"),
    "coincident": N_("Coincident"),
    "silent": N_("No signal"),
    "not_judged": N_("Too early to judge"),
    "in_use": N_("In use"),
    "best": N_("Best rule"),
    "enough_power": N_("Enough power"),
    "unseen_power": N_("Power, leave-one-out"),
    "unseen_loss": N_("Loss, leave-one-out"),
    "slow_power": N_("Power, slow trend"),
    "slow_loss": N_("Loss, slow trend"),
    "slow_first_signal": N_("First signal, slow trend"),
    "events": N_("Events"),
    "start": N_("Month of the event"),
    "months": N_("Months judged before it"),
    "hits": N_("Months signalled before it"),
}
