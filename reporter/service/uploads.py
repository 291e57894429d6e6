"""Uploads wait in ``state/uploads/``, join the data when accepted, and can be withdrawn."""

import json
import re
import secrets
import shutil
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import takewhile
from pathlib import Path
from typing import IO

from reporter.archive.disk import write_whole
from reporter.archive.editions import Edition
from reporter.archive.ledger import Action, record
from reporter.errors import RefusedError
from reporter.intake.files import EXTENSIONS, InputFile, input_files, upload_path
from reporter.messages import N_
from reporter.service.choices import CHOOSING, save_choices
from reporter.service.context import Context, checked_reason
from reporter.settings.choices import FileMapping, load_choices
from reporter.settings.intake import Source

KINDS = (*EXTENSIONS, ".csv.gz")
LONGEST_NAME = 150
_UNSAFE = re.compile(r'[<>:"|?*]')
_DEVICE = re.compile(r"(con|prn|aux|nul|com.|lpt.) *\..*|readme.*", re.IGNORECASE)
GONE = N_("This upload has been accepted or discarded already.")


@dataclass(frozen=True)
class Upload:
    key: str
    path: Path

    @property
    def choice_file(self) -> Path:
        return self.path.with_name(".source.json")

    def choice(self) -> str:
        """How the analyst has said to read it, as JSON; or ""."""
        return self.choice_file.read_text("utf-8") if self.choice_file.exists() else ""


@dataclass(frozen=True)
class Accepted:
    number: int
    file: InputFile
    acceptance: Action | None
    """None for a file that was put there by hand."""
    withdrawal: Action | None
    withdrawn: bool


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
    paths = sorted(context.workspace.waiting.glob("*/[!.]*"), key=lambda path: path.name)
    return [Upload(path.parent.name, path) for path in paths]


def find_upload(context: Context, key: str) -> Upload:
    for upload in waiting(context):
        if upload.key == key:
            return upload
    raise RefusedError(GONE)


def receive(context: Context, files: Sequence[tuple[str, IO[bytes]]], most: int) -> list[Upload]:
    """All of them, or none."""
    names, received = [safe_name(name) for name, _ in files], []
    with context.lock(CHOOSING):
        if len(waiting(context)) + len(files) > most:
            raise RefusedError(N_("Too many uploads are waiting. Accept or discard one first."))
        for name, (_, content) in zip(names, files, strict=True):
            key = secrets.token_hex(8)
            received.append(Upload(key, context.workspace.waiting / key / name))
            write_whole(received[-1].path, content)
    return received


def choose(context: Context, key: str, source: Source | None) -> None:
    """Say how a waiting upload is to be read; None goes back to the guess."""
    with context.lock(CHOOSING):
        text = source.model_dump_json(exclude_unset=True) if source else ""
        write_whole(find_upload(context, key).choice_file, text.encode())


def accept(context: Context, upload: Upload, mapping: FileMapping | None = None) -> str:
    """Move it into data/ and return its path there. Needs the CHOOSING lock."""
    target = upload_path(context.workspace, upload.path.name)
    name = target.relative_to(context.workspace.root).as_posix()
    target.parent.mkdir(parents=True)
    # First, so that the file is never there without its mapping.
    if mapping:
        save_choices(context, load_choices(context.workspace).with_mapping(name, mapping))
    # Copied, since data/ may be on another disk.
    with upload.path.open("rb") as content:
        write_whole(target, content)
    with context.ledger.writing() as db:
        record(db, context.actor, "uploaded", detail=name)
        if mapping:
            entry = mapping.source.model_dump(exclude_unset=True) | {"file": name}
            record(db, context.actor, "mapped", detail=json.dumps(entry, ensure_ascii=False))
    discard(upload)
    return name


def discard(upload: Upload) -> None:
    shutil.rmtree(upload.path.parent)


def accepted(context: Context) -> list[Accepted]:
    """The latest first."""
    logged = {(action.action, action.detail): action for action in context.ledger.actions()}
    gone = load_choices(context.workspace).withdrawn
    return [
        Accepted(
            int(numbered[1]),
            file,
            logged.get(("uploaded", file.file)),
            logged.get(("withdrew", file.file)),
            file.file in gone,
        )
        for file in reversed(input_files(context.workspace))
        if (numbered := re.fullmatch(r"uploads/([0-9]{6})/[^/\\*]+", file.name))
    ]


def find_accepted(context: Context, number: int) -> Accepted:
    for upload in accepted(context):
        if upload.number == number and not upload.withdrawn:
            return upload
    raise RefusedError(N_("There is no such upload, or it has been withdrawn already."))


def withdraw(context: Context, upload: Accepted, reason: str) -> None:
    """It stays where it is, and is no longer read. Needs the CHOOSING lock."""
    reason, name = checked_reason(reason), upload.file.file
    save_choices(context, load_choices(context.workspace).without(name))
    with context.ledger.writing() as db:
        record(db, context.actor, "withdrew", why=reason, detail=name)


def changed_since(context: Context, edition: Edition) -> bool:
    """Whether an upload was accepted or withdrawn after the revision was made."""
    made = ("made", edition.period, edition.revision)
    log = reversed(context.ledger.actions())
    later = takewhile(lambda a: (a.action, a.period, a.revision) != made, log)
    return any(action.action in ("uploaded", "withdrew") for action in later)
