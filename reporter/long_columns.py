"""Quicker forms of steps that are taken for each of many million cells."""

from typing import Any

import numpy as np
import pandas as pd
from pydantic_core import to_json


def factorize(column: pd.Series, sort: bool = False) -> tuple[np.ndarray, pd.Index]:
    """As ``pd.factorize``, in a third of its time for a column of text.

    Such cells share a few objects, so they are told apart by address first, and only those few
    are compared as text.
    """
    if column.dtype != object and not isinstance(column.array, pd.arrays.StringArray):
        return pd.factorize(column, sort=sort)
    addresses = np.frombuffer(np.asarray(column.array).tobytes(), np.intp)
    objects, distinct = pd.factorize(addresses, size_hint=1000)
    examples = np.empty(len(distinct), np.intp)
    examples[objects] = np.arange(len(objects))
    codes, values = pd.factorize(column.take(examples), sort=sort)
    return codes[objects], values


def equals(column: pd.Series, text: str) -> pd.Series:
    """As ``column == text``, in a third of its time."""
    return column.isin([text])


def places_of(column: pd.Series, among: pd.Index) -> np.ndarray:
    """As ``among.get_indexer``, but each distinct text is looked up once, not a million times."""
    codes, values = factorize(column)
    return np.asarray(among.get_indexer(pd.Index(values))[codes])


def rows_among(rows: pd.DataFrame, keys: pd.DataFrame) -> np.ndarray:
    """Each row's place among the distinct rows of ``keys``, by the columns of those; else -1."""
    wanted, known = np.zeros(len(rows), np.int64), np.zeros(len(keys), np.int64)
    for name in keys:
        codes, values = factorize(keys[name])
        known = known * (len(values) + 1) + codes + 1
        wanted = wanted * (len(values) + 1) + places_of(rows[name], values) + 1
    return np.asarray(pd.Index(known).get_indexer(pd.Index(wanted)))


def return_starts(rows: pd.DataFrame) -> np.ndarray:
    """Which rows are the first of their date and bank, in a table that is in that order."""
    dates, banks = rows["date"].to_numpy(), factorize(rows["bank"])[0]
    return np.asarray(np.r_[True, (dates[1:] != dates[:-1]) | (banks[1:] != banks[:-1])])


def float_texts(numbers: np.ndarray[Any, np.dtype[np.float64]]) -> list[str]:
    """The ``repr`` of each, in a fifth of its time."""
    texts = to_json(numbers.tolist()).decode()[1:-1].split(",") if len(numbers) else []
    # JSON spells exponents and infinity in its own way.
    size = np.abs(numbers)
    for place in np.flatnonzero(~((size >= 1e-4) & (size < 1e16))).tolist():
        texts[place] = repr(float(numbers[place]))
    return texts
