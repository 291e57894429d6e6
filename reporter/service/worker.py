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
from reporter.messages import N_, quiet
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
                failure = N_("Stopped at the time limit of %(minutes)s minutes.")
                raise FailedError(failure, minutes=f"{minutes:g}")
            if not ours.poll(0.1):
                continue
            try:
                kind, content = ours.recv()
            except (EOFError, ConnectionError):
                process.join()
                failure = N_("The worker died, with status %(exitcode)s.")
                raise FailedError(failure, exitcode=process.exitcode) from None
            if kind == "result":
                result: Result = content
                return result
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


class _PipeHandler(logging.Handler):
    """The worker's end of the pipe, for its log, its progress and its result."""

    def __init__(self, pipe: Connection) -> None:
        super().__init__()
        self._pipe, self._sending = pipe, threading.Lock()

    def emit(self, record: logging.LogRecord) -> None:
        self.send("log", (record.levelno, self.format(record)))

    def send(self, kind: str, content: object) -> None:
        # With nobody listening, ``_end_when_abandoned`` is about to end this process.
        with self._sending, suppress(OSError):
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
    parent = _PipeHandler(pipe)
    logging.getLogger("reporter").addHandler(parent)
    logging.getLogger("reporter").setLevel(level)
    try:
        reporting = replace(context, progress=lambda step: parent.send("progress", step))
        parent.send("result", work(reporting, *arguments))
    except RefusedError as error:
        parent.send("error", RefusedError(error))
    except (FailedError, OSError) as error:
        parent.send("error", FailedError(error))
    except Exception as error:
        log.exception("The worker met an unexpected error")
        parent.send(
            "error", FailedError(N_("%(kind)s: %(error)s"), kind=type(error).__name__, error=error)
        )


def _end_when_abandoned(pipe: Connection) -> None:
    """The parent never writes, so this returns when it closes the pipe or dies."""
    with suppress(EOFError, OSError):
        pipe.recv()
    IN_FLIGHT.acquire(timeout=GRACE_SECONDS)
    os._exit(1)
