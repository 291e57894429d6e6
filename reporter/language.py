"""Words, numbers and dates in a reader's language."""

import datetime as dt
import gettext
import math
import re
from collections.abc import Callable, Iterable
from decimal import Decimal
from functools import cache
from pathlib import Path
from typing import Any

from babel import dates, lists, numbers
from babel.messages.plurals import get_plural
from babel.messages.pofile import read_po

from bankrisk.levels import as_printed
from reporter.messages import N_, Message, Verbatim, decimals_of
from reporter.workspace import bundled

BLANK = "–"
LEVEL_WORDS = {
    "normal": N_("normal"),
    "guarded": N_("guarded"),
    "elevate": N_("elevate"),
    "severe": N_("severe"),
    "no_data": N_("no data"),
}
# British order and spelling of dates; Babel's plain "en" is American.
_LOCALES = {"en": "en_GB"}
_PERIOD = re.compile(r"\d{4}-(0[1-9]|1[0-2])")
# Values of these names are never translated: once stored, a message loses its ``Verbatim`` marks.
_USERS_TEXT = {"bank", "name", "names", "file", "old_file", "sheet", "cell", "column", "label"}
_USERS_TEXT |= {"series", "key", "written", "meant", "units", "address", "user", "code", "error"}


def _po_files(code: str) -> list[Path]:
    return sorted(bundled("templates", "translations", code).glob("*.po"))


@cache
def catalogue(code: str) -> dict[str, str | tuple[str, ...]]:
    """Every ``templates/translations/CODE/*.po``, merged and keyed by the English singular."""
    merged: dict[str, str | tuple[str, ...]] = {}
    for path in _po_files(code):
        with path.open("rb") as file:
            for entry in read_po(file):
                key = entry.id if isinstance(entry.id, str) else entry.id[0]
                if key and entry.string:
                    text = entry.string
                    merged[key] = text if isinstance(text, str) else tuple(text)
                    if entry.pluralizable:
                        # A stored message may hold the plural alone, from before it had a singular.
                        merged.setdefault(entry.id[1], text[-1])
    return merged


@cache
def plural_rule(code: str) -> Callable[[int], int]:
    """Which of a translation's forms a count takes: by ``Plural-Forms``, or else by Babel."""
    for path in _po_files(code):
        if stated := re.search(r"Plural-Forms:.*plural=([^;]+);", path.read_text("utf-8")):
            return gettext.c2py(stated[1])
    return gettext.c2py(get_plural(code).plural_expr)


class Language:
    """Also serves as the translations object of Jinja's i18n extension."""

    def __init__(self, code: str) -> None:
        self.code = code
        self._locale = _LOCALES.get(code, code)
        self._catalogue = catalogue(code)

    def gettext(self, text: str) -> str:
        found = self._catalogue.get(text, text)
        return found if isinstance(found, str) else found[0]

    def ngettext(self, singular: str, plural: str, count: int) -> str:
        found = self._catalogue.get(singular, singular if count == 1 else plural)
        return found if isinstance(found, str) else found[plural_rule(self.code)(int(count))]

    def say(self, message: Message) -> str:
        """Translate a message, with its floats, months and ``N_`` words in local form."""
        singular, _, plural = message.text.partition("\0")
        if plural:
            text = self.ngettext(singular, plural, int(str(message.values["count"])))
        else:
            text = self.gettext(singular)
        values = {
            name: self._local(name, value, decimals_of(text, name))
            for name, value in message.values.items()
        }
        return text % values if values else text

    def level(self, level: str) -> str:
        return self.gettext(LEVEL_WORDS[level])

    def letter(self, level: str) -> str:
        """What a heatmap cell shows beside its colour."""
        return BLANK if level == "no_data" else self.level(level)[0].upper()

    def joined(self, words: Iterable[str]) -> str:
        return lists.format_list(list(words), locale=self._locale)

    def number(self, value: float | None, decimals: int = 2, signed: bool = False) -> str:
        """Rounded exactly as levels are judged, so that number and colour agree."""
        if value is None or math.isnan(value):
            return BLANK
        if math.isinf(value):
            return "∞" if value > 0 else "−∞"
        printed = float(as_printed(value, decimals))
        pattern = "#,##0" + ("." + "0" * decimals if decimals else "")
        digits = numbers.format_decimal(Decimal(repr(abs(printed))), pattern, locale=self._locale)
        return ("−" if printed < 0 else "+" if signed and printed > 0 else "") + digits

    def percent(self, fraction: float | None, decimals: int = 1, signed: bool = False) -> str:
        if fraction is None or math.isnan(fraction):
            return BLANK
        return self.number(100 * fraction, decimals, signed) + "%"

    def month(self, period: Any, pattern: str = "MMMM yyyy") -> str:
        """``period`` is anything whose text starts with YYYY-MM."""
        if not _PERIOD.match(str(period)):
            return BLANK
        return self.day(f"{str(period)[:7]}-01", pattern)

    def day(self, date: Any, pattern: str = "d MMMM yyyy") -> str:
        if not _PERIOD.match(str(date)):
            return BLANK
        text = dates.format_date(dt.date.fromisoformat(str(date)[:10]), pattern, self._locale)
        # The one British abbreviation with four letters crowds the heatmap's columns.
        return re.sub(r"\bSept\b", "Sep", text)

    def _local(self, name: str, value: str | int | float | Message, decimals: int) -> str:
        if isinstance(value, Message):
            return self.say(value)
        if isinstance(value, float):
            return self.number(value, decimals)
        if isinstance(value, int | Verbatim) or name in _USERS_TEXT:
            return str(value)
        return self.month(value) if _PERIOD.fullmatch(value) else self.gettext(value)
