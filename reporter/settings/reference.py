"""Every setting with its default and meaning, as commented TOML and as a page of the manual.

``make reference`` writes both from the sections' docstrings, so neither can drift.
"""

import ast
import inspect
import json
import re
import textwrap
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise

from pydantic import BaseModel
from pydantic_core import to_jsonable_python

from reporter.settings import Settings, section_of
from reporter.workspace import bundled

FIRST_SETTINGS = (
    "report.institution",
    "report.languages",
    "data.currency",
    "data.unit",
    "schedule.timezone",
    "schedule.day",
    "delivery.operators",
    "delivery.smtp.host",
    "delivery.smtp.sender",
    "delivery.smtp.username",
    "recipients.email",
    "recipients.audience",
)
"""Those that every unit sets. The manual gives them before all others."""


@dataclass(frozen=True)
class _Entry:
    name: str
    default: str
    """As TOML; blank where there is none."""
    meaning: str
    required: bool


@dataclass(frozen=True)
class _Table:
    header: str
    meaning: str
    entries: list[_Entry]
    examples: dict[str, dict[str, object]]
    """Whole tables, by the NAME in their header."""

    def dotted(self, entry: _Entry) -> str:
        return f"{self.header.strip('[]')}.{entry.name}"


def commented_toml() -> str:
    lines = [
        "# Liquidity Reporter's settings, each shown with its default.",
        "# Remove the mark before a setting, and before its [table], to change it.",
        *_comment(f"Every unit sets these; the rest can wait: {', '.join(FIRST_SETTINGS)}."),
        "",
        "version = 1",
    ]
    for table in _tables(Settings):
        lines += ["", "", *_comment(table.meaning), f"#{table.header}"]
        for entry in table.entries:
            example = f"#{entry.name} = {entry.default}" if entry.default else f"# {entry.name} ="
            lines += ["", *_comment(entry.meaning), example]
        for name, values in table.examples.items():
            lines += ["", f"#{table.header.replace('NAME', name)}"]
            lines += [f"#{key} = {_toml(value)}" for key, value in values.items()]
    return "\n".join(lines) + "\n"


def manual_page() -> str:
    tables = list(_tables(Settings))
    entries = {table.dotted(entry): entry for table in tables for entry in table.entries}
    lines = [
        "# Settings",
        "",
        "The workspace's `config/reporter.toml` needs only what differs from the defaults. An",
        "unknown or impossible setting is refused, with its line. `version = 1` names the format.",
        "",
        "## What every unit sets",
        "",
        "[Here they are in a file](routine.md#2-say-who-you-are-and-who-reads-it). The rest of",
        "this page is for looking things up.",
        *_rows({name: entries[name] for name in FIRST_SETTINGS}),
    ]
    for table in tables:
        rest = {e.name: e for e in table.entries if table.dotted(e) not in FIRST_SETTINGS}
        meaning = table.meaning
        if first := [f"`{entry.name}`" for entry in table.entries if entry.name not in rest]:
            meaning += f" See [above](#what-every-unit-sets) for {', '.join(first)}."
        lines += ["", f"## `{table.header}`", "", meaning, *_rows(rest)]
    return "\n".join(lines) + "\n"


def _rows(entries: dict[str, _Entry]) -> list[str]:
    lines = ["", "| Setting | Default | Meaning |", "| --- | --- | --- |"]
    for name, entry in entries.items():
        blank = "required" if entry.required else "none"
        cells = (f"`{name}`", f"`{entry.default}`" if entry.default else blank, entry.meaning)
        lines.append("| " + " | ".join(cell.replace("|", "\\|") for cell in cells) + " |")
    return lines


def _tables(section: type[BaseModel], path: str = "", header: str = "") -> Iterator[_Table]:
    entries = []
    below: list[_Table] = []
    meanings = _docstrings(section)
    for name, field in section.model_fields.items():
        meaning = _one_line(meanings.get(name))
        name = field.alias or name
        default = None if field.is_required() else field.get_default(call_default_factory=True)
        inner = section_of(field.annotation)
        if inner is not None:
            place = f"{path}{name}" + (".NAME" if isinstance(default, dict) else "")
            many = isinstance(default, tuple | list)
            below += _tables(inner, f"{place}.", f"[[{place}]]" if many else f"[{place}]")
        else:
            value = "" if default is None else _toml(to_jsonable_python(default))
            entries.append(_Entry(name, value, meaning, field.is_required()))
    if header:
        yield _Table(header, _one_line(section.__doc__), entries, getattr(section, "examples", {}))
    yield from below


def _docstrings(section: type[BaseModel]) -> dict[str, str]:
    """The text under each field. pydantic can read it too, but does so at every start."""
    found = {}
    for base in reversed([base for base in section.__mro__ if base not in BaseModel.__mro__]):
        source = ast.parse(inspect.getsource(base))
        for statements in pairwise(ast.iter_child_nodes(source.body[0])):
            match statements:
                case ast.AnnAssign(ast.Name(name)), ast.Expr(ast.Constant(str(text))):
                    found[name] = text
    return found


def _toml(value: object) -> str:
    if isinstance(value, list):
        return f"[{', '.join(map(_toml, value))}]"
    if isinstance(value, dict):
        pairs = ", ".join(f"{_key(key)} = {_toml(item)}" for key, item in value.items())
        return f"{{ {pairs} }}" if pairs else "{}"
    return json.dumps(value, ensure_ascii=False)


def _key(key: str) -> str:
    return key if re.fullmatch(r"[\w-]+", key, re.ASCII) else json.dumps(key)


def _one_line(text: str | None) -> str:
    return " ".join((text or "").replace("``", "`").split())


def _comment(text: str) -> list[str]:
    return textwrap.wrap(text, 96, initial_indent="# ", subsequent_indent="# ")


if __name__ == "__main__":
    bundled("config", "reporter.toml").write_text(commented_toml(), "utf-8", newline="\n")
    bundled("docs", "settings.md").write_text(manual_page(), "utf-8", newline="\n")
