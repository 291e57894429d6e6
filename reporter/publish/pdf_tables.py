"""Tables, prepared for WeasyPrint. Templates, and the Word file, keep them in their plain form."""

from itertools import groupby
from xml.etree.ElementTree import Element


def prepare_tables(root: Element) -> None:
    for row in root.iterfind(".//tbody/tr[td]"):
        # Unless it is told, WeasyPrint tags every header cell as the head of a column.
        for cell in row.iterfind("th"):
            cell.attrib.setdefault("scope", "row")
        if len(row) == 1 and row[0].get("colspan"):
            _leave_unmeasured(row[0])
    for row in root.iterfind(".//table[@class='grid heat']/tbody/tr"):
        _join_runs(row)


def _leave_unmeasured(cell: Element) -> None:
    """A remark across a whole table would be laid out once a word, to find the columns' widths."""
    block = Element("div", style="width: 0; min-width: 100%")
    block.text, block[:] = cell.text, list(cell)
    cell.text, cell[:] = None, [block]


def _join_runs(row: Element) -> None:
    """A heatmap's neighbouring months of one level become one cell, since each cell is slow.

    The style sheet spreads its letters, so that each still stands under its month.
    """
    months = row.findall("td")
    if any(cell.keys() != ["class"] or len(cell) for cell in months):
        return
    for (level, letter), run in groupby(months, lambda cell: (cell.get("class"), cell.text or "")):
        first, *rest = run
        if rest and len(letter) == 1:
            first.attrib |= {"class": f"{level} run", "colspan": str(len(rest) + 1)}
            first.text = f"\xa0{letter}\xa0" * (len(rest) + 1)
            for cell in rest:
                row.remove(cell)
