"""What whoever signs an edition off should know."""

from collections.abc import Iterator

from reporter.archive.editions import Edition
from reporter.archive.snapshot import review_identity
from reporter.delivery.addressees import Addressee, addressees, configured_addressees
from reporter.delivery.deliveries import list_deliveries
from reporter.service import review, staleness
from reporter.service.calendar import due_at, local_text
from reporter.service.context import Context
from reporter.service.periods import first_period
from reporter.service.signoff import out_of_date


def lacks_latest_review(context: Context, edition: Edition) -> bool:
    """Whether a comment or an override has changed since this revision was made."""
    period, made = edition.period, edition.files.manifest().identity
    now = review_identity(review.comments(context, period), review.overrides(context, period))
    return any(made[part] != now[part] for part in now)


def may_be_out_of_date(context: Context, edition: Edition) -> bool:
    """As far as can be told without reading the data."""
    found = staleness.last_checked(context, edition)
    touched = found.changed or found.stamp != staleness.current_stamp(context)
    return edition.state in ("draft", "approved") and bool(touched)


def warnings(context: Context, edition: Edition) -> Iterator[str]:
    """What has changed since it was made. It may read the data and run the models."""
    found, period = staleness.check(context, edition), edition.period
    again = f"`reporter run --period {period}` makes a revision that has"
    if found.changed:
        yield f"Changed since {edition} was made: {', '.join(found.changed)}. {again} the changes."
    if lacks_latest_review(context, edition):
        yield (
            f"A comment or override was changed after {edition} was made, and is not in it. "
            f"{again} it."
        )
    copies = edition.files.manifest().copies
    for to in addressees(context.ledger, context.settings, period):
        if [to.audience, to.language] not in copies:
            yield f"{edition} has no copy for {to.address} ({to.audience}, {to.language})."
    if stale := staleness.unaccepted(context, edition, found):
        yield str(out_of_date(edition, stale))


def former_readers(context: Context, edition: Edition) -> list[Addressee]:
    """Those who have left the settings, and get the correction of what they were sent."""
    everyone = addressees(context.ledger, context.settings, edition.period)
    return [to for to in everyone if to not in configured_addressees(context.settings)]


def next_step(context: Context, edition: Edition) -> str:
    """How an approved edition gets to its readers."""
    period, schedule = edition.period, context.settings.schedule
    by_hand = f"`reporter send {period}` sends it now."
    if period < (schedule.first_period or ""):
        return "It is before schedule.first_period, so it is not sent."
    if not addressees(context.ledger, context.settings, period):
        return "There is nobody to send it to: add [[recipients]] to config/reporter.toml."
    if staleness.unaccepted(context, edition):
        return "It is out of date, so the scheduler does not send it."
    corrects = bool(list_deliveries(context.ledger, period))
    if not corrects and period < first_period(context):
        return f"The scheduler leaves a month before its start alone. {by_hand}"
    if not corrects and (due := due_at(schedule, period)) > context.now():
        return f"The scheduler sends it at {local_text(schedule, due)}. {by_hand}"
    return f"The scheduler sends it at its next pass. {by_hand}"
