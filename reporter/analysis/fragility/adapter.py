"""The library's answer, in the shape that every model shares."""

import pandas as pd

import bankrisk
from bankrisk.levels import ELEVATE, NO_DATA, RANKS, SEVERE
from reporter.analysis.adapting import flat, options_like, ranks_of
from reporter.analysis.fragility import sources
from reporter.analysis.fragility.facts import facts
from reporter.analysis.fragility.tables import RULE_NOTES, SIGNS
from reporter.analysis.inputs import PARTIAL_COVERAGE, Inputs
from reporter.analysis.result import ModelResult, level_rows
from reporter.messages import N_

NAME = "fragility"
NO_SIGN = N_("The month’s data allow no sign of fragility.")


def run(inputs: Inputs) -> ModelResult:
    items, prices = sources.items(inputs), sources.share_prices(inputs)
    try:
        found = bankrisk.fragility(
            items,
            **prices,
            not_due=inputs.not_due,
            sizes=inputs.weights,
            options=options_like(bankrisk.FragilityOptions, inputs.settings.fragility),
        )
    except bankrisk.NotEstimableError:
        return ModelResult(NAME, "absent")
    months = found.months.set_index(["period", "bank"])

    def grid(column: pd.Series) -> pd.DataFrame:
        return column.unstack().reindex(index=inputs.months, columns=inputs.register.codes)

    ranks = grid(pd.Series(ranks_of(months["level"]), months.index, dtype=int))
    ranks = ranks.fillna(NO_DATA).where(inputs.is_watched, NO_DATA)
    judged = ranks > NO_DATA
    expected = judged | inputs.seen_lately(judged)
    notes = grid(months["rule"].map(RULE_NOTES).fillna("")).astype(object)
    notes = notes.where(judged, _why_no_sign(inputs))
    system = found.system.set_index("period").loc[found.months["period"].min() :]
    system_rows = _system_rows(inputs, system, ranks)
    system = system.assign(
        share=system_rows["value"].to_numpy(), level=system_rows["level"].to_numpy()
    )
    tables = {
        "fragility_system": flat(system),
        NAME: flat(found.months),
        "fragility_signs": _signs(found, inputs.period),
    }
    dates = [inputs.table(name)["date"].max() for name in ("balance_sheets", "prices")]
    return ModelResult(
        NAME,
        levels=pd.concat(
            [system_rows, level_rows(NAME, ranks, grid(months["score"]), notes, keep=expected)],
            ignore_index=True,
        ),
        tables=tables,
        facts=facts(tables, str(inputs.period)),
        data_date=f"{max(filter(pd.notna, dates)):%Y-%m-%d}",
        provisional=system_rows["note"].iloc[-1] == PARTIAL_COVERAGE,
    )


def _why_no_sign(inputs: Inputs) -> pd.DataFrame:
    """Why a bank has no sign. One that has never filed a return has missed none."""
    notes = inputs.return_notes
    return notes.where(inputs.has_filed & (notes != ""), NO_SIGN)


def _system_rows(inputs: Inputs, system: pd.DataFrame, ranks: pd.DataFrame) -> pd.DataFrame:
    """A collapse at a systemic bank makes the system elevate."""
    judged = ranks > NO_DATA
    collapse = ((ranks == SEVERE) & inputs.register.systemic()).any(axis=1)
    computed = system["level"].map(RANKS).mask(collapse, ELEVATE)
    # Where only share prices are known, no bank has a size, and each counts for one.
    expected = inputs.seen_lately(judged).sum(axis=1)
    sized = inputs.weights.notna().any(axis=1)
    coverage = inputs.coverage(judged).where(sized, judged.sum(axis=1) / expected)
    graded, notes = inputs.with_coverage(computed, coverage)
    notes = notes.mask(computed == NO_DATA, NO_SIGN)
    return level_rows(NAME, graded, system["share"].where(graded > NO_DATA), notes)


def _signs(found: "bankrisk.FragilityResult", period: pd.Period) -> pd.DataFrame:
    """This month's figures beside their medians, each bank's weakest sign first."""
    now = found.months[found.months["period"] == period]
    rows = pd.concat(
        now[["bank"]].assign(
            sign=sign,
            value=now[sign],
            median=now[f"{sign}_median"],
            points=now[f"{sign}_points"],
            banks=now[sign].count(),
        )
        for sign in SIGNS
        if sign in now
    )
    return flat(
        rows.dropna(subset="value").sort_values(["bank", "points"], ascending=[True, False])
    )
