"""A month's data as last read, so that unchanged files are not read again."""

import json
from dataclasses import dataclass
from pathlib import Path

from reporter.analysis import freshness
from reporter.archive.disk import write_whole
from reporter.archive.formats import json_digest
from reporter.archive.snapshot import StoredData, load_data
from reporter.archive.store import Store
from reporter.archive.versions import intake_version
from reporter.errors import FailedError
from reporter.intake.dataset import Dataset
from reporter.intake.files import file_digest, input_files
from reporter.intake.load import is_log
from reporter.service.context import Context


@dataclass(frozen=True)
class MonthsData:
    period: str
    dataset: Dataset
    """Cut at the month's end. The other fields need the rows that came later."""
    current: tuple[str, ...]
    late: tuple[str, ...]
    unreadable: frozenset[str] = frozenset()


def months_data(dataset: Dataset, period: str) -> MonthsData:
    table = freshness.freshness(dataset, period)
    current = tuple(table["table"][table["current"].astype(bool)])
    late = freshness.late_tables(dataset, period)
    return MonthsData(period, dataset.until(period), current, late, dataset.unreadable())


def reading_key(context: Context) -> str:
    """Changes with all that a reading depends on. Take it before reading. Blank if in doubt."""
    files = []
    for file in input_files(context.workspace):
        try:
            found, content = file.path.stat(), ""
            # A payment log is too large, and its own cache goes by size and times too.
            if file.path.is_file() and not is_log(file, context.settings):
                content = file_digest(file.path)
        except OSError:
            return ""  # The reading reports it.
        files.append((file.name, found.st_size, found.st_mtime_ns, found.st_ctime_ns, content))
    settings = context.settings.model_dump(mode="json", exclude={"report", "recipients"})
    return json_digest([intake_version(), settings, files])


def remember(context: Context, key: str, month: MonthsData, snapshot: str) -> None:
    """``snapshot`` holds the month's data. A file that was not read may do better next time."""
    if key and not month.unreadable and isinstance(month.dataset, StoredData):
        record = {
            "key": key,
            "period": month.period,
            "snapshot": snapshot,
            "hashes": month.dataset.hashes,
            "current": month.current,
            "late": month.late,
        }
        write_whole(_file(context), json.dumps(record).encode())


def recall(context: Context, key: str, period: str) -> MonthsData | None:
    """None if anything has changed, is missing or is damaged: the files are then read."""
    try:
        record = json.loads(_file(context).read_bytes())
        if (record["key"], record["period"]) != (key, period):
            return None
        data = load_data(Store(context.workspace), record["snapshot"], record["hashes"])
        return MonthsData(period, data, tuple(record["current"]), tuple(record["late"]))
    except (FileNotFoundError, ValueError, KeyError, FailedError):
        return None


def _file(context: Context) -> Path:
    return context.workspace.cache / "last_reading.json"
