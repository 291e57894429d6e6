"""The long-running service: it wakes the scheduler, runs queued jobs, and reports its health."""

import logging
import math
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from functools import partial
from pathlib import Path

from reporter.archive.disk import locked
from reporter.delivery.alerts import Alert
from reporter.delivery.operators import mail_alerts, tell_operators
from reporter.errors import FailedError, MessageError, RefusedError
from reporter.messages import N_
from reporter.service import jobs
from reporter.service.attention import clear, warn_operator
from reporter.service.calendar import last_due
from reporter.service.context import SCHEDULER, Context
from reporter.service.tick import Event, tick
from reporter.service.worker import StoppedError, run_limited
from reporter.settings import Settings, load_settings
from reporter.workspace import Workspace

log = logging.getLogger(__name__)

# A worker is woken twice a second. One that has been idle this long is no longer being woken.
LONGEST_IDLE_SECONDS = 30
# A pass may start this many polls late before the scheduler counts as stuck.
MISSED_POLLS, SLACK_SECONDS = 3, 5


def tick_with_time_limit(
    context: Context, stop: threading.Event | None = None, alert: bool = True, fetch: bool = True
) -> list[Event]:
    """A pass under the time limit. If it does not finish, the operator hears of it."""
    try:
        return run_limited(tick, context, False, fetch, stop=stop)
    except FailedError as error:
        summary = N_("The scheduler could not finish its pass.")
        try:
            warn_operator(context, "stopped", "", summary, str(error))
            tell_operators(context.ledger, context.settings, context.actor)
        except (FailedError, OSError):
            if alert:
                _alert_without_ledger(context, summary)
        raise


def _alert_without_ledger(context: Context, summary: str) -> None:
    summary += " The ledger cannot be written: is the disk full?"
    unrecorded = [Alert(0, "stopped", "", context.actor.stamp()[:10], summary, "", [])]
    for operator in context.settings.delivery.operators:
        mail_alerts(context.ledger, context.settings, context.actor, operator, unrecorded)


class Service:
    """What the console is given. Any thread may call ``context``, ``settings`` and ``trouble``."""

    def __init__(self, workspace: Workspace) -> None:
        self.workspace = workspace
        self._settings_stamp = self._sound_stamp = self._stamp()
        self._settings, self._settings_fault = load_settings(workspace), ""
        self._reloading, self._stop = threading.Lock(), threading.Event()
        self._last_pass, self._fault = time.monotonic(), ""
        self._next_pass = self._next_fetch = 0.0
        self._fetched_for: tuple[str, Settings] | None = None
        self._idle_since: dict[Callable[[], None], float] = {}
        self._logged: list[Event] = []

    @property
    def settings(self) -> Settings:
        """Those in the file, or the last sound ones while it is broken."""
        with self._reloading:
            if (stamp := self._stamp()) != self._settings_stamp:
                self._settings_stamp = stamp
                try:
                    for file, now in stamp.items():
                        # The defaults would quietly undo recipients, thresholds and withdrawals.
                        if now != self._sound_stamp[file] and (now is None or not now[1]):
                            raise RefusedError(N_("%(file)s is gone or empty."), file=file)
                    self._settings, self._settings_fault = load_settings(self.workspace), ""
                    self._sound_stamp = stamp
                    log.info("Settings reloaded")
                except RefusedError as error:
                    self._settings_fault = str(error)
                self._next_pass = 0.0
            return self._settings

    def context(self, who: str) -> Context:
        return Context(self.workspace, self.settings, who)

    def trouble(self) -> str:
        """Why the service is unhealthy, or "". It holds no data, so anyone may read it."""
        schedule = self.settings.schedule
        allowed = schedule.time_limit_minutes * 60 + MISSED_POLLS * schedule.poll_seconds
        now = time.monotonic()
        asleep = now - min(self._idle_since.values(), default=now) > LONGEST_IDLE_SECONDS
        if asleep or now - self._last_pass > allowed + SLACK_SECONDS:
            return N_("The scheduler is stuck.")
        return self._fault

    @contextmanager
    def running(self) -> Iterator[None]:
        """Leaving abandons a build, lets a mail in flight finish, and waits for both."""
        from reporter.service.waker import waking

        workers = [self._watched(work) for work in (self._pass_if_due, self._run_jobs)]
        with locked(self.workspace, "serving", 0), waking(*workers):
            try:
                yield
            finally:
                self._stop.set()

    def _watched(self, work: Callable[[], None]) -> Callable[[], None]:
        def call() -> None:
            self._idle_since[work] = math.inf
            try:
                work()
            finally:
                self._idle_since[work] = time.monotonic()

        self._idle_since[work] = time.monotonic()
        return call

    def _pass_if_due(self) -> None:
        context = self.context(SCHEDULER)
        if time.monotonic() < self._next_pass:
            return
        self._next_pass = time.monotonic() + context.settings.schedule.poll_seconds
        try:
            self._report_settings(context)
            events = self._tick(context)
        except StoppedError:
            return
        except (MessageError, OSError) as error:
            self._fault = "The scheduler's last pass did not finish."
            log.error("%s %s", self._fault, error)
            return
        self._last_pass, self._fault = time.monotonic(), ""
        for event in events:
            if event not in self._logged:
                level = logging.ERROR if event.failed else logging.INFO
                log.log(level, "%s %s: %s", event.period, event.action, event.detail)
        self._logged = events

    def _tick(self, context: Context) -> list[Event]:
        """Not every pass fetches: a query each minute would burden the database."""
        schedule = context.settings.schedule
        occasion = (last_due(schedule, context.now()), context.settings)
        fetch = occasion != self._fetched_for or time.monotonic() >= self._next_fetch
        try:
            return tick_with_time_limit(context, self._stop, alert=not self._fault, fetch=fetch)
        finally:
            if fetch:
                self._fetched_for = occasion
                self._next_fetch = time.monotonic() + schedule.fetch_minutes * 60

    def _report_settings(self, context: Context) -> None:
        try:
            if self._settings_fault:
                summary = N_("The settings file is broken. The service keeps the earlier settings.")
                warn_operator(context, "settings", "", summary, self._settings_fault)
            else:
                clear(context, "settings")
        except (FailedError, OSError) as error:
            # The pass meets the same fault, and raises the alarm.
            log.error("%s", error)

    def _run_jobs(self) -> None:
        try:
            while not self._stop.is_set() and (job := jobs.start_next(self.context(SCHEDULER))):
                self._perform(job)
        except StoppedError:
            return
        except (FailedError, OSError) as error:
            log.error("The queue of jobs cannot be worked off: %s", error)
            self._stop.wait(self.settings.schedule.poll_seconds)

    def _perform(self, job: jobs.Job) -> None:
        context = self.context(job.who)
        reporting = replace(context, progress=partial(jobs.note_progress, context, job))
        log.info("Job %s (%s) started for %r", job.id, job.kind, job.who)
        try:
            result = run_limited(jobs.perform, reporting, job, stop=self._stop)
        except MessageError as error:
            log.error("Job %s failed: %s", job.id, error)
            jobs.finish(context, job, error=error.message)
        else:
            jobs.finish(context, job, result)

    def _stamp(self) -> dict[str, tuple[int, int, int] | None]:
        files = (self.workspace.settings_file, self.workspace.choices_file)
        return {f"config/{file.name}": _version(file) for file in files}


def _version(file: Path) -> tuple[int, int, int] | None:
    try:
        found = file.stat()
    except OSError:
        return None
    return found.st_mtime_ns, found.st_size, found.st_ino
