"""Writing that survives a crash, and locks that a crash releases."""

import errno
import io
import os
import shutil
import stat
import uuid
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import IO

from reporter.errors import FailedError
from reporter.messages import N_, Progress, quiet
from reporter.workspace import Workspace

PARTIAL = ".partial-"


def partial_path(folder: Path) -> Path:
    """A name for unfinished work. Unlike tempfile's, what is made there has usual permissions."""
    return folder / f"{PARTIAL}{uuid.uuid4().hex[:12]}"


def write_whole(path: Path, data: bytes | IO[bytes], mode: int | None = None) -> None:
    """Write atomically: a reader finds the old file or the whole new one."""
    path.parent.mkdir(parents=True, exist_ok=True)
    partial = partial_path(path.parent)
    try:
        with partial.open("wb") as file:
            if mode is not None:
                set_mode(partial, mode)
            shutil.copyfileobj(io.BytesIO(data) if isinstance(data, bytes) else data, file)
        flush(partial)
        partial.replace(path)
    finally:
        partial.unlink(missing_ok=True)
    flush(path.parent)


def set_mode(path: Path, mode: int) -> None:
    try:
        path.chmod(mode)
    except OSError as error:
        # Only a file's owner may, and on a Windows share the server decides.
        if error.errno not in (errno.EPERM, errno.EACCES, errno.ENOTSUP):
            raise


def share_with_group(workspace: Workspace) -> None:
    """In a workspace that a group shares, all that this process makes is the group's to write."""
    if os.name != "posix" or not workspace.root.exists():
        return
    found = workspace.root.stat()
    inherited = found.st_mode & stat.S_ISGID or found.st_gid == os.getegid()
    if inherited and found.st_mode & stat.S_IWGRP:
        os.umask(os.umask(0o077) & ~stat.S_IRWXG)


def flush(path: Path) -> None:
    if not path.is_dir():
        _sync(path, os.O_RDWR)
        return
    try:
        _sync(path, os.O_RDONLY)
    except OSError as error:
        # Windows cannot open a folder, and some network shares cannot flush one.
        if error.errno not in (errno.EACCES, errno.EINVAL, errno.ENOTSUP):
            raise


def _sync(path: Path, mode: int) -> None:
    handle = os.open(path, mode)
    try:
        os.fsync(handle)
    finally:
        os.close(handle)


@contextmanager
def locked(
    workspace: Workspace, work: str, wait_seconds: float, progress: Progress = quiet
) -> Iterator[None]:
    """Hold the lock named ``work``. The system frees it however this process ends."""
    from filelock import FileLock, Timeout

    folder = workspace.state / "locks"
    folder.mkdir(parents=True, exist_ok=True)
    lock = FileLock(folder / f"{work.replace(' ', '-')}.lock")
    try:
        try:
            lock.acquire(timeout=0)
        except Timeout:
            progress(N_("Waiting for another process that is %(work)s") % {"work": work})
            lock.acquire(timeout=wait_seconds)
    except Timeout:
        failure = N_("Another process is %(work)s in %(root)s.")
        raise FailedError(failure, work=work, root=workspace.root) from None
    try:
        yield
    finally:
        lock.release()
