"""The early-warning model of one banking system, or of one bank."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from bankrisk.arrays import Array
from bankrisk.errors import NotEstimableError
from bankrisk.levels import GUARDED, NO_DATA, SEVERE, level_names
from bankrisk.methods.early_warning.evaluation import Calendar
from bankrisk.methods.early_warning.indicators import Indicator, configured, source_series
from bankrisk.methods.early_warning.options import EarlyWarningOptions
from bankrisk.methods.early_warning.search import Row, described, search
from bankrisk.methods.early_warning.signals import Reading, cut_offs, read, vote
from bankrisk.months import event_months, monthly_grid

MONTH = "period[M]"
_COUNTS = dict.fromkeys("abcd", "int64") | dict.fromkeys(("power", "loss", "silent_loss"), "float")
_TIMING = {"first_signal": MONTH, "lead_months": "float", "timing": "str"}
_EVALUATION = (
    {"indicator": "str", "trend": "str", "k": "float"}
    | _COUNTS
    | {"auroc": "float"}
    | _TIMING
    | dict.fromkeys(("in_use", "best", "enough_power"), "bool")
)
_LEAVE_ONE_OUT = {"indicator": "str", "events": "int64"} | _COUNTS
_EPISODES = {"start": MONTH, "indicator": "str", "months": "int64", "hits": "int64"} | _TIMING


@dataclass(frozen=True, kw_only=True, eq=False)
class EarlyWarningResult:
    """What :func:`early_warning` found. With no events, the last three tables are empty."""

    levels: pd.DataFrame
    """By month: the model's ``level``; the ``votes`` available and those ``signalling``; and
    ``held``, where it is guarded only because the votes reached that level in a recent month."""
    indicators: pd.DataFrame
    """By ``period`` and ``indicator``: ``value, trend, gap, sigma``; the ``threshold`` of a
    signal, in the value's units; ``signal`` and ``level``; ``score``, the gap in σ towards
    stress; ``sigma_months``; and the ``distance`` from the value to its next level."""
    evaluation: pd.DataFrame
    """By ``indicator, trend, k``: the counts ``a, b, c, d``; ``power``; ``loss``, and the
    ``silent_loss`` of never signalling; ``auroc``; ``first_signal, lead_months, timing``; and
    whether the rule is ``in_use``, is the ``best`` and has ``enough_power``."""
    leave_one_out: pd.DataFrame
    """By ``indicator`` with several ``events``: the same counts, power and losses when each
    event is scored by the rule that was best on the others."""
    episodes: pd.DataFrame
    """By event ``start`` and ``indicator`` ("" for the model's level): the ``months`` of the
    window that could be judged, ``hits, first_signal, lead_months, timing``."""


def early_warning(
    figures: pd.DataFrame,
    *,
    events: Iterable[Any] | pd.DataFrame = (),
    options: EarlyWarningOptions | None = None,
) -> EarlyWarningResult:
    """Signal liquidity stress from gaps to trend, after Surjaningsih et al. (2014).

    ``figures`` has one row a month, indexed by period or date, and any of the balance-sheet
    items and their totals, rates and payment figures as columns. Every indicator that they allow
    is computed. Each of ``events`` is a month, or a pair of first and last months. They may
    also be the table that ``bank_runs`` takes, of which the whole system's are used.

    Raises ``NotEstimableError`` if the columns give no indicator at all.
    """
    options = options or EarlyWarningOptions()
    figures = monthly_grid(figures, "figures")
    columns = {
        str(name): values.to_numpy(dtype=float, na_value=np.nan)
        for name, values in figures.select_dtypes("number").items()
    }
    if infinite := [name for name, values in columns.items() if np.isinf(values).any()]:
        raise NotEstimableError(f"figures must be finite or missing: {infinite}")
    added = (each.name for each in configured(options) if each.name in options.extra)
    if absent := [name for name in added if name not in columns]:
        raise ValueError(f"figures has no column of numbers for {', '.join(absent)}")
    if isinstance(events, pd.DataFrame):
        events = event_months(events, figures.index[-1]).query("bank == ''")
    months = pd.PeriodIndex(figures.index)
    return assess(source_series(columns, options), {}, months, events, options)


def assess(
    sources: Mapping[str, Array],
    breaks: Mapping[str, Array],
    months: pd.PeriodIndex,
    events: Iterable[Any],
    options: EarlyWarningOptions,
) -> EarlyWarningResult:
    """The model on series that are already made, with any breaks in them."""
    unbroken = np.zeros(len(months))
    series = {
        each: (sources[each.source][:, None], breaks.get(each.source, unbroken)[:, None])
        for each in configured(options)
        if each.source in sources
    }
    if not series:
        raise NotEstimableError("the columns give no indicator; loans and deposits are enough")
    readings = {key: read(key, source, options, steps) for key, (source, steps) in series.items()}
    ranks = {indicator: reading.ranks for indicator, reading in readings.items()}
    voted = vote(ranks, (len(months), 1), options)

    calendar = calendar_of(months, events, options)
    rules: list[Row] = []
    unseen: list[Row] = []
    for indicator, (source, steps) in series.items() if calendar.events else ():
        tried, left_out = search(indicator, source, steps, months, calendar, options)
        rules += tried
        unseen += left_out
    named = {"": voted.ranks} | {indicator.name: rank for indicator, rank in ranks.items()}
    episodes = [
        {"start": months[0] + start, "indicator": name, **described(episode, months, options)}
        for name, rank in named.items()
        for (start, _), episode in zip(
            calendar.events,
            calendar.episodes(rank[:, 0] >= GUARDED, rank[:, 0] != NO_DATA),
            strict=True,
        )
    ]
    levels = {
        "level": level_names(voted.ranks),
        "votes": voted.available,
        "signalling": voted.signalling,
        "held": voted.held,
    }
    history = [
        pd.DataFrame({"period": months, **indicator_columns(key, reading, np.s_[:, 0], options)})
        for key, reading in readings.items()
    ]
    return EarlyWarningResult(
        levels=pd.DataFrame({name: cells[:, 0] for name, cells in levels.items()}, months),
        indicators=pd.concat(history, ignore_index=True),
        evaluation=_table(rules, _EVALUATION),
        leave_one_out=_table(unseen, _LEAVE_ONE_OUT),
        episodes=_table(episodes, _EPISODES),
    )


def indicator_columns(
    indicator: Indicator, reading: Reading, cells: tuple[Any, Any], options: EarlyWarningOptions
) -> Row:
    """The result's columns for one bank over the months, or one month over the banks."""
    value, trend, sigma = reading.value[cells], reading.trend[cells], reading.sigma[cells]
    score, ranks = reading.score[cells], reading.ranks[cells]
    following = np.take(cut_offs(indicator, options), ranks, mode="clip")
    capped = (ranks == GUARDED) & (reading.months[cells] < options.firm_months)
    return {
        "indicator": indicator.name,
        "value": value,
        "trend": trend,
        "gap": value - trend,
        "sigma": sigma,
        "threshold": trend + indicator.sign * indicator.k * sigma,
        "signal": ranks >= GUARDED,
        "level": level_names(ranks),
        "score": score,
        "sigma_months": reading.months[cells],
        "distance": np.where((ranks == SEVERE) | capped, np.nan, (following - score) * sigma),
    }


def calendar_of(
    months: pd.PeriodIndex, events: Iterable[Any], options: EarlyWarningOptions
) -> Calendar:
    if isinstance(events, pd.DataFrame):
        events = zip(events["start"], events["end"], strict=True)
    ends: dict[int, int] = {}
    for event in [events] if isinstance(events, str) else events:
        first, last = event if isinstance(event, tuple | list) else (event, event)
        span = [pd.Period(month, "M") for month in (first, first if pd.isna(last) else last)]
        start, end = (pd.PeriodIndex(span).asi8 - months[0].ordinal).tolist()
        if end < start:
            raise ValueError(f"an event ends in {last}, before it begins in {first}")
        ends[start] = max(end, ends.get(start, end))
    return Calendar(len(months), list(ends.items()), options)


def _table(rows: list[Row], columns: Mapping[str, str]) -> pd.DataFrame:
    return pd.DataFrame(
        {name: pd.Series([row[name] for row in rows], dtype=kind) for name, kind in columns.items()}
    )
