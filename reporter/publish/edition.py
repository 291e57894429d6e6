"""Write an edition's files: the result tables, then each audience's copy."""

from collections.abc import Sequence
from pathlib import Path, PurePath

from reporter.analysis.outcome import Analysis
from reporter.messages import N_, Progress, quiet
from reporter.publish.audience_copy import AudienceCopy
from reporter.publish.bulletin import bulletin_sources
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

    A copy that names a bank which its audience may not see raises ``FailedError``, and none of
    its files is written.
    """
    progress(N_("Result tables"))
    write_tables(analysis, folder / "tables", settings.data.simulated)
    (folder / FINDINGS).write_bytes(findings_bytes(analysis))
    for audience, language in dict.fromkeys(copies):
        progress(N_("Bulletin and workbook (%(names)s)") % {"names": f"{audience}, {language}"})
        copy = copy_for(audience, language, analysis, info, settings)
        files = _render(copy) if audience == "full" else _render_restricted(copy, analysis)
        for name, content in files.items():
            (folder / name).parent.mkdir(exist_ok=True)
            (folder / name).write_bytes(content)


def _render_restricted(copy: AudienceCopy, unredacted: Analysis) -> dict[PurePath, bytes]:
    search = LeakSearch(unredacted, copy)
    search.check_data()
    search.check_files(bulletin_sources(copy))
    files = _render(copy)
    search.check_files(files)
    return files


def _render(copy: AudienceCopy) -> dict[PurePath, bytes]:
    names = copy_files(copy.analysis.period, copy.audience, copy.language.code)
    return {path: FORMATS[name].write(copy) for name, path in names.items()}
