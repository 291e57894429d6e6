"""What an edition is told about itself, beside the results."""

import datetime as dt
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Literal

# How far back the heatmaps reach, and with them the changes that a correction lists.
HEATMAP_MONTHS = 24


@dataclass(frozen=True)
class Comment:
    """An analyst's Markdown. ``section`` is "summary", "watchlist" or a model's name."""

    section: str
    text: str
    author: str = ""
    language: str = ""
    """Blank for every language."""
    cleared: tuple[str, ...] = ()
    """The restricted audiences that may see it: "anonymous", "bank:CODE"."""


@dataclass(frozen=True)
class LevelChange:
    """A summary level that differs from the revision that this one corrects."""

    period: str
    model: str
    bank: str
    before: str
    after: str


@dataclass(frozen=True)
class Gone:
    """A table, model or bank that the last edition sent had, and this one lacks."""

    kind: str
    name: str
    state: Literal["lost", "silent", "retired"]
    """``lost``: its past has gone too. ``silent``: a bank that lacks only this month's level."""


@dataclass(frozen=True)
class SinceTold:
    """How an edition stands to what its readers were last told."""

    period: str
    """The last earlier month that they were sent; blank if there is none."""
    levels: dict[str, str]
    """That month's system levels as they were sent, by model and overall."""
    revised: tuple[LevelChange, ...]
    """Past overall levels that now differ: that month's first, then the worst."""
    gone: tuple[Gone, ...]

    def names(self, kind: str, *states: str) -> list[str]:
        return [item.name for item in self.gone if item.kind == kind and item.state in states]

    @property
    def incomplete(self) -> bool:
        return bool(self.names("model", "lost") or self.names("bank", "lost"))


@dataclass(frozen=True)
class EditionInfo:
    period: str
    revision: int
    cut_off: dt.datetime
    """When the snapshot was taken, in the schedule's zone: the only time that is printed."""
    reason: str = ""
    """Why this revision was made. Free text, so for the full audience only."""
    corrects: int = 0
    """The revision that readers were sent and this one replaces; 0 if none was sent."""
    new_rules: bool = False
    """Whether the level rules have changed since the edition that readers had before."""
    since: SinceTold | None = None
    """None in the editions of releases that kept no such record."""
    changes: tuple[LevelChange, ...] = ()
    compared: bool = True
    """False when the revision that it corrects is lost, so that its changes are not known."""
    late_tables: tuple[str, ...] = ()
    """Tables that had not reached the month's end; the edition is then provisional."""
    what_if: bool = False
    comments: tuple[Comment, ...] = ()
    templates: Mapping[str, bytes] = field(default_factory=dict)
    """The workspace's ``templates/`` by relative path: overrides, and the logo."""
    snapshot: str = ""
    """The snapshot's hash, for the provenance notes."""
