"""Read a block of figures over time into one row for each date and key."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from reporter.intake.cells.dates import HALF, QUARTER, YEAR
from reporter.intake.cells.numbers import parse_figure
from reporter.intake.dataset import Severity
from reporter.intake.meaning.axes import Axes, AxisFinder
from reporter.intake.meaning.banks import names_and_groups
from reporter.intake.meaning.context import FileContext
from reporter.intake.meaning.figures import FigureField
from reporter.intake.meaning.naming import full_label
from reporter.intake.meaning.records import (
    BLANK_KEY,
    Piece,
    SeriesValues,
    as_categorical,
    build_frame,
)
from reporter.intake.meaning.roles import ClassifiedBlock, classify_fields
from reporter.intake.meaning.rows import (
    with_groups_filled,
    without_events,
    without_subtotals,
    without_totals,
)
from reporter.intake.meaning.split import SeriesPart, renamed_by_title, split_into_series
from reporter.intake.meaning.sums import find_sums, with_sums
from reporter.intake.meaning.timeline import NOT_A_DATE, Timeline, read_timeline
from reporter.intake.problems import excerpt, problem, refusal
from reporter.intake.schema import AMOUNTS
from reporter.intake.sheet import Block, Field
from reporter.intake.vocabulary import CALENDAR, OMITTED, POWERS, unit_in
from reporter.messages import N_

NO_FIGURES = N_("The table has no column of figures.")
TEXT_COLUMN = N_('The column "%(label)s" holds text and was left out.')
NO_UNIT = N_("This source has a unit, so set unit under [data] to say what to convert it to.")
CONVERTED = N_("Amounts were converted from %(stated)s to %(unit)s.")


def read_series(block: Block, context: FileContext) -> Iterator[Piece]:
    """Its figures, if it has any; then the banks' names and groups, if it lists them."""
    table = without_events(classify_fields(block, context))
    if not len(table.block):
        return
    if not table.with_role("value"):
        raise refusal("no_table", NO_FIGURES, block.sheet.place())
    table = without_subtotals(table)
    named = {key: f for key in ("bank", "instrument", "currency") for f in table.with_role(key)[:1]}
    table = with_groups_filled(without_totals(table, named))
    if not len(table.block):
        return
    axes = AxisFinder(table).axes
    if any(table.roles[field] != key for key, field in axes.in_rows.items()):
        table = without_totals(table, axes.in_rows)
        axes = AxisFinder(table).axes
    block = table.block
    figures = {field: FigureField(block, field, context) for field in axes.labels}
    if not any(column.numeric.any() or column.bad.any() for column in figures.values()):
        return
    calendar = {field: table.roles[field] for field in table.with_role(*CALENDAR)}
    timeline = read_timeline(block, calendar, context)
    records = _records(block, timeline, axes, list(figures.values()), context)
    parts = split_into_series(table, axes, timeline, records)
    keys, offsets = _keys(timeline, axes, records)
    entries, units, labels = [], {}, {}
    sums = find_sums(parts, block, context)
    terms = [(p, term.column) for terms in sums.values() for term in terms for p in term.parts]
    for part, term in [*((p, "") for p in parts if p.name not in (OMITTED, *sums)), *terms]:
        at = records[part.rows]
        values = figures[part.field].values(part.name, at, timeline.dates)
        values = _without_summaries(values, timeline, axes, at)
        part = part if term else renamed_by_title(part, values, block, context)
        if part.name in AMOUNTS:
            values, units[part.name] = _converted(values, part, block, context)
        rows = part.rows + offsets[part.field] if offsets[part.field] else part.rows
        labels[part.name] = "" if term else full_label(part.labels)
        entries.append(SeriesValues(term or part.name, part.field, at, rows, values))
    frame = build_frame(keys, entries, block, context)
    frame = with_sums(frame, sums, list(keys.columns), block, context) if sums else frame
    series = frame.columns.difference(keys.columns, sort=False)
    if (blank := frame[series].isna()).any(axis=None):
        frame = frame.loc[~blank.all(axis=1)].drop(columns=series[blank.all().to_numpy()])
        frame = frame.reset_index(drop=True)
    _note_text_columns(table, axes)
    if not (len(frame) and len(series)):
        return
    monthly = bool(timeline.spans[records].all())
    units = {name: unit for name, unit in units.items() if unit}
    yield Piece(context.vocabulary.table, frame, block.sheet.name, monthly, labels, units)
    if banks := names_and_groups(table, axes, records, timeline.dates):
        yield banks


def _records(
    block: Block, timeline: Timeline, axes: Axes, figures: list[FigureField], context: FileContext
) -> np.ndarray:
    """The rows that have figures and all their keys. One with figures and no key is an error."""
    dated = ~np.isnat(timeline.dates)
    numeric = np.any([column.numeric for column in figures], axis=0)
    wanted = numeric | (dated & np.any([column.bad | column.broken for column in figures], axis=0))
    fields = ({"date": timeline.field} if timeline.field else {}) | axes.in_rows
    blank = {key: field.blank for key, field in fields.items()}
    rows = np.flatnonzero(wanted)
    unlabelled = len(rows) > 2 and blank and all(flags[rows[-1]] for flags in blank.values())
    if unlabelled and any(column.ends_in_its_sum(rows) for column in figures):
        wanted[rows[-1]] = False
    if not context.vocabulary.table:
        blank.pop("bank", None)
    for key, flags in blank.items():
        unkeyed = np.flatnonzero(wanted & flags)
        context.report_cells(block, fields[key], unkeyed, "key", BLANK_KEY, key=key)
        wanted &= ~flags
    if timeline.field:
        undated = np.flatnonzero(wanted & ~dated)
        context.report_cells(block, timeline.field, undated, "date", NOT_A_DATE)
    return np.flatnonzero(wanted & dated).astype(np.int32)


def _keys(
    timeline: Timeline, axes: Axes, records: np.ndarray
) -> tuple[pd.DataFrame, dict[Field, int]]:
    """The records' keys, once for each bank or currency in the header; and where each starts."""
    headed = list(dict.fromkeys(tuple(keys.items()) for keys in axes.in_header.values()))
    starts = {keys: n * len(records) for n, keys in enumerate(headed)}
    every = np.tile(records, len(headed))
    keys: dict[str, object] = {"date": timeline.dates[every]}
    keys |= {key: as_categorical(field)[every] for key, field in axes.in_rows.items()}
    constants = [axes.constant | dict(pairs) for pairs in headed]
    for key in constants[0]:
        keys[key] = pd.Categorical([given[key] for given in constants]).repeat(len(records))
    ordered = {key: keys[key] for key in ("date", "bank", "instrument", "currency") if key in keys}
    offsets = {field: starts[tuple(given.items())] for field, given in axes.in_header.items()}
    return pd.DataFrame(ordered, copy=False), offsets


def _without_summaries(
    values: np.ndarray, timeline: Timeline, axes: Axes, at: np.ndarray
) -> np.ndarray:
    """A year's or quarter's figure beside its own months is their summary, not December's."""
    spans = timeline.spans[at]
    if not len(spans) or spans.max() < QUARTER or spans.min() == spans.max():
        return values
    months = timeline.dates[at].astype("datetime64[M]").astype(int)
    others = [field.codes[at] for field in axes.in_rows.values()]
    for span in (QUARTER, HALF, YEAR):
        period = pd.MultiIndex.from_arrays([months // span, *others])
        finer = period[(spans < span) & ~np.isnan(values)]
        values = np.where((spans == span) & period.isin(finer), np.nan, values)
    return values


def _converted(
    values: np.ndarray, part: SeriesPart, block: Block, context: FileContext
) -> tuple[np.ndarray, str]:
    """The amounts in the workspace's unit; or, if it has none, as they are with their own."""
    stated = context.source.unit or unit_in(" ".join(part.labels)) or context.stated_unit(block)
    unit = context.settings.data.unit
    if context.source.unit and not unit:
        raise refusal("unit", NO_UNIT)
    if not unit or stated in ("", unit):
        return values, "" if unit else stated
    note = problem("unit", CONVERTED, block.sheet.place(), None, "note", stated=stated, unit=unit)
    context.problems.append(note)
    power = POWERS[stated] - POWERS[unit]
    return values * 10**power if power > 0 else values / 10**-power, ""


def _note_text_columns(table: ClassifiedBlock, axes: Axes) -> None:
    for field in axes.spare:
        # One word all the way down, such as the country, loses nothing.
        constant = len(field.texts) == 1 < len(table.block)
        if field.label and table.roles[field] == "text" and not (table.block.across or constant):
            severity: Severity = "warning" if any(map(parse_figure, field.texts[:1000])) else "note"
            table.context.left_out(table.block, TEXT_COLUMN, severity, label=excerpt(field.label))
