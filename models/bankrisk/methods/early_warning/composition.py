"""What entries, exits, mergers and late returns do to a ratio."""

from collections.abc import Sequence

import numpy as np

from bankrisk.arrays import Array, Flags
from bankrisk.methods.early_warning.indicators import percent

Merger = tuple[int, int, int]
"""Positions of the month, the bank that leaves and the bank that takes it over."""


def pooled_ratio(
    numerator: Array,
    denominator: Array,
    members: Flags,
    mergers: Sequence[Merger] = (),
) -> tuple[Array, Array]:
    """The ratio of all banks' sums in each month, and the breaks in it so far.

    A member with no figures moves as the others do until it reports again, when its own movement
    counts in full. A break is the part of a month's change that comes from who is a member.
    """
    figures = np.stack([numerator, denominator], axis=1)
    reported = ~np.isnan(numerator + denominator)
    ratio, steps = np.full(len(figures), np.nan), np.zeros(len(figures))
    last, last_ratio = np.full(figures.shape[1:], np.nan), np.nan
    for month, fresh in enumerate(reported):
        for _, leaver, buyer in (merger for merger in mergers if merger[0] == month):
            last[:, buyer] += last[:, leaver]
            last[:, leaver] = np.nan
        if not fresh.any():
            continue
        now, known = np.where(fresh, figures[month], np.nan), ~np.isnan(last[0])
        matched, late = known & fresh, known & ~fresh & members[month]
        if late.any():
            now[:, late] = _moved(last[:, late], last[:, matched], now[:, matched])
        ratio[month] = _ratio(now[:, fresh | late])
        if np.isnan(ratio[month]):
            continue
        stayed = matched | late
        comparable = _ratio(now[:, stayed]) - _ratio(last[:, stayed])
        steps[month] = ratio[month] - last_ratio - (0 if np.isnan(comparable) else comparable)
        last, last_ratio = now, ratio[month]
    return ratio, np.nancumsum(steps)


def merger_breaks(numerator: Array, denominator: Array, mergers: Sequence[Merger]) -> Array:
    """Each bank's breaks so far: the step in its ratio from adding the banks that it took over."""
    steps = np.zeros(numerator.shape)
    for month, buyer in {(month, buyer) for month, _, buyer in mergers}:
        leavers = [leaver for at, leaver, into in mergers if (at, into) == (month, buyer)]
        group = np.stack([part[:month, [buyer, *leavers]] for part in (numerator, denominator)])
        complete = np.flatnonzero(~np.isnan(group).any(axis=(0, 2)))
        if len(complete):
            before = group[:, complete[-1]]
            steps[month, buyer] = _ratio(before) - _ratio(before[:, :1])
    return np.nancumsum(steps, axis=0)


def _ratio(figures: Array) -> float:
    return float(percent(*figures.sum(axis=1)))


def _moved(late: Array, others_before: Array, others_now: Array) -> Array:
    """The late banks' figures, with the others' growth and the others' change in the ratio."""
    change = (_ratio(others_now) - _ratio(others_before)) / 100
    if np.isnan(change):
        return late
    growth = others_now[1].sum() / others_before[1].sum()
    return np.stack([growth * (late[0] + change * late[1]), growth * late[1]])
