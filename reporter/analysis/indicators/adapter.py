"""Each indicator against its thresholds; then the worst of them, for each bank and the system."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from bankrisk.levels import ELEVATE, NO_DATA, NORMAL, RANKS, grade
from bankrisk.months import standing, with_usual_size
from reporter.analysis.adapting import flat
from reporter.analysis.indicators import sources
from reporter.analysis.indicators.facts import facts
from reporter.analysis.inputs import PARTIAL_COVERAGE, Inputs
from reporter.analysis.result import ModelResult, level_rows
from reporter.messages import N_
from reporter.settings.indicators import OwnIndicator

NAME = "indicators"
NO_FIGURE = N_("A figure is blank, or a divisor is zero.")
NONE_JUDGED = N_("No indicator has a level.")
ONE_MISSING = N_("An indicator that usually has a level has none.")
IS_SHARE = N_("The value is the share of the system in banks at elevate or worse.")
_COUNTS = ["banks", "raised", "weak"]


def run(inputs: Inputs) -> ModelResult:
    notes = sources.return_notes(inputs)
    # A bank that closes owes nothing more, but what it filed for its last month is judged.
    expected = (inputs.has_filed & inputs.is_open) | (inputs.is_watched & (notes == ""))
    gaps = standing(notes, inputs.not_due).replace("", NO_FIGURE)
    system, bank_rows, bank_ranks = [], [], []
    for name, indicator in inputs.settings.indicators.items():
        if indicator.by_bank:
            values = sources.bank_values(inputs, indicator, notes)
            ranks = _graded(values, indicator)
            why = gaps.where(ranks == NO_DATA, "")
            bank_rows.append(level_rows(NAME, ranks, values, why, name, keep=expected))
            bank_ranks.append(ranks)
            system.append(_across_banks(inputs, name, indicator, ranks))
        else:
            values = sources.system_values(inputs, indicator)
            system.append(level_rows(NAME, _graded(values, indicator), values, NO_FIGURE, name))
    system_ranks = [pd.DataFrame({"": rows["level"].map(RANKS)}) for rows in system]
    worst, raised, why = _worst(inputs, [r.set_axis(inputs.months) for r in system_ranks])
    levels = [level_rows(NAME, worst, raised, why), *system]
    if bank_ranks:
        worst, raised, why = _worst(inputs, bank_ranks)
        levels += [
            level_rows(NAME, worst, raised, why.mask(why == NONE_JUDGED, gaps), keep=expected)
        ]
    rows = pd.concat([*levels, *bank_rows], ignore_index=True)
    tables = _tables(rows, str(inputs.period))
    read = {indicator.table for indicator in inputs.settings.indicators.values()}
    dates = pd.concat([inputs.table(name)["date"] for name in read])
    return ModelResult(
        NAME,
        levels=rows[levels[0].columns],
        tables=tables,
        facts=facts(rows, str(inputs.period)),
        data_date=f"{dates.max():%Y-%m-%d}" if len(dates) else "",
        provisional=any(part["note"].iloc[-1] == PARTIAL_COVERAGE for part in system),
    )


def _graded(values: pd.DataFrame, indicator: OwnIndicator) -> pd.DataFrame:
    sign = 1 if indicator.stress == "high" else -1
    ranks = grade(sign * values, [sign * at for at in indicator.thresholds], indicator.decimals)
    return pd.DataFrame(ranks, values.index, values.columns)


def _across_banks(
    inputs: Inputs, name: str, indicator: OwnIndicator, ranks: pd.DataFrame
) -> pd.DataFrame:
    """The system is judged on the share of it that is elevate or worse: some bank always is."""
    judged, weak = ranks > NO_DATA, ranks >= ELEVATE
    sizes = with_usual_size(inputs.weights.where(inputs.weights > 0))
    total = sizes.where(judged).sum(axis=1)
    share = sizes.where(weak).sum(axis=1) / total.where(total > 0)
    expected = judged | inputs.seen_lately(judged)
    computed = pd.Series(grade(share, indicator.system_shares, 3), share.index)
    graded, notes = inputs.with_coverage(computed, total / sizes.where(expected).sum(axis=1))
    rows = level_rows(
        NAME, graded, share.where(graded > NO_DATA), notes.replace("", IS_SHARE), name
    )
    counts = (flags.sum(axis=1).to_numpy() for flags in (judged, ranks > NORMAL, weak))
    return rows.assign(**dict(zip(_COUNTS, counts, strict=True)))


def _worst(
    inputs: Inputs, parts: Sequence[pd.DataFrame]
) -> tuple[pd.DataFrame, pd.DataFrame, pd.DataFrame]:
    """The worst rank, how many are raised, and a note. Normal needs every usual indicator."""
    ranks, months = np.array(parts), inputs.settings.data.absent_months
    usual = np.array([part.where(part > NO_DATA).ffill(limit=months).notna() for part in parts])
    worst, missing = ranks.max(axis=0), (usual & (ranks == NO_DATA)).any(axis=0)
    notes = np.array(["", ONE_MISSING, NONE_JUDGED], object)[np.where(worst == NO_DATA, 2, missing)]
    worst[missing & (worst == NORMAL)] = NO_DATA
    raised = np.where(worst > NO_DATA, (ranks > NORMAL).sum(axis=0), np.nan)

    def grid(cells: np.ndarray) -> pd.DataFrame:
        return pd.DataFrame(cells, parts[0].index, parts[0].columns, dtype=cells.dtype)

    return grid(worst), grid(raised), grid(notes)


def _tables(levels: pd.DataFrame, period: str) -> dict[str, pd.DataFrame]:
    rows = levels[levels["indicator"] != ""]
    system = rows[rows["bank"] == ""].reindex(columns=["period", "indicator", "value", *_COUNTS])
    by_bank = system["banks"].notna()
    system = system.assign(
        value=system["value"].mask(by_bank),
        share=system["value"].where(by_bank),
        level=rows["level"],
    )
    now = rows[(rows["period"] == period) & (rows["bank"] != "")]
    return {
        "indicators_system": flat(system),
        NAME: flat(now[["bank", "indicator", "value", "level", "note"]]),
    }
