"""The run model's notes and labels, as readers see them."""

from reporter.messages import N_

TOO_FEW_JUDGED = N_("Too few banks have both last month's deposits and enough history.")
REASONS = {
    "missing": N_("The return has no figure for deposits."),
    "invalid": N_("Deposits are negative or not a number."),
    "no_deposits": N_("The bank holds no deposits."),
    "merger": N_("The return does not show the deposits of the bank absorbed this month."),
    "no_base": N_("There are no deposits of the month before to compare with."),
    "unchanged": N_("Deposits are exactly those of the month before."),
    "short_history": N_("The history of deposits is too short."),
    "not_estimable": N_("The run model cannot be estimated for this bank and month."),
}
RULE_NOTES = {
    "severe_fall": N_("A run signal with a very large fall in deposits."),
    "two_months": N_("Run signals in two months running, with a large loss of deposits."),
    "elevate_fall": N_("A run signal with a large fall in deposits."),
    "second_signal": N_("A repeated run signal."),
    "signal": N_("A run signal."),
    "large_fall": N_("A large fall in deposits, without a run signal."),
    "gap_fall": N_("A large fall in deposits since the last usable return."),
}
SHEETS = ()
LABELS = {}
