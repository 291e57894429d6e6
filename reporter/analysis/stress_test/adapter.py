"""The library's answer, in the shape that every model shares."""

from dataclasses import replace

import numpy as np
import pandas as pd

import bankrisk
from bankrisk import StressScenario, StressTestResult
from bankrisk.levels import ELEVATE, NO_DATA, RANKS, as_printed, level_names
from bankrisk.methods.stress_test.options import STANDARD_SCENARIOS, AssumptionError
from bankrisk.track_record import track_record
from reporter.analysis.adapting import flat, options_like, ranks_of
from reporter.analysis.inputs import PARTIAL_COVERAGE, REPEATED_RETURN, Inputs
from reporter.analysis.result import ModelResult, level_rows, without_level
from reporter.analysis.stress_test import sources
from reporter.analysis.stress_test.facts import caveats, facts
from reporter.analysis.stress_test.lending import STEP, collateral, lending
from reporter.analysis.stress_test.links import Links, links_of
from reporter.analysis.stress_test.sources import Source
from reporter.analysis.stress_test.tables import INDICATORS
from reporter.errors import RefusedError
from reporter.messages import N_, Message

NAME = "stress_test"
UNUSABLE = N_("An instrument or a scenario cannot be applied as it is written.")
TOO_SHORT = N_("The history is too short to give run-off rates.")
INCOMPLETE = N_("The return lacks liquid assets or funding that the stress test needs.")
UNLISTED = N_("The return holds instruments that the instruments table does not list.")
NO_POSITIONS = N_("No positions were filed for this month.")
NO_BANK_TESTED = N_("No bank could be tested.")
NO_REGRESSION = N_("No regression on macro data could be projected.")
SHORT_AT_ONCE = N_("Short on the first day, before the month’s money arrives.")
_IDLE_SHOCK = N_(
    "The scenario “%(name)s” shocks %(series)s, on which no run-off could be estimated: the series "
    "is missing or too short, or every rate is fixed. Supply the series, or set its shock to 0."
)
_NOTES = {
    "repeated": REPEATED_RETURN,
    "incomplete": INCOMPLETE,
    "unlisted": UNLISTED,
    "too_short": TOO_SHORT,
}


def run(inputs: Inputs) -> ModelResult:
    if not (found := sources.sources_of(inputs)):
        return ModelResult(NAME, "absent")
    try:
        scenarios = sources.scenarios_of(inputs.settings.stress_test, inputs.table("scenarios"))
        own = [one for one in scenarios if one.sets_level and one not in STANDARD_SCENARIOS]
        return run_scenarios(inputs, found, scenarios, warn_of=scenarios, required=own)
    except RefusedError as error:
        return without_level(NAME, inputs.period, "failed", error.message, UNUSABLE)
    except AssumptionError as error:
        text = N_("Correct the instruments or the scenarios: %(cause)s.")
        reason = Message(text, {"cause": str(error)})
        return without_level(NAME, inputs.period, "failed", reason, UNUSABLE)


def run_scenarios(
    inputs: Inputs,
    found: list[Source],
    scenarios: list[StressScenario],
    warn_of: list[StressScenario],
    required: list[StressScenario],
) -> ModelResult:
    """Each source gives the levels of its own months, and the last gives the tables.

    A scenario whose shock cannot reach the result is left out; if it is ``required``, refused.
    """
    ends = [one.positions["date"].min().to_period("M") - 1 for one in found[1:]] + [inputs.period]
    links = links_of(inputs, found[-1])
    results = [
        _test(inputs, one, links, scenarios, end) for one, end in zip(found, ends, strict=True)
    ]
    source, latest = found[-1], results[-1]
    for name in (one.name for one in required if one.name in latest.idle_shocks):
        raise RefusedError(_IDLE_SHOCK, name=name, series=", ".join(latest.idle_shocks[name]))
    levels, system, ranks = _history(inputs, results, source)
    tables = _tables(inputs, source, latest, system) | _links_and_ratios(inputs, latest, links)
    tables["stress_record"] = _record(inputs, system, ranks)
    return ModelResult(
        NAME,
        levels=levels,
        tables=tables,
        facts=facts(tables, source, system, ranks),
        caveats=caveats(tables, inputs, source, warn_of, latest),
        method=inputs.settings.stress_test.method,
        data_date=f"{inputs.table(source.name)['date'].max():%Y-%m-%d}",
        provisional=bool(system["note"].iloc[-1] == PARTIAL_COVERAGE),
    )


def _test(
    inputs: Inputs, source: Source, links: Links, scenarios: list[StressScenario], end: pd.Period
) -> StressTestResult:
    """Rates for instruments that the source lacks are passed over, and a caveat says so."""
    fitting = []
    for scenario in scenarios:
        unknown = sources.unknown_instruments(scenario, source)
        rates = {name: rate for name, rate in scenario.rates.items() if name not in unknown}
        fitting.append(replace(scenario, rates=rates))
    return bankrisk.stress_test(
        source.positions,
        source.instruments,
        macro=sources.macro_series(inputs),
        capital=sources.capital_ratios(inputs),
        assets=inputs.weights,
        systemic=inputs.register.systemic(),
        groups=inputs.register.groups(),
        exclude=inputs.repeated | ~inputs.is_open,
        not_due=inputs.not_due.loc[inputs.months <= end],
        uninsured=sources.uninsured_shares(inputs),
        unsaleable=sources.unsaleable(inputs),
        event_months=sources.event_months(inputs),
        exposures=links.loans,
        interbank=links.totals,
        options=options_like(
            bankrisk.StressTestOptions, inputs.settings.stress_test, scenarios=fitting
        ),
    )


def _history(
    inputs: Inputs, results: list[StressTestResult], source: Source
) -> tuple[pd.DataFrame, pd.DataFrame, pd.DataFrame]:
    """The rows of levels, the system by month in its worst scenario, and the banks' ranks."""
    months = inputs.months[inputs.months >= results[0].levels.index[0]]

    def joined(field: str, blank: str | float) -> pd.DataFrame:
        codes = inputs.register.codes
        frames = [getattr(one, field).reindex(columns=codes, fill_value=blank) for one in results]
        return pd.DataFrame(pd.concat(frames)).reindex(months, fill_value=blank)

    names, reasons = joined("levels", "no_data").to_numpy(), joined("reasons", "missing")
    cells = ranks_of(pd.Series(names.ravel(), dtype=object)).reshape(names.shape)
    ranks = pd.DataFrame(cells, months, reasons.columns, dtype=int)
    # A bank that files deposits should have a level, even if it has never filed positions.
    reported = (reasons != "missing") | inputs.panel("deposits").loc[months].notna()
    expected = inputs.expected(reported).loc[months]
    # In the month that a bank closes with no acquirer, the rest do not stand for the system.
    counted = expected | (expected.shift(fill_value=False) & inputs.is_watched.loc[months])
    sizes = inputs.weights.loc[months].fillna(joined("sizes", np.nan)).where(counted)
    total = sizes.sum(axis=1)
    coverage = sizes.where(ranks > NO_DATA).sum(axis=1) / total.where(total > 0)

    system = pd.concat([result.system for result in results]).set_index("period")
    too_short = (reasons == "too_short").any(axis=1)
    worst = _system(inputs, system[system["scenario"] == ""], coverage, too_short, NO_BANK_TESTED)
    notes = _bank_notes(inputs, reasons, source, results[-1].levels.index[0])
    cover = joined("cover", np.nan)
    covered = as_printed(cover, 2) > inputs.settings.stress_test.cover_thresholds[1]
    notes = notes.mask((ranks >= ELEVATE) & covered, SHORT_AT_ONCE)
    rows = [
        level_rows(NAME, worst["rank"], worst["value"], worst["note"]),
        level_rows(NAME, ranks, cover, notes, keep=expected),
    ]
    judged_on = set(system["scenario"]) - {""}
    # Alone, the crisis scenario's row would repeat the model's.
    for name in (name for name in INDICATORS if name in judged_on and judged_on != {"crisis"}):
        untested = NO_REGRESSION if name == "macro" else NO_BANK_TESTED
        one = _system(inputs, system[system["scenario"] == name], coverage, too_short, untested)
        rows.append(level_rows(NAME, one["rank"], one["value"], one["note"], indicator=name))
    return pd.concat(rows, ignore_index=True), worst.assign(coverage=coverage), ranks


def _system(
    inputs: Inputs, rows: pd.DataFrame, coverage: pd.Series, too_short: pd.Series, untested: str
) -> pd.DataFrame:
    counts = ["banks", "banks_short", "banks_guarded"]
    rows = rows.reindex(coverage.index)
    rows[counts] = rows[counts].fillna(0).astype(int)
    computed = rows["level"].map(RANKS).fillna(NO_DATA).astype(int)
    ranks, notes = inputs.with_coverage(computed, coverage * rows["share_tested"])
    notes = notes.mask(computed == NO_DATA, untested)
    notes = notes.mask((computed == NO_DATA) & too_short, TOO_SHORT)
    return rows.assign(rank=ranks, note=notes, value=rows["share_short"].where(ranks > NO_DATA))


def _bank_notes(
    inputs: Inputs, reasons: pd.DataFrame, source: Source, start: pd.Period
) -> pd.DataFrame:
    """A return that is missing or repeated is called so in the words that all models use."""
    notes = inputs.return_notes.loc[reasons.index].to_numpy(copy=True)
    cells = reasons.to_numpy()
    by_positions = np.asarray(reasons.index >= start)[:, None] & (source.name == "positions")
    unexplained = notes == ""
    notes[unexplained] = INCOMPLETE
    notes[unexplained & by_positions] = NO_POSITIONS
    for reason, note in _NOTES.items():
        notes[cells == reason] = note
    notes[cells == ""] = ""
    return pd.DataFrame(notes, reasons.index, reasons.columns, dtype=object)


def _tables(
    inputs: Inputs, source: Source, result: StressTestResult, system: pd.DataFrame
) -> dict[str, pd.DataFrame]:
    this_month = {
        "stress_test": result.ladder,
        "stress_scenarios": result.scenarios,
        "stress_ladder": _system_ladder(result.ladder),
        "stress_lending": lending(result.ladder, collateral(inputs, source, result.bank_rates)),
        "stress_banks": result.banks,
        "stress_bank_rates": result.bank_rates,
        "stress_rates": result.rates,
    }
    if result.levels.index[-1] != inputs.period:
        # An earlier month's ladder must not pass for this month's.
        this_month = {name: table.iloc[:0] for name, table in this_month.items()}
    columns = ["banks", "banks_short", "share_short", "banks_guarded", "share_guarded", "coverage"]
    months = system[columns].assign(level=level_names(system["rank"]))
    return this_month | {
        "stress_history": flat(months.rename_axis("period")),
        "stress_coefficients": result.coefficients,
        "stress_regressions": result.regressions,
        "stress_significant_lags": result.significant_lags,
        "stress_significant_counts": result.significant_counts,
        "stress_signs": result.signs,
    }


def _links_and_ratios(
    inputs: Inputs, result: StressTestResult, links: Links
) -> dict[str, pd.DataFrame]:
    settings, tables = inputs.settings.stress_test, {}
    this_month = slice(None if result.levels.index[-1] == inputs.period else 0)
    if settings.contagion:
        loans = result.exposures if links.loans is None else links.loans
        loans = loans.rename(columns={"lender": "lender_bank", "borrower": "borrower_bank"})
        tables["exposures"] = flat(loans[this_month].assign(source=links.source))
        tables["stress_contagion"] = result.contagion[this_month]
    if settings.basel_caps:
        ours = result.basel[this_month].query("scenario == 'basel_lcr'").drop(columns="scenario")
        theirs = sources.latest_figures(inputs, lcr="lcr", nsfr="nsfr").dropna(how="all") / 100
        theirs = theirs.rename_axis("bank").reset_index()
        tables["stress_basel"] = flat(ours.merge(theirs, "outer", on="bank"))
    return tables


def _system_ladder(ladder: pd.DataFrame) -> pd.DataFrame:
    """Shortfalls are added up bank by bank: one bank's surplus does not meet another's need."""
    rows = ladder.assign(banks=1, banks_short=(ladder["shortfall"] > 0).astype(int))
    return rows.drop(columns="bank").groupby(STEP, sort=False, as_index=False).sum()


def _record(inputs: Inputs, system: pd.DataFrame, ranks: pd.DataFrame) -> pd.DataFrame:
    """For each event, the worst level in the months before it, and the level in its first month."""
    ranks, events = ranks.join(system["rank"].rename("")), inputs.events
    events = events[events["bank"].isin(ranks.columns) & events["start"].isin(ranks.index)]
    lead = inputs.settings.stress_test.record_months
    found = track_record(ranks, events.assign(end=events["start"]), lead_months=lead).events
    rows = found[["start", "event", "bank"]].rename(columns={"start": "period"})
    rows = rows.assign(prior_level=level_names(found["before"]), level=level_names(found["during"]))
    return rows.astype("str").reset_index(drop=True)
