"""A row's meaning includes its parents: loans under provisions are not loans."""

import math
from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from reporter.intake.cells.numbers import Figures
from reporter.intake.meaning.axes import Axes
from reporter.intake.meaning.outline import Parent, parents_of
from reporter.intake.meaning.roles import ClassifiedBlock
from reporter.intake.problems import excerpt
from reporter.intake.schema import ASSETS, ITEMS, TOTALS
from reporter.intake.sheet import Field
from reporter.intake.vocabulary import (
    CALENDAR,
    CURRENCY_SIDES,
    UNDER,
    Vocabulary,
    is_qualifier,
    parent_kind,
    slug,
)
from reporter.messages import N_

A_PART = N_(
    '"%(label)s" is a part of "%(parent)s", so it was not taken for %(name)s. If it is, say so '
    "under columns for this source in config/reporter.toml."
)
# The items that keep their meaning under each total.
_WITHIN = {**TOTALS, "total_assets": (*ASSETS, "loans", "liquid_assets")}


def with_parents(
    table: ClassifiedBlock, axes: Axes, series: Field, records: np.ndarray
) -> np.ndarray:
    """Each record's label, after those of its parents where alone it would mislead."""
    labels: np.ndarray = series.record_texts[records]
    vocabulary = table.context.vocabulary
    rows = np.broadcast_to(series.rows, len(series.cells))[records]
    paths = _paths(table, axes, series, records)
    if not any(paths.values()):
        return labels
    own: dict[int, str] = dict(zip(rows.tolist(), labels.tolist(), strict=True))
    misplaced = {
        row: parent
        for row, label in own.items()
        if (parent := _changes_meaning(paths.get(row, ()), label, vocabulary))
    }
    texts: dict[str, set[str]] = defaultdict(set)
    # With no table, labels are printed as they are, and only the same text clashes.
    for label in set(own.values()) if vocabulary.table else ():
        texts[slug(label)].add(label)
    in_place = {slug(label) for row, label in own.items() if row not in misplaced}
    found = {vocabulary.series(label) for row, label in own.items() if row not in misplaced}
    written = dict(own)
    for row, label in own.items():
        above = [one.label for one in paths.get(row, ()) if parent_kind(one.label) != "side"]
        ways = [UNDER.join((*above[n:], label)) for n in range(len(above))]
        if named := next(filter(vocabulary.is_named, ways), ""):
            written[row] = named
        elif row in misplaced and vocabulary.is_named(label) and slug(label) not in in_place:
            continue
        elif ways and (
            row in misplaced or (len(texts[slug(label)]) > 1 and not vocabulary.series(label))
        ):
            written[row] = ways[0]
            if row in misplaced and vocabulary.series(label) not in found:
                _report_doubtful_part(table, label, misplaced[row], ways[0])
    return np.array([written[row] for row in rows.tolist()], dtype=object)


def _report_doubtful_part(table: ClassifiedBlock, label: str, parent: str, path: str) -> None:
    """Under a parent that the vocabulary does not know, a row may be the item after all."""
    context, name = table.context, table.context.vocabulary.series(label)
    known = parent_kind(parent) or context.vocabulary.series(parent)
    if not (known or name in context.source.derive or name in context.source.columns.values()):
        shown = {"label": excerpt(label), "parent": excerpt(parent), "name": name}
        context.left_out(table.block, A_PART, "warning", {"columns": {path: name}}, **shown)


def _paths(
    table: ClassifiedBlock, axes: Axes, series: Field, records: np.ndarray
) -> dict[int, tuple[Parent, ...]]:
    block, context = table.block, table.context
    dated = table.with_role(*CALENDAR)
    # A ledger with a date in each row is a list, unless it marks its parts.
    listed = not block.across and any(isinstance(f.rows, np.ndarray) and not f.role for f in dated)
    marked = any(text.startswith(("-", "–")) for text in series.texts)
    if (
        not (block.sheet.cells.size and len(records))
        or isinstance(series.rows, int)
        or (listed and not marked)
    ):
        return {}
    columns = np.broadcast_to(series.columns, len(series.cells))[records]
    labelled = dict(zip(series.rows[records].tolist(), columns.tolist(), strict=True))
    values = np.unique(np.concatenate([np.atleast_1d(field.columns) for field in axes.labels]))
    mark = context.decimal or max(context.marks, default="")

    def figure(row: int) -> float:
        for cell in block.sheet.cells[row, values]:
            if (read := Figures([cell])).numeric[0]:
                value = read.values(mark)[0] if mark else math.nan
                return float(np.fmax(read.point, read.comma)[0] if math.isnan(value) else value)
        return math.nan

    keys = [*axes.in_rows.values(), *dated]
    key_columns = {f.columns for f in keys if isinstance(f.columns, int) and not f.role}
    # A heading that is a bank's name says nothing of the items.
    named = {text for field in keys for text in field.texts}
    paths = parents_of(block, labelled, figure, key_columns, context.vocabulary.measures_otherwise)
    return {
        row: tuple(one for one in path if one.label not in named) for row, path in paths.items()
    }


def _changes_meaning(path: Sequence[Parent], label: str, vocabulary: Vocabulary) -> str:
    """The label of a parent under which a known word is not its series; or ""."""
    name = vocabulary.series(label)
    for parent, has_figures in path if name in (*ITEMS, "car") else ():
        if not keeps_meaning(parent, name, vocabulary, has_figures):
            return parent
    return ""


def keeps_meaning(parent: str, name: str, vocabulary: Vocabulary, has_figures: bool = True) -> bool:
    """Whether an item keeps its meaning under the parent. An unknown heading only groups rows."""
    kind, whole = parent_kind(parent), vocabulary.series(parent)
    if name not in ITEMS or kind == "side":
        return kind not in CURRENCY_SIDES
    if whole in ITEMS:
        # A heading reaches until the next, so it may stand over the other side as well.
        loose = not has_figures and not vocabulary.measures_otherwise(parent)
        return loose or name in _WITHIN.get(whole, ())
    return not (has_figures or kind or is_qualifier(parent))
