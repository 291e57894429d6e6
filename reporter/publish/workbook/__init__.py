"""The Excel workbooks of one copy. They know the models only by their declarations."""

import datetime as dt
from dataclasses import replace

import pandas as pd

from reporter.analysis.overall import OVERALL
from reporter.long_columns import equals
from reporter.messages import N_
from reporter.publish.audience_copy import AudienceCopy
from reporter.publish.edition_info import EditionInfo
from reporter.publish.workbook import banks, figures, heatmaps, model_tables, records, summary
from reporter.publish.workbook.book import Book
from reporter.publish.workbook.charts import model_charts
from reporter.publish.workbook.page import Page


def render_workbook(copy: AudienceCopy) -> bytes:
    """The supervisor's workbook. The same copy gives the same bytes."""
    book, system = Book(copy, N_("Liquidity heatmap, %(month)s")), copy.analysis.system_levels

    # These two link to later sheets, so they are filled last.
    contents = _page(book, N_("Contents"), "")
    first = _page(book, N_("Summary"), N_("The overall level and each model’s, with last month’s."))
    figures.key_figures(book)
    letters = _page(book, N_("System heatmap"), N_("The level of each model and indicator."))
    heatmaps.system_heatmap(book, letters, system, with_values=False)
    values = _page(book, N_("System values"), N_("The numbers behind the system heatmap."))
    targets = heatmaps.system_heatmap(book, values, system, with_values=True)
    targets[OVERALL] = letters.target()
    if len(copy.analysis.levels) > len(system):
        targets["watchlist"] = _bank_sheets(book).target()
    model_tables.for_supervisors(book)
    _group_sheets(book)
    about = N_("How recent each input is, and what was wrong with it.")
    records.data_quality(book, _page(book, N_("Data quality"), about))
    about = N_("What this edition was made from.")
    records.provenance(book, _page(book, N_("Settings and provenance"), about))
    summary.summary(book, first, system, targets)
    model_charts(book, first, system, values)
    summary.contents(book, contents)
    return book.finish()


def render_tables(copy: AudienceCopy) -> bytes:
    """The models' result tables. No comment, override, revision or clock changes its bytes."""
    period = copy.analysis.period
    month_end = dt.datetime.combine(pd.Period(period, "M").end_time.date(), dt.time())
    info = EditionInfo(period, 0, month_end, what_if=copy.info.what_if)
    book = Book(replace(copy, info=info), N_("Result tables, %(month)s"))
    contents = _page(book, N_("Contents"), "")
    about = N_("One row for each level, for pivot tables. A row with no bank is the system’s.")
    records.all_levels(book, _page(book, N_("All levels"), about))
    model_tables.in_full(book)
    summary.contents(book, contents, legend=False)
    return book.finish()


def _page(book: Book, title: str, about: str) -> Page:
    return book.page(book.say(title), about and book.say(about))


def _bank_sheets(book: Book) -> Page:
    """Returns the watchlist."""
    levels = book.analysis.levels
    summaries = ~equals(levels["bank"], "") & equals(levels["indicator"], "")
    months = [book.view.period, book.view.previous_period]
    lately = levels[summaries & levels["period"].isin(months)]
    order = banks.worst_first(book.analysis.banks, lately, book.analysis.period)
    about = N_("Banks above normal or gone silent, and those that have just left the list.")
    watchlist = _page(book, N_("Watchlist"), about)
    about = N_("Each bank’s level and number in each model this month, the worst first.")
    by_model = _page(book, N_("Banks by model"), about)
    by_month = _page(book, N_("Banks by month"), N_("Each bank’s overall level."))
    overall = levels[summaries & equals(levels["model"], OVERALL)]
    heatmaps.bank_heatmap(book, by_month, overall, order)
    about = N_("Each bank’s level and number in each model, month by month.")
    history = heatmaps.bank_values(book, _page(book, N_("Bank values"), about), levels, order)
    detail = banks.banks_by_model(book, by_model, order, lately, history)
    banks.watchlist(book, watchlist, lately, detail)
    return watchlist


def _group_sheets(book: Book) -> None:
    if len(book.analysis.groups):
        about = N_("How many of each group’s banks are at each level.")
        banks.groups(book, _page(book, N_("Groups"), about))
    if len(book.analysis.peers):
        about = N_("How the banks’ numbers are spread this month, and how many are at each level.")
        banks.peers(book, _page(book, N_("Peers"), about))
