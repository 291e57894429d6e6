"""What every service function is given: where, under which settings, and for whom."""

import datetime as dt
from contextlib import AbstractContextManager
from dataclasses import dataclass

from reporter.archive.disk import locked
from reporter.archive.ledger import Actor, Ledger
from reporter.errors import RefusedError
from reporter.messages import N_, Progress, printable_line, quiet
from reporter.settings import Settings
from reporter.workspace import Workspace

MAKING, SENDING = N_("making an edition"), N_("sending")
SCHEDULER = "scheduler"
LONGEST_REASON = 1000


@dataclass(frozen=True)
class Context:
    workspace: Workspace
    settings: Settings
    who: str
    """The name that the log gets."""
    progress: Progress = quiet
    fixed_time: dt.datetime | None = None
    """Stands in for the clock."""

    @property
    def ledger(self) -> Ledger:
        return Ledger(self.workspace)

    @property
    def actor(self) -> Actor:
        return Actor(self.who, self.fixed_time)

    def now(self) -> dt.datetime:
        return self.actor.now()

    def lock(self, work: str) -> AbstractContextManager[None]:
        """Wait for the lock named ``work`` and hold it. It cannot be taken twice."""
        limit = self.settings.schedule.time_limit_minutes * 60
        return locked(self.workspace, work, limit, self.progress)


def checked_reason(text: str, required: bool = True) -> str:
    """One printable line."""
    line = printable_line(text)
    if required and not line:
        raise RefusedError(N_("Give a reason: it goes into the log."))
    if len(line) > LONGEST_REASON:
        refusal = N_("A reason may have %(most)s characters, not %(length)s.")
        raise RefusedError(refusal, most=LONGEST_REASON, length=len(line))
    return line
