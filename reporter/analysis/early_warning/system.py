"""The system's indicators and level, once the banks that did not report are allowed for."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from bankrisk import EarlyWarningOptions, EarlyWarningResult
from bankrisk.levels import NO_DATA, RANKS, as_printed, level_names
from bankrisk.methods.early_warning.indicators import Indicator, configured
from bankrisk.methods.early_warning.model import assess
from reporter.analysis.early_warning import words
from reporter.analysis.early_warning.series import Series
from reporter.analysis.inputs import Inputs
from reporter.analysis.overall import USUAL_MONTHS


@dataclass(frozen=True)
class System:
    result: EarlyWarningResult
    indicators: dict[str, Indicator]
    """Those that the data give; the ones that vote come first."""
    history: pd.DataFrame
    """The result's indicators from each one's first figure, with ``note`` and final ``level``."""
    levels: pd.DataFrame
    """The result's levels, with ``rank``, ``note`` and ``provisional``."""


def judge_system(inputs: Inputs, series: Series) -> System | None:
    """None when the data give no indicator."""
    options, sources = series.options, series.system
    if not sources:
        return None
    ordered = sorted(configured(options), key=lambda each: not each.votes)
    indicators = {each.name: each for each in ordered if each.source in sources}
    voting = sorted({each.source for each in indicators.values() if each.votes})
    values = pd.DataFrame({name: each.values for name, each in sources.items()}, inputs.months)
    coverage = pd.DataFrame({name: each.coverage for name, each in sources.items()}, inputs.months)
    # A ratio that many banks leave blank must not grey out the ones that all of them report.
    covered = values.notna() & (as_printed(coverage, 3) >= inputs.settings.data.minimum_coverage)
    values = values.mask((~covered).mul(covered[voting].any(axis=1), axis=0))

    events = inputs.system_events
    result = assess(
        {name: column.to_numpy() for name, column in values.items()},
        {name: each.breaks for name, each in sources.items()},
        inputs.months,
        zip(events["start"], events["end"], strict=True),
        options,
    )
    frames = []
    for name, indicator in indicators.items():
        source = indicator.source
        rows = result.indicators[result.indicators["indicator"] == name].set_index("period")
        ranks, notes = inputs.with_coverage(rows["level"].map(RANKS), coverage[source])
        notes = notes.mask((ranks == NO_DATA) & (notes == ""), _why_not(rows, options))
        rows = rows.assign(level=level_names(ranks), note=notes)
        rows["signal"] &= ranks != NO_DATA
        frames.append(rows[~np.isnan(sources[source].values).cumprod().astype(bool)])
    history = pd.concat(frames).reset_index()
    voters = history[history["indicator"].map({n: each.votes for n, each in indicators.items()})]
    known = coverage[voting].where(values[voting].notna())
    begun = coverage[voting].where(values[voting].notna().cummax())
    share = known.min(axis=1).fillna(begun.max(axis=1)).fillna(1)
    return System(result, indicators, history, _levels(inputs, result.levels, voters, share))


def _why_not(rows: pd.DataFrame, options: EarlyWarningOptions) -> np.ndarray:
    young = rows["sigma_months"] < options.min_months
    missing = rows["value"].isna() & rows["value"].notna().cummax()
    return np.select([missing, young], [words.NO_FIGURE, words.SHORT], words.CONSTANT)


def _levels(
    inputs: Inputs, levels: pd.DataFrame, voters: pd.DataFrame, coverage: pd.Series
) -> pd.DataFrame:
    ranks, notes = inputs.with_coverage(levels["level"].map(RANKS), coverage)
    causes = voters.groupby("period")["note"].first().reindex(levels.index).fillna(words.NO_FIGURE)
    usual = levels["votes"].rolling(USUAL_MONTHS + 1, min_periods=1).max()
    fewer = levels["votes"] < usual
    judged = ranks != NO_DATA
    provisional = judged & (fewer | (notes != ""))
    notes = np.select(
        [notes != "", ~judged, fewer, levels["held"]],
        [notes, causes, words.FEWER_VOTES, words.HELD],
        "",
    )
    return levels.assign(rank=ranks, level=level_names(ranks), note=notes, provisional=provisional)
