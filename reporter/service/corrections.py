"""Corrections of the past for which no revision is drafted, so that a person must be told."""

from collections.abc import Iterator
from dataclasses import replace

from bankrisk.levels import RANKS
from reporter.archive.editions import Edition
from reporter.archive.levels import issued_levels
from reporter.archive.results import analyse_snapshot
from reporter.archive.snapshot import data_digest, load_snapshot
from reporter.archive.store import Store
from reporter.archive.told import overall_levels, since_told
from reporter.intake.dataset import Dataset
from reporter.intake.load import combine, survey
from reporter.language import LEVEL_WORDS
from reporter.messages import N_, Message, Nn_
from reporter.publish.edition_info import HEATMAP_MONTHS
from reporter.service.attention import Alerts
from reporter.service.calendar import shifted
from reporter.service.context import Context
from reporter.service.memory import told_by

REVISED = N_(
    "Revised data make %(month)s %(after)s; it was reported as %(before)s. "
    "No correction has been drafted."
)
UNREAD = Nn_(
    "%(count)s file in data/ is not read, and may hold a correction. "
    "Without it, %(month)s is %(level)s.",
    "%(count)s files in data/ are not read, and may hold corrections. "
    "Without them, %(month)s is %(level)s.",
)
OVERRULED = N_(
    "A new file loses to an older one, so its figures are not used. "
    "With them, %(month)s would be %(after)s, not %(before)s."
)


def correction_alerts(
    context: Context, dataset: Dataset, issued: list[Edition], rechecked: int
) -> Alerts:
    """``issued`` has each month's latest revision, of which the last few were ``rechecked``."""
    latest = issued[-1]
    today = _history(context, dataset, latest)
    alerts: Alerts = {}
    for month, before, after in _revised(context, dataset, issued, rechecked, today):
        detail = f"`reporter regenerate {month} --reason TEXT` drafts one."
        alerts["revised", month] = (_change(REVISED, month, before, after), detail)
    unread = sorted(
        {
            fault.file
            for fault in dataset.until(latest.period).faults
            if fault.severity == "error"
            or (fault.kind, fault.severity) == ("unassigned", "warning")
        }
    )
    if unread:
        values = {"month": latest.period, "level": LEVEL_WORDS[latest.level]}
        detail = f"{', '.join(unread)}: `reporter check` says why."
        alerts["unread", ""] = (Message(UNREAD, {"count": len(unread), **values}), detail)
    if today and (losers := _overruled_files(context, dataset, issued)):
        preferred = _history(context, _preferring(context, dataset, losers), latest)
        if months := [
            month for month in today if preferred.get(month, today[month]) != today[month]
        ]:
            month = max(months, key=lambda month: (RANKS[preferred[month]], month))
            advice = N_("%(names)s: replace the older file, or upload this one.")
            detail = advice % {"names": ", ".join(sorted(losers))}
            summary = _change(OVERRULED, month, today[month], preferred[month])
            alerts["overruled", ""] = (summary, detail)
    return alerts


def _revised(
    context: Context, dataset: Dataset, issued: list[Edition], rechecked: int, today: dict[str, str]
) -> Iterator[tuple[str, str, str]]:
    """Month, level then and level now."""
    latest, own = issued[-1], {edition.period: edition for edition in issued}
    shown = overall_levels(issued_levels(Store(context.workspace), latest.files.manifest()))
    older = issued[: max(len(issued) - rechecked, 0)]
    for month, level in today.items():
        if month not in own:
            # Readers know such a month from the heatmap alone.
            if month in shown and RANKS[level] > max(RANKS[shown[month]], RANKS["normal"]):
                yield month, shown[month], level
        elif own[month] in older and level != own[month].level:
            # Under its own settings, since later ones may explain the difference.
            now = _history(context, dataset, own[month]).get(month, own[month].level)
            if now != own[month].level:
                yield month, own[month].level, now


def _history(context: Context, dataset: Dataset, edition: Edition) -> dict[str, str]:
    """The edition's overall levels on these data. Empty if a part of them is broken or gone."""
    store, manifest = Store(context.workspace), edition.files.manifest()
    cut = dataset.until(edition.period)
    if data_digest(cut) == manifest.identity["data"]:
        levels = issued_levels(store, manifest)
    else:
        snapshot = replace(load_snapshot(store, manifest.snapshot), dataset=cut)
        analysis = analyse_snapshot(snapshot, context.workspace.cache, context.progress)
        gone = since_told(analysis, told_by(context, edition), cut.tables).gone
        failed = any(result.status == "failed" for result in analysis.results.values())
        if failed or any(item.kind == "model" for item in gone):
            return {}
        levels = analysis.system_levels
    first = shifted(edition.period, -HEATMAP_MONTHS)
    return {month: level for month, level in overall_levels(levels).items() if month > first}


def _overruled_files(context: Context, dataset: Dataset, issued: list[Edition]) -> set[str]:
    """Those that came after a month's edition, and lose its figures to an older file."""
    root, hashes = context.workspace.root, {file.file: file.sha256 for file in dataset.files}
    losers = set()
    for month, loser, winner in {
        (fault.period, str(fault.message.values.get("old_file", "")), fault.file)
        for fault in dataset.faults
        if fault.kind == "revision"
    }:
        edition = next((e for e in issued if e.period >= month), None)
        if edition is None or loser == winner or not {loser, winner} <= hashes.keys():
            continue
        then = edition.files.manifest().inputs
        if then.get(loser) != hashes[loser] and (
            then.get(winner) == hashes[winner]
            or (root / loser).stat().st_mtime > (root / winner).stat().st_mtime
        ):
            losers.add(loser)
    return losers


def _preferring(context: Context, dataset: Dataset, files: set[str]) -> Dataset:
    """The data as they would be if those files overruled the others."""
    readings = survey(context.workspace, context.settings, context.progress).readings
    reordered = sorted(readings, key=lambda reading: reading.input.file in files)
    tables = combine(reordered, context.settings).dataset.tables
    return replace(dataset, tables={**dataset.tables, **tables})


def _change(text: str, month: str, before: str, after: str) -> Message:
    return Message(
        text, {"month": month, "before": LEVEL_WORDS[before], "after": LEVEL_WORDS[after]}
    )
