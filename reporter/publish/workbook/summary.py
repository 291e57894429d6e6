"""The contents with the legend, and the month on one sheet."""

from collections.abc import Mapping

import pandas as pd

from bankrisk.levels import LEVELS
from reporter.analysis.overall import OVERALL
from reporter.messages import N_
from reporter.publish.comments import as_text
from reporter.publish.redaction.peers import banks_this_month
from reporter.publish.workbook.book import Book, plain_text
from reporter.publish.workbook.columns import SheetColumn
from reporter.publish.workbook.figures import of_the_system
from reporter.publish.workbook.page import Page

_MEANINGS = {
    "normal": N_("No threshold is crossed."),
    "guarded": N_("The first threshold is crossed."),
    "elevate": N_("The second threshold is crossed."),
    "severe": N_("The highest threshold is crossed."),
    "no_data": N_("Could not be judged, which is not the same as normal. A note gives the reason."),
}
_NOTES = (
    N_("A level in brackets is the one computed, where an override has replaced it."),
    N_("A blank cell has no figure, or does not apply. It is never zero."),
    N_("Cells hold unrounded numbers. A level is judged on the number as it is shown."),
)
_LEFT_BLANK = N_("A figure that could point to one bank is left blank.")
_MOST_CHANGES = 200


def contents(book: Book, page: Page, legend: bool = True) -> None:
    make, others = book.columns, book.pages[1:]
    page.title = book.title
    page.begin((38, 10, 90), [_audience(book)])
    page.heading(page.sheet.name)
    names = make.text(N_("Sheet"), [other.sheet.name for other in others])
    about = make.text(N_("What it holds"), [other.about for other in others], wrap=True)
    page.table([make.linked(names, [other.target() for other in others]), about])
    if legend:
        _legend(book, page)


def _legend(book: Book, page: Page) -> None:
    make, levels = book.columns, [*LEVELS, "no_data"]
    page.heading(book.say(N_("Legend")))
    page.table(
        [
            make.levels(N_("Level"), levels),
            make.text(N_("Letter"), [book.language.letter(level) for level in levels]),
            make.words(N_("Meaning"), [_MEANINGS[level] for level in levels], wrap=True),
        ]
    )
    page.paragraph(plain_text(book.sentences.overall_rule))
    page.paragraph(" ".join(map(book.say, _NOTES)))
    if book.copy.audience != "full":
        page.paragraph(book.say(_LEFT_BLANK))


def _standing(book: Book, system: pd.DataFrame, lines: pd.DataFrame) -> list[SheetColumn]:
    """This month's and last month's level and value, and the note, of each of ``lines``."""
    make, period = book.columns, pd.Period(book.analysis.period, "M")
    now, before = (
        lines.merge(system[system["period"] == str(month)], "left", ["model", "indicator"])
        for month in (period, period - 1)
    )
    kinds = book.measures_of(lines)
    withheld = now["value"].isna() & now["level"].isin(LEVELS) & (now["note"] == "")
    notes = now["note"].mask(withheld & (book.copy.audience != "full"), _LEFT_BLANK)
    return [
        make.levels(N_("Level"), now["level"], now["computed"]),
        make.levels(N_("Last month"), before["level"], before["computed"]),
        make.measured(N_("Value"), now["value"], kinds, range(len(kinds))),
        make.measured(N_("Value last month"), before["value"], kinds, range(len(kinds))),
        make.words(N_("Note"), notes, wrap=True),
    ]


def summary(book: Book, page: Page, system: pd.DataFrame, targets: Mapping[str, str]) -> None:
    """``targets`` has a link for the overall level, each model and perhaps "watchlist"."""
    make, analysis, said = book.columns, book.analysis, book.sentences
    page.begin((22, 28, 17, 17, 12, 12, 14, 44))
    page.heading(plain_text(said.headline))
    page.paragraph(plain_text(said.bank_news, said.breadth))
    if book.view.provisional:
        page.paragraph(book.say(N_("This edition is provisional.")))
    names = [OVERALL, *analysis.results]
    *figures, note = _standing(book, system, pd.DataFrame({"model": names, "indicator": ""}))
    dates = ["", *(result.data_date for result in analysis.results.values())]
    titles = make.words(N_("Model"), [book.model_title(name) for name in names])
    measures = [book.measure(name, "", of_bank=False).label for name in names]
    page.table(
        [
            make.linked(titles, [targets.get(name, "") for name in names]),
            make.words(N_("Measure"), measures, wrap=True),
            *figures,
            make.dates(N_("Data to"), dates),
            note,
        ]
    )
    of_the_system(book, page)
    if said.caveats:
        page.heading(book.say(N_("Read with care")))
    for caveat in said.caveats[:4]:
        page.paragraph(plain_text(caveat))
    if len(said.caveats) > 4:
        page.paragraph(book.say(N_("All caveats are listed under Data quality.")))
    _banks(book, page, targets.get("watchlist", ""))
    _overrides(book, page)
    _revision(book, page)
    _comments(book, page)


def _audience(book: Book) -> str:
    if book.copy.bank:
        return book.say(N_("This copy is for one bank. It names no other."))
    if book.copy.audience == "full":
        return book.say(N_("This copy names banks. Do not pass it on."))
    return book.say(N_("This copy covers the system and its groups. It names no bank."))


def _banks(book: Book, page: Page, watchlist: str) -> None:
    make, analysis = book.columns, book.analysis
    own = banks_this_month(analysis)
    own = own[own["model"] == OVERALL]
    levels = [*LEVELS[::-1], "no_data"]
    counts = own["level"].value_counts().reindex(levels, fill_value=0)
    if book.copy.audience != "full":
        peers = analysis.peers[analysis.peers["model"] == OVERALL]
        counts = counts + peers[levels].sum() if len(peers) else counts * 0
    if book.copy.bank and len(own):
        level = book.language.level(own["level"].iloc[0])
        page.heading(book.say(N_("Your bank’s level: %(level)s"), level=level))
    elif book.copy.bank:
        page.heading(book.say(N_("No model covers this bank.")))
    if counts.sum():
        page.heading(book.say(N_("Banks by level")))
        number = make.numbers(N_("Banks"), counts)
        page.table([make.levels(N_("Level"), levels), number], stretch=False)
    if watchlist:
        page.link(f"→ {book.say(N_('Watchlist'))}", watchlist)


def _subjects(book: Book, rows: pd.DataFrame) -> list[SheetColumn]:
    names = book.analysis.banks.set_index("bank")["name"].to_dict()
    banks = [names.get(bank, bank) or book.say(N_("System")) for bank in rows["bank"]]
    return [
        book.columns.words(N_("Model"), rows["model"].map(book.model_title), wrap=True),
        book.columns.text(N_("Bank"), banks, wrap=True),
    ]


def _overrides(book: Book, page: Page) -> None:
    make, levels = book.columns, book.analysis.levels
    if not book.analysis.overrides:
        return
    keys = ["period", "model", "bank"]
    rows = pd.DataFrame(book.analysis.overrides).drop(columns="computed")
    rows = rows.drop_duplicates(keys, keep="last")
    affected = levels[levels["period"].isin(rows["period"]) & (levels["indicator"] == "")]
    rows = rows.merge(affected[[*keys, "computed"]], on=keys).sort_values(keys, ascending=False)
    reasons = [" — ".join(filter(None, pair)) for pair in rows[["reason", "author"]].values]
    page.heading(book.say(N_("Overrides")))
    page.table(
        [
            *_subjects(book, rows),
            make.levels(N_("Level set"), rows["level"]),
            make.levels(N_("Level computed"), rows["computed"]),
            make.dates(N_("Month"), rows["period"], months=True),
            *([make.text(N_("Reason"), reasons, wrap=True)] if any(reasons) else []),
        ],
        stretch=any(reasons),
    )


def _revision(book: Book, page: Page) -> None:
    make, info = book.columns, book.copy.info
    if not info.reason and not info.changes:
        return
    page.heading(book.say(N_("What this revision changed")))
    page.paragraph(info.reason)
    if not info.changes:
        return
    rows = pd.DataFrame(info.changes).sort_values("period", ascending=False, kind="stable")
    if len(rows) > _MOST_CHANGES:
        cut = N_("The latest %(shown)s of %(total)s changes; the command reporter diff lists all.")
        page.paragraph(book.say(cut, shown=_MOST_CHANGES, total=len(rows)))
        rows = rows.iloc[:_MOST_CHANGES]
    levels = [make.levels(N_("Level"), rows["after"]), make.levels(N_("Before"), rows["before"])]
    month = make.dates(N_("Month"), rows["period"], months=True)
    page.table([*_subjects(book, rows), *levels, month], stretch=False)


def _comments(book: Book, page: Page) -> None:
    comments = [c for c in book.copy.info.comments if c.language in ("", book.language.code)]
    if comments:
        page.heading(book.say(N_("Analysts’ comments")))
        titles = {"summary": N_("Summary"), "watchlist": N_("Watchlist")}
        sections = [titles.get(c.section) or book.model_title(c.section) for c in comments]
        unit = book.copy.settings.report.institution
        texts = [" — ".join(filter(None, (as_text(c.text), unit))) for c in comments]
        columns = [book.columns.words("", sections, True), book.columns.text("", texts, wrap=True)]
        page.table(columns, header=False)
