"""Strip an edition of all that an audience may not see, before anything is rendered.

A copy is built from what is named here or declared. Anything new is withheld until it is.
"""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any, get_args

import pandas as pd
from pydantic import BaseModel

from reporter.analysis.edition_tables import EDITION_TABLES
from reporter.analysis.outcome import Analysis
from reporter.analysis.result import ModelResult
from reporter.audience import FULL, Audience
from reporter.language import Language
from reporter.publish.audience_copy import AudienceCopy
from reporter.publish.edition_info import EditionInfo, SinceTold
from reporter.publish.redaction.clearance import Clearance
from reporter.publish.redaction.declared import disclosed_result, disclosed_table, keeping
from reporter.publish.redaction.peers import peer_table
from reporter.settings import ANALYSIS_SECTIONS, Settings

# The settings that hold free text and reach every audience.
_PUBLIC_TEXT = frozenset(
    {"institution", "classification", "colour", "logo", "currency", "publication_lags"}
    | {"indicators", "column", "scenarios", "level_scenarios", "lcr_words", "rates", "covariates"}
    | {"base", "stability_index", "zones", "loan_kinds", "timezone", "state_variables"}
    | {"weights", "holiday_dates", "columns", "time_format"}
)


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
    names = [*ANALYSIS_SECTIONS, "report"]
    sections = {name: _setting(getattr(settings, name), reader.bank) for name in names}
    return AudienceCopy(
        _analysis(analysis, clearance),
        _info(info, reader, clearance),
        Settings().model_copy(update=sections),
        Language(language),
        reader,
    )


def _analysis(analysis: Analysis, clearance: Clearance) -> Analysis:
    results = {
        name: disclosed_result(analysis.models[name], result, clearance)
        for name, result in analysis.results.items()
    }
    # A bank keeps its own row of the watchlist, whichever bank it would hurt.
    whole = vars(analysis) | {"watchlist": analysis.watchlist.assign(affected_bank="")}
    reader = clearance.reader({}, month=analysis.period)
    tables = {
        name: disclosed_table(table, whole[name], clearance, reader)
        for name, table in EDITION_TABLES.items()
    }
    tables["levels"] = _with_values_of(results, tables["levels"])
    return keeping(
        analysis,
        "period models",
        results=results,
        overall=keeping(
            analysis.overall, "level previous drivers raised judged missing provisional"
        ),
        faults=(),
        files=(),
        doubts=tuple(
            keeping(doubt, "kind table period bank message holds_edition")
            for doubt in analysis.doubts
            if doubt.bank in clearance.banks and clearance.messages([doubt.message])
        ),
        overrides=tuple(
            keeping(override, "period model level bank", reason="")
            for override in analysis.overrides
            if override.bank in clearance.banks
        ),
        **tables,
    )


def _with_values_of(results: Mapping[str, ModelResult], levels: pd.DataFrame) -> pd.DataFrame:
    """A value that its model has withheld goes from the combined levels too."""
    keys = ["period", "model", "bank", "indicator"]
    rows = pd.concat([result.levels for result in results.values()])
    blank = pd.MultiIndex.from_frame(rows.loc[rows["value"].isna(), keys])
    withheld = pd.MultiIndex.from_frame(levels[keys]).isin(blank)
    return levels.assign(value=levels["value"].mask(withheld))


def _info(info: EditionInfo, audience: str, clearance: Clearance) -> EditionInfo:
    return keeping(
        info,
        "period revision cut_off corrects compared new_rules late_tables what_if "
        "templates snapshot",
        since=info.since and _since(info.since, clearance),
        changes=tuple(
            keeping(change, "period model bank before after")
            for change in info.changes
            if change.bank in clearance.banks
        ),
        comments=tuple(
            keeping(comment, "section text author language", cleared=(audience,))
            for comment in info.comments
            if audience in comment.cleared
        ),
    )


def _since(since: SinceTold, clearance: Clearance) -> SinceTold:
    """Other banks that have gone lose their codes, and their number."""
    gone = (
        item if item.kind != "bank" or item.name in clearance.banks else replace(item, name="")
        for item in since.gone
    )
    return keeping(since, "period levels revised", gone=tuple(dict.fromkeys(gone)))


def _setting(value: Any, bank: str) -> Any:
    """Numbers and choices stay. Free text may name a bank, so it goes back to its default."""
    if isinstance(value, dict):
        return {key: _setting(item, bank) for key, item in value.items()}
    if isinstance(value, tuple):
        return tuple(_setting(item, bank) for item in value)
    if not isinstance(value, BaseModel):
        return value
    kept = {}
    for name, field in type(value).model_fields.items():
        item = getattr(value, name)
        if name in _PUBLIC_TEXT or not _holds_text(field.annotation):
            kept[name] = _setting(item, bank)
        elif isinstance(item, dict) and bank in item:
            kept[name] = {bank: _setting(item[bank], bank)}
    return value.model_construct(**kept)


def _holds_text(annotation: object) -> bool:
    if isinstance(annotation, type):
        return not issubclass(annotation, int | float | BaseModel | None)
    return any(map(_holds_text, get_args(annotation)))
