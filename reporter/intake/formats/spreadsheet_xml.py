"""Excel 2003 XML, which older systems export as ``.xls``."""

import datetime as dt
from xml.etree import ElementTree
from xml.etree.ElementTree import Element

from reporter.intake.formats.cell_formats import INDENT, SheetScan, format_mark
from reporter.intake.formats.workbook import Place, sheet_of_cells
from reporter.intake.problems import damaged
from reporter.intake.sheet import Sheet
from reporter.settings.intake import IntakeSettings

NAMESPACE = "urn:schemas-microsoft-com:office:spreadsheet"


def read_spreadsheet_xml(text: str, limits: IntakeSettings) -> list[Sheet]:
    # Entities could make a small file unpack to any size, and no spreadsheet declares them.
    if "<!ENTITY" in text:
        raise damaged("XML")
    try:
        root = ElementTree.fromstring(text.lstrip())
        styles = {_attribute(style, "ID"): style for style in root.iterfind("{*}Styles/*")}
        book = SheetScan(limits)
        return [_sheet(sheet, styles, book) for sheet in root.iterfind("{*}Worksheet")]
    except (ElementTree.ParseError, ValueError) as error:
        raise damaged(error) from None


def _attribute(element: Element | None, name: str) -> str:
    return "" if element is None else element.get(f"{{{NAMESPACE}}}{name}", element.get(name, ""))


def _number(element: Element | None, name: str, otherwise: int = 0) -> int:
    return int(_attribute(element, name) or otherwise)


def _sheet(sheet: Element, styles: dict[str, Element], book: SheetScan) -> Sheet:
    book.begin(name := _attribute(sheet, "Name"))
    cells: dict[Place, object] = {}
    merged, row = [], -1
    for line in sheet.iterfind("{*}Table/{*}Row"):
        row, column = _number(line, "Index", row + 2) - 1, -1
        for cell in line.iterfind("{*}Cell"):
            at = row, _number(cell, "Index", column + 2) - 1
            column = at[1] + _number(cell, "MergeAcross")
            if (data := cell.find("{*}Data")) is None:
                continue
            book.use(*at)
            cells[at] = _value(data)
            if (last := (row + _number(cell, "MergeDown"), column)) != at:
                merged.append((at, last))
            if (style := styles.get(_attribute(cell, "StyleID"))) is not None:
                shown = _attribute(style.find("{*}NumberFormat"), "Format")
                if mark := format_mark(shown.replace("Percent", "0%")):
                    book.sheet.marks[at] = mark
                if indent := _number(style.find("{*}Alignment"), "Indent"):
                    book.sheet.indents[at] = INDENT * indent
        row += _number(line, "Span")
    hidden = "Hidden" in sheet.findtext("{*}WorksheetOptions/{*}Visible", "")
    return sheet_of_cells(name, cells, book.sheet, merged, hidden)


def _value(data: Element) -> object:
    text, kind = "".join(data.itertext()), _attribute(data, "Type")
    try:
        if kind == "DateTime":
            return dt.date.fromisoformat(text.strip()[:10])
        return float(text) if kind == "Number" else text
    except ValueError:
        # Judged as any other text is, and reported with its cell.
        return text
