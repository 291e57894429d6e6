"""Which ``[[sources]]`` entries apply to a file, a sheet or a block, and what they add up to."""

from typing import Any

from reporter.intake.files import matches_words
from reporter.intake.layout.titles import chooses
from reporter.intake.sheet import Titles
from reporter.settings.intake import Source


def source_for_file(sources: list[Source]) -> Source | None:
    """The entries that name no sheet, as one; None to skip the file."""
    return source_for([source for source in sources if not source.sheet], "")


def source_for(sources: list[Source], sheet: str, block: str = "") -> Source | None:
    """All the entries that cover a sheet or block, the later overruling; None to skip it."""
    covering = [s for s in _covering(sources, sheet) if s.block in ("", block)]
    chosen = [source for source in sources if source.sheet and not source.skip]
    if sheet and chosen and not _covering(chosen, sheet):
        return None
    merged: dict[str, Any] = {"file": "*"}
    for source in covering:
        for name, value in source.model_dump(exclude_unset=True).items():
            merged[name] = merged.get(name, {}) | value if isinstance(value, dict) else value
    return None if merged.get("skip") and (sheet or not merged.get("sheet")) else Source(**merged)


def _covering(sources: list[Source], sheet: str) -> list[Source]:
    return [s for s in sources if not sheet or matches_words(sheet, s.sheet or "*")]


def sources_for_sheet(sources: list[Source], sheet: str) -> list[Source]:
    """One for each block that the entries choose, or else one for the whole sheet."""
    blocks = dict.fromkeys(s.block for s in _covering(sources, sheet) if s.block and not s.skip)
    return [one for block in blocks or [""] if (one := source_for(sources, sheet, block))]


def is_block_wanted(
    sources: list[Source], sheet: str, source: Source, number: int, titles: Titles
) -> bool:
    """Whether ``source`` chooses the sheet's nth block, and no entry skips it."""
    skipped = (s.block for s in _covering(sources, sheet) if s.block and s.skip)
    if any(chooses(block, number, titles) for block in skipped):
        return False
    return not source.block or chooses(source.block, number, titles)
