from typing import Literal

from pydantic import Field

from reporter.settings.section import Section


class AudienceSettings(Section):
    """What the `anonymous` and `bank:CODE` audiences may learn."""

    min_banks: int = Field(3, ge=3)
    """A group or a set of peers with fewer banks than this, besides the reader's, is withheld."""
    dominance: float = Field(0.7, gt=0, le=1)
    """A group is withheld when one bank holds more than this share of it."""
    sensitive_level: Literal["guarded", "elevate", "severe"] = "elevate"
    """A group is withheld when every member with a level is at this level or worse."""
    cleared_events: tuple[str, ...] = ()
    """Names from the `events` table that may be shown. Any other event goes by its month."""
