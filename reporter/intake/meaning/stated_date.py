"""The date of a table with none in its rows: from the settings, a title or a name."""

import re

from reporter.intake.cells.date_column import month_before
from reporter.intake.cells.dates import HALF, YEAR, Stamp, date_candidates, dates_in
from reporter.intake.cells.text import is_about_printing
from reporter.intake.meaning.context import FileContext
from reporter.intake.problems import refusal
from reporter.intake.sheet import Block
from reporter.messages import N_
from reporter.settings.intake import DateOrder

TWO_DATES = N_(
    "The title, the sheet's name and the file's name give different dates (%(dates)s). "
    "Correct one, or set date for this source in config/reporter.toml."
)
# A law is cited with its date: "(rules of 24 October 2011)".
_CITATION = re.compile(
    r"\b(rules?|regulations?|resolution|decree|directive|circular|act|law|ordinance|instruction"
    r"|peraturan|keputusan|surat edaran|undang)\b"
    r"((?!\b(as at|as of|per|posisi|for)\b)[^(),;]|, (?=\d{4}))*",
    re.I,
)


def stated_date(block: Block, context: FileContext) -> Stamp | None:
    """The one month or day of a table that has no dates of its own."""
    said = [list(ways.values()) for ways in _stated_dates(block, context)]
    years = {ways[0].year for ways in said if ways[0].span == YEAR}
    if len(years) == 1:
        said = [[s._replace(year=s.year or min(years)) for s in ways] for ways in said]
    said = [ways for ways in said if ways[0].year and ways[0].span < HALF]
    if not said:
        return None
    # Where two statements agree, a date years before them is that of a law or a form.
    agreed = [ways[0] for ways in said if sum(w[0][:2] == ways[0][:2] for w in said) > 1]
    said = [ways for ways in said if all(ways[0].year >= s.year - 1 for s in agreed)]
    months = set.intersection(*({stamp[:2] for stamp in ways} for ways in said))
    if not months and context.source.as_of == "opening":
        # The file may be named for the month that its figures close.
        said = [[month_before(stamp) for stamp in ways] for ways in said]
        months = set.intersection(*({stamp[:2] for stamp in ways} for ways in said))
    if len(months) != 1:
        dates = sorted({f"{s.year}-{s.month:02}" for ways in said for s in ways})
        setting = {"date": dates[-1]}
        raise refusal("date", TWO_DATES, block.sheet.place(), setting, dates=" / ".join(dates))
    return max((s for ways in said for s in ways if s[:2] in months), key=lambda s: s.day)


def stated_year(block: Block, context: FileContext) -> int:
    """0 unless the titles and names give exactly one."""
    years = {s.year for ways in _stated_dates(block, context) for s in ways.values() if s.year}
    return years.pop() if len(years) == 1 else 0


def _stated_dates(block: Block, context: FileContext) -> list[dict[str, Stamp]]:
    if context.source.date:
        return [given] if (given := date_candidates(context.source.date)) else []
    titled: list[dict[str, Stamp]] = []
    for rows in context.titles(block):
        lines = (" ".join(row) for row in rows)
        # "2022=100" is an index's base.
        lines = (re.sub(r"\d{4} ?= ?100", "", x) for x in lines if not is_about_printing(x))
        titled = titled or [ways for x in lines for ways in dates_in(_without_citations(x))[0]]
    found = titled + dates_in(context.sheet_name(block))[0]
    named = [ways for name in context.file.names for ways in dates_in(name)[0]]
    # In a file with several tables, only the year is taken from the file's name.
    if found and len(context.blocks) > 1:
        has_year = any(stamp.year for ways in found for stamp in ways.values())
        stamps = [] if has_year else [min(ways.values()) for ways in named]
        named = [{"": Stamp(s.year, 12, 0, YEAR)} for s in stamps if s.year]
    return [_in_order(ways, context.date_order) for ways in found + named]


def _in_order(ways: dict[str, Stamp], date_order: DateOrder | None) -> dict[str, Stamp]:
    if date_order in ways:
        return {"": ways[date_order]}
    return {order: stamp for order, stamp in ways.items() if order != "ymd"} or ways


def _without_citations(line: str) -> str:
    """Without the date of a law that it cites. "Regulation 5 June 2024" has no "of", and stays."""

    def without(citation: re.Match[str]) -> str:
        dated = re.search(r"\b(of|dated|tanggal|tahun) \w*\W*\d", citation[0], re.I)
        return " " if dated else citation[0]

    return _CITATION.sub(without, line)
