"""The limit on login attempts."""

import threading
import time
from collections.abc import Callable

# Several people may share an address.
USERS_PER_ADDRESS = 4


class Throttle:
    """An attempt counts from when it starts, so that many at once cannot outrun the limit."""

    def __init__(
        self, attempts: int, minutes: float, clock: Callable[[], float] = time.monotonic
    ) -> None:
        self._most, self._seconds, self._clock = attempts, minutes * 60, clock
        self._tries: list[tuple[float, str, str]] = []
        self._lock = threading.Lock()

    def admits(self, name: str, address: str) -> bool:
        now = self._clock()
        with self._lock:
            self._tries = [tried for tried in self._tries if tried[0] > now - self._seconds]
            by_name = sum(tried[1] == name.casefold() for tried in self._tries)
            by_address = sum(tried[2] == address for tried in self._tries)
            if by_name >= self._most or by_address >= USERS_PER_ADDRESS * self._most:
                return False
            self._tries.append((now, name.casefold(), address))
            return True

    def forgive(self, name: str, address: str) -> None:
        with self._lock:
            self._tries = [t for t in self._tries if t[1:] != (name.casefold(), address)]
