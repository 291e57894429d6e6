"""A simulated system as the files that an analyst would drop in."""

import pandas as pd

from reporter.intake.dataset import Dataset
from reporter.workspace import Workspace

SETTINGS = """\
version = 1

[report]
institution = "Simulated Central Bank"

[data]
simulated = true
currency = "IDR"
unit = "billion"
"""


def write_workspace(
    dataset: Dataset, workspace: Workspace, log: pd.DataFrame | None = None
) -> None:
    """The settings come first, so that no simulated figure is ever there unmarked."""
    workspace.settings_file.parent.mkdir(parents=True, exist_ok=True)
    workspace.settings_file.write_text(SETTINGS, encoding="utf-8", newline="\n")
    workspace.data.mkdir(exist_ok=True)
    tables = dict(dataset.tables) | ({} if log is None else {"transactions": log})
    for name, table in tables.items():
        if "systemic" in table:
            table = table.assign(systemic=table["systemic"].map({True: "yes", False: "no"}))
        table.to_csv(workspace.data / f"{name}.csv", index=False, lineterminator="\n")
