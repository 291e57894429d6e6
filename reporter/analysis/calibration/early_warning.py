"""A trend and a threshold for each indicator, from the user's own events."""

from collections.abc import Iterator

from reporter.analysis.adapting import json_ready
from reporter.analysis.calibration.proposal import Proposal, Proposed
from reporter.analysis.early_warning.adapter import NAME, System, judge_system
from reporter.analysis.early_warning.sources import Sources
from reporter.analysis.inputs import Inputs
from reporter.analysis.rows import Row, Rows
from reporter.settings.early_warning import EarlyWarningSettings


def propose(inputs: Inputs) -> Proposal | None:
    system = judge_system(inputs, Sources(inputs))
    if system is None:
        return None
    result, settings = system.result, inputs.settings.early_warning
    events = result.episodes["start"][result.episodes["months"] > 0].drop_duplicates().sort_values()
    if events.empty:
        note = (
            "Nothing is proposed. The events table needs an event of the whole system with more "
            f"than {settings.min_months} months of figures before it."
        )
        return Proposal(NAME, notes=(note,))
    notes = [
        f"Events judged: {', '.join(map(str, events))}. A signal is right in the "
        f"{settings.window_months} months before one. Each rule proposed has the least loss "
        f"(mu = {settings.mu:g}) among those with power of at least {settings.min_power:g}."
    ]
    if settings.inverse_nsfr_mu is not None and "inverse_nsfr" in system.indicators:
        notes.append(f"For inverse_nsfr, mu = {settings.inverse_nsfr_mu:g}.")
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
    return Proposal(NAME, tuple(proposed), tuple(notes), json_ready(figures))


def _indicator(name: str, system: System, settings: EarlyWarningSettings) -> Iterator[Proposed]:
    key, rules = ("indicators", name), Rows(system.result.evaluation).where(indicator=name)
    head = f"{name} ({'votes' if system.indicators[name].votes else 'does not vote'})"

    def unchanged(why: str, *evidence: str) -> Proposed:
        return Proposed((*key, "k"), evidence=(f"{head}: unchanged. {why}", *evidence))

    best, in_use = rules.where(best=True).first, rules.where(in_use=True).first
    if not best or not in_use:
        yield unchanged("It has too little history before any event.")
        return
    current, useless = f"In use: {_record(in_use)}", best["loss"] >= best["silent_loss"]
    if not best["enough_power"]:
        yield unchanged(f"No rule has power above {rules.max('power'):.2f}.", current)
        return
    if useless and best["loss"] > in_use["loss"]:
        found = f"Best with enough power: {_record(best)}"
        yield unchanged("Enough power costs too many false alarms.", found, current)
        return
    evidence = [head, f"Proposed: {_record(best)}"]
    evidence.append("That is the rule in use." if best["in_use"] else current)
    unseen = "Leaving out each of {events} events in turn: power {power:.2f}, loss {loss:.3f}."
    evidence += map(unseen.format_map, Rows(system.result.leave_one_out).where(indicator=name))
    if useless:
        evidence.append("Caution: on this loss it does no better than never signalling.")
    yield Proposed((*key, "k"), best["k"], tuple(evidence))
    yield Proposed((*key, "trend"), best["trend"])
    # The table is pasted over the user's own, so it must keep the rest of what that says.
    if name in settings.indicators:
        stated = settings.indicators[name].model_dump(exclude={"k", "trend"}, exclude_none=True)
        yield from (Proposed((*key, field), value) for field, value in stated.items())


def _record(rule: Row) -> str:
    first = "" if rule["first_signal"] is None else ", first signal {first_signal}"
    auroc = "" if rule["auroc"] is None else ", AUROC {auroc:.2f}"
    return (
        "{trend} at k = {k:g} signals in {a} of {before} months before events and {b} of {calm} "
        "calm ones. Power {power:.2f}, loss {loss:.3f} ({silent_loss:.3f} if never signalling)"
        f"{auroc}{first}."
    ).format(before=rule["a"] + rule["c"], calm=rule["b"] + rule["d"], **rule)
