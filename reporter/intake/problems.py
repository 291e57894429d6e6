"""What reading a file can raise: its place, its cause, and the setting that would settle it."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from reporter.intake.dataset import Severity
from reporter.messages import N_, Message, printable_line

_LONGEST_QUOTE = 60


@dataclass(frozen=True)
class Problem:
    kind: str
    message: Message
    place: Message | None = None
    severity: Severity = "error"
    setting: Mapping[str, object] = field(default_factory=dict)
    """Lines for the draft of a ``[[sources]]`` entry."""
    period: str = ""


class UnreadableError(Exception):
    def __init__(self, *problems: Problem) -> None:
        super().__init__(" ".join(str(problem.message) for problem in problems))
        self.problems = problems


def problem(
    kind: str,
    text: str,
    place: Message | None = None,
    setting: Mapping[str, object] | None = None,
    severity: Severity = "error",
    **values: str | int | float,
) -> Problem:
    return Problem(kind, Message(text, values), place, severity, setting or {})


def refusal(
    kind: str,
    text: str,
    place: Message | None = None,
    setting: Mapping[str, object] | None = None,
    **values: str | int | float,
) -> UnreadableError:
    return UnreadableError(Problem(kind, Message(text, values), place, "error", setting or {}))


def damaged(cause: object) -> UnreadableError:
    text = N_("The file is damaged, locked by a password or not a table (%(cause)s).")
    return refusal("unreadable", text, cause=quoted(cause))


def within_limit(found: float, limit: float, setting: str) -> None:
    if found > limit:
        text = N_(
            "The file is beyond the limit %(name)s = %(limit)s. Split it, or raise the limit."
        )
        raise refusal("limit", text, name=f"intake.{setting}", limit=f"{limit:.15g}")


def quoted(cell: object) -> str:
    """A cell as a message shows it: on one line, short, and with no control characters."""
    text = printable_line(str(cell)[:500])
    return text if len(text) <= _LONGEST_QUOTE else text[: _LONGEST_QUOTE - 1] + "…"
