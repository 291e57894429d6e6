"""A least-recently-used cache that threads can share."""

import threading
from collections import OrderedDict
from collections.abc import Callable, Hashable
from typing import Any, TypeVar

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
