"""Work in a process of its own: the only way to stop a run that hangs, and to get memory back."""

import faulthandler
import logging
import multiprocessing
import os
import signal
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from multiprocessing.connection import Connection
from typing import Any, TypeVar

from reporter.delivery.outbox import IN_FLIGHT
from reporter.errors import FailedError, RefusedError
from reporter.messages import quiet
from reporter.service.context import Context

log = logging.getLogger(__name__)
Result = TypeVar("Result")

# How long a stopping worker may take to hear the server's answer to a mail.
GRACE_SECONDS = 20


class StoppedError(Exception):
    """The service is shutting down. The work will be taken up at the next start."""


def run_limited(
    work: Callable[..., Result],
    context: Context,
    *arguments: object,
    stop: threading.Event | None = None,
) -> Result:
    """Run ``work`` in a process that ends at the time limit, on ``stop``, or if this one dies."""
    minutes = context.settings.schedule.time_limit_minutes
    deadline = time.monotonic() + minutes * 60
    spawning = multiprocessing.get_context("spawn")
    ours, theirs = spawning.Pipe()
    level = logging.getLogger("reporter").getEffectiveLevel()
    task = (work, replace(context, progress=quiet), arguments)
    process = spawning.Process(target=_work, args=(theirs, level, *task))
    process.start()
    theirs.close()
    try:
        while not (stop and stop.is_set()):
            if time.monotonic() > deadline:
                raise FailedError(f"Stopped at the time limit of {minutes:g} minutes.")
            if not ours.poll(0.1):
                continue
            try:
                kind, content = ours.recv()
            except (EOFError, ConnectionError):
                process.join()
                raise FailedError(f"The worker died, with status {process.exitcode}.") from None
            if kind == "result":
                return content
            if kind == "error":
                raise content
            if kind == "log":
                log.log(content[0], "%s", content[1])
            else:
                context.progress(content)
        raise StoppedError
    finally:
        ours.close()
        process.join(GRACE_SECONDS + 2)
        process.kill()
        process.join()


class _Line(logging.Handler):
    """The worker's end of the pipe, for its log, its progress and its result."""

    def __init__(self, pipe: Connection) -> None:
        super().__init__()
        self._pipe, self._one_at_a_time = pipe, threading.Lock()

    def emit(self, record: logging.LogRecord) -> None:
        self.say("log", (record.levelno, self.format(record)))

    def say(self, kind: str, content: object) -> None:
        # With nobody listening, ``_end_when_abandoned`` is about to end this process.
        with self._one_at_a_time, suppress(OSError):
            self._pipe.send((kind, content))


def _work(
    pipe: Connection,
    level: int,
    work: Callable[..., Any],
    context: Context,
    arguments: tuple[Any, ...],
) -> None:
    # Ctrl-C reaches the whole group, and it is for the parent to choose the moment.
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, signal.SIG_IGN)
    threading.Thread(target=_end_when_abandoned, args=(pipe,), daemon=True).start()
    # This one needs no interpreter lock: it ends even an orphan that is stuck in compiled code.
    seconds = context.settings.schedule.time_limit_minutes * 60 + GRACE_SECONDS
    faulthandler.dump_traceback_later(seconds, exit=True, file=2)
    line = _Line(pipe)
    logging.getLogger("reporter").addHandler(line)
    logging.getLogger("reporter").setLevel(level)
    try:
        reporting = replace(context, progress=lambda step: line.say("progress", step))
        line.say("result", work(reporting, *arguments))
    except RefusedError as error:
        line.say("error", RefusedError(str(error)))
    except (FailedError, OSError) as error:
        line.say("error", FailedError(str(error)))
    except Exception as error:
        log.exception("The worker met an unexpected error")
        line.say("error", FailedError(f"{type(error).__name__}: {error}"))


def _end_when_abandoned(pipe: Connection) -> None:
    """The parent never writes, so this returns when it closes the pipe or dies."""
    with suppress(EOFError, OSError):
        pipe.recv()
    IN_FLIGHT.acquire(timeout=GRACE_SECONDS)
    os._exit(1)
