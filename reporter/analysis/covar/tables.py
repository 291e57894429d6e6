"""CoVaR's result tables, and the notes on its levels."""

from typing import Any

import pandas as pd

from reporter.analysis import columns as c
from reporter.analysis.columns import CODE, COUNT, NUMBER, PERCENT, Column, Table, shared
from reporter.analysis.disclosure import ALWAYS, NEVER, Reader, Rule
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
_STATUSES = {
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
}
_WEIGHTINGS = {
    "market_cap": N_("capitalisation"),
    "assets": N_("book assets"),
    "asset_value": N_("market value of assets"),
    "equal": N_("equal weights"),
}
_EQUATIONS = {"var": N_("VaR"), "covar": N_("CoVaR"), "system_var": N_("System’s VaR")}
_VARIABLES = {
    "constant": N_("Constant"),
    "bank_return": N_("Bank’s return (γ)"),
    "market_index": N_("Stock index"),
    "inflation": N_("Inflation"),
    "policy_rate": N_("Policy rate"),
    "m2": N_("Money supply (M2)"),
}
_PRICE_EVENTS = {
    "share_change": N_("split or share issue"),
    "lone_jump": N_("jump that no other bank shared"),
    "false_jump": N_("jump that snapped back"),
}


# Share prices are public, so a system of one or two banks could be matched to them.
def enough_banks(record: Any, reader: Reader) -> Any:
    return record["banks"] >= reader.fewest


def enough_ranked(record: Any, reader: Reader) -> bool:
    return len(reader.tables["covar_ranks"]) >= reader.fewest


def _enough_in_system(rows: pd.DataFrame, reader: Reader) -> "pd.Series[bool]":
    counts = reader.tables["covar_banks"].groupby("period")["in_system"].sum()
    return pd.Series(rows["date"].dt.strftime("%Y-%m").map(counts)) >= reader.fewest


def _own_or_enough(rows: pd.DataFrame, reader: Reader) -> "pd.Series[bool]":
    named = rows["bank"].ne("")
    return named | (rows["bank"][named].nunique() >= reader.fewest)


_RISKS = {
    "return": N_("Weekly return"),
    "var": N_("VaR"),
    "covar": N_("CoVaR"),
    "delta_covar": N_("ΔCoVaR"),
    "var_tail": N_("Far-tail VaR"),
    "covar_tail": N_("Far-tail CoVaR"),
    "delta_covar_tail": N_("Far-tail ΔCoVaR"),
    "usual": N_("Past median"),
}


def _risks(names: str, rule: Rule = ALWAYS) -> dict[str, Column]:
    return {name: Column(_RISKS[name], c.percent(2), rule) for name in names.split()}


_RATIO = N_("Times the past median")
_STATUS = {"status": Column(N_("Status"), CODE, ALWAYS, _STATUSES)}
_LINK = shared("bank") | {"affected_bank": Column(N_("Bank affected"), c.BANK, ALWAYS)}
_WEEKLY = shared("date", "bank") | _risks("return var covar delta_covar")
_SYSTEM = shared("period", "level") | {
    "banks": Column(N_("Banks estimated"), COUNT, ALWAYS),
    "weighting": Column(N_("Weighted by"), CODE, ALWAYS, _WEIGHTINGS),
    **_risks("delta_covar usual", enough_banks),
    "ratio": Column(_RATIO, NUMBER, enough_banks),
    # Coverage is withheld: 1 - coverage reveals the size of the banks that have no prices.
    "coverage": Column(N_("Share with prices"), PERCENT, NEVER),
}
RANKS = shared("bank") | {
    **_risks("var covar delta_covar var_tail delta_covar_tail"),
    "rank": Column(N_("Rank by ΔCoVaR"), COUNT, ALWAYS),
    "var_rank": Column(N_("Rank by VaR"), COUNT, ALWAYS),
    "lower": Column(N_("Interval from"), PERCENT, ALWAYS),
    "upper": Column(N_("Interval to"), PERCENT, ALWAYS),
    "delta_covar_money": Column(N_("ΔCoVaR in money"), c.AMOUNT, enough_ranked),
    "gamma": Column(N_("Sensitivity (γ)"), NUMBER, ALWAYS),
    # Withheld like the links themselves, which are other banks' losses.
    "given": Column(N_("Mean link given"), PERCENT, NEVER),
    "given_rank": Column(N_("Rank by link given"), COUNT, NEVER),
    "received": Column(N_("Mean link received"), PERCENT, NEVER),
    "received_rank": Column(N_("Rank by link received"), COUNT, NEVER),
}
_PAIRS = _LINK | {
    **_risks("covar delta_covar", NEVER),
    "added_share": Column(N_("ΔCoVaR over its own VaR"), PERCENT, NEVER),
}
BACKTEST = shared("bank") | {
    "quantile": Column(N_("Quantile"), PERCENT, ALWAYS),
    "weeks": Column(N_("Weeks"), COUNT, ALWAYS),
    "breaches": Column(N_("Breaches"), COUNT, ALWAYS),
    "rate": Column(N_("Share breached"), PERCENT, ALWAYS),
    "kupiec_p": Column(N_("Kupiec p"), NUMBER, ALWAYS),
    "christoffersen_p": Column(N_("Christoffersen p"), NUMBER, ALWAYS),
}
_COEFFICIENTS = shared("bank") | {
    "equation": Column(N_("Equation"), CODE, ALWAYS, _EQUATIONS),
    "variable": Column(N_("Variable"), CODE, ALWAYS, _VARIABLES),
    "lag": Column(N_("Lag"), COUNT, ALWAYS),
    "coefficient": Column(N_("Coefficient"), c.MIXED, ALWAYS),
    "std_error": Column(N_("Standard error"), c.MIXED, ALWAYS),
    "p_value": Column(N_("p-value"), c.number(3), ALWAYS),
}
_MOVES = shared("date", "bank") | {
    "kind": Column(N_("Kind"), CODE, ALWAYS, _PRICE_EVENTS),
    "move": Column(N_("Move in price"), PERCENT, ALWAYS),
    "counted": Column(N_("Counted as"), PERCENT, ALWAYS),
}
_BANKS = shared("period", "bank", "level") | {
    **_STATUS,
    **_risks("var delta_covar usual"),
    "ratio": Column(_RATIO, NUMBER, ALWAYS),
    "in_system": Column(N_("In the system’s return"), c.FLAG, ALWAYS),
    # Withheld: a change in one's own weight reveals the size of a bank that dropped out.
    "weight": Column(N_("Weight"), PERCENT, NEVER),
}
_EVENTS = shared("period", "event") | {
    "before_level": Column(N_("Highest level before the event"), c.LEVEL, ALWAYS),
    "during_level": Column(N_("Highest level in the event"), c.LEVEL, ALWAYS),
}

TABLES = (
    Table("covar_system", N_("The system’s ΔCoVaR"), _SYSTEM),
    Table("covar_ranks", N_("Banks by ΔCoVaR"), RANKS),
    Table("covar_pairs", N_("Links between listed banks"), _PAIRS),
    Table("covar_backtest", N_("Backtest of the VaR"), BACKTEST, rows=_own_or_enough),
    Table("covar_coefficients", N_("Quantile regressions"), _COEFFICIENTS, rows=_own_or_enough),
    Table("covar_status", N_("Which banks could be estimated"), shared("bank") | _STATUS),
    Table("covar_price_events", N_("Price moves queried"), _MOVES),
    Table("covar", "", _WEEKLY | _risks("var_tail covar_tail delta_covar_tail"), fixed=(*_WEEKLY,)),
    Table(
        "covar_system_weekly", "", shared("date") | _risks("return var var_tail", _enough_in_system)
    ),
    Table("covar_banks", "", _BANKS),
    Table("covar_impact", "", _LINK | {"impact": Column(_RISKS["delta_covar"], PERCENT, ALWAYS)}),
    Table("covar_events", "", _EVENTS),
)
