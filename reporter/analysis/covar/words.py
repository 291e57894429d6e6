"""The notes and labels of CoVaR's tables."""

from reporter.messages import N_

SHORT_PAST = N_("Too few past months to say what is usual.")
NO_USUAL_LOSS = N_("The past median is not a loss, so there is nothing to compare with.")
NONE_ESTIMABLE = N_("No listed bank can be estimated.")
NO_PRICES = N_("No bank’s share price moved or was quoted in this month.")
LATE_PRICES = N_("Provisional: the prices end more than a week before the month does.")
PARTLY_PRICED = N_("Provisional: some banks have no usable prices.")
TOO_FEW_PRICED = N_("Too few listed banks have prices.")
LONE_FALL = N_("A large bank’s share price fell sharply while the others did not.")
UNKNOWN_STATE = N_("A state variable is not known for this month.")

# By a bank's status.
NOTES = {
    "estimated": "",
    "stopped": N_("The share stopped trading during the month."),
    "no_price": N_("Not estimable: the share is suspended or delisted, or its price is constant."),
    "false_jumps": N_("Not estimable: recent prices jump and snap back."),
    "thin": N_("Not estimable: the share is barely traded."),
    "negative_equity": N_("Not estimable: book equity is negative at some date."),
    "no_books": N_("Not estimable: capitalisation or book values are missing."),
    "no_state": UNKNOWN_STATE,
    "short": N_("Not estimable: too few weeks of prices."),
}

LABELS = {
    "return": N_("Weekly return"),
    "var": N_("VaR"),
    "covar": N_("CoVaR"),
    "delta_covar": N_("ΔCoVaR"),
    "var_tail": N_("Far-tail VaR"),
    "delta_covar_tail": N_("Far-tail ΔCoVaR"),
    "delta_covar_money": N_("ΔCoVaR in money"),
    "lower": N_("Interval from"),
    "upper": N_("Interval to"),
    "rank": N_("Rank by ΔCoVaR"),
    "var_rank": N_("Rank by VaR"),
    "gamma": N_("Sensitivity (γ)"),
    "usual": N_("Past median"),
    "ratio": N_("Times the past median"),
    "banks": N_("Banks estimated"),
    "coverage": N_("Share with prices"),
    "weighting": N_("Weighted by"),
    "market_cap": N_("capitalisation"),
    "assets": N_("book assets"),
    "asset_value": N_("market value of assets"),
    "equal": N_("equal weights"),
    "affected_bank": N_("Bank affected"),
    "added_share": N_("ΔCoVaR over its own VaR"),
    "quantile": N_("Quantile"),
    "weeks": N_("Weeks"),
    "breaches": N_("Breaches"),
    "rate": N_("Share breached"),
    "kupiec_p": N_("Kupiec p"),
    "christoffersen_p": N_("Christoffersen p"),
    "equation": N_("Equation"),
    "system_var": N_("System’s VaR"),
    "variable": N_("Variable"),
    "constant": N_("Constant"),
    "bank_return": N_("Bank’s return (γ)"),
    "market_index": N_("Stock index"),
    "inflation": N_("Inflation"),
    "policy_rate": N_("Policy rate"),
    "m2": N_("Money supply (M2)"),
    "lag": N_("Lag"),
    "coefficient": N_("Coefficient"),
    "std_error": N_("Standard error"),
    "p_value": N_("p-value"),
    "status": N_("Status"),
    "estimated": N_("estimated"),
    "stopped": N_("stopped trading"),
    "no_price": N_("not traded"),
    "false_jumps": N_("prices jump and snap back"),
    "thin": N_("barely traded"),
    "negative_equity": N_("negative equity"),
    "no_books": N_("no book or market value"),
    "no_state": N_("state variable missing"),
    "short": N_("too few weeks"),
    "not_listed": N_("not listed"),
    "kind": N_("Kind"),
    "move": N_("Move in price"),
    "counted": N_("Counted as"),
    "share_change": N_("split or share issue"),
    "lone_jump": N_("jump that no other bank shared"),
    "false_jump": N_("jump that snapped back"),
}
