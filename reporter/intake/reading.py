"""One file, from its bytes to typed pieces of tables."""

import hashlib
import logging
import time
from collections.abc import Iterator
from dataclasses import dataclass, field, replace

from reporter.intake.files import InputFile, matches
from reporter.intake.formats import open_file
from reporter.intake.layout import find_blocks
from reporter.intake.layout.grid import NUMBER, kind_of
from reporter.intake.meaning.clues import Clues
from reporter.intake.meaning.lists import read_list
from reporter.intake.meaning.naming import telling
from reporter.intake.meaning.records import Piece, spelled_out
from reporter.intake.meaning.series import read_series
from reporter.intake.problems import (
    Problem,
    UnreadableError,
    problem,
    quoted,
    refusal,
    within_limit,
)
from reporter.intake.schema import TABLES
from reporter.intake.sheet import Block, Sheet
from reporter.intake.vocabulary import CALENDAR, Vocabulary, table_named
from reporter.messages import N_
from reporter.settings import Settings
from reporter.settings.intake import Source

log = logging.getLogger(__name__)

UNFORESEEN = N_("The file has a form that stopped the reader (%(cause)s). Save it as plain CSV.")
CHANGING = N_("The file kept changing while it was read. Try again when it has been saved.")
NOT_OPENED = N_("The file could not be opened: %(cause)s.")
NO_SUCH_SHEET = N_("The file has no sheet of the name that the settings give.")
NO_SUCH_LABEL = N_('The settings map the label "%(label)s", which is not in the file.')
HIDDEN_SHEET = N_("The sheet is hidden and was left out.")
OTHER_SHEET = N_("The sheet holds figures but no table that could be read, and was left out.")
ONE_RETURN = N_(
    "This is one return in several stacked tables with different columns, not a time series. "
    "Give one figure for each item, under the item's name."
)
_ATTEMPTS = 4
_NOT_A_TABLE = ("no_table", "no_date", "no_key")


@dataclass(frozen=True)
class Reading:
    input: InputFile
    sha256: str = ""
    pieces: tuple[Piece, ...] = ()
    """Of the tables for which the file has no error."""
    problems: tuple[tuple[str, Problem], ...] = ()
    """Each with the table that it concerns."""


@dataclass
class _Part:
    """The sheets that one entry of the settings covers, and that feed one table."""

    source: Source
    vocabulary: Vocabulary
    blocks: dict[Sheet, list[Block] | UnreadableError] = field(default_factory=dict)


def read_file(file: InputFile, settings: Settings, any_table: bool = False) -> Reading:
    """Never raises for a bad file. With ``any_table``, one that feeds no table is read too."""
    sources = file.sources(settings.sources)
    tables = {source.table or file.table for source in sources if not source.skip} or {file.table}
    try:
        if not file.path.is_file():
            raise refusal("unreadable", NOT_OPENED, cause="not a file")
        within_limit(file.path.stat().st_size / 1e6, settings.intake.max_file_mb, "max_file_mb")
        before = _digest(file)
        for attempt in range(_ATTEMPTS):
            try:
                reading = _read(file, sources, settings, any_table)
            except UnreadableError as error:
                reading = _refused(file, tables, *error.problems)
            if before == (before := _digest(file)):
                return replace(reading, sha256=before)
            time.sleep(0.2 * attempt)
        raise refusal("unreadable", CHANGING)
    except UnreadableError as error:
        return _refused(file, tables, *error.problems)
    except OSError as error:
        return _refused(file, tables, problem("unreadable", NOT_OPENED, cause=str(error.strerror)))
    except Exception as error:
        # A form that nobody foresaw must not cost the edition the models that do not need it.
        log.exception("Reading %s failed", file.file)
        return _refused(file, tables, problem("unreadable", UNFORESEEN, cause=type(error).__name__))


def _refused(file: InputFile, tables: set[str], *problems: Problem) -> Reading:
    return Reading(file, problems=tuple((t, found) for t in sorted(tables) for found in problems))


def _digest(file: InputFile) -> str:
    with file.path.open("rb") as opened:
        return hashlib.file_digest(opened, "sha256").hexdigest()


def _read(file: InputFile, sources: list[Source], settings: Settings, any_table: bool) -> Reading:
    pieces: list[Piece] = []
    problems: list[tuple[str, Problem]] = []
    for part in _parts(file, sources, settings, any_table):
        found = list(_understand(part, file, settings))
        pieces += [item for item in found if isinstance(item, Piece)]
        problems += [(part.vocabulary.table, item) for item in found if isinstance(item, Problem)]
    failed = {table for table, found in problems if found.severity == "error"}
    # What is wrong in a month is said once, not for each cell.
    distinct = {(t, p.period or str(p.place), str(p.message)): (t, p) for t, p in problems}
    kept = tuple(spelled_out(piece) for piece in pieces if piece.table not in failed)
    return Reading(file, "", kept, tuple(distinct.values()))


def source_for(sources: list[Source], sheet: str) -> Source | None:
    """All the entries that cover a sheet, a later one overruling an earlier; None to skip it."""
    covering = [source for source in sources if matches(sheet, source.sheet or "*")]
    chosen = [source for source in sources if source.sheet and not source.skip]
    if sheet and chosen and not any(source in covering for source in chosen):
        return None
    merged: dict = {"file": "*"}
    for source in covering if sheet else sources:
        for name, value in source.model_dump(exclude_unset=True).items():
            merged[name] = merged.get(name, {}) | value if isinstance(value, dict) else value
    return None if merged.get("skip") and (sheet or not merged.get("sheet")) else Source(**merged)


def _parts(
    file: InputFile, sources: list[Source], settings: Settings, any_table: bool
) -> list[_Part]:
    whole = source_for([source for source in sources if not source.sheet], "") or Source(file="*")
    vocabulary = Vocabulary(whole.table or file.table, settings.intake.vocabulary, whole)
    opened = open_file(file.path, vocabulary, settings.intake, whole.encoding)
    if isinstance(opened, Block):
        wanted = vocabulary.table or any_table
        return [_Part(whole, vocabulary, {opened.sheet: [opened]})] if wanted else []
    parts: dict[tuple[str, str], _Part] = {}
    covered = [(s, source) for s in opened if (source := source_for(sources, s.name))]
    if opened and not covered and not all(source.skip for source in sources):
        raise refusal("unreadable", NO_SUCH_SHEET)
    for sheet, source in covered:
        table = source.table or file.table or table_named(sheet.name)[0]
        if table == "transactions" or not (table or any_table):
            continue
        fresh = _Part(source, Vocabulary(table, settings.intake.vocabulary, source))
        part = parts.setdefault((table, source.model_dump_json()), fresh)
        try:
            if sheet.hidden and not source.sheet:
                raise UnreadableError(
                    problem("left_out", HIDDEN_SHEET, sheet.place(), None, "note")
                )
            part.blocks[sheet] = find_blocks(sheet, part.vocabulary)
        except UnreadableError as error:
            part.blocks[sheet] = error
    return list(parts.values())


def _understand(part: _Part, file: InputFile, settings: Settings) -> Iterator[Piece | Problem]:
    blocks = [block for found in part.blocks.values() if isinstance(found, list) for block in found]
    clues = Clues(part.vocabulary, part.source, settings, blocks, file.names, file.in_folder)
    table = part.vocabulary.table
    read = read_series if not table or TABLES[table].is_series else read_list
    strays: dict[Sheet, tuple[Problem, ...]] = {}
    any_read = False
    for sheet, found in part.blocks.items():
        clues.problems = []
        try:
            if isinstance(found, UnreadableError):
                raise found
            _refuse_a_single_return(found, clues)
            pieces = list(filter(None, (read(block, clues) for block in found)))
        except UnreadableError as error:
            if error.problems[0].kind in _NOT_A_TABLE and not _speaks_of(sheet, part.vocabulary):
                strays[sheet] = error.problems
            else:
                yield from (*clues.problems, *error.problems)
            continue
        any_read |= bool(pieces)
        yield from pieces
        yield from (*clues.problems, *(note for block in found for note in block.notes))
    for label in part.vocabulary.unmet.values() if any_read else ():
        yield problem("left_out", NO_SUCH_LABEL, severity="warning", label=quoted(label))
    # Beside a sheet that was read, one of notes or contents is no fault.
    for sheet, problems in strays.items():
        if not any_read:
            yield from problems
        elif any(kind_of(cell) == NUMBER for cell in sheet.cells.flat):
            yield problem(
                "left_out",
                OTHER_SHEET,
                sheet.place(),
                {"sheet": sheet.name, "skip": True},
                "warning",
            )


def _speaks_of(sheet: Sheet, vocabulary: Vocabulary) -> bool:
    """Whether it has figures and names a series of the table: then it may not be passed over."""
    cells = sheet.cells[:200, :200].ravel()
    figures = sum(kind_of(cell) == NUMBER for cell in cells)
    return figures > 0 and any(vocabulary.series(c) for c in cells if isinstance(c, str) and c)


def _refuse_a_single_return(blocks: list[Block], clues: Clues) -> None:
    def undated(block: Block) -> bool:
        labels = (label for column in block.fields for label in column.labels)
        dated = any(clues.vocabulary.meaning(label) in CALENDAR for label in labels)
        return not (block.across or dated)

    headers = {
        tuple(" ".join(telling(f.labels)) for f in b.fields[1:]) for b in blocks if undated(b)
    }
    table = clues.vocabulary.table
    if len(headers) > 2 and (not table or TABLES[table].is_series):
        raise refusal("layout", ONE_RETURN, blocks[0].sheet.place())
