import pytest

from reporter.analysis.inputs import Inputs
from reporter.analysis.stress_test.declaration import MODEL
from reporter.intake.dataset import Dataset
from reporter.settings import parse_settings
from reporter.simulation import simulate


@pytest.fixture(scope="session")
def tables():
    """Eight simulated banks to June 2024, with four of their instruments."""
    found = dict(simulate(banks=8, months=42, listed=0).tables)
    kept = ["cash", "government_bonds", "corporate_uninsured", "interbank_1m"]
    positions = found["positions"].query("currency == 'IDR'")
    found["positions"] = positions[positions["instrument"].isin(kept)]
    return {name: found[name] for name in ("banks", "balance_sheets", "positions", "macro")}


@pytest.fixture(scope="session")
def run():
    def run(tables, toml="", period="2024-06"):
        kept = {name: table for name, table in tables.items() if table is not None}
        return MODEL.run(Inputs(Dataset(kept), parse_settings(toml), period))

    return run


@pytest.fixture(scope="session")
def demo(run):
    return run(simulate(listed=0).tables)
