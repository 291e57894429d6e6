"""DuckDB, kept to this machine and to a fixed amount of memory."""

import glob
import os
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import duckdb

Connection = duckdb.DuckDBPyConnection
MEMORY = "900MB"
# Each thread holds buffers of its own, which must all fit in MEMORY.
THREADS = min(os.cpu_count() or 1, 4)


@contextmanager
def engine(folder: Path, timezone: str) -> Iterator[Connection]:
    """What does not fit in memory spills into ``folder``."""
    config: dict[str, str | bool | int | float | list[str]] = {
        "autoinstall_known_extensions": False,
        "autoload_known_extensions": False,
        "allow_community_extensions": False,
        "memory_limit": MEMORY,
        "threads": THREADS,
        "temp_directory": str(folder.absolute() / "spill"),
        "preserve_insertion_order": False,
    }
    with duckdb.connect(config=config) as connection:
        connection.execute("SET enable_progress_bar = false")
        connection.execute(f"SET TimeZone = {literal(timezone or 'UTC')}")
        yield connection


def literal(text: object) -> str:
    """Text as an SQL string, for the places where DuckDB takes no parameter."""
    return "'" + str(text).replace("'", "''") + "'"


def path_literal(path: Path) -> str:
    """DuckDB takes a path for a pattern, so that ``log[1].csv`` would read ``log1.csv``."""
    return literal(glob.escape(str(path.absolute())))


def parquet_source(*paths: Path) -> str:
    return f"read_parquet([{', '.join(map(path_literal, paths))}], hive_partitioning = false)"
