"""Strip an edition of all that an audience may not see, before anything is rendered."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import pandas as pd
from pydantic import BaseModel

from reporter.analysis.outcome import Analysis
from reporter.analysis.result import ModelResult
from reporter.audience import FULL, Audience
from reporter.language import Language
from reporter.publish.audience_copy import AudienceCopy
from reporter.publish.edition_info import EditionInfo
from reporter.publish.redaction.clearance import Clearance
from reporter.publish.redaction.declared import disclosed_result
from reporter.publish.redaction.peers import peer_table
from reporter.settings import ANALYSIS_SECTIONS, Settings


def copy_for(
    audience: str, language: str, analysis: Analysis, info: EditionInfo, settings: Settings
) -> AudienceCopy:
    """Each audience also gains ``Analysis.peers``."""
    reader = Audience(audience)
    if reader == FULL:
        analysis = replace(analysis, peers=peer_table(analysis, "", None))
        return AudienceCopy(analysis, info, settings, Language(language))
    rules = settings.report.audiences
    analysis = replace(analysis, peers=peer_table(analysis, reader.bank, rules))
    clearance = Clearance(analysis, reader.bank, rules)
    return AudienceCopy(
        _analysis(analysis, clearance),
        _info(info, reader, clearance),
        _settings(settings, set(analysis.banks["bank"]) - {reader.bank}),
        Language(language),
        reader,
    )


def _analysis(analysis: Analysis, clearance: Clearance) -> Analysis:
    results = {
        name: disclosed_result(analysis.models[name], result, clearance)
        for name, result in analysis.results.items()
    }
    # Built field by field, so that a new field is withheld until it is thought about here.
    return Analysis(
        period=analysis.period,
        models=analysis.models,
        results=results,
        levels=_with_values_of(results, clearance.rows(analysis.levels).reset_index(drop=True)),
        overall=analysis.overall,
        banks=clearance.rows(analysis.banks).reset_index(drop=True),
        watchlist=clearance.rows(analysis.watchlist.assign(affected_bank="")).reset_index(
            drop=True
        ),
        groups=clearance.rows(analysis.groups.assign(largest=float("nan"))).reset_index(drop=True),
        events=clearance.rows(analysis.events).reset_index(drop=True),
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
