"""Reduce logs month by month, redoing only the months that a changed file or setting affects."""

from collections.abc import Sequence
from dataclasses import asdict, dataclass, field
from pathlib import Path

import duckdb
import pandas as pd
from filelock import FileLock

from reporter.intake.dataset import Dataset, Fault, Severity, SourceFile
from reporter.intake.payment_log.cache import Cache, file_version
from reporter.intake.payment_log.days import LogFile, Rows, reduce_month
from reporter.intake.payment_log.engine import Connection, engine
from reporter.intake.payment_log.reading import UNREADABLE, read_log
from reporter.intake.problems import Problem, UnreadableError, refusal
from reporter.messages import N_, Message, Nn_, Progress, quiet
from reporter.settings import Settings
from reporter.settings.payment_index import PaymentLogSettings
from reporter.workspace import Workspace

TABLE = "transactions"
_READING_SETTINGS = {"columns", "timezone", "time_format", "decimal_comma"}
_TYPES = dict.fromkeys(("bank", "lender_bank", "borrower_bank"), "str")
_TYPES |= dict.fromkeys(("date", "peak_day"), "datetime64[us]")

_SAME_FILE = N_("The file is the same as %(other)s. Its payments are counted once.")
_FAILED = N_("The payment logs could not be added up: %(error)s")
_EMPTY = N_("The log holds no payments.")
_CHANGING = N_("The file changed while it was being read. Try again when it is complete.")
_REPEATED = N_(
    "The file repeats payments of %(other)s on %(days)s of the month's days. For those days only "
    "the other file is counted."
)
_OVERLAPPING = Nn_(
    "%(count)s of the file's payments is also in %(other)s, with the same time, banks and amount. "
    "Both are counted; remove one if they are the same payment.",
    "%(count)s of the file's payments are also in %(other)s, with the same time, banks and amount. "
    "Both are counted; remove one if they are the same payments.",
)
_NO_LOANS = N_(
    "No payment of %(month)s is marked as a loan. If loans were made, set loan_kinds in "
    "[payment_index.log] to the log's own word for them."
)


def reduce_logs(
    paths: Sequence[Path], workspace: Workspace, settings: Settings, progress: Progress = quiet
) -> Dataset:
    """``log_payments`` by day; ``log_banks`` and ``log_links`` by month, dated at its last day.

    Never raises for a bad file: that is an ``error`` fault, and none of its payments count.
    """
    if not paths:
        return Dataset()
    rules, cache = settings.payment_index.log, Cache(workspace.cache / "payment_log")
    try:
        cache.folder.mkdir(parents=True, exist_ok=True)
        with FileLock(cache.folder / "lock"), engine(cache.folder, rules.timezone) as connection:
            reduction = _Reduction(connection, cache, rules, progress)
            for path in sorted(paths, key=lambda path: _is_upload(path, workspace)):
                reduction.add(path, workspace)
            tables = reduction.tables()
            cache.prune()
    except (duckdb.Error, OSError) as error:
        # Reported as a fault, so that on a full disk the other models still run.
        return Dataset(faults=(_fault("error", "unreadable", _FAILED, "", "", error=str(error)),))
    return Dataset(tables, tuple(reduction.faults), tuple(reduction.sources))


@dataclass
class _Reduction:
    connection: Connection
    cache: Cache
    rules: PaymentLogSettings
    progress: Progress
    logs: dict[str, LogFile] = field(default_factory=dict)
    names: dict[str, str] = field(default_factory=dict)
    """The first file that had each digest."""
    sources: list[SourceFile] = field(default_factory=list)
    faults: list[Fault] = field(default_factory=list)

    def add(self, path: Path, workspace: Workspace) -> None:
        inside = path.is_relative_to(workspace.root)
        name = path.relative_to(workspace.root).as_posix() if inside else path.name
        try:
            digest, copy, days = self._read_once(path)
        except UnreadableError as error:
            self.faults.append(error.problem.as_fault(TABLE, name))
            return
        first, last = min(days, default="")[:7], max(days, default="")[:7]
        self.sources.append(SourceFile(name, TABLE, digest, first, last))
        original = self.names.setdefault(digest, name)
        if not days:
            self.faults.append(_fault("warning", "unassigned", _EMPTY, name, ""))
        elif original != name:
            self.faults.append(_fault("note", "duplicate", _SAME_FILE, name, first, other=original))
        else:
            self.logs[name] = LogFile(copy, days, _is_upload(path, workspace))

    def tables(self) -> dict[str, pd.DataFrame]:
        frames: dict[str, list[pd.DataFrame]] = {}
        for month, names in _by_month(self.logs).items():
            files = [self.logs[name] for name in names]
            contents = [(file.copy.name, file.upload) for file in files]
            entry = self.cache.path(month, contents, self.rules.model_dump())
            if (reduced := self.cache.get(entry)) is None:
                self.progress(N_("Adding up the payments of %(month)s") % {"month": month})
                reduced = reduce_month(self.connection, month, files, self.rules)
                self.cache.put(entry, reduced)
            self.faults += _month_faults(month, names, reduced)
            end = {"date": str(pd.Period(month, "M").end_time.date())}
            for name in ("payments", "banks", "links"):
                if rows := [end | row for row in reduced[name]]:
                    frames.setdefault(f"log_{name}", []).append(pd.DataFrame(rows))
        return {name: _typed(pd.concat(parts, ignore_index=True)) for name, parts in frames.items()}

    def _read_once(self, path: Path) -> tuple[str, Path, dict[str, int]]:
        try:
            before, digest = file_version(path), self.cache.digest(path)
        except OSError as error:
            raise refusal("unreadable", UNREADABLE, error=str(error.strerror)) from error
        reading = self.rules.model_dump(include=_READING_SETTINGS)
        entry = self.cache.path(digest, path.suffix.lower(), reading)
        copy, known = entry.with_suffix(".parquet"), self.cache.get(entry) or {}
        if "fault" in known:
            message, place, period = known["fault"]
            found = Problem("unreadable", Message(**message), Message(**place), period=period)
            raise UnreadableError(found)
        if known and copy.exists() and copy.stat().st_size == known["size"]:
            return digest, copy, known["days"]
        self.progress(N_("Reading %(file)s") % {"file": path.name})
        entry.unlink(missing_ok=True)
        try:
            days = read_log(self.connection, path, copy, self.rules)
        except UnreadableError as error:
            copy.unlink(missing_ok=True)
            # A fault with a place is in the file's content, so it can be cached.
            found = error.problem
            if found.place and file_version(path) == before:
                fault = [asdict(found.message), asdict(found.place), found.period]
                self.cache.put(entry, {"fault": fault})
            raise
        if file_version(path) != before:
            raise refusal("unreadable", _CHANGING)
        self.cache.put(entry, {"days": days, "size": copy.stat().st_size})
        return digest, copy, days


def _is_upload(path: Path, workspace: Workspace) -> bool:
    return path.is_relative_to(workspace.uploads) or path.is_relative_to(workspace.waiting)


def _by_month(logs: dict[str, LogFile]) -> dict[str, list[str]]:
    names: dict[str, list[str]] = {}
    for name, log in logs.items():
        for month in {day[:7] for day in log.days}:
            names.setdefault(month, []).append(name)
    return dict(sorted(names.items()))


def _month_faults(month: str, names: list[str], reduced: dict[str, Rows]) -> list[Fault]:
    pairs: dict[tuple[int, int, bool], list[int]] = {}
    for day in reduced["overlaps"]:
        pairs.setdefault((day["file"], day["other"], day["dropped"]), []).append(day["shared"])
    faults = []
    for (file, other, dropped), shared in pairs.items():
        text = _REPEATED if dropped else _OVERLAPPING
        message = Message(text, {"other": names[other], "days": len(shared), "count": sum(shared)})
        faults.append(Fault("warning", "duplicate", message, TABLE, names[file], period=month))
    if {day["interbank_count"] for day in reduced["payments"]} - {None} == {0}:
        faults.append(_fault("warning", "gap", _NO_LOANS, "", month, month=month))
    return faults


def _fault(
    severity: Severity, kind: str, text: str, file: str, period: str, **values: str | int
) -> Fault:
    return Fault(severity, kind, Message(text, values), TABLE, file, period=period)


def _typed(table: pd.DataFrame) -> pd.DataFrame:
    return table.astype({column: _TYPES.get(column, "float64") for column in table.columns})
