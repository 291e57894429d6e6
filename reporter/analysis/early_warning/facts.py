"""What the bulletin says of the system. Facts name no bank."""

from typing import Annotated, Any, TypedDict, TypeVar

import pandas as pd

from bankrisk import EarlyWarningOptions
from bankrisk.levels import GUARDED, LEVELS, NO_DATA, RANKS, SEVERE
from bankrisk.methods.early_warning.indicators import configured
from bankrisk.methods.early_warning.model import calendar_of
from bankrisk.methods.early_warning.search import scored
from bankrisk.methods.early_warning.signals import cut_offs, votes_needed
from reporter.analysis.adapting import json_ready
from reporter.analysis.disclosure import ALWAYS, NEVER, Reader, Tables
from reporter.analysis.early_warning.tables import enough_banks
from reporter.analysis.inputs import Inputs
from reporter.analysis.rows import Row, Rows

T = TypeVar("T")
Shown = Annotated[T, ALWAYS]


def _voters_shown(facts: Any, reader: Reader) -> bool:
    return bool(enough_banks(reader.tables["early_warning_latest"].query("votes"), reader).all())


class Reading(TypedDict):
    value: Annotated[float | None, _voters_shown]
    trend: Annotated[float | None, _voters_shown]
    threshold: Annotated[float | None, _voters_shown]
    score: Shown[float]
    indicator: Shown[str]
    stress: Shown[str]
    k: Shown[float]
    unit: Shown[str]
    signal: Shown[bool]


class Move(Reading):
    sigmas: Shown[float]
    distance: Shown[float]
    at: Shown[float]


class NextLevel(TypedDict):
    level: Shown[str]
    votes: Shown[int]
    moves: Shown[list[Move]]
    """The smallest that would add the votes needed; empty if the level is out of reach."""


class Record(TypedDict):
    a: Shown[int]
    b: Shown[int]
    c: Shown[int]
    d: Shown[int]
    power: Shown[float | None]
    loss: Shown[float]
    silent_loss: Shown[float]
    months: Shown[int]
    raised: Shown[int]
    recent: Shown[int]
    """False alarms that an event may yet follow."""


class BankCounts(TypedDict):
    judged: int
    raised: int
    usual_share: float | None
    events: int
    warned: int


class EarlyWarningFacts(TypedDict):
    held: Shown[bool]
    last_signal: Shown[str | None]
    held_until: Shown[str | None]
    foremost: Reading | None
    next: Annotated[NextLevel | None, _voters_shown]
    record: Record
    # Withheld: a count such as "all of them" reveals each bank's level.
    banks: Annotated[BankCounts | None, NEVER]


def facts(
    tables: Tables,
    levels: pd.DataFrame,
    banks: BankCounts | None,
    inputs: Inputs,
    options: EarlyWarningOptions,
) -> EarlyWarningFacts:
    voters = Rows(tables["early_warning_latest"]).where(votes=True).without(level="no_data")
    foremost = max(voters, key=lambda row: row["score"] - row["k"], default=None)
    last = max(
        levels.index[(levels["level"].map(RANKS) >= GUARDED) & ~levels["held"]], default=None
    )
    ranks = levels["rank"].to_numpy()
    raised, judged = ranks >= GUARDED, ranks != NO_DATA
    calendar = calendar_of(inputs.months, inputs.system_events, options)
    recent = (raised & calendar.calm)[-options.window_months :].sum()
    months = {"months": judged.sum(), "raised": raised.sum(), "recent": recent}
    return {
        "held": bool(levels["held"].iloc[-1]),
        "last_signal": str(last) if last else None,
        "held_until": str(last + options.hold_months) if last else None,
        "foremost": _reading(foremost) if foremost else None,
        "next": _next_level(levels.iloc[-1], voters, options),
        "record": json_ready(scored(calendar.count(raised, judged), options) | months),
        "banks": banks,
    }


def _reading(row: Row, **more: float) -> Any:
    return json_ready({name: row[name] for name in Reading.__annotations__} | more)


def _next_level(now: pd.Series, voters: Rows, options: EarlyWarningOptions) -> NextLevel | None:
    if now["rank"] in (NO_DATA, SEVERE):
        return None
    target, indicators = now["rank"] + 1, {each.name: each for each in configured(options)}
    cast = {indicators[row["indicator"]].ballot for row in voters.where(level=LEVELS[target:])}
    moves: dict[str, Move] = {}
    for row in voters:
        each = indicators[row["indicator"]]
        if each.ballot in cast or (target > GUARDED and row["sigma_months"] < options.firm_months):
            continue
        sigmas = cut_offs(each, options)[target - 1] - row["score"]
        if each.ballot not in moves or sigmas < moves[each.ballot]["sigmas"]:
            distance = sigmas * row["sigma"]
            at = row["value"] + each.sign * distance
            moves[each.ballot] = _reading(row, sigmas=sigmas, distance=distance, at=at)
    needed = int(votes_needed(now["votes"], options)) - len(cast)
    nearest = sorted(moves.values(), key=lambda move: move["sigmas"])[:needed]
    reachable = len(nearest) == needed
    return {"level": LEVELS[target], "votes": needed, "moves": nearest if reachable else []}


def bank_counts(ranks: pd.DataFrame, levels: pd.DataFrame, tables: Tables) -> BankCounts:
    now = levels.loc[levels["period"] == str(ranks.index[-1]), "level"].map(RANKS)
    ever = ranks.to_numpy()[ranks != NO_DATA]
    events = Rows(tables.get("early_warning_events", ())).without(bank="").above("months", 0)
    return {
        "judged": int((now != NO_DATA).sum()),
        "raised": int((now >= GUARDED).sum()),
        "usual_share": float((ever >= GUARDED).mean()) if len(ever) else None,
        "events": len(events),
        "warned": len(events.above("hits", 0)),
    }
