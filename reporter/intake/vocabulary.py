"""What a label means, by ``config/vocabulary.toml`` and the settings."""

import re
import tomllib
import unicodedata
from collections.abc import Mapping
from functools import cache, lru_cache

from reporter.intake.cells.text import as_text, is_total, normalise_text
from reporter.intake.schema import AMOUNTS, ITEMS, TABLES
from reporter.settings.intake import Source
from reporter.workspace import bundled

CALENDAR = ("date", "year", "month", "quarter", "day")
_KEYS = ("bank", "code", "instrument", "currency", "series")
ROLES = (*CALENDAR, *_KEYS, "row_number", "unit", "attribute")
OF_A_BANK = ("name", "group")
CURRENCY_SIDES = ("local", "foreign")
OMITTED = "(omitted)"
POWERS = {"one": 0, "thousand": 3, "million": 6, "billion": 9, "trillion": 12}

_SCALES = {
    word: unit
    for unit, words in {
        "thousand": "thousand thousands ribu ribuan 000 000s",
        "million": "million millions mn juta jutaan jt",
        "billion": "billion billions bn miliar milyar miliaran milyaran",
        "trillion": "trillion trillions tn triliun trilyun triliunan",
    }.items()
    for word in words.split()
}
_PERCENT = {"percent", "persen", "pct"}
_UNIT_WORDS = {*_SCALES, *_PERCENT, "rp", "idr", "usd", "eur", "zar", "in", "dalam", "of", "pa"}
_FILLERS = {"total", "jumlah", "data", "nilai", "posisi"}
# Over a known word, these make it something else: growth of loans is not loans.
_QUALIFIERS = re.compile(
    r"\b(growth|pertumbuhan|change|perubahan|yoy|mtm|mom|qtq|qoq|ytd|share|pangsa|ratio|rasio|rate"
    r"|bunga|interest|npl|rupiah|valas|valuta asing|foreign|fx|target|forecast|proyeksi"
    r"|rekening)\b"
)
# Joins a row's label to those of the rows that it is a part of.
UNDER = " > "
_PLACEMENTS = ("interbank_assets", "central_bank")
_TICKER = re.compile(r"[A-Z]{1,5}")
_BESIDE_A_PRICE = ("open", "high", "low", "volume")
_FOOTNOTES = re.compile(r"^(\d{1,2}|[a-z]|[ivx]{1,4})[.)] +|(?<![(\d])\s\d\)|\*+\)?$")


@lru_cache(maxsize=8192)
def words_of(label: str) -> tuple[str, ...]:
    text = _FOOTNOTES.sub("", normalise_text(label).casefold()).replace("%", " percent ")
    bare = "".join(c for c in unicodedata.normalize("NFD", text) if not unicodedata.combining(c))
    return tuple(re.findall(r"[^\W_]+", bare))


def label_key(label: str) -> str:
    return "".join(words_of(label))


def slug(label: str) -> str:
    """The name under which an unknown column is kept."""
    return "_".join(_without_units(words_of(label)) or words_of(label))


def unit_in(text: str) -> str:
    found = {
        _SCALES[word] for word in words_of(re.sub(r"\d[.,' ]000", "", text)) if word in _SCALES
    }
    return found.pop() if len(found) == 1 else ""


@lru_cache(maxsize=8192)
def is_unit(label: str) -> bool:
    return not _without_units(words_of(label))


def is_qualifier(label: str) -> bool:
    return _QUALIFIERS.search(" ".join(words_of(label))) is not None


@lru_cache(maxsize=8192)
def parent_kind(label: str) -> str:
    """What a label says of the rows under it, by ``[parents]`` in the vocabulary; or ""."""
    words = f" {' '.join(words_of(label))} "
    kinds = _shipped()["parents"]
    if any(f" {phrase} " in words for phrase in kinds["other_measure"]):
        return "other_measure"
    for part in re.split(r"[()/]", label):
        key = "".join(word for word in words_of(part) if word not in _FILLERS)
        for kind, phrases in kinds.items():
            if key in map(label_key, phrases):
                return kind
    return ""


def in_percent(label: str) -> bool:
    return not _PERCENT.isdisjoint(words_of(label))


def _without_units(words: tuple[str, ...]) -> list[str]:
    # Alone, "rupiah" is a part of a total; after "miliar" it is a unit.
    units = _UNIT_WORDS | ({"rupiah", "dollars"} if _SCALES.keys() & words else set())
    return [word for word in words if word not in units]


@cache
def _shipped() -> dict[str, dict[str, list[str]]]:
    return tomllib.loads(bundled("config", "vocabulary.toml").read_text(encoding="utf-8"))


def table_named(name: str) -> tuple[str, str]:
    """The table that a name starts with ("" for none), and the rest of the name."""
    for pattern, table in _table_patterns():
        if found := pattern.match(name):
            return table, name[found.end() :]
    return "", name


@cache
def _table_patterns() -> list[tuple[re.Pattern[str], str]]:
    names = [(table.split("_"), "", table) for table in TABLES]
    for table, aliases in _shipped()["tables"].items():
        names += [(alias.split(), "(?![a-z])", table) for alias in aliases]
    names.sort(key=lambda name: -len("".join(name[0])))
    return [(re.compile("[-_ ]?".join(words) + end, re.I), table) for words, end, table in names]


@cache
def _words_for(table: str) -> dict[str, str]:
    """With no table, the words of price sites are left alone: "Close" could be of anything."""
    sections = {"balance_sheets": ["items"], "system": ["items"], "": ["items", "macro"]}
    known: dict[str, str] = {}
    for section in ("keys", *sections.get(table, [table])):
        for name, aliases in _shipped().get(section, {}).items():
            known |= dict.fromkeys(map(label_key, (name, *aliases)), name)
    for spec in [TABLES[table]] if table else [TABLES["balance_sheets"], TABLES["macro"]]:
        known |= {label_key(name): name for name in spec.columns}
    if table in ("positions", "exposures"):
        known = {word: "amount" if name == "value" else name for word, name in known.items()}
    return known


class Vocabulary:
    """The words of one table, with those that the user has added."""

    def __init__(
        self,
        table: str,
        added: Mapping[str, tuple[str, ...]] | None = None,
        source: Source | None = None,
    ) -> None:
        self.table = table
        self.is_series = not table or TABLES[table].is_series
        self._known = _words_for(table) | {
            label_key(word): name for name, words in (added or {}).items() for word in words
        }
        mapped = source.columns if source else {}
        self._mapped = {label_key(label): name or OMITTED for label, name in mapped.items()}
        # The labels that the source maps and that the file has not yet shown.
        self.unseen_labels = {label_key(label): label for label, name in mapped.items() if name}
        terms = [label for sums in source.sums.values() for _, label in sums] if source else []
        self._terms = {label_key(label): label for label in terms}
        self.unseen_labels |= self._terms
        self._meanings: dict[str, str] = {}

    def meaning(self, cell: object) -> str:
        """A column's name or one of ``ROLES``; "" for a label that is not known."""
        label = as_text(cell)[:300]
        if label not in self._meanings:
            self._meanings[label] = self.mapped(label) or self._look_up(label)
        return self._meanings[label]

    def mapped(self, label: str) -> str:
        if not self._mapped:
            return ""
        if name := self._mapped.get(label_key(label), ""):
            self.unseen_labels.pop(label_key(label), None)
        return name

    def is_named(self, label: str) -> bool:
        """Whether the source names the label, under ``columns`` or ``derive``."""
        return bool(self.mapped(label)) or (bool(self._terms) and label_key(label) in self._terms)

    def series(self, cell: object) -> str:
        """The meaning, if it is a series and not a role."""
        name = self.meaning(cell)
        return "" if name in (*ROLES, "value") else name

    def measures_otherwise(self, label: str) -> bool:
        """Whether it changes the items under it: loans under "Provisions" are not loans."""
        return parent_kind(label) == "other_measure" or self.series(label) in _PLACEMENTS

    def is_total(self, label: str, phrase: bool = True) -> bool:
        """Nobody adds up prices, so among them SUM is a company."""
        return is_total(label, phrase) and (self.table, label) != ("prices", "SUM")

    def could_be_ticker(self, label: str) -> bool:
        """NO, DAY and LOW are listed companies as well as words."""
        return (
            _TICKER.fullmatch(label) is not None
            and self.meaning(label) in ("", *ROLES, *_BESIDE_A_PRICE)
            and not self.mapped(label)
        )

    def _look_up(self, label: str) -> str:
        # SDMX heads a column with its code and then its name: "OBS_VALUE:Observation value".
        coded = re.match(r"([A-Z]+_[A-Z_]+|DECIMALS):.", label)
        name = self._phrase(coded[1] if coded else label)
        if not name and UNDER not in label:
            # "Dana Pihak Ketiga (DPK)", "Kredit / Loans", "Tanggal (dd/mm/yyyy)"
            label = re.sub(r"\([dmyhbt]{2,4}([-/.][dmyhbt]{2,4})*\)", "", label, flags=re.I)
            parts = [
                part for part in re.split(r"[()/]", normalise_text(label)) if not is_unit(part)
            ]
            words = words_of(label)
            # "Kredit Loans" was two lines of one cell.
            halves = [[" ".join(words[:n]), " ".join(words[n:])] for n in range(1, len(words[:9]))]
            name = self._shared(parts) or next(
                (
                    found
                    for found in map(self._shared, halves)
                    if found in ITEMS and "/" not in label
                ),
                "",
            )
        return "" if name in AMOUNTS and in_percent(label) else name

    def _shared(self, parts: list[str]) -> str:
        """The one thing that all the parts mean. "Loans / GDP" is not a label in two languages."""
        names = {self._phrase(part) for part in parts} - {""}
        name = names.pop() if len(names) == 1 else ""
        loose = {label_key(word) for word in _shipped()["translations"].get(name, ())}
        return name if all(self._phrase(part) or label_key(part) in loose for part in parts) else ""

    def _phrase(self, label: str) -> str:
        words = words_of(label)
        bare = _without_units(words)
        for tried in (words, bare):
            if name := self._known.get("".join(tried)):
                return name
        name = self._known.get("".join(word for word in bare if word not in _FILLERS), "")
        return "" if name in ROLES else name


PRICE_WORDS = Vocabulary("prices")
