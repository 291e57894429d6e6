"""One audience's copy of an edition in one language: all that a renderer may see."""

from collections.abc import Callable
from dataclasses import dataclass

from reporter.analysis.outcome import Analysis
from reporter.audience import FULL, Audience
from reporter.language import Language
from reporter.publish.edition_info import EditionInfo
from reporter.settings import Settings

KeptCharts = Callable[[str, Callable[[], bytes]], bytes]
"""Given all that describes a chart and a way to draw it, the one drawn before or a new one."""


@dataclass(frozen=True)
class AudienceCopy:
    """``analysis``, ``info`` and ``settings`` are already stripped for the audience."""

    analysis: Analysis
    info: EditionInfo
    settings: Settings
    language: Language
    audience: Audience = FULL
    kept_charts: KeptCharts | None = None
    """Only ever for the full audience, so that nothing kept can cross to another."""

    @property
    def bank(self) -> str:
        """The code of a ``bank:CODE`` audience, else ""."""
        return self.audience.bank
