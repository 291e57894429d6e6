"""Problems met in reading a file: the place, the cause, and the setting that would fix it."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from reporter.intake.dataset import Fault, Severity
from reporter.messages import N_, Message, printable_line
from reporter.settings.intake import IntakeSettings

BEYOND_LIMIT = N_(
    "The file is beyond the limit %(name)s = %(limit)s. Split it, or raise the limit."
)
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

    def as_fault(self, table: str, file: str, period: str = "") -> Fault:
        """``period`` is the month to use if the problem has none of its own."""
        period = self.period or period
        return Fault(self.severity, self.kind, self.message, table, file, self.place, period)


class UnreadableError(Exception):
    def __init__(self, problem: Problem) -> None:
        super().__init__(str(problem.message))
        self.problem = problem


def problem(
    kind: str,
    text: str,
    place: Message | None = None,
    setting: Mapping[str, object] | None = None,
    severity: Severity = "error",
    **values: str | float,
) -> Problem:
    return Problem(kind, Message(text, values), place, severity, setting or {})


def refusal(
    kind: str,
    text: str,
    place: Message | None = None,
    setting: Mapping[str, object] | None = None,
    **values: str | float,
) -> UnreadableError:
    return UnreadableError(problem(kind, text, place, setting, "error", **values))


def at_line(line: int) -> Message:
    return Message(N_("line %(line)s"), {"line": line})


def damaged(cause: object) -> UnreadableError:
    text = N_("The file is damaged, locked by a password or not a table (%(cause)s).")
    return refusal("unreadable", text, cause=excerpt(cause))


def check_limits(limits: IntakeSettings, **sizes: float) -> None:
    """Refuse the file if a size exceeds the setting of the same name, such as ``max_rows``."""
    for name, size in sizes.items():
        if size > (limit := getattr(limits, name)):
            raise refusal("limit", BEYOND_LIMIT, name=f"intake.{name}", limit=f"{limit:.15g}")


def excerpt(cell: object) -> str:
    """A cell as a message shows it: on one line, short, and with no control characters."""
    text = printable_line(str(cell)[:500])
    return text if len(text) <= _LONGEST_QUOTE else text[: _LONGEST_QUOTE - 1] + "…"
