"""All that qualifies an edition's levels, the gravest first."""

from collections.abc import Iterator
from dataclasses import replace
from typing import TYPE_CHECKING, Literal, NamedTuple

from reporter.analysis.outcome import Override
from reporter.analysis.plausibility.doubt import Doubt
from reporter.analysis.view import ModelView
from reporter.language import Language
from reporter.messages import N_, Message, Verbatim

if TYPE_CHECKING:
    from reporter.publish.views import EditionView

INPUT_TABLES = {
    "system": N_("Totals of the banking system"),
    "balance_sheets": N_("Balance sheets"),
    "macro": N_("Macro and market series"),
    "prices": N_("Banks’ share prices"),
    "payments": N_("Daily payment figures"),
    "payment_components": N_("Parts of the payment index"),
    "transactions": N_("Payment log"),
    "banks": N_("Banks’ names and groups"),
    "positions": N_("Banks’ positions by instrument"),
    "instruments": N_("Instruments and their haircuts"),
    "scenarios": N_("Stress scenarios"),
    "exposures": N_("Loans between banks"),
    "events": N_("Past crises and failures"),
}


def table_title(name: str, language: Language) -> str:
    return language.gettext(INPUT_TABLES[name]) if name in INPUT_TABLES else name


class Caveat(NamedTuple):
    kind: Literal["doubt", "failed", "no_level", "override", "late", "unread", "paper", "model"]
    about: ModelView | Override | list[str]
    """A list holds tables, files or models."""
    text: str = ""


def caveats(e: "EditionView", language: Language) -> Iterator[Caveat]:
    doubts = list(_doubts(e, language))
    yield from (caveat for doubt, caveat in doubts if doubt.holds_edition)
    yield from (Caveat("failed", m) for m in e.models if m.status == "failed")
    yield from (Caveat("no_level", m) for m in e.ran if m.level == "no_data")
    yield from (Caveat("override", o) for o in e.overrides)
    if e.late_tables:
        yield Caveat("late", [table_title(name, language) for name in e.late_tables])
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
        yield from (Caveat("model", m, language.say(_in_words(c, m))) for c in m.caveats)


def _in_words(caveat: Message, m: ModelView) -> Message:
    """A model lists its items and scenarios by their codes."""
    if not isinstance(names := caveat.values.get("names"), str):
        return caveat
    words = "; ".join(map(m.word, names.split(", ")))
    return replace(caveat, values={**caveat.values, "names": words})


def _doubts(e: "EditionView", language: Language) -> Iterator[tuple[Doubt, Caveat]]:
    """Where many banks share a doubt, only the gravest and the reader are named.

    What is wrong with a bank in several tables is said once.
    """
    summed_up = {(doubt.kind, doubt.table) for doubt in e.doubts if not doubt.bank}
    alike: dict[tuple[str, str], list[Doubt]] = {}
    for d in e.doubts:
        if not d.bank or d.holds_edition or e.bank or (d.kind, d.table) not in summed_up:
            but_for_table = replace(d.message, values={**d.message.values, "table": ""})
            alike.setdefault((d.bank or d.table, str(but_for_table)), []).append(d)
    for doubts in alike.values():
        doubt, tables = max(doubts, key=lambda d: d.holds_edition), [d.table for d in doubts]
        titles = language.joined(f"“{table_title(name, language)}”" for name in tables)
        values = {**doubt.message.values, "table": Verbatim(titles)}
        if doubt.bank:
            values["bank"] = e.bank_label(doubt.bank)
        yield doubt, Caveat("doubt", tables, language.say(replace(doubt.message, values=values)))
