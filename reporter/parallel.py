"""Independent tasks, spread over the cores in copies of this process.

A forked copy starts with the data and the libraries in place, which a new process would spend
seconds to load. Forking is safe only on Linux, so elsewhere the tasks run in turn.
"""

import ctypes
import gc
import logging
import multiprocessing
import os
import signal
import sys
import threading
import traceback
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from logging.handlers import QueueHandler
from multiprocessing.connection import Connection, wait
from multiprocessing.process import BaseProcess
from queue import SimpleQueue
from typing import Generic, NamedTuple, TypeVar

from reporter.errors import FailedError, MessageError
from reporter.messages import N_, Progress, quiet

Result = TypeVar("Result")
Meanwhile = Callable[[], object] | None
"""Loads what will be needed next while other processes work. With one core it is left out."""
MOST_PROCESSES = 8
"""Each needs some hundreds of megabytes."""
_PR_SET_PDEATHSIG = 1


class Task(NamedTuple, Generic[Result]):
    step: str
    """What is reported when it starts, if anything."""
    work: Callable[[], Result]


def cores() -> int:
    """How many processes may work at once."""
    # Another thread of a server may hold a lock, which would never be released in the copy.
    if sys.platform != "linux" or threading.current_thread() is not threading.main_thread():
        return 1
    if multiprocessing.current_process().daemon:
        return 1
    # The one variable limits the library's threads as well.
    allowed = int(os.environ.get("NUMBA_NUM_THREADS") or len(os.sched_getaffinity(0)))
    return min(allowed, MOST_PROCESSES)


@contextmanager
def no_collection() -> Iterator[None]:
    """Garbage is left for later: in a forked process, until its task has been answered."""
    gc.disable()
    try:
        yield
    finally:
        if not multiprocessing.current_process().daemon:
            gc.enable()


def run_all(
    tasks: Sequence[Task[Result]], progress: Progress = quiet, meanwhile: Meanwhile = None
) -> list[Result]:
    """Tasks start in order, and their results come in order. The first error ends them all."""
    count = min(cores(), len(tasks))
    if min(cores(), len(tasks) + bool(meanwhile)) < 2:
        return run_in_turn(tasks, progress)
    # Memory that is free but still held would be copied as each process came to use it.
    give_back_memory()
    forking = multiprocessing.get_context("fork")
    processes: dict[Connection, BaseProcess] = {}
    busy: dict[Connection, int] = {}
    results: dict[int, Result] = {}

    def finished() -> Connection:
        ready = wait(list(busy))
        pipe = next(pipe for pipe in busy if pipe in ready)
        try:
            records, error, results[busy.pop(pipe)] = pipe.recv()
        except (EOFError, ConnectionError):
            processes[pipe].join()
            failure = N_("The worker died, with status %(exitcode)s.")
            raise FailedError(failure, exitcode=processes[pipe].exitcode) from None
        for record in records:
            logging.getLogger(record.name).handle(record)
        if error:
            raise error
        return pipe

    try:
        for number, task in enumerate(tasks):
            if number < count:
                pipe, theirs = forking.Pipe()
                arguments = (tasks, theirs, os.getpid())
                process = forking.Process(target=_serve, args=arguments, daemon=True)
                process.start()
                processes[pipe] = process
                theirs.close()
            else:
                pipe = finished()
            _started(task, progress)
            pipe.send(number)
            busy[pipe] = number
            if meanwhile and number == count - 1:
                meanwhile()
        while busy:
            # An idle process would keep its memory.
            processes[finished()].kill()
    finally:
        for pipe, one in processes.items():
            one.kill()
            one.join()
            pipe.close()
    return [results[number] for number in range(len(tasks))]


def run_in_turn(tasks: Sequence[Task[Result]], progress: Progress = quiet) -> list[Result]:
    return [_started(task, progress).work() for task in tasks]


def _started(task: Task[Result], progress: Progress) -> Task[Result]:
    if task.step:
        progress(task.step)
    return task


def _serve(tasks: Sequence[Task[Result]], pipe: Connection, parent: int) -> None:
    # However the parent ends, at a time limit or by force, the system ends this process too.
    ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, signal.SIGKILL)
    if os.getppid() != parent:
        return
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    # A search for garbage writes to every object, and so would copy the memory that is shared.
    gc.freeze()
    records: SimpleQueue[logging.LogRecord] = SimpleQueue()
    ours = logging.getLogger("reporter")
    ours.handlers, ours.propagate = [QueueHandler(records)], False
    while True:
        result = None
        error: Exception | None = None
        try:
            result = tasks[pipe.recv()].work()
        except (MessageError, OSError) as known:
            error = known
        except Exception as unexpected:
            # Not every kind of error can be sent, and none takes its traceback along.
            error = RuntimeError(f"{type(unexpected).__name__}: {unexpected}")
            error.add_note(traceback.format_exc())
        pipe.send(([records.get() for _ in range(records.qsize())], error, result))
        del result
        gc.enable()
        give_back_memory()


def give_back_memory() -> None:
    """What was freed in small pieces is otherwise kept from the system."""
    if trim := getattr(ctypes.CDLL(None), "malloc_trim", None):
        trim(0)
