"""The workbook's looks, each known by its number in the file."""

from typing import Any

from xlsxwriter import Workbook
from xlsxwriter.format import Format

from reporter.analysis import columns
from reporter.publish.theme import INK, LEVEL_COLOURS, MUTED, PAPER, RULE, ink_on, tint

LINK = "#0B57A4"
# Windows locale numbers, so that month names follow the edition and not the reader's computer.
_LOCALES = {"en": "[$-809]", "id": "[$-421]"}


class Styles:
    def __init__(self, workbook: Workbook, colour: str, language: str) -> None:
        self._workbook = workbook
        self._numbers: dict[tuple[tuple[str, Any], ...], int] = {}
        self.formats: dict[int, Format] = {}
        self.colour = colour
        self.month_pattern = _LOCALES.get(language, "") + "mmm yyyy"
        self.day_pattern = _LOCALES.get(language, "") + "d mmm yyyy"
        # A pale house colour is fine behind dark text, but cannot be read on white.
        heading = colour if ink_on(colour) == PAPER else INK
        self.title = self.plain(bold=True, font_size=16, font_color=heading)
        self.heading = self.plain(bold=True, font_size=12, font_color=heading, valign="bottom")
        self.prose = self.plain(text_wrap=True, valign="top")
        self.note = self.plain(text_wrap=True, valign="top", font_color=MUTED)
        self.warning = self.plain(text_wrap=True, bold=True, bg_color=tint(colour, 0.14))
        self.back = self.plain(font_color=LINK, underline=1, valign="top")
        self.text = self.cell(align="left", indent=1)
        self.wrapped = self.cell(align="left", indent=1, text_wrap=True)
        self.strong = self.cell(align="left", indent=1, bold=True)
        self.link = self.cell(align="left", indent=1, text_wrap=True, font_color=LINK, underline=1)
        self.month = self.number(self.month_pattern, align="left")
        self.day = self.number(self.day_pattern, align="left")

    def plain(self, **properties: Any) -> int:
        key = tuple(properties.items())
        if key not in self._numbers:
            base = {"font_size": 10, "font_color": INK, "valign": "vcenter"}
            look = self._workbook.add_format(base | properties)
            # The rows that `bulk` writes refer to a format by this number.
            self._numbers[key] = number = look._get_xf_index()
            self.formats[number] = look
        return self._numbers[key]

    def cell(self, **properties: Any) -> int:
        return self.plain(bottom=1, bottom_color=RULE, **properties)

    def number(self, pattern: str, align: str = "right") -> int:
        if align == "left":
            return self.cell(num_format=pattern, align=align, indent=1)
        return self.cell(num_format=pattern + "_)", align=align)

    def header(self, align: str, pattern: str, upright: bool = False) -> int:
        return self.plain(
            bold=True,
            text_wrap=not upright,
            rotation=90 * upright,
            valign="top",
            align=align,
            indent=int(align != "center"),
            left=1,
            left_color=tint(self.colour, 0.6),
            num_format=pattern,
            bg_color=self.colour,
            font_color=ink_on(self.colour),
        )

    def level(self, level: str, pattern: str = "General", **properties: Any) -> int:
        colour = LEVEL_COLOURS[level]
        return self.plain(
            align="center",
            num_format=pattern,
            bg_color=colour,
            font_color=ink_on(colour),
            bold=level in ("elevate", "severe"),
            border=1,
            border_color=PAPER,
            **properties,
        )


def number_pattern(measure: columns.Format, prefix: str = "") -> str:
    """``prefix`` is shown before the number, which stays a number."""
    digits = "#,##0" + ("." + "0" * measure.decimals if measure.decimals else "")
    digits += ("%" if measure.percent else "") + (f'"{measure.suffix}"' if measure.suffix else "")
    return f'"{prefix} "{digits};"{prefix} "-{digits}' if prefix else digits
