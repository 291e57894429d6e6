"""A finished edition, read back from its verified files."""

import io
import json
from dataclasses import replace
from pathlib import Path
from typing import Any

import pandas as pd

from reporter.analysis.inputs import Inputs
from reporter.analysis.models import models_for
from reporter.analysis.outcome import Analysis, Overall, standing_overrides
from reporter.analysis.result import LEVEL_COLUMNS, ModelResult
from reporter.analysis.watchlist import member_table
from reporter.archive.build import edition_info
from reporter.archive.cache import Cache, Lazy
from reporter.archive.formats import check_format
from reporter.archive.levels import changed_levels, issued_levels, summary_levels
from reporter.archive.manifest import EditionFiles, stored_doubt
from reporter.archive.results import analyse_snapshot
from reporter.archive.snapshot import load_snapshot
from reporter.archive.store import Store
from reporter.archive.versions import analysis_version
from reporter.errors import FailedError
from reporter.messages import N_, Message, Progress
from reporter.publish.edition_info import EditionInfo
from reporter.publish.findings import FINDINGS, FORMAT
from reporter.publish.tables import unguarded


class StoredEdition:
    def __init__(self, name: str, files: EditionFiles, store: Store) -> None:
        self.name, self.files, self.manifest = name, files, files.manifest()
        self.period, self._store = self.manifest.period, store
        if FINDINGS not in self.manifest.outputs:
            failure = N_("%(name)s has no %(file)s. Regenerate it to see it here.")
            raise FailedError(failure, name=name, file=FINDINGS)
        record = check_format(json.loads(files.read(FINDINGS)), FORMAT, f"{name}/{FINDINGS}")
        snapshot = load_snapshot(store, self.manifest.snapshot)
        self.settings = snapshot.settings
        self.info = EditionInfo(
            self.period,
            self.manifest.revision,
            snapshot.taken,
            new_rules=self.manifest.new_rules,
            since=self.manifest.since,
            late_tables=snapshot.late_tables,
            what_if=self.manifest.what_if,
            comments=snapshot.comments,
            templates=snapshot.templates,
        )
        self.cache = Cache(256)
        """Whatever pages derive from it: an edition never changes."""
        self.columns: dict[str, dict[str, str]] = record["columns"]
        self.files_of = {name: model["tables"] for name, model in record["models"].items()}
        self._tables = Lazy(self.columns, self._read)
        levels = self.table("levels")
        self.analysis = Analysis(
            period=self.period,
            models={n: m for n, m in models_for(self.settings).items() if n in record["models"]},
            results={n: self._result(n, model, levels) for n, model in record["models"].items()},
            levels=levels,
            overall=Overall(**record["overall"]),
            banks=self.table("banks"),
            watchlist=self.table("watchlist"),
            groups=self.table("groups"),
            key_figures=self.table("key_figures"),
            track_record=self.table("track_record"),
            track_record_summary=self.table("track_record_summary"),
            events=pd.DataFrame(record["events"]),
            freshness=pd.DataFrame(record["freshness"]),
            faults=snapshot.dataset.faults,
            files=snapshot.dataset.files,
            overrides=standing_overrides(levels, snapshot.overrides),
            doubts=tuple(map(stored_doubt, record.get("doubts", ()))),
        )
        banks = self.analysis.banks
        self.bank_names: dict[str, str] = dict(zip(banks["bank"], banks["name"], strict=True))

    def as_published(self, cache: Path, progress: Progress) -> tuple[Analysis, EditionInfo]:
        """All that a copy for any audience is made from.

        Today's templates and rules of disclosure may need columns that another version did not
        store. Its models then run again, and must give the levels that were issued.
        """
        snapshot = load_snapshot(self._store, self.manifest.snapshot)
        if self.manifest.versions.get("analysis") == analysis_version():
            analysis = replace(
                self.analysis,
                members=member_table(Inputs(snapshot.dataset, self.settings, self.period)),
                overrides=tuple(o for o in snapshot.overrides if o.period <= self.period),
            )
        else:
            analysis = analyse_snapshot(snapshot, cache, progress)
            issued = issued_levels(self._store, self.manifest)
            if len(changed_levels(issued, summary_levels(analysis))):
                failure = N_("This version does not give the levels of %(name)s. Regenerate it.")
                raise FailedError(failure, name=self.name)
        return analysis, edition_info(snapshot, self.manifest)

    def table(self, name: str) -> pd.DataFrame:
        """Empty if the edition has none of that name."""
        return self._tables[name] if name in self._tables else pd.DataFrame()

    def levels_of(self, bank: str) -> pd.DataFrame:
        """The whole history of one bank, or with "" of the system."""
        levels = self.analysis.levels
        rows = self.cache.get("rows by bank", lambda: levels.groupby("bank").indices)
        return levels.iloc[rows.get(bank, [])]

    def _read(self, name: str) -> pd.DataFrame:
        kinds = self.columns[name]
        texts = [column for column, kind in kinds.items() if kind == "text"]
        rows = pd.read_csv(
            io.BytesIO(self.files.read(f"tables/{name}.csv")),
            header=0,
            names=list(kinds),
            usecols=range(len(kinds)),
            dtype=dict.fromkeys(texts, "str"),
            keep_default_na=False,
            na_values={column: [""] for column in kinds if column not in texts},
            parse_dates=[column for column, kind in kinds.items() if kind == "date"],
        )
        for column in texts:
            if guarded := {t: unguarded(t) for t in rows[column].unique() if "'" in t}:
                rows[column] = rows[column].replace(guarded)
        return rows

    def _result(self, name: str, model: dict[str, Any], levels: pd.DataFrame) -> ModelResult:
        own = levels[levels["model"] == name]
        fields: dict[str, Any] = model | {
            "levels": own.assign(level=own["computed"])[LEVEL_COLUMNS],
            "tables": Lazy(model["tables"], lambda table: self.table(model["tables"][table])),
            "caveats": tuple(Message(**caveat) for caveat in model["caveats"]),
            "reason": model["reason"] and Message(**model["reason"]),
        }
        return ModelResult(name, **fields)
