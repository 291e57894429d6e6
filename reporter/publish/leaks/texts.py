"""All the text in a finished file: what a reader sees, and what only a program would."""

import csv
import io
import re
import threading
from collections.abc import Iterable, Iterator
from html.parser import HTMLParser
from pathlib import PurePath
from typing import Any
from urllib.parse import unquote
from xml.etree import ElementTree
from zipfile import ZipFile

import tinycss2
from pypdf import PdfReader
from pypdf.generic import IndirectObject, NameObject, StreamObject, TextStringObject
from pypdfium2 import PdfDocument

from reporter.errors import FailedError
from reporter.messages import N_
from reporter.publish.formats import FORMATS

# Elements and attributes of a workbook that hold words. The rest hold numbers and cell addresses.
_WORKBOOK_TEXT = re.compile(r"t|text|author|f|(odd|even|first)(Header|Footer)")
_WORKBOOK_LABELS = re.compile(r"display|tooltip|descr|title|prompt|error|formatCode")
_WORD_TEXT = re.compile(r"\}(t|br|tab)$")
_WORD_NOTES = re.compile(r"delText|instrText")
_CELL_ADDRESS = re.compile(r"\$[A-Z]+\$\d+")
_HEADER_CODE = re.compile(r"&(\d+|[A-Z])")
# Checksums, serial numbers and the name of the colour profile.
_PDF_MACHINERY = frozenset({"/ID", "/Headers", "/OutputIntents"})
_LAYOUT = frozenset({"style", "width", "height", "color", "bgcolor", "colspan", "charset"})
_INLINE = frozenset({"a", "b", "em", "i", "small", "span", "strong", "sub", "sup", "u", "wbr"})
_GARBLED = re.compile("[\x00-\x08\x0e-\x1f]")
_RIGHT_TO_LEFT = re.compile("[\u0590-\u08ff\ufb1d-\ufdff\ufe70-\ufefc]")
# PDFium may not be called from two threads at once.
_PDFIUM = threading.Lock()


def texts_in(name: PurePath, content: bytes) -> Iterator[tuple[str, str]]:
    """(where, text). A file whose text cannot be had is an error: it might name anyone."""
    readers = {PurePath(output.file_name).suffix: output.read for output in FORMATS.values()}
    reader = {".svg": svg_texts, ".csv": chart_texts, ".docx": word_texts, **readers}.get(
        name.suffix
    )
    if reader is None:
        text = N_("%(file)s cannot be searched for banks, so the edition was not issued.")
        raise FailedError(text, file=name.name)
    return reader(content)


def plain_texts(content: bytes) -> Iterator[tuple[str, str]]:
    yield "text", content.decode()


def pdf_texts(content: bytes) -> Iterator[tuple[str, str]]:
    reader = PdfReader(io.BytesIO(content))
    # Bookmarks, notes, links, descriptions of pictures and properties are all strings in objects.
    seen: set[int] = set()
    waiting: list[tuple[str, Any]] = [("", reader.trailer)]
    while waiting:
        key, item = waiting.pop()
        if isinstance(item, IndirectObject):
            if item.idnum not in seen:
                seen.add(item.idnum)
                waiting.append((key, item.get_object()))
        elif isinstance(item, TextStringObject):
            yield f"metadata {key}", unquote(item)
        elif isinstance(item, dict):
            if item.get("/Subtype") == "/Type0":
                # A font that lacks a glyph gets its own encoding, which pypdf reads byte by byte.
                item[NameObject("/Encoding")] = NameObject("/Identity-H")
            if isinstance(item, StreamObject) and key == "/Metadata":
                root = ElementTree.fromstring(item.get_data())
                yield from (("metadata", text) for text in root.itertext())
            elif isinstance(item, StreamObject) and key in ("/F", "/UF"):
                yield "attachment", item.get_data().decode(errors="replace")
            waiting += [pair for pair in item.items() if pair[0] not in _PDF_MACHINERY]
        elif isinstance(item, list):
            waiting += [(key, each) for each in item]
    for number, text in enumerate(_page_texts(content), 1):
        if _RIGHT_TO_LEFT.search(text):
            # PDFium mixes up the order of Arabic and Hebrew.
            text = reader.pages[number - 1].extract_text()
        if _GARBLED.search(text):
            fault = N_(
                "Page %(page)s of a restricted bulletin cannot be read back to be searched for "
                "banks, so the edition was not issued. Check your templates' fonts and characters."
            )
            raise FailedError(fault, page=number)
        yield f"page {number}", text


def _page_texts(content: bytes) -> list[str]:
    """With PDFium, since pypdf takes twenty times as long."""
    with _PDFIUM, PdfDocument(content) as document:
        texts = [page.get_textpage().get_text_range() for page in document]
    # The mark stands for a hyphen at the end of a line.
    return [text.replace("\ufffe", "-\n").replace("\r\n", "\n") for text in texts]


def svg_texts(content: bytes) -> Iterator[tuple[str, str]]:
    labels = ElementTree.fromstring(content).iterfind(".//{*}text")
    yield "text", "\n".join("".join(label.itertext()) for label in labels)


def chart_texts(content: bytes) -> Iterator[tuple[str, str]]:
    """A chart's figures. A value may happen to be a bank's code, so only its labels are read."""
    rows = csv.DictReader(io.StringIO(content.decode(), newline=""))
    cells = (cell for row in rows for name, cell in row.items() if name != "value")
    yield from (("text", cell) for cell in dict.fromkeys(cells))


def word_texts(content: bytes) -> Iterator[tuple[str, str]]:
    """All but what is drawn in its pictures."""
    with ZipFile(io.BytesIO(content)) as package:
        for part in package.namelist():
            if part.endswith((".xml", ".rels")):
                root = ElementTree.fromstring(package.read(part))
                # Word may split a name over any number of runs.
                lines = (
                    "".join(
                        run.text or " " for run in paragraph.iter() if _WORD_TEXT.search(run.tag)
                    )
                    for paragraph in root.iterfind(".//{*}p")
                )
                yield part, "\n".join(lines)
                others = (text for text in _words(part, root, _WORD_NOTES) if text)
                yield from ((part, text) for text in dict.fromkeys(others))


def workbook_texts(content: bytes) -> Iterator[tuple[str, str]]:
    with ZipFile(io.BytesIO(content)) as package:
        for part in package.namelist():
            if part.endswith((".xml", ".rels")):
                root = ElementTree.fromstring(package.read(part))
                yield from ((part, text) for text in dict.fromkeys(_words(part, root)) if text)


def _words(
    part: str, root: ElementTree.Element, texts: re.Pattern[str] = _WORKBOOK_TEXT
) -> Iterator[str]:
    for element in root.iter():
        tag, text = element.tag.rpartition("}")[2], element.text or ""
        if tag.endswith(("Header", "Footer")):
            yield _HEADER_CODE.sub("\n", text)
        elif tag == "f":
            yield _CELL_ADDRESS.sub("", text)
        elif texts.fullmatch(tag) or (part.startswith("docProps") and tag != "i4"):
            yield text
        elif tag in ("strCache", "tx"):
            yield from (v.text or "" for v in element.iterfind(".//{*}v"))
        elif tag in ("sheet", "definedName"):
            yield element.get("name", "")
        elif element.get("TargetMode") == "External":
            yield unquote(element.get("Target", ""))
        if tag != "c":
            yield from (v for key, v in element.items() if _WORKBOOK_LABELS.fullmatch(key))


class _Html(HTMLParser):
    def __init__(self) -> None:
        super().__init__()
        self.shown: list[str] = []
        self.unseen: list[str] = []
        self.styles: list[str] = []

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        self.handle_endtag(tag)
        self.styles += [value for name, value in attrs if value and name == "style"]
        self.unseen += [
            unquote(value)
            for name, value in attrs
            if value and name not in _LAYOUT and not value.startswith("data:")
        ]

    def handle_endtag(self, tag: str) -> None:
        if tag not in _INLINE:
            self.shown.append("\n")

    def handle_data(self, data: str) -> None:
        (self.styles if self.cdata_elem == "style" else self.shown).append(data)

    def handle_comment(self, data: str) -> None:
        self.unseen.append(data)


def html_texts(content: bytes) -> Iterator[tuple[str, str]]:
    parser = _Html()
    parser.feed(content.decode())
    parser.close()
    # A tag may stand inside a name, or for the space beside it.
    yield from (("text", gap.join(parser.shown)) for gap in ("", "\n"))
    for style in parser.styles:
        yield from (("style", text) for text in _css(tinycss2.parse_component_value_list(style)))
    yield from (("markup", text) for text in parser.unseen)


def _css(tokens: Iterable[Any]) -> Iterator[str]:
    """A stylesheet can print text too. Its colours and lengths are left out."""
    for token in tokens:
        if token.type in ("string", "comment", "ident"):
            yield token.value
        yield from _css(getattr(token, "content", None) or getattr(token, "arguments", ()))
