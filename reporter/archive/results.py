"""The models' results, kept so that a new comment, override or template runs no model again."""

import io
import json
import zipfile
from collections.abc import Callable, Mapping
from dataclasses import asdict, fields, replace
from functools import cache as once
from functools import partial
from pathlib import Path

import pandas as pd

from reporter.analysis import runner
from reporter.analysis.inputs import Inputs
from reporter.analysis.models import models_for
from reporter.analysis.outcome import Analysis, Overall, Override, standing_overrides
from reporter.analysis.plausibility.judgement import with_accepted
from reporter.analysis.result import ModelResult
from reporter.archive.cache import DiskCache
from reporter.archive.formats import json_digest
from reporter.archive.frames import frame_bytes, json_value, read_frame
from reporter.archive.manifest import stored_doubt
from reporter.archive.snapshot import Snapshot, content_of, stored_fault
from reporter.archive.told import since_told, with_losses
from reporter.archive.versions import analysis_version
from reporter.intake.dataset import SourceFile
from reporter.messages import N_, Message, Progress, Verbatim, quiet
from reporter.parallel import Meanwhile, Task, run_all
from reporter.settings import ANALYSIS_SECTIONS

FORMAT = 2
_VERBATIM = "as written"
KEPT = 16
"""Files: one for a run of the models, and one for each set of overrides of it."""
Results = Mapping[str, ModelResult]


def analyse_snapshot(
    snapshot: Snapshot,
    cache: Path | None,
    progress: Progress = quiet,
    meanwhile: Meanwhile = None,
) -> Analysis:
    """With no ``cache`` folder, every model runs."""
    dataset, settings, period = snapshot.dataset, snapshot.settings, snapshot.period
    inputs, key = once(lambda: Inputs(dataset, settings, period)), _key(snapshot)
    kept = DiskCache(cache and cache / "results", KEPT)
    results = kept.read(f"{key}.zip", _unpack)
    fresh = results is None
    if results is None:
        packed = _pack(
            runner.run_models(dataset, settings, period, progress, inputs(), _packed_result)
        )
        # What is fresh is packed and unpacked like what is cached, so that both print alike.
        results = _unpack(packed)
        # A failure may not recur, as when memory ran out.
        if any(result.status == "failed" for result in results.values()):
            kept = DiskCache(None, 0)
        kept.write(f"{key}.zip", packed)
        del packed
    unpack = partial(_unpack_analysis, snapshot, results)
    overrides = snapshot.overrides
    while True:
        name = json_digest([key, repr((overrides, dataset.faults, dataset.files))]) + ".zip"
        if fresh or (analysis := kept.read(name, unpack)) is None:
            progress(N_("Combining the models"))
            combine = partial(
                runner.combine, dataset, settings, period, results, overrides, inputs()
            )
            [packed] = run_all([Task("", partial(_packed_analysis, combine))], meanwhile=meanwhile)
            kept.write(name, packed)
            analysis = unpack(packed)
        if snapshot.told:
            analysis = with_losses(analysis, since_told(analysis, snapshot.told, dataset.tables))
            doubts = with_accepted(analysis.doubts, snapshot.told.accepted_unseen)
            analysis = replace(analysis, doubts=doubts)
        # An override of a model that lapses can take one of the overall level with it.
        if (standing := standing_overrides(analysis.levels, overrides)) == overrides:
            break
        overrides = standing
    current = analysis.freshness["table"].isin(snapshot.current_tables)
    return replace(analysis, freshness=analysis.freshness.assign(current=current))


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


def _packed_result(result: ModelResult) -> bytes:
    """Made in the model's own process: a large result is too slow and too big to send as it is."""
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        archive.writestr("levels", frame_bytes(result.levels))
        for table, frame in result.tables.items():
            archive.writestr(f"tables/{table}", frame_bytes(frame))
        record = {f.name: getattr(result, f.name) for f in fields(result)} | {
            "levels": None,
            "tables": list(result.tables),
            "caveats": [vars(caveat) for caveat in result.caveats],
            "reason": result.reason and vars(result.reason),
        }
        archive.writestr("index.json", json.dumps(record, default=json_value))
    return buffer.getvalue()


def _unpack_result(packed: bytes) -> ModelResult:
    with zipfile.ZipFile(io.BytesIO(packed)) as archive:
        record = json.loads(archive.read("index.json"))
        record |= {
            "levels": read_frame(archive.read("levels")),
            "tables": {t: read_frame(archive.read(f"tables/{t}")) for t in record["tables"]},
            "caveats": tuple(Message(**caveat) for caveat in record["caveats"]),
            "reason": record["reason"] and Message(**record["reason"]),
        }
    return ModelResult(**record)


def _pack(results: Mapping[str, bytes]) -> bytes:
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as archive:
        for name, packed in results.items():
            archive.writestr(name, packed)
    return buffer.getvalue()


def _unpack(packed: bytes) -> Results:
    with zipfile.ZipFile(io.BytesIO(packed)) as archive:
        return {name: _unpack_result(archive.read(name)) for name in archive.namelist()}


def _packed_analysis(combine: Callable[[], Analysis]) -> bytes:
    """All but the models and their results."""
    analysis, buffer = combine(), io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        index: dict[str, object] = {"overall": asdict(analysis.overall)}
        for field in fields(analysis):
            value = getattr(analysis, field.name)
            if isinstance(value, pd.DataFrame):
                archive.writestr(field.name, frame_bytes(value))
            elif isinstance(value, tuple):
                index[field.name] = [_marked(asdict(item)) for item in value]
        archive.writestr("index.json", json.dumps(index, default=json_value))
    return buffer.getvalue()


def _unpack_analysis(snapshot: Snapshot, results: Results, packed: bytes) -> Analysis:
    with zipfile.ZipFile(io.BytesIO(packed)) as archive:
        record = json.loads(archive.read("index.json"), object_hook=_unmarked)
        names = (name for name in archive.namelist() if name != "index.json")
        record |= {name: read_frame(archive.read(name)) for name in names}
    overall, declared = record["overall"], models_for(snapshot.settings)
    record |= {
        "overall": Overall(**overall | {n: tuple(overall[n]) for n in ("drivers", "missing")}),
        "faults": tuple(map(stored_fault, record["faults"])),
        "files": tuple(SourceFile(**file) for file in record["files"]),
        "overrides": tuple(Override(**override) for override in record["overrides"]),
        "doubts": tuple(map(stored_doubt, record["doubts"])),
    }
    models = {name: model for name, model in declared.items() if name in results}
    return Analysis(period=snapshot.period, models=models, results=results, **record)


def _marked(value: object) -> object:
    """JSON would forget which words of a message are never translated."""
    if isinstance(value, dict):
        return {name: _marked(item) for name, item in value.items()}
    return {_VERBATIM: value} if isinstance(value, Verbatim) else value


def _unmarked(record: dict[str, object]) -> object:
    return Verbatim(record[_VERBATIM]) if _VERBATIM in record else record
