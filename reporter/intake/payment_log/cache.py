"""A cache of work done on logs. An entry that is damaged or of another version is redone."""

import hashlib
import json
import time
from pathlib import Path
from typing import Any

from reporter.intake.files import file_digest

VERSION = 2
_UNUSED_SECONDS = 7 * 86_400


class Cache:
    """Entries are named by a digest of all that they depend on, so none is ever out of date."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder

    def path(self, *depends_on: object) -> Path:
        text = json.dumps([VERSION, *depends_on], default=str)
        return self.folder / f"{hashlib.sha256(text.encode()).hexdigest()[:32]}.json"

    def get(self, path: Path) -> Any:
        try:
            stored = json.loads(path.read_bytes())
        except (FileNotFoundError, ValueError):
            return None
        path.touch()
        return stored["value"] if stored.get("version") == VERSION else None

    def put(self, path: Path, value: Any) -> None:
        draft = path.with_suffix(".part")
        draft.write_text(json.dumps({"version": VERSION, "value": value}), encoding="utf-8")
        draft.replace(path)

    def digest(self, file: Path) -> str:
        """The file's SHA-256, without opening it if it has not changed."""
        entry = self.path("digest", file.absolute(), file_version(file))
        digest = self.get(entry)
        if digest is None:
            digest = file_digest(file)
            self.put(entry, digest)
        return str(digest)

    def prune(self) -> None:
        """Remove entries unused for a week. A run may use only a few, as an upload's check does."""
        for file in list(self.folder.iterdir()):
            entry = file.with_suffix(".json")
            if file.suffix in (".json", ".parquet", ".part") and (
                not entry.exists() or entry.stat().st_mtime < time.time() - _UNUSED_SECONDS
            ):
                file.unlink()


def file_version(file: Path) -> tuple[int, int, int]:
    """Size and times. The change time reveals a replacement that kept the other two."""
    status = file.stat()
    return status.st_size, status.st_mtime_ns, status.st_ctime_ns
