"""The tables that are lists: banks, instruments, scenarios, exposures and events."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from reporter.intake.cells.numbers import Figures
from reporter.intake.cells.text import is_missing
from reporter.intake.meaning.axes import NO_KEY
from reporter.intake.meaning.context import FileContext
from reporter.intake.meaning.figures import FigureField
from reporter.intake.meaning.naming import name_labels
from reporter.intake.meaning.records import BLANK_KEY, Piece, SeriesValues, build_frame
from reporter.intake.meaning.roles import wanted_rows
from reporter.intake.meaning.timeline import NOT_A_DATE, Timeline, read_dates
from reporter.intake.problems import excerpt, refusal
from reporter.intake.schema import TABLES, Table
from reporter.intake.sheet import Block, Field
from reporter.intake.vocabulary import OMITTED, ROLES, label_key, slug
from reporter.messages import N_

NOT_A_FLAG = N_('"%(cell)s" is neither yes nor no.')
UNLABELLED = N_("The cell stands under no column name.")
SAME_NAME = N_('Two columns are both %(name)s: "%(first)s" and "%(second)s".')
_FLAGS = dict.fromkeys(("yes", "y", "true", "1", "1.0", "x", "ya", "benar", "✓"), 1.0)
_FLAGS |= dict.fromkeys(("no", "n", "false", "0", "0.0", "tidak", "bukan", "salah"), 0.0)
_LOWER_CASE = ("side", "bucket")
# Marks for "none" that cannot also be a code, as NA can.
_NONE = ("", "-", "--", "–", "—", "n/a", "N/A", "#N/A", "nan", "NaN", "null", "NULL")


def read_list(block: Block, context: FileContext) -> Iterator[Piece]:
    spec = TABLES[context.vocabulary.table]
    records = np.flatnonzero(wanted_rows(block, context))
    if not len(records):
        return
    fields = _named_fields(block, spec, context)
    for key in spec.keys:
        if key not in fields and key not in spec.optional:
            setting, place = {"columns": {"LABEL": key}}, block.sheet.place()
            raise refusal("no_key", NO_KEY, place, setting, table=context.vocabulary.table, key=key)
    columns = {name: _typed(name, f, records, block, spec, context) for name, f in fields.items()}
    for key in (key for key in spec.keys if key not in spec.optional):
        blank = fields[key].matching(lambda text: text in _NONE)[records]
        context.report_cells(block, fields[key], records[blank], "key", BLANK_KEY, key=key)
    rows = np.arange(len(records))
    keys = pd.DataFrame({name: columns.pop(name) for name in spec.identity if name in columns})
    entries = [
        SeriesValues(name, fields[name], records, rows, values) for name, values in columns.items()
    ]
    labels = {name: field.label for name, field in fields.items()}
    frame = build_frame(keys, entries, block, context)
    yield Piece(context.vocabulary.table, frame, block.sheet.name, labels=labels)


def _named_fields(block: Block, spec: Table, context: FileContext) -> dict[str, Field]:
    vocabulary = context.vocabulary
    meanings = {
        field: next(filter(None, map(vocabulary.meaning, reversed(field.labels))), "")
        for field in block.fields
    }
    codes = [field for field, meaning in meanings.items() if meaning == "code"]
    banks = [field for field, meaning in meanings.items() if meaning == "bank"]
    if vocabulary.table == "banks" and (rivals := banks + codes):
        # Of "Kode" and "Bank", the one without spaces is the code and the other the name.
        mapped = [field for field in rivals if vocabulary.mapped(field.label)]
        code = min(mapped or rivals, key=lambda f: (f.is_wordy, label_key(f.label) != "bank"))
        for field in rivals:
            is_name = field.is_wordy and "name" not in meanings.values()
            meanings[field] = "bank" if field is code else "name" if is_name else ""
    fields: dict[str, Field] = {}
    for field, meaning in meanings.items():
        if meaning in (OMITTED, "row_number"):
            continue
        if not name_labels(field.labels) and not slug(field.label):
            if all(text.isdecimal() for text in field.texts) and field is block.fields[0]:
                continue
            raise refusal("layout", UNLABELLED, block.place(field, int(field.blank.argmin())))
        known = meaning in spec.columns or (meaning and meaning not in (*ROLES, "value"))
        name = meaning if known else slug(field.label)
        # A stray column of dates would make the list look like a table of figures over time.
        name = f"{name}_other" if not known and name in ("date", "bank") else name
        if name in fields:
            first, second = excerpt(fields[name].label), excerpt(field.label)
            setting, place = {"columns": {field.label: ""}}, block.sheet.place()
            raise refusal(
                "layout", SAME_NAME, place, setting, name=name, first=first, second=second
            )
        if known or context.source.other_columns:
            fields[name] = field
    return fields


def _typed(
    name: str, field: Field, records: np.ndarray, block: Block, spec: Table, context: FileContext
) -> np.ndarray:
    given = ~field.matching(is_missing)[records]
    if name == "date" or name in spec.dates:
        stamps = read_dates(block, field, context, series=False)
        dates: np.ndarray = Timeline.of(stamps, field.codes, field).dates[records]
        context.report_cells(block, field, records[given & np.isnat(dates)], "date", NOT_A_DATE)
        return dates
    if name in spec.flags:
        flags = field.per_record([_FLAGS.get(text.lower(), np.nan) for text in field.texts], float)
        flags = flags.take(records)
        context.report_cells(block, field, records[given & np.isnan(flags)], "number", NOT_A_FLAG)
        return flags
    if name in spec.numbers or (name not in spec.columns and _all_figures(field)):
        return FigureField(block, field, context).values(name, records)
    texts = [text.lower() if name in _LOWER_CASE else text for text in field.texts]
    cells = [np.nan if text in _NONE else text for text in texts]
    return field.per_record(cells, object).take(records)


def _all_figures(field: Field) -> bool:
    figures = Figures(field.distinct_cells)
    padded = any(len(text) > 1 and text[0] == "0" and text[1].isdigit() for text in field.texts)
    return bool(figures.numeric.any()) and not figures.bad.any() and not padded
