"""One audience's copy of an edition in one language: all that a renderer may see."""

from dataclasses import dataclass

from reporter.analysis.outcome import Analysis
from reporter.audience import FULL, Audience
from reporter.language import Language
from reporter.publish.edition_info import EditionInfo
from reporter.settings import Settings


@dataclass(frozen=True)
class AudienceCopy:
    """``analysis``, ``imprint`` and ``settings`` are already stripped for the audience."""

    analysis: Analysis
    info: EditionInfo
    settings: Settings
    language: Language
    audience: Audience = FULL

    @property
    def bank(self) -> str:
        """The code of a ``bank:CODE`` audience, else ""."""
        return self.audience.bank
