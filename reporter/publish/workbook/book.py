"""A workbook in the making: its sheets, and what each of them carries."""

import datetime as dt
import io
import re
from functools import cached_property
from typing import cast

import pandas as pd
from markupsafe import Markup
from xlsxwriter import Workbook

from reporter.analysis.columns import Column
from reporter.analysis.overall import OVERALL
from reporter.messages import N_, Message
from reporter.publish.audience_copy import AudienceCopy
from reporter.publish.cells import measure
from reporter.publish.sentences import Sentences, frame_sentences
from reporter.publish.templating import environment, macros
from reporter.publish.views import EditionView
from reporter.publish.workbook.bulk import with_bodies
from reporter.publish.workbook.columns import Columns, safe_text
from reporter.publish.workbook.page import Page
from reporter.publish.workbook.styles import Styles

PRODUCT = "Liquidity Reporter"
_A4 = 9
_LONGEST_NAME = 31


def plain_text(*html: str) -> str:
    return Markup(" ".join(html)).striptags()


class Book:
    def __init__(self, copy: AudienceCopy, title: str) -> None:
        self.copy = copy
        self.analysis = copy.analysis
        self.language = copy.language
        self.pages: list[Page] = []
        self._file = io.BytesIO()
        self.workbook = Workbook(self._file, {"in_memory": True})
        self.styles = Styles(self.workbook, copy.settings.report.colour, copy.language.code)
        self.columns = Columns(self.styles, copy.language)
        info, data = copy.info, copy.settings.data
        self.unit = f"{data.currency} {self.say(data.unit)}".strip()
        self.title = self.say(title, month=info.period)
        self._sandbox = environment(copy)
        self.view = cast(EditionView, self._sandbox.globals["e"])
        self._classification = self.view.classification
        self._mark = plain_text(macros(self._sandbox, "sentences").marks()).upper()
        issued = self.say(
            N_("%(month)s · revision %(revision)s · produced on %(day)s"),
            month=info.period,
            revision=info.revision,
            day=self.language.day(info.cut_off),
        )
        self._edition = issued if info.revision else self.language.month(info.period)

    @cached_property
    def sentences(self) -> Sentences:
        return frame_sentences(self._sandbox)

    def say(self, text: str, **values: str | int | float) -> str:
        return self.language.say(Message(text, values))

    def model_title(self, name: str) -> str:
        return N_("Overall") if name == OVERALL else self.analysis.models[name].title

    def measure(self, model: str, indicator: str, of_bank: bool) -> Column:
        return measure(self.analysis.models, model, indicator, of_bank)

    def measures_of(self, lines: pd.DataFrame, of_bank: bool = False) -> list[Column]:
        pairs = zip(lines["model"], lines["indicator"], strict=True)
        return [self.measure(model, indicator, of_bank) for model, indicator in pairs]

    def page(self, title: str, about: str = "") -> Page:
        """Sheets stand in the order in which they are asked for, and the first is the contents."""
        sheet = self.workbook.add_worksheet(self._free_name(title))
        sheet.hide_gridlines(2)
        sheet.set_paper(_A4)
        sheet.set_landscape()
        sheet.fit_to_pages(1, 0)
        sheet.set_margins(0.5, 0.5, 0.75, 0.7)
        # The space ends the font size, in case the text starts with a digit.
        classification, mark = (
            safe_text(t).replace("&", "&&") for t in (self._classification, self._mark)
        )
        sheet.set_header(f"&L&8 &A&C&8&B {mark}&R&8 {classification}")
        sheet.set_footer(f"&L&8 {self._edition}&R&8 &P / &N")
        page = Page(sheet, self.styles, title, about)
        page.mark = self._mark
        parts = (self.copy.settings.report.institution, self._edition, self._classification)
        page.info = " · ".join(filter(None, parts))
        if self.pages:
            page.back = (f"← {self.pages[0].sheet.name}", self.pages[0].target())
        self.pages.append(page)
        return page

    def finish(self) -> bytes:
        institution = safe_text(self.copy.settings.report.institution)
        self.workbook.set_properties(
            {
                "title": self.title,
                "subject": self._mark,
                "author": institution or PRODUCT,
                "company": institution,
                "category": safe_text(self._classification),
                # Left to itself, XlsxWriter would write the time of day.
                "created": _utc(self.copy.info.cut_off),
            }
        )
        self.workbook.close()
        bodies = {place: page.body for place, page in enumerate(self.pages) if page.body}
        return with_bodies(self._file.getvalue(), bodies)

    def _free_name(self, title: str) -> str:
        """Excel's names are short, lack some characters, and are the same in any case."""
        name = " ".join(re.sub(r"[\[\]:*?/\\']", " ", title).split())
        taken = {page.sheet.name.casefold() for page in self.pages} | {"history"}
        candidate, count = _shortened(name, _LONGEST_NAME), 1
        while candidate.casefold() in taken:
            count += 1
            candidate = f"{_shortened(name, _LONGEST_NAME - 5)} ({count})"
        return candidate


def _shortened(name: str, length: int) -> str:
    return name if len(name) <= length else name[: length - 1].rstrip() + "…"


def _utc(time: dt.datetime) -> dt.datetime:
    return time.astimezone(dt.UTC).replace(tzinfo=None) if time.tzinfo else time
