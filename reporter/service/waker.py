"""Calling the service's workers every half second, whatever is done to the clock."""

import datetime as dt
import logging
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from multiprocessing import Pipe

from apscheduler.schedulers.background import BackgroundScheduler
from apscheduler.triggers.base import BaseTrigger

INTERVAL = dt.timedelta(seconds=0.5)
WATCHDOG_SECONDS = 1


class _Shortly(BaseTrigger):  # type: ignore[misc]
    """After a step forward, APScheduler's own interval would list every half second skipped."""

    def get_next_fire_time(self, previous: dt.datetime | None, now: dt.datetime) -> dt.datetime:
        return now + INTERVAL if previous else now


@contextmanager
def waking(*workers: Callable[[], None]) -> Iterator[None]:
    """Each worker has one call at a time. Leaving waits for those at work."""
    scheduler = BackgroundScheduler(timezone=dt.UTC)
    stopped, stop = Pipe(duplex=False)
    # It only wakes us, and the ledger says what is due; so a wake-up that is skipped
    # because the last is still at work is no loss, and not worth a warning.
    logging.getLogger("apscheduler").setLevel(logging.ERROR)
    for worker in workers:
        scheduler.add_job(worker, _Shortly(), misfire_grace_time=None)

    def watch() -> None:
        """APScheduler goes by the wall clock, so would sleep for as long as that is set back."""
        # A wait on a pipe is monotonic on every system, which a wait on an event is not.
        while not stopped.poll(WATCHDOG_SECONDS):
            for job in scheduler.get_jobs():
                if job.next_run_time > (now := dt.datetime.now(dt.UTC)) + INTERVAL:
                    job.modify(next_run_time=now)
            scheduler.wakeup()

    watchdog = threading.Thread(target=watch, daemon=True)
    scheduler.start()
    watchdog.start()
    try:
        yield
    finally:
        with stopped, stop:
            stop.send(None)
            watchdog.join()
        scheduler.shutdown()
