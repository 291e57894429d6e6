"""The models' results, kept so that a new comment, override or template runs no model again."""

import io
import json
import logging
import zipfile
import zlib
from collections.abc import Mapping
from dataclasses import fields, replace
from pathlib import Path

from reporter.analysis import runner
from reporter.analysis.outcome import Analysis, Override, standing_overrides
from reporter.analysis.plausibility.judgement import with_accepted
from reporter.analysis.result import ModelResult
from reporter.archive.disk import write_whole
from reporter.archive.formats import json_digest
from reporter.archive.frames import frame_bytes, json_value, read_frame
from reporter.archive.snapshot import Snapshot, content_of
from reporter.archive.told import since_told, with_losses
from reporter.archive.versions import analysis_version
from reporter.messages import Message, Progress, quiet
from reporter.settings import ANALYSIS_SECTIONS

log = logging.getLogger(__name__)

FORMAT = 1
KEPT = 8
Results = Mapping[str, ModelResult]


def analyse_snapshot(
    snapshot: Snapshot, cache: Path | None, progress: Progress = quiet
) -> Analysis:
    """With no ``cache`` folder, every model runs."""
    file = cache / "results" / f"{_key(snapshot)}.zip" if cache else None
    results = _read_cached(file) if file else None
    if results is None:
        packed = _pack(
            runner.run_models(snapshot.dataset, snapshot.settings, snapshot.period, progress)
        )
        # Fresh results are packed and unpacked like cached ones, so that both print alike.
        results = _unpack(packed)
        # A failure may not recur, as when memory ran out.
        if file and all(result.status != "failed" for result in results.values()):
            _write_cached(file, packed)
    analysis = _combined(snapshot, results, snapshot.overrides)
    current = analysis.freshness["table"].isin(snapshot.current_tables)
    return replace(analysis, freshness=analysis.freshness.assign(current=current))


def _combined(snapshot: Snapshot, results: Results, overrides: tuple[Override, ...]) -> Analysis:
    dataset = snapshot.dataset
    analysis = runner.combine(dataset, snapshot.settings, snapshot.period, results, overrides)
    if snapshot.told:
        analysis = with_losses(analysis, since_told(analysis, snapshot.told, dataset.tables))
        doubts = with_accepted(analysis.doubts, snapshot.told.accepted_unseen)
        analysis = replace(analysis, doubts=doubts)
    standing = standing_overrides(analysis.levels, overrides)
    # An override of a model that lapses can take one of the overall level with it.
    return analysis if standing == overrides else _combined(snapshot, results, standing)


def _key(snapshot: Snapshot) -> str:
    settings = content_of(snapshot.settings)
    return json_digest(
        [
            FORMAT,
            analysis_version(),
            snapshot.period,
            snapshot.data_hash,
            [(fault.kind, fault.period, str(fault.message)) for fault in snapshot.dataset.faults],
            [settings[section] for section in ANALYSIS_SECTIONS],
        ]
    )


def _read_cached(file: Path) -> Results | None:
    try:
        return _unpack(file.read_bytes())
    except FileNotFoundError:
        return None
    except (zipfile.BadZipFile, zlib.error, EOFError, KeyError, ValueError):
        log.warning("%s is damaged, so the models run again", file)
        return None


def _write_cached(file: Path, packed: bytes) -> None:
    write_whole(file, packed)
    try:
        for old in sorted(file.parent.iterdir(), key=lambda path: path.stat().st_mtime)[:-KEPT]:
            old.unlink()
    except (FileNotFoundError, PermissionError):
        log.debug("Another process is at the cache; it is trimmed next time")


def _pack(results: Results) -> bytes:
    buffer, index = io.BytesIO(), {}
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        for name, result in results.items():
            archive.writestr(f"{name}/levels", frame_bytes(result.levels))
            for table, frame in result.tables.items():
                archive.writestr(f"{name}/tables/{table}", frame_bytes(frame))
            index[name] = {f.name: getattr(result, f.name) for f in fields(result)} | {
                "levels": None,
                "tables": list(result.tables),
                "caveats": [vars(caveat) for caveat in result.caveats],
                "reason": result.reason and vars(result.reason),
            }
        archive.writestr("index.json", json.dumps(index, default=json_value))
    return buffer.getvalue()


def _unpack(packed: bytes) -> Results:
    results = {}
    with zipfile.ZipFile(io.BytesIO(packed)) as archive:
        for name, record in json.loads(archive.read("index.json")).items():
            record |= {
                "levels": read_frame(archive.read(f"{name}/levels")),
                "tables": {
                    table: read_frame(archive.read(f"{name}/tables/{table}"))
                    for table in record["tables"]
                },
                "caveats": tuple(Message(**caveat) for caveat in record["caveats"]),
                "reason": record["reason"] and Message(**record["reason"]),
            }
            results[name] = ModelResult(**record)
    return results
