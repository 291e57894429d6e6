"""A file's sheets and the tables on each, for a person to choose from."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

from reporter.intake.cells.kinds import TEXT, kind_of
from reporter.intake.cells.text import as_text
from reporter.intake.files import InputFile
from reporter.intake.formats import open_file
from reporter.intake.layout import find_blocks
from reporter.intake.meaning.context import FileContext
from reporter.intake.meaning.series import read_series
from reporter.intake.problems import Problem, UnreadableError, excerpt
from reporter.intake.sheet import Block, Sheet
from reporter.intake.sources import source_for, source_for_file
from reporter.intake.vocabulary import Vocabulary, table_named
from reporter.settings import Settings
from reporter.settings.intake import Source

_MOST_ROW_LABELS = 500
_CORNER_ROWS, _CORNER_COLUMNS, _ABOVE_FIGURES = 12, 12, 6
Corner = tuple[tuple[int, tuple[str, ...]], ...]
"""The first rows, each with its number in the file and its first cells."""


@dataclass(frozen=True)
class BlockContents:
    selector: str
    """The value of ``block`` that chooses it; blank for a file that is one tidy table."""
    title: str
    labels: tuple[str, ...]
    """Of its columns, then of its series in rows, as ``columns`` and ``derive`` take them."""
    corner: Corner = ()


@dataclass(frozen=True)
class SheetContents:
    name: str
    hidden: bool
    blocks: tuple[BlockContents, ...]
    problem: Problem | None = None
    """Why no table was found."""
    corner: Corner = ()


def contents(
    file: InputFile, settings: Settings, pick: Callable[[Sequence[Sheet]], Sheet] | None = None
) -> list[SheetContents]:
    """Every sheet and block, whatever the settings choose; with ``pick``, one sheet's blocks.

    Raises ``UnreadableError`` or ``OSError`` for a file that cannot be opened.
    """
    sources = [source for source in file.sources(settings.sources) if not source.skip]
    whole = source_for_file(sources) or Source(file="*")
    vocabulary = Vocabulary(whole.table or file.table, settings.intake.vocabulary, whole)
    opened = open_file(file.path, vocabulary, settings.intake, whole.encoding)
    if isinstance(opened, Block):
        context = FileContext(vocabulary, whole, settings, [opened], file)
        corner = _first_records(opened)
        block = replace(_block_contents(opened, context), corner=corner)
        return [SheetContents("", False, (block,), corner=corner)]
    found, picked = [], [pick(opened)] if pick and opened else opened
    for sheet in opened:
        listed = SheetContents(sheet.name, sheet.hidden, (), corner=_corner(sheet))
        if sheet not in picked:
            found.append(listed)
            continue
        source = source_for(sources, sheet.name) or whole
        table = source.table or file.table or table_named(sheet.name)[0]
        vocabulary = Vocabulary(table, settings.intake.vocabulary, source)
        try:
            blocks = find_blocks(sheet, vocabulary)
        except UnreadableError as error:
            found.append(replace(listed, problem=error.problem))
            continue
        context = FileContext(vocabulary, source, settings, blocks, file)
        described = tuple(_block_contents(block, context) for block in blocks)
        found.append(replace(listed, blocks=described))
    return found


def _block_contents(block: Block, context: FileContext) -> BlockContents:
    labels = [field.label for field in block.fields]
    try:
        pieces = list(read_series(block, context)) if context.vocabulary.is_series else []
        labels += [label for piece in pieces for label in piece.labels.values()]
    except UnreadableError:
        # It needs settings first, so its rows are listed as they are written.
        texts = (t for field in block.fields if not field.is_typed for t in field.texts)
        labels += [text for text in texts if kind_of(text) == TEXT][:_MOST_ROW_LABELS]
    corner = _corner(block.sheet, max(block.first_row - _ABOVE_FIGURES, 0))
    distinct = tuple(dict.fromkeys(filter(None, labels)))
    return BlockContents(block.selector, block.title, distinct, corner)


def _corner(sheet: Sheet, start: int = 0) -> Corner:
    rows = enumerate(sheet.cells[start : start + _CORNER_ROWS, :_CORNER_COLUMNS], start)
    return tuple(
        (sheet.line(n), tuple(excerpt(as_text(c)) for c in row))
        for n, row in rows
        if any(map(as_text, row))
    )


def _first_records(block: Block) -> Corner:
    fields = block.fields[:_CORNER_COLUMNS]
    columns = [[field.label, *field.cells[: _CORNER_ROWS - 1].tolist()] for field in fields]
    rows = enumerate(zip(*columns, strict=True), 1)
    return tuple((n, tuple(excerpt(as_text(c)) if c == c else "" for c in row)) for n, row in rows)
