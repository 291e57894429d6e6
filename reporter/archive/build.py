"""From a stored snapshot to a folder of files with its manifest."""

import zlib
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from functools import partial
from importlib import import_module
from pathlib import Path

import pandas as pd

from reporter.analysis.outcome import Analysis
from reporter.archive.cache import DiskCache
from reporter.archive.formats import digest, json_digest
from reporter.archive.frames import frame_bytes
from reporter.archive.levels import changed_levels, issued_levels, summary_levels
from reporter.archive.manifest import MANIFEST, EditionFiles, Manifest
from reporter.archive.results import analyse_snapshot
from reporter.archive.snapshot import (
    Snapshot,
    give_same_tables,
    load_snapshot,
    save_data,
    save_snapshot,
)
from reporter.archive.store import Store
from reporter.archive.told import since_told
from reporter.archive.versions import code_versions, versions
from reporter.errors import FailedError
from reporter.intake.files import file_digest
from reporter.messages import N_, Progress
from reporter.publish.edition_info import HEATMAP_MONTHS, EditionInfo, LevelChange
from reporter.publish.formats import copy_files
from reporter.workspace import Workspace

CHARTS_KEPT = 100


def build_edition(
    workspace: Workspace,
    taken: Snapshot,
    folder: Path,
    progress: Progress,
    *,
    revision: int,
    reason: str,
    earlier: Manifest | None = None,
    corrects: int = 0,
    what_if: bool = False,
    new_rules: bool = False,
    latest: EditionFiles | None = None,
) -> Manifest:
    """Store the snapshot, then build from the stored copy, exactly as a reproduction will.

    Changes are listed against ``earlier``. ``corrects`` is the revision that readers hold, if any.
    Tables that would come out the same are copied from ``latest``.
    """
    store = Store(workspace)
    data = save_data(store, taken.dataset, progress)
    snapshot_name = save_snapshot(store, replace(taken, dataset=data))
    snapshot = load_snapshot(store, snapshot_name, data)
    analysis = analyse_snapshot(snapshot, workspace.cache, progress, _load_libraries)
    data.unload()
    levels = summary_levels(analysis)
    changes = _changes(issued_levels(store, earlier), levels, snapshot.period) if earlier else []
    manifest = Manifest(
        period=snapshot.period,
        revision=revision,
        cut_off=snapshot.taken.isoformat(),
        reason=reason,
        what_if=what_if,
        simulated=snapshot.settings.data.simulated,
        level=analysis.overall.level,
        provisional=analysis.overall.provisional or bool(snapshot.late_tables),
        models=_models(analysis, levels),
        late_tables=list(snapshot.late_tables),
        current_tables=list(snapshot.current_tables),
        unreadable=[str(fault) for fault in analysis.faults if fault.severity == "error"],
        changes=changes,
        copies=[list(copy) for copy in snapshot.copies],
        snapshot=snapshot_name,
        levels=store.put(frame_bytes(levels)),
        identity=snapshot.identity(),
        inputs={file.file: file.sha256 for file in snapshot.dataset.files},
        templates={name: digest(data) for name, data in snapshot.templates.items()},
        outputs={},
        versions=code_versions(),
        corrects=corrects,
        rules=snapshot.rules,
        new_rules=new_rules,
        compared=earlier is not None or not corrects,
        since=since_told(analysis, told, snapshot.dataset.tables)
        if (told := snapshot.told)
        else None,
        doubts=[d for d in analysis.doubts if d.holds_edition or d.holds_bank_copy],
        lapsed=[
            f"{o.model} {o.bank}".strip()
            for o in snapshot.overrides
            if o.period == snapshot.period and o not in analysis.overrides
        ],
    )
    del levels
    if latest:
        _copy_same_tables(store, latest, manifest, folder)
    outputs = render(snapshot, analysis, manifest, folder, progress, workspace.cache)
    manifest = replace(manifest, outputs=outputs, versions=versions())
    (folder / MANIFEST).write_bytes(manifest.to_bytes())
    return manifest


def render(
    snapshot: Snapshot,
    analysis: Analysis,
    manifest: Manifest,
    folder: Path,
    progress: Progress,
    cache: Path | None = None,
) -> dict[str, str]:
    """Write the files, and return the hash of each. With no ``cache``, every chart is drawn."""
    from reporter.publish.edition import publish

    info = edition_info(snapshot, manifest)
    _refuse_shared_folders(snapshot)
    folder.mkdir(parents=True, exist_ok=True)
    kept = DiskCache(cache and cache / "charts", CHARTS_KEPT)
    charts = partial(kept_chart, kept)
    publish(analysis, info, snapshot.settings, snapshot.copies, folder, progress, charts)
    for copy in snapshot.copies:
        for name in copy_files(snapshot.period, *copy).values():
            if not (folder / name).is_file() or not (folder / name).stat().st_size:
                raise FailedError(N_("%(name)s came out empty, so no edition was made."), name=name)
    files = {p.relative_to(folder).as_posix(): p for p in folder.rglob("*") if p.is_file()}
    return {name: file_digest(files[name]) for name in sorted(files)}


def edition_info(snapshot: Snapshot, manifest: Manifest) -> EditionInfo:
    return EditionInfo(
        period=snapshot.period,
        revision=manifest.revision,
        cut_off=snapshot.taken,
        reason=manifest.reason,
        changes=tuple(LevelChange(**change) for change in manifest.changes),
        corrects=manifest.corrects,
        new_rules=manifest.new_rules,
        compared=manifest.compared,
        since=manifest.since,
        late_tables=snapshot.late_tables,
        what_if=manifest.what_if,
        comments=snapshot.comments,
        templates=snapshot.templates,
        snapshot=manifest.snapshot,
    )


def _load_libraries() -> None:
    """Those that the bulletin needs first."""
    import_module("reporter.publish.edition")
    import_module("reporter.publish.charts.svg")


def kept_chart(kept: DiskCache, description: str, draw: Callable[[], bytes]) -> bytes:
    name = json_digest([code_versions(), description])
    if (chart := kept.read(name, zlib.decompress)) is None:
        kept.write(name, zlib.compress(chart := draw()))
    return chart


def _copy_same_tables(store: Store, latest: EditionFiles, now: Manifest, folder: Path) -> None:
    """What is missing or altered there is left to be written anew."""
    with suppress(FailedError):
        then = latest.manifest()
        failed = any(m["status"] == "failed" for one in (then, now) for m in one.models.values())
        if failed or then.what_if != now.what_if or now.versions.items() - then.versions.items():
            return
        if not give_same_tables(store, then.snapshot, now.snapshot):
            return
        workbooks = {str(copy_files(now.period, *copy).get("tables")) for copy in now.copies}
        for name in then.outputs:
            if name.startswith("tables/") or name in workbooks:
                content = latest.read(name)
                (folder / name).parent.mkdir(parents=True, exist_ok=True)
                (folder / name).write_bytes(content)


def _refuse_shared_folders(snapshot: Snapshot) -> None:
    """Windows and macOS ignore case, so one bank's files would replace another's."""
    seen: dict[str, str] = {}
    for audience, _ in snapshot.copies:
        if (other := seen.setdefault(audience.casefold(), audience)) != audience:
            raise FailedError(
                N_(
                    "The audiences %(other)s and %(audience)s differ only in case, so their "
                    "copies could be confused. Give one of the banks another code."
                ),
                other=other,
                audience=audience,
            )


def _changes(before: pd.DataFrame, after: pd.DataFrame, period: str) -> list[dict[str, str]]:
    def listed(rows: pd.DataFrame) -> pd.DataFrame:
        of_system = rows[rows["bank"] == ""]
        recent = of_system["period"] > str(pd.Period(period, "M") - HEATMAP_MONTHS)
        now = rows[rows["period"] == period]
        return pd.concat([of_system[recent], now[now["bank"] != ""]])

    shown = changed_levels(listed(before), listed(after))
    return [dict(zip(shown.columns, row, strict=True)) for row in shown.to_numpy()]


def _models(analysis: Analysis, levels: pd.DataFrame) -> dict[str, dict[str, str]]:
    system = levels[(levels["period"] == analysis.period) & (levels["bank"] == "")]
    level = dict(zip(system["model"], system["level"], strict=True))
    return {
        name: {
            "status": result.status,
            "level": level.get(name, "no_data"),
            "reason": str(result.reason or ""),
        }
        for name, result in analysis.results.items()
    }
