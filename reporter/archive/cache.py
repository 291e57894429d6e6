"""What is slow to make, kept in memory or in ``state/cache``."""

import logging
import threading
import zipfile
import zlib
from collections import OrderedDict
from collections.abc import Callable, Collection, Hashable, Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any, TypeVar

from reporter.archive.disk import write_whole

log = logging.getLogger(__name__)
Value = TypeVar("Value")


class Cache:
    """Unlike ``lru_cache``, it makes a value once, however many threads ask at a time."""

    def __init__(self, size: int) -> None:
        self._size, self._lock = size, threading.Lock()
        self._slots: OrderedDict[Hashable, tuple[threading.Lock, list[Any]]] = OrderedDict()

    def get(self, key: Hashable, make: Callable[[], Value]) -> Value:
        """A failure is not kept."""
        with self._lock:
            making, kept = self._slots.setdefault(key, (threading.Lock(), []))
            self._slots.move_to_end(key)
            if len(self._slots) > self._size:
                self._slots.popitem(last=False)
        with making:
            if not kept:
                kept.append(make())
            value: Value = kept[0]
            return value

    def forget(self, key: Hashable) -> None:
        with self._lock:
            self._slots.pop(key, None)


class Lazy(Mapping[str, Value]):
    """Each value is read when it is first asked for."""

    def __init__(self, names: Collection[str], read: Callable[[str], Value]) -> None:
        self._names, self._read, self._kept = names, read, Cache(len(names))

    def __getitem__(self, name: str) -> Value:
        if name not in self._names:
            raise KeyError(name)
        return self._kept.get(name, lambda: self._read(name))

    def forget(self) -> None:
        self._kept = Cache(len(self._names))

    def __contains__(self, name: object) -> bool:
        return name in self._names

    def __iter__(self) -> Iterator[str]:
        return iter(self._names)

    def __len__(self) -> int:
        return len(self._names)


@dataclass(frozen=True)
class DiskCache:
    """Keeps the latest ``size`` files; with no ``folder``, none."""

    folder: Path | None
    size: int

    def read(self, name: str, unpack: Callable[[bytes], Value]) -> Value | None:
        """None if the file is missing, or ``unpack`` finds it damaged."""
        if self.folder is None:
            return None
        try:
            return unpack((self.folder / name).read_bytes())
        except FileNotFoundError:
            return None
        except (zipfile.BadZipFile, zlib.error, EOFError, KeyError, ValueError):
            log.warning("%s is damaged, so it is made again", self.folder / name)
            return None

    def write(self, name: str, content: bytes) -> None:
        if self.folder is None:
            return
        write_whole(self.folder / name, content)
        try:
            by_age = sorted(self.folder.glob("[!.]*"), key=lambda path: path.stat().st_mtime)
            for old in by_age[: -self.size]:
                old.unlink()
        except (FileNotFoundError, PermissionError):
            log.debug("Another process is at the cache; it is trimmed next time")
