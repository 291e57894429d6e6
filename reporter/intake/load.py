"""Every file under ``data/``, as one dataset."""

import hashlib

import pandas as pd

from reporter.intake.dataset import Dataset, Fault, SourceFile
from reporter.intake.schema import TABLES
from reporter.messages import Message, Progress, quiet
from reporter.settings import Settings
from reporter.workspace import Workspace


def load_dataset(workspace: Workspace, settings: Settings, progress: Progress = quiet) -> Dataset:
    """Never raises for a bad file: that is an ``error`` fault."""
    parts: dict[str, list[pd.DataFrame]] = {}
    faults, files = [], []
    for path in sorted(workspace.data.rglob("*.csv")):
        inside = path.relative_to(workspace.data).as_posix().removeprefix("uploads/")
        table = next((name for name in TABLES if inside.startswith(name)), "")
        if table in ("", "transactions"):
            continue
        file = path.relative_to(workspace.root).as_posix()
        progress(f"Reading {file}")
        try:
            rows = _typed(pd.read_csv(path, dtype="str", keep_default_na=False), table)
        except (ValueError, KeyError) as error:
            faults.append(Fault("error", "unreadable", Message(str(error)), table, file))
            continue
        if len(rows):
            parts.setdefault(table, []).append(rows)
            span = (
                [f"{d:%Y-%m}" for d in rows["date"].agg(["min", "max"])] if "date" in rows else []
            )
            files.append(
                SourceFile(file, table, hashlib.sha256(path.read_bytes()).hexdigest(), *span)
            )
    tables = {}
    for table, frames in parts.items():
        rows, keys = pd.concat(frames, ignore_index=True), list(TABLES[table].keys)
        if len(frames) > 1:
            rows = rows.groupby(keys, as_index=False).last()
        tables[table] = rows.sort_values(keys, kind="stable", ignore_index=True)
    return Dataset(tables, tuple(faults), tuple(files))


def _typed(rows: pd.DataFrame, table: str) -> pd.DataFrame:
    spec = TABLES[table]
    for name in rows:
        cells = rows[name]
        if name == "date" or name in spec.dates:
            dates = pd.to_datetime(cells, format="ISO8601").astype("datetime64[us]")
            rows[name] = dates.mask(cells.str.len() == 7, dates + pd.offsets.MonthEnd(0))
        elif name in spec.flags:
            rows[name] = cells.str.lower().isin(["yes", "true", "1"])
        elif name == "month" or name not in (*spec.keys, *spec.texts):
            rows[name] = cells.mask(cells == "").astype(float)
    return rows
