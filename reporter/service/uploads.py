"""Uploaded files: they wait in ``state/uploads/``, and join the data only when accepted."""

import re
import secrets
import shutil
import unicodedata
from dataclasses import dataclass
from pathlib import Path
from typing import IO

from reporter.archive.disk import flush, partial_path
from reporter.archive.ledger import record
from reporter.errors import RefusedError
from reporter.intake.files import EXTENSIONS, upload_path
from reporter.messages import N_
from reporter.service.context import Context

KINDS = (*EXTENSIONS, ".csv.gz")
UPLOADING = "taking an upload"
LONGEST_NAME = 150
_UNSAFE = re.compile(r'[<>:"|?*]')
_DEVICE = re.compile(r"(con|prn|aux|nul|com.|lpt.) *\..*", re.IGNORECASE)
NO_FILE = N_("Choose a file first.")
WRONG_KIND = N_("This kind of file cannot be read. Save it as CSV or xlsx.")
BAD_NAME = N_("The file’s name is too long, or reserved by the system. Rename it.")
TOO_MANY = N_("Too many uploads are waiting. Accept or discard one first.")
GONE = N_("This upload has been accepted or discarded already.")


@dataclass(frozen=True)
class Upload:
    key: str
    path: Path


def safe_name(given: str) -> str:
    """One name that any system can store. Spaces and case stay: it may name a table or a bank."""
    last = re.split(r"[/\\]", unicodedata.normalize("NFC", given))[-1]
    name = _UNSAFE.sub("_", "".join(filter(str.isprintable, last))).lstrip(" .~").rstrip(" .")
    if not name:
        raise RefusedError(NO_FILE)
    if not name.lower().endswith(KINDS):
        raise RefusedError(WRONG_KIND)
    if len(name.encode()) > LONGEST_NAME or _DEVICE.fullmatch(name):
        raise RefusedError(BAD_NAME)
    return name


def waiting(context: Context) -> list[Upload]:
    paths = sorted(_folder(context).glob("*/[!.]*"), key=lambda path: path.name)
    return [Upload(path.parent.name, path) for path in paths]


def find_upload(context: Context, key: str) -> Upload:
    for upload in waiting(context):
        if upload.key == key:
            return upload
    raise RefusedError(GONE)


def receive(context: Context, name: str, content: IO[bytes], most: int) -> Upload:
    key = secrets.token_hex(8)
    path = _folder(context) / key / safe_name(name)
    with context.alone(UPLOADING):
        if len(waiting(context)) >= most:
            raise RefusedError(TOO_MANY)
        _write_whole(path, content)
    return Upload(key, path)


def accept(context: Context, upload: Upload) -> str:
    """Its path under the workspace. Only under the lock ``UPLOADING``."""
    target = upload_path(context.workspace, upload.path.name)
    # Copied, since data/ may be on another disk.
    with upload.path.open("rb") as content:
        _write_whole(target, content)
    name = target.relative_to(context.workspace.root).as_posix()
    with context.ledger.writing() as db:
        record(db, context.actor, "uploaded", detail=name)
    discard(upload)
    return name


def discard(upload: Upload) -> None:
    shutil.rmtree(upload.path.parent)


def _write_whole(path: Path, content: IO[bytes]) -> None:
    """The scheduler never meets half a file."""
    path.parent.mkdir(parents=True)
    partial = partial_path(path.parent)
    try:
        with partial.open("wb") as file:
            shutil.copyfileobj(content, file)
        flush(partial)
        partial.rename(path)
    finally:
        partial.unlink(missing_ok=True)
    flush(path.parent)


def _folder(context: Context) -> Path:
    return context.workspace.state / "uploads"
