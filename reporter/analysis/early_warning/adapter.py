"""The early-warning model, run on an edition's inputs."""

from collections.abc import Container

import pandas as pd

from bankrisk.levels import NO_DATA, RANKS
from reporter.analysis.early_warning import words
from reporter.analysis.early_warning.banks import judge_banks
from reporter.analysis.early_warning.facts import result_facts
from reporter.analysis.early_warning.series import Series
from reporter.analysis.early_warning.system import System, judge_system
from reporter.analysis.early_warning.tables import result_tables
from reporter.analysis.inputs import Inputs
from reporter.analysis.result import ModelResult, level_rows
from reporter.messages import Message


def run(inputs: Inputs) -> ModelResult:
    series = Series(inputs)
    options = series.options
    system = judge_system(inputs, series)
    if system is None or not any(each.votes for each in system.indicators.values()):
        unmet = _not_found(inputs, system.indicators if system else ())
        return ModelResult(words.NAME, "absent", reason=unmet[0] if unmet else None)
    banks = judge_banks(inputs, series) if inputs.settings.early_warning.banks else None
    rows = [*_system_rows(system), *([banks.levels] if banks else [])]
    return ModelResult(
        words.NAME,
        levels=pd.concat(rows, ignore_index=True),
        tables=result_tables(inputs, system, banks, options),
        facts=result_facts(inputs, system, banks, options),
        caveats=_caveats(inputs, system),
        method=options.method,
        data_date=_data_date(inputs, system),
        provisional=bool(system.levels["provisional"].iloc[-1]),
    )


def _system_rows(system: System) -> list[pd.DataFrame]:
    """The model's row, then one for each indicator that votes: the others colour nothing."""
    voters = {
        name: rows.set_index("period")
        for name, rows in system.history.groupby("indicator", sort=False)
        if system.indicators[name].votes
    }
    levels = system.levels.loc[min(rows.index[0] for rows in voters.values()) :]
    share = (levels["signalling"] / levels["votes"]).where(levels["rank"] != NO_DATA)
    return [
        level_rows(words.NAME, levels["rank"], share, levels["note"]),
        *(
            level_rows(
                words.NAME,
                rows["level"].map(RANKS),
                rows["score"].where(rows["level"] != "no_data"),
                rows["note"],
                name,
            )
            for name, rows in voters.items()
        ),
    ]


def _not_found(inputs: Inputs, found: Container[str]) -> list[Message]:
    """The indicators that the settings add or give a vote, and that the data do not give."""
    return [
        Message(words.NOT_FOUND, {"indicator": name})
        for name, own in inputs.settings.early_warning.indicators.items()
        if name not in found and (own.vote or own.stress)
    ]


def _caveats(inputs: Inputs, system: System) -> tuple[Message, ...]:
    now, caveats = system.levels.iloc[-1], _not_found(inputs, system.indicators)
    if unread := sorted(inputs.dataset.unreadable() & {"macro", "payments", "events"}):
        caveats.append(Message(words.UNREAD, {"tables": ", ".join(unread)}))
    if now["provisional"]:
        caveats.append(Message(words.PROVISIONAL))
    return tuple(caveats)


def _data_date(inputs: Inputs, system: System) -> str:
    """The end of the last month in which an indicator that votes has a figure."""
    voting = [name for name, each in system.indicators.items() if each.votes]
    rows = system.history[system.history["indicator"].isin(voting)]
    known = rows["period"][rows["value"].notna()]
    return str((known.max() if len(known) else inputs.period).end_time.date())
