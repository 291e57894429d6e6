"""One pass of the scheduler: ask the ledger what is due and not done, and do it."""

import datetime as dt
import logging
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TYPE_CHECKING

from reporter.archive.editions import Edition, list_editions, needs_recovery, recover
from reporter.archive.formats import json_digest
from reporter.archive.ledger import utc_text
from reporter.archive.manifest import TamperedError
from reporter.delivery.addressees import addressees
from reporter.delivery.deliveries import Delivery
from reporter.delivery.operators import tell_operators
from reporter.delivery.restored import HELD, held_since
from reporter.errors import MessageError
from reporter.messages import N_, Message, Nn_, join_messages
from reporter.service import signoff, staleness
from reporter.service.attention import clear, keep_alerts, remind, review_alerts, warn_operator
from reporter.service.context import MAKING, SCHEDULER, SENDING, Context
from reporter.service.dispatch import (
    pending_deliveries,
    queued_editions,
    ready_editions,
    skip_sending,
)
from reporter.service.fetching import fetch_all
from reporter.service.periods import (
    Period,
    due_periods,
    known_periods,
    note_start,
    save_period,
)

if TYPE_CHECKING:
    from reporter.intake.dataset import Dataset

log = logging.getLogger(__name__)

_REVISED = Nn_(
    "New or revised data change %(count)s level of the month.",
    "New or revised data change %(count)s levels of the month.",
)


@dataclass(frozen=True)
class Event:
    period: str
    action: str
    detail: str = ""
    failed: bool = False


def tick(context: Context, dry_run: bool = False, fetch: bool = True) -> list[Event]:
    """Safe to call at any time and any number of times."""
    context = replace(context, who=SCHEDULER)
    if dry_run:
        return _Pass(context, dry_run).run()
    with context.lock("running the schedule"):
        if needs_recovery(context.ledger):
            with context.lock(MAKING):
                recover(context.ledger)
        note_start(context)
        events = _fetch(context) if fetch else []
        events += _Pass(context, dry_run).run()
        remind(context, since=context.ledger.fact("last_pass"))
        context.ledger.set_fact("last_pass", context.actor.stamp())
        clear(context, "stopped")
        review_alerts(context)
        tell_operators(context.ledger, context.settings, context.actor)
    return events


def _fetch(context: Context) -> list[Event]:
    return [
        Event("", "not fetched", f"{fetch.file}: {fetch.detail}", failed=True)
        if fetch.outcome == "failed"
        else Event("", "fetched", f"{fetch.file}: {fetch.rows} rows.")
        for fetch in fetch_all(context)
        if fetch.outcome != "unchanged"
    ]


class _Pass:
    """Most passes find nothing to do, and those import no pandas and read no input."""

    def __init__(self, context: Context, dry_run: bool) -> None:
        self.context, self.dry_run = context, dry_run
        self.due, self.periods = due_periods(context), known_periods(context)
        # Taken before the files are read, so that a change in between is seen next time.
        self.stamp = staleness.current_stamp(context)
        self.events: list[Event] = []
        self.outbox = signoff.open_outbox(context)

    def run(self) -> list[Event]:
        if held_since(self.context.ledger):
            # Nothing is made either: it could take the number of a revision that has gone.
            return [Event("", "held", HELD, failed=True)]
        self.recheck()
        if not self.dry_run:
            # Also before the making, so that a build that hangs cannot hold up approved mail.
            self.send()
        self.make()
        self.send()
        return list(dict.fromkeys(self.events))

    @cached_property
    def dataset(self) -> "Dataset":
        from reporter.service.making import read_data

        return read_data(self.context)

    def make(self) -> None:
        """In order: a month that waits or fails holds up those after it."""
        for name in self.due:
            period = self.periods.get(name)
            if period is None or not (period.has_edition or self._can_wait(period)):
                period = self._make(name)
                self._save(period)
            if period.state == "waiting":
                self.events.append(Event(name, "waiting", period.detail))
                return
            if period.state == "failed":
                self.events.append(Event(name, "failed", period.detail, failed=True))
                return

    def recheck(self) -> None:
        context, months = self.context, self.context.settings.schedule.recheck_months
        editions = list_editions(context.ledger)
        issued = {edition.period for edition in editions if edition.state in ("approved", "sent")}
        issued |= {name for name, period in self.periods.items() if period.has_edition}
        every = list({e.period: e for e in editions if e.period in issued}.values())
        latest = every[-months:] if months else []
        # An edition can be approved long after the files last changed, so editions count too.
        stamp = json_digest([self.stamp, [edition.seal for edition in every]])
        checked, _, again = context.ledger.fact("rechecked").partition(" ")
        if not every or (checked == stamp and (not again or self._awaits_retry(again))):
            return
        faults = []
        for edition in latest:
            try:
                self._recheck(edition)
            except Exception as error:
                faults.append(f"{edition}: {_cause(error)}")
                self.events.append(Event(edition.period, "not rechecked", faults[-1], failed=True))
        if self.dry_run:
            return
        try:
            self._alert_corrections(every)
        except Exception as error:
            faults.append(N_("Earlier months: %(cause)s") % {"cause": _cause(error)})
        context.ledger.set_fact("rechecked", f"{stamp} {self._retry_time() if faults else ''}")
        if faults:
            summary = N_("Issued editions could not be checked against today's data.")
            warn_operator(context, "recheck", "", summary, "\n".join(faults))
        else:
            clear(context, "recheck")

    def send(self) -> None:
        context = self.context
        if self.dry_run:
            self._list_sends()
            return
        with context.lock(SENDING):
            for delivery in self.outbox.settle_interrupted():
                self._report(delivery)
            for edition in ready_editions(context, self.due, self.periods):
                if not addressees(context.ledger, context.settings, edition.period):
                    skip_sending(context, edition, self.due)
                    continue
                try:
                    if self._is_current(edition):
                        signoff.release(context, edition)
                except MessageError as error:
                    self.events.append(Event(edition.period, "not sent", str(error), failed=True))
                    summary = N_("%(key)s was not sent: it is no longer as it was made.") % {
                        "key": edition
                    }
                    warn_operator(context, "altered", str(edition), summary, str(error))
            refused = {event.period for event in self.events if event.action == "not sent"}
            for period in list(self.periods.values()):
                if period.state == "made" and period.period not in refused:
                    self._save(replace(period, state="done"))
            for edition in queued_editions(context):
                self._is_current(edition)
            for delivery in pending_deliveries(context):
                self._report(self.outbox.deliver(delivery))

    def _make(self, name: str) -> Period:
        context, before = self.context, list_editions(self.context.ledger, name)
        if _any_approved(before):
            return Period(name, "made")
        try:
            from reporter.service.due import make_due

            period = make_due(context, self.dataset, name, self.dry_run)
        except Exception as error:
            # Whatever broke, the mail must still go and the operator must hear of it.
            period = Period(name, "failed", _cause(error), until=self._retry_time())
        if period.state == "made" and self.dry_run:
            self.events.append(Event(name, "would make", period.detail))
        elif period.state == "made":
            edition = list_editions(context.ledger, name)[-1]
            action = "kept" if before and before[-1].revision == edition.revision else "made"
            detail = f"{edition}: {edition.level}. {period.detail}"
            held = f" Held: {edition.hold}." if edition.hold else ""
            self.events.append(Event(name, action, detail.strip() + held))
            if action == "made":
                self._note_made(edition)
        elif period.state == "skipped":
            self.events.append(Event(name, "skipped", period.detail))
        return replace(period, stamp=self.stamp)

    def _recheck(self, edition: Edition) -> None:
        from reporter.service.due import draft_revision, levels_revised, remake_held

        held = edition.state == "draft" and edition.hold and edition.files.manifest().holds()
        if held and not self.dry_run:
            if made := remake_held(self.context, self.dataset, edition):
                self.events.append(Event(edition.period, "revised", made.reason))
                self._note_made(made)
        elif count := levels_revised(self.context, self.dataset, edition):
            reason = str(Message(_REVISED, {"count": count}))
            if not self.dry_run:
                draft_revision(self.context, self.dataset, edition, reason)
            action = "would revise" if self.dry_run else "revised"
            self.events.append(Event(edition.period, action, reason))

    def _alert_corrections(self, issued: list[Edition]) -> None:
        from reporter.service.corrections import correction_alerts

        months = self.context.settings.schedule.recheck_months
        wanted = correction_alerts(self.context, self.dataset, issued, months)
        keep_alerts(self.context, ("revised", "unread", "overruled"), wanted)

    def _note_made(self, edition: Edition) -> None:
        staleness.note_checked(self.context, edition, staleness.Staleness(self.stamp))

    def _is_current(self, edition: Edition) -> bool:
        context = self.context
        try:
            found = staleness.check(context, edition, lambda: self.dataset, self.stamp)
        except TamperedError:
            # Releasing or delivering it reports that.
            return True
        if reasons := staleness.unaccepted(context, edition, found):
            self.events.append(Event(edition.period, "held", str(join_messages(reasons, "; "))))
        return not reasons

    def _list_sends(self) -> None:
        context = self.context
        ready = ready_editions(context, self.due, self.periods)
        names = [e.period for e in ready if not staleness.unaccepted(context, e)]
        if not context.settings.delivery.approval:
            names += [event.period for event in self.events if event.action == "would make"]
        recipients = [
            (n, to) for n in names for to in addressees(context.ledger, context.settings, n)
        ]
        recipients += [(delivery.period, delivery.to) for delivery in pending_deliveries(context)]
        self.events += [Event(name, "would send", to.address) for name, to in recipients]

    def _report(self, delivery: Delivery) -> None:
        action = "deferred" if delivery.state == "pending" else delivery.state
        detail = f"{delivery}. {delivery.detail}".strip()
        failed = delivery.state not in ("sent", "cancelled")
        self.events.append(Event(delivery.period, action, detail, failed))

    def _can_wait(self, period: Period) -> bool:
        """Nothing has changed since it was last tried, and nobody has approved a revision."""
        if period.stamp != self.stamp or self.context.actor.stamp() >= period.until:
            return False
        if period.state == "failed" and not self._awaits_retry(period.until):
            return False
        return not _any_approved(list_editions(self.context.ledger, period.period))

    def _awaits_retry(self, until: str) -> bool:
        return self.context.actor.must_wait(until, self.context.settings.schedule.retry_minutes)

    def _retry_time(self) -> str:
        wait = dt.timedelta(minutes=self.context.settings.schedule.retry_minutes)
        return utc_text(self.context.now() + wait)

    def _save(self, period: Period) -> None:
        self.periods[period.period] = period
        if not self.dry_run:
            save_period(self.context, period)


def _any_approved(editions: list[Edition]) -> bool:
    return any(edition.state in ("approved", "sent") for edition in editions)


def _cause(error: Exception) -> str:
    if isinstance(error, MessageError | OSError):
        return str(error)
    log.error("The scheduler met an unexpected error", exc_info=error)
    return f"{type(error).__name__}: {error}"
