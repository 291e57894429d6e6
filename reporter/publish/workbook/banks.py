"""This month's banks: by model, on the watchlist, by group, and beside their peers."""

from collections.abc import Iterable, Mapping

import pandas as pd

from bankrisk.levels import LEVELS, RANKS
from reporter.analysis.overall import OVERALL
from reporter.messages import N_
from reporter.publish.facts.watchlist import without_routine_notes
from reporter.publish.workbook.book import Book, plain_text
from reporter.publish.workbook.columns import SheetColumn
from reporter.publish.workbook.heatmaps import bank_keys
from reporter.publish.workbook.page import Page

_CHANGES = {"entered": N_("entered"), "stayed": N_("stayed"), "left": N_("left the list")}


def worst_first(banks: pd.DataFrame, summary: pd.DataFrame, period: str) -> pd.DataFrame:
    """One order for every sheet. A bank with no data comes before the normal ones."""
    now = _month(summary, period, OVERALL)["level"]
    rank = banks["bank"].map(now).map(RANKS | {"no_data": 0.5}).fillna(-1)
    ranked = banks.assign(rank=rank.astype(float))
    return ranked.sort_values(["rank", "share"], ascending=False, kind="stable")


def banks_by_model(
    book: Book, page: Page, banks: pd.DataFrame, summary: pd.DataFrame, history: Mapping[str, str]
) -> dict[str, str]:
    """``history`` and the result are links by bank: from this sheet, and to it."""
    make, period = book.columns, book.analysis.period
    month = summary[summary["period"] == period]
    banks = banks[banks["bank"].isin(month["bank"]) | ~banks["closed"]]
    codes = banks["bank"].tolist()
    now = _month(month, period, OVERALL).reindex(codes)
    before = _month(summary, str(pd.Period(period, "M") - 1), OVERALL).reindex(codes)
    code, *keys = bank_keys(book, banks)
    columns = [
        make.linked(code, [history.get(bank, "") for bank in codes]),
        *keys,
        make.flags(N_("Systemic"), banks["systemic"]),
        make.numbers(N_("Share of system"), banks["share"], 2, percent=True),
        make.levels(N_("Overall"), now["level"].fillna("no_data"), now["computed"]),
        make.levels(N_("Last month"), before["level"], before["computed"]),
        _drivers(book, codes),
    ]
    for name in book.analysis.results:
        rows = _month(month, period, name).reindex(codes)
        if rows["level"].notna().any():
            kind = book.measure(name, "", of_bank=True)
            columns += [
                make.levels(book.model_title(name), rows["level"], rows["computed"]),
                make.numbers(kind.label, rows["value"], kind.format.decimals, kind.format.percent),
            ]
    if "as_of" in now and now["as_of"].fillna("").any():
        columns.append(make.dates(N_("As of the return for"), now["as_of"], months=True))
    note = now["note"].fillna(N_("No model covers this bank."))
    columns.append(make.words(N_("Note"), note, wrap=True))
    page.listing(columns, [plain_text(book.sentences.overall_rule)], keys=min(len(keys) + 1, 2))
    return page.targets(codes)


def watchlist(book: Book, page: Page, summary: pd.DataFrame, detail: Mapping[str, str]) -> None:
    make, period = book.columns, book.analysis.period
    rows = without_routine_notes(book.analysis.watchlist)
    register = book.analysis.banks.set_index("bank")
    code, *keys = bank_keys(book, register.reindex(rows["bank"]).reset_index())
    now = _month(summary, period, OVERALL).reindex(rows["bank"])
    before = _month(summary, str(pd.Period(period, "M") - 1), OVERALL).reindex(rows["bank"])
    columns = [
        make.linked(code, [detail.get(bank, "") for bank in rows["bank"]]),
        *keys,
        make.levels(N_("Level"), rows["level"], now["computed"]),
        make.levels(N_("Last month"), rows["previous"], before["computed"]),
        make.levels(N_("Last known level"), rows["last_level"]),
        _drivers(book, rows["bank"]),
        make.words(N_("On the list"), rows["change"].map(_CHANGES)),
        make.numbers(N_("Months on the list"), rows["months_listed"]),
        make.numbers(N_("Share of system"), rows["share"], 2, percent=True),
    ]
    if rows["impact"].notna().any():
        columns.append(make.numbers(N_("Impact"), rows["impact"], 1, percent=True))
    if (rows["affected_bank"] != "").any():
        hurt = rows["affected_bank"].map(register["name"])
        columns.append(make.text(N_("Would hurt most"), hurt))
    if book.copy.bank:
        notes = [] if len(rows) else [book.say(N_("Your bank is not on the watchlist."))]
    else:
        notes = [plain_text(book.sentences.watchlist)]
    page.listing(
        [*columns, make.words(N_("Note"), rows["note"], wrap=True)],
        notes,
        keys=min(len(keys) + 1, 2),
    )


def groups(book: Book, page: Page) -> None:
    make, rows = book.columns, book.analysis.groups
    columns = [
        make.text(N_("Group"), rows["group"]),
        make.numbers(N_("Banks"), rows["banks"]),
        make.numbers(N_("Share of system"), rows["share"], 1, percent=True),
        *level_counts(book, rows),
    ]
    withheld = N_("A group that could point to one bank is withheld, so groups need not add up.")
    page.listing(columns, [] if book.copy.audience == "full" else [book.say(withheld)])


def peers(book: Book, page: Page) -> None:
    make, rows = book.columns, book.analysis.peers
    kinds = book.measures_of(rows, of_bank=True)

    def figures(title: str, column: str) -> SheetColumn:
        return make.measured(title, rows[column], kinds, range(len(rows)))

    own = [make.levels(N_("Your level"), rows["level"]), figures(N_("Your value"), "value")]
    columns = [
        make.words(N_("Model"), rows["model"].map(book.model_title)),
        make.words(N_("Indicator"), [kind.label for kind in kinds]),
        *(own if book.copy.bank else []),
        make.numbers(N_("Other banks") if book.copy.bank else N_("Banks"), rows["banks"]),
        figures(N_("Lower quartile"), "lower"),
        figures(N_("Median"), "median"),
        figures(N_("Upper quartile"), "upper"),
        *level_counts(book, rows),
    ]
    page.listing(columns, keys=2)


def level_counts(book: Book, rows: pd.DataFrame) -> list[SheetColumn]:
    return [
        book.columns.numbers(book.language.level(level).capitalize(), rows[level])
        for level in (*LEVELS, "no_data")
    ]


def _drivers(book: Book, banks: Iterable[str]) -> SheetColumn:
    return book.columns.text(N_("Driver"), [book.view.drivers.get(bank, "") for bank in banks])


def _month(summary: pd.DataFrame, period: str, model: str) -> pd.DataFrame:
    rows = summary[summary["period"] == period]
    return rows[rows["model"] == model].set_index("bank")
