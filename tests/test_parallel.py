import logging
import os
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import psutil
import pytest

from reporter import parallel
from reporter.errors import FailedError, RefusedError
from reporter.parallel import Task, run_all

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="only Linux forks")
WAITING = """
import os, time
from reporter.parallel import Task, run_all
def wait():
    os.write(1, b"%d\\n" % os.getpid())
    time.sleep(60)
run_all([Task("", wait)] * 2)
"""


@pytest.fixture(autouse=True)
def two_cores(monkeypatch):
    monkeypatch.setattr(parallel, "MOST_PROCESSES", 2)
    monkeypatch.setenv("NUMBA_NUM_THREADS", "2")


def test_tasks_run_in_other_processes_and_are_reported_and_answered_in_order():
    steps = []
    tasks = [Task(f"Copy {n}", lambda n=n: (n, os.getpid())) for n in range(5)]
    numbers, processes = zip(*run_all(tasks, steps.append), strict=True)
    assert numbers == (0, 1, 2, 3, 4)
    assert len(set(processes) - {os.getpid()}) == 2
    assert steps == [task.step for task in tasks]


def test_a_thread_of_a_server_does_not_fork():
    with ThreadPoolExecutor(1) as pool:
        assert pool.submit(run_all, [Task("", os.getpid)] * 2).result() == [os.getpid()] * 2


def refuse():
    logging.getLogger("reporter.publish").warning("No font has %s", "this letter")
    raise RefusedError("There is no user %(name)s.", name="100%")


@pytest.mark.parametrize(
    ("work", "kind", "words"),
    [
        (refuse, RefusedError, "There is no user 100%."),
        (lambda: {}["column"], RuntimeError, "KeyError: 'column'"),
        (Path.cwd().mkdir, FileExistsError, "File exists"),
        (lambda: os._exit(9), FailedError, "died, with status 9"),
    ],
)
def test_an_error_arrives_with_its_message_and_ends_the_other_tasks(work, kind, words, caplog):
    before = set(psutil.Process().children())
    with pytest.raises(kind, match=words):
        run_all([Task("", lambda: time.sleep(600)), Task("", work)])
    assert set(psutil.Process().children()) <= before
    assert caplog.messages == (["No font has this letter"] if work is refuse else [])


def test_no_task_outlives_a_parent_that_is_killed():
    with subprocess.Popen([sys.executable, "-c", WAITING], stdout=subprocess.PIPE) as parent:
        assert len({parent.stdout.readline() for _ in range(2)}) == 2
        parent.kill()
        # The tasks share its output, which ends only when the last of them has.
        assert parent.communicate(timeout=30)[0] == b""


def test_this_process_can_load_while_another_works_but_not_with_one_core(monkeypatch):
    loaded = []
    [worker] = run_all([Task("", os.getpid)], meanwhile=lambda: loaded.append(os.getpid()))
    assert loaded == [os.getpid()] != [worker]
    monkeypatch.setenv("NUMBA_NUM_THREADS", "1")
    assert run_all([Task("", os.getpid)], meanwhile=loaded.clear) == loaded == [os.getpid()]
