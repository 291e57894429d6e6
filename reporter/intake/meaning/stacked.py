"""Tables on one sheet stay apart: one for a group of banks must not replace that for all."""

import re
from collections.abc import Sequence

from reporter.intake.cells.dates import dates_in
from reporter.intake.cells.text import is_note
from reporter.intake.meaning.context import FileContext
from reporter.intake.meaning.records import Piece
from reporter.intake.merge import merge
from reporter.intake.problems import excerpt, refusal
from reporter.intake.schema import ITEMS
from reporter.intake.sheet import Block
from reporter.intake.vocabulary import words_of
from reporter.messages import N_

RIVALS = N_(
    'The tables "%(first)s" and "%(second)s" give different figures for %(series)s. Choose one '
    "with block for this source in config/reporter.toml."
)
JOINED = N_(
    'The tables "%(first)s" and "%(second)s" were read as one. If they cover different banks, '
    "choose one with block for this source in config/reporter.toml."
)
_NO_SUBJECT = re.compile(r"\d+|tab(el|le)|page|hal(aman)?|cont(inued|d)?|lanjutan|tahun|year|of")


def keep_apart(read: Sequence[tuple[Block, Piece]], context: FileContext) -> None:
    """Refuse tables that disagree, unless they are one table as it stood at different dates."""
    if len({block.selector for block, _ in read}) < 2:
        return
    blocks = {block.selector: block for block, _ in read}
    place = read[0][0].sheet.place()
    for changes in merge(read[0][1].table, [(block.selector, piece) for block, piece in read])[1]:
        clashes = changes[["old_file", "file", "series"]].drop_duplicates()
        for first, second, series in clashes.to_numpy():
            one, other = blocks[first], blocks[second]
            if first != second and not _are_vintages(one, other):
                shown = {"first": excerpt(first), "second": excerpt(second)}
                shown["series"] = excerpt(series)
                raise refusal("layout", RIVALS, place, {"block": first}, **shown)
    if context.vocabulary.table != "system":
        return
    earliest: dict[str, Block] = {}
    for block, piece in read:
        for name in piece.frame.columns.intersection(list(ITEMS)):
            one = earliest.setdefault(name, block)
            if _subject(block) - _subject(one):
                shown = {"first": excerpt(one.selector), "second": excerpt(block.selector)}
                context.left_out(block, JOINED, "warning", {"block": one.selector}, **shown)
                return


def _subject(block: Block) -> set[str]:
    lines = (dates_in(line)[1] for row in block.titles if not is_note(line := " ".join(row)))
    return {word for line in lines for word in words_of(line) if not _NO_SUBJECT.fullmatch(word)}


def _are_vintages(one: Block, other: Block) -> bool:
    dates = [dates_in(block.title)[0] for block in (one, other)]
    return all(dates) and dates[0] != dates[1] and _subject(one) == _subject(other)
