"""What an edition is told about itself, beside the results."""

import datetime as dt
from collections.abc import Mapping
from dataclasses import dataclass, field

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
