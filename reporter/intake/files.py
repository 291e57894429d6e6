"""Which files a workspace has, which table each feeds, and which wins where they overlap."""

import fnmatch
import hashlib
import os
import re
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path, PurePosixPath

from reporter.intake.cells.date_column import month_before
from reporter.intake.cells.dates import HALF, dates_in
from reporter.intake.cells.text import normalise_text
from reporter.intake.vocabulary import table_named
from reporter.settings.intake import Source
from reporter.workspace import Workspace

WORKBOOKS = (".xlsx", ".xlsm", ".xls", ".ods")
EXTENSIONS = (".csv", ".tsv", ".tab", ".txt", *WORKBOOKS, ".parquet", ".html", ".htm")
# Left by editors, browsers and file managers.
_PASSED_OVER = re.compile(
    r"[.~].*|__macosx|thumbs\.db|desktop\.ini|readme.*|.*(~|\.(tmp|bak|part|crdownload|lock))", re.I
)
_UPLOAD = re.compile(r"uploads/(?:(\d{6})/)?")


@dataclass(frozen=True)
class InputFile:
    path: Path
    name: str
    """Its path under ``data/``, with forward slashes."""

    @property
    def file(self) -> str:
        return f"data/{self.name}"

    @cached_property
    def inside(self) -> PurePosixPath:
        """An upload is understood as it would be directly under ``data/``."""
        upload = _UPLOAD.match(self.name)
        return PurePosixPath(self.name[upload.end() :] if upload else self.name)

    @cached_property
    def _named(self) -> list[tuple[str, str]]:
        stem = self.inside.stem if self.inside.suffix.lower() in EXTENSIONS else self.inside.name
        return [table_named(part) for part in (*self.inside.parts[:-1], stem)]

    @property
    def table(self) -> str:
        return next((table for table, _ in self._named if table), "")

    @property
    def in_folder(self) -> bool:
        """Whether it is in a folder named for a table."""
        return any(table for table, _ in self._named[:-1])

    @cached_property
    def names(self) -> list[str]:
        """Its own name, then those of its folders, each less the table's name."""
        parts = zip(self._named, (*self.inside.parts[:-1], self.inside.stem), strict=True)
        names = [rest if table in ("", self.table) else whole for (table, rest), whole in parts]
        return [name.strip(" -_.") for name in reversed(names)]

    def period(self, sources: Sequence[Source]) -> str:
        """The month that its name gives, if it gives just one."""
        stamps = [s for name in self.names for ways in dates_in(name)[0] for s in ways.values()]
        if any(source.as_of == "opening" for source in self.sources(sources)):
            # A name with no day may mean either month, so its faults are dated at the earlier.
            stamps = [month_before(s._replace(day=s.day or 1)) if s.year else s for s in stamps]
        months = {f"{s.year}-{s.month:02}" for s in stamps if s.year and s.span < HALF}
        return months.pop() if len(months) == 1 else ""

    @property
    def rank(self) -> tuple[int, tuple[int, ...], list[str], str]:
        """A higher rank overrules a lower. It depends on names alone, so is the same anywhere."""
        upload = _UPLOAD.match(self.name)
        dates = [max(w.values())[:3] for name in self.names for w in dates_in(name)[0]]
        words = re.split(r"([0-9]+)", str(self.inside.with_suffix("")).casefold())
        natural = [word.zfill(20) if n % 2 else word for n, word in enumerate(words)]
        return int(upload[1] or 0) if upload else -1, max(dates, default=()), natural, self.name

    def sources(self, sources: Sequence[Source]) -> list[Source]:
        names = (self.name, str(self.inside), self.file)
        return [
            s for s in sources if any(matches(name, s.file.replace("\\", "/")) for name in names)
        ]


def matches(name: str, pattern: str) -> bool:
    """Only ``*`` is special, since brackets are common in names."""
    escaped = re.sub(r"([\[?])", r"[\1]", pattern)
    return fnmatch.fnmatchcase(name.casefold(), escaped.casefold())


def matches_words(text: str, pattern: str) -> bool:
    """As ``matches``, whatever the spacing: publishers retype their titles."""
    return matches(*("".join(normalise_text(one).split()) for one in (text, pattern)))


def input_files(workspace: Workspace) -> list[InputFile]:
    """In the order in which they overrule one another."""
    paths: list[Path] = []
    seen = set()

    def unlisted(error: OSError) -> None:
        """A folder that cannot be opened is reported as an unreadable file."""
        if Path(error.filename) != workspace.data:
            paths.append(Path(error.filename))
        elif not isinstance(error, FileNotFoundError):
            raise error

    for folder, folders, names in os.walk(workspace.data, onerror=unlisted, followlinks=True):
        # A link may lead back to a folder above it.
        seen.add(Path(folder).resolve())
        folders[:] = sorted(
            name
            for name in folders
            if not _PASSED_OVER.fullmatch(name) and Path(folder, name).resolve() not in seen
        )
        paths += [Path(folder, name) for name in names if not _PASSED_OVER.fullmatch(name)]
    found = (InputFile(path, path.relative_to(workspace.data).as_posix()) for path in paths)
    return sorted(found, key=lambda file: file.rank)


def upload_path(workspace: Workspace, name: str) -> Path:
    """Where the next upload goes: in a numbered folder, so that it wins and replaces no file."""
    taken = [int(p.name) for p in workspace.uploads.glob("*") if re.fullmatch(r"[0-9]{6}", p.name)]
    return workspace.uploads / f"{max(taken, default=0) + 1:06}" / name


def file_digest(path: Path) -> str:
    with path.open("rb") as opened:
        return hashlib.file_digest(opened, "sha256").hexdigest()
