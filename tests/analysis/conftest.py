from functools import cache

import pytest

from reporter.intake.load import load_dataset
from reporter.settings import Settings


@pytest.fixture(scope="session")
def real_data(real_workspace):
    """Call with a country's name for its dataset. It is read once, so leave it unchanged."""
    return cache(lambda name: load_dataset(real_workspace(name), Settings()))
