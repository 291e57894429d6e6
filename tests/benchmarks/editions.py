"""Running this checkout and the first release as commands, on the same simulated files."""

import os
import shutil
import subprocess
import sys
import tempfile
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

from tests.benchmarks.measure import measured

CHECKOUT = Path(__file__).resolve().parents[2]
RELEASE = "e00fe61"
SIMULATE = """\
import pathlib, sys
from reporter.simulation import simulate, write_workspace
from reporter.workspace import Workspace
banks, listed = map(int, sys.argv[1:])
write_workspace(simulate(banks, 216, listed), Workspace(pathlib.Path.cwd()))
"""


@dataclass(frozen=True)
class Version:
    source: Path
    workspace: Path

    def python(self, *arguments):
        path = os.pathsep.join(map(str, (self.source, self.source / "models")))
        done = subprocess.run(
            [sys.executable, *map(str, arguments)],
            cwd=self.workspace,
            # An installed program does not compile its source at every start.
            env=os.environ | {"PYTHONPATH": path, "PYTHONDONTWRITEBYTECODE": ""},
            capture_output=True,
            text=True,
        )
        if done.returncode:
            raise RuntimeError(f"{self.source}: {done.stdout}{done.stderr}")

    def reporter(self, *arguments):
        with measured(f"reporter {' '.join(arguments)}", own=False) as result:
            self.python("-m", "reporter", *arguments)
        return result

    def seconds(self, *arguments):
        """With nothing watching its memory, which takes a core's time from a command using all."""
        start = time.perf_counter()
        self.python("-m", "reporter", *arguments)
        return time.perf_counter() - start


@contextmanager
def both_versions():
    """The release and this checkout, each with its kernels compiled, which a machine does once."""
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        archive = ["git", "archive", "--output", folder / "release.zip", RELEASE]
        subprocess.run(archive, cwd=CHECKOUT, check=True)
        shutil.unpack_archive(folder / "release.zip", folder / "source")
        versions = Version(folder / "source", folder / "then"), Version(CHECKOUT, folder / "now")
        give_system(versions, 6, 2)
        with ThreadPoolExecutor() as pool:
            list(pool.map(lambda version: version.reporter("run"), versions))
        yield versions


def give_system(versions, banks, listed):
    """216 months, in new workspaces. The release writes the files, so that both can read them."""
    release, today = versions
    for version in versions:
        shutil.rmtree(version.workspace, ignore_errors=True)
    release.workspace.mkdir()
    release.python("-c", SIMULATE, banks, listed)
    shutil.copytree(release.workspace, today.workspace)


def compared(name, then, now):
    now.name = name
    now.remark = (
        f"{then.seconds / now.seconds:.1f} times as fast as the release, "
        f"with {then.seconds:.1f} s and {then.peak_mb:,.0f} MB"
    )
    return now
