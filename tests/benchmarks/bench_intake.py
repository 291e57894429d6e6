"""Reading and checking input files, beside a bare ``pandas.read_csv`` of the same file."""

import tempfile
from pathlib import Path

import numpy as np
import pandas as pd

from reporter.intake.load import load_dataset
from reporter.settings import Settings
from reporter.simulation import simulate, write_workspace
from reporter.workspace import Workspace
from tests.benchmarks.measure import measured

MONTHS, INSTRUMENTS = 200, 25


def write_positions(workspace, rows, local=False):
    """Simulated, a month at a time, so that the writer's memory is not taken for the reader's."""
    banks = [f"{n:04}" for n in range(rows // (MONTHS * INSTRUMENTS))]
    keys = pd.MultiIndex.from_product([banks, [f"instrument_{n:02}" for n in range(INSTRUMENTS)]])
    keys, rng = keys.to_frame(False, ["bank", "instrument"]), np.random.default_rng(1)
    workspace.data.mkdir(parents=True)
    form = {"sep": ";", "decimal": ","} if local else {}
    with (workspace.data / "positions.csv").open("w", encoding="utf-8", newline="") as file:
        file.write("Posisi likuiditas\n\n" if local else "")
        for n, month in enumerate(pd.period_range(end="2024-06", periods=MONTHS, freq="M")):
            amounts = rng.uniform(100, 90_000, len(keys)).round(2)
            part = keys.assign(date=str(month), currency="IDR", amount=amounts)
            part.to_csv(file, index=False, header=n == 0, **form)
        file.write("\nSumber: simulasi\n" if local else "")


def loading(name, workspace):
    with measured(name) as result:
        dataset = load_dataset(workspace, Settings())
    if dataset.unreadable():
        raise RuntimeError(str(dataset.faults[0]))
    result.remark = f"{sum(map(len, dataset.tables.values())):,} rows"
    return result


def run():
    with tempfile.TemporaryDirectory() as folder:
        edition = Workspace(Path(folder, "edition"))
        write_workspace(simulate(banks=113, months=216, listed=16), edition)
        yield loading("Intake: all tables at the papers' size", edition)

        local = Workspace(Path(folder, "local"))
        write_positions(local, 1_000_000, local=True)
        yield loading("Intake: a million rows with a title, a note and decimal commas", local)

        for rows in (1_000_000, 10_000_000):
            tidy = Workspace(Path(folder, str(rows)))
            write_positions(tidy, rows)
            yield loading(f"Intake: a tidy CSV of {rows:,} rows", tidy)
            with measured(f"pandas.read_csv alone, unchecked: {rows:,} rows") as peer:
                pd.read_csv(tidy.data / "positions.csv")
            yield peer
