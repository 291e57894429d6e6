"""Uploaded files: they wait in ``state/uploads/``, and join the data only when accepted."""

import re
import secrets
import shutil
import unicodedata
from dataclasses import dataclass
from pathlib import Path
from typing import IO

from reporter.archive.disk import write_whole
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
        raise RefusedError(N_("Choose a file first."))
    if not name.lower().endswith(KINDS):
        raise RefusedError(N_("This kind of file cannot be read. Save it as CSV or xlsx."))
    if len(name.encode()) > LONGEST_NAME or _DEVICE.fullmatch(name):
        raise RefusedError(N_("The file’s name is too long, or reserved by the system. Rename it."))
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
    with context.lock(UPLOADING):
        if len(waiting(context)) >= most:
            raise RefusedError(N_("Too many uploads are waiting. Accept or discard one first."))
        write_whole(path, content)
    return Upload(key, path)


def accept(context: Context, upload: Upload) -> str:
    """Move it into data/ and return its path there. Needs the UPLOADING lock."""
    target = upload_path(context.workspace, upload.path.name)
    target.parent.mkdir(parents=True)
    # Copied, since data/ may be on another disk.
    with upload.path.open("rb") as content:
        write_whole(target, content)
    name = target.relative_to(context.workspace.root).as_posix()
    with context.ledger.writing() as db:
        record(db, context.actor, "uploaded", detail=name)
    discard(upload)
    return name


def discard(upload: Upload) -> None:
    shutil.rmtree(upload.path.parent)


def _folder(context: Context) -> Path:
    return context.workspace.state / "uploads"
