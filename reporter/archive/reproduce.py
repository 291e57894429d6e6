"""Rebuilding an edition from its snapshot, and saying whether it is the same."""

import io
from dataclasses import dataclass
from pathlib import Path
from typing import Literal

import numpy as np
import pandas as pd

from reporter.archive.build import render
from reporter.archive.levels import changed_levels, issued_levels, summary_levels
from reporter.archive.manifest import EditionFiles, TamperedError
from reporter.archive.results import analyse_snapshot
from reporter.archive.snapshot import load_snapshot
from reporter.archive.store import Store
from reporter.archive.versions import versions
from reporter.messages import N_, Progress
from reporter.workspace import Workspace

RELATIVE_TOLERANCE, ABSOLUTE_TOLERANCE = 1e-6, 1e-9


@dataclass(frozen=True)
class Reproduction:
    verdict: Literal["identical", "equivalent", "different"]
    """``equivalent``: under other versions, with the same levels and numbers within tolerance."""
    differences: list[str]
    damage: list[str]
    """The archived files that are not as they were issued, whatever the rebuild gave."""
    versions: dict[str, list[str]]
    """Those that have changed: then, and now."""


def rebuild(
    workspace: Workspace, files: EditionFiles, folder: Path, progress: Progress
) -> Reproduction:
    """Every model runs again: a result from the cache would prove nothing."""
    store, manifest = Store(workspace), files.manifest()
    snapshot = load_snapshot(store, manifest.snapshot)
    analysis = analyse_snapshot(snapshot, None, progress)
    outputs = render(snapshot, analysis, manifest, folder, progress)
    unlike = [name for name, issued in manifest.outputs.items() if outputs.get(name) != issued]
    moved = {
        name: [then, versions().get(name, "")]
        for name, then in manifest.versions.items()
        if versions().get(name) != then
    }
    if not unlike:
        return Reproduction("identical", [], files.damage(), moved)
    changed = changed_levels(issued_levels(store, manifest), summary_levels(analysis))
    differences = [N_("%(count)s levels differ.") % {"count": len(changed)}] if len(changed) else []
    for name in unlike:
        if not moved:
            differences.append(N_("%(file)s differs.") % {"file": name})
        elif name.endswith(".csv") and (difference := _table_difference(files, folder, name)):
            differences.append(difference)
    verdict: Literal["equivalent", "different"] = "different" if differences else "equivalent"
    return Reproduction(verdict, differences, files.damage(), moved)


def _table_difference(files: EditionFiles, folder: Path, name: str) -> str:
    """A later version may add columns and reword notes. It may change nothing else."""
    if not (folder / name).exists():
        return N_("%(file)s is no longer written.") % {"file": name}
    try:
        then = _cells(files.read(name))
    except TamperedError:
        return N_("%(file)s cannot be compared.") % {"file": name}
    now = _cells((folder / name).read_bytes())
    if len(then) != len(now):
        text = N_("%(file)s had %(then)s rows and now has %(now)s.")
        return text % {"file": name, "then": len(then), "now": len(now)}
    unlike = [c for c in then.columns if c != "note" and not (c in now and _alike(then[c], now[c]))]
    text = N_("%(file)s differs in %(names)s.")
    return text % {"file": name, "names": ", ".join(unlike)} if unlike else ""


def _cells(content: bytes) -> pd.DataFrame:
    return pd.read_csv(io.BytesIO(content), dtype="str", keep_default_na=False)


def _alike(then: pd.Series, now: pd.Series) -> bool:
    unequal = then != now
    if str(then.name).endswith("bank"):
        # Banks 008 and 8 are not the same, however close as numbers.
        return not unequal.any()
    old, new = (pd.to_numeric(cells[unequal], errors="coerce") for cells in (then, now))
    return bool(np.isclose(new, old, rtol=RELATIVE_TOLERANCE, atol=ABSOLUTE_TOLERANCE).all())
