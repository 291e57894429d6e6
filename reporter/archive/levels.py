"""An edition's summary levels, and which of them differ from another's."""

import pandas as pd

from reporter.analysis.outcome import Analysis
from reporter.archive.frames import read_frame
from reporter.archive.manifest import Manifest
from reporter.archive.store import Store
from reporter.long_columns import equals

KEYS = ["period", "model", "bank"]


def summary_levels(analysis: Analysis) -> pd.DataFrame:
    """``period, model, bank, level``: each model's and the overall level, for system and banks."""
    rows = analysis.levels
    return rows.loc[equals(rows["indicator"], ""), [*KEYS, "level"]].reset_index(drop=True)


def issued_levels(store: Store, manifest: Manifest) -> pd.DataFrame:
    return read_frame(store.get(manifest.levels))


def changed_levels(before: pd.DataFrame, after: pd.DataFrame) -> pd.DataFrame:
    """``period, model, bank, before, after``: the latest month first, and in it the system.

    A row that one side lacks counts as no data there.
    """
    both = before.rename(columns={"level": "before"}).merge(
        after.rename(columns={"level": "after"}), on=KEYS, how="outer"
    )
    both = both.fillna({"before": "no_data", "after": "no_data"})
    changed = both[both["before"] != both["after"]]
    ordered = changed.assign(later=changed["model"] != "overall").sort_values(
        ["period", "bank", "later", "model"], ascending=[False, True, True, True]
    )
    return ordered.drop(columns="later").reset_index(drop=True)
