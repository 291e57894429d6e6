"""What the bulletin's sentences are made from."""

from typing import Any

import numpy as np

from bankrisk import EarlyWarningOptions
from bankrisk.levels import GUARDED, LEVELS, NO_DATA, RANKS, SEVERE
from bankrisk.methods.early_warning.model import calendar_of
from bankrisk.methods.early_warning.search import scored
from bankrisk.methods.early_warning.signals import cut_offs, votes_needed
from reporter.analysis.adapting import json_ready
from reporter.analysis.early_warning.banks import Banks
from reporter.analysis.early_warning.system import System
from reporter.analysis.early_warning.tables import unit_of
from reporter.analysis.inputs import Inputs


def result_facts(
    inputs: Inputs, system: System, banks: Banks | None, options: EarlyWarningOptions
) -> dict[str, Any]:
    levels = system.result.levels
    voters = system.history[
        (system.history["period"] == inputs.period) & (system.history["level"] != "no_data")
    ]
    voters = [row for row in voters.itertuples() if system.indicators[row.indicator].votes]
    signalled = levels.index[(levels["level"].map(RANKS) >= GUARDED) & ~levels["held"]]
    closest = max(voters, key=lambda r: r.score - system.indicators[r.indicator].k, default=None)
    facts = {
        "held": levels["held"].iloc[-1],
        "last_signal": str(signalled[-1]) if len(signalled) else None,
        "held_until": str(signalled[-1] + options.hold_months) if len(signalled) else None,
        "foremost": closest and _reading(closest, system, options),
        "next": _next_level(system, voters, options),
        "record": _record(inputs, system, options),
        "banks": banks and _banks(inputs, banks),
    }
    return json_ready(facts)


def _reading(row: Any, system: System, options: EarlyWarningOptions) -> dict[str, Any]:
    indicator = system.indicators[row.indicator]
    figures = {name: getattr(row, name) for name in ("value", "trend", "threshold", "score")}
    return figures | {
        "indicator": indicator.name,
        "stress": indicator.stress,
        "k": indicator.k,
        "unit": unit_of(indicator, options),
        "signal": row.signal,
    }


def _next_level(
    system: System, voters: list[Any], options: EarlyWarningOptions
) -> dict[str, Any] | None:
    """The further votes that the next level needs, and the moves that would soonest cast them."""
    now = system.levels.iloc[-1]
    if now["rank"] in (NO_DATA, SEVERE):
        return None
    target = now["rank"] + 1
    cast = {system.indicators[r.indicator].ballot for r in voters if RANKS[r.level] >= target}
    moves: dict[str, dict[str, Any]] = {}
    for row in voters:
        indicator = system.indicators[row.indicator]
        too_young = target > GUARDED and row.sigma_months < options.firm_months
        if indicator.ballot in cast or too_young:
            continue
        sigmas = cut_offs(indicator, options)[target - 1] - row.score
        if sigmas < moves.get(indicator.ballot, {"sigmas": np.inf})["sigmas"]:
            moves[indicator.ballot] = _reading(row, system, options) | {
                "sigmas": sigmas,
                "distance": sigmas * row.sigma,
                "at": row.value + indicator.sign * sigmas * row.sigma,
            }
    needed = int(votes_needed(now["votes"], options)) - len(cast)
    nearest = sorted(moves.values(), key=lambda move: move["sigmas"])[:needed]
    reachable = len(nearest) == needed
    return {"level": LEVELS[target], "votes": needed, "moves": nearest if reachable else []}


def _record(inputs: Inputs, system: System, options: EarlyWarningOptions) -> dict[str, Any]:
    """The model's level, guarded or worse, as a signal of the system's events."""
    events = inputs.system_events
    calendar = calendar_of(inputs.months, zip(events["start"], events["end"], strict=True), options)
    ranks = system.levels["rank"].to_numpy()
    raised, judged = ranks >= GUARDED, ranks != NO_DATA
    return scored(calendar.count(raised, judged), options) | {
        "months": judged.sum(),
        "raised": raised.sum(),
        # An event may yet follow these.
        "recent": (raised & calendar.calm)[-options.window_months :].sum(),
    }


def _banks(inputs: Inputs, banks: Banks) -> dict[str, Any]:
    now = banks.levels[banks.levels["period"] == str(inputs.period)]
    ranks = now["level"].map(RANKS)
    judged = banks.events[banks.events["months"] > 0] if len(banks.events) else None
    return {
        "judged": (ranks != NO_DATA).sum(),
        "raised": (ranks >= GUARDED).sum(),
        "usual_share": banks.raised_share,
        "events": 0 if judged is None else len(judged),
        "warned": 0 if judged is None else (judged["hits"] > 0).sum(),
    }
