"""One file, from its bytes to typed pieces of tables."""

import logging
import time
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from functools import partial

from reporter.intake.cells.kinds import NUMBER, kind_of
from reporter.intake.files import InputFile, file_digest
from reporter.intake.formats import open_file
from reporter.intake.layout import find_blocks
from reporter.intake.meaning.context import FileContext
from reporter.intake.meaning.lists import read_list
from reporter.intake.meaning.naming import full_label
from reporter.intake.meaning.records import Piece, with_text
from reporter.intake.meaning.series import read_series
from reporter.intake.meaning.stacked import keep_apart
from reporter.intake.problems import (
    Problem,
    UnreadableError,
    check_limits,
    excerpt,
    problem,
    refusal,
)
from reporter.intake.schema import COMPACT
from reporter.intake.sheet import Block, Sheet
from reporter.intake.sources import is_block_wanted, source_for_file, sources_for_sheet
from reporter.intake.vocabulary import CALENDAR, Vocabulary, table_named
from reporter.messages import N_
from reporter.settings import Settings
from reporter.settings.intake import Source

log = logging.getLogger(__name__)

UNFORESEEN = N_("The file has a form that stopped the reader (%(cause)s). Save it as plain CSV.")
CHANGING = N_("The file kept changing while it was read. Try again when it has been saved.")
NOT_OPENED = N_("The file could not be opened: %(cause)s.")
NO_SUCH_SHEET = N_("The file has no sheet of the name that the settings give.")
NO_SUCH_BLOCK = N_('No table in the file has the title "%(block)s", which the settings give.')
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
    """A table for which the file has an error gets none."""
    problems: tuple[tuple[str, Problem], ...] = ()
    """Each with the table that it concerns."""


@dataclass
class _SheetGroup:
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
            raise refusal("unreadable", NOT_OPENED, cause=N_("not a file"))
        check_limits(settings.intake, max_file_mb=file.path.stat().st_size / 1e6)
        before = file_digest(file.path)
        for attempt in range(_ATTEMPTS):
            try:
                reading = _read(file, sources, settings, any_table)
            except UnreadableError as error:
                reading = _refused(file, tables, error.problem)
            if (after := file_digest(file.path)) == before:
                return replace(reading, sha256=after)
            before = after
            time.sleep(0.2 * attempt)
        raise refusal("unreadable", CHANGING)
    except UnreadableError as error:
        return _refused(file, tables, error.problem)
    except OSError as error:
        return _refused(file, tables, problem("unreadable", NOT_OPENED, cause=str(error.strerror)))
    except Exception as error:
        # Reported as an unreadable file, so that models which do not need it still run.
        log.exception("Reading %s failed", file.file)
        return _refused(file, tables, problem("unreadable", UNFORESEEN, cause=type(error).__name__))


def _refused(file: InputFile, tables: set[str], found: Problem) -> Reading:
    return Reading(file, problems=tuple((table, found) for table in sorted(tables)))


def _read(file: InputFile, sources: list[Source], settings: Settings, any_table: bool) -> Reading:
    pieces: list[Piece] = []
    problems: list[tuple[str, Problem]] = []
    for group in _sheet_groups(file, sources, settings, any_table):
        found = list(_read_sheets(group, file, settings))
        pieces += [item for item in found if isinstance(item, Piece)]
        problems += [(group.vocabulary.table, item) for item in found if isinstance(item, Problem)]
    failed = {table for table, found in problems if found.severity == "error"}
    # A dated problem is reported once a month, not for each cell.
    distinct = {(t, p.period or str(p.place), str(p.message)): (t, p) for t, p in problems}
    kept = tuple(
        piece if piece.table == COMPACT else replace(piece, frame=with_text(piece.frame))
        for piece in pieces
        if piece.table not in failed and not (piece.implied and failed)
    )
    return Reading(file, "", kept, tuple(distinct.values()))


def _sheet_groups(
    file: InputFile, sources: list[Source], settings: Settings, any_table: bool
) -> list[_SheetGroup]:
    whole = source_for_file(sources) or Source(file="*")
    vocabulary = Vocabulary(whole.table or file.table, settings.intake.vocabulary, whole)
    encoding = next((s.encoding for s in reversed(sources) if s.encoding and not s.sheet), "")
    by_block = any(source.block for source in sources)
    opened = open_file(file.path, vocabulary, settings.intake, encoding, by_block)
    if isinstance(opened, Block):
        wanted = vocabulary.table or any_table
        return [_SheetGroup(whole, vocabulary, {opened.sheet: [opened]})] if wanted else []
    groups: dict[tuple[str, str], _SheetGroup] = {}
    covered = [(sheet, one) for sheet in opened for one in sources_for_sheet(sources, sheet.name)]
    if opened and not covered and not all(source.skip for source in sources):
        raise refusal("unreadable", NO_SUCH_SHEET)
    for sheet, source in covered:
        table = source.table or file.table or table_named(sheet.name)[0]
        if table == "transactions" or not (table or any_table):
            continue
        fresh = _SheetGroup(source, Vocabulary(table, settings.intake.vocabulary, source))
        group = groups.setdefault((table, source.model_dump_json()), fresh)
        try:
            if sheet.hidden and not source.sheet:
                raise UnreadableError(
                    problem("left_out", HIDDEN_SHEET, sheet.place(), None, "note")
                )
            wanted_block = partial(is_block_wanted, sources, sheet.name, source)
            group.blocks[sheet] = find_blocks(sheet, group.vocabulary, wanted_block)
        except UnreadableError as error:
            # When one block is chosen, a sheet with no table is simply not where it is.
            passed_over = source.block and error.problem.kind == "no_table"
            group.blocks[sheet] = [] if passed_over else error
    return list(groups.values())


def _read_sheets(
    group: _SheetGroup, file: InputFile, settings: Settings
) -> Iterator[Piece | Problem]:
    blocks = [b for found in group.blocks.values() if isinstance(found, list) for b in found]
    context = FileContext(group.vocabulary, group.source, settings, blocks, file)
    read = read_series if group.vocabulary.is_series else read_list
    not_tables: dict[Sheet, Problem] = {}
    any_read = False
    if group.source.block and not any(group.blocks.values()):
        yield problem("layout", NO_SUCH_BLOCK, block=excerpt(group.source.block))
    for sheet, found in group.blocks.items():
        context.problems = []
        try:
            if isinstance(found, UnreadableError):
                raise found
            _refuse_a_single_return(found, context)
            pairs = [(block, piece) for block in found for piece in read(block, context)]
            if group.vocabulary.is_series:
                keep_apart([(block, piece) for block, piece in pairs if not piece.implied], context)
        except UnreadableError as error:
            if error.problem.kind in _NOT_A_TABLE and not _mentions_series(sheet, group.vocabulary):
                not_tables[sheet] = error.problem
            else:
                yield from (*context.problems, error.problem)
            continue
        any_read |= bool(pairs)
        yield from (piece for _, piece in pairs)
        yield from (*context.problems, *(note for block in found for note in block.notes))
    for label in group.vocabulary.unseen_labels.values() if any_read else ():
        yield problem("left_out", NO_SUCH_LABEL, severity="warning", label=excerpt(label))
    # If another sheet was read, a sheet of notes or contents is not an error.
    for sheet, cause in not_tables.items():
        if not any_read:
            yield cause
        elif any(kind_of(cell) == NUMBER for cell in sheet.cells.flat):
            setting = {"sheet": sheet.name, "skip": True}
            yield problem("left_out", OTHER_SHEET, sheet.place(), setting, "warning")


def _mentions_series(sheet: Sheet, vocabulary: Vocabulary) -> bool:
    """Whether it has figures and names a series of the table: then it may not be passed over."""
    cells = sheet.cells[:200, :200].ravel()
    figures = sum(kind_of(cell) == NUMBER for cell in cells)
    return figures > 0 and any(vocabulary.series(c) for c in cells if isinstance(c, str) and c)


def _refuse_a_single_return(blocks: list[Block], context: FileContext) -> None:
    def undated(block: Block) -> bool:
        labels = (label for column in block.fields for label in column.labels)
        dated = any(context.vocabulary.meaning(label) in CALENDAR for label in labels)
        return not (block.across or dated)

    headers = {tuple(full_label(f.labels) for f in b.fields[1:]) for b in blocks if undated(b)}
    if len(headers) > 2 and context.vocabulary.is_series:
        raise refusal("layout", ONE_RETURN, blocks[0].sheet.place())
