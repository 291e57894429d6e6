"""Where a table keeps its banks and its series: in a column, across the header, or in its name."""

import re
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from reporter.intake.meaning.naming import Labels, full_label, is_nameless, known_name
from reporter.intake.meaning.roles import ClassifiedBlock
from reporter.intake.problems import excerpt, refusal
from reporter.intake.schema import TABLES
from reporter.intake.sheet import Field
from reporter.intake.vocabulary import CALENDAR, OMITTED, is_unit, label_key
from reporter.messages import N_

NO_KEY = N_(
    "The table %(table)s needs a column for %(key)s, and none was found. Name it under columns "
    "for this source in config/reporter.toml."
)
TOTAL_COLUMN = N_('The column "%(label)s" was taken for a total and left out.')
_WORDS = ("text", "series", "code", "heading", "section", "bank", "instrument", "currency")
_CURRENCY = re.compile(r"[A-Z]{2,3}|(?i:rupiah|valas|local|foreign|total|jumlah)")


@dataclass
class Axes:
    in_rows: dict[str, Field] = field(default_factory=dict)
    constant: dict[str, str] = field(default_factory=dict)
    in_header: dict[Field, dict[str, str]] = field(default_factory=dict)
    """For each field of figures, the keys that its header gives."""
    labels: dict[Field, Labels] = field(default_factory=dict)
    """For each field of figures, its header without those keys."""
    series: Field | None = None
    spare: list[Field] = field(default_factory=list)
    """Fields of words that are neither key nor series."""


class AxisFinder:
    """Works out a block's ``axes``."""

    def __init__(self, table: ClassifiedBlock) -> None:
        self.table, self.context, self.vocabulary = table, table.context, table.context.vocabulary
        self.name = self.vocabulary.table
        values = table.with_role("value")
        self.axes = axes = Axes(
            in_header={value: {} for value in values},
            labels={value: value.labels for value in values},
            spare=table.with_role(*_WORDS),
        )
        wanted = [key for key in TABLES[self.name].keys if key != "date"] if self.name else ["bank"]
        missing = [
            key
            for key in reversed(wanted)
            if not (self._by_role(key) or self._by_header_label(key))
        ]
        if self.name != "positions":
            axes.series = self._series_field(certain=True)
        for key in missing:
            self._guess(key)
        if axes.series is None and self.name != "positions":
            axes.series = self._series_field(certain=False)

    def _take(self, key: str, field: Field) -> bool:
        self.axes.in_rows[key] = field
        self.axes.spare.remove(field)
        return True

    def _by_role(self, key: str) -> bool:
        fields = self.table.with_role(key)
        if not fields and key == "instrument":
            fields = self.table.with_role("series")
        if not fields:
            return False
        mapped = [f for f in fields if self.vocabulary.mapped(f.label)]
        codes = self.table.with_role("code") if key == "bank" else []
        codes = [f for f in codes if _match_one_to_one(f, fields[0])]
        return self._take(key, min(mapped or fields + codes, key=_wordiness))

    def _by_header_label(self, key: str) -> bool:
        """A header row that is itself labelled, as "Ticker" is over a column of dates."""
        for dated in self.table.with_role(*CALENDAR):
            for level, label in enumerate(dated.labels):
                named = self.vocabulary.meaning(label) == key and not self.table.block.across
                if named and all(labels[level] for labels in self.axes.labels.values()):
                    return self._take_from_header(key, level)
        return False

    def _take_from_header(self, key: str, level: int) -> bool:
        axes = self.axes
        for value, labels in list(axes.labels.items()):
            total = self.vocabulary.is_total(labels[level], phrase=key == "bank")
            if total:
                label = excerpt(labels[level])
                self.context.left_out(self.table.block, TOTAL_COLUMN, "note", label=label)
            if total or self.vocabulary.mapped(labels[level]) == OMITTED:
                del axes.labels[value], axes.in_header[value]
            else:
                axes.in_header[value][key] = labels[level]
                axes.labels[value] = (*labels[:level], "", *labels[level + 1 :])
        return True

    def _known_columns(self) -> list[str]:
        names = (known_name(labels, self.vocabulary) for labels in self.axes.labels.values())
        return [name for name in names if name not in ("", OMITTED, "amount")]

    def _series_field(self, certain: bool) -> Field | None:
        """The field that names each row's series. Unless ``certain``, a leftover field will do."""
        if self._known_columns():
            return None
        roles = self.table.roles
        nameless = all(is_nameless(labels, self.vocabulary) for labels in self.axes.labels.values())

        def score(field: Field) -> tuple[int, int, bool, bool, int]:
            known = sum(bool(self.vocabulary.series(text)) for text in field.texts[:2000])
            mapped = sum(map(self.vocabulary.is_named, (field.label, *field.texts)))
            named = roles[field] == "series"
            return mapped, known, named, "series" in label_key(field.label), len(field.texts)

        best = max((f for f in self.axes.spare if roles[f] != "section"), key=score, default=None)
        if best is None:
            return None
        mapped, known, named, _, count = score(best)
        # "Keterangan" also heads remarks, beside columns that have names of their own.
        rows_repeat = self._repeats() and self._separates(best)
        if certain:
            found = (mapped or known) and (nameless or rows_repeat or count > 1)
            found = found or (named and rows_repeat and self.name != "prices")
        else:
            # With several countries under the same columns, each country has its own series.
            found = rows_repeat and not self.axes.in_rows
            found |= nameless and (named or self.table.block.across or self._separates(best))
        if found:
            self.axes.spare.remove(best)
        return best if found else None

    def _distinct_rows(self, *more: Field) -> int:
        fields = [*self.table.with_role(*CALENDAR), *self.axes.in_rows.values(), *more]
        fields += [self.axes.series] if self.axes.series else []
        codes = pd.DataFrame({n: f.codes for n, f in enumerate(fields)})
        return len(codes.drop_duplicates()) if fields else 1

    def _repeats(self) -> bool:
        return self._distinct_rows() < len(self.table.block)

    def _separates(self, field: Field) -> bool:
        """Whether it tells apart a good many rows that would otherwise be the same record."""
        return self._distinct_rows(field) >= 1.3 * self._distinct_rows()

    def _guess(self, key: str) -> None:
        """A key that no label names: in the settings, a spare field, the header or the name."""
        axes, block, roles = self.axes, self.table.block, self.table.roles
        fitting = [f for f in axes.spare if key != "currency" or _are_currencies(f.texts)]
        fitting.sort(key=lambda f: (roles[f] != "code", -len(f.texts), _wordiness(f)))
        if not self.name:
            coded = [f for f in fitting if roles[f] == "code" and self._known_columns()]
            if not (coded and self._take(key, coded[0])):
                stated = self.context.stated(block, key)
                axes.constant[key] = stated or self.context.bank_of_sheet(block)
            return
        stated = self.context.stated(block, key)
        if stated and getattr(self.context.source, key, ""):
            axes.constant[key] = stated
            return
        if varying := [f for f in fitting if self._separates(f)]:
            self._take(key, varying[0])
            return
        dated = bool(self.table.with_role(*CALENDAR))
        named = stated or (self.context.bank_named(block, dated) if key == "bank" else "")
        level, count = self._header_level(key, named)
        if count > 1 or (count == 1 and not named):
            self._take_from_header(key, level)
        elif named:
            axes.constant[key] = named
        elif labelled := [f for f in fitting if block.across or roles[f] in ("code", "section")]:
            self._take(key, labelled[0])
        else:
            setting = {key: ""} if key != "instrument" else {"columns": {"LABEL": key}}
            raise refusal("no_key", NO_KEY, block.sheet.place(), setting, table=self.name, key=key)

    def _header_level(self, key: str, named: str) -> tuple[int, int]:
        """The header row that could hold the key, and how many different values it has."""
        self._split_labels()
        rows = list(zip(*self.axes.labels.values(), strict=True))
        about = (
            self.axes.series
            or self.context.series(self.table.block)
            or self.name in ("prices", "positions")
        )
        columns = self._known_columns()
        if not (columns or about):
            return 0, 0
        options = [(0, 0)]
        for level, labels in enumerate(rows):
            names = {label for label in labels if not self.vocabulary.is_total(label)}
            known = columns
            words = {
                n for n in names if is_unit(n) or self.vocabulary.meaning(n) not in ("", OMITTED)
            }
            if key == "currency":
                usable = _are_currencies(list(names)) and "" not in names
            elif (
                key == "bank" and words < names and all(map(self.vocabulary.could_be_ticker, words))
            ):
                usable = True
                known = [n for n in known if n not in map(self.vocabulary.meaning, words)]
            else:
                usable = not words
            # A file that is named for one bank has series in its columns, not other banks.
            foreign = named and named == named.upper() and not known and not self.axes.series
            # "Assets" and "Liabilities" over different items are no banks: banks repeat them.
            grouping = known and len(known) == len(set(known))
            if usable and not (foreign and named not in names) and not grouping:
                options.append((len(names), level))
        count, level = max(options)
        return level, count

    def _split_labels(self) -> None:
        """Labels such as BBCA_close are two header rows written as one."""
        if self._known_columns():
            return
        for cut in (r"(.+)[ _.-]+([^ _.-]+)", r"([^ _.-]+)[ _.-]+(.+)"):
            found = [re.fullmatch(cut, full_label(labels)) for labels in self.axes.labels.values()]
            parts = [match.groups() for match in found if match]
            if len(parts) != len(found):
                continue
            for side in (0, 1):
                if all(self.vocabulary.series(pair[side]) for pair in parts):
                    split = [(pair[1 - side], pair[side]) for pair in parts]
                    self.axes.labels = dict(zip(self.axes.labels, split, strict=True))
                    return


def _are_currencies(texts: list[str]) -> bool:
    return any(texts) and all(_CURRENCY.fullmatch(text) for text in texts if text)


def _wordiness(field: Field) -> tuple[bool, bool]:
    """Codes sort before names, and then the plain word "bank" before its synonyms."""
    is_name = field.is_wordy or re.search("nam[ae]", field.label, re.I)
    return bool(is_name), label_key(field.label) != "bank"


def _match_one_to_one(one: Field, other: Field) -> bool:
    return len(one.texts) > 1 and np.array_equal(one.codes, other.codes)
