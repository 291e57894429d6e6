"""Queueing an edition for its addressees, and delivering what is queued."""

import datetime as dt
import sqlite3
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from functools import cached_property

from reporter.archive.editions import Edition, find_edition
from reporter.archive.ledger import Actor, Ledger, utc_text
from reporter.delivery.addressees import (
    Addressee,
    addressees,
    configured_addressees,
    written_address,
)
from reporter.delivery.alerts import clear_alert, raise_alert
from reporter.delivery.deliveries import (
    INTERRUPTED,
    Delivery,
    list_deliveries,
    log_delivery,
    mark_edition_sent,
    save,
)
from reporter.delivery.documents import edition_mail
from reporter.delivery.folders import check_folder, copy_to_folder, unrecorded_editions
from reporter.delivery.message import edition_message_id
from reporter.delivery.outcomes import DeferredError, DeliveryError, ServerError, UnknownError
from reporter.delivery.restored import HELD, held_since, hold_sending
from reporter.delivery.smtp import check_mail, send_mail
from reporter.messages import N_, Progress, quiet
from reporter.settings import Settings

LONGEST_WAIT_MINUTES = 360
# Servers that greylist defer the first attempts as a matter of course.
ATTEMPTS_BEFORE_ALERT = 4
# Held from handing a mail to the server until the answer is recorded. A shutdown waits for it.
IN_FLIGHT = threading.Lock()


class Outbox:
    """Every method but ``objection`` needs the SENDING lock."""

    def __init__(
        self, ledger: Ledger, settings: Settings, actor: Actor, progress: Progress = quiet
    ) -> None:
        self.ledger, self.settings, self.actor, self.progress = ledger, settings, actor, progress
        self._root = ledger.workspace.root
        self._server_fault: ServerError | None = None

    def queue(self, db: sqlite3.Connection, edition: Edition, recipients: list[Addressee]) -> None:
        """Add the deliveries that the edition lacks, and cancel those of earlier revisions."""
        key, now = (edition.period, edition.revision), self.actor.stamp()
        db.execute(
            "UPDATE deliveries SET state = 'cancelled', detail = 'Superseded.' "
            "WHERE period = ? AND revision < ? AND state IN ('pending', 'failed')",
            key,
        )
        db.executemany(
            "INSERT OR IGNORE INTO deliveries "
            "VALUES (NULL, ?, ?, ?, ?, ?, ?, ?, 'pending', 0, ?, ?, '')",
            [(*key, *to, self._message_id(edition, to), now, now) for to in recipients],
        )

    def requeue(self, db: sqlite3.Connection, delivery: Delivery, why: str) -> None:
        again = replace(delivery, state="pending", attempts=0, next_attempt=self.actor.stamp())
        save(db, self.actor, again)
        log_delivery(db, self.actor, "retried", replace(again, detail=""), why)

    def settle_interrupted(self) -> list[Delivery]:
        """Under the lock, a row that says "sending" was left by a process that died."""
        cause = UnknownError(INTERRUPTED)
        interrupted = list_deliveries(self.ledger, state="sending")
        return [self._record(delivery, cause, wait=False) for delivery in interrupted]

    def deliver(self, delivery: Delivery) -> Delivery:
        """One attempt at a pending delivery."""
        if self._is_held(delivery.period):
            if not held_since(self.ledger):
                shown = ", ".join(f"{month}/r{n}" for month, n in sorted(self._unrecorded))
                detail = N_("A delivery folder has %(names)s, which this ledger never sent.")
                hold_sending(self.ledger, self.actor, detail % {"names": shown})
            return replace(delivery, state="pending", detail=HELD)
        edition = find_edition(self.ledger, delivery.period, delivery.revision)
        if edition.state == "superseded":
            return self._cancel(delivery, "Superseded.")
        recipients = addressees(self.ledger, self.settings, delivery.period)
        if delivery.to not in recipients:
            # A reader whose audience or language was changed must still get the edition.
            with self.ledger.writing() as db:
                self.queue(db, edition, [to for to in recipients if to.address == delivery.address])
            return self._cancel(delivery, N_("No longer in the settings."))
        self.progress(N_("Sending %(key)s to %(address)s") % _named(delivery))
        delivery = replace(delivery, attempts=delivery.attempts + 1)
        try:
            if delivery.channel == "mail":
                self._mail(edition, delivery)
            else:
                copy_to_folder(self.ledger, edition, delivery.to)
                self._record(delivery, None)
        except DeliveryError as error:
            return self._record(delivery, error)
        return replace(delivery, state="sent", detail="")

    def objection(self, edition: Edition, to: Addressee) -> str:
        """What would stop a delivery, as far as can be told without trying it; or ""."""
        if self._is_held(edition.period):
            return HELD
        try:
            if to.channel == "mail":
                identifier = self._message_id(edition, to)
                mail = edition_mail(edition, to, self.settings, identifier, self.actor.now())
                check_mail(self.settings.delivery, to.address, mail)
            else:
                check_folder(self.ledger, edition, to)
        except DeliveryError as error:
            return str(error)
        return ""

    def _is_held(self, period: str) -> bool:
        """After `reporter restore`, or where a folder shows that a plain copy was restored."""
        return bool(held_since(self.ledger)) or any(period == m for m, _ in self._unrecorded)

    @cached_property
    def _unrecorded(self) -> set[tuple[str, int]]:
        return unrecorded_editions(self.ledger, configured_addressees(self.settings))

    def _mail(self, edition: Edition, delivery: Delivery) -> None:
        @contextmanager
        def handing_over() -> Iterator[None]:
            with IN_FLIGHT:
                with self.ledger.writing() as db:
                    save(db, self.actor, replace(delivery, state="sending"))
                yield
                self._record(delivery, None)

        address = written_address(self.ledger, self.settings, delivery.address)
        to, now = delivery.to._replace(address=address), self.actor.now()
        mail = edition_mail(edition, to, self.settings, delivery.message_id, now)
        check_mail(self.settings.delivery, to.address, mail)
        if self._server_fault:
            # A dead server would otherwise cost a timeout for each recipient.
            raise self._server_fault
        try:
            send_mail(self.settings.delivery, self._root, to.address, mail, handing_over)
        except ServerError as error:
            self._server_fault = error
            raise

    def _record(self, delivery: Delivery, error: Exception | None, wait: bool = True) -> Delivery:
        rules, actor = self.settings.delivery, self.actor
        again = isinstance(error, DeferredError) or (
            isinstance(error, UnknownError) and rules.after_unknown == "resend"
        )
        done = replace(delivery, detail=str(error or ""))
        if error is None:
            done = replace(done, state="sent")
        elif again and delivery.attempts < rules.max_attempts:
            minutes = min(rules.retry_minutes * 2 ** (done.attempts - 1), LONGEST_WAIT_MINUTES)
            later = actor.now() + dt.timedelta(minutes=minutes if wait else 0)
            done = replace(done, state="pending", next_attempt=utc_text(later))
        else:
            done = replace(done, state="unknown" if isinstance(error, UnknownError) else "failed")
        with self.ledger.writing() as db:
            save(db, actor, done)
            action = "unknown" if isinstance(error, UnknownError) else done.state
            log_delivery(db, actor, "deferred" if action == "pending" else action, done)
            self._alert(db, done, error)
            if error is None:
                mark_edition_sent(db, actor, done)
        return done

    def _alert(self, db: sqlite3.Connection, delivery: Delivery, error: Exception | None) -> None:
        actor, about = self.actor, str(delivery.id)
        if isinstance(error, ServerError):
            raise_alert(db, actor, "server", "", N_("The mail server cannot be used."), str(error))
        elif error is None:
            clear_alert(db, actor, "delivery", about)
            if delivery.channel == "mail":
                clear_alert(db, actor, "server")
        summaries = {
            "failed": N_("%(key)s to %(address)s was not delivered."),
            "unknown": N_("%(key)s to %(address)s may or may not have been delivered."),
        }
        if delivery.attempts >= ATTEMPTS_BEFORE_ALERT and not isinstance(error, ServerError):
            summaries["pending"] = N_(
                "%(key)s to %(address)s has not arrived yet, and is still being tried."
            )
        if delivery.state in summaries:
            detail = f"{delivery.detail} `reporter retry {delivery.id} --reason TEXT` tries again."
            summary = summaries[delivery.state] % _named(delivery)
            raise_alert(db, actor, "delivery", about, summary, detail)

    def _cancel(self, delivery: Delivery, why: str) -> Delivery:
        cancelled = replace(delivery, state="cancelled", detail=why)
        with self.ledger.writing() as db:
            save(db, self.actor, cancelled)
            log_delivery(db, self.actor, "cancelled", cancelled)
        return cancelled

    def _message_id(self, edition: Edition, to: Addressee) -> str:
        smtp = self.settings.delivery.smtp
        return edition_message_id(smtp, edition, *to) if to.channel == "mail" else ""


def _named(delivery: Delivery) -> dict[str, str]:
    return {"key": delivery.edition_name, "address": delivery.address}
