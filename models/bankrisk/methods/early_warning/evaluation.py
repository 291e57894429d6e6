"""How well signals foretold events (Surjaningsih et al. 2014, section 3.3.2).

The months around an event are those of ``track_record``. The scores are the paper's own: it counts
months, not events, and dates a warning from the start of an unbroken run of signals.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import TypeVar

import numpy as np

from bankrisk.arrays import Array, Flags
from bankrisk.levels import as_printed
from bankrisk.methods.early_warning.options import EarlyWarningOptions
from bankrisk.track_record import event_window

Rule = TypeVar("Rule")


@dataclass(frozen=True)
class SignalCounts:
    """Months by signal and outcome: A, B, C and D of the paper's Table 3."""

    hits: int
    false_alarms: int
    misses: int
    quiet: int

    @property
    def power(self) -> float:
        return _share(self.hits, self.hits + self.misses)

    def loss(self, mu: float) -> float:
        """Equation 6, which reduces to (μC + (1 − μ)B) / N."""
        return _share(mu * self.misses + (1 - mu) * self.false_alarms, self._months)

    def silent_loss(self, mu: float) -> float:
        """The loss of never signalling, which is low wherever events are rare."""
        return _share(mu * (self.hits + self.misses), self._months)

    def has_power(self, least: float) -> bool:
        return bool(as_printed(self.power, 2) >= least)

    @property
    def _months(self) -> int:
        return self.hits + self.false_alarms + self.misses + self.quiet


@dataclass(frozen=True)
class Episode:
    """What the signals did around one event."""

    months: int
    """The months of its window that could be judged."""
    hits: int
    first: int | None
    """The position of the first signal in the window."""
    lead: float
    """Months from the start of that signal's unbroken run to the event. With none in the window
    it is zero or less for a signal during the event, else NaN."""


class Calendar:
    """Which months come before an event, which are calm, and which count as neither."""

    def __init__(
        self, length: int, events: list[tuple[int, int]], options: EarlyWarningOptions
    ) -> None:
        """``events`` are first and last months, as positions that may lie outside the sample."""
        self.events = sorted(events)
        self._month = np.arange(length)
        around = [
            event_window(self._month, start, end, options.window_months, options.aftermath_months)
            for start, end in self.events
        ]
        counted = np.ones(length, dtype=bool)
        if options.method != "paper":
            # A signal in the thick of an event is neither a warning nor a false alarm.
            for window in around:
                counted &= ~window.unsettled
        self._windows = [counted & window.before for window in around]
        self._during = [window.during for window in around]
        self.before = np.any([np.zeros(length, dtype=bool), *self._windows], axis=0)
        self.calm = counted & ~self.before

    def count(self, signal: Flags, judged: Flags) -> SignalCounts:
        cells = (
            signal & self.before,
            signal & self.calm,
            ~signal & self.before,
            ~signal & self.calm,
        )
        return SignalCounts(*(int((cell & judged).sum()) for cell in cells))

    def auroc(self, score: Array) -> float:
        """The chance that a month before an event outscores a calm one; ties count half."""
        before, calm = (score[months & ~np.isnan(score)] for months in (self.before, self.calm))
        wins = np.sign(before[:, None] - calm).sum()
        return 0.5 + _share(wins, 2 * len(before) * len(calm))

    def episodes(self, signal: Flags, judged: Flags) -> list[Episode]:
        episodes = []
        for (start, _), window, own in zip(self.events, self._windows, self._during, strict=True):
            hits, during = np.flatnonzero(signal & window), np.flatnonzero(signal & own)
            if len(hits):
                # A run that began in an earlier event was no warning of this one.
                broken = np.flatnonzero(~(signal & (self.calm | window))[: hits[0]])
                lead = float(start - (broken[-1] + 1 if len(broken) else 0))
            else:
                lead = float(start - during[0]) if len(during) else np.nan
            first = int(hits[0]) if len(hits) else None
            episodes.append(Episode(int((window & judged).sum()), len(hits), first, lead))
        return episodes

    def folds(self, judged: Flags) -> list[Flags]:
        """The months that go with each event that can be judged: its own, and the calm before."""
        starts = [
            start
            for (start, _), window in zip(self.events, self._windows, strict=True)
            if (window & judged).any()
        ]
        owner = np.searchsorted(starts[:-1], self._month, side="right")
        return [judged & (owner == fold) for fold in range(len(starts))]


def timing(lead: float, options: EarlyWarningOptions) -> str:
    """As in the paper, a first signal at the window's very start is near-term."""
    if np.isnan(lead):
        return "silent"
    if lead > options.window_months:
        return "leading"
    return "near_term" if lead > 0 else "coincident"


def best_rule(counts: Mapping[Rule, SignalCounts], options: EarlyWarningOptions) -> Rule:
    """The least loss with enough power; failing that, the least loss. Ties go to the first."""

    def merit(rule: Rule) -> tuple[bool, float]:
        tally = counts[rule]
        return not tally.has_power(options.min_power), round(tally.loss(options.mu), 12)

    return min(counts, key=merit)


def leave_one_out(
    signals: Mapping[Rule, Flags], judged: Flags, calendar: Calendar, options: EarlyWarningOptions
) -> SignalCounts | None:
    """Each event's months, scored by the rule that was best on all the others' months."""
    folds = calendar.folds(judged)
    if len(folds) < 2:
        return None
    unseen = np.zeros_like(judged)
    for fold in folds:
        seen = {rule: calendar.count(signal, judged & ~fold) for rule, signal in signals.items()}
        unseen |= signals[best_rule(seen, options)] & fold
    return calendar.count(unseen, judged)


def _share(part: float, whole: float) -> float:
    return part / whole if whole else np.nan
