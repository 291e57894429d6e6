import pytest

from reporter.intake.payment_log.reduce import reduce_logs
from reporter.settings import Settings
from reporter.workspace import Workspace


@pytest.fixture
def workspace(tmp_path):
    workspace = Workspace(tmp_path / "unit's [files]" / "day=1")
    workspace.uploads.mkdir(parents=True)
    return workspace


@pytest.fixture
def reduce(workspace):
    """Writes the files given as text or bytes, and reduces all named. ``reduce.steps`` lists the
    work that the last call reported."""

    def run(files, **rules):
        for name, content in files.items():
            if content is not None:
                data = content.encode() if isinstance(content, str) else content
                (workspace.data / name).write_bytes(data)
        run.steps = []
        settings = Settings(payment_index={"log": rules})
        paths = [workspace.data / name for name in files]
        return reduce_logs(paths, workspace, settings, run.steps.append)

    return run
