"""What the ledger remembers of the editions that readers had, and what has been retired since."""

import logging
from collections.abc import Iterator

from reporter.analysis.models import models_for
from reporter.analysis.overall import OVERALL
from reporter.archive.editions import Edition, list_editions
from reporter.archive.ledger import record
from reporter.archive.levels import issued_levels
from reporter.archive.snapshot import stored_tables
from reporter.archive.store import Store
from reporter.archive.told import Told, overall_levels, table_names
from reporter.delivery.deliveries import revisions_held
from reporter.errors import FailedError, RefusedError
from reporter.messages import N_, Message
from reporter.publish.edition_info import HEATMAP_MONTHS
from reporter.service.calendar import shifted
from reporter.service.context import Context, checked_reason

log = logging.getLogger(__name__)

KINDS = (N_("table"), N_("model"), N_("bank"))


def editions_told(context: Context) -> list[Edition]:
    """Each month's that readers have. A unit that never sends hands on what it approves."""
    held, editions = revisions_held(context.ledger), list_editions(context.ledger)
    if held:
        return [e for e in editions if e.revision == held.get(e.period)]
    return list({e.period: e for e in editions if e.approved_by}.values())


def told_before(context: Context, period: str) -> Told:
    """What an edition of that month must account for."""
    editions = [e for e in editions_told(context) if e.period <= period]
    last = next(_readable(context, editions), Told())
    earlier = [e for e in editions if e.period < period]
    past = last if last.period < period else next(_readable(context, earlier), Told())
    # A month's own correction may have followed the last edition.
    made = next((e.made_at for e in earlier if e.period == past.period), "")
    corrected = {e.period: e.level for e in earlier if e.made_at > made}
    history = past.history | corrected | last.history
    unseen = accepted_unseen(context, period)
    return Told(past.period, past.levels, history, last.period, last.expected, last.retired, unseen)


def accepted_unseen(context: Context, period: str) -> list[str]:
    """The banks that had never filed, in the last such edition that a person approved."""
    for edition in reversed(list_editions(context.ledger)):
        if edition.approved_by and edition.period <= period:
            try:
                doubts = edition.files.manifest().doubts
            except FailedError as error:
                log.warning("What was approved in %s cannot be read: %s", edition, error)
                continue
            if banks := [bank for doubt in doubts for bank in doubt.unseen]:
                return banks
    return []


def told_by(context: Context, edition: Edition) -> Told:
    store, manifest, period = Store(context.workspace), edition.files.manifest(), edition.period
    levels, retired = issued_levels(store, manifest), retirements(context, period)
    now = levels[levels["period"] == period]
    system = now[now["bank"] == ""]
    judged = now[(now["level"] != "no_data") & (now["model"] != OVERALL)]
    # With a table go the models that read it, and with a model the banks that only it judged.
    retired["model"] += [
        name
        for name, model in models_for(context.settings).items()
        if set(model.reads) & set(retired["table"])
    ]
    expected = {
        "table": set(table_names(stored_tables(store, manifest.snapshot))),
        "model": set(judged["model"][judged["bank"] == ""]),
        "bank": set(judged["bank"]) - {""},
    }
    still_judged = set(judged["bank"][~judged["model"].isin(retired["model"])])
    retired["bank"] += sorted(expected["bank"] - still_judged)
    for item in manifest.since.gone if manifest.since else ():
        if item.state == "lost":
            expected[item.kind].add(item.name)
    first = shifted(period, -HEATMAP_MONTHS)
    return Told(
        period=period,
        levels=dict(zip(system["model"], system["level"], strict=True)),
        history={month: level for month, level in overall_levels(levels).items() if month > first},
        expected_from=period,
        expected={kind: sorted(names) for kind, names in expected.items()},
        retired=retired,
    )


def retirements(context: Context, period: str) -> dict[str, list[str]]:
    """By kind, since that month's edition. What comes back afterwards is expected again."""
    query = (
        "SELECT DISTINCT detail FROM actions WHERE action = 'retired' AND period >= ? ORDER BY 1"
    )
    found = [row["detail"].split(" ", 1) for row in context.ledger.rows(query, period)]
    return {kind: [name for of, name in found if of == kind] for kind in KINDS}


def retire(context: Context, kind: str, name: str, reason: str) -> None:
    """Record that something which the last edition had will not come again."""
    reason = checked_reason(reason)
    if kind not in KINDS:
        raise RefusedError(N_("Only a table, a model or a bank can be retired."))
    # The last two months made count too: the scheduler waits for their tables, sent or not.
    made = list({e.period: e for e in list_editions(context.ledger)}.values())
    months = [
        told.period
        for told in _readable(context, [*editions_told(context)[-1:], *made[-2:]])
        if name in told.expected[kind]
    ]
    if not months:
        refusal = N_("The last edition has no %(kind)s %(name)s, so there is nothing to retire.")
        raise RefusedError(refusal, kind=Message(kind), name=name)
    with context.ledger.writing() as db:
        record(db, context.actor, "retired", max(months), why=reason, detail=f"{kind} {name}")


def _readable(context: Context, editions: list[Edition]) -> Iterator[Told]:
    """The latest first. A lost edition must not stop its own replacement, or the next month's."""
    for edition in reversed(editions):
        try:
            yield told_by(context, edition)
        except FailedError as error:
            log.warning("What %s told its readers cannot be read: %s", edition, error)
