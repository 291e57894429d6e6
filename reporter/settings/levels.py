from typing import Literal

from pydantic import Field

from reporter.settings.section import Section

Ceiling = Literal["normal", "guarded", "elevate", "severe"]


class LevelSettings(Section):
    """How the models' levels make a bank's, and the overall one."""

    bank_ceilings: dict[str, Ceiling] = Field(default_factory=dict)
    """The most that a model can make a bank by itself, where its role should not decide, such as
    `{ stress_test = "elevate" }`."""
    overall_ceilings: dict[str, Ceiling] = Field(default_factory=dict)
    """The same for the overall level."""
    by_role: bool = True
    """A bank that is vulnerable and under pressure is elevate; one model is enough to judge it; and
    a small bank that is only vulnerable is not listed. Off, each model counts alone."""
    returns_stand: bool = True
    """Between returns that come less often than monthly, the last one's level stands."""
