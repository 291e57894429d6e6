"""What whoever signs an edition off should know."""

from reporter.archive.editions import Edition
from reporter.archive.snapshot import review_identity
from reporter.delivery.addressees import Addressee, addressees, configured_addressees
from reporter.delivery.deliveries import list_deliveries
from reporter.service import review
from reporter.service.calendar import due_at, local_text
from reporter.service.context import Context
from reporter.service.periods import first_period


def lacks_latest_review(context: Context, edition: Edition) -> bool:
    """Whether a comment or an override has changed since this revision was made."""
    period, made = edition.period, edition.files.manifest().identity
    now = review_identity(review.comments(context, period), review.overrides(context, period))
    return any(made[part] != now[part] for part in now)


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
    corrects = bool(list_deliveries(context.ledger, period))
    if not corrects and period < first_period(context):
        return f"The scheduler leaves a month before its start alone. {by_hand}"
    if not corrects and (due := due_at(schedule, period)) > context.now():
        return f"The scheduler sends it at {local_text(schedule, due)}. {by_hand}"
    return f"The scheduler sends it at its next pass. {by_hand}"
