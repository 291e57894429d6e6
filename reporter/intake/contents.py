"""A file's sheets and the tables on each, for a person to choose from."""

from dataclasses import dataclass

from reporter.intake.cells.kinds import TEXT, kind_of
from reporter.intake.files import InputFile
from reporter.intake.formats import open_file
from reporter.intake.layout import find_blocks
from reporter.intake.meaning.context import FileContext
from reporter.intake.meaning.series import read_series
from reporter.intake.problems import Problem, UnreadableError
from reporter.intake.reading import source_for
from reporter.intake.sheet import Block
from reporter.intake.vocabulary import Vocabulary, table_named
from reporter.settings import Settings
from reporter.settings.intake import Source

_MOST_ROW_LABELS = 500


@dataclass(frozen=True)
class BlockContents:
    selector: str
    """The value of ``block`` that chooses it; blank for a file that is one tidy table."""
    title: str
    labels: tuple[str, ...]
    """Of its columns, then of its series in rows, as ``columns`` and ``derive`` take them."""


@dataclass(frozen=True)
class SheetContents:
    name: str
    hidden: bool
    blocks: tuple[BlockContents, ...]
    problem: Problem | None = None
    """Why no table was found."""


def contents(file: InputFile, settings: Settings) -> list[SheetContents]:
    """Every sheet and block, whatever the settings choose.

    Raises ``UnreadableError`` or ``OSError`` for a file that cannot be opened.
    """
    sources = [source for source in file.sources(settings.sources) if not source.skip]
    whole = source_for([source for source in sources if not source.sheet], "") or Source(file="*")
    words = Vocabulary(whole.table or file.table, settings.intake.vocabulary, whole)
    opened = open_file(file.path, words, settings.intake, whole.encoding)
    if isinstance(opened, Block):
        context = FileContext(words, whole, settings, [opened], file)
        return [SheetContents("", False, (_described(opened, context),))]
    found = []
    for sheet in opened:
        source = source_for(sources, sheet.name) or whole
        table = source.table or file.table or table_named(sheet.name)[0]
        words = Vocabulary(table, settings.intake.vocabulary, source)
        try:
            blocks = find_blocks(sheet, words)
        except UnreadableError as error:
            found.append(SheetContents(sheet.name, sheet.hidden, (), error.problem))
            continue
        context = FileContext(words, source, settings, blocks, file)
        described = tuple(_described(block, context) for block in blocks)
        found.append(SheetContents(sheet.name, sheet.hidden, described))
    return found


def _described(block: Block, context: FileContext) -> BlockContents:
    labels = [field.label for field in block.fields]
    try:
        pieces = list(read_series(block, context)) if context.vocabulary.is_series else []
        labels += [label for piece in pieces for label in piece.labels.values()]
    except UnreadableError:
        # It needs settings first, so its rows are listed as they are written.
        texts = (t for field in block.fields if not field.is_typed for t in field.texts)
        labels += [text for text in texts if kind_of(text) == TEXT][:_MOST_ROW_LABELS]
    return BlockContents(block.selector, block.title, tuple(dict.fromkeys(filter(None, labels))))
