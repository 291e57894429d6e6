"""From an indicator to its gap, its level and the vote. Arrays are months × banks or systems."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from bankrisk.arrays import Array, Flags
from bankrisk.levels import ELEVATE, GUARDED, NO_DATA, NORMAL, SEVERE, grade
from bankrisk.methods.early_warning.indicators import Indicator, percent
from bankrisk.methods.early_warning.options import EarlyWarningOptions
from bankrisk.methods.early_warning.trends import trend_of

Ranks = NDArray[np.int8]

YEAR = 12
# Movement below this share of a series' size is rounding in the arithmetic.
_ROUNDING = 1e-9


@dataclass(frozen=True)
class Reading:
    """One indicator against its trend (Surjaningsih et al. 2014, section 3.3.1)."""

    value: Array
    trend: Array
    sigma: Array
    months: NDArray[np.int_]
    """The number of gaps that σ rests on."""
    score: Array
    """The gap in σ, positive on the side of stress."""
    ranks: Ranks


@dataclass(frozen=True)
class Vote:
    ranks: Ranks
    available: NDArray[np.int_]
    signalling: NDArray[np.int_]
    held: Flags
    """Guarded only because the votes reached that level in a recent month."""


def read(
    indicator: Indicator, source: Array, options: EarlyWarningOptions, breaks: Array
) -> Reading:
    """``breaks`` is how far changes of membership have moved the source so far.

    They shift the trend with the value, and so leave the gap alone.
    """
    if indicator.change:
        value = comparable = _yearly_change(source, source - breaks, options)
    else:
        value, comparable = source, source - breaks
    gap = comparable - trend_of(comparable, indicator.trend, options)
    sigma, months = gap_sigma(gap, options)
    size = np.fmax.accumulate(np.abs(value))
    sigma = np.where(sigma > _ROUNDING * size, sigma, np.nan)
    score = indicator.sign * gap / sigma
    ranks = grade(score, cut_offs(indicator, options))
    ranks = np.where(months < options.firm_months, np.minimum(ranks, GUARDED), ranks)
    return Reading(value, value - gap, sigma, months, score, ranks)


def cut_offs(indicator: Indicator, options: EarlyWarningOptions) -> tuple[float, ...]:
    """Where guarded, elevate and severe begin, in σ."""
    return tuple(indicator.k + step for step in (0, *options.steps))


def gap_sigma(gap: Array, options: EarlyWarningOptions) -> tuple[Array, NDArray[np.int_]]:
    """√(Σ gap² / (n − 1)) over the months before each month, and that n.

    The paper uses the whole sample, which lets a later crisis erase an earlier signal.
    """
    squares, counts = np.nancumsum(gap**2, axis=0), np.cumsum(~np.isnan(gap), axis=0)
    if options.method == "paper":
        squares, counts = (np.broadcast_to(total[-1], gap.shape) for total in (squares, counts))
    else:
        squares, counts = _lagged(squares, 1, 0), _lagged(counts, 1, 0)
    return np.sqrt(squares / np.where(counts >= options.min_months, counts - 1, np.nan)), counts


def ballots(ranks: Mapping[Indicator, Ranks]) -> dict[str, Ranks]:
    """Each vote's level. Indicators that share a vote cast the worse of theirs."""
    cast: dict[str, Ranks] = {}
    for indicator, rank in ranks.items():
        if indicator.votes:
            cast[indicator.ballot] = np.maximum(cast.get(indicator.ballot, rank), rank)
    return cast


def votes_needed(available: NDArray[np.int_] | int, options: EarlyWarningOptions) -> Array:
    return np.maximum(np.ceil(options.vote_share * available - _ROUNDING), 1)


def vote(
    ranks: Mapping[Indicator, Ranks], shape: tuple[int, ...], options: EarlyWarningOptions
) -> Vote:
    cast = np.array([*ballots(ranks).values()], dtype=np.int8).reshape(-1, *shape)
    reaching = [(cast >= rank).sum(axis=0) for rank in (NORMAL, GUARDED, ELEVATE, SEVERE)]
    needed = votes_needed(reaching[NORMAL], options)
    voted = NO_DATA + np.sum([count >= needed for count in reaching], axis=0)
    # Signals fade just as stress breaks, when the trend catches up.
    alarms = np.cumsum(voted >= GUARDED, axis=0)
    held = (voted == NORMAL) & (alarms > _lagged(alarms, options.hold_months + 1, 0))
    level = np.where(held, GUARDED, voted).astype(np.int8)
    return Vote(level, reaching[NORMAL], reaching[GUARDED], held)


def _yearly_change(source: Array, comparable: Array, options: EarlyWarningOptions) -> Array:
    """In points. The paper's percent growth explodes where a ratio passes through zero."""
    change: Array = comparable - _lagged(comparable, YEAR, np.nan)
    change[np.abs(change) < _ROUNDING * np.abs(source)] = 0
    if options.method == "paper":
        # On the base's size, so that a negative ratio which falls has negative growth.
        return percent(change, np.abs(_lagged(source, YEAR, np.nan)))
    return change


def _lagged(values: np.ndarray, months: int, fill: float) -> np.ndarray:
    earlier = np.full_like(values, fill)
    earlier[months:] = values[:-months]
    return earlier
