"""Whether an edition that has not gone yet is still true."""

import json
from collections.abc import Callable, Iterator
from dataclasses import asdict, dataclass, replace
from typing import TYPE_CHECKING

from reporter.archive.editions import Edition
from reporter.archive.formats import json_digest
from reporter.archive.ledger import record
from reporter.archive.store import Store
from reporter.errors import RefusedError
from reporter.messages import N_, Message
from reporter.service.context import Context
from reporter.service.periods import inputs_stamp

if TYPE_CHECKING:
    from reporter.archive.snapshot import Snapshot
    from reporter.intake.dataset import Dataset

COMMENT = N_("its comment on %(name)s has been removed, reworded or cleared for fewer readers")
OVERRIDES = N_("an override has changed since it was made")
OVERALL = N_("its overall level would now be %(after)s, not %(before)s")
LEVELS = N_("%(count)s of its levels would now differ")
UNCHECKED = N_("the settings do not fit today’s data, so its levels cannot be checked")
_ACCEPTED = "accepted as it stands"
_LAST_REVIEW = (
    "SELECT max(id) FROM actions WHERE action IN "
    "('commented', 'removed comment', 'overrode', 'removed override', 'retired')"
)


@dataclass(frozen=True)
class Staleness:
    stamp: str = ""
    changed: tuple[str, ...] = ()
    """Which of data, settings and templates are not those that it was made from."""
    reasons: tuple[Message, ...] = ()
    """Why it should not go as it is. They name no bank."""


def current_stamp(context: Context) -> str:
    """Changes with all that an edition is made from. Take it before reading any of that."""
    return json_digest([inputs_stamp(context), context.ledger.rows(_LAST_REVIEW)[0][0]])


def note_checked(context: Context, edition: Edition, found: Staleness) -> None:
    context.ledger.set_fact(f"checked {edition}", json.dumps(asdict(found)))


def last_checked(context: Context, edition: Edition) -> Staleness:
    """From the ledger alone."""
    if not (fact := context.ledger.fact(f"checked {edition}")):
        return Staleness()
    found = json.loads(fact)
    reasons = tuple(Message(**reason) for reason in found["reasons"])
    return Staleness(found["stamp"], tuple(found["changed"]), reasons)


def check(
    context: Context,
    edition: Edition,
    read: "Callable[[], Dataset] | None" = None,
    stamp: str = "",
    remember: bool = True,
) -> Staleness:
    """Reads the data only if a file or a setting has changed, and runs the models only if the
    month's figures or settings have. A caller with its own ``read`` gives that reading's ``stamp``.
    """
    stamp = stamp or current_stamp(context)
    if edition.state not in ("draft", "approved"):
        return Staleness()
    if (found := last_checked(context, edition)).stamp == stamp:
        return found
    from reporter.service.making import read_data, take_snapshot

    manifest, reasons = edition.files.manifest(), list(review_changes(context, edition))
    try:
        today = take_snapshot(context, read() if read else read_data(context), edition.period)
    except RefusedError:
        changed: tuple[str, ...] = ("settings",)
        reasons.append(Message(UNCHECKED))
    else:
        identity, parts = today.identity(manifest.rules), ("data", "settings", "templates")
        changed = tuple(part for part in parts if identity[part] != manifest.identity[part])
        if {"data", "settings"} & set(changed):
            reasons += _level_changes(context, edition, today)
    found = Staleness(stamp, changed, tuple(reasons))
    if remember:
        note_checked(context, edition, found)
    return found


def review_changes(context: Context, edition: Edition) -> Iterator[Message]:
    """A comment that was added since takes back nothing, so it holds nothing."""
    from reporter.archive.snapshot import review_identity, stored_comments
    from reporter.service import review

    manifest, comments = edition.files.manifest(), review.comments(context, edition.period)
    now = review_identity(comments, review.overrides(context, edition.period))
    if now["overrides"] != manifest.identity["overrides"]:
        yield Message(OVERRIDES)
    standing = {(c.section, c.language, c.text): set(c.cleared) for c in comments}
    for c in stored_comments(Store(context.workspace), manifest.snapshot):
        cleared = standing.get((c.section, c.language, c.text))
        if cleared is None or not cleared >= set(c.cleared):
            yield Message(COMMENT, {"name": c.section})


def accept(context: Context, edition: Edition, reasons: list[Message], why: str) -> None:
    """A person lets it go despite these reasons. Any that arises later holds it again."""
    with context.ledger.writing() as db:
        for reason in reasons:
            key = (edition.period, edition.revision)
            record(db, context.actor, _ACCEPTED, *key, why, str(reason))


def unaccepted(context: Context, edition: Edition, found: Staleness | None = None) -> list[Message]:
    """By default, as last checked."""
    if edition.state not in ("draft", "approved"):
        return []
    query = "SELECT detail FROM actions WHERE action = ? AND period = ? AND revision = ?"
    rows = context.ledger.rows(query, _ACCEPTED, edition.period, edition.revision)
    reasons = (found or last_checked(context, edition)).reasons
    return [reason for reason in reasons if str(reason) not in {row["detail"] for row in rows}]


def _level_changes(context: Context, edition: Edition, today: "Snapshot") -> Iterator[Message]:
    from reporter.archive.levels import changed_levels, issued_levels, summary_levels
    from reporter.archive.results import analyse_snapshot
    from reporter.language import LEVEL_WORDS

    manifest = edition.files.manifest()
    analysis = analyse_snapshot(today, context.workspace.cache, context.progress)
    issued = issued_levels(Store(context.workspace), manifest)
    changes = changed_levels(issued, summary_levels(analysis))
    changes = changes[changes["period"] == edition.period]
    # A file that has since broken does not show that the edition is wrong.
    if failed := [name for name, result in analysis.results.items() if result.status == "failed"]:
        changes = changes[~changes["model"].isin([*failed, "overall"])]
    elif analysis.overall.level != edition.level:
        levels = {"before": edition.level, "after": analysis.overall.level}
        yield Message(OVERALL, {name: LEVEL_WORDS[level] for name, level in levels.items()})
    if len(changes):
        yield Message(LEVELS, {"count": len(changes)})
    if not failed and not edition.hold and any(d.holds_edition for d in analysis.doubts):
        yield from replace(manifest, doubts=list(analysis.doubts)).holds()
