"""The bulletin's HTML as a tree, each element with the styles that another format can keep."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any

import cssselect2
import tinycss2
import tinyhtml5
from tinycss2.color3 import parse_color

from reporter.publish.audience_copy import AudienceCopy
from reporter.publish.bulletin import bulletin_html
from reporter.publish.charts import Reader

TEXT_SIZE = 9.5
_INHERITED = ("color", "font-size", "font-weight", "font-style", "text-align", "text-transform")
_DEFAULTS = "b, strong, th { font-weight: bold } i, em { font-style: italic }"
# Spaces, and the characters that XML cannot hold.
_SPACE = re.compile("[\x00-\x20\ud800-\udfff\ufffe\uffff]+")
_LENGTH = re.compile(r"([\d.]+)(mm|cm|pt|px)\b")
_POINTS = {"mm": 72 / 25.4, "cm": 720 / 25.4, "pt": 1.0, "px": 0.75}


@dataclass(frozen=True)
class Chart:
    """What the bulletin would draw."""

    panels: Sequence[Any]
    reader: Reader
    columns: int
    height: float
    width: float


@dataclass
class Node:
    tag: str
    attributes: dict[str, str]
    style: dict[str, str]
    children: "list[Node | str]" = field(default_factory=list)

    @property
    def classes(self) -> list[str]:
        return self.attributes.get("class", "").split()

    @property
    def text(self) -> str:
        return _SPACE.sub(" ", "".join(self._texts())).strip()

    @property
    def bold(self) -> bool:
        return self.style.get("font-weight") in ("bold", "600", "700")

    @property
    def size(self) -> float:
        """In points. Large figures shrink, since they fit their boxes only in the PDF's font."""
        size = self.points("font-size") or TEXT_SIZE
        return round(2 * min(size, 0.4 * size + 6.5)) / 2

    def _texts(self) -> Iterator[str]:
        for child in self.children:
            yield from [child] if isinstance(child, str) else child._texts()

    def within(self, *tags: str) -> "list[Node]":
        """Its children with those tags."""
        return [child for child in self.children if isinstance(child, Node) and child.tag in tags]

    def walk(self) -> "Iterator[Node]":
        yield self
        for child in self.children:
            if isinstance(child, Node):
                yield from child.walk()

    def points(self, name: str) -> float | None:
        """A length, if it is given in an absolute unit."""
        found = _LENGTH.search(self.style.get(name, ""))
        return float(found[1]) * _POINTS[found[2]] if found else None

    def colour(self, name: str) -> str:
        """As RRGGBB; blank unless it is one opaque colour."""
        found = parse_color(self.style.get(name, ""))
        if found is None or isinstance(found, str) or found.alpha < 1:
            return ""
        return "".join(f"{round(255 * channel):02X}" for channel in found[:3])


class Bulletin:
    def __init__(self, copy: AudienceCopy) -> None:
        asked: list[Chart] = []

        def note(*arguments: Any) -> bytes:
            asked.append(Chart(*arguments))
            return b""

        html, paths = bulletin_html(copy, note)
        self.copy, self.root = copy, parsed(html)
        drawn = dict(zip(paths, asked, strict=True))
        shown = (node.attributes.get("src", "") for node in self.root.walk())
        self.charts = {path: drawn[path] for path in shown if path in drawn}
        """By the path that an ``img`` gives, in the order of the pages."""


def parsed(html: str) -> Node:
    root = cssselect2.ElementWrapper.from_html_root(tinyhtml5.parse(html, False))
    matcher = cssselect2.Matcher()
    for sheet in (_DEFAULTS, *(style.text or "" for style in root.etree_element.iter("style"))):
        for rule in tinycss2.parse_stylesheet(sheet, skip_comments=True, skip_whitespace=True):
            if rule.type == "qualified-rule":
                for selector in _selectors(rule.prelude):
                    matcher.add_selector(selector, _declarations(rule.content))

    def node(element: Any, outer: dict[str, str]) -> Node:
        style = {name: outer[name] for name in _INHERITED if name in outer}
        matched = [found for _, _, pseudo, found in matcher.match(element) if not pseudo]
        for declared in (*matched, _declarations(element.etree_element.get("style", ""))):
            style |= declared
        attributes = {n: _SPACE.sub(" ", text) for n, text in element.etree_element.items()}
        made = Node(element.local_name, attributes, style)
        inner = iter(element.iter_children())
        made.children.append(_SPACE.sub(" ", element.etree_element.text or ""))
        for child in element.etree_element:
            if isinstance(child.tag, str):  # A comment's tag is a function.
                made.children.append(node(next(inner), style))
            made.children.append(_SPACE.sub(" ", child.tail or ""))
        return made

    return node(root, {})


def _selectors(prelude: Any) -> list[Any]:
    try:
        return list(cssselect2.compile_selector_list(prelude))
    except cssselect2.SelectorError:  # As in the PDF, CSS passes over a rule that it cannot read.
        return []


def _declarations(content: Any) -> dict[str, str]:
    found = {}
    for each in tinycss2.parse_blocks_contents(content, skip_comments=True, skip_whitespace=True):
        if each.type == "declaration" and (value := tinycss2.serialize(each.value).strip()):
            name = {"background-color": "background", "font": "font-size"}
            if value != "inherit":
                found[name.get(each.lower_name, each.lower_name)] = value
    return found
