"""Timing and peak memory, shared by the benchmarks."""

import threading
import time
from contextlib import contextmanager
from dataclasses import dataclass

import psutil


@dataclass
class Measurement:
    name: str
    seconds: float = 0.0
    peak_mb: float | None = None
    remark: str = ""


@contextmanager
def measured(name, own=True):
    """Wall time, and the peak memory of this process's children and, if ``own``, itself.

    Where the system can tell, a page that several of them share is counted once.
    """
    result, done, process = Measurement(name, peak_mb=0.0), threading.Event(), psutil.Process()

    def watch():
        while True:
            try:
                family = [process, *process.children(recursive=True)]
                sizes = [member.memory_full_info() for member in family[not own :]]
                resident = sum(getattr(size, "pss", size.rss) for size in sizes)
                result.peak_mb = max(result.peak_mb, resident / 1e6)
            except psutil.NoSuchProcess:
                continue  # a child ended between listing and reading
            if done.wait(0.05 if own else 0.25):
                return

    watcher = threading.Thread(target=watch)
    watcher.start()
    start = time.perf_counter()
    try:
        yield result
    finally:
        result.seconds = time.perf_counter() - start
        done.set()
        watcher.join()


def best_of(repeats, work):
    """The shortest time of several calls, after one to warm up."""
    work()
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        work()
        times.append(time.perf_counter() - start)
    return min(times)
