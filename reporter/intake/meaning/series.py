"""A block of figures over time, whatever its layout, as one row for each date and key."""

import numpy as np
import pandas as pd

from reporter.intake.cells.dates import HALF, QUARTER, YEAR
from reporter.intake.cells.numbers import figure
from reporter.intake.dataset import Severity
from reporter.intake.meaning.axes import Axes, find_axes
from reporter.intake.meaning.clues import Clues
from reporter.intake.meaning.figures import FigureField
from reporter.intake.meaning.naming import telling
from reporter.intake.meaning.records import BLANK_KEY, Entry, Piece, coded, gather
from reporter.intake.meaning.roles import Sorted, sort_fields, with_groups_filled, without_totals
from reporter.intake.meaning.strands import Strand, as_titled, strands_of
from reporter.intake.meaning.timeline import NOT_A_DATE, Timeline, timeline
from reporter.intake.problems import problem, quoted, refusal
from reporter.intake.schema import AMOUNTS
from reporter.intake.sheet import Block, Field
from reporter.intake.vocabulary import CALENDAR, POWERS, unit_in
from reporter.messages import N_

NO_FIGURES = N_("The table has no column of figures.")
TEXT_COLUMN = N_('The column "%(label)s" holds text and was left out.')
NO_UNIT = N_("This source has a unit, so set unit under [data] to say what to convert it to.")
CONVERTED = N_("Amounts were converted from %(stated)s to %(unit)s.")


def read_series(block: Block, clues: Clues) -> Piece | None:
    """None for a table with no figures, such as a blank sheet, or with errors in the clues."""
    table = sort_fields(block, clues)
    if not len(table.block):
        return None
    if not table.having("value"):
        raise refusal("no_table", NO_FIGURES, block.sheet.place())
    named = {key: f for key in ("bank", "instrument", "currency") for f in table.having(key)[:1]}
    table = with_groups_filled(without_totals(table, named, clues))
    if not len(table.block):
        return None
    axes = find_axes(table, clues)
    if any(table.roles[field] != key for key, field in axes.in_rows.items()):
        table = without_totals(table, axes.in_rows, clues)
        axes = find_axes(table, clues)
    block = table.block
    figures = {field: FigureField(block, field, clues) for field in axes.labels}
    if not any(column.numeric.any() or column.bad.any() for column in figures.values()):
        return None
    calendar = {field: table.roles[field] for field in table.having(*CALENDAR)}
    when = timeline(
        block, calendar, clues, alone=clues.vocabulary.table not in ("prices", "payments")
    )
    records = _records(block, when, axes, list(figures.values()), clues)
    strands = strands_of(table, axes, when, records, clues)
    keys, offsets = _keys(when, axes, records)
    entries, units, labels = [], {}, {}
    for strand in strands:
        at = records[strand.rows]
        values = _without_summaries(
            figures[strand.field].values(strand.name, at, when.dates), when, axes, at
        )
        strand = as_titled(strand, values, block, clues)
        if strand.name in AMOUNTS:
            values, units[strand.name] = _converted(values, strand, block, clues)
        rows = strand.rows + offsets[strand.field] if offsets[strand.field] else strand.rows
        labels[strand.name] = " ".join(telling(strand.labels))
        entries.append(Entry(strand.name, strand.field, at, rows, values))
    frame = gather(keys, entries, block, clues)
    series = frame.columns.difference(keys.columns, sort=False)
    if (blank := frame[series].isna().to_numpy()).any():
        frame = frame[~blank.all(axis=1)].drop(columns=series[blank.all(axis=0)])
        frame = frame.reset_index(drop=True)
    _note_text_columns(table, axes, clues)
    if not (len(frame) and len(series)):
        return None
    return Piece(
        clues.vocabulary.table,
        frame,
        block.sheet.name,
        monthly=bool(when.spans[records].all()),
        labels=labels,
        units={name: unit for name, unit in units.items() if unit},
    )


def _records(
    block: Block, when: Timeline, axes: Axes, figures: list[FigureField], clues: Clues
) -> np.ndarray:
    """The rows that have figures and all their keys. One with figures and no key is an error."""
    dated = ~np.isnat(when.dates)
    numeric = np.any([column.numeric for column in figures], axis=0)
    wanted = numeric | (dated & np.any([column.bad | column.broken for column in figures], axis=0))
    fields = ({"date": when.field} if when.field else {}) | axes.in_rows
    blank = {key: field.each([not text for text in field.texts]) for key, field in fields.items()}
    rows = np.flatnonzero(wanted)
    unlabelled = len(rows) > 2 and blank and all(flags[rows[-1]] for flags in blank.values())
    if unlabelled and any(column.ends_in_its_sum(rows) for column in figures):
        wanted[rows[-1]] = False
    if not clues.vocabulary.table:
        blank.pop("bank", None)
    for key, flags in blank.items():
        clues.complain(
            block, fields[key], np.flatnonzero(wanted & flags), "key", BLANK_KEY, key=key
        )
        wanted &= ~flags
    if when.field:
        clues.complain(block, when.field, np.flatnonzero(wanted & ~dated), "date", NOT_A_DATE)
    return np.flatnonzero(wanted & dated).astype(np.int32)


def _keys(when: Timeline, axes: Axes, records: np.ndarray) -> tuple[pd.DataFrame, dict[Field, int]]:
    """The records' keys, once for each bank or currency in the header; and where each starts."""
    headed = list(dict.fromkeys(tuple(keys.items()) for keys in axes.in_header.values()))
    starts = {keys: n * len(records) for n, keys in enumerate(headed)}
    every = np.tile(records, len(headed))
    keys: dict[str, object] = {"date": when.dates[every]}
    keys |= {key: coded(field)[every] for key, field in axes.in_rows.items()}
    constants = [axes.constant | dict(pairs) for pairs in headed]
    for key in constants[0]:
        keys[key] = pd.Categorical([given[key] for given in constants]).repeat(len(records))
    ordered = {key: keys[key] for key in ("date", "bank", "instrument", "currency") if key in keys}
    offsets = {field: starts[tuple(given.items())] for field, given in axes.in_header.items()}
    return pd.DataFrame(ordered, copy=False), offsets


def _without_summaries(
    values: np.ndarray, when: Timeline, axes: Axes, at: np.ndarray
) -> np.ndarray:
    """A year's or quarter's figure beside its own months is their summary, not December's."""
    spans = when.spans[at]
    if not len(spans) or spans.max() < QUARTER or spans.min() == spans.max():
        return values
    months = when.dates[at].astype("datetime64[M]").astype(int)
    others = [field.distinct[0][at] for field in axes.in_rows.values()]
    for span in (QUARTER, HALF, YEAR):
        period = pd.MultiIndex.from_arrays([months // span, *others])
        finer = period[(spans < span) & ~np.isnan(values)]
        values = np.where((spans == span) & period.isin(finer), np.nan, values)
    return values


def _converted(
    values: np.ndarray, strand: Strand, block: Block, clues: Clues
) -> tuple[np.ndarray, str]:
    """The amounts in the workspace's unit; or, if it has none, as they are with their own."""
    stated = clues.source.unit or unit_in(" ".join(strand.labels)) or clues.stated_unit(block)
    unit = clues.settings.data.unit
    if clues.source.unit and not unit:
        raise refusal("unit", NO_UNIT)
    if not unit or stated in ("", unit):
        return values, "" if unit else stated
    note = problem(
        "unit", CONVERTED, block.sheet.place(), severity="note", stated=stated, unit=unit
    )
    clues.problems.append(note)
    power = POWERS[stated] - POWERS[unit]
    return values * 10**power if power > 0 else values / 10**-power, ""


def _note_text_columns(table: Sorted, axes: Axes, clues: Clues) -> None:
    for field in axes.spare:
        # One word all the way down, such as the country, loses nothing.
        constant = len(field.texts) == 1 < len(table.block)
        if field.label and table.roles[field] == "text" and not (table.block.across or constant):
            place, label = table.block.sheet.place(), quoted(field.label)
            severity: Severity = "warning" if any(map(figure, field.texts[:1000])) else "note"
            clues.problems.append(
                problem("left_out", TEXT_COLUMN, place, None, severity, label=label)
            )
