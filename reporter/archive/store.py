"""Bytes kept under their own hash, so that what snapshots share is stored once."""

import zlib
from pathlib import Path

from reporter.archive.disk import write_whole
from reporter.archive.formats import digest
from reporter.errors import FailedError
from reporter.messages import N_
from reporter.workspace import Workspace


class Store:
    def __init__(self, workspace: Workspace) -> None:
        self.folder = workspace.state / "snapshots"

    def put(self, data: bytes) -> str:
        """A damaged copy of the same content is mended."""
        name = digest(data)
        if self._read(name) != data:
            write_whole(self._path(name), zlib.compress(data, 1))
        return name

    def get(self, name: str) -> bytes:
        data = self._read(name)
        if data is None or digest(data) != name:
            failure = N_("%(path)s is missing or damaged. Restore it from backup.")
            raise FailedError(failure, path=self._path(name))
        return data

    def damage(self) -> list[str]:
        """A sentence for each object that is not what its name says."""
        found = []
        for path in sorted(self.folder.glob("??/[!.]*")):
            try:
                self.get(path.parent.name + path.name)
            except FailedError as error:
                found.append(str(error))
        return found

    def _read(self, name: str) -> bytes | None:
        try:
            return zlib.decompress(self._path(name).read_bytes())
        except (FileNotFoundError, zlib.error):
            return None

    def _path(self, name: str) -> Path:
        return self.folder / name[:2] / name[2:]
