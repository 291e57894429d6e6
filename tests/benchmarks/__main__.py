"""Time and peak memory by stage, with peers: ``python -m tests.benchmarks [TOPIC ...]``.

Each topic runs in a process of its own, so that one's memory is not counted in the next.
"""

import os
import platform
import subprocess
import sys
from importlib import import_module
from pathlib import Path

import psutil

TOPICS = sorted(path.stem[6:] for path in Path(__file__).parent.glob("bench_*.py"))


def run(topic):
    print(f"\n{topic}", flush=True)
    for result in import_module(f"tests.benchmarks.bench_{topic}").run():
        time = (
            f"{result.seconds:.2f} s "
            if result.seconds >= 0.1
            else f"{result.seconds * 1e3:.2f} ms"
        )
        memory = f"{result.peak_mb:,.0f} MB" if result.peak_mb else ""
        print(f"  {result.name:<62} {time:>10} {memory:>9}  {result.remark}".rstrip(), flush=True)


def main(topics):
    if unknown := set(topics) - set(TOPICS):
        sys.exit(f"No benchmark of {', '.join(unknown)}. There are: {', '.join(TOPICS)}.")
    # As the command sets it.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    if len(topics) == 1:
        return run(topics[0])
    memory = psutil.virtual_memory().total / 2**30
    print(f"{platform.platform()}, {os.cpu_count()} cores, {memory:.0f} GiB", flush=True)
    for topic in topics or TOPICS:
        subprocess.run([sys.executable, "-m", "tests.benchmarks", topic], check=True)
    return None


main(sys.argv[1:])
