"""A first guess at how to read an upload, for a person to correct."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from reporter.intake.cells.dates import dates_in
from reporter.intake.cells.kinds import NUMBER, kind_of
from reporter.intake.contents import BlockContents, SheetContents, contents
from reporter.intake.drafts import name_pattern
from reporter.intake.files import InputFile, matches_words
from reporter.intake.load import is_log
from reporter.intake.problems import UnreadableError
from reporter.intake.reading import read_file
from reporter.intake.schema import TABLES
from reporter.intake.sheet import LABELS_WITHIN, Sheet
from reporter.intake.vocabulary import PRICE_WORDS, UNDER, Vocabulary, label_key, table_named
from reporter.settings import Settings
from reporter.settings.choices import Choices, FileMapping
from reporter.settings.intake import Source

# A workbook with more sheets is a compendium, of which one is wanted.
_SHEETS_READ_TOGETHER = 8
_ROWS_SEARCHED = 150
_SAME_FORM = 0.75


@dataclass(frozen=True)
class Proposal:
    mapping: FileMapping | None
    """None where the file's name or the settings say how to read it."""
    follows: str = ""
    """The earlier upload whose mapping it takes."""
    sheets: tuple[str, ...] = ()
    shown: SheetContents | None = None
    block: BlockContents | None = None
    """The one of the sheet shown that is chosen, or else its first."""


def propose(
    file: InputFile, settings: Settings, choices: Choices, chosen: Source | None = None
) -> Proposal:
    """What was ``chosen``; else as an earlier file of its form was read; else by its labels."""
    pattern, follows = name_pattern(file.inside.name), ""
    if chosen is None and not file.table and file.name.lower().endswith(".gz"):
        chosen = Source(file="*", table="transactions")
    if is_log(file, _with(settings, chosen)):
        return Proposal(_mapping(file, chosen, ()) if chosen else None)
    sheets, source = _look(file, settings, chosen), chosen
    form = _form(sheets)
    named = bool(
        file.table
        or any(entry.table or entry.skip for entry in file.sources(settings.sources))
        or (len(sheets) <= _SHEETS_READ_TOGETHER and any(table_named(s.name)[0] for s in sheets))
    )
    alike = {
        name: earlier.source
        for name, earlier in choices.standing().items()
        if _same_form(earlier.form, form) and (earlier.source.file == pattern or not named)
    }
    if source is None and alike:
        follows = max(alike, key=lambda name: (alike[name].file == pattern, name))
        source = _carried_over(alike[follows], pattern, sheets)
    elif source is None and not named:
        source = _guess(file, settings, sheets)
    if source and not chosen and (source.sheet or source.columns):
        sheets = _look(file, settings, source)
    shown = _shown(sheets)
    blocks = shown.blocks if shown else ()
    picked = [block for block in blocks if source and block.selector == source.block]
    return Proposal(
        _mapping(file, source, form) if source else None,
        follows,
        tuple(sheet.name for sheet in sheets),
        shown,
        next(iter(picked or blocks), None),
    )


def meanings(table: str) -> tuple[str, ...]:
    """What a column of a file may be in that table."""
    spec = TABLES[table]
    parts = ("year", "month", "series", "value") if spec.is_series else ()
    return tuple(dict.fromkeys((*spec.columns, *parts)))


def _mapping(file: InputFile, source: Source, form: tuple[str, ...]) -> FileMapping:
    # One file's date or bank is not the next one's, and files named for a table are read already.
    return FileMapping(
        source=source.model_copy(update={"file": name_pattern(file.inside.name)}),
        form=form,
        serves_folder=not (source.date or source.bank or file.table),
    )


def _with(settings: Settings, source: Source | None) -> Settings:
    added = [source.model_copy(update={"file": "*"})] if source else []
    return settings.model_copy(update={"sources": (*settings.sources, *added)})


def _look(file: InputFile, settings: Settings, source: Source | None) -> list[SheetContents]:
    def fit(sheet: Sheet) -> int:
        return max(_fits(_texts(sheet), settings).values())

    def pick(sheets: Sequence[Sheet]) -> Sheet:
        named = [s for s in sheets if source and matches_words(s.name, source.sheet)]
        return max(named or sheets, key=lambda s: (not s.hidden, fit(s)))

    # Series that are left out must still be listed, to be chosen.
    every = source and source.model_copy(update={"other_columns": True})
    try:
        return contents(file, _with(settings, every), pick)
    except (UnreadableError, OSError):
        return []  # The preview says why.


def _texts(sheet: Sheet) -> set[str]:
    cells = (*sheet.cells[:_ROWS_SEARCHED, :LABELS_WITHIN].flat, *sheet.cells[:1].flat)
    return {cell for cell in cells if isinstance(cell, str)}


def _shown(sheets: list[SheetContents]) -> SheetContents | None:
    return next((sheet for sheet in sheets if sheet.blocks or sheet.problem), None)


def _fits(labels: Iterable[str], settings: Settings) -> dict[str, int]:
    """How many of each table's columns the labels name, less the keys that they lack."""
    leaves, fits = {label.rpartition(UNDER)[2] for label in labels}, {}
    for table in dict.fromkeys(("macro", "system", *TABLES)):
        found = set(map(Vocabulary(table, settings.intake.vocabulary).meaning, leaves))
        spec = TABLES[table]
        fits[table] = len(found & set(spec.columns)) - len(set(spec.keys) - found - {"date"})
    return fits


def _table_of(labels: Sequence[str], settings: Settings) -> str:
    """A table that opens with a macro series is about that: the deposits under M2 are its parts."""
    fits = _fits(labels, settings)
    table = max(fits, key=fits.__getitem__)
    named = map(Vocabulary("", settings.intake.vocabulary).series, labels)
    first = next(filter(None, named), "")
    return "macro" if table == "system" and first in TABLES["macro"].numbers else table


def _guess(file: InputFile, settings: Settings, sheets: list[SheetContents]) -> Source:
    shown = _shown(sheets)
    labels = shown.blocks[0].labels if shown and shown.blocks else ()
    guess: dict[str, object] = {"file": "*", "table": _table_of(labels, settings)}
    if guess["table"] != "transactions":
        guess["other_columns"] = False
    if shown and len(sheets) > _SHEETS_READ_TOGETHER:
        guess["sheet"] = shown.name
    if shown and len(shown.blocks) > 1:
        problems = read_file(file, _with(settings, Source.model_validate(guess))).problems
        if any(found.severity == "error" and "block" in found.setting for _, found in problems):
            guess["block"] = shown.blocks[0].selector
    if shown and labels and guess["table"] == "macro" and "sheet" not in guess:
        guess |= _by_form(file, settings, shown.blocks[0], Source.model_validate(guess))
    return Source.model_validate(guess)


def _by_form(
    file: InputFile, settings: Settings, block: BlockContents, plain: Source
) -> dict[str, object]:
    """For a file whose labels name no series. Failing all else, its series keep their names."""
    reading = read_file(file, _with(settings, plain))
    if any(piece.labels for piece in reading.pieces):
        return {}
    quoted = {PRICE_WORDS.series(label): label for label in block.labels}
    if {"price", "high", "low"} <= quoted.keys():
        columns = {quoted["price"]: "market_index"}
        index = read_file(file, _with(settings, plain.model_copy(update={"columns": columns})))
        # An index is quoted with decimals, and a share in whole rupiah.
        if any((piece.frame["market_index"] % 1).any() for piece in index.pieces):
            return {"columns": columns}
        return {"table": "prices", "bank": file.inside.stem}
    if [label_key(label) for label in block.labels[1:]] == ["rate"]:
        return {"columns": {block.labels[1]: "policy_rate"}}
    if label_key(block.labels[0]).startswith("description"):
        # Rows have a code, and a description such as "Deposits, all commercial banks".
        described = Source(file="*", table="system", columns={block.labels[0]: "series"})
        words, sheet = Vocabulary("system"), _shown(_look(file, settings, described))
        rows = sheet.blocks[0].labels if sheet and sheet.blocks else ()
        heads = {row: words.series(row.partition(",")[0]) for row in rows}
        if known := {row: name for row, name in heads.items() if name}:
            return {"table": "system", "columns": described.columns | known}
    return {"other_columns": True}


def _carried_over(earlier: Source, pattern: str, sheets: list[SheetContents]) -> Source:
    """A sheet may be named for its month."""
    dropped = {"date"} if earlier.file == pattern else {"date", "bank"}
    kept = earlier.model_dump(exclude_unset=True, exclude=dropped)
    names = [sheet.name for sheet in sheets]
    if earlier.sheet and earlier.sheet not in names:
        alike = (name for name in names if _words(name) == _words(earlier.sheet))
        kept["sheet"] = next(alike, earlier.sheet)
    return Source.model_validate(kept)


def _form(sheets: list[SheetContents]) -> tuple[str, ...]:
    """The sheets' names, and what the first has above its figures, without any date."""
    texts = [sheet.name for sheet in sheets]
    for _, cells in sheets[0].corner if sheets else ():
        if len(texts) > len(sheets) and any(kind_of(cell) == NUMBER for cell in cells):
            break
        texts += filter(None, cells)
    return tuple(sorted(set(map(_words, texts)) - {""}))


def _words(text: str) -> str:
    return re.sub(r"\d{4,}|^\d+$", "", label_key(dates_in(text)[1]))


def _same_form(one: Sequence[str], other: Sequence[str]) -> bool:
    return len({*one} & {*other}) > _SAME_FORM * len({*one, *other})
