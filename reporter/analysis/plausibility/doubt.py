"""One thing about an edition's data that a person should look at."""

from dataclasses import dataclass, field
from typing import Literal

from reporter.messages import Message

# The gravest first.
Kind = Literal[
    "coverage",
    "silent_systemic",
    "unit_slip",
    "negated",
    "swapped",
    "repeated",
    "frozen",
    "no_history",
    "fraction",
    "closed_but_files",
    "unknown_bank",
]


@dataclass(frozen=True)
class Doubt:
    kind: Kind
    table: str
    period: str
    """The month in which it began. It still stands in the edition's month."""
    bank: str
    """Blank for a table as a whole. Only the full audience and that bank see a bank's doubt."""
    message: Message
    """What is wrong, and what to do."""
    holds_edition: bool = False
    """The overall level might be worse on sound data. An elevate or severe that the remaining
    data support stands all the same."""
    holds_bank_copy: bool = False
    """The bank's own copy may show figures that are wrong, or another bank's."""
    unseen: list[str] = field(default_factory=list)
    """The registered banks that have never filed, if that is the doubt."""
