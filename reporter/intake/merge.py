"""Join the pieces of one table. A later piece replaces a value, but a blank never does."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from reporter.intake.meaning.records import Piece, blanks, row_ids, with_text
from reporter.intake.schema import COMPACT, TABLES

REVISION_COLUMNS = ["table", "date", "bank", "series", "old", "new", "old_file", "file"]
# Excel keeps fifteen digits, so a file that was only saved again differs beyond them.
_SAME = 1e-13


def merge(
    table: str, pieces: Sequence[tuple[str, Piece]]
) -> tuple[pd.DataFrame, list[pd.DataFrame]]:
    """The table from each file's pieces in order, and every value that was replaced."""
    frames = [piece.frame for _, piece in pieces]
    if len(frames) == 1:
        return frames[0], []
    names = [key for key in _identity(table) if any(key in frame for frame in frames)]
    keys = (with_text(frame[frame.columns.intersection(names)]) for frame in frames)
    ids, merged = row_ids(pd.concat(keys)[names])
    files = np.array([file for file, _ in pieces], dtype=object)
    columns: dict[str, np.ndarray] = {}
    origins: dict[str, np.ndarray] = {}
    changes, start = [], 0
    for n, frame in enumerate(frames):
        rows, start = ids[start : start + len(frame)], start + len(frame)
        for name in frame.columns.difference(names, sort=False):
            values = frame[name].to_numpy()
            if name not in columns:
                columns[name] = blanks(values, len(merged))
                origins[name] = np.zeros(len(merged), np.int32)
            if columns[name].dtype != values.dtype:
                columns[name] = columns[name].astype(object)
            given = pd.notna(values)
            at, new = rows[given], values[given]
            old = columns[name][at]
            same = np.isclose(old, new, _SAME, 0) if old.dtype == float else old == new
            if (replaced := pd.notna(old) & ~same).any():
                found = _key_columns(table, merged.iloc[at[replaced]], name)
                sources = {"old_file": files[origins[name][at[replaced]]], "file": files[n]}
                changes.append(found.assign(old=old[replaced], new=new[replaced], **sources))
            columns[name][at], origins[name][at] = new, n
    merged = pd.concat([merged, pd.DataFrame(columns, merged.index)], axis=1)
    return merged, changes


def _identity(table: str) -> tuple[str, ...]:
    return TABLES[table].identity if table else ("date", "bank")


def revision_table(changes: list[pd.DataFrame]) -> pd.DataFrame:
    if changes:
        return pd.concat(changes, ignore_index=True)
    return pd.DataFrame(columns=REVISION_COLUMNS).astype({"date": "datetime64[us]"})


def _key_columns(table: str, keys: pd.DataFrame, name: str) -> pd.DataFrame:
    """``table, date, bank, series``. Any other key becomes a part of the series: cash/IDR."""
    keys = with_text(keys.reset_index(drop=True))
    others = [k for k in _identity(table) if k in keys and k not in ("date", "since", "bank")]
    parts = [
        keys[key].map("{:g}".format, "ignore") if key == "month" else keys[key] for key in others
    ]
    series = pd.Series("" if name == "amount" and others else name, keys.index, dtype="str")
    for part in reversed(parts):
        series = (part.fillna("").astype("str") + "/" + series).str.strip("/")
    undated = pd.Series(pd.NaT, keys.index, dtype="datetime64[us]")
    dates = keys.get("date", keys.get("since", undated))
    bank = keys["bank"].fillna("") if "bank" in keys else ""
    return pd.DataFrame({"table": table, "date": dates, "bank": bank, "series": series})


def in_long_form(table: str, frame: pd.DataFrame) -> pd.DataFrame:
    """``table, date, bank, series, value``, with no blanks."""
    # A list's rows must show even if they hold nothing but their keys.
    if table == "events" and "name" in frame:
        frame = frame.assign(event=frame["name"])
    names = frame.columns.difference(list(_identity(table)), sort=False)
    parts = [
        _key_columns(table, frame[given], name).assign(value=frame[name][given].to_numpy())
        for name in names
        if (given := frame[name].notna()).any()
    ]
    if not parts:
        parts = [_key_columns(table, frame, "listed").assign(value="yes")]
    return pd.concat(parts, ignore_index=True).sort_values(
        ["date", "bank"], kind="stable", na_position="first", ignore_index=True
    )


def with_schema_types(table: str, frame: pd.DataFrame) -> pd.DataFrame:
    """The table with the types and the order of columns that ``schema`` gives it."""
    spec = TABLES[table]
    if not spec.is_series:
        absent = {key: np.nan for key in spec.keys if key not in frame}
        frame = frame.assign(**absent)
        for name in frame:
            if name in spec.flags:
                # A row with a date changes only what it states.
                frame[name] = frame[name].groupby(frame["bank"]).ffill() == 1
            elif (
                name not in spec.numbers
                and (name in spec.identity or name in spec.texts or frame[name].dtype != float)
                and frame[name].dtype.kind != "M"
            ):
                frame[name] = frame[name].astype("str").fillna("")
    if table == COMPACT:
        frame = frame.astype({key: "category" for key in spec.identity[1:] if key in frame})
    known = [name for name in spec.columns if name in frame]
    return frame[[*known, *sorted(frame.columns.difference(known))]]
