"""The four levels (Himsar 2018), as ranks so that "the worse of" is a maximum."""

from collections.abc import Mapping, Sequence

import numpy as np
from numpy.typing import ArrayLike, NDArray

from bankrisk.arrays import Array

NO_DATA, NORMAL, GUARDED, ELEVATE, SEVERE = -1, 0, 1, 2, 3
LEVELS = ("normal", "guarded", "elevate", "severe")
RANKS = {"no_data": NO_DATA} | {name: rank for rank, name in enumerate(LEVELS)}


def as_printed(values: ArrayLike, decimals: int) -> Array:
    """Round halves away from zero, as a reader would, whatever their binary form."""
    numbers = np.asarray(values, dtype=float)
    scale = 10.0**decimals
    size = np.floor(np.abs(numbers) * scale + 0.5 + 1e-9) / scale
    return np.asarray(np.sign(numbers) * size + 0.0)


def grade(values: ArrayLike, thresholds: Sequence[float], decimals: int = 2) -> NDArray[np.int8]:
    """Rank each value as printed against rising thresholds. A tie goes up; NaN is no data."""
    printed = as_printed(values, decimals)
    ranks = sum((printed >= threshold - 1e-12).astype(np.int8) for threshold in thresholds)
    return np.where(np.isnan(printed), NO_DATA, ranks).astype(np.int8)


def first_rule(
    rules: Mapping[str, int], holds: Mapping[str, ArrayLike]
) -> tuple[np.ndarray, np.ndarray]:
    """The rank and the name of the first of ``rules`` that holds; normal and "" if none does."""
    first = np.select([np.asarray(holds[name]) for name in rules], range(len(rules)), len(rules))
    ranks = np.array([*rules.values(), NORMAL], dtype=np.int8)
    return ranks[first], np.array([*rules, ""], dtype=object)[first]


def level_names(ranks: ArrayLike) -> NDArray[np.object_]:
    return np.array([*LEVELS, "no_data"], dtype=object).take(np.asarray(ranks, dtype=np.intp))
