"""The Excel workbook of one copy. It knows the models only by their declarations."""

import pandas as pd

from reporter.analysis.declaration import Model
from reporter.analysis.overall import OVERALL
from reporter.messages import N_
from reporter.publish.audience_copy import AudienceCopy
from reporter.publish.workbook import banks, heatmaps, records, summary
from reporter.publish.workbook.book import Book
from reporter.publish.workbook.model_tables import model_table
from reporter.publish.workbook.models import model_sheet
from reporter.publish.workbook.page import Page


def render_workbook(copy: AudienceCopy) -> bytes:
    """The same copy gives the same bytes."""
    book, levels = Book(copy), copy.analysis.levels
    of_bank = levels["bank"] != ""
    system, by_bank = levels[~of_bank], levels[of_bank & (levels["indicator"] == "")]

    # These two link to later sheets, so they are filled last.
    contents = _page(book, N_("Contents"), "")
    first = _page(book, N_("Summary"), N_("The overall level and each model’s, with last month’s."))
    letters = _page(book, N_("System heatmap"), N_("The level of each model and indicator."))
    heatmaps.system_heatmap(book, letters, system, with_values=False)
    values = _page(book, N_("System values"), N_("The numbers behind the system heatmap."))
    heatmaps.system_heatmap(book, values, system, with_values=True)
    targets = {OVERALL: letters.target()}
    if len(by_bank):
        targets["watchlist"] = _bank_sheets(book, by_bank).target()
    _group_sheets(book)
    for name, model in copy.analysis.models.items():
        targets[name] = _model_sheets(book, model, system, values).target()
    about = N_("How recent each input is, and what was wrong with it.")
    records.data_quality(book, _page(book, N_("Data quality"), about))
    about = N_("What this edition was made from.")
    records.provenance(book, _page(book, N_("Settings and provenance"), about))
    about = N_("One row for each level, for pivot tables. A row with no bank is the system’s.")
    records.all_levels(book, _page(book, N_("All levels"), about))
    summary.summary(book, first, system, targets)
    summary.contents(book, contents)
    return book.finish()


def _page(book: Book, title: str, about: str) -> Page:
    return book.page(book.say(title), about and book.say(about))


def _bank_sheets(book: Book, levels: pd.DataFrame) -> Page:
    """Returns the watchlist."""
    order = banks.worst_first(book.analysis.banks, levels, book.analysis.period)
    about = N_("Each bank’s level and number in each model this month, the worst first.")
    by_model = _page(book, N_("Banks by model"), about)
    history: dict[str, str] = {}
    for name, rows in levels.groupby("model", sort=False):
        kind = None if name == OVERALL else book.measure(str(name), "", of_bank=True)
        if kind is None:
            page = _page(book, N_("Banks by month"), N_("Each bank’s overall level."))
        else:
            page = book.page(
                book.say(N_("Banks – %(model)s"), model=book.model_title(str(name))),
                book.say(N_("Each bank’s level, and its number: %(measure)s."), measure=kind.label),
            )
        links = heatmaps.bank_heatmap(book, page, rows, order, kind)
        history = links if kind is None else history
    detail = banks.banks_by_model(book, by_model, order, levels, history)
    about = N_("Banks above normal or gone silent, and those that have just left the list.")
    watchlist = _page(book, N_("Watchlist"), about)
    banks.watchlist(book, watchlist, levels, detail)
    return watchlist


def _group_sheets(book: Book) -> None:
    if len(book.analysis.groups):
        about = N_("How many of each group’s banks are at each level.")
        banks.groups(book, _page(book, N_("Groups"), about))
    if len(book.analysis.peers):
        about = N_("How the banks’ numbers are spread this month, and how many are at each level.")
        banks.peers(book, _page(book, N_("Peers"), about))


def _model_sheets(book: Book, model: Model, system: pd.DataFrame, values: Page) -> Page:
    """Returns the model's own sheet, which its tables follow."""
    result = book.analysis.results[model.name]
    about = {
        "ok": N_("The model’s level, indicators and charts."),
        "absent": N_("The model was not run."),
        "failed": N_("The model failed."),
    }
    page = _page(book, model.title, about[result.status])
    page.sheet.set_tab_color(book.styles.colour)
    listed = [
        model_table(book, model, table)
        for table in model.tables
        if table.title and len(result.tables.get(table.name, ()))
    ]
    model_sheet(book, page, model, system, values, listed)
    return page
