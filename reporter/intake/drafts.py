"""Draft ``[[sources]]`` entries for files that need a setting to be read."""

import json
import re
from collections.abc import Iterable, Mapping
from typing import Any

from reporter.intake.reading import Reading, read_file
from reporter.intake.schema import TABLES
from reporter.intake.vocabulary import Vocabulary
from reporter.settings import Settings
from reporter.settings.intake import Source

_MOST_LABELS = 12
_ADVICE = {
    "table": "the table that it feeds",
    "block": "or another table's title",
    "as_of": '"opening" if the 1st closes the month before, else "closing"',
    "skip": "to leave it unread",
    "decimal": '"," for 1.234,5 or "." for 1,234.5',
    "date_order": '"dmy", "mdy" or "ymd"',
    "date": "the month of its figures",
    "bank": "the bank's code; or name its column under columns",
    "currency": "or name its column under columns",
    "columns": "label in the file = name in the manual",
}


def draft_sources(readings: Iterable[Reading], settings: Settings) -> str:
    """Only ``table`` and ``block`` take effect as pasted; other guesses are commented out."""
    drafts = (_draft(reading, settings) for reading in readings)
    return "\n".join(draft for draft in drafts if draft)


def _draft(reading: Reading, settings: Settings) -> str:
    asked: dict[str, Any] = {}
    problems = [problem for _, problem in reading.problems]
    for problem in problems:
        asked = dict(problem.setting) | asked
    pieces = reading.pieces
    if "table" in asked:
        unassigned = read_file(reading.input, settings, any_table=True)
        for _, problem in unassigned.problems:
            asked = dict(problem.setting) | asked
            problems.append(problem)
        if "block" in asked:
            entry = Source(file="*", block=asked["block"])
            chosen = settings.model_copy(update={"sources": (*settings.sources, entry)})
            unassigned = read_file(reading.input, chosen, any_table=True)
        pieces = unassigned.pieces
        labels = [label or name for piece in pieces for name, label in piece.labels.items()]
        has_bank = any("bank" in p.frame and (p.frame["bank"] != "").any() for p in pieces)
        asked["table"] = _likely_table(labels, has_bank)
        if not pieces and len(asked) == 1:
            asked = {"skip": True}
    unknown, known = {}, False
    for piece in (piece for piece in pieces if not piece.implied):
        table = piece.table or str(asked["table"])
        words = Vocabulary(table, settings.intake.vocabulary)
        for name, label in piece.labels.items():
            if name in TABLES[table].columns or words.series(label) in TABLES[table].columns:
                known = True
            else:
                unknown[label or name] = ""
    # A file that feeds no known column at all has most likely not been understood.
    if unknown and not known and not reading.input.sources(settings.sources):
        asked = {"columns": dict.fromkeys(list(unknown)[:_MOST_LABELS], "NAME")} | asked
    if not asked:
        return ""
    # One month's date must not be given to every month's file.
    name = str(reading.input.inside)
    lines = ["[[sources]]", f"file = {_toml(name if 'date' in asked else name_pattern(name))}"]
    refused = any(p.severity == "error" and "block" in p.setting for p in problems)
    for name, value in asked.items():
        advice = f"  # {_ADVICE[name]}" if name in _ADVICE else ""
        active = name == "table" or (name == "block" and refused)
        lines.append(f"{'' if active else '# '}{name} = {_toml(value)}{advice}")
    return "\n".join(lines) + "\n"


def _likely_table(labels: list[str], has_bank: bool) -> str:
    def hits(table: str) -> tuple[int, bool]:
        words, spec = Vocabulary(table), TABLES[table]
        known = sum(words.series(label) in spec.numbers for label in labels)
        return known, ("bank" in spec.keys) == has_bank

    order = ("macro", "prices", "system", "balance_sheets", "payments", "payment_components")
    return max(order, key=hits)


def name_pattern(name: str) -> str:
    """Replace the month in a file's name with ``*``, so that next month's file matches too."""
    return re.sub(r"(?<=[^\W\d_][-_ ])\d{4}-?\d{2}(-?\d{2})?(?=\.\w+$)", "*", name)


def _toml(value: object) -> str:
    if isinstance(value, Mapping):
        pairs = ", ".join(f"{_toml(key)} = {_toml(item)}" for key, item in value.items())
        return f"{{ {pairs} }}"
    return json.dumps(value, ensure_ascii=False)
