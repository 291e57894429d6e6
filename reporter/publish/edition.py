"""Write an edition's files: each audience's copy, and the result tables."""

from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path, PurePath

from reporter.analysis.outcome import Analysis
from reporter.audience import FULL
from reporter.messages import N_, Progress, quiet
from reporter.parallel import Task, run_all
from reporter.publish.audience_copy import AudienceCopy
from reporter.publish.bulletin import bulletin_from, bulletin_sources
from reporter.publish.edition_info import EditionInfo
from reporter.publish.findings import FINDINGS, findings_bytes
from reporter.publish.formats import FORMATS, copy_files
from reporter.publish.leaks import LeakSearch
from reporter.publish.redaction import copy_for
from reporter.publish.tables import write_tables
from reporter.settings import Settings


def publish(
    analysis: Analysis,
    info: EditionInfo,
    settings: Settings,
    copies: Sequence[tuple[str, str]],
    folder: Path,
    progress: Progress = quiet,
) -> None:
    """``copies`` are (audience, language). The same arguments give the same bytes.

    A result table or workbook of tables that is in the folder already is kept. A copy that names
    a bank which its audience may not see raises ``FailedError``, and none of its files is written.
    """
    tasks, wanted = [], dict.fromkeys(copies)
    for number, (audience, language) in enumerate(wanted, 1):
        names = f"{audience}, {language}" + f"; {number}/{len(wanted)}" * (len(wanted) > 1)
        step = N_("Bulletin and workbook (%(names)s)") % {"names": names}
        copy = partial(copy_for, audience, language, analysis, info, settings)
        if audience != FULL:
            tasks.append(Task(step, partial(_write_restricted, copy, analysis, folder)))
            continue
        # Each file by itself, so that even one copy uses every core.
        made = copy()
        for name, path in copy_files(analysis.period, audience, language).items():
            if not (folder / path).exists():
                tasks.append(Task(step, partial(_write_file, made, name, folder / path)))
                step = ""
    tables = partial(write_tables, analysis, folder / "tables", settings.data.simulated)
    run_all([*tasks, Task(N_("Result tables"), tables)], progress)
    (folder / FINDINGS).write_bytes(findings_bytes(analysis))


def _write_file(copy: AudienceCopy, output: str, path: Path) -> None:
    _write(path, FORMATS[output].write(copy))


def _write_restricted(redact: Callable[[], AudienceCopy], whole: Analysis, folder: Path) -> None:
    copy = redact()
    search = LeakSearch(whole, copy)
    search.check_data()
    sources = bulletin_sources(copy)
    search.check_files(sources)
    files: dict[PurePath, bytes] = {
        path: bulletin_from(copy, sources) if name == "bulletin" else FORMATS[name].write(copy)
        for name, path in copy_files(whole.period, copy.audience, copy.language.code).items()
    }
    search.check_files(files)
    for name, content in files.items():
        _write(folder / name, content)


def _write(path: Path, content: bytes) -> None:
    path.parent.mkdir(exist_ok=True)
    path.write_bytes(content)
