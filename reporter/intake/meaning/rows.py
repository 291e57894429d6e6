"""Leave out rows that are not records, such as totals; and fill down the labels of groups."""

import re
from dataclasses import replace
from functools import partial

import numpy as np

from reporter.intake.cells.kinds import NUMBER, kind_of, year_of
from reporter.intake.cells.text import is_total
from reporter.intake.meaning.figures import FigureField
from reporter.intake.meaning.roles import SAMPLE, ClassifiedBlock
from reporter.intake.sheet import Field
from reporter.intake.vocabulary import CALENDAR, OF_A_BANK
from reporter.messages import N_

TOTAL_ROWS = N_("Rows of totals were left out.")
EVENT_ROWS = N_("Rows of dividends and splits were left out.")
_EVENT = re.compile(r"\b(dividend?s?|splits?|capital gains?|distribution|rights issue)\b", re.I)
_ROUNDING = 1e-3
# The share of blanks from which a column is taken to label groups of rows.
_GROUPED = 0.4
_SUMMARY = re.compile(r"(mean|median|min|max)(imum)?\W*|(growth|pertumbuhan|tingkat)\b.*", re.I)


def without_events(table: ClassifiedBlock) -> ClassifiedBlock:
    """Price histories give a dividend or a split a row of its own, with words for its prices."""
    values = [field for field in table.with_role("value") if not field.is_typed]
    if table.context.vocabulary.table not in ("", "prices", "macro") or table.block.across:
        return table
    if not (events := np.any([field.matching(_EVENT.search) for field in values], axis=0)).any():
        return table
    events &= np.sum([f.matching(lambda text: kind_of(text) == NUMBER) for f in values], axis=0) < 2
    if len(values) == len(table.with_role("value")) and events.any():
        table.context.left_out(table.block, EVENT_ROWS, "note")
        return table.only(~events)
    return table


def without_subtotals(table: ClassifiedBlock) -> ClassifiedBlock:
    """Leave out rows with no code or number that add up the banks above, below or in all."""
    block, banks = table.block, table.with_role("bank", "code", "name")
    if not table.with_role("bank", "name") or not block.sheet.cells.size or block.across:
        return table
    keys = [f for f in (*banks, *table.with_role("row_number")) if f.blank.mean() < 0.7]
    loose = np.any([field.blank for field in keys], axis=0)
    if not keys or len(banks) + len(table.with_role("row_number")) < 2 or not loose.any():
        return table
    read = [
        FigureField(block, field, table.context).both_ways() for field in table.with_role("value")
    ]
    ways = [np.nan_to_num(np.column_stack(columns)) for columns in zip(*read, strict=True)]
    named = np.any([field.matching(is_total) for field in banks], axis=0)
    edges = [-1, *np.flatnonzero(loose | named).tolist(), len(block)]
    totals, heads = np.zeros((2, len(block)), dtype=bool)
    whole = [way[~(loose | named)].sum(axis=0) for way in ways]
    for before, at, after in zip(edges, edges[1:], edges[2:], strict=False):
        for way, everything in zip(ways, whole, strict=True):
            heads[at] |= not named[at] and _adds_up(way[at], way[at + 1 : after].sum(axis=0))
            above = _adds_up(way[at], way[before + 1 : at].sum(axis=0))
            totals[at] |= heads[at] or above or _adds_up(way[at], everything)
    if not totals.any():
        return table
    table.context.left_out(block, TOTAL_ROWS, "note")
    if heads.any() and not table.with_role("section", "group"):
        # A subtotal over its banks names their group.
        names = max(banks, key=lambda field: (~field.blank[heads]).sum())
        latest = np.maximum.accumulate(np.where(heads, np.arange(len(block)), -1))
        cells = np.where(latest < 0, "", names.record_texts[latest])
        section = Field((), cells, names.rows, names.columns, "section")
        table = replace(table, roles=table.roles | {section: "section"}).changed({})
    return table.only(~totals)


def _adds_up(row: np.ndarray, sums: np.ndarray) -> bool:
    """In at least half of its columns, since ratios do not add up."""
    same = np.isclose(row, sums, rtol=_ROUNDING, atol=0)[row != 0]
    return bool(same.any() and same.mean() >= 0.5)


def without_totals(table: ClassifiedBlock, keys: dict[str, Field]) -> ClassifiedBlock:
    named = [(field, True) for field in table.with_role(*CALENDAR)]
    # An instrument may well be called "total deposits".
    named += [(field, key == "bank") for key, field in keys.items()]
    total = np.zeros(len(table.block), dtype=bool)
    unkeyed = total.copy()
    for field, phrase in named:
        total |= field.matching(partial(table.context.vocabulary.is_total, phrase=phrase))
        unkeyed |= field.blank
    for field in table.with_role(*CALENDAR):
        total |= field.matching(_SUMMARY.fullmatch)
    if unkeyed.any():
        for field in table.with_role("row_number", "text", "code", "bank", *OF_A_BANK):
            total |= unkeyed & field.matching(is_total)
    if total.any():
        table.context.left_out(table.block, TOTAL_ROWS, "note")
    return table.only(~total)


def with_groups_filled(table: ClassifiedBlock) -> ClassifiedBlock:
    keys = table.with_role(*CALENDAR, "bank", "code", "instrument")
    if len(keys) + len(table.with_role("currency", "series", "text")) < 2:
        return table
    years = [
        f for f in table.with_role(*CALENDAR) if all(year_of(t) for t in f.texts[:SAMPLE] if t)
    ]
    if years and len(table.with_role(*CALENDAR)) > 1 and not table.block.across:
        # Beside months, a year is carried down only as far as the months keep rising; and
        # with nothing else to tell rows apart, a blank month is the year's own figure.
        keys = [field for field in keys if field not in years] if len(keys) > 2 else []
    return table.changed({field: _filled_down(field) for field in keys})


def _filled_down(field: Field) -> Field:
    """Fill down labels that are written only at the top of each group, but no stray blank."""
    codes, blank = field.codes, field.blank
    if sum(map(bool, field.texts)) < 2 or blank[0] or blank.mean() < _GROUPED:
        return field
    rows = np.broadcast_to(field.rows, len(codes))
    if ((codes[1:] == codes[:-1]) & ~blank[1:] & (rows[1:] != rows[:-1])).any():
        return field
    above = np.maximum.accumulate(np.where(blank, 0, np.arange(len(codes))))
    return replace(field, cells=field.cells[above])
