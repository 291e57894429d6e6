"""One audience's copy of an edition in one language: all that a renderer may see."""

from dataclasses import dataclass

from reporter.analysis.outcome import Analysis
from reporter.language import Language
from reporter.publish.imprint import Imprint
from reporter.settings import Settings


@dataclass(frozen=True)
class Issue:
    """``analysis``, ``imprint`` and ``settings`` are already stripped for the audience."""

    analysis: Analysis
    imprint: Imprint
    settings: Settings
    language: Language
    audience: str = "full"

    @property
    def bank(self) -> str:
        """The code of a ``bank:CODE`` audience, else ""."""
        return self.audience.partition(":")[2]
