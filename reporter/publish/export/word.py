"""The bulletin as a Word file: real headings, lists and tables, with its charts as pictures."""

import datetime as dt
import io
from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, replace
from urllib.parse import unquote

import docx
from docx.document import Document
from docx.enum.text import WD_ALIGN_PARAGRAPH
from docx.oxml import OxmlElement
from docx.oxml.ns import qn
from docx.oxml.xmlchemy import BaseOxmlElement
from docx.shared import Mm, Pt, RGBColor
from docx.table import _Cell
from docx.text.paragraph import Paragraph
from PIL import Image, ImageOps

from reporter.publish.charts.canvas import PAGE_WIDTH
from reporter.publish.export.html import TEXT_SIZE, Bulletin, Node
from reporter.publish.export.table_layout import PADDING, cell_grid, column_widths
from reporter.publish.theme import RULE

_FONT = "Calibri"
_UNBROKEN_ROWS = 8
_TEXT_WIDTH = Mm(PAGE_WIDTH).pt
_HEADINGS = {"h1": "Title"} | {f"h{n}": f"Heading {n - 1}" for n in range(2, 7)}
_INLINE = frozenset({"a", "abbr", "b", "code", "em", "i", "small", "span", "strong", "sub", "sup"})
# The contents give the PDF's page numbers; Word finds its way by the headings.
_UNPRINTED = frozenset({"head", "nav", "script", "style"})
_ALIGNED = {"right": WD_ALIGN_PARAGRAPH.RIGHT, "center": WD_ALIGN_PARAGRAPH.CENTER}


@dataclass
class _Place:
    """Where blocks are being added. Lengths are in points."""

    parent: Document | _Cell
    width: float
    style: str = ""
    shade: str = ""
    paragraph: Paragraph | None = None
    """The one that takes further text."""
    spaced: bool = True
    """Whether that text so far ends in a space."""


def word_file(bulletin: Bulletin, images: Mapping[str, bytes]) -> bytes:
    """``images`` are by the path that an ``img`` gives."""
    document = _blank(bulletin)
    _Writer(images).add(bulletin.root, _Place(document, _TEXT_WIDTH))
    file = io.BytesIO()
    document.save(file)
    return file.getvalue()


def _blank(bulletin: Bulletin) -> Document:
    """With the bulletin's page, styles, running heads and properties."""
    document, copy, nodes = docx.Document(), bulletin.copy, list(bulletin.root.walk())
    package = document.part.package
    for key, link in list(package.rels.items()):
        if link.reltype.endswith(("thumbnail", "extended-properties")):
            del package.rels[key]
    about = document.core_properties
    about.title = next((node.text for node in nodes if node.tag == "title"), "")[:255]
    about.author = about.last_modified_by = copy.settings.report.institution[:255]
    about.comments, about.language = "", copy.language.code
    about.created = about.modified = copy.info.cut_off.astimezone(dt.UTC)
    for language in document.styles.element.iter(qn("w:lang")):
        language.set(qn("w:val"), {"en": "en-GB", "id": "id-ID"}[copy.language.code])
    normal = document.styles["Normal"]
    normal.font.name, normal.font.size = _FONT, Pt(TEXT_SIZE)
    normal.paragraph_format.space_after, normal.paragraph_format.line_spacing = Pt(4), 1
    caption = document.styles["Caption"].paragraph_format
    caption.keep_with_next, caption.space_before, caption.space_after = True, Pt(8), Pt(2)
    in_cell = document.styles.add_style("Table Text", normal.type)
    in_cell.base_style = normal
    in_cell.paragraph_format.space_after = in_cell.paragraph_format.space_before = Pt(1)
    page = document.sections[0]
    page.page_width, page.page_height = Mm(210), Mm(297)
    page.left_margin = page.right_margin = Mm((210 - PAGE_WIDTH) / 2)
    page.top_margin = page.bottom_margin = Mm(20)
    running = {n.style["string-set"].split()[0]: n.text for n in nodes if "string-set" in n.style}
    foot = running.pop("foot", "")
    running["marks"] = running.get("marks", "").upper()
    page.header.paragraphs[0].add_run(" · ".join(filter(None, running.values())))
    page.footer.paragraphs[0].add_run(f"{foot} · ")
    _field(page.footer.paragraphs[0], "PAGE", "1")
    for name in _HEADINGS.values():
        document.styles[name].font.color.rgb = RGBColor.from_string(copy.settings.report.colour[1:])
    for name in ("Header", "Footer"):
        document.styles[name].font.size = Pt(7.5)
    return document


class _Writer:
    def __init__(self, images: Mapping[str, bytes]) -> None:
        self._images = images
        self._counts = Counter[str]()
        self._new_page = False

    def add(self, node: Node, place: _Place) -> None:
        style = node.style
        hidden = style.get("display") == "none" or style.get("visibility") == "hidden"
        if hidden or node.tag in _UNPRINTED or style.get("position") == "fixed":
            return
        self._new_page |= style.get("break-before") == "page"
        if node.tag == "br":
            self._paragraph(node, place).add_run().add_break()
            place.spaced = True
        elif node.tag == "img":
            self._image(node, place)
        elif node.tag in _INLINE and style.get("display") != "block":
            self._contents(node, place, node.colour("background"))
            if counter := style.get("counter-increment"):
                self._counts[counter] += 1
                self._text(" ", node, place)
                _field(self._paragraph(node, place), f"SEQ {counter}", str(self._counts[counter]))
                place.spaced = False
        elif node.tag == "table":
            place.paragraph = None
            self._table(node, place)
        else:
            shade = node.colour("background") or place.shade
            inner = replace(place, paragraph=None, style=_style(node) or place.style, shade=shade)
            self._contents(node, inner)
            place.paragraph = None
        self._new_page |= style.get("break-after") == "page"

    def _contents(self, node: Node, place: _Place, shade: str = "") -> None:
        number = int(start) if (start := node.attributes.get("start", "")).isdecimal() else 1
        for child in node.children:
            if isinstance(child, str):
                self._text(child, node, place, shade)
                continue
            if node.tag == "ol" and child.tag == "li":
                # Word's own numbers would run on from one list to the next.
                first = next(iter(child.within("p")), child)
                first.children.insert(0, f"{number}. ")
                number += 1
            self.add(child, place)

    def _paragraph(self, node: Node, place: _Place) -> Paragraph:
        if place.paragraph is None:
            place.paragraph, place.spaced = place.parent.add_paragraph(), True
            # By its id, since python-docx searches every style for a name.
            in_cell = isinstance(place.parent, _Cell)
            if name := place.style or ("Table Text" if in_cell else ""):
                place.paragraph._p.style = name.replace(" ", "")
            if place.shade:
                _shade(place.paragraph._p.get_or_add_pPr(), place.shade)
            if self._new_page:
                place.paragraph.paragraph_format.page_break_before, self._new_page = True, False
            if aligned := _ALIGNED.get(node.style.get("text-align", "")):
                place.paragraph.alignment = aligned
        return place.paragraph

    def _text(self, text: str, node: Node, place: _Place, shade: str = "") -> None:
        if place.paragraph is None or place.spaced:
            text = text.lstrip(" ")
        if not text:
            return
        run, style = self._paragraph(node, place).add_run(text), node.style
        place.spaced = text.endswith(" ")
        if place.style in _HEADINGS.values() and not shade:
            return
        if node.bold:
            run.bold = True
        if style.get("font-style") == "italic":
            run.italic = True
        if style.get("text-transform") == "uppercase":
            run.font.all_caps = True
        if colour := node.colour("color"):
            run.font.color.rgb = RGBColor.from_string(colour)
        if node.size != TEXT_SIZE:
            run.font.size = Pt(node.size)
        if shade:
            _shade(run._r.get_or_add_rPr(), shade)

    def _image(self, node: Node, place: _Place) -> None:
        """One that Word cannot show, such as an SVG logo, gives way to its description."""
        words, file = node.attributes.get("alt", ""), io.BytesIO()
        try:
            source = self._images.get(unquote(node.attributes.get("src", "")), b"")
            image = ImageOps.exif_transpose(Image.open(io.BytesIO(source))).convert("RGBA")
        except OSError:
            self._text(f"[{words}]", node, place)
            return
        image.save(file, "PNG", compress_level=3)
        tallest = node.points("max-height")
        limits = [node.points("width"), node.points("max-width"), place.width]
        limits.append(tallest and tallest * image.width / image.height)
        place.paragraph = None
        run = self._paragraph(node, place).add_run()
        picture = run.add_picture(file, Pt(min(filter(None, limits))))
        picture._inline.docPr.set("descr", words)
        place.paragraph = None

    def _table(self, node: Node, place: _Place) -> None:
        for caption in node.within("caption"):
            self.add(caption, place)
        sections = node.within("thead", "tbody", "tfoot")
        rows = [(part, row) for part in sections for row in part.within("tr")]
        grid = cell_grid([row for _, row in rows])
        if not any(grid):
            return
        widths = column_widths(node, grid, min(node.points("width") or place.width, place.width))
        table = place.parent.add_table(len(rows), len(widths))
        table.autofit, short = False, len(rows) <= _UNBROKEN_ROWS
        ruled = any("border-bottom" in cell.style for line in grid for cell, _, _ in line)
        _look(table._tbl.tblPr, ruled, PADDING if ruled or min(widths) > 30 else 0)
        for column, width in zip(table.columns, widths, strict=True):
            column.width = Pt(width)
        for (part, source), line, row in zip(rows, grid, table.rows, strict=True):
            _child(row._tr.get_or_add_trPr(), "cantSplit")
            if part.tag == "thead":
                _child(row._tr.get_or_add_trPr(), "tblHeader")
            cells = [_Cell(each, table) for each in row._tr.tc_lst]
            for cell, first, span in line:
                for covered in cells[first + 1 : first + span]:
                    row._tr.remove(covered._tc)
                shade = cell.colour("background") or source.colour("background")
                self._cell(cell, cells[first], sum(widths[first : first + span]), span, shade)
            if source.style.get("break-after") == "avoid" or (short and source is not rows[-1][1]):
                for paragraph in row._tr.xpath(".//w:p"):
                    paragraph.get_or_add_pPr().keepNext_val = True
        # Word joins two tables that touch, and a cell must end in a paragraph.
        last = place.parent.paragraphs[-1] if isinstance(place.parent, _Cell) else None
        spacing = (last or place.parent.add_paragraph()).paragraph_format
        spacing.line_spacing, spacing.space_after = Pt(1 if last else 4), Pt(0)

    def _cell(self, node: Node, cell: _Cell, width: float, span: int, shade: str) -> None:
        cell.width, cell._tc.grid_span = Pt(width), span
        if shade:
            _shade(cell._tc.get_or_add_tcPr(), shade)
        blank = cell.paragraphs[0]._p
        self._contents(node, _Place(cell, width - 2 * PADDING))
        blank.style = "TableText"
        if len(cell.paragraphs) > 1:
            cell._tc.remove(blank)


def _style(node: Node) -> str:
    if node.tag in ("figcaption", "caption") or "caption" in node.classes:
        return "Caption"
    return {**_HEADINGS, "ul": "List Bullet", "ol": "List"}.get(node.tag, "")


def _look(properties: BaseOxmlElement, ruled: bool, padding: float) -> None:
    """Rules under the rows of figures; elsewhere white lines, which keep colours apart."""
    borders, margins = OxmlElement("w:tblBorders"), OxmlElement("w:tblCellMar")
    for side in ("bottom", "insideH") if ruled else ("insideH", "insideV"):
        _child(borders, side, val="single", sz="4", color=RULE[1:] if ruled else "FFFFFF")
    for side in ("left", "right"):
        _child(margins, side, w=str(round(20 * padding)), type="dxa")
    # Word refuses properties that are out of the schema's order.
    layout = properties.xpath("w:tblLayout")[0]
    layout.addprevious(borders)
    layout.addnext(margins)


def _shade(properties: BaseOxmlElement, colour: str) -> None:
    _child(properties, "shd", val="clear", color="auto", fill=colour)


def _field(paragraph: Paragraph, instruction: str, shown: str) -> None:
    run = paragraph.add_run(shown)
    _child(paragraph._p, "fldSimple", instr=instruction).append(run._r)


def _child(parent: BaseOxmlElement, tag: str, **values: str) -> BaseOxmlElement:
    child: BaseOxmlElement = OxmlElement(f"w:{tag}", {qn(f"w:{n}"): v for n, v in values.items()})
    parent.append(child)
    return child
