"""A table as bytes: exact, the same for equal tables, and with no code inside.

One line of JSON describes the columns, and their little-endian values follow. CSV is many times
slower to write exactly, and Parquet's bytes change with its writer, so neither can name content.
"""

import json
from typing import Any

import numpy as np
import pandas as pd

from reporter.archive.formats import check_format

FORMAT = 1


def frame_bytes(frame: pd.DataFrame) -> bytes:
    """The index is not kept."""
    columns, buffers = [], []
    for name, series in frame.items():
        column: dict[str, Any] = {"name": name, "dtype": str(series.dtype)}
        if isinstance(series.dtype, np.dtype) and series.dtype.kind in "biufMm":
            values = series.to_numpy()
            if values.dtype.kind == "f":
                # NaN has many bit patterns.
                values = np.where(np.isnan(values), values.dtype.type("nan"), values)
        else:
            codes, distinct = pd.factorize(series)
            values, column["values"] = codes.astype(np.int32), distinct.tolist()
        values = values.astype(values.dtype.newbyteorder("<"), copy=False)
        columns.append(column | {"stored": values.dtype.str})
        buffers.append(values.tobytes())
    header = json.dumps(
        {"format": FORMAT, "rows": len(frame), "columns": columns}, default=json_value
    )
    return b"".join([header.encode(), b"\n", *buffers])


def read_frame(data: bytes) -> pd.DataFrame:
    start = data.index(b"\n") + 1
    header = check_format(json.loads(data[:start]), FORMAT, "A stored table")
    columns = {}
    for column in header["columns"]:
        values = np.frombuffer(data, column["stored"], header["rows"], start)
        start += values.nbytes
        if "values" in column:
            # The code of a missing value is -1.
            values = np.array([*column["values"], None], dtype=object)[values]
        columns[column["name"]] = pd.Series(values, dtype=column["dtype"], copy=True)
    return pd.DataFrame(columns, index=pd.RangeIndex(header["rows"]), copy=False)


def json_value(value: object) -> object:
    """What JSON should hold for a NumPy number or array."""
    if isinstance(value, np.generic | np.ndarray):
        return value.tolist()
    raise TypeError(f"a {type(value).__name__} cannot be stored")
