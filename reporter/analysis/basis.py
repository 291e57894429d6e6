"""How one level was reached: what a reader needs to check it against its rule."""

from collections.abc import Sequence
from dataclasses import dataclass

from bankrisk.levels import LEVELS, grade
from reporter.analysis.columns import Column
from reporter.messages import Message


@dataclass(frozen=True)
class Figure:
    column: Column
    value: float | None


@dataclass(frozen=True)
class Basis:
    judged: Figure
    """The number that is held against the thresholds."""
    reads: tuple[str, ...]
    """The input tables that fed it."""
    thresholds: Sequence[float] = ()
    """Where guarded, elevate and severe begin. Empty if no one number decides."""
    falling: bool = False
    """Whether lower is worse."""
    reported: Figure | None = None
    """The figure in its own unit, where the one judged is a score."""
    rule: str = ""
    """An ``N_`` sentence, where the model's rule is not the one that judged this level."""
    reasons: tuple[Message, ...] = ()
    """What else bears on it."""

    @property
    def by_thresholds(self) -> str | None:
        """The level that they alone would give."""
        if self.judged.value is None or not self.thresholds:
            return None
        sign, how = -1 if self.falling else 1, self.judged.column.format
        cuts = [sign * cut for cut in self.thresholds]
        return LEVELS[int(grade(sign * self.judged.value, cuts, how.decimals + 2 * how.percent))]
