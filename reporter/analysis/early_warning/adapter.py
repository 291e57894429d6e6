"""The system's level, allowing for banks that did not report, and each bank's own."""

from collections.abc import Container
from dataclasses import dataclass

import numpy as np
import pandas as pd

from bankrisk import EarlyWarningOptions, EarlyWarningResult
from bankrisk.levels import GUARDED, NO_DATA, RANKS, as_printed, level_names
from bankrisk.methods.early_warning.indicators import Indicator, configured, unit_of
from bankrisk.methods.early_warning.model import assess, calendar_of, indicator_columns
from bankrisk.methods.early_warning.search import described
from bankrisk.methods.early_warning.signals import read, vote
from reporter.analysis.adapting import first_note, flat
from reporter.analysis.early_warning.facts import bank_counts, facts
from reporter.analysis.early_warning.sources import Sources
from reporter.analysis.early_warning.tables import HISTORY, RULES
from reporter.analysis.inputs import Inputs
from reporter.analysis.overall import USUAL_MONTHS
from reporter.analysis.result import ModelResult, level_rows
from reporter.messages import N_, Message

NAME = "early_warning"
NO_FIGURE = N_("A figure for this month, or for the same month a year before, is missing.")
SHORT = N_("The history is too short to measure the usual gap from trend.")
CONSTANT = N_("The figures have not moved from their trend, so there is no usual gap.")
HELD = N_("Held at this level after recent signals.")
FEWER_VOTES = N_("Provisional: an indicator that usually votes is missing.")
PROVISIONAL = N_("Early warning is provisional: some banks or indicators are missing this month.")
UNREAD = N_(
    "A file of the table %(tables)s could not be read, so some early-warning indicators or their "
    "record may be incomplete."
)
NOT_FOUND = N_(
    "The settings ask for the early-warning indicator %(indicator)s, but the data do not give it."
)
_READING = [*HISTORY[2:], "score", "distance"]
_EVENT = ["start", "event", "bank", "indicator", "months", "hits", "first_signal", "lead_months"]


@dataclass(frozen=True)
class System:
    result: EarlyWarningResult
    indicators: dict[str, Indicator]
    """Those that the data give; the ones that vote come first."""
    history: pd.DataFrame
    """Each indicator from its first figure, with ``votes``, ``note`` and its final ``level``."""
    levels: pd.DataFrame
    """The result's levels, with ``rank``, ``note`` and ``provisional``."""


@dataclass(frozen=True)
class Banks:
    ranks: pd.DataFrame
    levels: pd.DataFrame
    latest: pd.DataFrame
    events: list[pd.DataFrame]


def run(inputs: Inputs) -> ModelResult:
    sources = Sources(inputs)
    system = judge_system(inputs, sources)
    caveats = _not_found(inputs, system.indicators if system else ())
    if system is None or not system.history["votes"].any():
        return ModelResult(NAME, "absent", reason=caveats[0] if caveats else None)
    if unread := sorted(inputs.dataset.unreadable() & {"macro", "payments", "events"}):
        caveats.append(Message(UNREAD, {"tables": ", ".join(unread)}))
    if provisional := bool(system.levels["provisional"].iloc[-1]):
        caveats.append(Message(PROVISIONAL))
    banks = _judge_banks(inputs, sources) if inputs.settings.early_warning.banks else None
    tables = _tables(inputs, system, banks, sources.options)
    counts = bank_counts(banks.ranks, banks.levels, tables) if banks else None
    voters = system.history[system.history["votes"]]
    rows = [*_system_rows(system.levels, voters), *([banks.levels] if banks else [])]
    last_figure = max(voters["period"][voters["value"].notna()], default=inputs.period)
    return ModelResult(
        NAME,
        levels=pd.concat(rows, ignore_index=True),
        tables=tables,
        facts=facts(tables, system.levels, counts, inputs, sources.options),
        caveats=tuple(caveats),
        method=sources.options.method,
        data_date=str(last_figure.end_time.date()),
        provisional=provisional,
    )


def _not_found(inputs: Inputs, found: Container[str]) -> list[Message]:
    return [
        Message(NOT_FOUND, {"indicator": name})
        for name, own in inputs.settings.early_warning.indicators.items()
        if name not in found and (own.vote or own.stress)
    ]


def judge_system(inputs: Inputs, sources: Sources) -> System | None:
    """None when the data give no indicator."""
    options, series = sources.options, sources.system
    if not series:
        return None
    ordered = sorted(configured(options), key=lambda each: not each.votes)
    indicators = {each.name: each for each in ordered if each.source in series}
    voting = sorted({each.source for each in indicators.values() if each.votes})
    values = pd.DataFrame({name: each.values for name, each in series.items()}, inputs.months)
    coverage = pd.DataFrame({name: each.coverage for name, each in series.items()}, inputs.months)
    # A ratio that many banks leave blank must not grey out the ones that all of them report.
    covered = values.notna() & (as_printed(coverage, 3) >= inputs.settings.data.minimum_coverage)
    values = values.mask((~covered).mul(covered[voting].any(axis=1), axis=0))

    result = assess(
        {str(name): column.to_numpy() for name, column in values.items()},
        {name: each.breaks for name, each in series.items()},
        inputs.months,
        inputs.system_events,
        options,
    )
    frames = []
    for name, indicator in indicators.items():
        source = indicator.source
        rows = result.indicators[result.indicators["indicator"] == name].set_index("period")
        ranks, notes = inputs.with_coverage(rows["level"].map(RANKS), coverage[source])
        notes = notes.mask((ranks == NO_DATA) & (notes == ""), _why_no_level(rows, options))
        rows = rows.assign(level=level_names(ranks), note=notes, votes=indicator.votes)
        rows["signal"] &= ranks != NO_DATA
        frames.append(rows[~np.isnan(series[source].values).cumprod().astype(bool)])
    history = pd.concat(frames).reset_index()
    # The vote's coverage is that of its least covered series, or else the best of any begun.
    known = coverage[voting].where(values[voting].notna())
    begun = coverage[voting].where(values[voting].notna().cummax())
    share = known.min(axis=1).fillna(begun.max(axis=1)).fillna(1)
    levels = _levels(inputs, result.levels, history[history["votes"]], share)
    return System(result, indicators, history, levels)


def _why_no_level(rows: pd.DataFrame, options: EarlyWarningOptions) -> np.ndarray:
    young = rows["sigma_months"] < options.min_months
    missing = rows["value"].isna() & rows["value"].notna().cummax()
    return np.select([missing, young], [NO_FIGURE, SHORT], CONSTANT)


def _levels(
    inputs: Inputs, levels: pd.DataFrame, voters: pd.DataFrame, coverage: pd.Series
) -> pd.DataFrame:
    ranks, notes = inputs.with_coverage(levels["level"].map(RANKS), coverage)
    causes = voters.groupby("period")["note"].first().reindex(levels.index).fillna(NO_FIGURE)
    usual = levels["votes"].rolling(USUAL_MONTHS + 1, min_periods=1).max()
    fewer = levels["votes"] < usual
    judged = ranks != NO_DATA
    provisional = judged & (fewer | (notes != ""))
    cases = [notes != "", ~judged, fewer, levels["held"]]
    note = np.select(cases, [notes, causes, FEWER_VOTES, HELD], "")
    return levels.assign(rank=ranks, note=note, provisional=provisional)


def _system_rows(levels: pd.DataFrame, voters: pd.DataFrame) -> list[pd.DataFrame]:
    """The model's row, then one for each indicator that votes: the others colour nothing."""
    levels = levels.loc[voters["period"].min() :]
    share = (levels["signalling"] / levels["votes"]).where(levels["rank"] != NO_DATA)
    rows = [level_rows(NAME, levels["rank"], share, levels["note"])]
    for name, own in voters.set_index("period").groupby("indicator", sort=False):
        score = own["score"].where(own["level"] != "no_data")
        rows.append(level_rows(NAME, own["level"].map(RANKS), score, own["note"], str(name)))
    return rows


def _judge_banks(inputs: Inputs, sources: Sources) -> Banks | None:
    """An extension of the paper. None when no bank's returns give an indicator that votes."""
    options, codes = sources.options, inputs.register.codes
    shape = (len(inputs.months), len(codes))
    ranks, latest = {}, []
    reported, valued, mature = np.zeros((3, *shape), dtype=bool)
    for indicator in configured(options):
        if (found := sources.banks(indicator.source)) is None:
            continue
        values, breaks = found
        reading = read(indicator, values, options, breaks)
        columns = indicator_columns(indicator, reading, np.s_[-1, :], options)
        latest.append(pd.DataFrame({"bank": codes, **columns, "votes": indicator.votes}))
        if indicator.votes:
            ranks[indicator] = reading.ranks
            reported |= ~np.isnan(values)
            valued |= ~np.isnan(reading.value)
            mature |= reading.months >= options.min_months
    if not reported.any():
        return None

    grid = inputs.grid
    voted, expected = vote(ranks, shape, options), inputs.expected(grid(reported))
    causes = {
        HELD: voted.held,
        "": voted.ranks != NO_DATA,
        NO_FIGURE: ~reported | (mature & ~valued),
        CONSTANT: mature,
    }
    returns = inputs.return_notes.to_numpy()
    notes = np.where(returns == "", first_note(causes, SHORT), returns)
    share = voted.signalling / np.where(voted.available > 0, voted.available, np.nan)
    rows = pd.concat(latest).sort_values("bank", kind="stable", ignore_index=True)
    return Banks(
        grid(voted.ranks),
        level_rows(NAME, grid(voted.ranks), grid(share), grid(notes), keep=expected),
        rows[rows["value"].notna()].reset_index(drop=True),
        _bank_events(inputs, grid(voted.ranks).loc[:, expected.any()], options),
    )


def _bank_events(
    inputs: Inputs, ranks: pd.DataFrame, options: EarlyWarningOptions
) -> list[pd.DataFrame]:
    events, found = inputs.events.drop_duplicates(["bank", "start"]).sort_values("start"), []
    for bank, own in events[events["bank"].isin(ranks.columns)].groupby("bank"):
        levels = ranks[bank].to_numpy()
        calendar = calendar_of(inputs.months, own, options)
        episodes = calendar.episodes(levels >= GUARDED, levels != NO_DATA)
        rows = [described(episode, inputs.months, options) for episode in episodes]
        found.append(own.join(pd.DataFrame(rows, own.index)).assign(indicator=""))
    return found


def _tables(
    inputs: Inputs, system: System, banks: Banks | None, options: EarlyWarningOptions
) -> dict[str, pd.DataFrame]:
    rules, unseen = system.result.evaluation, system.result.leave_one_out
    in_use = pd.DataFrame(
        [
            (name, each.votes, each.stress, unit_of(each, options), each.trend, each.k)
            for name, each in system.indicators.items()
        ],
        columns=["indicator", "votes", "stress", "unit", "trend_kind", "k"],
    )
    now = system.history[system.history["period"] == inputs.period]
    latest = in_use.merge(now[["indicator", *_READING, "sigma_months", "note"]])
    latest["distance"] = latest["distance"].mask(latest["level"] == "no_data")
    events = [system.result.episodes.merge(inputs.system_events.drop_duplicates("start"))]
    events += banks.events if banks else []
    tables = {
        NAME: system.history[[*HISTORY, "score"]],
        "early_warning_evaluation": rules[[*RULES, *rules.columns.drop([*RULES])]],
        "early_warning_latest": latest,
        "early_warning_events": pd.concat([flat(part[[*_EVENT, "timing"]]) for part in events]),
    }
    if len(rules):
        best = rules[rules["best"]].drop(columns=["best", "in_use"])
        best.insert(1, "stress", [system.indicators[name].stress for name in best["indicator"]])
        scores = unseen.set_index("indicator")[["power", "loss"]].add_prefix("unseen_")
        tables["early_warning_selection"] = best.join(scores, on="indicator")
        tables["early_warning_smoothing"] = _smoothing(rules)
        tables["early_warning_leave_one_out"] = unseen
    if banks:
        tables["early_warning_banks"] = banks.latest[["bank", "indicator", "votes", *_READING]]
    kept = (NAME, "early_warning_evaluation")
    return {name: flat(table) for name, table in tables.items() if len(table) or name in kept}


def _smoothing(rules: pd.DataFrame) -> pd.DataFrame:
    """The paper's Table 6: each candidate at the k in use, under both values of λ."""
    key = ["indicator", "k"]
    table = rules.loc[rules["in_use"] & rules["power"].notna(), key]
    for trend, prefix in (("hp", ""), ("hp_slow", "slow_")):
        rows = rules[rules["trend"] == trend].set_index(key)
        table = table.join(rows[["power", "loss", "first_signal"]].add_prefix(prefix), on=key)
    return table
