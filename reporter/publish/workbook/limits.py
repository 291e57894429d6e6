"""How much a sheet holds, and what it says when there is more."""

import pandas as pd

from reporter.messages import N_
from reporter.publish.workbook.book import Book

# Excel stops at 1,048,576 rows, and is slow to open long before that.
LEVEL_ROWS = 400_000
TABLE_ROWS = 100_000
HEATMAP_CELLS = 300_000
FAULT_ROWS = 2_000


def latest_rows(
    book: Book, rows: pd.DataFrame, limit: int, table: str
) -> tuple[pd.DataFrame, list[str]]:
    """Whole months or days, the latest that fit, else the first rows; and a note of any cut."""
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
