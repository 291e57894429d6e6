"""Backing a workspace up, restoring it, and taking up sending afterwards."""

import shutil
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from reporter.archive.backup import FOLDERS, Index, read_backup, write_backup
from reporter.archive.disk import PARTIAL, flush, locked, partial_path, share_with_group
from reporter.archive.editions import Edition, list_editions, supersede
from reporter.archive.ledger import Actor, Ledger, record
from reporter.archive.store import Store
from reporter.delivery.addressees import Addressee, addressees, configured_addressees
from reporter.delivery.alerts import clear_alert
from reporter.delivery.deliveries import BEFORE_RESTORE, list_deliveries, save
from reporter.delivery.folders import EDITION_NAME, altered_file, unrecorded_editions
from reporter.delivery.outcomes import RejectedError
from reporter.delivery.restored import held_since, hold_sending
from reporter.errors import RefusedError
from reporter.messages import N_, Progress
from reporter.service.context import MAKING, SENDING, Context, checked_reason
from reporter.service.signoff import open_outbox
from reporter.workspace import Workspace

WAIT_SECONDS = 3600


def back_up(workspace: Workspace, actor: Actor, file: Path, progress: Progress) -> list[str]:
    """Returns warnings. It reads no settings, so that broken ones cannot stop it."""
    if file.exists() or not file.parent.is_dir():
        raise RefusedError(N_("%(file)s must be a new file in a folder that exists."), file=file)
    if any(file.resolve().is_relative_to((workspace.root / name).resolve()) for name in FOLDERS):
        raise RefusedError(N_("%(file)s would be part of its own backup."), file=file)
    others = sorted({path.name for path in workspace.root.iterdir()} - set(FOLDERS))
    with locked(workspace, MAKING, WAIT_SECONDS, progress):
        progress("Writing and checking the backup")
        write_backup(workspace, file, actor.stamp())
        editions = list_editions(Ledger(workspace))
        damage = [line for edition in editions for line in edition.files.damage()]
        damage += Store(workspace).damage()
    return damage + [f"Not in the backup: {', '.join(others)}."] * bool(others)


def restore(workspace: Workspace, actor: Actor, file: Path) -> Index:
    """Into a new or empty folder only, so that nothing can be lost."""
    root = workspace.root
    present = (path.name for path in (root.iterdir() if root.exists() else ()))
    if any(name != "lost+found" and not name.startswith(PARTIAL) for name in present):
        refusal = N_("%(root)s is not empty. Move it aside, or name a new folder with --workspace.")
        raise RefusedError(refusal, root=root)
    read_backup(file)
    root.mkdir(0o770, parents=True, exist_ok=True)
    share_with_group(workspace)
    unpacked = Workspace(partial_path(root))
    try:
        index = read_backup(file, unpacked.root)
        with Ledger(unpacked).writing() as db:
            db.execute("DELETE FROM logins")
        hold_sending(Ledger(unpacked), actor, f"The backup was taken at {index.taken}.")
        for name in FOLDERS:
            if (unpacked.root / name).exists():
                (unpacked.root / name).rename(root / name)
    finally:
        shutil.rmtree(unpacked.root, ignore_errors=True)
    flush(root)
    return index


def resume(context: Context, names: Iterable[str], reason: str) -> list[str]:
    """Record those editions as sent, with any that a delivery folder shows, and end the hold."""
    ledger, reason, sent = context.ledger, checked_reason(reason), set(map(_named, names))
    for period, _ in sent:
        if period > f"{context.now():%Y-%m}":
            raise RefusedError(
                N_("%(period)s has not begun, so it cannot have been sent."), period=period
            )
    with context.lock(MAKING), context.lock(SENDING):
        sent |= unrecorded_editions(ledger, configured_addressees(context.settings))
        for period, revision in sorted(sent):
            _record_sent(context, period, revision, reason)
        with ledger.writing() as db:
            db.execute("DELETE FROM facts WHERE name = 'restored'")
            clear_alert(db, context.actor, "restored")
            record(db, context.actor, "resumed", why=reason)
    return [f"{period}/r{revision}" for period, revision in sorted(sent)]


def _named(name: str) -> tuple[str, int]:
    named = EDITION_NAME.fullmatch(name)
    if not named:
        refusal = N_('"%(name)s" is not an edition. Write it as 2024-06/r1.')
        raise RefusedError(refusal, name=name)
    return named[1], int(named[2])


def _record_sent(context: Context, period: str, revision: int, reason: str) -> None:
    ledger, actor, key = context.ledger, context.actor, (period, revision)
    readers = addressees(ledger, context.settings, period)
    ours = (e for e in list_editions(ledger, period) if e.revision == revision)
    same = next((e for e in ours if _is_what_went(ledger, e, readers)), None)
    if same:
        with ledger.writing() as db:
            open_outbox(context).queue(db, same, readers)
    deliveries = [d for d in list_deliveries(ledger, period) if d.revision <= revision]
    with ledger.writing() as db:
        for delivery in deliveries:
            if delivery.state in ("pending", "failed"):
                done = replace(delivery, state="cancelled", detail="Superseded.")
                if same and delivery.revision == revision:
                    done = replace(delivery, state="sent", detail="")
                save(db, actor, done)
                clear_alert(db, actor, "delivery", str(delivery.id))
        why = f"r{revision} was sent before the restore"
        supersede(db, actor, period, revision + (not same), ("draft", "approved", "sent"), why)
        if same:
            db.execute("UPDATE editions SET state = 'sent' WHERE period = ? AND revision = ?", key)
        db.execute("REPLACE INTO periods VALUES (?, 'done', '', '', '')", (period,))
        record(db, actor, "sent", *key, reason, BEFORE_RESTORE)


def _is_what_went(ledger: Ledger, edition: Edition, readers: list[Addressee]) -> bool:
    """One that was made again since the restore has the number, but not the files, that went."""
    if edition.state == "sent":
        return True
    since = held_since(ledger)
    later = (action for action in ledger.actions(edition.period) if 0 < since < action.id)
    if any((action.action, action.revision) == ("made", edition.revision) for action in later):
        return False
    for to in readers:
        # A reader for whom the edition has no copy tells nothing either way.
        with suppress(RejectedError):
            if to.channel == "folder" and altered_file(ledger, edition, to):
                return False
    return True
