"""Figures gathered under their keys. Within one table, a key may not have two values."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from reporter.intake.meaning.context import FileContext
from reporter.intake.problems import Problem, check_limits, excerpt, problem
from reporter.intake.sheet import Block, Field
from reporter.long_columns import factorize
from reporter.messages import N_, Message

TWICE = N_(
    "%(series)s for %(key)s is given twice, as %(value)s here and as %(other)s in row %(row)s."
)
REPEATED_ROW = N_("%(series)s for %(key)s is given twice with the same value, and counts once.")
BLANK_KEY = N_("The row has figures but no %(key)s.")
_MOST_NAMED = 5


@dataclass(frozen=True)
class Piece:
    """One table of one sheet, typed and with unique keys. Blank texts and flags are NaN."""

    table: str
    frame: pd.DataFrame
    sheet: str = ""
    monthly: bool = False
    """Its dates were written as months or longer periods."""
    labels: Mapping[str, str] = field(default_factory=dict)
    """The label that each series had in the file."""
    units: Mapping[str, str] = field(default_factory=dict)
    """The unit that the file states for a series of amounts, if it was not converted."""
    implied: bool = False
    """It lists names and groups that stood beside figures. The table ``banks`` overrules it."""


@dataclass(frozen=True)
class SeriesValues:
    """Values of one series, from some ``records`` of a field, for some ``rows`` of the keys."""

    name: str
    field: Field
    records: np.ndarray
    rows: np.ndarray
    values: np.ndarray


def row_ids(keys: pd.DataFrame) -> tuple[np.ndarray, pd.DataFrame]:
    """Each row's place among the different keys, and those keys in order."""
    ids = np.zeros(len(keys), dtype=np.int64)
    for name in keys:
        codes, distinct = factorize(keys[name], sort=True)
        if ids.max(initial=0) > 2**62 // (len(distinct) + 1):
            ids = np.unique(ids, return_inverse=True)[1]
        ids *= len(distinct) + 1
        ids += codes
        ids += 1
        del codes
    if (ids[1:] > ids[:-1]).all():
        return np.arange(len(ids), dtype=np.int32), keys.reset_index(drop=True)
    # As np.unique would, in a third of its memory.
    order = ids.argsort(kind="stable").astype(np.int32)
    ids.sort()
    new = np.r_[True, ids[1:] != ids[:-1]]
    ids = np.empty_like(order)
    ids[order] = np.cumsum(new, dtype=np.int32) - 1
    first = order[new]
    return ids, pd.DataFrame({name: keys[name].array.take(first) for name in keys}, copy=False)


def blanks(like: np.ndarray, count: int) -> np.ndarray:
    return np.full(count, "NaT" if like.dtype.kind == "M" else np.nan, dtype=like.dtype)


def key_text(keys: Iterable[object]) -> str:
    parts = (key.date() if isinstance(key, pd.Timestamp) else key for key in keys if pd.notna(key))
    return excerpt(" ".join(filter(None, map(str, parts))))


def value_text(value: object) -> str:
    if isinstance(value, float):
        return f"{value:.15g}"
    return str(value)[:10] if isinstance(value, np.datetime64 | pd.Timestamp) else excerpt(value)


def build_frame(
    keys: pd.DataFrame, entries: list[SeriesValues], block: Block, context: FileContext
) -> pd.DataFrame:
    """One row for each different key and a column for each series. Repeats are reported."""
    places, frame = row_ids(keys)
    ids = None if len(frame) == len(keys) and (places[1:] > places[:-1]).all() else places
    del places
    by_name: dict[str, list[SeriesValues]] = {}
    for entry in entries:
        by_name.setdefault(entry.name, []).append(entry)
    megabytes = len(frame) * len(by_name) * 8 / 1e6
    check_limits(context.settings.intake, max_file_mb=megabytes)
    columns, conflicts, repeats = {}, [], []
    for name, parts in by_name.items():
        # A tidy table has each key once, and may be too large to copy.
        if len(parts) == 1 and len(parts[0].rows) == len(frame) == len(keys):
            columns[name] = parts[0].values
            if ids is not None:
                columns[name] = np.empty_like(parts[0].values)
                columns[name][ids[parts[0].rows]] = parts[0].values
            continue
        at = np.concatenate([part.rows if ids is None else ids[part.rows] for part in parts])
        values = np.concatenate([part.values for part in parts])
        given = np.flatnonzero(pd.notna(values))
        at, values = at[given], values[given]
        column = columns[name] = blanks(values, len(frame))
        column[at[::-1]] = values[::-1]
        if pd.notna(column).sum() == len(at):
            continue
        for n in np.flatnonzero(column[at] != values)[:_MOST_NAMED]:
            first = _position(parts, given[np.argmax(at == at[n])])[0]
            conflict = problem(
                "duplicate",
                TWICE,
                block.sheet.place(*_position(parts, given[n])),
                series=excerpt(name),
                key=key_text(frame.iloc[at[n]]),
                value=value_text(values[n]),
                other=value_text(column[at[n]]),
                row=block.sheet.line(first),
            )
            conflicts.append(conflict)
        n = min(np.flatnonzero(pd.Series(at).duplicated()), key=at.__getitem__)
        repeats.append((at[n], name, _position(parts, given[n])))
    if conflicts:
        context.problems += conflicts[:_MOST_NAMED]
    elif repeats:
        row, name, position = min(repeats)
        message = Message(REPEATED_ROW, {"series": excerpt(name), "key": key_text(frame.iloc[row])})
        month = str(frame["date"].iloc[row])[:7] if "date" in frame else ""
        place = block.sheet.place(*position)
        context.problems.append(Problem("duplicate", message, place, "warning", period=month))
    return pd.concat([frame, pd.DataFrame(columns, frame.index, copy=False)], axis=1)


def with_text(frame: pd.DataFrame) -> pd.DataFrame:
    """Turn categories into strings. These take far more memory, so it is done last."""
    texts = {
        str(name): column.cat.categories.array.take(column.cat.codes.to_numpy(), allow_fill=True)
        for name, column in frame.select_dtypes("category").items()
    }
    return frame.assign(**texts)


def _position(parts: list[SeriesValues], index: int) -> tuple[int, int]:
    for part in parts:
        if index < len(part.records):
            break
        index -= len(part.records)
    return part.field.position(part.records[index])


def as_categorical(field: Field) -> pd.Categorical:
    """A field's text, with its categories in order so that codes sort as the texts do."""
    names, codes = np.unique(np.array(field.texts, dtype=object), return_inverse=True)
    return pd.Categorical.from_codes(codes[field.codes], pd.Index(names, dtype="str"))
