"""A trend and a threshold for each indicator, from the user's own events."""

from collections.abc import Iterator
from typing import Any

import pandas as pd

from reporter.analysis.adapting import json_ready
from reporter.analysis.calibration.proposal import Proposal, Proposed
from reporter.analysis.early_warning import words
from reporter.analysis.early_warning.series import Series
from reporter.analysis.early_warning.system import System, judge_system
from reporter.analysis.inputs import Inputs
from reporter.settings.early_warning import EarlyWarningSettings


def propose(inputs: Inputs) -> Proposal | None:
    system = judge_system(inputs, Series(inputs))
    if system is None:
        return None
    result, settings = system.result, inputs.settings.early_warning
    events = result.episodes["start"][result.episodes["months"] > 0].drop_duplicates().sort_values()
    if events.empty:
        note = (
            "Nothing is proposed. The events table needs an event of the whole system with more "
            f"than {settings.min_months} months of figures before it."
        )
        return Proposal(words.NAME, notes=(note,))
    notes = [
        f"Events judged: {', '.join(map(str, events))}. A signal is right in the "
        f"{settings.window_months} months before one. Each rule proposed has the least loss "
        f"(mu = {settings.mu:g}) among those with power of at least {settings.min_power:g}."
    ]
    if len(events) == 1:
        notes.append(
            "With one event, each rule is chosen and scored on the same months. "
            "Expect it to do worse on the next."
        )
    if settings.method == "paper":
        notes.append("These figures are in the paper form, whose sigma uses later data.")
    figures = {
        "events": list(events),
        "evaluation": result.evaluation.to_dict("records"),
        "leave_one_out": result.leave_one_out.to_dict("records"),
    }
    proposed = [each for name in system.indicators for each in _indicator(name, system, settings)]
    return Proposal(words.NAME, tuple(proposed), tuple(notes), json_ready(figures))


def _indicator(name: str, system: System, settings: EarlyWarningSettings) -> Iterator[Proposed]:
    key = ("indicators", name)
    rules, unseen = (
        table[table["indicator"] == name]
        for table in (system.result.evaluation, system.result.leave_one_out)
    )
    role = "votes" if system.indicators[name].votes else "does not vote"
    if not rules["best"].any():
        why = f"{name} ({role}): unchanged. It has too little history before any event."
        yield Proposed((*key, "k"), evidence=(why,))
        return
    best, in_use = (next(rules[rules[flag]].itertuples()) for flag in ("best", "in_use"))
    if not best.enough_power:
        why = f"{name} ({role}): unchanged. No rule has power above {rules['power'].max():.2f}."
        yield Proposed((*key, "k"), evidence=(why, f"In use: {_record(in_use)}"))
        return
    if best.loss >= best.silent_loss and best.loss > in_use.loss:
        why = f"{name} ({role}): unchanged. Enough power costs too many false alarms."
        evidence = [why, f"Best with enough power: {_record(best)}", f"In use: {_record(in_use)}"]
        yield Proposed((*key, "k"), evidence=tuple(evidence))
        return
    evidence = [f"{name} ({role})", f"Proposed: {_record(best)}"]
    evidence.append("That is the rule in use." if best.in_use else f"In use: {_record(in_use)}")
    evidence += [
        f"Leaving out each of {row.events} events in turn: power {row.power:.2f}, "
        f"loss {row.loss:.3f}."
        for row in unseen.itertuples()
    ]
    if best.loss >= best.silent_loss:
        evidence.append("Caution: on this loss it does no better than never signalling.")
    yield Proposed((*key, "k"), float(best.k), tuple(evidence))
    yield Proposed((*key, "trend"), best.trend)
    # The table is pasted over the user's own, so it must keep the rest of what that says.
    if name in settings.indicators:
        stated = settings.indicators[name].model_dump(exclude={"k", "trend"}, exclude_none=True)
        yield from (Proposed((*key, field), value) for field, value in stated.items())


def _record(rule: Any) -> str:
    first = "" if pd.isna(rule.first_signal) else f", first signal {rule.first_signal}"
    auroc = "" if pd.isna(rule.auroc) else f", AUROC {rule.auroc:.2f}"
    return (
        f"{rule.trend} at k = {rule.k:g} signals in {rule.a} of {rule.a + rule.c} months before "
        f"events and {rule.b} of {rule.b + rule.d} calm ones. Power {rule.power:.2f}, loss "
        f"{rule.loss:.3f} ({rule.silent_loss:.3f} if never signalling){auroc}{first}."
    )
