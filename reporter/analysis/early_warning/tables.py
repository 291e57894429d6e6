"""The result tables, flat and with months as text."""

import pandas as pd

from bankrisk import EarlyWarningOptions
from bankrisk.methods.early_warning.indicators import AMOUNTS, SPREADS, Indicator
from reporter.analysis.adapting import flat
from reporter.analysis.early_warning.banks import Banks
from reporter.analysis.early_warning.system import System
from reporter.analysis.inputs import Inputs

_HISTORY = ["period", "indicator", "value", "trend", "gap", "sigma", "threshold", "signal", "level"]
_READING = [*_HISTORY[2:], "score", "distance"]
_EVENT = ["start", "event", "bank", "indicator", "months", "hits", "first_signal", "lead_months"]
_RESULT = ["power", "loss", "first_signal"]


def result_tables(
    inputs: Inputs, system: System, banks: Banks | None, options: EarlyWarningOptions
) -> dict[str, pd.DataFrame]:
    evaluation = system.result.evaluation
    first = ["indicator", "trend", "k", *"abcd", *_RESULT]
    tables = {
        "early_warning": system.history[[*_HISTORY, "score"]],
        "early_warning_evaluation": evaluation[[*first, *evaluation.columns.drop(first)]],
        "early_warning_latest": _latest(system, inputs.period, options),
        "early_warning_events": _events(inputs, system, banks),
    }
    if len(evaluation):
        tables["early_warning_selection"] = _selection(system)
        tables["early_warning_smoothing"] = _smoothing(evaluation)
        tables["early_warning_leave_one_out"] = system.result.leave_one_out
    if banks:
        tables["early_warning_banks"] = banks.latest[["bank", "indicator", "votes", *_READING]]
    fixed = ("early_warning", "early_warning_evaluation")
    return {name: flat(table) for name, table in tables.items() if len(table) or name in fixed}


def unit_of(indicator: Indicator, options: EarlyWarningOptions) -> str:
    if indicator.change and options.method == "paper":
        return "percent"
    if indicator.source in options.extra:
        return "own"
    if indicator.source in AMOUNTS:
        return "amount"
    return "points" if indicator.change or indicator.source in SPREADS else "percent"


def _latest(system: System, period: pd.Period, options: EarlyWarningOptions) -> pd.DataFrame:
    """The month's reading of every indicator, with its rule."""
    rules = pd.DataFrame(
        {
            "indicator": name,
            "votes": each.votes,
            "stress": each.stress,
            "unit": unit_of(each, options),
            "trend_kind": each.trend,
            "k": each.k,
        }
        for name, each in system.indicators.items()
    )
    now = system.history[system.history["period"] == period]
    rows = rules.merge(now[["indicator", *_READING, "sigma_months", "note"]])
    rows["distance"] = rows["distance"].mask(rows["level"] == "no_data")
    return rows


def _events(inputs: Inputs, system: System, banks: Banks | None) -> pd.DataFrame:
    names = inputs.system_events.drop_duplicates("start")
    parts = [system.result.episodes.merge(names, on="start")]
    parts += [banks.events] if banks and len(banks.events) else []
    return pd.concat([flat(part[[*_EVENT, "timing"]]) for part in parts])


def _selection(system: System) -> pd.DataFrame:
    """The paper's Table 5: each candidate at its best rule."""
    evaluation, unseen = system.result.evaluation, system.result.leave_one_out
    best = evaluation[evaluation["best"]].drop(columns=["best", "in_use"])
    best.insert(1, "stress", [system.indicators[name].stress for name in best["indicator"]])
    unseen = unseen.set_index("indicator")[["power", "loss"]].add_prefix("unseen_")
    return best.join(unseen, on="indicator")


def _smoothing(evaluation: pd.DataFrame) -> pd.DataFrame:
    """The paper's Table 6: each candidate at the k in use, under both values of λ."""
    in_use = evaluation[evaluation["in_use"] & evaluation["power"].notna()]
    table = in_use[["indicator", "k"]]
    for trend, prefix in (("hp", ""), ("hp_slow", "slow_")):
        rows = evaluation[evaluation["trend"] == trend].set_index(["indicator", "k"])
        table = table.join(rows[_RESULT].add_prefix(prefix), on=["indicator", "k"])
    return table
