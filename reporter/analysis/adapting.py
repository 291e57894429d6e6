"""What every adapter does: settings to options on the way in, plain data on the way out."""

from collections.abc import Mapping
from dataclasses import fields
from typing import Any, TypeVar

import numpy as np
import pandas as pd

from bankrisk.levels import RANKS
from reporter.long_columns import factorize, places_of
from reporter.settings.section import Section

Options = TypeVar("Options")


def options_like(kind: type[Options], settings: Section, **given: Any) -> Options:
    """The library's options: those given, and each other from the setting of the same name."""
    names = (field.name for field in fields(kind) if field.name not in given)  # type: ignore[arg-type]
    return kind(**{name: getattr(settings, name) for name in names}, **given)


def json_ready(value: Any) -> Any:
    """As JSON would have it, with None for what is missing or infinite."""
    if isinstance(value, dict):
        return {key: json_ready(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [json_ready(item) for item in value]
    if pd.isna(value) or (isinstance(value, float) and np.isinf(value)):
        return None
    if isinstance(value, pd.Period):
        return str(value)
    if isinstance(value, pd.Timestamp):
        return value.date().isoformat()
    return value.item() if isinstance(value, np.generic) else value


def flat(table: pd.DataFrame) -> pd.DataFrame:
    """A result table: named index levels become columns, and months and words become text."""
    table = table.reset_index(drop=not any(table.index.names))
    texts = {}
    for name, column in table.items():
        if column.dtype.kind == "O":
            # Formatting each of a million periods takes seconds; there are few distinct ones.
            codes, values = factorize(column)
            texts[str(name)] = pd.array([*map(str, values), ""], dtype="str").take(codes)
    return table.assign(**texts)


def first_note(causes: Mapping[str, np.ndarray], otherwise: str = "") -> np.ndarray:
    """In each cell, the first note whose cause holds. Cells share the texts, which saves memory."""
    first = np.select(list(causes.values()), range(len(causes)), len(causes))
    return np.array([*causes, otherwise], dtype=object).take(first)


def ranks_of(levels: pd.Series) -> np.ndarray:
    """As ``levels.map(RANKS)``, for a long column."""
    return np.array(list(RANKS.values()), np.int8).take(places_of(levels, pd.Index(list(RANKS))))
