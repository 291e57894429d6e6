"""Classify a block's fields as dates, keys, labels or figures."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from reporter.intake.cells.dates import ROMAN, date_candidates
from reporter.intake.cells.kinds import BLANK, DATE, NUMBER, TEXT, YEARLESS, kind_of, year_of
from reporter.intake.cells.text import is_total
from reporter.intake.meaning.context import FileContext
from reporter.intake.meaning.naming import known_name, name_labels
from reporter.intake.problems import excerpt, refusal
from reporter.intake.sheet import Block, Field
from reporter.intake.vocabulary import CALENDAR, OF_A_BANK, OMITTED, ROLES, label_key
from reporter.messages import N_

NO_SUCH_COLUMN = N_('The setting "where" names the column "%(label)s", which is not in the file.')
# A field is judged by this many of its different cells.
SAMPLE = 100


@dataclass(frozen=True)
class ClassifiedBlock:
    block: Block
    context: FileContext
    roles: dict[Field, str]
    """One of the vocabulary's roles, "value", "heading", "section", "text" or ``OMITTED``."""

    def with_role(self, *roles: str) -> list[Field]:
        return [field for field, role in self.roles.items() if role in roles]

    def only(self, kept: np.ndarray) -> "ClassifiedBlock":
        if kept.all():
            return self
        return self.changed({field: field.take(kept) for field in self.roles})

    def changed(self, fields: dict[Field, Field]) -> "ClassifiedBlock":
        roles = {fields.get(field, field): role for field, role in self.roles.items()}
        return replace(self, block=replace(self.block, fields=tuple(roles)), roles=roles)


def classify_fields(block: Block, context: FileContext) -> ClassifiedBlock:
    roles = {field: field.role or _role(field, block, context) for field in block.fields}
    dated = [field for field, role in roles.items() if role in CALENDAR and _holds_dates(field)]
    for field, role in roles.items():
        # Beside the true dates, "Time" heads the time of day and "Hari" the day of the week.
        if dated and role in ("date", "day") and field not in dated:
            # Over the labels of rows, it heads the dates to its right.
            roles[field] = "series" if block.across and role == "date" else OMITTED
    if dated and not block.across:
        roles |= dict.fromkeys(_ticker_columns(block, dated[0], context), "value")
    roles |= _beside_the_value(roles, context)
    roles |= dict.fromkeys(_codes_of_a_ledger(roles, context), OMITTED)
    table = ClassifiedBlock(block, context, roles).only(wanted_rows(block, context))
    return _with_stray_labels(table)


def _with_stray_labels(table: ClassifiedBlock) -> ClassifiedBlock:
    """A label such as "Total assets" may start in the column of row numbers."""
    for numbers, labels in pairwise(table.roles):
        if (table.roles[numbers], table.roles[labels]) == ("row_number", "series"):
            worded = numbers.matching(lambda text: " " in text and kind_of(text) == TEXT)
            if (stray := labels.blank & worded).any():
                cells = np.where(stray, numbers.record_texts, labels.record_texts)
                return table.changed({labels: replace(labels, cells=cells)})
    return table


def _ticker_columns(block: Block, dates: Field, context: FileContext) -> Iterator[Field]:
    """Columns of figures whose label is a ticker that reads like a word, such as DAY or NO."""
    one_row_a_date = len(dates.texts) > 0.9 * len(block)
    # With no column called "Close", a steady figure is a suspended share and not a code.
    wide = context.vocabulary.table == "prices" and not any(
        context.vocabulary.meaning(field.label) in ("price", "value") and not is_total(field.label)
        for field in block.fields
    )
    for field in block.fields[block.fields.index(dates) + 1 :]:
        label = next(reversed(name_labels(field.labels)), "")
        role = context.vocabulary.meaning(label)
        if role in ROLES and role != "bank" and context.vocabulary.could_be_ticker(label):
            kinds = _kinds(field)
            texts = [text for text in field.texts[:SAMPLE] if kind_of(text) == NUMBER]
            if kinds[NUMBER] <= kinds[DATE:].sum():
                continue
            if role in (*CALENDAR, "row_number"):
                fits = _could_number(role, texts)
            else:
                fits = not one_row_a_date or (len(texts) == 1 and not wide)
            if not fits:
                yield field


def _could_number(role: str, figures: list[str]) -> bool:
    """Whether the figures can number rows, days or other periods."""
    whole = [int(text) for text in figures if text.isdecimal() and len(text) < 20]
    if role in ("date", "year"):
        # Or a time of day, such as 153000.
        return all(date_candidates(text) or len(text) == 6 or text == "0" for text in figures)
    if len(whole) < len(figures):
        return False
    if role == "row_number":
        return whole[0] <= 1 or (len(whole) > 2 and set(np.abs(np.diff(whole))) == {1})
    return max(whole) <= {"day": 31, "month": 12, "quarter": 4}[role]


def _beside_the_value(roles: dict[Field, str], context: FileContext) -> dict[Field, str]:
    """Beside "Value", a blank column is for flags; beside OBS_VALUE, no other holds figures."""
    values = [field for field, role in roles.items() if role == "value"]
    own = [
        f for f in values if context.vocabulary.meaning(f.label) == "value" and _kinds(f)[NUMBER]
    ]
    if len(own) != 1:
        return {}
    sdmx = label_key(own[0].label).startswith("obsvalue")
    return {
        field: "text" if _kinds(field)[NUMBER] else OMITTED
        for field in values
        if field is not own[0] and (sdmx or _kinds(field)[BLANK] == _kinds(field).sum())
    }


def _codes_of_a_ledger(roles: dict[Field, str], context: FileContext) -> Iterator[Field]:
    """Beside accounts and their one column of amounts, a form's number is not a figure."""
    words, chosen = context.vocabulary, set(map(label_key, context.source.where))
    values = [field for field, role in roles.items() if role == "value" and field.label]
    if "series" in roles.values() and any(words.meaning(f.label) == "value" for f in values):
        for field in values:
            if not (words.meaning(field.label) or words.is_named(field.label)):
                constant = len(field.texts) == 1 < len(field.cells) and field.texts[0].isdecimal()
                if constant or label_key(field.label) in chosen:
                    yield field


def wanted_rows(block: Block, context: FileContext) -> np.ndarray:
    """Which records pass the setting ``where``."""
    kept = np.ones(len(block), dtype=bool)
    for label, wanted in context.source.where.items():
        fields = [f for f in block.fields if label_key(label) in map(label_key, f.labels)]
        if not fields:
            raise refusal("layout", NO_SUCH_COLUMN, block.sheet.place(), label=excerpt(label))
        kept &= fields[0].per_record([t.casefold() == wanted.casefold() for t in fields[0].texts])
    return kept


def _kinds(field: Field) -> np.ndarray:
    cells = field.cells[:SAMPLE].tolist() if field.is_typed else field.distinct_cells[:SAMPLE]
    return np.bincount([kind_of(cell) for cell in cells], minlength=TEXT + 1)


def _holds_dates(field: Field) -> bool:
    texts = [text for text in field.texts[:SAMPLE] if text]
    numbered = [(len(text) < 3 and text.isdecimal()) or text.lower() in ROMAN for text in texts]
    return 2 * (sum(numbered) + sum(bool(date_candidates(text)) for text in texts)) > len(texts)


def _role(field: Field, block: Block, context: FileContext) -> str:
    levels = name_labels(field.labels)
    meaning = context.vocabulary.meaning(levels[-1]) if levels else ""
    if meaning in (*ROLES, OMITTED) and meaning not in ("series", "unit"):
        return meaning
    if meaning in OF_A_BANK:
        return meaning
    if not meaning and field is block.fields[0] and _counts_labelled_rows(block, context):
        return "row_number"
    counts = _kinds(field)
    dates = counts[DATE] + counts[YEARLESS]
    # The dates of a download often stand under the last line of its preamble.
    others = counts[TEXT] // 4 if field is block.fields[0] and not block.across else counts[TEXT]
    years = sum(bool(year_of(text)) for text in field.texts[:SAMPLE]) if dates else 0
    if dates > others + counts[NUMBER] - years and (counts[DATE] or not levels or dates > 2):
        return "date"
    if meaning in ("series", "unit"):
        return meaning
    if not label_key(field.label) and counts[NUMBER] > counts[TEXT]:
        filled = [cell for cell in field.distinct_cells if kind_of(cell) == NUMBER]
        if field is block.fields[0] or block.across:
            if all(map(year_of, filled)):
                return "year"
            if _is_row_numbering(field):
                return "row_number"
    if block.across:
        return "text" if counts[TEXT] or counts[YEARLESS] else OMITTED
    if meaning == "value" or known_name(field.labels, context.vocabulary):
        return "value"
    return "value" if counts[NUMBER] >= counts[TEXT] else "text"


def _counts_labelled_rows(block: Block, context: FileContext) -> bool:
    """Whether the first column runs 1, 2, 3, perhaps afresh in each section, beside labels."""
    if block.across or len(block.fields) < 3 or not block.sheet.cells.size:
        return False
    first, second = block.fields[:2]
    if context.vocabulary.meaning(second.label) not in ("series", "bank", "code", "name"):
        return False
    texts = [text.rstrip(".") for text in first.record_texts[:SAMPLE] if kind_of(text) == NUMBER]
    numbers = [int(text) if text.isdecimal() and len(text) < 9 else 0 for text in texts]
    counted = all(later in (earlier + 1, 1) for earlier, later in pairwise([0, *numbers]))
    return counted and 2 in numbers


def _is_row_numbering(field: Field) -> bool:
    numbers = [text.rstrip(".") for text in field.texts if text and not is_total(text)]
    return (
        all(n.isdecimal() and len(n) < 9 for n in numbers)
        and len(numbers) > 0.9 * len(field.cells) - 2
    )
