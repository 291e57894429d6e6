"""The edition's month: its tables, the facts for its text, and what the reader must be told."""

from typing import Any

import pandas as pd

from bankrisk import StressScenario, StressTestResult
from bankrisk.levels import ELEVATE, GUARDED, NO_DATA, level_names
from bankrisk.methods.stress_test.options import ADVERSE, monthly_path
from reporter.analysis.adapting import flat, json_ready
from reporter.analysis.inputs import Inputs
from reporter.analysis.stress_test.history import History, record_of
from reporter.analysis.stress_test.running import Tested, unknown_banks, unknown_instruments
from reporter.analysis.stress_test.sources import listed, macro_series
from reporter.messages import N_, Message

_FLOWS = ["counterbalancing", "inflow", "outflow", "net", "shortfall"]


def tables_of(
    inputs: Inputs, result: StressTestResult, history: History
) -> dict[str, pd.DataFrame]:
    this_month = {
        "stress_test": result.ladder,
        "stress_scenarios": result.scenarios,
        "stress_ladder": system_ladder(result.ladder),
        "stress_banks": result.banks,
        "stress_bank_rates": result.bank_rates,
        "stress_rates": result.rates,
    }
    if result.levels.index[-1] != inputs.period:
        # An earlier month's ladder must not pass for this month's.
        this_month = {name: table.iloc[:0] for name, table in this_month.items()}
    columns = ["banks", "banks_short", "share_short", "banks_guarded", "share_guarded", "coverage"]
    months = history.system[columns].assign(level=level_names(history.system["rank"]))
    return this_month | {
        "stress_history": flat(months.rename_axis("period")),
        "stress_coefficients": result.coefficients,
        "stress_regressions": result.regressions,
        "stress_significant_lags": result.significant_lags,
        "stress_significant_counts": result.significant_counts,
        "stress_signs": result.signs,
        "stress_record": record_of(inputs, history),
    }


def facts_of(latest: Tested, history: History, tables: dict[str, pd.DataFrame]) -> dict[str, Any]:
    now, banks, scenarios = (
        history.system.iloc[-1],
        tables["stress_banks"],
        tables["stress_scenarios"],
    )
    binding = banks[banks["binding"]]
    counted = scenarios[scenarios["sets_level"] & (scenarios["banks"] > 0)]
    worst = counted.sort_values(
        ["share_short", "shortfall", "median_cover"], ascending=[False, False, True], kind="stable"
    )
    worst_name = worst["scenario"].iloc[0] if len(worst) else None
    exhausting = banks[(banks["scenario"] == worst_name) & banks["material"]]
    exhausting = exhausting.groupby("bank")["exhausting_run_off"].min()
    short = binding["bank"].map(history.ranks.iloc[-1]) >= ELEVATE
    fitted = latest.result.regressions.dropna(subset="residual_share")
    judged = history.system[history.system["rank"] > NO_DATA]
    record = tables["stress_record"]
    record = record[(record["bank"] != "") & (record["prior_level"] != "no_data")]
    ranks = history.ranks.to_numpy()
    return {
        "source": latest.source.name,
        "basel_by_name": latest.source.basel_by_name,
        "currencies": int(banks["currency"].nunique()),
        "banks": int(now["banks"]),
        "banks_short": int(now["banks_short"]),
        "banks_guarded": int(now["banks_guarded"]),
        "share_short": json_ready(now["share_short"]),
        "share_guarded": json_ready(now["share_guarded"]),
        "systemic_short": bool(now["banks"] and now["systemic_short"]),
        "worst_scenario": worst_name,
        "median_cover": json_ready(binding["cover"].median()),
        "median_survival_days": json_ready(binding.loc[short, "survival_days"].median()),
        "median_exhausting_run_off": json_ready(exhausting.median()),
        "low_exhausting_run_off": json_ready(exhausting.quantile(0.1)),
        "residual_share": json_ready(
            fitted.loc[fitted["horizon"] == "long", "residual_share"].median()
        ),
        "months_judged": len(judged),
        "months_raised": int((judged["rank"] >= GUARDED).sum()),
        "bank_months": int((ranks > NO_DATA).sum()),
        "bank_months_raised": int((ranks >= GUARDED).sum()),
        "bank_events": len(record),
        "bank_events_foreseen": int((record["prior_level"] != "normal").sum()),
    }


def caveats_of(
    inputs: Inputs, latest: Tested, scenarios: list[StressScenario], tables: dict[str, pd.DataFrame]
) -> tuple[Message, ...]:
    summary, signs, rates = (tables[f"stress_{name}"] for name in ("scenarios", "signs", "rates"))
    tested = summary["banks"].to_numpy().max(initial=0)
    macro = macro_series(inputs).iloc[-1]
    rows = latest.source.positions
    rows = rows[(rows["amount"] < 0) & (rows["date"] >= inputs.period.start_time)]
    named = {
        N_("These instruments are not in the instruments table, and are left out: %(names)s."): (
            latest.result.unlisted
        ),
        N_("These scenarios lack the history or macro data to be run for all banks: %(names)s."): (
            summary.loc[summary["banks"] < tested, "scenario"]
        ),
        N_("These instruments have no estimate yet, and take Basel’s rate: %(names)s."): (
            rates.loc[rates["source"] == "stand_in", "instrument"]
        ),
        N_("These series have no current figure, and are taken at their mean: %(names)s."): [
            name for name in macro.index[macro.isna()] if name in set(signs["variable"])
        ],
        N_("Scenarios give rates for instruments that do not exist: %(names)s."): [
            name for one in scenarios for name in unknown_instruments(one, latest.source)
        ],
        N_("These scenarios give capital paths for banks that do not exist: %(names)s."): [
            one.name for one in scenarios if unknown_banks(one, inputs)
        ],
        N_(
            "In these scenarios a path only improves. Paths are changes in points, unless month 0 "
            "gives their starting level: %(names)s."
        ): [one.name for one in scenarios if _improves(one)],
        N_(
            "Some banks report negative amounts in %(names)s. A negative asset is counted as a "
            "debt, and negative funding as zero."
        ): rows["instrument"],
    }
    caveats = [
        Message(text, {"names": listed(names)}) for text, names in named.items() if len(names)
    ]
    if _growth_runs_the_wrong_way(signs, rates):
        text = N_(
            "In the past, most funding did not fall when growth slowed, so the macro scenario may "
            "understate a recession."
        )
        caveats.append(Message(text))
    return (*latest.source.caveats, *caveats)


def _growth_runs_the_wrong_way(signs: pd.DataFrame, rates: pd.DataFrame) -> bool:
    funding = rates[(rates["side"] == "outflow") & (rates["source"] == "regression")]
    funding = funding.drop_duplicates(["instrument", "currency"])
    rows = funding.merge(signs[signs["variable"] == "gdp_growth"], on=["instrument", "currency"])
    return 2 * rows.loc[rows["wrong_sign"], "amount"].sum() > rows["amount"].sum()


def _improves(scenario: StressScenario) -> bool:
    """A capital ratio or growth that only rises is most often a level given as a change."""
    paths = [(getattr(scenario, name), name) for name in ("gdp_growth", "car")]
    paths += [(path, "car") for path in scenario.bank_car.values()]
    harm = [ADVERSE[name] * monthly_path(path, scenario.months) for path, name in paths]
    return any((steps < 0).all() for steps in harm)


def system_ladder(ladder: pd.DataFrame) -> pd.DataFrame:
    """Shortfalls are added up bank by bank: one bank's surplus does not meet another's need."""
    rows = ladder.assign(banks=1, banks_short=(ladder["shortfall"] > 0).astype(int))
    keys = ["scenario", "currency", "bucket"]
    return rows.groupby(keys, sort=False, as_index=False)[[*_FLOWS, "banks", "banks_short"]].sum()
