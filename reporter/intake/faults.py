"""The kinds of fault, their order, and a short list for a page that cannot hold them all."""

from collections import Counter
from collections.abc import Iterable

from reporter.intake.dataset import Fault
from reporter.messages import N_

# The worst first.
KINDS = {
    "unreadable": N_("Unreadable file"),
    "limit": N_("File too large"),
    "no_table": N_("No table in the file"),
    "layout": N_("Unclear layout"),
    "no_key": N_("Missing column"),
    "no_date": N_("No dates"),
    "key": N_("Blank key"),
    "date": N_("Unclear date"),
    "no_rows": N_("No rows"),
    "unit_slip": N_("Possible slip of unit"),
    "large_fall": N_("Large fall"),
    "repeated_return": N_("Repeated return"),
    "number": N_("Unclear figure"),
    "unassigned": N_("File not used"),
    "unbalanced": N_("Does not balance"),
    "fraction": N_("Fraction or percent"),
    "negative": N_("Impossible sign"),
    "price_jump": N_("Suspect price"),
    "unknown_bank": N_("Unknown bank"),
    "duplicate": N_("Given twice"),
    "gap": N_("Gap in the data"),
    "revision": N_("Revised figure"),
    "unit": N_("Unit of amounts"),
    "left_out": N_("Left out"),
    "spelling": N_("Matched by spelling"),
}
_SEVERITIES = ("error", "warning", "note")
_RANKS = {kind: rank for rank, kind in enumerate(KINDS)}


def worst_first(faults: Iterable[Fault]) -> tuple[Fault, ...]:
    """By severity, then kind, then the latest month. Errors keep the order of their files."""

    def key(fault: Fault) -> tuple[int, int, int]:
        if fault.severity == "error":
            return 0, 0, 0
        month = int((fault.period or "9999-99").replace("-", ""))
        return _SEVERITIES.index(fault.severity), _RANKS.get(fault.kind, len(KINDS)), -month

    return tuple(sorted(faults, key=key))


def digest(faults: Iterable[Fault], per_kind: int = 3) -> tuple[tuple[Fault, ...], dict[str, int]]:
    """The latest few of each kind and an error of every unread file; and the rest, counted."""
    shown, counts, files = [], Counter[tuple[str, str]](), set()
    left_out = Counter[str]()
    for fault in worst_first(faults):
        counts[fault.severity, fault.kind] += 1
        new_file = fault.severity == "error" and fault.file not in files
        if new_file or counts[fault.severity, fault.kind] <= per_kind:
            shown.append(fault)
            files.add(fault.file)
        else:
            left_out[fault.kind] += 1
    return tuple(shown), dict(left_out)
