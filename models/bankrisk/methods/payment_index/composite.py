"""Indicators to parts to an index, and how each stands against its own past."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from bankrisk.arrays import Array, column_medians
from bankrisk.methods.payment_index.indicators import Indicator
from bankrisk.methods.payment_index.options import PARTS
from bankrisk.methods.payment_index.scaling import Scale
from bankrisk.options import Triple

# What turns a median, or a mean, absolute deviation into σ for normal data.
MEDIAN_DEVIATION_TO_SIGMA, MEAN_DEVIATION_TO_SIGMA = 1.482602218505602, 1.2533141373155003


@dataclass(frozen=True)
class Composite:
    scaled: pd.DataFrame
    """Months × indicators; NaN for one that is not in that month's index."""
    weights: pd.DataFrame
    """Months × indicators, adding up to 1 over those in use."""
    parts: pd.DataFrame
    weight_known: pd.Series
    index: pd.Series


@dataclass(frozen=True)
class Past:
    """The months before each month, put on its scale; NaN where they are too few or constant."""

    median: pd.DataFrame
    sigma: pd.DataFrame


def compose(
    scaled: pd.DataFrame, indicators: Sequence[Indicator], weights: Triple, min_weight: float
) -> Composite:
    """Indicators count equally within a part. A missing part's weight goes to the others."""
    member = _membership(indicators)
    used = scaled.notna().to_numpy()
    counts = used @ member
    within = used / np.maximum(counts @ member.T, 1)
    parts = np.where(counts > 0, (scaled.fillna(0).to_numpy() * within) @ member, np.nan)
    known = (counts > 0) @ np.array(weights)
    enough = np.where(known >= min_weight - 1e-9, known, np.nan)
    shares = pd.DataFrame(
        within * (member @ np.array(weights)) / enough[:, None], scaled.index, scaled.columns
    )
    return Composite(
        scaled,
        shares,
        pd.DataFrame(parts, scaled.index, list(PARTS)),
        pd.Series(known, scaled.index),
        (scaled * shares).sum(axis=1, min_count=1),
    )


def with_shared_past(usable: pd.DataFrame, known: pd.DataFrame, min_months: int) -> pd.DataFrame:
    """Leave the youngest indicators out until the rest have enough past months in common.

    Otherwise a newly reported indicator would turn an index with years of history grey.
    """
    chosen, present = usable.to_numpy(copy=True), known.to_numpy()
    for month in range(len(chosen)):
        past, kept = present[:month], list(np.flatnonzero(chosen[month]))
        kept.sort(key=past.sum(axis=0).__getitem__, reverse=True)
        while kept and past[:, kept].all(axis=1).sum() < min_months:
            kept.pop()
        if kept:
            chosen[month] = np.isin(np.arange(chosen.shape[1]), kept)
    return pd.DataFrame(chosen, usable.index, usable.columns)


def own_past(
    values: pd.DataFrame,
    scale: Scale,
    composite: Composite,
    indicators: Sequence[Indicator],
    min_months: int,
) -> Past:
    """Columns are ``index``, the parts, then the indicators that are not a part themselves.

    Like is compared with like: a past month counts only if it has the indicators now in use.
    """
    names = ["index", *PARTS, *(indicator.name for indicator in indicators)]
    member, raw = _membership(indicators), values.to_numpy()
    origin, unit = scale.origin.to_numpy(), scale.unit.to_numpy()
    used, weights = composite.scaled.notna().to_numpy(), composite.weights.fillna(0).to_numpy()
    median, sigma = np.full((2, len(raw), len(names)), np.nan)
    for month in range(min_months, len(raw)):
        in_part = member * used[month][:, None]
        mix = np.column_stack(
            [weights[month], in_part / np.maximum(in_part.sum(axis=0), 1), np.diag(used[month])]
        )
        past = (raw[:month] - origin[month]) / unit[month]
        lacking = (np.isnan(past) @ (mix > 0)) | ~mix.any(axis=0)
        median[month], sigma[month] = _median_and_sigma(
            np.where(lacking, np.nan, np.nan_to_num(past) @ mix), min_months
        )
    distinct = ~pd.Index(names).duplicated()
    return Past(*(pd.DataFrame(x, values.index, names).loc[:, distinct] for x in (median, sigma)))


def _membership(indicators: Sequence[Indicator]) -> Array:
    return np.array([[indicator.part == part for part in PARTS] for indicator in indicators], float)


def _median_and_sigma(past: Array, min_months: int) -> tuple[Array, Array]:
    count = (~np.isnan(past)).sum(axis=0)
    median = np.where(count >= min_months, column_medians(past), np.nan)
    deviation = np.abs(past - median)
    sigma = MEDIAN_DEVIATION_TO_SIGMA * column_medians(deviation)
    # A queue that is empty in most months has no median deviation, and can still be unusual.
    wider = MEAN_DEVIATION_TO_SIGMA * np.nansum(deviation, axis=0) / np.maximum(count, 1)
    sigma = np.where(sigma > 1e-9, sigma, wider)
    return median, np.where(sigma > 1e-9, sigma, np.nan)
