"""A workspace as one file: a gzipped tar whose last member lists the hash of every other."""

import gzip
import hashlib
import io
import json
import os
import shutil
import tarfile
import zlib
from collections.abc import Iterator
from dataclasses import asdict, dataclass
from pathlib import Path, PurePosixPath, PureWindowsPath
from typing import IO

from reporter.archive.disk import PARTIAL, flush, partial_path
from reporter.archive.formats import check_format, json_bytes
from reporter.archive.ledger import Ledger
from reporter.errors import FailedError, RefusedError
from reporter.messages import N_
from reporter.workspace import Workspace

FORMAT = 1
INDEX = "backup.json"
# In the order in which they are restored: no command opens a workspace until it has data/.
FOLDERS = ("state", "outputs", "config", "templates", "data")
_DAMAGED = (tarfile.TarError, gzip.BadGzipFile, zlib.error, EOFError)


@dataclass(frozen=True)
class Index:
    taken: str
    files: dict[str, str]
    """Each file's SHA-256."""


def write_backup(workspace: Workspace, file: Path, taken: str) -> Index:
    """Needs the MAKING lock. The file gets its name only after it has been read back."""
    ledger, partial, files = Ledger(workspace), partial_path(file.parent), {}
    ledger_copy = partial_path(workspace.state)
    try:
        ledger.copy_to(ledger_copy)
        if ledger.path.exists():
            shutil.copymode(ledger.path, ledger_copy)
        partial.touch(0o600)
        with tarfile.open(partial, "w:gz", compresslevel=3, dereference=True) as archive:
            for path in (*_contents(workspace), ledger.path):
                name = path.relative_to(workspace.root).as_posix()
                if path.is_dir():
                    archive.add(path, name, recursive=False)
                else:
                    files[name] = _add(archive, ledger_copy if path == ledger.path else path, name)
            content = json_bytes({"format": FORMAT} | asdict(Index(taken, files)))
            member = tarfile.TarInfo(INDEX)
            member.size = len(content)
            archive.addfile(member, io.BytesIO(content))
        flush(partial)
        try:
            index = read_backup(partial)
        except RefusedError as error:
            failure = N_("The backup does not match the workspace. If a file changed, try again.")
            raise FailedError(failure, error) from error
        partial.replace(file)
    finally:
        partial.unlink(missing_ok=True)
        ledger_copy.unlink(missing_ok=True)
    flush(file.parent)
    return index


def read_backup(file: Path, into: Path | None = None) -> Index:
    """Check every member, and unpack it if a folder is given. Discard that folder on an error."""
    found, record = {}, None
    try:
        with gzip.open(file) as stream, tarfile.open(fileobj=stream, mode="r:") as archive:
            for member in archive:
                _check_place(file, member)
                content = archive.extractfile(member)
                if content is None:
                    if into:
                        (into / member.name).mkdir(parents=True, exist_ok=True)
                elif member.name == INDEX:
                    record = json.load(content)
                else:
                    found[member.name] = (
                        _unpack(content, member, into / member.name) if into else _hash(content)
                    )
            # gzip's own checksum comes after the last member.
            stream.read()
        if record is None:
            raise _unusable(file, f"{INDEX} is missing")
        index = Index(**check_format(record, FORMAT, str(file)))
    except (*_DAMAGED, ValueError, KeyError, TypeError) as error:
        raise _unusable(file, error) from error
    if unlike := sorted(found.items() ^ index.files.items()):
        raise _unusable(file, f"{unlike[0][0]} is not as {INDEX} lists it")
    return index


def _contents(workspace: Workspace) -> Iterator[Path]:
    """Links are followed. The ledger is left out, since it may be written at any moment."""
    ledger = Ledger(workspace).path
    left_out = {workspace.cache, workspace.state / "locks", ledger, Path(f"{ledger}-journal")}

    def walk(path: Path) -> Iterator[Path]:
        if path in left_out or path.name.startswith(PARTIAL):
            return
        if path.is_file() or path.is_dir():
            yield path
        for child in sorted(path.iterdir()) if path.is_dir() else ():
            yield from walk(child)

    for name in FOLDERS:
        yield from walk(workspace.root / name)


def _add(archive: tarfile.TarFile, path: Path, name: str) -> str:
    """It is read twice, so a file that changes meanwhile fails the check of the backup."""
    with path.open("rb") as content:
        archive.addfile(archive.gettarinfo(arcname=name, fileobj=content), content)
        content.seek(0)
        return _hash(content)


def _check_place(file: Path, member: tarfile.TarInfo) -> None:
    top, *rest = PurePosixPath(member.name).parts or ("",)
    if os.name == "nt":
        rest = [piece for part in rest for piece in PureWindowsPath(part).parts]
    inside = top in FOLDERS and not any(part == ".." or Path(part).anchor for part in rest)
    if not (member.isfile() or member.isdir()) or not (inside or member.name == INDEX):
        raise _unusable(file, f"{member.name!r} is not a file or folder of a workspace")


def _unpack(content: IO[bytes], member: tarfile.TarInfo, path: Path) -> str:
    path.parent.mkdir(parents=True, exist_ok=True)
    # A file, such as a password's, is never less private than it was.
    path.touch(member.mode & 0o666 | 0o600)
    with path.open("w+b") as copy:
        shutil.copyfileobj(content, copy)
        copy.seek(0)
        found = _hash(copy)
    os.utime(path, (member.mtime, member.mtime))
    flush(path)
    return found


def _hash(content: IO[bytes]) -> str:
    found = hashlib.sha256()
    while block := content.read(1 << 20):
        found.update(block)
    return found.hexdigest()


def _unusable(file: Path, cause: object) -> RefusedError:
    refusal = N_("%(file)s is damaged, or was not made by `reporter backup`: %(cause)s.")
    return RefusedError(refusal, file=file, cause=cause)
