"""Every trend and threshold of an indicator, scored against the events (Tables 5 and 6)."""

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from bankrisk.arrays import Array
from bankrisk.levels import GUARDED, grade
from bankrisk.methods.early_warning.evaluation import (
    Calendar,
    Episode,
    SignalCounts,
    best_rule,
    leave_one_out,
    timing,
)
from bankrisk.methods.early_warning.indicators import Indicator
from bankrisk.methods.early_warning.options import TRENDS, EarlyWarningOptions
from bankrisk.methods.early_warning.signals import read

Row = dict[str, Any]


def search(
    indicator: Indicator,
    source: Array,
    breaks: Array,
    months: pd.PeriodIndex,
    calendar: Calendar,
    options: EarlyWarningOptions,
) -> tuple[list[Row], list[Row]]:
    """A row for each rule, and one for leave-one-out if there are several events to judge."""
    if indicator.name == "inverse_nsfr" and options.inverse_nsfr_mu is not None:
        options = replace(options, mu=options.inverse_nsfr_mu)
    scores = {
        trend: read(replace(indicator, trend=trend), source, options, breaks).score[:, 0]
        for trend in TRENDS
    }
    judged = {trend: ~np.isnan(score) for trend, score in scores.items()}
    in_use = (indicator.trend, indicator.k)
    grid = sorted({*map(float, options.k_grid), indicator.k})
    rules = [(trend, k) for trend in TRENDS for k in grid if judged[trend].any()]
    if in_use not in rules:
        return [], []
    # Ties go to the rule nearest that in use, so that nothing changes without cause.
    preferred = sorted(rules, key=lambda rule: (rule[0] != in_use[0], abs(rule[1] - in_use[1])))
    signals = {(trend, k): grade(scores[trend], [k]) == GUARDED for trend, k in preferred}
    counts = {rule: calendar.count(signal, judged[rule[0]]) for rule, signal in signals.items()}
    # Power is NaN if no month before an event could be judged.
    best = None if np.isnan(counts[in_use].power) else best_rule(counts, options)
    auroc = {trend: calendar.auroc(score) for trend, score in scores.items()}
    rows = [
        {
            "indicator": indicator.name,
            "trend": trend,
            "k": k,
            **scored(counts[trend, k], options),
            **_earliest(calendar.episodes(signals[trend, k], judged[trend]), months, options),
            "auroc": auroc[trend],
            "in_use": (trend, k) == in_use,
            "best": (trend, k) == best,
            "enough_power": counts[trend, k].has_power(options.min_power),
        }
        for trend, k in rules
    ]
    common = judged[indicator.trend]
    unseen = leave_one_out(signals, common, calendar, options)
    if unseen is None:
        return rows, []
    events = len(calendar.folds(common))
    return rows, [{"indicator": indicator.name, "events": events, **scored(unseen, options)}]


def scored(counts: SignalCounts, options: EarlyWarningOptions) -> Row:
    return {
        "a": counts.hits,
        "b": counts.false_alarms,
        "c": counts.misses,
        "d": counts.quiet,
        "power": counts.power,
        "loss": counts.loss(options.mu),
        "silent_loss": counts.silent_loss(options.mu),
    }


def described(episode: Episode, months: pd.PeriodIndex, options: EarlyWarningOptions) -> Row:
    return {
        "months": episode.months,
        "hits": episode.hits,
        "first_signal": pd.NaT if episode.first is None else months[episode.first],
        "lead_months": episode.lead if episode.months else np.nan,
        "timing": timing(episode.lead, options) if episode.months else "not_judged",
    }


def _earliest(episodes: list[Episode], months: pd.PeriodIndex, options: EarlyWarningOptions) -> Row:
    """The first signal before any event, and the median lead over the events that had one."""
    judged = [episode for episode in episodes if episode.months]
    firsts = [episode.first for episode in judged if episode.first is not None]
    leads = [episode.lead for episode in judged if not np.isnan(episode.lead)]
    lead = float(np.median(leads)) if leads else np.nan
    row = described(Episode(len(judged), 0, min(firsts, default=None), lead), months, options)
    return {column: row[column] for column in ("first_signal", "lead_months", "timing")}
