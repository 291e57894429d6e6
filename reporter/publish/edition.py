"""Write an edition's files: each audience's copy, and the result tables."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import partial
from importlib import import_module
from itertools import product
from pathlib import Path, PurePath

from reporter.analysis.outcome import Analysis
from reporter.audience import FULL
from reporter.messages import N_, Progress, quiet
from reporter.parallel import Task, run_all
from reporter.publish.audience_copy import AudienceCopy, KeptCharts
from reporter.publish.bulletin import bulletin_from, bulletin_sources
from reporter.publish.edition_info import EditionInfo
from reporter.publish.findings import FINDINGS, findings_bytes
from reporter.publish.formats import FORMATS, copy_files
from reporter.publish.pdf import warm_up
from reporter.publish.redaction import copy_for
from reporter.publish.tables import write_tables
from reporter.settings import Settings

Sources = Mapping[PurePath, bytes]
"""The bulletin's page and charts."""
_BULLETIN = "bulletin"


def publish(
    analysis: Analysis,
    info: EditionInfo,
    settings: Settings,
    copies: Sequence[tuple[str, str]],
    folder: Path,
    progress: Progress = quiet,
    kept_charts: KeptCharts | None = None,
) -> None:
    """``copies`` are (audience, language). The same arguments give the same bytes.

    A result table or workbook of tables that is in the folder already is kept. A copy that names
    a bank which its audience may not see raises ``FailedError``, and none of its files is written.
    """
    pages, full, restricted, wanted = [], [], [], dict.fromkeys(copies)
    for number, (audience, language) in enumerate(wanted, 1):
        names = f"{audience}, {language}" + f"; {number}/{len(wanted)}" * (len(wanted) > 1)
        step = N_("Bulletin and workbook (%(names)s)") % {"names": names}
        redact = partial(copy_for, audience, language, analysis, info, settings)
        if audience == FULL:
            full.append(replace(redact(), kept_charts=kept_charts))
            pages.append(Task(step, partial(bulletin_sources, full[-1])))
        else:
            restricted.append(Task(step, partial(_write_restricted, redact, analysis, folder)))

    def files(*outputs: str) -> Iterator[Task[None]]:
        for (copy, sources), output in product(worded, outputs):
            path = folder / copy_files(analysis.period, FULL, copy.language.code)[output]
            if not path.exists():
                yield Task("", partial(_write_file, copy, output, sources, path))

    meanwhile = _load_libraries if restricted else warm_up
    worded = list(zip(full, run_all(pages, progress, meanwhile), strict=True))
    tables = partial(write_tables, analysis, folder / "tables", settings.data.simulated)
    # A full copy is made file by file, so that even one uses every core. The longest go first.
    others = files(*(output for output in FORMATS if output != _BULLETIN))
    run_all([*files(_BULLETIN), Task(N_("Result tables"), tables), *restricted, *others], progress)
    (folder / FINDINGS).write_bytes(findings_bytes(analysis))


def _load_libraries() -> None:
    """They take a second, which each copy's process would otherwise spend again."""
    import_module("reporter.publish.charts.svg")
    import_module("reporter.publish.workbook")
    warm_up()


def _content(copy: AudienceCopy, output: str, sources: Sources) -> bytes:
    """The bulletin's ``sources`` are made already, and are not made again."""
    return bulletin_from(copy, sources) if output == _BULLETIN else FORMATS[output].write(copy)


def _write_file(copy: AudienceCopy, output: str, sources: Sources, path: Path) -> None:
    _write(path, _content(copy, output, sources))


def _write_restricted(redact: Callable[[], AudienceCopy], whole: Analysis, folder: Path) -> None:
    from reporter.publish.leaks import LeakSearch

    copy = redact()
    search = LeakSearch(whole, copy)
    search.check_data()
    sources = bulletin_sources(copy)
    search.check_files(sources)
    files: dict[PurePath, bytes] = {
        path: _content(copy, name, sources)
        for name, path in copy_files(whole.period, copy.audience, copy.language.code).items()
    }
    search.check_files(files)
    for name, content in files.items():
        _write(folder / name, content)


def _write(path: Path, content: bytes) -> None:
    path.parent.mkdir(exist_ok=True)
    path.write_bytes(content)
