"""CoVaR: what the stock market says that one bank's distress would cost the rest."""

from reporter.analysis.covar.adapter import NAME, run
from reporter.analysis.covar.words import LABELS
from reporter.analysis.transition import Measure, Model, Sheet
from reporter.messages import N_

_RISKS = ("var", "covar", "delta_covar", "var_tail", "covar_tail", "delta_covar_tail")

MODEL = Model(
    name=NAME,
    title=N_("Systemic risk (CoVaR)"),
    needs=N_("Needs daily or weekly share prices of listed banks, for three years or more."),
    tables=("prices",),
    run=run,
    system_measure=Measure(N_("Spillover (ΔCoVaR), times the usual")),
    bank_measure=Measure(N_("Own risk (VaR), times the usual")),
    bank_ceiling="guarded",
    impact_table="covar_impact",
    sheets=(
        Sheet(
            "covar_system",
            N_("The system’s ΔCoVaR"),
            x="period",
            series=("delta_covar", "usual"),
            percent=("delta_covar", "usual", "coverage"),
        ),
        Sheet(
            "covar_ranks",
            N_("Banks by ΔCoVaR"),
            x="var",
            series=("delta_covar",),
            chart="scatter",
            percent=(*_RISKS, "lower", "upper"),
        ),
        Sheet(
            "covar_pairs",
            N_("Links between listed banks"),
            percent=("covar", "delta_covar", "added_share"),
        ),
        Sheet("covar_backtest", N_("Backtest of the VaR"), percent=("quantile", "rate")),
        Sheet("covar_coefficients", N_("Quantile regressions")),
        Sheet("covar_status", N_("Which banks could be estimated")),
        Sheet("covar_price_events", N_("Price moves queried"), percent=("move", "counted")),
    ),
    labels=LABELS,
)
