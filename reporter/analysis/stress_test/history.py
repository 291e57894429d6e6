"""Every month's levels, with a reason wherever there is none, and how they met past events."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from bankrisk.levels import NO_DATA, RANKS, level_names
from reporter.analysis.inputs import REPEATED_RETURN, Inputs
from reporter.analysis.result import level_rows
from reporter.analysis.stress_test.running import Tested
from reporter.messages import N_

NAME = "stress_test"
# These have a row of their own in the system's heatmap, when they set levels.
INDICATORS = ("idiosyncratic", "market_wide", "macro")
TOO_SHORT = N_("The history is too short to give run-off rates.")
INCOMPLETE = N_("The return lacks liquid assets or funding that the stress test needs.")
UNLISTED = N_("The return holds instruments that the instruments table does not list.")
NO_POSITIONS = N_("No positions were filed for this month.")
NO_BANK_TESTED = N_("No bank could be tested.")
NO_REGRESSION = N_("No regression on macro data could be projected.")
_NOTES = {
    "repeated": REPEATED_RETURN,
    "incomplete": INCOMPLETE,
    "unlisted": UNLISTED,
    "too_short": TOO_SHORT,
}


@dataclass(frozen=True)
class History:
    levels: pd.DataFrame
    system: pd.DataFrame
    """The library's table for the worst scenario, by month, with ``coverage`` and ``note``."""
    ranks: pd.DataFrame
    """Months × banks."""


def history_of(inputs: Inputs, tests: Sequence[Tested]) -> History:
    months = inputs.months[inputs.months >= tests[0].result.levels.index[0]]

    def joined(field: str, blank: object) -> pd.DataFrame:
        frames = [getattr(test.result, field) for test in tests]
        frames = [
            frame.reindex(columns=inputs.register.codes, fill_value=blank) for frame in frames
        ]
        return pd.concat(frames).reindex(months, fill_value=blank)

    names, reasons = joined("levels", "no_data").to_numpy(), joined("reasons", "missing")
    ranks = pd.DataFrame(
        np.select([names == name for name in RANKS], list(RANKS.values())), months, reasons.columns
    )
    # A bank that files deposits is owed a level, even if it has never filed positions.
    reported = (reasons != "missing") | inputs.panel("deposits").loc[months].notna()
    owed = inputs.expected(reported).loc[months]
    # In the month that a bank closes with no acquirer, the rest do not stand for the system.
    counted = owed | (owed.shift(fill_value=False) & inputs.is_watched.loc[months])
    sizes = inputs.weights.loc[months].fillna(joined("sizes", np.nan)).where(counted)
    total = sizes.sum(axis=1)
    coverage = sizes.where(ranks > NO_DATA).sum(axis=1) / total.where(total > 0)

    system = pd.concat([test.result.system for test in tests]).set_index("period")
    young = (reasons == "too_short").any(axis=1)
    worst = _system(inputs, system[system["scenario"] == ""], coverage, young, NO_BANK_TESTED)
    notes = _bank_notes(inputs, reasons, tests[-1])
    rows = [
        level_rows(NAME, worst["rank"], worst["value"], worst["note"]),
        level_rows(NAME, ranks, joined("cover", np.nan), notes, keep=owed),
    ]
    for name in (name for name in INDICATORS if (system["scenario"] == name).any()):
        untested = NO_REGRESSION if name == "macro" else NO_BANK_TESTED
        one = _system(inputs, system[system["scenario"] == name], coverage, young, untested)
        rows.append(level_rows(NAME, one["rank"], one["value"], one["note"], indicator=name))
    return History(pd.concat(rows, ignore_index=True), worst.assign(coverage=coverage), ranks)


def record_of(inputs: Inputs, history: History) -> pd.DataFrame:
    """For each event, the worst level in the months before it, and the level in its own month."""
    lead = inputs.settings.stress_test.record_months
    grid = history.ranks.join(history.system["rank"].rename(""))
    rows = []
    for month, _, event, bank in inputs.events.itertuples(index=False):
        if bank in grid and month in grid.index:
            ranks = grid[bank].reindex(pd.period_range(month - lead, month), fill_value=NO_DATA)
            levels = level_names([ranks.iloc[:-1].max(), ranks.iloc[-1]])
            rows.append((str(month), event, bank, *levels))
    return pd.DataFrame(
        rows, columns=["period", "event", "bank", "prior_level", "level"], dtype="str"
    )


def _system(
    inputs: Inputs, rows: pd.DataFrame, coverage: pd.Series, young: pd.Series, untested: str
) -> pd.DataFrame:
    counts = ["banks", "banks_short", "banks_guarded"]
    rows = rows.reindex(coverage.index)
    rows[counts] = rows[counts].fillna(0).astype(int)
    computed = rows["level"].map(RANKS).fillna(NO_DATA).astype(int)
    ranks, notes = inputs.with_coverage(computed, coverage * rows["share_tested"])
    notes = notes.mask(computed == NO_DATA, untested)
    notes = notes.mask((computed == NO_DATA) & young, TOO_SHORT)
    return rows.assign(rank=ranks, note=notes, value=rows["share_short"].where(ranks > NO_DATA))


def _bank_notes(inputs: Inputs, reasons: pd.DataFrame, latest: Tested) -> pd.DataFrame:
    """A return that is missing or repeated is called so in the words that all models use."""
    notes = inputs.return_notes.loc[reasons.index].to_numpy(copy=True)
    cells = reasons.to_numpy()
    by_positions = np.asarray(reasons.index >= latest.result.levels.index[0])[:, None]
    by_positions &= latest.source.name == "positions"
    unexplained = notes == ""
    notes[unexplained] = INCOMPLETE
    notes[unexplained & by_positions] = NO_POSITIONS
    for reason, note in _NOTES.items():
        notes[cells == reason] = note
    notes[cells == ""] = ""
    return pd.DataFrame(notes, reasons.index, reasons.columns, dtype=object)
