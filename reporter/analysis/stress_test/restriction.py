"""What a restricted audience may not see: sums over so few banks that they give one away."""

from dataclasses import replace

import pandas as pd

from reporter.analysis.result import ModelResult


def restrict(result: ModelResult, fewest: int) -> ModelResult:
    """Levels and counts stay. A bank's share of assets is public, so a share can name it."""
    if result.status != "ok":
        return result

    def few(count: pd.Series) -> pd.Series:
        return (count > 0) & (count < fewest)

    tables, facts = dict(result.tables), dict(result.facts)
    history = tables["stress_history"].copy()
    for kind in ("short", "guarded"):
        flagged = history[f"banks_{kind}"]
        rest = history["banks"] - history["banks_short"] - history["banks_guarded"]
        telling = few(flagged) | few(history["banks"] - flagged) | few(rest)
        history.loc[telling & (flagged > 0), f"share_{kind}"] = float("nan")
        if pd.isna(history[f"share_{kind}"].iloc[-1]):
            facts[f"share_{kind}"] = None
    # What is not covered may be the share of the one bank that has gone silent.
    history["coverage"] = history["coverage"].where(history["coverage"].round(9).isin([0, 1]))
    tables["stress_history"] = history

    # Scenarios and rounds differ by a bank or two, so the difference of two shares would tell.
    scenarios = tables["stress_scenarios"].copy()
    for prefix in ("", "second_"):
        short = scenarios[f"{prefix}banks_short"]
        scenarios.loc[short > 0, f"{prefix}share_short"] = float("nan")
        shortfall = scenarios[f"{prefix}shortfall"]
        scenarios[f"{prefix}shortfall"] = shortfall.mask((shortfall > 0) & (short < fewest))
    scenarios["median_cover"] = scenarios["median_cover"].mask(few(scenarios["banks"]))
    tables["stress_scenarios"] = scenarios

    ladder, rates = tables["stress_ladder"], tables["stress_rates"]
    ladder = ladder.assign(shortfall=ladder["shortfall"].mask(few(ladder["banks_short"])))
    tables["stress_ladder"] = ladder[~few(ladder["banks"])].reset_index(drop=True)
    tables["stress_rates"] = rates[~few(rates["banks"])].reset_index(drop=True)

    hidden = ["systemic_short", "low_exhausting_run_off"]
    if facts["banks_short"] < fewest:
        hidden.append("median_survival_days")
    if facts["banks"] < fewest:
        hidden += ["median_cover", "median_exhausting_run_off"]

    levels = result.levels
    withheld = levels["period"].isin(history.loc[history["share_short"].isna(), "period"])
    telling = (levels["bank"] == "") & (withheld | (levels["indicator"] != ""))
    levels = levels.assign(value=levels["value"].mask(telling & (levels["value"] > 0)))
    return replace(result, levels=levels, tables=tables, facts=facts | dict.fromkeys(hidden))
