"""How much a sheet holds, and what it says when there is more."""

import pandas as pd

from reporter.messages import N_
from reporter.publish.workbook.book import Book

# The time to write a sheet, and to open it, follows its cells.
TABLE_CELLS = 150_000
HEATMAP_CELLS = 150_000
RECENT_MONTHS = 13
FAULT_ROWS = 2_000


def recent(book: Book, rows: pd.DataFrame) -> pd.DataFrame:
    """The edition's month and the year before it."""
    if "period" not in rows:
        return rows
    return rows[rows["period"] > str(pd.Period(book.analysis.period, "M") - RECENT_MONTHS)]


def latest_rows(book: Book, rows: pd.DataFrame, table: str) -> tuple[pd.DataFrame, list[str]]:
    """Whole months or days, the latest that fit, else the first rows; and a note of any cut."""
    limit = TABLE_CELLS // len(rows.columns)
    if len(rows) <= limit:
        return rows, []
    when = next((column for column in ("period", "date") if column in rows), None)
    kept = rows.iloc[:limit]
    if when:
        counts = rows[when].value_counts().sort_index(ascending=False)
        fitting = counts.index[counts.cumsum() <= limit]
        kept = rows[rows[when] >= (fitting[-1] if len(fitting) else counts.index[0])].iloc[:limit]
    return kept, [cut_note(book, len(kept), len(rows), table)]


def cut_note(book: Book, shown: int, total: int, table: str) -> str:
    number = book.language.number
    said = book.say(
        N_("This sheet is cut: it holds %(shown)s of %(total)s rows."),
        shown=number(shown, 0),
        total=number(total, 0),
    )
    return f"{said} {where_the_rest_is(book, table)}"


def where_the_rest_is(book: Book, table: str) -> str:
    if book.copy.audience != "full":
        return book.say(N_("The issuing unit holds the rest."))
    return book.say(N_("All are in %(file)s, in the edition’s folder."), file=f"tables/{table}.csv")
