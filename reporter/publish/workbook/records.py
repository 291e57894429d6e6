"""The sheets for tracing a result: data quality, settings and provenance, and every level."""

import json
from collections.abc import Iterator
from importlib.metadata import version
from typing import Any

import pandas as pd

from reporter.long_columns import equals
from reporter.messages import N_
from reporter.publish.views import SEVERITIES
from reporter.publish.workbook import limits
from reporter.publish.workbook.book import PRODUCT, Book, plain_text
from reporter.publish.workbook.page import Page
from reporter.settings import ANALYSIS_SECTIONS, Settings

_FULL_ONLY = N_("Only the full edition lists these, since they can name banks.")


def data_quality(book: Book, page: Page) -> None:
    make, tables = book.columns, book.analysis.freshness
    page.begin((28, 22, 22, 14, 14, 16, 46))
    page.heading(book.say(N_("Input tables")))
    columns = [
        make.text(N_("Table"), tables["table"], book.view.table_title),
        make.dates(N_("First date"), tables["first"]),
        make.dates(N_("Last date"), tables["last"]),
        make.numbers(N_("Rows"), tables["rows"]),
        make.words(N_("Frequency"), tables["frequency"]),
        make.flags(N_("Up to date"), tables["current"]),
    ]
    page.table(columns, stretch=False)
    if book.sentences.caveats:
        page.heading(book.say(N_("Read with care")))
        caveats = [plain_text(caveat) for caveat in book.sentences.caveats]
        page.table([make.text("", caveats, wrap=True)], header=False)
    page.heading(book.say(N_("Faults in the input files")))
    if book.copy.audience != "full":
        page.paragraph(book.say(_FULL_ONLY))
    elif book.analysis.faults:
        _faults(book, page)
    else:
        page.paragraph(book.say(N_("The checks found nothing to query in the input files.")))


def provenance(book: Book, page: Page) -> None:
    make, info, files = book.columns, book.copy.info, book.analysis.files
    page.begin((46, 20, 12, 12, 70))
    facts = {
        N_("Month"): book.language.month(info.period),
        N_("Revision"): "" if info.what_if else str(info.revision),
        N_("Produced on"): f"{book.language.day(info.cut_off)} {info.cut_off:%H:%M %Z}",
        N_("Snapshot"): info.snapshot,
        N_("Made with"): f"{PRODUCT} {version('liquidity-reporter')}",
    }
    page.heading(book.say(N_("Edition")))
    page.table([make.words("", list(facts)), make.text("", list(facts.values()))], header=False)
    if files or book.copy.audience != "full":
        page.heading(book.say(N_("Input files")))
    if book.copy.audience != "full":
        page.paragraph(book.say(_FULL_ONLY))
    elif files:
        rows = pd.DataFrame(files, columns=["file", "table", "sha256", "first", "last"])
        columns = [
            make.text(N_("File"), rows["file"], wrap=True),
            make.text(N_("Table"), rows["table"]),
            make.dates(N_("First month"), rows["first"], months=True),
            make.dates(N_("Final month"), rows["last"], months=True),
            make.text("SHA-256", rows["sha256"]),
        ]
        page.table(columns)
    page.heading(book.say(N_("Settings")))
    used, defaults = (dict(_settings(each)) for each in (book.copy.settings, Settings()))
    changed = [value != defaults.get(key) for key, value in used.items()]
    names = make.text(N_("Setting"), list(used), wrap=True)
    page.table([names, make.flags(N_("Changed"), changed), make.mixed(N_("Value"), used.values())])


def all_levels(book: Book, page: Page) -> None:
    """The models' own levels: every row of the system, and the banks' latest months."""
    make = book.columns
    levels = pd.concat([result.levels for result in book.analysis.results.values()])
    of_bank = ~equals(levels["bank"], "")
    kept, _ = limits.latest_rows(book, levels[of_bank], "levels")
    rows = pd.concat([levels[~of_bank], kept])
    rows = rows.iloc[(-pd.factorize(rows["period"], sort=True)[0]).argsort(kind="stable")]
    notes = [book.say(N_("Levels on this sheet are as computed, before any override."))]
    if len(rows) < len(levels):
        since = book.say(N_("Banks’ rows begin in %(month)s."), month=kept["period"].min())
        notes += [limits.cut_note(book, len(rows), len(levels), "levels"), since]
    lines = rows.assign(of_bank=rows["bank"] != "").groupby(
        ["model", "indicator", "of_bank"], sort=False
    )
    line, keys = lines.ngroup().to_numpy(), lines.size().index
    kinds = [book.measure(*key) for key in keys]
    register = book.analysis.banks.set_index("bank")
    bank = make.text(N_("Bank"), rows["bank"])
    about_bank = [
        make.looked_up(title, rows["bank"], register[column])
        for title, column in ((N_("Name"), "name"), (N_("Group"), "group"))
    ]
    labels = pd.Series([book.language.gettext(kind.label) for kind in kinds])
    meanings = pd.Series([book.language.gettext(kind.meaning or kind.label) for kind in kinds])
    # On a model's own row the indicator is blank, as it is in the result table.
    indicators = labels.where(keys.get_level_values("indicator") != "", "")
    columns = [
        make.dates(N_("Month"), rows["period"], months=True),
        make.text(N_("Model"), rows["model"], lambda name: book.say(book.model_title(name))),
        *([bank, *about_bank] if len(register) else []),
        make.looked_up(N_("Indicator"), line, indicators),
        make.looked_up(N_("Measure"), line, meanings),
        make.measured(N_("Value"), rows["value"], kinds, line),
        make.levels(N_("Level"), rows["level"]),
        make.words(N_("Note"), rows["note"]),
    ]
    page.listing(columns, notes)


def _faults(book: Book, page: Page) -> None:
    make, say = book.columns, book.language.say
    faults = sorted(book.analysis.faults, key=lambda f: list(SEVERITIES).index(f.severity))
    if len(faults) > limits.FAULT_ROWS:
        cut = N_("The first %(shown)s of %(total)s faults; the command reporter check lists all.")
        page.paragraph(book.say(cut, shown=limits.FAULT_ROWS, total=len(faults)))
        faults = faults[: limits.FAULT_ROWS]
    columns = [
        make.words(N_("Outcome"), [SEVERITIES[fault.severity] for fault in faults]),
        make.text(
            N_("File"), [f.file or book.view.table_title(f.table) for f in faults], wrap=True
        ),
        make.text(N_("Place"), [f.place and say(f.place) for f in faults], wrap=True),
        make.dates(N_("Month"), [fault.period for fault in faults], months=True),
        make.text(N_("Fault"), [say(fault.message) for fault in faults], wrap=True),
    ]
    page.table(columns)


def _settings(settings: Settings) -> Iterator[tuple[str, str | float]]:
    """Those that change numbers, by their dotted names; all but numbers are written as in TOML."""

    def flat(path: str, value: Any) -> Iterator[tuple[str, str | float]]:
        if isinstance(value, list) and any(isinstance(item, dict) for item in value):
            value = dict(enumerate(value, 1))
        if isinstance(value, dict) and value:
            for key, item in value.items():
                yield from flat(f"{path}.{key}", item)
        elif isinstance(value, int | float) and not isinstance(value, bool):
            yield path, float(value)
        else:
            yield path, "" if value is None else json.dumps(value, ensure_ascii=False)

    sections = settings.model_dump(mode="json", include=set(ANALYSIS_SECTIONS))
    for section in filter(sections.get, ANALYSIS_SECTIONS):
        yield from flat(section, sections[section])
