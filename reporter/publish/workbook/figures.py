"""The key figures: the system's on the summary, and every bank's on a sheet of their own."""

import pandas as pd

from reporter.analysis.columns import Column, Table, shared
from reporter.analysis.key_figures import CHANGE, FIGURES, MAIN
from reporter.messages import N_
from reporter.publish.facts.figures import KeyFigures
from reporter.publish.workbook import limits, model_tables
from reporter.publish.workbook.book import Book
from reporter.publish.workbook.page import Page

_COLUMNS = (
    {name: FIGURES[name] for name in MAIN}
    | {name: column for name, column in FIGURES.items() if column.format.percent}
    | FIGURES
    | {
        "loans_month": Column(N_("Loans, change in a month"), CHANGE),
        "loans_year": Column(N_("Loans, change in a year"), CHANGE),
        "liquid_assets_month": Column(N_("Liquid assets, change in a month"), CHANGE),
        "liquid_assets_year": Column(N_("Liquid assets, change in a year"), CHANGE),
    }
)
_TABLE = Table("key_figures", "", shared("period", "bank") | _COLUMNS)


def key_figures(book: Book) -> None:
    rows = limits.recent(book, book.analysis.key_figures)
    if not len(rows) or not len(rows := rows[rows["figure"].isin(_COLUMNS)].dropna(subset="value")):
        return
    wide = rows.pivot(index=["period", "bank"], columns="figure", values="value")
    wide = wide.filter(list(_COLUMNS)).reset_index()
    size = wide["bank"].map({**book.analysis.banks.set_index("bank")["share"].to_dict(), "": 2.0})
    wide = wide.loc[size.sort_values(ascending=False, kind="stable").index]
    about = N_("Deposits, loans and liquid assets of the system, then of each bank by size.")
    page = book.page(book.say(N_("Key figures")), book.say(about))
    model_tables.listing(book, page, _TABLE, wide, _TABLE.name)


def of_the_system(book: Book, page: Page) -> None:
    make, latest = book.columns, KeyFigures(book.analysis.key_figures).latest()
    if not (items := [item for item in MAIN if item in latest]):
        return
    page.heading(f"{book.say(N_('Key figures'))}, {book.language.month(latest['period'])}")
    spans = {
        "month": N_("Change in a month"),
        "quarter": N_("Change in a quarter"),
        "year": N_("Change in a year"),
    }
    amount = " ".join(filter(None, [book.say(N_("Amount")), book.unit and f"({book.unit})"]))
    columns = [
        make.words("", [MAIN[item] for item in items]),
        make.numbers(amount, [latest[item] for item in items]),
    ]
    for span, title in spans.items():
        changes = pd.Series([latest.get(f"{item}_{span}") for item in items], dtype=float)
        if changes.notna().any():
            columns.append(make.numbers(title, changes, CHANGE.decimals, percent=True))
    page.table(columns, stretch=False)
