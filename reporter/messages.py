"""Sentences that code raises and a document later prints in its own language."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field

Progress = Callable[[str], None]


def quiet(step: str) -> None:
    """The progress report of a caller that wants none."""


def N_(text: str) -> str:
    """Mark an English sentence for the translation catalogues."""
    return text


def printable_line(text: str) -> str:
    """A user's text with each run of spaces, line breaks and control characters as one space."""
    return " ".join("".join(c if c.isprintable() else " " for c in text).split())


@dataclass(frozen=True)
class Message:
    """An English sentence with ``%(name)s`` places, and what fills them.

    A message about one bank must set ``bank``: that is what keeps it from other audiences.
    """

    text: str
    values: Mapping[str, str | int | float] = field(default_factory=dict)
    bank: str = ""

    def __str__(self) -> str:
        return self.text % self.values if self.values else self.text
