"""Cells as text. A cell is a str ("" when blank), a float, a date or a ``Percent``."""

import datetime as dt
import re
import unicodedata
from dataclasses import dataclass


@dataclass(frozen=True)
class Percent:
    """A workbook's cell that is formatted as a percentage, at the figure that it shows."""

    shown: float

    def __str__(self) -> str:
        return f"{self.shown:.15g}%"


# Superscripts go before NFKC, which would turn a footnote into a digit.
_TIDY = str.maketrans(
    dict.fromkeys("⁰¹²³⁴⁵⁶⁷⁸⁹⁽⁾ᵖʳᵉ†‡\u200b\u200e\u200f\ufeff")
    | dict.fromkeys("−–—‑‐", "-")
    | {"’": "'"}
)
_MISSING = re.compile(
    r"[-.:_*]*|#?n[./ ]?a\.?|<na>|nan|nat|null|none|n[./]?d\.?|missing|not available|no data|#nv"
    r"|t\.?a\.?|tidak (ada|tersedia)( data)?|(rp\.?|\$) ?-"
)
_TOTAL = (
    r"(grand |sub ?-?)?totals?|jumlah|sub ?jumlah|sum|rata-? ?rata|average|tahunan|annual"
    r"|all banks|industr[iy]|(semua|seluruh) bank"
)
_TOTAL_WORD = re.compile(rf"({_TOTAL})\W*", re.I)
_TOTAL_PHRASE = re.compile(rf"({_TOTAL})\b.*|.* total", re.I)
_NOTE = re.compile(
    r"(sources?|sumber( data)?|notes?|catatan|keterangan|ket\.?|footnotes?) ?:.*"
    r"|(#|\*+\)?|\(?[1-9a-z]\)) ?[^\W\d].*",
    re.I | re.S,
)
_PRINTED = re.compile(
    r"print|cetak|export|ekspor|unduh|download|updat|diperbarui|generat|(extracted|produced) on",
    re.I,
)


def normalise_text(text: str) -> str:
    """Without footnote marks, typographic dashes, wide digits and odd spaces."""
    if not text.isascii():
        text = unicodedata.normalize("NFKC", text.translate(_TIDY))
    return " ".join(text.split())


def as_text(cell: object) -> str:
    if isinstance(cell, str) and cell.isascii() and cell.isprintable():
        return " ".join(cell.split())
    if isinstance(cell, float):
        return "" if cell != cell else f"{cell:.15g}"
    if isinstance(cell, dt.date):
        return cell.isoformat()
    words = unicodedata.normalize("NFC", str(cell)).split()
    return " ".join("".join(filter(str.isprintable, word)) for word in words).strip()


def leading_spaces(text: str) -> int:
    return len(text) - len(text.lstrip())


def is_missing(text: str) -> bool:
    return _MISSING.fullmatch(normalise_text(text).lower()) is not None


def is_total(text: str, phrase: bool = True) -> bool:
    return (_TOTAL_PHRASE if phrase else _TOTAL_WORD).fullmatch(normalise_text(text)) is not None


def is_note(text: str) -> bool:
    return _NOTE.fullmatch(text) is not None


def is_about_printing(text: str) -> bool:
    """Whether a date beside it says when the file was made, and not when its figures stood."""
    return _PRINTED.search(text) is not None
