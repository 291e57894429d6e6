"""The overall level: how it moved, how broad it is, and which models drive it."""

from dataclasses import dataclass
from typing import Literal

from bankrisk.levels import LEVELS, NORMAL, RANKS
from reporter.analysis.outcome import Analysis, Overall
from reporter.analysis.overall import OVERALL
from reporter.analysis.rows import Row
from reporter.analysis.view import ModelView
from reporter.long_columns import equals, factorize
from reporter.publish.edition_info import SinceTold

Movement = Literal["new", "lost", "same", "rose", "eased"]


def movement(level: str, before: str) -> Movement:
    if before == "no_data":
        return "new"
    if level == "no_data":
        return "lost"
    return "same" if level == before else "rose" if RANKS[level] > RANKS[before] else "eased"


def was_sent(since: SinceTold | None, period: str, model: str, level: str) -> bool:
    """Whether readers were last told that level, for that month."""
    return since is None or (since.period, since.levels.get(model)) == (period, level)


@dataclass(frozen=True)
class Headline:
    movement: Movement
    at_least: bool
    """A missing model could have made the level worse."""
    drivers: tuple[str, ...]
    raised: Literal["none", "some", "all"]
    capped: ModelView | None
    """The worst model, if its ceiling keeps the overall level below its own."""
    computed: str


def headline(
    overall: Overall, now: Row, worst: ModelView | None, since: SinceTold | None, last_month: str
) -> Headline:
    move = "lost" if overall.level == "no_data" else movement(overall.level, overall.previous)
    incomplete = bool(overall.missing) or bool(since and since.incomplete)
    fewer = incomplete or bool(since and any(item.kind != "table" for item in since.gone))
    # With a model or a bank missing, a lower level does not show that risk has eased.
    unfounded = (move == "eased" and fewer) or not was_sent(
        since, last_month, OVERALL, overall.previous
    )
    return Headline(
        movement="new" if unfounded and move != "lost" else move,
        at_least=incomplete and overall.level in LEVELS[:-1],
        drivers=overall.drivers if now["level"] == now["computed"] else (),
        raised="all" if overall.raised == overall.judged else "some" if overall.raised else "none",
        capped=worst if worst and RANKS[worst.shown] > RANKS[now["computed"]] > NORMAL else None,
        computed=now["computed"],
    )


@dataclass(frozen=True)
class Ceilings:
    """By level: the models that can raise the overall level, or a bank, no higher by themselves."""

    overall: dict[str, list[str]]
    bank: dict[str, list[str]]


def ceilings(analysis: Analysis) -> Ceilings:
    def by_level(limits: dict[str, str]) -> dict[str, list[str]]:
        found = {level: [name for name in limits if limits[name] == level] for level in LEVELS[:-1]}
        return {level: names for level, names in found.items() if names}

    models = analysis.models.values()
    of_banks = set(factorize(analysis.levels.loc[~equals(analysis.levels["bank"], ""), "model"])[1])
    judging = [model for model in models if model.bank_measure or model.name in of_banks]
    return Ceilings(
        by_level({model.name: model.overall_ceiling for model in models}),
        by_level({model.name: model.bank_ceiling for model in judging}),
    )


def drivers(analysis: Analysis, period: str) -> dict[str, list[str]]:
    """By bank: the model that sets its level, then the others that could have listed it outright.

    For the system, under "": every model at the overall level.
    """
    rows = analysis.levels[equals(analysis.levels["period"], period)]
    rows = rows[rows["indicator"] == ""]
    overall = rows[(rows["model"] == OVERALL) & (rows["driver"] != "")].set_index("bank")
    found = {str(bank): [driver] for bank, driver in overall["driver"].items()}
    for bank, name, level in rows[["bank", "model", "level"]].to_numpy():
        model = analysis.models.get(name)
        if model is None or bank not in found or name in found[bank] or RANKS[level] <= NORMAL:
            continue
        if bank:
            drives = model.decides
        else:
            drives = min(level, model.overall_ceiling, key=LEVELS.index) == overall["computed"][""]
        if drives:
            found[bank].append(name)
    return found
