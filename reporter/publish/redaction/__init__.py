"""Strip an edition of all that an audience may not see, before anything is rendered."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import pandas as pd
from pydantic import BaseModel

from reporter.analysis.models import MODELS
from reporter.analysis.outcome import Analysis
from reporter.analysis.result import ModelResult
from reporter.errors import RefusedError
from reporter.messages import N_, Message
from reporter.publish.edition_info import EditionInfo
from reporter.publish.redaction.clearance import Clearance
from reporter.publish.redaction.peers import peer_table
from reporter.settings import ANALYSIS_SECTIONS, Settings

WITHHELD = N_("The details are in the full edition.")


def redact(
    analysis: Analysis, info: EditionInfo, settings: Settings, audience: str
) -> tuple[Analysis, EditionInfo, Settings]:
    """Every frame keeps its columns. Each audience also gains ``Analysis.peers``."""
    kind, _, bank = audience.partition(":")
    if audience not in ("full", "anonymous") and not (kind == "bank" and bank):
        raise RefusedError(f'"{audience}" is not an audience: use full, anonymous or bank:CODE.')
    if audience == "full":
        return replace(analysis, peers=peer_table(analysis, "", None)), info, settings
    rules = settings.report.audiences
    analysis = replace(analysis, peers=peer_table(analysis, bank, rules))
    clearance = Clearance(analysis, bank, rules)
    hidden = set(analysis.banks["bank"]) - {bank}
    return (
        _analysis(analysis, clearance),
        _info(info, audience, clearance),
        _settings(settings, hidden),
    )


def _analysis(analysis: Analysis, clearance: Clearance) -> Analysis:
    results = {name: _result(result, clearance) for name, result in analysis.results.items()}
    # Built field by field, so that a new field is withheld until it is thought about here.
    return Analysis(
        period=analysis.period,
        results=results,
        levels=_with_values_of(results, clearance.rows(analysis.levels)),
        overall=analysis.overall,
        banks=clearance.rows(analysis.banks),
        watchlist=clearance.rows(analysis.watchlist.assign(affected_bank="")),
        groups=clearance.rows(analysis.groups.assign(largest=float("nan"))),
        events=clearance.rows(analysis.events),
        freshness=analysis.freshness,
        faults=(),
        files=(),
        overrides=tuple(
            replace(override, reason="", author="")
            for override in analysis.overrides
            if override.bank in clearance.banks
        ),
        peers=analysis.peers,
    )


def _result(result: ModelResult, clearance: Clearance) -> ModelResult:
    restrict = MODELS[result.model].restrict
    if restrict and result.status == "ok":
        result = restrict(result, clearance.fewest_banks)
    reason = result.reason
    if reason and (result.status == "failed" or not clearance.messages([reason])):
        reason = Message(WITHHELD)
    return replace(
        result,
        levels=clearance.rows(result.levels),
        tables={name: clearance.rows(table) for name, table in result.tables.items()},
        caveats=clearance.messages(result.caveats),
        reason=reason,
    )


def _with_values_of(results: Mapping[str, ModelResult], levels: pd.DataFrame) -> pd.DataFrame:
    """A value that its model has withheld goes from the combined levels too."""
    keys = ["period", "model", "bank", "indicator"]
    rows = pd.concat([result.levels for result in results.values()])
    blank = pd.MultiIndex.from_frame(rows.loc[rows["value"].isna(), keys])
    withheld = pd.MultiIndex.from_frame(levels[keys]).isin(blank)
    return levels.assign(value=levels["value"].mask(withheld))


def _info(info: EditionInfo, audience: str, clearance: Clearance) -> EditionInfo:
    return replace(
        info,
        reason="",
        changes=tuple(change for change in info.changes if change.bank in clearance.banks),
        comments=tuple(
            replace(comment, cleared=(audience,))
            for comment in info.comments
            if audience in comment.cleared
        ),
    )


def _settings(settings: Settings, hidden: set[str]) -> Settings:
    """Recipients, sources, the mail server and the console go back to their defaults."""
    kept = {name: _without(getattr(settings, name), hidden) for name in ANALYSIS_SECTIONS}
    rules = settings.report.audiences.model_copy(update={"cleared_events": ()})
    report = settings.report.model_copy(update={"audiences": rules})
    return Settings().model_copy(update=kept | {"report": report})


def _without(value: Any, hidden: set[str]) -> Any:
    """A setting, less every entry that is, is keyed by or is about another bank's code."""

    def names_bank(entry: Any) -> bool:
        code = getattr(entry, "bank", entry)
        return isinstance(code, str) and code in hidden

    if isinstance(value, BaseModel):
        return value.model_copy(update={name: _without(item, hidden) for name, item in value})
    if isinstance(value, dict):
        return {key: _without(item, hidden) for key, item in value.items() if key not in hidden}
    if isinstance(value, tuple | list):
        return type(value)(_without(item, hidden) for item in value if not names_bank(item))
    return value
