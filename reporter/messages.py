"""Sentences that code raises and a document later prints in its own language."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field

Progress = Callable[[str], None]


def quiet(step: str) -> None:
    """The progress report of a caller that wants none."""


def N_(text: str) -> str:
    """Mark an English sentence for the translation catalogues."""
    return text


def Nn_(singular: str, plural: str) -> str:
    """Mark a sentence whose form depends on the message's value ``count``.

    Both forms are kept in one text, separated by a null as in gettext's own files.
    """
    return f"{singular}\0{plural}"


class Verbatim(str):
    """A message's value that is never translated or reformatted, such as a user's own text."""

    __slots__ = ()


def printable_line(text: str) -> str:
    """A user's text with each run of spaces, line breaks and control characters as one space."""
    return " ".join("".join(c if c.isprintable() else " " for c in text).split())


def without_secrets(text: str, secrets: Iterable[str]) -> str:
    """Another program's words, which may repeat a password that it was given."""
    for secret in sorted(filter(None, secrets), key=len, reverse=True):
        text = text.replace(secret, "***")
    return text


@dataclass(frozen=True)
class Message:
    """An English sentence with ``%(name)s`` places, and what fills them.

    A message about one bank must set ``bank``: that is what keeps it from other audiences.
    """

    text: str
    values: Mapping[str, "str | int | float | Message"] = field(default_factory=dict)
    bank: str = ""

    def __post_init__(self) -> None:
        # A message inside another comes back from JSON as a dictionary.
        values = {n: Message(**v) if isinstance(v, dict) else v for n, v in self.values.items()}
        object.__setattr__(self, "values", values)

    def __str__(self) -> str:
        singular, _, plural = self.text.partition("\0")
        text = plural if plural and self.values["count"] != 1 else singular
        return text % self.values if self.values else text


def decimals_of(text: str, place: str) -> int:
    """A percentage has one, as everywhere in the bulletin."""
    return 1 if f"%({place})s%%" in text else 2


def join_messages(parts: Iterable[Message | str | int], between: str = "\n") -> Message:
    """Several messages as one. A part that is not a ``Message`` is printed as it is."""
    values = {str(n): p if isinstance(p, Message) else Verbatim(p) for n, p in enumerate(parts)}
    return Message(between.join(f"%({name})s" for name in values), values)
