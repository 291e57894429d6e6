"""Find banks' whole names and codes in text, without taking ordinary words for them.

A name or code that nothing else looks like is a hit wherever it stands. One such as ``C``,
``ALL`` or ``12`` also occurs in our own sentences and figures, so there it needs to stand as a
bank's code would. In text that came from a user, it is a hit as a word of its own.
"""

import re
import unicodedata
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import cache
from typing import Literal

from reporter.language import LEVEL_WORDS, Language, catalogue
from reporter.workspace import bundled

# Thai, Lao, Tibetan, Burmese, Khmer, Japanese and Chinese put no space between words, and Korean
# none before a particle. Each of their characters is a token.
_UNSPACED = (
    "\u0e00-\u109f\u1100-\u11ff\u1780-\u17ff\u3005-\u3007\u3041-\u30fa\u30fc-\u31ff\u3400-\u9fff"
    "\uac00-\ud7ff\U00020000-\U0003ffff"
)
_LETTER = rf"[^\W_{_UNSPACED}]"
# A date or a formatted number is one token, so that no part of it is taken for a code.
_TOKEN = re.compile(
    r"(?:\d{4}-\d\d(?:-\d\d)?|\d\d:\d\d|\d{1,3}(?:[.,]\d{3})+(?:[.,]\d+)?|\d+\.\d+|\d{1,3},\d\d?)"
    rf"(?!{_LETTER})%?|\d+%|{_LETTER}+|[{_UNSPACED}]"
)
_ACCENT = re.compile("[\u0300-\u036f]")
_INVISIBLE = re.compile(
    "[\u00ad\u061c\u115f\u1160\u180b-\u180f\u200b-\u200f\u202a-\u202e\u2060-\u206f\ufe00-\ufe0f"
    "\ufeff\U000e0000-\U000e0fff]"
)
_UNSPACED_LEGAL_FORMS = re.compile("(股份)?有限(责任)?公司|株式会社|주식회사|จำกัด|มหาชน")
_LEGAL_FORMS = frozenset(
    {"pt", "tbk", "persero", "the", "ltd", "limited", "inc", "plc", "corp", "co", "ag", "sa", "nv"}
)
_BEFORE_CODE = re.compile(r"(?<![A-Za-z])(?:[Bb]anks?|BANK|[Cc]ode|[Kk]ode)[ :#-]+$")
_SHORTEST_DISTINCT_NUMBER = 5
Kind = Literal["name", "code", "allowed"]


def tokens(text: str) -> list[str]:
    return _TOKEN.findall(_normalised(text))


def _normalised(text: str, invisible: str = "") -> str:
    text = _ACCENT.sub("", unicodedata.normalize("NFKD", text))
    return unicodedata.normalize("NFC", _INVISIBLE.sub(invisible, text))


@dataclass(frozen=True)
class _Wording:
    """Every word that the product itself may print."""

    words: frozenset[str]
    phrases: str
    letters: frozenset[str]


@cache
def _own_wording() -> _Wording:
    # The file formats name themselves, their makers and their parts in their properties.
    texts = ["PDF SHA UTC XML Microsoft Excel WeasyPrint Worksheets Named Ranges General Print"]
    letters = set()
    for code in ("en", *(folder.name for folder in bundled("templates", "translations").iterdir())):
        language = Language(code)
        letters |= {language.letter(level) for level in LEVEL_WORDS}
        texts += [language.month(f"2000-{month:02}", "MMM MMMM") for month in range(1, 13)]
        for english, local in catalogue(code).items():
            texts += [english, *([local] if isinstance(local, str) else local)]
    # Citations stand in the templates as they are, in any language.
    for folder in ("bulletin", "mail"):
        paths = sorted(bundled("templates", folder).rglob("*.*"))
        texts += [path.read_text("utf-8") for path in paths if path.suffix in (".html", ".txt")]
    words = tokens("\n".join(texts))
    folded = frozenset(word.casefold() for word in words)
    return _Wording(folded, f" {' '.join(words)} ", frozenset(letters))


@dataclass(frozen=True)
class _Term:
    text: str
    kind: Kind
    words: tuple[str, ...]
    ordinary: bool
    """Made only of our own words, lone letters and short numbers."""


class Terms:
    """``allowed`` phrases, such as the reader's own name, hide any shorter name inside them."""

    def __init__(self, names: Iterable[str], codes: Iterable[str], allowed: Iterable[str]) -> None:
        self._terms: dict[str, list[_Term]] = {}
        self._starts: set[str] = set()
        for phrase in allowed:
            for words in _name_forms(phrase):
                self._add(phrase, "allowed", words)
        for code in codes:
            self._add(code, "code", tuple(tokens(code)))
        for name in names:
            for words in _name_forms(name):
                self._add(name, "name", words)

    def in_document(self, text: str) -> Iterator[str]:
        """For a finished file, where users' words are mixed with ours."""
        return self._found(text, from_user=False)

    def in_data(self, text: str) -> Iterator[str]:
        """For a value or a comment, on its own, before it is rendered."""
        return self._found(text, from_user=True)

    def _add(self, text: str, kind: Kind, words: tuple[str, ...]) -> None:
        key = "".join(words).casefold()
        ordinary = all(map(_is_ordinary, words))
        self._terms.setdefault(key, []).append(_Term(text, kind, words, ordinary))
        self._starts.update(key[:length] for length in range(1, len(key) + 1))

    def _found(self, text: str, from_user: bool) -> Iterator[str]:
        # A character of no width may stand inside a name, or for the space beside it.
        for reading in dict.fromkeys([_normalised(text), _normalised(text, " ")]):
            yield from self._found_in(reading, from_user)

    def _found_in(self, text: str, from_user: bool) -> Iterator[str]:
        found = list(_TOKEN.finditer(text))
        words = [match[0] for match in found]
        start = 0
        while start < len(words):
            length = 1
            for stop, term in self._candidates(words, start):
                place = text, found[start].start(), found[stop - 1].end()
                if _is_meant(term, tuple(words[start:stop]), *place, from_user):
                    if term.kind != "allowed":
                        yield term.text
                    length = stop - start
                    break
            start += length

    def _candidates(self, words: list[str], start: int) -> list[tuple[int, _Term]]:
        """Longest first. Words are joined, since a line or a hyphen may break a name anywhere."""
        key = ""
        candidates: list[tuple[int, _Term]] = []
        for stop in range(start + 1, len(words) + 1):
            key += words[stop - 1].casefold()
            if key not in self._starts:
                break
            candidates[:0] = [(stop, term) for term in self._terms.get(key, ())]
        return candidates


def _name_forms(name: str) -> set[tuple[str, ...]]:
    """The name, and the name without its legal form."""
    whole = tuple(tokens(name))
    words = tokens(_UNSPACED_LEGAL_FORMS.sub(" ", name))
    bare = tuple(word for word in words if word.casefold() not in _LEGAL_FORMS)
    return {whole, bare} if len(bare) > 1 or not all(map(_is_ordinary, bare)) else {whole}


def _is_ordinary(word: str) -> bool:
    if re.match(f"[{_UNSPACED}]", word):
        return False
    if not any(character.isalpha() for character in word):
        padded = word.startswith("0") and len(word) > 2
        return not word.isdigit() or (len(word) < _SHORTEST_DISTINCT_NUMBER and not padded)
    own = _own_wording()
    # A row of a heatmap comes out of a PDF as one word.
    return len(word) == 1 or word.casefold() in own.words or set(word) <= own.letters


def _is_meant(
    term: _Term, words: tuple[str, ...], text: str, start: int, end: int, from_user: bool
) -> bool:
    exact = words == term.words
    same_words = [word.casefold() for word in words] == [word.casefold() for word in term.words]
    if term.kind == "allowed":
        return same_words
    if not term.ordinary:
        if term.kind == "code" and len("".join(words)) <= 3:
            return exact
        return same_words or (term.kind == "name" and len("".join(words)) >= 6)
    ours = f" {' '.join(words)} " in _own_wording().phrases
    if len(words) > 1 and term.kind == "name":
        if from_user:
            return same_words and not ours
        # "Standard Bank" is a name; "the standard bank return" and a cell after a cell are not.
        styled = exact or (same_words and all(not word.islower() for word in words))
        apart = "\n" in text[start:end] or end - start > len(term.text)
        broken = apart and any(len(word) < 3 for word in words)
        return styled and not ours and not broken
    if not exact:
        return False
    if _BEFORE_CODE.search(text[max(start - 12, 0) : start]):
        return from_user or not words[0].isdigit()
    if not from_user:
        return False
    alone = text.strip() == text[start:end]
    bracketed = text[start - 1 : start] + text[end : end + 1] in ("()", "[]")
    if not any(character.isalpha() for character in "".join(words)):
        return alone or bracketed
    return alone or bracketed or not ours or (words[0].isupper() and words[0] not in "AI")
