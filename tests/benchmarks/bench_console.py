"""Twenty readers on loopback while the demo's edition is regenerated."""

import shutil
import statistics
import subprocess
import sys
import tempfile
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from pathlib import Path
from urllib.request import HTTPCookieProcessor, ProxyHandler, build_opener

from reporter.service import jobs
from reporter.service.daemon import Service
from reporter.workspace import Workspace
from tests.benchmarks.measure import Measurement

READERS, MOST_PAGES_EACH, MOST_SECONDS = 20, 300, 300
PAUSE_SECONDS = 1.0
"""Between one reader's pages: far less than anyone takes to read one."""
EDITION = "editions/2024-06/r1"
PAGES = (
    *("", "editions", EDITION, "review/2024-06", "daily", "banks", "jobs/1"),
    f"{EDITION}/bank?code=SB07",
    f"{EDITION}/levels/2024-06/payment_index",
    f"{EDITION}/daily/index.svg",
    f"{EDITION}/files/full/bulletin-2024-06-en.pdf",
)


@contextmanager
def _logged_in(root):
    """A function that fetches a page and gives its seconds, or None if it fails."""
    command = [sys.executable, "-m", "reporter", "serve", "--port", "0"]
    with subprocess.Popen(command, cwd=root, stdout=subprocess.PIPE, text=True) as server:
        try:
            address, _, link = (server.stdout.readline().split()[-1] for _ in range(3))
            browser = build_opener(ProxyHandler({}), HTTPCookieProcessor())

            def fetch(page):
                start = time.perf_counter()
                try:
                    with browser.open(address + page, timeout=30) as answer:
                        answer.read()
                        shown = not answer.url.startswith(f"{address}login")
                except OSError:
                    return None
                return time.perf_counter() - start if shown else None

            yield fetch, fetch(link.removeprefix(address))
        finally:
            server.terminate()


def _summary(name, times):
    good = [seconds for seconds in times if seconds is not None]
    slow = statistics.quantiles(good, n=20)[-1]
    remark = (
        f"median of {len(times)} pages; 95% under {slow:.2f} s, slowest {max(good):.2f} s, "
        f"{len(times) - len(good)} failed"
    )
    return Measurement(name, statistics.median(good), remark=remark)


def run():
    with tempfile.TemporaryDirectory() as folder:
        root = Path(folder) / "demo"
        subprocess.run(
            [sys.executable, "-m", "reporter", "demo", root], check=True, capture_output=True
        )
        context = Service(Workspace(root)).context("benchmark")
        with _logged_in(root) as (fetch, first):
            yield Measurement("Console: the first page after a start", first)
            alone = [fetch(page) for page in PAGES * 4 if page != "jobs/1"]
            yield _summary("Console: one reader", alone[len(PAGES) - 1 :])

            # With no cached results, every model runs again.
            shutil.rmtree(context.workspace.cache / "results")
            job = jobs.submit(
                context, "bench", "regenerate", {"period": "2024-06", "reason": "Load"}
            )
            start, done = time.monotonic(), threading.Event()

            def read(reader):
                times = []
                done.wait(PAUSE_SECONDS * reader / READERS)
                while len(times) < MOST_PAGES_EACH and not done.is_set():
                    times.append(fetch(PAGES[(reader + len(times)) % len(PAGES)]))
                    done.wait(PAUSE_SECONDS)
                return times

            with ThreadPoolExecutor(READERS) as pool:
                reading = [pool.submit(read, reader) for reader in range(READERS)]
                try:
                    while not job.finished_at and time.monotonic() < start + MOST_SECONDS:
                        time.sleep(0.25)
                        job = jobs.find_job(context, job.id)
                    took = time.monotonic() - start
                    # They go on to meet the new revision.
                    time.sleep(3 * PAUSE_SECONDS)
                finally:
                    done.set()
            times = [seconds for reader in reading for seconds in reader.result()]
            yield _summary(f"Console: {READERS} readers during a regeneration", times)
            yield Measurement("Console: that regeneration", took, remark=f"{job.state} {job.error}")
