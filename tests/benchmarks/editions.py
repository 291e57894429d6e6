"""Running the real command on a simulated system, stage by stage."""

import subprocess
import sys
import time

from tests.benchmarks.measure import Measurement, measured

COMMAND = [sys.executable, "-m", "reporter"]
SIMULATE = """\
import pathlib, sys
from reporter.simulation import simulate, write_workspace
from reporter.workspace import Workspace
banks, listed = map(int, sys.argv[2:])
write_workspace(simulate(banks, 216, listed), Workspace(pathlib.Path(sys.argv[1])))
"""


def write_system(root, banks, listed):
    """216 months, in a process of its own so that its memory is not counted."""
    subprocess.run([sys.executable, "-c", SIMULATE, root, str(banks), str(listed)], check=True)


def staged(name, root, *arguments):
    """The whole command, and each step that it reports on standard error."""
    stages, step = [], "Start"
    with measured(name) as whole:
        pipes = {"stdout": subprocess.DEVNULL, "stderr": subprocess.PIPE, "text": True}
        process = subprocess.Popen([*COMMAND, *arguments], cwd=root, **pipes)
        while step:
            with measured(f"  {step}") as stage:
                line = process.stderr.readline()
            stages.append(stage)
            step = line.strip().removesuffix(" ...")
        if process.wait():
            raise RuntimeError("\n".join(stage.name for stage in stages))
    return whole, stages


def start_up(root, *arguments):
    times = []
    for _ in range(5):
        start = time.perf_counter()
        subprocess.run([*COMMAND, *arguments], cwd=root, check=True, capture_output=True)
        times.append(time.perf_counter() - start)
    return Measurement(f"reporter {' '.join(arguments)}", sorted(times)[2], remark="median of 5")


def edition(root, banks, listed):
    """A first edition, with the PDF's length."""
    from pypdf import PdfReader

    write_system(root, banks, listed)
    whole, stages = staged(f"An edition: {banks:,} banks, {listed} listed", root, "run", "--strict")
    whole.remark = f"{len(PdfReader(next(root.glob('outputs/*/r1/full/*.pdf'))).pages)} pages"
    return [whole, *(stage for stage in stages if stage.seconds >= 0.1)]
