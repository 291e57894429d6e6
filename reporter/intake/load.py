"""Every file of a workspace, read, put together and checked."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial

import pandas as pd

from reporter.intake.checks import check_tables, revision_faults
from reporter.intake.dataset import Dataset, Fault, SourceFile
from reporter.intake.faults import worst_first
from reporter.intake.files import EXTENSIONS, WORKBOOKS, InputFile, file_digest, input_files
from reporter.intake.meaning.banks import changes_only
from reporter.intake.meaning.records import Piece
from reporter.intake.merge import merge, revision_table, with_schema_types
from reporter.intake.problems import excerpt, problem
from reporter.intake.reading import Reading, read_file
from reporter.intake.schema import ITEMS, MEMO_ITEMS, TABLES
from reporter.intake.sources import source_for_file
from reporter.intake.spellings import BANK_COLUMNS, Spellings
from reporter.intake.vocabulary import OF_A_BANK
from reporter.messages import N_, Message, Progress, quiet
from reporter.parallel import Meanwhile, Task, run_all, run_in_turn
from reporter.settings import Settings
from reporter.workspace import Workspace

UNASSIGNED = N_(
    "The file belongs to no table and was not used. Start its name with a table's name, or give "
    "it a table in config/reporter.toml."
)
NOT_DATA = N_("This kind of file cannot be read. Save it as CSV or xlsx.")
NO_ROWS = N_("The file has no rows. Fill it in, or remove it if the table is not used.")
MATCHED = N_('"%(written)s" was taken for %(meant)s.')
TWO_UNITS = N_(
    "Amounts are stated in different units (%(units)s). Set unit under [data] in "
    "config/reporter.toml, and they will be converted to it."
)
# Blank sheets that release 0.1 wrote lack these columns.
_NOT_IN_FIRST_RELEASE = (*MEMO_ITEMS, "lcr", "nsfr", "exchange_rate")
_WORTH_A_PROCESS = 4_000_000
"""Bytes in all the files."""
_DOCUMENTS = (".pdf", ".doc", ".docx", ".md", ".png", ".jpg", ".toml", ".py", ".r")


@dataclass(frozen=True)
class Survey:
    """A dataset, with how each file was read."""

    dataset: Dataset
    readings: tuple[Reading, ...]
    revisions: pd.DataFrame
    """Every value that one file or sheet replaced in another, in ``merge.REVISION_COLUMNS``."""


def load_dataset(
    workspace: Workspace,
    settings: Settings,
    progress: Progress = quiet,
    meanwhile: Meanwhile = None,
) -> Dataset:
    """Never raises for a bad file: that is an ``error`` fault."""
    return survey(workspace, settings, progress, meanwhile).dataset


def survey(
    workspace: Workspace,
    settings: Settings,
    progress: Progress = quiet,
    meanwhile: Meanwhile = None,
) -> Survey:
    files = [file for file in input_files(workspace) if not is_skipped(file, settings)]
    logs = [file for file in files if is_log(file, settings)]
    others = [file for file in files if not is_log(file, settings)]
    readings = _read_all(others, settings, progress, meanwhile)
    blank = [file for file in logs if is_blank_sheet(file)]
    readings += [Reading(file, sha256=file_digest(file.path)) for file in blank]
    found = combine(readings, settings)
    if not (paths := [file.path for file in logs if file not in blank]):
        return found
    from reporter.intake.payment_log.reduce import reduce_logs

    own, log = found.dataset, reduce_logs(paths, workspace, settings, progress)
    faults = worst_first((*own.faults, *log.faults))
    dataset = Dataset({**own.tables, **log.tables}, faults, own.files + log.files)
    return replace(found, dataset=dataset)


def _read_all(
    files: list[InputFile], settings: Settings, progress: Progress, meanwhile: Meanwhile
) -> list[Reading]:
    """Large files are read side by side, the largest first."""
    sizes = {file: _size(file) for file in files}
    large = sum(sizes.values()) > _WORTH_A_PROCESS
    order = sorted(files, key=lambda file: -sizes[file]) if large else files
    tasks = []
    for n, file in enumerate(order):
        step = N_("Reading %(file)s") % {"file": file.file}
        reported = n % (1 + len(files) // 20) == 0
        tasks.append(Task(step if reported else "", partial(read_input, file, settings)))
    found = run_all(tasks, progress, meanwhile) if large else run_in_turn(tasks, progress)
    readings = dict(zip(order, found, strict=True))
    return [readings[file] for file in files]


def _size(file: InputFile) -> int:
    try:
        return file.path.stat().st_size
    except OSError:
        return 0  # Its reading reports the error.


def is_skipped(file: InputFile, settings: Settings) -> bool:
    return source_for_file(file.sources(settings.sources)) is None


def is_log(file: InputFile, settings: Settings) -> bool:
    tables = [source.table for source in file.sources(settings.sources) if source.table]
    return (tables[-1] if tables else file.table) == "transactions"


def is_blank_sheet(file: InputFile) -> bool:
    """A CSV file of headings alone."""
    try:
        small = file.path.suffix.lower() == ".csv" and file.path.stat().st_size < 1000
        return small and len(file.path.read_bytes().strip().splitlines()) == 1
    except OSError:
        # The payment log's reader reports the error.
        return False


def read_input(file: InputFile, settings: Settings) -> Reading:
    """As ``read_file``, but a file that feeds no table is only reported."""
    suffix = file.inside.suffix.lower()
    assigned = file.table or any(source.table for source in file.sources(settings.sources))
    if assigned and suffix in _DOCUMENTS:
        return Reading(file, problems=(("", problem("unassigned", NOT_DATA, severity="warning")),))
    if assigned or suffix in WORKBOOKS:
        reading = read_file(file, settings)
        # A workbook's sheets may be named for tables.
        if assigned or reading.pieces or any(table for table, _ in reading.problems):
            return reading
    if suffix not in EXTENSIONS:
        return Reading(file)
    unused = problem("unassigned", UNASSIGNED, None, {"table": ""}, "warning")
    return Reading(file, problems=(("", unused),))


def combine(readings: Sequence[Reading], settings: Settings) -> Survey:
    spellings = Spellings([p for reading in readings for p in reading.pieces if not p.implied])
    implied: list[pd.DataFrame] = []
    pieces: dict[str, list[tuple[str, Piece]]] = {}
    faults: list[Fault] = []
    files: list[SourceFile] = []
    for reading in readings:
        name, spans = reading.input.file, _spans(reading)
        for piece in reading.pieces:
            piece, respelled = spellings.apply(piece)
            if piece.implied:
                implied.append(piece.frame)
                continue
            pieces.setdefault(piece.table, []).append((name, piece))
            faults += _spelling_faults(piece, respelled, name)
        files += [SourceFile(name, table, reading.sha256, *span) for table, span in spans.items()]
        for table, found in reading.problems:
            # Dated, so that a fault in next month's file does not affect this month's edition.
            period = spans[table][0] if table in spans else reading.input.period(settings.sources)
            faults.append(found.as_fault(table, name, period))
    if listed := _implied_banks(implied, [piece for _, piece in pieces.get("banks", ())]):
        pieces["banks"] = [("", listed), *pieces.get("banks", ())]
    tables, changes = {}, []
    for table, parts in sorted(pieces.items()):
        merged, replaced = merge(table, parts)
        tables[table] = with_schema_types(table, merged)
        changes += replaced
        faults += _unit_faults(table, parts)
    # A new workspace has nothing but blank sheets.
    faults += _empty_files(readings, settings) if tables else ()
    revisions = revision_table(changes)
    faults += revision_faults(revisions, settings.intake)
    faults += check_tables(tables, settings.intake)
    return Survey(Dataset(tables, worst_first(faults), tuple(files)), tuple(readings), revisions)


def _implied_banks(implied: list[pd.DataFrame], own: list[Piece]) -> Piece | None:
    """The names and groups in the returns; beside a table ``banks``, only what that lacks."""
    if not implied:
        return None
    frame = pd.concat(implied, ignore_index=True)
    if own:
        listed = pd.concat([piece.frame for piece in own])
        given = listed.columns.intersection(list(OF_A_BANK))
        frame = frame[frame["bank"].isin(listed["bank"])].drop(columns=given, errors="ignore")
    if frame.empty or frame.columns.intersection(list(OF_A_BANK)).empty:
        return None
    return Piece("banks", changes_only(frame))


def _empty_files(readings: Sequence[Reading], settings: Settings) -> Iterator[Fault]:
    empty = [r.input for r in readings if r.sha256 and not (r.pieces or r.problems)]
    untouched = [file for file in empty if _is_as_init_wrote(file)]
    for file in empty:
        # `reporter init` writes a set of them. One alone may be an export that came out empty.
        unused = file in untouched and len(untouched) > 1
        is_series = file.table in TABLES and TABLES[file.table].is_series
        if not unused and (is_series or is_log(file, settings)):
            period = file.period(settings.sources)
            yield Fault(
                "warning", "no_rows", Message(NO_ROWS), file.table, file.file, period=period
            )


def _is_as_init_wrote(file: InputFile) -> bool:
    if file.name != f"{file.table}.csv" or not is_blank_sheet(file):
        return False
    columns = TABLES[file.table].columns
    earlier = [name for name in columns if name not in _NOT_IN_FIRST_RELEASE]
    return file.path.read_bytes() in (
        f"{','.join(names)}\n".encode() for names in (columns, earlier)
    )


def _months(frame: pd.DataFrame) -> tuple[str, str]:
    """The first and the last."""
    if "date" not in frame:
        return "", ""
    return f"{frame['date'].min():%Y-%m}", f"{frame['date'].max():%Y-%m}"


def _spans(reading: Reading) -> dict[str, tuple[str, str]]:
    """The file's first and last month in each table."""
    spans: dict[str, tuple[str, str]] = {}
    for piece in (piece for piece in reading.pieces if not piece.implied):
        months = (*spans.get(piece.table, ()), *_months(piece.frame))
        spans[piece.table] = (min(months), max(months))
    return spans


def _spelling_faults(
    piece: Piece, changes: list[tuple[str, str, str]], file: str
) -> Iterator[Fault]:
    for column, written, meant in changes:
        first = _months(piece.frame[piece.frame[column] == meant])[0]
        bank = meant if column in BANK_COLUMNS else ""
        message = Message(MATCHED, {"written": excerpt(written), "meant": excerpt(meant)}, bank)
        yield Fault("note", "spelling", message, piece.table, file, period=first)


def _unit_faults(table: str, parts: list[tuple[str, Piece]]) -> Iterator[Fault]:
    """All balance-sheet items must share one unit; any other series must keep its own."""
    units: dict[str, set[str]] = {}
    for file, piece in sorted(parts, key=lambda part: _months(part[1].frame)[0]):
        for name, unit in piece.units.items():
            stated = units.setdefault("items" if name in ITEMS else name, set())
            stated.add(unit)
            if len(stated) > 1:
                message = Message(TWO_UNITS, {"units": ", ".join(sorted(stated))})
                yield Fault("error", "unit", message, table, file, period=_months(piece.frame)[0])
                return
