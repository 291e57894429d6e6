"""A table as bytes: exact, the same for equal tables, and with no code inside.

One line of JSON describes the columns, and their little-endian values follow. CSV is many times
slower to write exactly, and Parquet's bytes change with its writer, so neither can name content.
"""

import json
from typing import Any

import numpy as np
import pandas as pd

from reporter.archive.formats import check_format
from reporter.long_columns import factorize

FORMAT = 1
Encoded = tuple[dict[str, Any], bytes]
"""A column's description and its values."""


def frame_bytes(frame: pd.DataFrame) -> bytes:
    """The index is not kept, and categories are kept as their values."""
    return joined(len(frame), encoded_columns(frame))


def encoded_columns(frame: pd.DataFrame) -> list[Encoded]:
    columns = []
    for name, series in frame.items():
        is_compact = isinstance(series.dtype, pd.CategoricalDtype)
        kind = series.cat.categories.dtype if is_compact else series.dtype
        column: dict[str, Any] = {"name": name, "dtype": str(kind)}
        if isinstance(series.dtype, np.dtype) and series.dtype.kind in "biufMm":
            values = series.to_numpy()
            if values.dtype.kind == "f":
                # NaN has many bit patterns.
                values = np.where(np.isnan(values), values.dtype.type("nan"), values)
        else:
            codes, distinct = factorize(series)
            values, column["values"] = codes.astype(np.int32), distinct.tolist()
        values = values.astype(values.dtype.newbyteorder("<"), copy=False)
        columns.append((column | {"stored": values.dtype.str}, values.tobytes()))
    return columns


def joined(rows: int, columns: list[Encoded]) -> bytes:
    described = {"format": FORMAT, "rows": rows, "columns": [column for column, _ in columns]}
    header = json.dumps(described, default=json_value).encode()
    return b"".join([header, b"\n", *(values for _, values in columns)])


def read_frame(data: bytes) -> pd.DataFrame:
    start = data.index(b"\n") + 1
    header = check_format(json.loads(data[:start]), FORMAT, "A stored table")
    columns = {}
    for column in header["columns"]:
        values = np.frombuffer(data, column["stored"], header["rows"], start)
        start += values.nbytes
        if "values" in column:
            # The code of a missing value is -1.
            distinct = np.array([*column["values"], None], dtype=object)
            if column["dtype"] == "str":
                # Each text is checked once, and not in every row.
                columns[column["name"]] = pd.Series(
                    pd.array(distinct, dtype="str").take(values), copy=False
                )
                continue
            values = distinct[values]
        columns[column["name"]] = pd.Series(values, dtype=column["dtype"], copy=True)
    return pd.DataFrame(columns, index=pd.RangeIndex(header["rows"]), copy=False)


def json_value(value: object) -> object:
    """What JSON should hold for a NumPy number or array."""
    if isinstance(value, np.generic | np.ndarray):
        return value.tolist()
    raise TypeError(f"a {type(value).__name__} cannot be stored")
