"""Compiling inner loops, and spreading them over the cores.

A module that defines a kernel loads numba, so it is imported only when a fit is about to run.
"""

import os
from collections.abc import Callable, Iterable
from concurrent.futures import ThreadPoolExecutor
from typing import Any, TypeVar, cast

Function = TypeVar("Function", bound=Callable[..., Any])
Item = TypeVar("Item")
Outcome = TypeVar("Outcome")


def kernel(function: Function) -> Function:
    """Compile a loop that releases the GIL, cached on disk wherever a folder is writable."""
    import numba

    try:
        return cast(Function, numba.njit(cache=True, nogil=True, error_model="numpy")(function))
    except RuntimeError:
        # A read-only installation with no home folder: same code, compiled at each start.
        return cast(Function, numba.njit(nogil=True, error_model="numpy")(function))


def on_all_cores(work: Callable[[Item], Outcome], items: Iterable[Item]) -> list[Outcome]:
    """Map in order over threads. Items share nothing, so the core count cannot change a result."""
    workers = int(os.environ.get("NUMBA_NUM_THREADS") or os.cpu_count() or 1)
    with ThreadPoolExecutor(workers) as pool:
        return list(pool.map(work, items))
