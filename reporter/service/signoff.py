"""Approving an edition and sending it."""

from dataclasses import replace

from reporter.archive.editions import Edition, find_edition
from reporter.archive.ledger import record
from reporter.delivery.addressees import Addressee, addressees
from reporter.delivery.alerts import clear_alert
from reporter.delivery.deliveries import (
    Delivery,
    list_deliveries,
    log_delivery,
    revisions_held,
    save,
)
from reporter.delivery.message import compose, message_id
from reporter.delivery.outbox import Outbox
from reporter.delivery.outcomes import DeliveryError
from reporter.delivery.restored import HELD, held_since
from reporter.delivery.smtp import NO_SENDER, send_mail
from reporter.errors import FailedError, RefusedError
from reporter.messages import N_, Message
from reporter.service import staleness
from reporter.service.context import SENDING, Context, checked_reason
from reporter.service.holds import doubts_about_copy, held, hold_on, needs_approval
from reporter.settings.service import checked_address
from reporter.workspace import checked_period


def approve(
    context: Context, period: str, revision: int | None = None, reason: str = ""
) -> Edition:
    """Name the revision that was read: if a later one has been made since, this is refused."""
    edition = find_edition(context.ledger, checked_period(period), revision)
    reason = checked_reason(reason, required=False)
    latest = find_edition(context.ledger, period)
    if edition.revision != latest.revision:
        refusal = N_("%(edition)s has been followed by %(latest)s. Read and approve that one.")
        raise RefusedError(refusal, edition=edition, latest=latest)
    edition.files.verify()
    # One that went without sign-off may still have banks' copies held back.
    if not edition.unsigned and not (edition.state == "sent" and hold_on(context, edition)):
        return edition
    involved = {name.casefold() for name in (edition.made_by, *edition.authors)}
    if context.settings.delivery.second_person and context.who.casefold() in involved:
        refusal = N_("%(who)s had a hand in %(edition)s, so someone else must approve it.")
        raise RefusedError(refusal, who=context.who, edition=edition)
    state = "sent" if edition.state == "sent" else "approved"
    with context.ledger.writing() as db:
        changed = db.execute(
            "UPDATE editions SET state = ?, approved_at = ?, approved_by = ? "
            "WHERE period = ? AND revision = ? AND state = ? AND approved_by IS NULL",
            (state, context.actor.stamp(), context.who, period, edition.revision, edition.state),
        )
        if not changed.rowcount:
            raise _changed_meanwhile(edition)
        record(db, context.actor, "approved", period, edition.revision, reason, edition.seal)
        clear_alert(db, context.actor, "draft", period)
    return find_edition(context.ledger, period, edition.revision)


def send(
    context: Context,
    period: str,
    reason: str = "",
    revision: int | None = None,
    anyway: bool = False,
) -> list[Delivery]:
    """Deliver the month's edition to all who certainly lack it. Returns all its deliveries.

    If a ``revision`` is named, no other is sent in its place. It may be the one that readers hold,
    as long as what has followed it is only a draft. ``anyway`` sends one that is out of date.
    """
    reason = checked_reason(reason, required=False)
    with context.lock(SENDING):
        outbox = open_outbox(context)
        outbox.settle_interrupted()
        edition, recipients = _sendable(context, period, revision)
        edition.files.verify()
        if stale := staleness.unaccepted(context, edition, staleness.check(context, edition)):
            if not anyway:
                raise RefusedError(out_of_date(edition, stale))
            staleness.accept(context, edition, stale, reason)
        release(context, edition, reason)
        with context.ledger.writing() as db:
            for delivery in _deliveries(context, edition):
                if delivery.state in ("failed", "cancelled") and delivery.to in recipients:
                    outbox.requeue(db, delivery, reason)
                elif delivery.state == "failed":
                    save(db, context.actor, replace(delivery, state="cancelled"))
        for delivery in _deliveries(context, edition):
            if delivery.state == "pending" and not doubts_about_copy(context, delivery):
                outbox.deliver(delivery)
    return _deliveries(context, edition)


def preview_send(
    context: Context, period: str, revision: int | None = None
) -> tuple[Edition, dict[Addressee, str]]:
    """Whom ``send`` would write to, each with what would stop it or "". Changes nothing."""
    edition, recipients = _sendable(context, period, revision)
    edition.files.verify()
    done = [
        d.to for d in _deliveries(context, edition) if d.state in ("sending", "sent", "unknown")
    ]
    return edition, {
        to: open_outbox(context).objection(edition, to) for to in recipients if to not in done
    }


def retry(context: Context, delivery_id: int, reason: str) -> Delivery:
    """Try one delivery again, even one whose first mail may have arrived."""
    reason = checked_reason(reason)
    with context.lock(SENDING):
        outbox = open_outbox(context)
        delivery = _undelivered(context, delivery_id)
        month = list_deliveries(context.ledger, delivery.period)
        if any(other.revision > delivery.revision for other in month):
            refusal = N_("%(delivery)s has been overtaken by a later revision.")
            raise RefusedError(refusal, delivery=delivery)
        edition = find_edition(context.ledger, delivery.period, delivery.revision)
        if obstacle := needs_approval(context, edition):
            raise RefusedError(obstacle)
        if doubts := doubts_about_copy(context, delivery):
            refusal = N_("%(delivery)s is held until a person approves the edition.")
            raise RefusedError(refusal, *doubts, delivery=delivery)
        if stale := staleness.unaccepted(context, edition, staleness.check(context, edition)):
            raise RefusedError(out_of_date(edition, stale))
        with context.ledger.writing() as db:
            outbox.requeue(db, delivery, reason)
        return outbox.deliver(replace(delivery, attempts=0))


def dismiss(context: Context, delivery_id: int, reason: str) -> None:
    """Stop the alert about a failed or unknown delivery. Its state stays on record."""
    reason = checked_reason(reason)
    with context.lock(SENDING):
        delivery = _undelivered(context, delivery_id)
        with context.ledger.writing() as db:
            clear_alert(db, context.actor, "delivery", str(delivery.id))
            log_delivery(db, context.actor, "dismissed", delivery, reason)


def send_test_mail(context: Context, address: str) -> None:
    """A mail with no figures in it, sent the same way as editions."""
    try:
        checked_address(address)
    except ValueError as error:
        raise RefusedError(N_("%(error)s."), error=error) from error
    delivery = context.settings.delivery
    if not delivery.smtp.sender:
        raise RefusedError(NO_SENDER)
    mail = compose(
        delivery.smtp,
        to=address,
        subject="Liquidity Reporter: test mail",
        text="Liquidity Reporter can reach this address. Nothing needs to be done.\n",
        identifier=message_id(delivery.smtp, address, context.now().isoformat()),
        date=context.now(),
    )
    try:
        send_mail(delivery, context.workspace.root, address, mail)
    except DeliveryError as error:
        failure = N_("The test mail to %(address)s failed. %(error)s")
        raise FailedError(failure, address=address, error=error) from error
    with context.ledger.writing() as db:
        record(db, context.actor, "sent test mail", detail=address)


def release(context: Context, edition: Edition, reason: str = "") -> None:
    """Queue an edition that may go. Needs the SENDING lock."""
    edition.files.verify()
    recipients = addressees(context.ledger, context.settings, edition.period)
    key = (edition.period, edition.revision)
    with context.ledger.writing() as db:
        (state,) = db.execute(
            "SELECT state FROM editions WHERE period = ? AND revision = ?", key
        ).fetchone()
        if state == "superseded":
            raise _changed_meanwhile(edition)
        if state == "draft":
            db.execute(
                "UPDATE editions SET state = 'approved' WHERE period = ? AND revision = ?", key
            )
            record(db, context.actor, "released without sign-off", *key, reason, edition.seal)
            clear_alert(db, context.actor, "draft", edition.period)
        elif reason:
            record(db, context.actor, "released", *key, reason, edition.seal)
        open_outbox(context).queue(db, edition, recipients)


def out_of_date(edition: Edition, reasons: list[Message]) -> Message:
    text = N_(
        "%(held)s `reporter run --period %(key)s` makes a revision that is up to date; "
        "`reporter send %(key)s --anyway` sends this one."
    )
    return Message(text, {"held": held(edition, reasons), "key": edition.period})


def open_outbox(context: Context) -> Outbox:
    return Outbox(context.ledger, context.settings, context.actor, context.progress)


def _sendable(
    context: Context, period: str, revision: int | None
) -> tuple[Edition, list[Addressee]]:
    edition = find_edition(context.ledger, checked_period(period))
    held = revisions_held(context.ledger).get(period) if edition.state == "draft" else None
    if revision not in (None, edition.revision, held):
        refusal = N_("The latest revision is %(edition)s, not r%(revision)s.")
        raise RefusedError(refusal, edition=edition, revision=revision)
    edition = find_edition(context.ledger, period, revision or edition.revision)
    if held_since(context.ledger):
        raise RefusedError(HELD)
    if edition.state == "superseded":
        refusal = N_(
            "%(edition)s was overtaken by what went out before the restore. "
            "`reporter regenerate` makes a correction."
        )
        raise RefusedError(refusal, edition=edition)
    first = context.settings.schedule.first_period
    if first and period < first:
        refusal = N_("%(period)s is before schedule.first_period, %(first)s, so it is not sent.")
        raise RefusedError(refusal, period=period, first=first)
    if obstacle := needs_approval(context, edition):
        text = N_("%(obstacle)s Read it, then run `reporter approve %(period)s`.")
        if held:
            text = N_(
                "%(obstacle)s Read it, then run `reporter approve %(period)s`. "
                "`--revision %(held)s` sends r%(held)s to those who still lack it."
            )
        raise RefusedError(text, obstacle=obstacle, period=period, held=held)
    recipients = addressees(context.ledger, context.settings, period)
    if not recipients:
        raise RefusedError(
            N_("There is nobody to send to. Add [[recipients]] to config/reporter.toml.")
        )
    if not context.settings.delivery.smtp.sender and any(to.channel == "mail" for to in recipients):
        raise RefusedError(NO_SENDER)
    return edition, recipients


def _deliveries(context: Context, edition: Edition) -> list[Delivery]:
    deliveries = list_deliveries(context.ledger, edition.period)
    return [delivery for delivery in deliveries if delivery.revision == edition.revision]


def _undelivered(context: Context, delivery_id: int) -> Delivery:
    open_outbox(context).settle_interrupted()
    delivery = next((d for d in list_deliveries(context.ledger) if d.id == delivery_id), None)
    if delivery is None:
        refusal = N_("There is no delivery %(id)s. `reporter status` lists them.")
        raise RefusedError(refusal, id=delivery_id)
    if delivery.state in ("sent", "cancelled"):
        refusal = N_("%(delivery)s was %(state)s.")
        raise RefusedError(refusal, delivery=delivery, state=Message(delivery.state))
    return delivery


def _changed_meanwhile(edition: Edition) -> RefusedError:
    return RefusedError(
        N_("%(edition)s changed a moment ago. See `reporter status`."), edition=edition
    )
