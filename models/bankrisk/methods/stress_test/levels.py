"""House rules for the levels. The paper has none."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from bankrisk.arrays import Array, Flags, ratio
from bankrisk.levels import ELEVATE, GUARDED, NO_DATA, NORMAL, grade
from bankrisk.methods.stress_test.ladder import MOST_COVER, Ladder
from bankrisk.methods.stress_test.options import THREE_MONTHS, StressTestOptions
from bankrisk.methods.stress_test.panel import Panel

REASONS = ("", "missing", "repeated", "excluded", "incomplete", "unlisted", "too_short")
# For how many months a funding row that has gone from a return is taken to be missing, not nil.
_MISSED_MONTHS = 3


@dataclass(frozen=True)
class Returns:
    """One month's returns: what the banks hold, and how far each return can be trusted."""

    holdings: Array
    """Series × banks."""
    funding: Array
    """Currencies × banks."""
    material: Flags
    unusable: np.ndarray
    """By bank, an index into ``REASONS``: why it cannot be tested at all."""
    doubtful: np.ndarray
    """Likewise: why some of its outflow may be unseen, so that it cannot be called normal."""


@dataclass(frozen=True)
class Verdict:
    """By bank."""

    rank: np.ndarray
    cover: Array
    """In the worst scenario and material currency, whose indices are the next two fields."""
    scenario: np.ndarray
    currency: np.ndarray
    reason: np.ndarray


def read_returns(panel: Panel, month: int, material: float) -> Returns:
    holdings, given = panel.holdings(month), ~np.isnan(panel.amounts[month])
    funding = panel.summing_funding @ holdings
    total = funding.sum(axis=0)
    recent = panel.amounts[max(month - _MISSED_MONTHS, 0) : month + 1, panel.outflow]
    recent = np.nan_to_num(recent).clip(min=0)
    gone = (recent.max(axis=0) * ~given[panel.outflow]).sum(axis=0)
    peak = recent.sum(axis=1).max(axis=0)
    one_sided = ~given[panel.outflow].any(axis=0) | ~given[~panel.outflow].any(axis=0)
    unlisted = panel.unlisted[month] > material * total
    # With all of its funding gone a bank has nothing left to run, which is no sign of health.
    lacking = (np.minimum(gone, peak - total) > material * peak) | ((total == 0) & (peak > 0))
    return Returns(
        holdings,
        funding,
        (funding > 0) & (funding >= material * total * (1 - 1e-12)),
        _first_of(
            missing=~panel.filed[month],
            repeated=panel.repeated[month],
            unlisted=one_sided & unlisted,
            excluded=~given.any(axis=0),
            incomplete=one_sided | ~holdings.any(axis=0),
        ),
        _first_of(unlisted=unlisted, incomplete=lacking),
    )


def judge_banks(ladders: Sequence[Ladder], returns: Returns, options: StressTestOptions) -> Verdict:
    tested = np.array([ladder.estimable for ladder in ladders]) & (returns.unusable == 0)
    counts = tested[:, None] & returns.material
    # Where no currency counts, the index still points to a scenario that was run.
    otherwise = MOST_COVER + np.where(tested, 1, 2)[:, None]
    covers = np.where(counts, [ladder.cover for ladder in ladders], otherwise)
    # A bank that is short on the first day has not lasted the month, whatever its cover.
    least = np.where(counts, [ladder.least_cover for ladder in ladders], otherwise)
    judged = (least if options.short_on_any_day else covers).reshape(-1, covers.shape[-1])
    scenario, currency = np.divmod(judged.argmin(axis=0), len(returns.material))
    cover = covers[scenario, currency, np.arange(len(scenario))].clip(max=MOST_COVER)
    early = np.array([(one.need[THREE_MONTHS] > 0) & (not one.crisis) for one in ladders])
    rank = grade(-judged.min(axis=0), [-threshold for threshold in options.cover_thresholds])
    rank = np.maximum(rank, GUARDED * (early & counts).any(axis=(0, 1)))

    reason = np.where(rank == NORMAL, returns.doubtful, 0)
    reason = np.where(tested.any(axis=0), reason, REASONS.index("too_short"))
    reason = np.where(returns.unusable > 0, returns.unusable, reason)
    rank, cover = np.where(reason > 0, NO_DATA, rank), np.where(reason > 0, np.nan, cover)
    return Verdict(rank, cover, scenario, currency, reason)


def judge_system(
    ranks: np.ndarray, grave: Flags, sizes: Array, systemic: Flags, options: StressTestOptions
) -> pd.DataFrame:
    """A row for each month, from months × banks. Shares are of the banks that have a level.

    Only the shortfalls that are ``grave`` can take the system above guarded.
    """
    judged, short = ranks > NO_DATA, ranks >= ELEVATE
    share = share_of(short, judged, sizes)
    rank = np.maximum(
        grade(share, options.share_thresholds, decimals=3).clip(max=GUARDED),
        grade(share_of(grave, judged, sizes), options.share_thresholds, decimals=3),
    )
    return pd.DataFrame(
        {
            "banks": judged.sum(axis=1),
            "banks_short": short.sum(axis=1),
            "share_short": share,
            "banks_guarded": (ranks == GUARDED).sum(axis=1),
            "share_guarded": share_of(ranks == GUARDED, judged, sizes),
            "systemic_short": (short & systemic).any(axis=1),
            "rank": np.where((grave & systemic).any(axis=1), np.maximum(rank, ELEVATE), rank),
        }
    )


def share_of(chosen: Flags, among: Flags, sizes: Array) -> Array:
    return ratio(np.nansum(sizes * (chosen & among), axis=-1), np.nansum(sizes * among, axis=-1))


def systemic_banks(marked: Flags, sizes: Array, largest: int) -> Flags:
    """Months × banks: those marked, or the largest in a month when none is."""
    places = np.argsort(np.argsort(-np.nan_to_num(sizes), axis=1, kind="stable"), axis=1)
    return np.where(marked.any(axis=1, keepdims=True), marked, (places < largest) & (sizes > 0))


def _first_of(**reasons: Flags) -> np.ndarray:
    return np.select(list(reasons.values()), [REASONS.index(name) for name in reasons], 0)
