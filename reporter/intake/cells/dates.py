"""Parse one date as people write it, in English or Indonesian."""

import calendar
import datetime as dt
import re
from functools import lru_cache
from typing import NamedTuple

from reporter.intake.cells.text import as_text, normalise_text

DAY, MONTH, QUARTER, HALF, YEAR = 0, 1, 3, 6, 12
FIRST_YEAR, LAST_YEAR = 1900, 2100


class Stamp(NamedTuple):
    """A day, or a period of ``span`` months ending in ``month``. Year 0 means "not stated"."""

    year: int
    month: int
    day: int = 0
    span: int = MONTH

    @property
    def end(self) -> dt.date:
        last = calendar.monthrange(self.year, self.month)[1]
        return dt.date(self.year, self.month, self.day or last)


_MONTH_WORDS = (
    "jan january januari",
    "feb february februari peb pebruari febr",
    "mar march maret mrt",
    "apr april",
    "may mei",
    "jun june juni",
    "jul july juli",
    "aug august agu ags agt agus agst agust agustus",
    "sep sept september",
    "oct october okt oktober",
    "nov november nop nopember",
    "dec december des desember",
)
MONTHS = {word: n for n, words in enumerate(_MONTH_WORDS, 1) for word in words.split()}
# German, French, Spanish and Dutch, known only before a number: alone they may be other words.
_OTHER_MONTH_WORDS = (
    "januar jän jänner janv janvier ene enero",
    "februar févr février febrero",
    "mär märz mrz mars marzo maart",
    "avr avril abr abril",
    "mai mayo",
    "juin junio",
    "juil juillet julio",
    "août ago agosto augustus",
    "septembre septiembre",
    "octobre octubre",
    "novembre noviembre",
    "dez dezember déc décembre dic diciembre",
)
_IN_ENGLISH = {
    word: english[:3]
    for words, english in zip(_OTHER_MONTH_WORDS, _MONTH_WORDS, strict=True)
    for word in words.split()
}
_OTHER_MONTH = re.compile(rf"\b({'|'.join(_IN_ENGLISH)})(?=\.?[-/ ]\d)")
_NUMERALS = ("i", "ii", "iii", "iv", "v", "vi", "vii", "viii", "ix", "x", "xi", "xii")
ROMAN = {numeral: n for n, numeral in enumerate(_NUMERALS, 1)}
_SPANS = (
    dict.fromkeys(("q", "qtr", "quarter", "tw", "trw", "triwulan", "kuartal", "kw"), QUARTER)
    | dict.fromkeys(("h", "s", "semester"), HALF)
    | dict.fromkeys(("m", "mo", "month", "bulan"), MONTH)
)
_NOISE = re.compile(
    r"\b((mon|tues?|wed(nes)?|thu(rs)?|fri|sat(ur)?|sun)(day)?|senin|selasa|rabu|kamis|jum'?at"
    r"|sabtu|minggu|per|as of|as at|of|end|posisi|akhir|tahun|year)\b|(?<=\d)(st|nd|rd|th)\b"
)
_MARK = re.compile(
    r"( ?\*+\)?| ?[(\[]([pre]|\d|prov\w*\.?|prelim\w*\.?|sementara|revisi|revised|yr\d{4})[)\]]"
    r"| ?\[(yr)?\d{4}[qm]\d{1,2}\]| [pre\d]\)|(?<=\d)[pre]\)?| [pre])$"
)
_TIME = re.compile(
    r"(,? |t)\d{1,2}:\d{2}(:\d{2}([.,]\d+)?)? ?([ap]m)? ?(z|utc|gmt|wib|wita|wit)?"
    r" ?([-+]\d{2}(:?\d{2})?)?$"
)
# Indonesian Excel writes the time with stops: 28/06/2024 14.05.
_STOPPED_TIME = re.compile(r"^(\d+[-/.]\w+[-/.]\d+) \d{1,2}\.\d{2}(\.\d{2})?$")
_WEEK = re.compile(r"((?:19|20)[0-9]{2})[- ]?w([0-9]{2})")
_SHAPE = re.compile(r"[a-z0-9]+([-/.,:_' ]{1,3}[a-z0-9]+){0,3}\.?")
_ISO = re.compile(r"[0-9]{4}-[0-9]{2}-[0-9]{2}")
_TOKEN = re.compile(r"[a-z]+|[0-9]+")
# "Table 3.12" and "1.28.-1.32." number tables. Followed by a year, "Table 06-2024" is a date.
_TABLE_NUMBER = re.compile(
    r"\b(tabel|table|tab|tbl|form(ulir)?|annex|lampiran|schedule|no|nomor)\.? ?"
    r"\d{1,3}+(\.\d{1,2}\b)*+(?![-/.]\d|\d)"
    r"|(?<![\d.])\d{1,2}\.\d{1,2}(\.[a-z])?\.? ?- ?\d{1,2}\.\d{1,2}\b(?!\.\d)",
    re.I,
)
# A dotted number with a short part and no full year, or with mixed separators: 1.2.10, 3.12 2024.
_NUMBERING = re.compile(r"(?=.*\b\d\b)\d{1,2}(\.\d{1,2}){2}|\d{1,2}\.\d{1,2}\.?[- ]+[\d.]+")
_SERIALS = (10_000, 73_000)
_SERIAL_ZERO = dt.date(1899, 12, 30)


@lru_cache(maxsize=65_536, typed=True)
def date_candidates(cell: object) -> dict[str, Stamp]:
    """The dates that a cell could be, keyed by order ("dmy"), or by "" if it is unambiguous."""
    if isinstance(cell, dt.date):
        return _valid({"": Stamp(cell.year, cell.month, cell.day, DAY)})
    if isinstance(cell, str) and _ISO.fullmatch(cell):
        return _valid(_from_numbers(cell.split("-")))
    text = as_text(cell)
    if len(text) > 60:
        return {}
    text = _TIME.sub("", _MARK.sub("", normalise_text(text).lower()))
    text = re.sub(r"^(mid|end)[- ](?=[a-z]{3})", "", text)
    text = _OTHER_MONTH.sub(lambda word: _IN_ENGLISH[word[1]], _STOPPED_TIME.sub(r"\1", text))
    if week := _WEEK.fullmatch(text):
        return _sunday(int(week[1]), int(week[2]))
    if number := re.fullmatch(r"([0-9]{5})[.,][0-9]+|([0-9]+)(\.0)?", text):
        return _valid(_from_digits(number[1] or number[2]))
    text = " ".join(_NOISE.sub(" ", text).split()).strip(", ")
    # As a number, 2024.1 may be January or October.
    if isinstance(cell, float) or not _SHAPE.fullmatch(text) or re.fullmatch(r"\d+[.,]\d", text):
        return {}
    return _valid(_from_tokens(_TOKEN.findall(text)))


def _sunday(year: int, week: int) -> dict[str, Stamp]:
    try:
        return date_candidates(dt.date.fromisocalendar(year, week, 7))
    except ValueError:
        return {}


def _from_digits(digits: str) -> dict[str, Stamp]:
    number = int(digits)
    match len(digits):
        case 4:
            return {"": Stamp(number, 12, 0, YEAR)} if number else {}
        case 5 if _SERIALS[0] <= number <= _SERIALS[1]:
            return date_candidates(_SERIAL_ZERO + dt.timedelta(number))
        case 6:
            year_first = _valid(_from_numbers([digits[:4], digits[4:]]))
            return year_first or _from_numbers([digits[:2], digits[2:]])
        case 8:
            year_first = _valid(_from_numbers([digits[:4], digits[4:6], digits[6:]]))
            return year_first or _from_numbers([digits[:2], digits[2:4], digits[4:]])
    return {}


def _from_tokens(tokens: list[str]) -> dict[str, Stamp]:
    words = [token for token in tokens if token.isalpha()]
    numbers = [token for token in tokens if token.isdigit()]
    if not words:
        return _from_numbers(numbers) if len(numbers) > 1 else _from_digits(numbers[0])
    if len(words) == 1 and words[0] in MONTHS:
        return _with_month_name(MONTHS[words[0]], numbers, leading=tokens[0].isdigit())
    # "2024-Q2", "2Q24", "Triwulan II 2024", "2024M06"
    for glued in ("q", "tw"):
        if words[0].removeprefix(glued) in ROMAN and words[0].startswith(glued):
            at = tokens.index(words[0])
            return _from_tokens([*tokens[:at], glued, words[0][len(glued) :], *tokens[at + 1 :]])
    if words[0] not in _SPANS or any(word not in ROMAN for word in words[1:]):
        return {}
    span = _SPANS[words[0]]
    numbers = [str(ROMAN.get(token, token)) for token in tokens if token != words[0]]
    if len(numbers) == 1 and span == MONTH and len(numbers[0]) == 6:
        return _from_digits(numbers[0])
    # M02 is February, but M2 is the money supply.
    if len(numbers) == 1 and (span == QUARTER or (span == MONTH and len(numbers[0]) == 2)):
        return {"": Stamp(0, span * int(numbers[0]), 0, span)}
    if len(numbers) != 2:
        return {}
    year, part = numbers if len(numbers[0]) > len(numbers[1]) else numbers[::-1]
    if span != QUARTER and len(year) != 4:
        return {}
    return {"": Stamp(_year(year), span * int(part), 0, span)}


def _with_month_name(month: int, numbers: list[str], leading: bool) -> dict[str, Stamp]:
    if not numbers:
        return {"": Stamp(0, month)}
    if len(numbers) == 1:
        if leading and len(numbers[0]) <= 2 and 1 <= int(numbers[0]) <= 31:
            # Excel shows both 24 June and June 2024 as "24-Jun".
            return {"ymd": Stamp(_year(numbers[0]), month)}
        return {"": Stamp(_year(numbers[0]), month)}
    if len(numbers) > 2:
        return {}
    year, day = numbers if len(numbers[0]) == 4 else numbers[::-1]
    return {"": Stamp(_year(year), month, int(day), DAY)}


def _from_numbers(parts: list[str]) -> dict[str, Stamp]:
    if len(parts) == 2:
        year, month = parts if len(parts[0]) == 4 else parts[::-1]
        return {"": Stamp(_year(year), int(month))} if len(year) == 4 >= 2 * len(month) else {}
    if len(parts) != 3 or len(parts[1]) > 2 or 3 in map(len, parts):
        return {}
    first, second, third = parts
    year_first = Stamp(_year(first), int(second), int(third), DAY)
    if len(first) == 4:
        return {"": year_first}
    return {
        "dmy": Stamp(_year(third), int(second), int(first), DAY),
        "mdy": Stamp(_year(third), int(first), int(second), DAY),
        "ymd": year_first,
    }


def _year(digits: str) -> int:
    if len(digits) == 2:
        return int(digits) + (2000 if int(digits) < 60 else 1900)
    return int(digits) or -1 if len(digits) == 4 else -1


def _valid(stamps: dict[str, Stamp]) -> dict[str, Stamp]:
    def exists(stamp: Stamp) -> bool:
        if not 1 <= stamp.month <= 12 or not (
            stamp.year == 0 or FIRST_YEAR <= stamp.year <= LAST_YEAR
        ):
            return False
        return stamp.span != DAY or 1 <= stamp.day <= calendar.monthrange(*stamp[:2])[1]

    return {order: stamp for order, stamp in stamps.items() if exists(stamp)}


def small_number(text: str) -> int:
    """The value of one or two digits or of a Roman numeral, as months are numbered; else 0."""
    return int(text) if len(text) < 3 and text.isdecimal() else ROMAN.get(text.lower(), 0)


def any_date(cell: object) -> Stamp | None:
    return next(iter(date_candidates(cell).values()), None)


def dates_in(text: str) -> tuple[list[dict[str, Stamp]], str]:
    """The dates in a title or a name, longest first at each place, and the words left over."""
    text = normalise_text(text)[:300]
    numbers = [range(*found.span()) for found in _TABLE_NUMBER.finditer(text)]
    words = list(re.finditer(r"[0-9]+|[^\W\d_]+", text))
    found, rest, at, kept = [], "", 0, 0
    while at < len(words):
        for last in range(min(at + 4, len(words)) - 1, at - 1, -1):
            piece = text[words[at].start() : words[last].end()]
            ends = (words[at][0].lower(), words[last][0].lower())
            # A bare five-digit number in a name is a code, not a serial.
            if re.fullmatch(r"\d{5}([.,]\d+)?", piece) or any(map(_NOISE.fullmatch, ends)):
                continue
            # Nor is the end of a reference a date (42/POJK.03/2015), nor a table's number.
            before = text[: words[at].start()]
            within = len(ends[0]) < 3 and ends[0].isdigit() and re.search(r"\b\d{1,2}\.$", before)
            if within or re.search(r"/\w+[./]$", before):
                break
            if any(words[n].start() in span for span in numbers for n in (at, last)):
                continue
            if not _NUMBERING.fullmatch(piece) and (stamps := date_candidates(piece)):
                found.append(stamps)
                rest += text[kept : words[at].start()] + " "
                kept, at = words[last].end(), last
                break
        at += 1
    return found, (rest + text[kept:]).strip(" -_,.:;/")
