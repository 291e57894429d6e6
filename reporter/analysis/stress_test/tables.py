"""The stress test's result tables. Restricted copies keep levels and counts of banks."""

from reporter.analysis import columns as c
from reporter.analysis.columns import AMOUNT, COUNT, NUMBER, PERCENT, Column, Table, shared
from reporter.analysis.disclosure import ALWAYS, NEVER, across_banks
from reporter.analysis.stress_test import disclosure as show
from reporter.messages import N_

INDICATORS = {
    "crisis": N_("Crisis"),
    "idiosyncratic": N_("Idiosyncratic"),
    "market_wide": N_("Market-wide"),
    "macro": N_("Macro"),
}
"""Scenarios that have a row of their own in the system's heatmap, when they set levels."""
_SCENARIOS = INDICATORS | {
    "basel_lcr": N_("Basel LCR rates"),
    "mild": N_("Mild downturn"),
    "severe": N_("Deep downturn"),
}
_BUCKETS = {
    "1d": N_("1 day"),
    "1m": N_("1 month"),
    "3m": N_("3 months"),
    "6m": N_("6 months"),
    "12m": N_("12 months"),
}
_SIDES = {
    "counterbalancing": N_("Counterbalancing"),
    "inflow": N_("Inflow"),
    "outflow": N_("Outflow"),
}
_DRIVERS = {
    "gdp_growth": N_("GDP growth"),
    "inflation": N_("Inflation"),
    "car": N_("Capital ratio"),
}
HORIZONS = {"short": N_("Short term"), "medium": N_("Medium term"), "long": N_("Long term")}
_STATUSES = {
    "fitted": N_("Fitted"),
    "too_short": N_("Too short"),
    "constant": N_("Does not vary"),
    "collinear": N_("Collinear"),
}
_PRICING = {"duration": N_("Modified duration"), "present_value": N_("Present value")}
_SOURCES = {
    "own": N_("Bank’s own past"),
    "group": N_("Its group’s past"),
    "all_banks": N_("All banks’ past"),
    "systemic": N_("Systemic banks’ past"),
    "events": N_("Systemic banks in past crises"),
    "real_runs": N_("Real runs"),
    "regression": N_("Regression"),
    "catalogue": N_("Instruments table"),
    "stated": N_("Set by the scenario"),
    "basel": N_("Basel LCR class"),
    "basel_other": N_("Basel LCR, unclassed"),
    "stand_in": N_("Basel LCR, for want of history"),
}
_LINK_SOURCES = {
    "exposures": N_("Reported exposures"),
    "payment_log": N_("Loans in the payment log"),
    "estimate": N_("Estimate by maximum entropy"),
}
_INSTRUMENTS = {
    "cash": N_("Cash"),
    "central_bank_reserves": N_("Central bank reserves"),
    "government_bills": N_("Government bills"),
    "government_bonds": N_("Government bonds"),
    "corporate_bonds_aa": N_("Corporate bonds, AA− or better"),
    "corporate_bonds_a_bbb": N_("Corporate bonds, A+ to BBB−"),
    "interbank_claims": N_("Interbank claims"),
    "individual_insured": N_("Individuals, insured"),
    "individual_uninsured": N_("Individuals, uninsured"),
    "corporate_insured": N_("Companies, insured"),
    "corporate_uninsured": N_("Companies, uninsured"),
    "government_deposits": N_("Government deposits"),
    "nonresident_deposits": N_("Non-resident deposits"),
    "financial_deposits_1m": N_("Financial firms, to 1 month"),
    "individual_time_3m": N_("Individuals, to 3 months"),
    "corporate_time_6m": N_("Companies, to 6 months"),
    "individual_time_long": N_("Individuals, over 6 months"),
    "interbank_1m": N_("Interbank, to 1 month"),
    "interbank_6m": N_("Interbank, to 6 months"),
    "central_bank": N_("Central bank reserves"),
    "short_securities": N_("Short-term securities"),
    "long_securities": N_("Long-term securities"),
    "liquid_assets": N_("Liquid assets"),
    "interbank_assets": N_("Interbank claims"),
    "demand_deposits": N_("Demand deposits"),
    "savings_deposits": N_("Savings deposits"),
    "time_deposits": N_("Time deposits"),
    "deposits": N_("Deposits"),
    "reserves": N_("Reserves"),
    "bills": N_("Bills"),
    "household_deposits": N_("Household deposits"),
    "corporate_deposits": N_("Corporate deposits"),
    "financial_deposits": N_("Financial firms’ deposits"),
    "interbank_deposits": N_("Interbank deposits"),
    "other_deposits": N_("Other deposits"),
    "borrowing": N_("Borrowing"),
    "short_borrowing": N_("Short-term borrowing"),
    "other_short_liabilities": N_("Other short-term liabilities"),
}


def _shown(how: c.Format, **labels: str) -> dict[str, Column]:
    return {name: Column(label, how, ALWAYS) for name, label in labels.items()}


def _coded(name: str, label: str, words: dict[str, str]) -> dict[str, Column]:
    return {name: Column(label, c.CODE, ALWAYS, words)}


_SCENARIO = _coded("scenario", N_("Scenario"), _SCENARIOS)
_CURRENCY = _coded("currency", N_("Currency"), {"all": N_("All currencies")})
_SIDE = _coded("side", N_("Side"), _SIDES)
_SERIES = _CURRENCY | _coded("instrument", N_("Instrument"), _INSTRUMENTS)
_HORIZON = _coded("horizon", N_("Horizon"), HORIZONS)
_VARIABLE = _coded("variable", N_("Variable"), _DRIVERS | {"amount": N_("Own lags")})
_BANKS = _shown(COUNT, banks=N_("Banks"))
_SHORT = _BANKS | _shown(COUNT, banks_short=N_("Banks short"))
_STEP = _SCENARIO | _CURRENCY | _coded("bucket", N_("Time bucket"), _BUCKETS)
_RATE = _SCENARIO | _SERIES | _SIDE | _coded("source", N_("Source of the rate"), _SOURCES)
_RATE |= _shown(AMOUNT, amount=N_("Amount")) | _shown(PERCENT, rate=N_("Run-off or haircut"))
_LAGS = _SIDE | _HORIZON | _VARIABLE | _shown(COUNT, lags_significant=N_("Lags found significant"))
_ESTIMATE = _shown(COUNT, lag=N_("Lag")) | _shown(
    c.MIXED, coefficient=N_("Coefficient"), std_error=N_("Standard error"), p_value=N_("p-value")
)
_FLOWS = _shown(AMOUNT, **_SIDES, net=N_("Net"), shortfall=N_("Shortfall"))
_CALLED, _UNPAID = N_("Interbank funding withdrawn"), N_("Interbank loans not repaid")
SHARE_SHORT = N_("Asset share of banks that run short")
COVER = Column(N_("One-month cover"), NUMBER, ALWAYS)

TABLES = (
    Table(
        "stress_scenarios",
        N_("Stress scenarios"),
        _SCENARIO
        | _SHORT
        | _coded("base", N_("Rates from"), _SCENARIOS)
        | _shown(c.FLAG, sets_level=N_("Sets levels"))
        | _shown(NUMBER, **_DRIVERS)
        | _shown(COUNT, banks_short_in_year=N_("Banks short within a year"))
        | _shown(COUNT, own_capital_paths=N_("Banks with own capital path"))
        | _shown(COUNT, yield_shock=N_("Yield shock, basis points"))
        | _shown(COUNT, second_banks_short=N_("Banks short, second round"))
        | {
            "median_cover": Column(N_("Median cover"), NUMBER, across_banks("banks")),
            "share_short": Column(SHARE_SHORT, PERCENT, show.none_short("banks_short")),
            "shortfall": Column(N_("Shortfall"), AMOUNT, show.total_shortfall("")),
            "second_share_short": Column(
                N_("Asset share short, second round"),
                PERCENT,
                show.none_short("second_banks_short"),
            ),
            "second_shortfall": Column(
                N_("Shortfall, second round"), AMOUNT, show.second_shortfall
            ),
        },
    ),
    Table(
        "stress_lending",
        N_("Central bank lending"),
        _STEP
        | _SHORT
        | _shown(COUNT, banks_unsecured=N_("Banks short of collateral"))
        | {
            "need": Column(N_("To lend"), AMOUNT, show.need),
            "secured": Column(N_("Of which secured"), AMOUNT, show.secured),
        },
        rows=across_banks("banks"),
    ),
    Table(
        "stress_banks",
        N_("Cover by bank"),
        shared("bank")
        | _SCENARIO
        | _CURRENCY
        | {"cover": COVER}
        | _shown(c.FLAG, material=N_("Material currency"), binding=N_("Gives the bank’s cover"))
        | _shown(AMOUNT, funding=N_("Funding"), shortfall=N_("Shortfall"))
        | _coded("first_short", N_("First short within"), _BUCKETS)
        | _shown(COUNT, survival_days=N_("Survival, days"))
        | _shown(PERCENT, exhausting_run_off=N_("Exhausting run-off"))
        | _shown(PERCENT, survivable_run=N_("Run it can survive, share of deposits"))
        | _shown(AMOUNT, fire_sale_loss=N_("Loss from fire sales"))
        | {
            "interbank_withdrawn": Column(_CALLED, AMOUNT, show.no_links),
            "interbank_unpaid": Column(_UNPAID, AMOUNT, show.no_links),
            "second_net": Column(N_("Net, second round"), AMOUNT, show.no_links),
            "second_shortfall": Column(N_("Shortfall, second round"), AMOUNT, show.no_links),
        },
        for_supervisors=(
            *("bank", "scenario", "currency", "survivable_run", "cover", "binding"),
            *("survival_days", "funding", "shortfall", "second_shortfall"),
        ),
    ),
    Table(
        "stress_contagion",
        N_("Who is hurt by whom"),
        shared("bank")
        | _SCENARIO
        | {
            "round": Column(N_("Short in round"), COUNT),
            "called": Column(_CALLED, AMOUNT),
            "unpaid": Column(_UNPAID, AMOUNT),
            "shortfall": Column(N_("Shortfall, second round"), AMOUNT),
            "source_bank": Column(N_("Hurt most by"), c.BANK),
            "from_source": Column(N_("Lost to that bank"), AMOUNT),
            "caused": Column(N_("Taken from other banks"), AMOUNT),
        },
        rows=NEVER,
    ),
    Table(
        "exposures",
        N_("Loans between banks"),
        {
            "lender_bank": Column(N_("Lender"), c.BANK),
            "borrower_bank": Column(N_("Borrower"), c.BANK),
            "amount": Column(N_("Amount"), AMOUNT),
        }
        | _coded("source", N_("Source of the link"), _LINK_SOURCES),
        rows=NEVER,
        fixed=("lender_bank", "borrower_bank", "amount", "source"),
    ),
    Table(
        "stress_basel",
        N_("Basel ratios by bank"),
        shared("bank")
        | _shown(AMOUNT, level_1=N_("Level 1 assets"), level_2a=N_("Level 2A assets"))
        | _shown(AMOUNT, level_2b=N_("Level 2B assets"), liquid_stock=N_("Assets within the caps"))
        | _shown(AMOUNT, outflow=N_("Outflow"), inflow=N_("Inflow"), net_outflow=N_("Net outflow"))
        | _shown(PERCENT, ratio=N_("LCR, computed"))
        | _shown(PERCENT, lcr=N_("LCR, as reported"), nsfr=N_("NSFR, as reported")),
    ),
    Table(
        "stress_bank_rates",
        N_("Cover, step by step"),
        shared("bank") | _RATE | _shown(AMOUNT, flow=N_("One month’s flow")),
    ),
    Table(
        "stress_test",
        N_("Ladder by bank"),
        shared("bank") | _STEP | _FLOWS,
        fixed=("scenario", "bank", "currency", "bucket", *_FLOWS),
    ),
    Table(
        "stress_ladder",
        N_("Ladder of the system"),
        _STEP
        | _SHORT
        | {
            side: Column(word, AMOUNT, show.no_rare_instrument(side))
            for side, word in _SIDES.items()
        }
        | {"net": Column(N_("Net"), AMOUNT, show.no_rare_instrument())}
        | {"shortfall": Column(N_("Shortfall"), AMOUNT, show.ladder_shortfall)},
        rows=across_banks("banks"),
    ),
    Table(
        "stress_rates",
        N_("Run-off and haircuts"),
        _STEP
        | _RATE
        | _BANKS
        | _coded("opens", N_("First bucket"), _BUCKETS)
        | _coded("pricing", N_("Repriced by"), _PRICING)
        | _shown(PERCENT, price_loss=N_("Loss in price"), macro=N_("Macro"))
        | _shown(PERCENT, own_history=N_("Own history"), unknown=N_("Unknown factor")),
        rows=across_banks("banks"),
    ),
    Table(
        "stress_history",
        N_("Banks short, by month"),
        shared("period", "level")
        | _SHORT
        | _shown(COUNT, banks_guarded=N_("Banks with thin cover"))
        | {
            "share_short": Column(SHARE_SHORT, PERCENT, show.asset_share("banks_short")),
            "share_guarded": Column(
                N_("Asset share of banks with thin cover"),
                PERCENT,
                show.asset_share("banks_guarded"),
            ),
            # Any other coverage reveals the size of the banks that did not report.
            "coverage": Column(
                N_("Coverage"), PERCENT, lambda rows, _: rows["coverage"].round(9).isin([0, 1])
            ),
        },
    ),
    Table(
        "stress_coefficients",
        N_("Run-off coefficients"),
        _SERIES | _HORIZON | _VARIABLE | _ESTIMATE,
        rows=show.common_series,
        fixed=("instrument", "currency", "horizon", "variable", *_ESTIMATE),
    ),
    Table(
        "stress_regressions",
        N_("Run-off regressions"),
        _SERIES
        | _HORIZON
        | _SIDE
        | _BANKS
        | _coded("status", N_("Status"), _STATUSES)
        | _shown(COUNT, observations=N_("Observations"), months=N_("Months"))
        | _shown(c.MIXED, r_squared=N_("R² within banks"), durbin_watson=N_("Durbin–Watson"))
        | _shown(PERCENT, residual_share=N_("Residual’s share of variance"))
        | _shown(PERCENT, residual_tail=N_("Residual’s lower tail")),
        rows=show.common_series,
    ),
    Table(
        "stress_significant_lags",
        N_("Significant lags"),
        _SERIES
        | _LAGS
        | _shown(c.TEXT, lags=N_("Significant lags"))
        | _shown(COUNT, lags_tested=N_("Lags tested")),
        rows=show.common_series,
    ),
    Table(
        "stress_significant_counts",
        N_("Significant lags, counted"),
        _LAGS
        | _shown(COUNT, regressions=N_("Regressions"), significant=N_("With a significant lag"))
        | _shown(NUMBER, by_chance=N_("Expected by chance"))
        | _shown(NUMBER, lags_by_chance=N_("Lags expected by chance")),
        rows=show.counts_common_series,
    ),
    Table(
        "stress_signs",
        N_("Signs of macro effects"),
        _SERIES
        | _VARIABLE
        | _shown(c.MIXED, slope=N_("Sum of slopes"))
        | _shown(c.FLAG, wrong_sign=N_("Wrong sign")),
        rows=show.common_series,
    ),
    Table(
        "stress_record",
        "",
        shared("period", "event", "bank", "level")
        | _shown(c.LEVEL, prior_level=N_("Level before")),
    ),
)
