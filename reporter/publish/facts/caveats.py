"""All that qualifies an edition's levels, the gravest first."""

from collections.abc import Iterator
from dataclasses import replace
from typing import TYPE_CHECKING, Literal, NamedTuple

from reporter.analysis.outcome import Override
from reporter.analysis.plausibility.doubt import Doubt
from reporter.analysis.view import ModelView
from reporter.language import Language
from reporter.messages import Message

if TYPE_CHECKING:
    from reporter.publish.views import EditionView


class Caveat(NamedTuple):
    kind: Literal["doubt", "failed", "no_level", "override", "late", "unread", "paper", "model"]
    about: ModelView | Override | list[str]
    """A list holds the names of tables, files or models."""
    text: str = ""


def caveats(e: "EditionView", language: Language) -> Iterator[Caveat]:
    doubts = [(d, Caveat("doubt", [d.table], language.say(m))) for d, m in _told(e)]
    yield from (caveat for doubt, caveat in doubts if doubt.holds_edition)
    yield from (Caveat("failed", m) for m in e.models if m.status == "failed")
    yield from (Caveat("no_level", m) for m in e.ran if m.level == "no_data")
    yield from (Caveat("override", o) for o in e.overrides)
    if e.late_tables:
        yield Caveat("late", list(e.late_tables))
    if unread := sorted({fault.file for fault in e.faults if fault.severity == "error"}):
        yield Caveat("unread", unread)
    yield from (caveat for doubt, caveat in doubts if not doubt.holds_edition)
    if paper := [m.name for m in e.ran if m.method == "paper"]:
        yield Caveat("paper", paper)
    for m in e.ran:
        note = language.gettext(m.note)
        repeated = note in map(language.say, m.caveats)
        if m.provisional and note and not repeated and m.shown == m.level != "no_data":
            yield Caveat("model", m, note)
    for m in e.by_weight:
        yield from (Caveat("model", m, language.say(caveat)) for caveat in m.caveats)


def _told(e: "EditionView") -> Iterator[tuple[Doubt, Message]]:
    """With banks by name. Where many share a doubt, only the gravest and the reader are named."""
    summed_up = {(doubt.kind, doubt.table) for doubt in e.doubts if not doubt.bank}
    for doubt in e.doubts:
        if not doubt.bank:
            yield doubt, doubt.message
        elif doubt.holds_edition or e.bank or (doubt.kind, doubt.table) not in summed_up:
            values = {**doubt.message.values, "bank": e.bank_label(doubt.bank)}
            yield doubt, replace(doubt.message, values=values)
