import os
import shutil
from pathlib import Path
from unittest import mock

# One BLAS thread a process: the tests already run on every core.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

import pytest
from hypothesis import HealthCheck, settings

from reporter import parallel
from reporter.workspace import Workspace

# Each forked process would load the kernels anew. Commands that the tests start do fork.
parallel.MOST_PROCESSES = 1

settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    database=None,
    max_examples=40,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")

SHARED = Path(__file__).resolve().parents[2] / "shared"


@pytest.fixture(scope="session")
def shared():
    if not (SHARED / "data").is_dir():
        pytest.skip("the real public data is not beside this checkout")
    return SHARED


@pytest.fixture(scope="session")
def real_workspace(shared, tmp_path_factory):
    """Call with "indonesia", "south-africa" or "united-states" for a fresh, writable copy."""

    def copy(name):
        workspace = Workspace(tmp_path_factory.mktemp(name))
        workspace.data.mkdir()
        for file in (shared / "data" / name / "data").iterdir():
            shutil.copyfile(file, workspace.data / file.name)
        return workspace

    return copy


@pytest.fixture
def only_model():
    """Call with a model's name to run no other. The rest come back in their order."""
    from reporter.analysis.models import MODELS

    def keep(wanted):
        for name in set(MODELS) - {wanted}:
            del MODELS[name]

    with mock.patch.dict(MODELS):
        yield keep
