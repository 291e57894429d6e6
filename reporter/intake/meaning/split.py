"""Split the fields of figures into named series."""

import re
from collections import Counter
from collections.abc import Hashable
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from reporter.intake.cells.text import is_missing
from reporter.intake.meaning.axes import Axes
from reporter.intake.meaning.context import FileContext
from reporter.intake.meaning.naming import (
    Labels,
    full_label,
    is_neutral,
    known_name,
    name_labels,
    names_of,
    report_name_clash,
)
from reporter.intake.meaning.nesting import with_parents
from reporter.intake.meaning.records import BLANK_KEY
from reporter.intake.meaning.roles import ClassifiedBlock
from reporter.intake.meaning.timeline import Timeline
from reporter.intake.problems import check_limits, refusal
from reporter.intake.schema import AMOUNTS
from reporter.intake.sheet import Block, Field
from reporter.intake.vocabulary import (
    POWERS,
    in_percent,
    is_qualifier,
    is_unit,
    label_key,
    slug,
    unit_in,
    words_of,
)
from reporter.messages import N_

UNLABELLED = N_(
    "The figure stands under no column name. If a number has a comma or the separator in it, "
    "put it in quotation marks."
)
RETITLED = N_(
    'The title says "%(word)s", so its figures were not taken for %(name)s. If they are, '
    "say so under columns for this source in config/reporter.toml."
)
_NOT_MONEY = re.compile(
    r"\b(growth|pertumbuhan|pangsa|yoy|mtm|percent|persen|suku bunga|interest rates?)\b"
)
_SHORTER = re.compile(
    r"\b(m ?(t|to|o) ?m|q ?(t|to|o) ?q|ytd|month on month|quarter on quarter|inflasi bulanan)\b"
)
_MULTIPLIERS = {str(power): unit for unit, power in POWERS.items() if power}
_YEARLY = re.compile(r"\b(y ?(o|on) ?y|year on year|tahunan)\b")


@dataclass(frozen=True)
class SeriesPart:
    """The ``rows``, counted among the records, that a field gives to one series."""

    name: str
    labels: Labels
    field: Field
    rows: np.ndarray


def split_into_series(
    table: ClassifiedBlock, axes: Axes, timeline: Timeline, records: np.ndarray
) -> list[SeriesPart]:
    """Those that are not wanted are named ``OMITTED``; a sum may still need them."""
    columns = _columns(table, axes, records)
    groups = _row_groups(table, axes, timeline, records)
    found = [
        ((*labels, *side) if not side or not name_labels(labels) else (*side, *labels), field, rows)
        for field, labels in columns.items()
        for side, rows in groups
    ]
    names = names_of([labels for labels, _, _ in found], table.block, table.context)
    return [SeriesPart(name, *rest) for name, rest in zip(names, found, strict=True)]


def renamed_by_title(
    part: SeriesPart, values: np.ndarray, block: Block, context: FileContext
) -> SeriesPart:
    """Rename a series that its title qualifies: "Loans" under "Growth" is loans_growth."""
    if any(map(context.vocabulary.mapped, part.labels)) or context.source.series:
        return part
    title = " ".join(words_of(block.title))
    if part.name in AMOUNTS:
        in_money = unit_in(" ".join((title, *part.labels))) or (np.abs(values) >= 1000).any()
        other = not in_money and _NOT_MONEY.search(title)
    else:
        yearly = _YEARLY.search(" ".join((title, *words_of(" ".join(part.labels)))))
        other = part.name in ("inflation", "gdp_growth") and not yearly and _SHORTER.search(title)
    if not other:
        return part
    label = full_label(part.labels)
    setting = {"columns": {label: part.name}} if label else {"series": part.name}
    context.left_out(block, RETITLED, "warning", setting, name=part.name, word=other[0])
    return replace(part, name=f"{part.name}_{slug(other[0])}")


def _columns(table: ClassifiedBlock, axes: Axes, records: np.ndarray) -> dict[Field, Labels]:
    columns = dict(axes.labels)
    for field in axes.labels:
        if not label_key(field.label) and len(axes.labels) > 1:
            filled = records[~field.matching(is_missing)[records]]
            if len(filled):
                raise refusal("layout", UNLABELLED, table.block.place(field, filled[0]))
            del columns[field]
    if axes.series is None:
        return columns
    # Beside a column of series, "Total" is the figure itself and "Rupiah" only a part of it.
    return {
        field: tuple(
            "" if is_neutral(label, table.context.vocabulary) else label for label in labels
        )
        for field, labels in columns.items()
    }


def _row_groups(
    table: ClassifiedBlock, axes: Axes, timeline: Timeline, records: np.ndarray
) -> list[tuple[Labels, np.ndarray]]:
    """Group the records by their series label, adding other fields' labels where they clash."""
    units = _units(table, records)
    if axes.series is None:
        if units is None or not any(map(unit_in, set(units))):
            return [((), np.arange(len(records), dtype=np.int32))]
        return [((unit,), np.flatnonzero(units == unit)) for unit in dict.fromkeys(units)]
    block, series = table.block, axes.series
    blank = series.blank[records]
    rows = pd.DataFrame({key: field.codes[records] for key, field in axes.in_rows.items()})
    rows = rows.assign(date=timeline.dates[records], series=series.codes[records])
    rows["line"] = np.broadcast_to(next(iter(axes.labels)).rows, len(block))[records]
    if not block.across:
        table.context.report_cells(block, series, records[blank], "key", BLANK_KEY, key="series")
    identity: list[Hashable] = [name for name in rows if name != "line"]
    labels = pd.DataFrame({"series": series.record_texts[records]})
    for n, field in enumerate(sorted(axes.spare, key=lambda f: len(f.texts))):
        clashing = rows.duplicated(identity, keep=False)
        rows[n] = field.codes[records]
        if rows.duplicated([*identity, n]).sum() < rows.duplicated(identity).sum():
            identity.append(n)
            axes.spare.remove(field)
            shared = rows["series"].isin(rows["series"][clashing])
            shared |= field.matching(is_qualifier)[records]
            labels.insert(0, n, np.where(shared, field.record_texts[records], ""))
        elif table.roles[field] in ("section", "heading"):
            # Loans under the heading "Growth" are not loans, even if nothing else is.
            headings = [text if is_qualifier(text) else "" for text in field.texts]
            labels.insert(0, n, field.per_record(headings, object)[records])
    plain, nested = labels["series"], pd.Series(with_parents(table, axes, series, records))
    if block.across or timeline.field is None:
        numbered = _number_repeats(plain, rows, identity, table, axes)
        # The settings may name a row by its number among all rows of its label.
        chosen = (numbered != plain) & numbered.map(table.context.vocabulary.is_named)
        rows["series"] = pd.factorize(nested)[0]
        nested = _number_repeats(nested, rows, identity, table, axes).mask(chosen, numbered)
        _report_repeats(plain, nested, table)
    labels["series"] = nested
    if units is not None:
        labels.insert(0, "unit", units)
    grouped = labels[~blank | block.across].groupby(list(labels), sort=False)
    check_limits(table.context.settings.intake, max_columns=grouped.ngroups)
    return [(tuple(key), group.index.to_numpy()) for key, group in grouped]


def _units(table: ClassifiedBlock, records: np.ndarray) -> np.ndarray | None:
    """What the columns of units say of each record. A multiplier is a power of ten."""
    units = None
    for field in table.with_role("unit"):
        powers = _MULTIPLIERS if "mult" in field.label.lower() else {}
        texts = [powers.get(text.partition(":")[0], text) for text in field.texts]
        texts = [text if is_unit(text) or in_percent(text) else "" for text in texts]
        said = field.per_record(texts, object)[records]
        if units is not None:
            said = np.where((units == "") | (said == ""), units + said, units + " " + said)
        units = said
    return units


def _report_repeats(plain: pd.Series, numbered: pd.Series, table: ClassifiedBlock) -> None:
    vocabulary = table.context.vocabulary
    for label, first in sorted(set(zip(plain, numbered, strict=True))):
        name = known_name([label], vocabulary) if first == f"{label} (1)" else ""
        if name and not vocabulary.is_named(first):
            report_name_clash(name, first, table.block, table.context)


def _number_repeats(
    labels: pd.Series,
    rows: pd.DataFrame,
    identity: list[Hashable],
    table: ClassifiedBlock,
    axes: Axes,
) -> pd.Series:
    """A published table repeats a label under several headings: "Other (1)", "Other (2)"."""
    lines = rows.drop_duplicates([*identity, "line"])
    clashing = lines[lines.duplicated(identity, keep=False)].drop_duplicates("line")
    others = [name for name in identity if name != "date"]
    clashing = lines.merge(clashing[others].drop_duplicates()).drop_duplicates("line")
    label_of = dict(zip(rows["line"], labels, strict=True)) if len(clashing) else {}
    seen: Counter[tuple[object, ...]] = Counter()
    renamed = {}
    for line, *key in clashing[["line", *others]].itertuples(index=False):
        name = known_name([label_of[line]], table.context.vocabulary)
        # For one bank among many, a known item twice is a mistake, and is refused as one.
        if not (name and axes.in_rows):
            seen[tuple(key)] += 1
            renamed[line] = f"{label_of[line]} ({seen[tuple(key)]})"
    return rows["line"].map(renamed).fillna(labels) if renamed else labels
