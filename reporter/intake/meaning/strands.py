"""Split the fields of figures into named series."""

import re
from collections import Counter
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from reporter.intake.cells.text import is_missing
from reporter.intake.meaning.axes import Axes
from reporter.intake.meaning.clues import Clues
from reporter.intake.meaning.naming import (
    Labels,
    is_neutral,
    known_name,
    names_of,
    report_rivals,
    telling,
)
from reporter.intake.meaning.records import BLANK_KEY
from reporter.intake.meaning.roles import Sorted
from reporter.intake.meaning.timeline import Timeline
from reporter.intake.problems import problem, refusal, within_limit
from reporter.intake.schema import AMOUNTS
from reporter.intake.sheet import Block, Field
from reporter.intake.vocabulary import (
    OMITTED,
    POWERS,
    in_percent,
    is_qualifier,
    is_unit,
    slug,
    squeezed,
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
class Strand:
    """The ``rows``, counted among the records, that a field gives to one series."""

    name: str
    labels: Labels
    field: Field
    rows: np.ndarray


def strands_of(
    table: Sorted, axes: Axes, when: Timeline, records: np.ndarray, clues: Clues
) -> list[Strand]:
    columns = _columns(table, axes, records, clues)
    groups = _row_groups(table, axes, when, records, clues)
    found = [
        ((*labels, *side) if not side or not telling(labels) else (*side, *labels), field, rows)
        for field, labels in columns.items()
        for side, rows in groups
    ]
    names = names_of([labels for labels, _, _ in found], table.block, clues)
    return [Strand(name, *rest) for name, rest in zip(names, found, strict=True) if name != OMITTED]


def as_titled(strand: Strand, values: np.ndarray, block: Block, clues: Clues) -> Strand:
    """Small figures for "Loans" under a title about growth are not loans."""
    if any(map(clues.vocabulary.mapped, strand.labels)) or clues.source.series:
        return strand
    title = " ".join(words_of(" ".join(cell for row in block.titles for cell in row)))
    if strand.name in AMOUNTS:
        in_money = unit_in(" ".join((title, *strand.labels))) or (np.abs(values) >= 1000).any()
        other = not in_money and _NOT_MONEY.search(title)
    else:
        yearly = _YEARLY.search(" ".join((title, *words_of(" ".join(strand.labels)))))
        other = strand.name in ("inflation", "gdp_growth") and not yearly and _SHORTER.search(title)
    if not other:
        return strand
    label = " ".join(telling(strand.labels))
    setting = {"columns": {label: strand.name}} if label else {"series": strand.name}
    said = {"name": strand.name, "word": other[0]}
    clues.problems.append(
        problem("left_out", RETITLED, block.sheet.place(), setting, "warning", **said)
    )
    return replace(strand, name=f"{strand.name}_{slug(other[0])}")


def _columns(table: Sorted, axes: Axes, records: np.ndarray, clues: Clues) -> dict[Field, Labels]:
    columns = dict(axes.labels)
    for field in axes.labels:
        if not squeezed(field.label) and len(axes.labels) > 1:
            filled = records[field.each([not is_missing(text) for text in field.texts])[records]]
            if len(filled):
                raise refusal("layout", UNLABELLED, table.block.place(field, filled[0]))
            del columns[field]
    if axes.series is None:
        return columns
    # Beside a column of series, "Total" is the figure itself and "Rupiah" only a part of it.
    return {
        field: tuple("" if is_neutral(label, clues.vocabulary) else label for label in labels)
        for field, labels in columns.items()
    }


def _row_groups(
    table: Sorted, axes: Axes, when: Timeline, records: np.ndarray, clues: Clues
) -> list[tuple[Labels, np.ndarray]]:
    """The records of each label in the column of series, with as many more labels as it takes."""
    units = _units(table, records)
    if axes.series is None:
        if units is None or not any(map(unit_in, set(units))):
            return [((), np.arange(len(records), dtype=np.int32))]
        return [((unit,), np.flatnonzero(units == unit)) for unit in dict.fromkeys(units)]
    block, series = table.block, axes.series
    blank = series.each([not text for text in series.texts])[records]
    rows = pd.DataFrame({key: field.distinct[0][records] for key, field in axes.in_rows.items()})
    rows = rows.assign(date=when.dates[records], series=series.distinct[0][records])
    rows["line"] = np.broadcast_to(next(iter(axes.labels)).rows, len(block))[records]
    if not block.across:
        clues.complain(block, series, records[blank], "key", BLANK_KEY, key="series")
    identity = [name for name in rows if name != "line"]
    labels = pd.DataFrame({"series": series.each(series.texts, object)[records]})
    for n, field in enumerate(sorted(axes.spare, key=lambda f: len(f.texts))):
        clashing = rows.duplicated(identity, keep=False)
        rows[n] = field.distinct[0][records]
        if rows.duplicated([*identity, n]).sum() < rows.duplicated(identity).sum():
            identity.append(n)
            axes.spare.remove(field)
            shared = rows["series"].isin(rows["series"][clashing])
            shared |= field.each([is_qualifier(text) for text in field.texts])[records]
            labels.insert(0, n, np.where(shared, field.each(field.texts, object)[records], ""))
        elif table.roles[field] in ("section", "heading"):
            # Loans under the heading "Growth" are not loans, even if nothing else is.
            headings = [text if is_qualifier(text) else "" for text in field.texts]
            labels.insert(0, n, field.each(headings, object)[records])
    if block.across or when.field is None:
        labels["series"] = _numbered(labels["series"], rows, identity, table, axes, clues)
    if units is not None:
        labels.insert(0, "unit", units)
    grouped = labels[~blank | block.across].groupby(list(labels), sort=False)
    within_limit(grouped.ngroups, clues.settings.intake.max_columns, "max_columns")
    return [(tuple(key), group.index.to_numpy()) for key, group in grouped]


def _units(table: Sorted, records: np.ndarray) -> np.ndarray | None:
    """What the columns of units say of each record. A multiplier is a power of ten."""
    units = None
    for field in table.having("unit"):
        powers = _MULTIPLIERS if "mult" in field.label.lower() else {}
        texts = [powers.get(text.partition(":")[0], text) for text in field.texts]
        texts = [text if is_unit(text) or in_percent(text) else "" for text in texts]
        said = field.each(texts, object)[records]
        if units is not None:
            said = np.where((units == "") | (said == ""), units + said, units + " " + said)
        units = said
    return units


def _numbered(
    labels: pd.Series, rows: pd.DataFrame, identity: list, table: Sorted, axes: Axes, clues: Clues
) -> pd.Series:
    """A published table repeats a label under several headings: "Other (1)", "Other (2)"."""
    lines = rows.drop_duplicates([*identity, "line"])
    clashing = lines[lines.duplicated(identity, keep=False)].drop_duplicates("line")
    others = [name for name in identity if name != "date"]
    clashing = lines.merge(clashing[others].drop_duplicates()).drop_duplicates("line")
    label_of = dict(zip(rows["line"], labels, strict=True)) if len(clashing) else {}
    seen: Counter[tuple] = Counter()
    renamed = {}
    for line, *key in clashing[["line", *others]].itertuples(index=False):
        name = known_name([label_of[line]], clues.vocabulary)
        # For one bank among many, a known item twice is a mistake, and is refused as one.
        if not (name and axes.in_rows):
            seen[tuple(key)] += 1
            renamed[line] = f"{label_of[line]} ({seen[tuple(key)]})"
            if name and seen[tuple(key)] == 1 and not clues.vocabulary.mapped(renamed[line]):
                report_rivals(name, renamed[line], table.block, clues)
    return rows["line"].map(renamed).fillna(labels) if renamed else labels
