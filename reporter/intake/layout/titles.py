"""The setting ``block``: which of a sheet's tables it chooses, and how to write it for each."""

from collections.abc import Iterator, Sequence

from reporter.intake.cells.dates import dates_in
from reporter.intake.cells.text import is_note
from reporter.intake.files import matches_words
from reporter.intake.sheet import Titles

_MOST_COMPARED = 100
_STOPS = "-_,.:;/"


def chooses(selector: str, number: int, titles: Titles) -> bool:
    """By its place ("#2"), by one line of its title, or by the title from one line on."""
    lines = [" ".join(row) for row in titles]
    texts = (*lines, *(" ".join(lines[n:]) for n in range(len(lines) - 1)))
    return selector == f"#{number}" or any(matches_words(text, selector) for text in texts)


def selectors(tables: Sequence[Titles]) -> Iterator[str]:
    """For each table, a line that it alone has, up to any date so that next month's fits too."""
    for number, titles in enumerate(tables, 1):
        rows = titles if len(tables) <= _MOST_COMPARED else ()
        lines = [line for row in rows if not is_note(line := " ".join(row))]
        own = (
            line
            for line in (*filter(None, map(_before_any_date, lines)), *lines)
            if [n for n, other in enumerate(tables, 1) if chooses(line, n, other)] == [number]
        )
        yield next(own, f"#{number}")


def _before_any_date(line: str) -> str:
    dates, rest = dates_in(line)
    if not dates:
        return line
    words = []
    for word, kept in zip(line.split(), rest.split(), strict=False):
        if word.strip(_STOPS) != kept.strip(_STOPS):
            break
        words.append(word)
    return f"{' '.join(words)}*" if words else ""
