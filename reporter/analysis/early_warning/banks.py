"""The same indicators and vote for each bank: an extension of the paper."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from bankrisk.levels import GUARDED, NO_DATA
from bankrisk.methods.early_warning.indicators import configured
from bankrisk.methods.early_warning.model import calendar_of, indicator_columns
from bankrisk.methods.early_warning.search import described
from bankrisk.methods.early_warning.signals import read, vote
from reporter.analysis.early_warning import words
from reporter.analysis.early_warning.series import Series
from reporter.analysis.inputs import Inputs
from reporter.analysis.result import level_rows


@dataclass(frozen=True)
class Banks:
    levels: pd.DataFrame
    latest: pd.DataFrame
    """Each open bank's indicators in the edition's month."""
    events: pd.DataFrame
    """What each bank's level did before its own events."""
    raised_share: float | None
    """Of all bank-months with a level, those at guarded or worse."""


def judge_banks(inputs: Inputs, series: Series) -> Banks | None:
    """None when no bank's returns give an indicator that votes."""
    options, codes = series.options, inputs.register.codes
    shape = (len(inputs.months), len(codes))
    ranks, latest = {}, []
    reported, valued, seasoned = np.zeros((3, *shape), dtype=bool)
    for indicator in configured(options):
        if (found := series.banks(indicator.source)) is None:
            continue
        reading = read(indicator, found[0], options, found[1])
        columns = indicator_columns(indicator, reading, np.s_[-1, :], options)
        latest.append(pd.DataFrame({"bank": codes, **columns, "votes": indicator.votes}))
        if indicator.votes:
            ranks[indicator] = reading.ranks
            reported |= ~np.isnan(found[0])
            valued |= ~np.isnan(reading.value)
            seasoned |= reading.months >= options.min_months
    if not reported.any():
        return None

    def grid(cells: np.ndarray) -> pd.DataFrame:
        return pd.DataFrame(cells, inputs.months, codes, dtype=cells.dtype)

    voted, owed = vote(ranks, shape, options), inputs.expected(grid(reported))
    causes = [words.HELD, "", words.NO_FIGURE, words.CONSTANT, words.SHORT]
    cases = [voted.held, voted.ranks != NO_DATA, ~reported | (seasoned & ~valued), seasoned]
    notes = np.array(causes, dtype=object)[np.select(cases, range(4), 4)]
    returns = inputs.return_notes.to_numpy()
    notes = np.where(returns == "", notes, returns)
    share = voted.signalling / np.where(voted.available > 0, voted.available, np.nan)
    rows = pd.concat(latest).sort_values("bank", kind="stable", ignore_index=True)
    judged = voted.ranks[voted.ranks != NO_DATA]
    return Banks(
        level_rows(words.NAME, grid(voted.ranks), grid(share), grid(notes), keep=owed),
        rows[rows["value"].notna()].reset_index(drop=True),
        _events(inputs, series, grid(voted.ranks).loc[:, owed.any()]),
        float((judged >= GUARDED).mean()) if len(judged) else None,
    )


def _events(inputs: Inputs, series: Series, ranks: pd.DataFrame) -> pd.DataFrame:
    spans, rows = inputs.events, []
    for bank, own in spans[spans["bank"].isin(ranks.columns)].groupby("bank"):
        own, levels = own.drop_duplicates("start").sort_values("start"), ranks[bank].to_numpy()
        calendar = calendar_of(
            inputs.months, zip(own["start"], own["end"], strict=True), series.options
        )
        episodes = calendar.episodes(levels >= GUARDED, levels != NO_DATA)
        rows += [
            {"start": start, "bank": bank, "event": event, "indicator": ""}
            | described(episode, inputs.months, series.options)
            for start, event, episode in zip(own["start"], own["event"], episodes, strict=True)
        ]
    return pd.DataFrame(rows)
