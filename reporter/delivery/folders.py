"""Delivery to a shared folder, which may be unmounted, or hold what the ledger has forgotten."""

import os
import re
import stat
import threading
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from reporter.archive.disk import set_mode, write_whole
from reporter.archive.editions import Edition
from reporter.archive.ledger import Ledger
from reporter.delivery.addressees import Addressee
from reporter.delivery.deliveries import BEFORE_RESTORE
from reporter.delivery.documents import documents
from reporter.delivery.outcomes import DeferredError, RejectedError
from reporter.messages import N_
from reporter.publish.formats import audience_folder
from reporter.workspace import MONTH

EDITION_NAME = re.compile(f"({MONTH})/r([1-9][0-9]{{0,5}})")
LISTING_SECONDS = 10


def check_folder(ledger: Ledger, edition: Edition, to: Addressee) -> dict[Path, bytes]:
    """The files that the folder lacks. Raises whatever would stop them from going there."""
    files, share = documents(edition, to), ledger.workspace.root / to.address
    with _deferring_if_unusable(share):
        # It is never created: an unmounted share would then fill a local folder that nobody reads.
        if not share.is_dir():
            raise DeferredError(N_("The folder %(folder)s is not there."), folder=share)
        if not _is_the_same_share(ledger, to, edition.period):
            text = N_(
                "%(folder)s is not the folder that earlier editions went to: its share may not "
                "be mounted. If it is the right one, make a folder %(period)s in it."
            )
            raise DeferredError(text, folder=share, period=edition.period)
        if path := altered_file(ledger, edition, to):
            text = N_(
                "%(path)s is there with other content, and a delivered file is never replaced. "
                "`reporter regenerate` makes a revision with a new number."
            )
            raise RejectedError(text, path=path)
        folder = _edition_folder(share, edition, to)
        return {folder / name: data for name, data in files.items() if not (folder / name).exists()}


def copy_to_folder(ledger: Ledger, edition: Edition, to: Addressee) -> None:
    """Doing it twice does no harm. Whoever may read the share may read the files, not write."""
    files, share = check_folder(ledger, edition, to), ledger.workspace.root / to.address
    # Recorded first, so that files left by a crash are not taken for a sign of a restore.
    ledger.set_fact(f"copied {edition}", to.address)
    with _deferring_if_unusable(share):
        mode, folder = stat.S_IMODE(share.stat().st_mode), share
        for name in _edition_folder(share, edition, to).relative_to(share).parts:
            folder /= name
            with suppress(FileExistsError):
                folder.mkdir()
                set_mode(folder, mode | 0o700)
        for path, content in files.items():
            write_whole(path, content, mode=mode & 0o044 | 0o600)
        ledger.set_fact(f"folder {to.address}", _identity(share))


def altered_file(ledger: Ledger, edition: Edition, to: Addressee) -> Path | None:
    """A file in the share that has the name of one of the edition's, and other bytes."""
    folder = _edition_folder(ledger.workspace.root / to.address, edition, to)
    for name, content in documents(edition, to).items():
        if (folder / name).exists() and (folder / name).read_bytes() != content:
            return folder / name
    return None


def unrecorded_editions(ledger: Ledger, readers: Iterable[Addressee]) -> set[tuple[str, int]]:
    """The months and revisions in a delivery folder that this ledger never put there.

    A share that cannot be listed shows nothing here. Its own delivery reports the fault.
    """
    shown: list[tuple[str, int]] = []

    def look(to: Addressee) -> None:
        with suppress(OSError):
            for path in (ledger.workspace.root / to.address).glob("*/r*"):
                named = EDITION_NAME.fullmatch("/".join(path.parts[-2:]))
                if named and any((path / audience_folder(to.audience)).glob("[!.]*")):
                    shown.append((named[1], int(named[2])))

    for to in readers:
        if to.channel == "folder":
            # A share that hangs must not hold up the mail.
            thread = threading.Thread(target=look, args=(to,), daemon=True)
            thread.start()
            thread.join(LISTING_SECONDS)
    known = ledger.rows(
        "SELECT period, revision FROM deliveries WHERE channel = 'folder' AND state = 'sent' "
        "UNION SELECT period, revision FROM actions WHERE action = 'sent' AND detail = ?",
        BEFORE_RESTORE,
    )
    unknown = set(shown) - set(map(tuple, known))
    return {(month, n) for month, n in unknown if not ledger.fact(f"copied {month}/r{n}")}


def _edition_folder(share: Path, edition: Edition, to: Addressee) -> Path:
    return share / edition.period / f"r{edition.revision}" / audience_folder(to.audience)


def _is_the_same_share(ledger: Ledger, to: Addressee, period: str) -> bool:
    """It has the same inode, or holds a month that was sent.

    Either will do, since readers may empty a folder, and a new mount may renumber its files.
    """
    share = ledger.workspace.root / to.address
    rows = ledger.rows(
        "SELECT period FROM deliveries WHERE address = ? AND state = 'sent'", to.address
    )
    months = {period, *(row["period"] for row in rows)}
    before = ledger.fact(f"folder {to.address}")
    if not rows and not before:
        return True
    return before == _identity(share) or any((share / month).is_dir() for month in months)


def _identity(share: Path) -> str:
    """Its inode and its mount point. A network share's device number changes at each mount."""
    real = share.resolve()
    mount = next(path for path in (real, *real.parents) if os.path.ismount(path))
    return f"{real.stat().st_ino} {mount}"


@contextmanager
def _deferring_if_unusable(share: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        text = N_(
            "The folder %(folder)s cannot be used: %(cause)s. It must be mounted, have room, and "
            "let the account that sends read and write in it."
        )
        raise DeferredError(text, folder=share, cause=error.strerror or error) from error
