import pytest

from reporter.intake.payment_log.reduce import reduce_logs
from reporter.settings import Settings
from reporter.simulation import simulate, simulate_log
from reporter.workspace import Workspace


@pytest.fixture(scope="package")
def system():
    return simulate(banks=12, months=72, listed=0, positions=False)


@pytest.fixture(scope="package")
def log(system, tmp_path_factory):
    """The tables of a log of the last 30 months."""
    path = tmp_path_factory.mktemp("log") / "transactions.csv"
    simulate_log(system, months=30, daily=200).to_csv(path, index=False)
    return reduce_logs([path], Workspace(path.parent), Settings()).tables
